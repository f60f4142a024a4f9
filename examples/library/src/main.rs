//! `cargo run -p library -- DRIVER URL`, where the URL names an empty database.

use std::process::ExitCode;

use library::Report;
use tokio::runtime::Runtime;

fn main() -> ExitCode {
    match run(&std::env::args().skip(1).collect::<Vec<_>>()) {
        Ok(report) => {
            println!("{}", report.join("\n"));
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            error.source().into_iter().for_each(|cause| eprintln!("{cause}"));
            ExitCode::FAILURE
        }
    }
}

fn run(arguments: &[String]) -> Report {
    const USAGE: &str = "usage: library tokio-postgres|deadpool|sqlx|postgres URL";
    let [driver, url] = arguments else { return Err(USAGE.into()) };
    match driver.as_str() {
        "tokio-postgres" => Runtime::new()?.block_on(library::on_tokio_postgres(url)),
        "deadpool" => Runtime::new()?.block_on(library::on_deadpool(url)),
        "sqlx" => Runtime::new()?.block_on(library::on_sqlx(url)),
        "postgres" => library::on_postgres(url),
        _ => Err(USAGE.into()),
    }
}
