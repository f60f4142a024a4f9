// Compiles up to its last line, as a crate without generated code.

use rowproof::cardinality::ZeroOrMore;
use rowproof::{Query, sql};

mod db {
    rowproof::schema_types!();
}

fn moods() -> Query<db::Mood, ZeroOrMore> {
    sql!("SELECT mood FROM users WHERE mood <> $1", db::Mood::Sad)
}

fn main() {
    let _ = moods();
    let _ = sql!("SELECT id FROM users WHERE mood = $1", "sad");
}
