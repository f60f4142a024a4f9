//! PostgreSQL's catalog as DDL. It needs no privilege, since anyone may read `pg_catalog`.
//!
//! The SQL files beside this one write the statements. They are put in the order of their phases,
//! and each after those that `pg_depend` says it needs.

use std::collections::{HashMap, HashSet};

use rowproof_analyzer::compare::{Kind, Name};

use super::{Definition, Live, in_order, texts};
use crate::database::{Argument, Connection, Result};

/// One snapshot, with every name qualified. Showing a definition waits for a lock on its table.
const BEGIN: &str = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY;
    SET LOCAL search_path = pg_catalog; SET LOCAL lock_timeout = '5s'; SET LOCAL jit = off;
    SET LOCAL DateStyle = ISO; SET LOCAL IntervalStyle = postgres; SET LOCAL extra_float_digits = 3;
    SET LOCAL quote_all_identifiers = off; SET LOCAL standard_conforming_strings = on";

const SCOPE: &str = include_str!("scope.sql");
const LISTINGS: [&str; 4] = [
    include_str!("types.sql"),
    include_str!("relations.sql"),
    include_str!("parts.sql"),
    include_str!("routines.sql"),
];

const NEEDS: &str = "SELECT DISTINCT objid, refobjid FROM pg_depend WHERE refobjid >= 16384
    AND (deptype = 'n' OR deptype = 'a' AND classid = 'pg_constraint'::regclass) ORDER BY 1, 2";

const SEARCH_PATH: &str =
    "SELECT format('ALTER DATABASE %I SET search_path TO %s', datname, substr(setting, 13))
    FROM pg_db_role_setting JOIN pg_database d ON d.oid = setdatabase, unnest(setconfig) setting
    WHERE datname = current_database() AND setrole = 0 AND setting ~ '^search_path=.'";

const AS_REPLICA: &str =
    "SELECT datname FROM pg_db_role_setting, pg_database d, unnest(setconfig) setting
    WHERE datname = current_database() AND setdatabase IN (0, d.oid) AND setrole = 0
        AND lower(setting) = 'session_replication_role=replica'";

/// For each view, one that has only its columns.
const STAND_INS: &str = "SELECT c.oid, format('CREATE VIEW %s AS SELECT %s', c.oid::regclass,
        string_agg(format('NULL::%s AS %I', format_type(atttypid, atttypmod), attname), ', ' ORDER BY attnum))
    FROM pg_class c JOIN pg_attribute ON attrelid = c.oid WHERE relkind = 'v' AND c.oid >= 16384 GROUP BY c.oid";

pub(super) fn read(connection: &mut Connection) -> Result<Live> {
    connection.script(BEGIN)?;
    let mut rows = Vec::new();
    for listing in LISTINGS {
        rows.extend(texts::<7>(connection, &format!("{SCOPE}{listing}"))?);
    }
    let (needs, path) = (texts::<2>(connection, NEEDS)?, texts::<1>(connection, SEARCH_PATH)?);
    let stand_ins = texts::<2>(connection, STAND_INS)?;
    let skips_triggers = !texts::<1>(connection, AS_REPLICA)?.is_empty();
    connection.script("COMMIT")?;

    rows.sort_by_cached_key(|row| (row[1].parse::<u8>().unwrap_or_default(), row[3..].to_vec()));
    let mut creators = HashMap::new();
    for (position, [ids, ..]) in rows.iter().enumerate() {
        let ids = ids.split(['{', ',', '}']).filter(|id| !matches!(*id, "" | "0" | "NULL"));
        creators.extend(ids.map(|id| (id, position)));
    }
    let creator = |id: &String| creators.get(id.as_str()).copied();
    let needs = needs.iter().filter_map(|[id, needed]| creator(id).zip(creator(needed)));
    let needs: Vec<_> = needs.filter(|(own, needed)| own != needed).collect();
    let stand_ins = stand_ins.into_iter().filter_map(|[id, sql]| Some((creator(&id)?, sql)));
    let statements = without_cycles(&rows, &needs, stand_ins.collect());

    let mut live =
        Live { search_path: path.into_iter().flatten().next(), skips_triggers, ..Live::default() };
    // A body that is a string may name what comes later.
    live.preamble = "SET check_function_bodies = false;\n\n";
    for (position, sql) in statements {
        let [_, _, kind, schema, owner, part, _] = &rows[position];
        let (known, has_part) =
            kind_named(kind).map_or((Kind::Relation, false), |it| (it, it.is_part()));
        let name = Name::new(known, schema, owner, if has_part { part } else { "" });
        match kind.as_str() {
            "invalid index" => live.invalid_indexes.push(name.clone()),
            "parsed routine" => live.parsed_routines.push(name.clone()),
            _ => {}
        }
        live.definitions.push(Definition { name, sql });
    }
    Ok(live)
}

