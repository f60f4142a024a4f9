use rowproof::{BlockingExecutor, Result, sql};

fn option_as_a_row<'a>(db: impl BlockingExecutor<'a>) -> Result<String> {
    let user = sql!("SELECT name, bio FROM users WHERE id = 1").run(db)?;
    Ok(user.name)
}

fn stream_without_columns<'a>(db: impl BlockingExecutor<'a>) {
    let _ = sql!("DELETE FROM users").stream(db);
}

fn main() {
    sql!("DELETE FROM users").run(&"no executor");
}
