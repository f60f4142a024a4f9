use rowproof::sql;

fn main() {
    let _ = sql!("SELECT token FROM users");
    let _ = sql!("SELECT born FROM users");
    let _ = sql!("SELECT mood FROM users");
}
