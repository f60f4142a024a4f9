//! SQLite keeps each definition as the text of its statement.

use rowproof_analyzer::compare::{Kind, Name};

use super::{Definition, Live, texts};
use crate::database::{Connection, Result};

/// A virtual table creates its shadow tables by itself.
const DEFINITIONS: &str = r"SELECT type, tbl_name, name, sql FROM sqlite_master
    WHERE sql IS NOT NULL AND name NOT LIKE 'sqlite\_%' ESCAPE '\'
        AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow')
    ORDER BY CASE type WHEN 'table' THEN 0 WHEN 'index' THEN 1 WHEN 'view' THEN 2 ELSE 3 END, rowid";

pub(super) fn read(connection: &mut Connection) -> Result<Live> {
    let definition = |[kind, table, name, sql]: [String; 4]| {
        let name = match kind.as_str() {
            "index" => Name::new(Kind::Index, "", &table, &name),
            "trigger" => Name::new(Kind::Trigger, "", &table, &name),
            _ => Name::new(Kind::Relation, "", &name, ""),
        };
        Definition { name, sql }
    };
    let definitions = texts(connection, DEFINITIONS)?.into_iter().map(definition).collect();
    Ok(Live { definitions, ..Live::default() })
}
