//! MySQL and MariaDB write each definition out on request, with SHOW CREATE.

use rowproof_analyzer::compare::{Kind, Name};

use super::{Definition, Live, in_order, texts};
use crate::database::{Argument, Connection, Error, Result};

/// A mode such as ANSI_QUOTES would change what SHOW CREATE writes.
const SETTINGS: &str =
    "SET SESSION sql_mode = '', sql_quote_show_create = 1, lock_wait_timeout = 5";

const TABLES: &str = "SELECT table_name, table_type FROM information_schema.tables
    WHERE table_schema = database() AND table_type <> 'TEMPORARY' ORDER BY table_type = 'VIEW', 1";

const PARENTS: &str = "SELECT table_name, referenced_table_name
    FROM information_schema.referential_constraints WHERE constraint_schema = database()";

const ROUTINES: &str = "SELECT routine_name, routine_type FROM information_schema.routines
    WHERE routine_schema = database() AND routine_type IN ('FUNCTION', 'PROCEDURE') ORDER BY 1, 2";

const TRIGGERS: &str = "SELECT trigger_name, event_object_table, action_timing, event_manipulation,
    action_statement FROM information_schema.triggers WHERE trigger_schema = database()
    ORDER BY event_object_table, action_order, trigger_name";

fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

pub(super) fn read(connection: &mut Connection) -> Result<Live> {
    connection.script(SETTINGS)?;
    let database =
        texts::<1>(connection, "SELECT database()")?.into_iter().flatten().collect::<String>();
    if database.is_empty() {
        return Err(Error::connection("the URL names no database"));
    }
    let mut definitions = Vec::new();
    for [name, kind] in texts(connection, ROUTINES)? {
        let shown = texts::<3>(connection, &format!("SHOW CREATE {kind} {}", quoted(&name)))?;
        let sql = shown.into_iter().map(|[_, _, sql]| sql).collect::<String>();
        if sql.is_empty() {
            return Err(Error::connection(format!("this user may not see the routine {name}")));
        }
        let sql = without_definer(&sql, &kind);
        definitions.push(Definition { name: Name::new(Kind::Routine, "", &name, ""), sql });
    }
    let (tables, mut shown) = (texts::<2>(connection, TABLES)?, Vec::new());
    for [name, kind] in &tables {
        let kind = if matches!(kind.as_str(), "VIEW" | "SEQUENCE") { kind } else { "TABLE" };
        let rows = texts::<2>(connection, &format!("SHOW CREATE {kind} {}", quoted(name)))?;
        let sql = rows.into_iter().map(|[_, sql]| as_text(sql)).collect::<String>();
        let sql = sql.replace(&format!("nextval({}.", quoted(&database)), "nextval(");
        shown.push(if kind == "VIEW" {
            without_definer(&sql, kind)
        } else {
            with_json(&without_counter(&sql))
        });
    }
    let position = |name: &String| tables.iter().position(|[other, _]| other == name);
    let parents = texts::<2>(connection, PARENTS)?;
    let keys = parents.iter().filter_map(|[child, parent]| position(child).zip(position(parent)));
    let is_named = |(reader, read): &(usize, usize)| {
        let is_table = |at: &usize| tables[*at][1] == "BASE TABLE";
        (!is_table(reader) || tables[*read][1] == "SEQUENCE")
            && shown[*reader].contains(&quoted(&tables[*read][0]))
    };
    let pairs =
        (0..tables.len()).flat_map(|reader| (0..tables.len()).map(move |read| (reader, read)));
    for at in in_order(tables.len(), keys.chain(pairs.filter(is_named))) {
        let name = Name::new(Kind::Relation, "", &tables[at][0], "");
        definitions.push(Definition { name, sql: shown[at].clone() });
    }
    for [name, table, timing, event, body] in texts(connection, TRIGGERS)? {
        let [trigger, on] = [&name, &table].map(|name| quoted(name));
        let sql = format!("CREATE TRIGGER {trigger} {timing} {event} ON {on} FOR EACH ROW {body}");
        definitions.push(Definition { name: Name::new(Kind::Trigger, "", &table, &name), sql });
    }
    // Tables can refer to each other.
    Ok(Live { preamble: "SET foreign_key_checks = 0;\n\n", definitions, ..Live::default() })
}

/// MariaDB shows a binary default as a string of its bytes, and then the whole statement is no text.
fn as_text(shown: String) -> String {
    let Argument::Blob(bytes) = Argument::typed("blob", Some(&shown)) else { return shown };
    let (mut text, mut rest) = (Vec::new(), &bytes[..]);
    while let Some(start) = rest.windows(9).position(|window| window == b"DEFAULT '") {
        let (value, length) = string_at(&rest[start + 9..]);
        let (statement, after) = rest.split_at(start + 9 + length);
        match str::from_utf8(&value) {
            Ok(_) => text.extend(statement),
            Err(_) => {
                let digits: String = value.iter().map(|byte| format!("{byte:02x}")).collect();
                text.extend([&rest[..start], format!("DEFAULT x'{digits}'").as_bytes()].concat());
            }
        }
        rest = after;
    }
    String::from_utf8_lossy(&[&text, rest].concat()).into_owned()
}

