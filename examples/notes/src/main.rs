//! `cargo run -p notes` runs on rusqlite, and `cargo run -p notes --features sqlx -- sqlx` on sqlx.

fn main() -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    let report = match std::env::args().nth(1).as_deref() {
        None => notes::on_rusqlite()?,
        #[cfg(feature = "sqlx")]
        Some("sqlx") => tokio::runtime::Runtime::new()?.block_on(notes::on_sqlx())?,
        Some(_) => return Err("usage: cargo run -p notes [--features sqlx -- sqlx]".into()),
    };
    println!("{}", report.join("\n"));
    Ok(())
}
