use rowproof::sql;

struct MaybeId(Option<i64>);
rowproof::newtype!(MaybeId(Option<i64>));

fn main() {
    let _ = sql!("SELECT id FROM users WHERE name = :name", name = None);
    let _ = sql!("SELECT id FROM users WHERE name = $1", Some("ada"));
    let _ = sql!("SELECT name FROM users WHERE id = ANY($1)", [Some(1_i64)]);
    let _ = sql!("SELECT name FROM users WHERE id = $1", MaybeId(None));
}