/// The value of a string whose opening quote has been read, and its length up to and with the closing one.
fn string_at(bytes: &[u8]) -> (Vec<u8>, usize) {
    let (mut value, mut at) = (Vec::new(), 0);
    loop {
        let (byte, width) = match bytes[at..] {
            [] => return (value, at),
            [b'\\', b'0', ..] => (0, 2),
            [b'\\', b'n', ..] => (b'\n', 2),
            [b'\\', b'r', ..] => (b'\r', 2),
            [b'\\', byte, ..] | [b'\'', byte @ b'\'', ..] => (byte, 2),
            [b'\'', ..] => return (value, at + 1),
            [byte, ..] => (byte, 1),
        };
        value.push(byte);
        at += width;
    }
}

/// The account that defined an object is no part of a schema.
fn without_definer(sql: &str, kind: &str) -> String {
    let rest = sql.find(&format!(" {kind} `")).map(|start| &sql[start..]);
    rest.map_or(sql.to_owned(), |rest| format!("CREATE{rest}"))
}

/// The next number depends on the rows.
fn without_counter(sql: &str) -> String {
    let Some((columns, options)) = sql.rsplit_once("\n) ") else { return sql.to_owned() };
    let options = match options.split_once(" AUTO_INCREMENT=") {
        Some((before, after)) => {
            before.to_owned() + after.trim_start_matches(|c: char| c.is_ascii_digit())
        }
        None => options.to_owned(),
    };
    format!("{columns}\n) {options}")
}

/// MariaDB shows a JSON column as the LONGTEXT with a check that it is there.
fn with_json(sql: &str) -> String {
    const LONGTEXT: &str = " longtext CHARACTER SET utf8mb4 COLLATE utf8mb4_bin";
    let line = |line: &str| {
        let (name, _) = line.trim_start().split_once(LONGTEXT)?;
        let (before, after) = line.split_once(&format!(" CHECK (json_valid({name}))"))?;
        Some(before.replacen(LONGTEXT, " json", 1) + after)
    };
    sql.split('\n').map(|own| line(own).unwrap_or(own.to_owned())).collect::<Vec<_>>().join("\n")
}

/// Whether two names lead to one collation. Each can also be a character set, or `default`.
pub(super) fn is_same_collation(connection: &mut Connection, written: &str, stored: &str) -> bool {
    const DEFAULTS: &str =
        "SELECT character_set_name, default_collate_name FROM information_schema.character_sets
        UNION ALL SELECT 'default', CONVERT(@@collation_database USING utf8mb4)";
    let defaults = texts::<2>(connection, DEFAULTS).unwrap_or_default();
    let [written, stored] = [written, stored].map(|name| {
        let default = defaults
            .iter()
            .find(|[set, _]| set.replace("utf8mb3", "utf8") == name.replace("utf8mb3", "utf8"));
        default.map_or(name, |[_, collation]| collation).replace("utf8mb3", "utf8")
    });
    written == stored
}

/// The server converts a default to its column's type: `0` to `0.00`, a date to its midnight, and
/// bytes to a string that it pads with zeros.
pub(super) fn is_same_constant(written: &str, stored: &str) -> bool {
    let number = |text: &str| match text.split_at_checked(1) {
        _ if text == "true" || text == "false" => Some(f64::from(text == "true")),
        Some(("b", digits)) => u32::from_str_radix(digits, 2).ok().map(f64::from),
        Some(("x", digits)) => u32::from_str_radix(digits, 16).ok().map(f64::from),
        _ => text.parse::<f64>().ok(),
    };
    let bytes = |text: &str| {
        let digits =
            text.strip_prefix('x').map(|it| format!("\\x{}{it}", "0".repeat(it.len() % 2)));
        let mut bytes = match Argument::typed("blob", digits.as_deref()) {
            Argument::Blob(bytes) => bytes,
            _ => text.replace("\\0", "\0").into_bytes(),
        };
        while bytes.pop_if(|byte| *byte == 0).is_some() {}
        bytes
    };
    let is_padding = |rest: &str| rest.chars().all(|c| "0:. ".contains(c)) && stored.contains(':');
    number(written).is_some() && number(written) == number(stored)
        || bytes(written) == bytes(stored)
        || stored.strip_prefix(written).is_some_and(is_padding)
}
