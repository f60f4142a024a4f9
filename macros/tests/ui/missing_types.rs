use rowproof::{BlockingExecutor, Result, sql};

// An enum needs no declaration to go from one query into another.
fn like_the_first<'a>(db: impl BlockingExecutor<'a>) -> Result<bool> {
    let user = sql!("SELECT id, mood FROM users").run(db)?.remove(0);
    let _ = sql!("SELECT id FROM users WHERE mood = $1", user.mood);
    Ok(user.mood == "sad")
}

fn main() {
    let _ = sql!("SELECT token FROM users");
    let _ = sql!("SELECT born FROM users");
    let _ = sql!("SELECT (1, 2)::pair");
}