/// Each row's position and statement, in order. A view that is needed before its own query can be
/// written, as by a function that it calls, has a stand-in until then.
fn without_cycles(
    rows: &[[String; 7]],
    needs: &[(usize, usize)],
    mut stand_ins: HashMap<usize, String>,
) -> Vec<(usize, String)> {
    let (mut statements, mut replaced, mut views) =
        (Vec::new(), HashSet::new(), HashMap::<_, Vec<_>>::new());
    for (own, needed) in needs.iter().filter(|(_, needed)| stand_ins.contains_key(needed)) {
        views.entry(*own).or_default().push(*needed);
    }
    for position in in_order(rows.len(), needs.iter().copied()) {
        stand_ins.remove(&position);
        for view in views.remove(&position).unwrap_or_default() {
            if let Some(sql) = stand_ins.remove(&view) {
                replaced.insert(view);
                statements.push((view, sql));
            }
        }
        let verb = if replaced.contains(&position) { "CREATE OR REPLACE" } else { "CREATE" };
        statements.push((position, rows[position][6].replacen("CREATE", verb, 1)));
    }
    statements
}

fn kind_named(word: &str) -> Option<Kind> {
    Some(match word {
        "schema" => Kind::Schema,
        "extension" => Kind::Extension,
        "collation" => Kind::Collation,
        "type" => Kind::Type,
        "column" => Kind::Column,
        "check" => Kind::Check,
        "index" | "invalid index" => Kind::Index,
        "foreign key" => Kind::ForeignKey,
        "trigger" => Kind::Trigger,
        "rule" => Kind::Rule,
        "routine" | "parsed routine" => Kind::Routine,
        "operator" => Kind::Operator,
        "event trigger" => Kind::EventTrigger,
        _ => return None,
    })
}

/// Asks the server whether the schema's spelling of a constant has the value that it has stored.
pub(super) fn is_same_constant(
    connection: &mut Connection,
    ty: &str,
    written: &str,
    stored: &str,
) -> bool {
    let (schema, name) = ty.split_once('.').unwrap_or_default();
    if schema == "pg_catalog" && follows_the_clock(name, written) {
        return true;
    }
    let ty = [schema, name].map(|part| format!("\"{}\"", part.replace('"', "\"\""))).join(".");
    let [a, b] = ["$1", "$2"].map(|param| format!("{param}::text::{ty}"));
    let test = match name {
        // A time without a zone was read in the zone of the session that ran the migration.
        "timestamptz" => format!(
            "{a} = {b} OR $1 !~* ':[0-9.]+ *[-+a-z]' AND isfinite({a}) AND isfinite({b})
             AND abs(extract(epoch FROM {a}) - extract(epoch FROM {b})) <= 14 * 3600
             AND (extract(epoch FROM {a}) - extract(epoch FROM {b}))::numeric % 900 = 0"
        ),
        "numeric" => format!("{a} = {b}"),
        _ => format!("{a}::text = {b}::text"),
    };
    let answer =
        connection.run(&format!("SELECT {test}"), &[Argument::from(written), stored.into()]);
    // The schema's spelling can be out of date, as when an array of an enum has a renamed label.
    let is_stale = |error: crate::database::Error| !error.is_fatal() && schema != "pg_catalog";
    answer.map_or_else(is_stale, |answer| answer.rows[0][0].as_deref() == Some("t"))
}

/// Whether a constant had its value fixed when the migration ran.
pub(super) fn follows_the_clock(ty: &str, written: &str) -> bool {
    let written = written.to_lowercase();
    (ty.starts_with("time") || ty == "date")
        && ["now", "today", "tomorrow", "yesterday"].iter().any(|word| written.contains(word))
}
