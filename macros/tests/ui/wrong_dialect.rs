use rowproof::dialect::Sqlite;
use rowproof::{BlockingExecutor, sql};

fn on_another_database<'a>(db: impl BlockingExecutor<'a, Sqlite>) {
    let _ = sql!("DELETE FROM users").run(db);
}

fn main() {}
