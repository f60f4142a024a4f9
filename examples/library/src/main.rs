//! `cargo run -p library` runs on the embedded engine. To run on an empty PostgreSQL database:
//! `cargo run -p library --features postgresql -- DRIVER URL`.

use std::process::ExitCode;

use library::Report;
#[cfg(feature = "postgresql")]
use tokio::runtime::Runtime;

const USAGE: &str = "usage: cargo run -p library \
                     [--features postgresql -- tokio-postgres|deadpool|sqlx|postgres URL]";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match run(&arguments.iter().map(String::as_str).collect::<Vec<_>>()) {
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

fn run(arguments: &[&str]) -> Report {
    match arguments {
        [] => library::on_embedded(),
        #[cfg(feature = "postgresql")]
        ["tokio-postgres", url] => Runtime::new()?.block_on(library::on_tokio_postgres(url)),
        #[cfg(feature = "postgresql")]
        ["deadpool", url] => Runtime::new()?.block_on(library::on_deadpool(url)),
        #[cfg(feature = "postgresql")]
        ["sqlx", url] => Runtime::new()?.block_on(library::on_sqlx(url)),
        #[cfg(feature = "postgresql")]
        ["postgres", url] => library::on_postgres(url),
        _ => Err(USAGE.into()),
    }
}
