use rowproof::sql;

#[derive(Clone, Debug, PartialEq)]
struct UserId(i64);
rowproof::newtype!(UserId(i64));

#[derive(Clone, Debug, PartialEq)]
struct Rank(String);
rowproof::newtype!(Rank(String));

struct User {
    id: String,
    bio: String,
}

fn main() {
    let id = "one";
    let _ = sql!("UPDATE users SET name = $1 WHERE id = $2", "ada", id.trim());
    let _ = sql!("UPDATE users SET bio = :bio WHERE id = :id", id = 1, bio = 2.5);
    let _ = sql!("SELECT name FROM users WHERE id = :id");
    let _ = sql!("SELECT id FROM posts WHERE author_id = $1", 1_i64);
    let _ = sql!("SELECT rank FROM posts");
    let _ = sql!(as User, "SELECT id, bio FROM users");
}
