//! The engine's file holds a catalog of the analyzer's, which `drift` takes as it is.

use std::collections::HashMap;

use rowproof_analyzer::compare::{Kind, Name};
use rowproof_engine::{Database, Options, Type};

use super::{Definition, Live, in_order};
use crate::database::{Error, Result, Url};

pub(super) fn read(url: &Url) -> Result<Live> {
    let opened = Database::open(url.database(), Options::default().untouched());
    let found = opened.and_then(|database| database.definitions());
    let found = found
        .map_err(|cause| Error::connection(format!("cannot open {url}: {}", cause.message())))?;
    let all = &found.statements;
    let creators: HashMap<u32, usize> = all
        .iter()
        .enumerate()
        .flat_map(|(at, it)| it.creates.iter().map(move |number| (*number, at)))
        .collect();
    let needs =
        all.iter().enumerate().flat_map(|(at, it)| it.needs.iter().map(move |number| (at, number)));
    let needs = needs.filter_map(|(at, number)| Some((at, *creators.get(number)?)));
    let definitions = in_order(all.len(), needs).into_iter().map(|at| Definition {
        name: Name::new(Kind::Relation, &all[at].schema, &all[at].name, ""),
        sql: all[at].sql.clone(),
    });
    Ok(Live {
        preamble: "SET check_function_bodies = false;\n\n",
        definitions: definitions.collect(),
        catalog: Some(found.catalog),
        migrations: found.migrations,
        ..Live::default()
    })
}

/// The engine keeps a constant as it was written, unless its value depends on the zone or the clock.
pub(super) fn is_same_constant(ty: &str, written: &str, stored: &str) -> bool {
    let name = ty.strip_prefix("pg_catalog.").unwrap_or_default();
    let (Some(ty), Ok(database)) = (Type::named(name), Database::in_memory(Options::default()))
    else {
        return false;
    };
    let connection = database.connect();
    let shown = |text: &str| {
        ty.to_text(&ty.parse(text, connection.values()).ok()?, connection.values()).ok()
    };
    super::postgres::follows_the_clock(name, written)
        || shown(written).is_some_and(|it| Some(it) == shown(stored))
}
