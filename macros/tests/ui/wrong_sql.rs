use rowproof::sql;

fn main() {
    let _ = sql!("SELECT nickname FROM users");
    let _ = sql!(
        "SELECT id
         FROM users
         WHERE nmae = 'ada'"
    );
    let _ = sql!("SELECT * FROM users JOIN posts ON posts.author_id = users.id");
}
