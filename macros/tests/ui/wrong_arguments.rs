use rowproof::sql;

fn main() {
    let text = "SELECT 1";
    let _ = sql!(text);
    let _ = sql!("SELECT name FROM users WHERE id = $1");
    let _ = sql!("SELECT name FROM users WHERE id = $1", 1, 2);
    let _ = sql!("SELECT name FROM users WHERE id = :id", 1);
    let _ = sql!("SELECT name FROM users WHERE id = :id", di = 1);
    let _ = sql!("SELECT name FROM users WHERE id = :id", id = 1, id = 2);
    let _ = sql!("SELECT name FROM users WHERE id = :id");
    let _ = sql!(as User, "DELETE FROM users");
}
