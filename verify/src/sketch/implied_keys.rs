//! Foreign keys that triggers enforce: `NOT EXISTS (SELECT … FROM parent WHERE key = NEW.column)`.

use std::collections::BTreeMap;

use rowproof_analyzer::Dialect;
use rowproof_analyzer::catalog::{Catalog, Event, ForeignKey, Relation};
use rowproof_analyzer::inspect::words;

/// `definitions` are the statements that made triggers, by name in lower case, for those whose
/// bodies the catalog does not keep. A wrong guess only adds a row that was not needed.
pub(crate) fn implied_keys(
    catalog: &Catalog,
    dialect: Dialect,
    table: &Relation,
    definitions: &BTreeMap<String, String>,
) -> Vec<ForeignKey> {
    let triggers = table.triggers.iter().filter(|trigger| trigger.events.contains(&Event::Insert));
    let mut keys = Vec::new();
    for trigger in triggers {
        let body = catalog.function(trigger.function).body.as_ref().map(|body| &body.text);
        let text =
            body.filter(|text| !text.is_empty()).or(definitions.get(&trigger.name.to_lowercase()));
        let words = words(dialect, text.map_or("", String::as_str));
        let texts: Vec<&str> = words.iter().map(|word| word.text.as_str()).collect();
        for start in (0..texts.len()).filter(|at| texts[*at..].starts_with(&["not", "exists"])) {
            keys.extend(implied_key(catalog, table, &texts[start..]));
        }
    }
    keys
}

fn implied_key(catalog: &Catalog, table: &Relation, words: &[&str]) -> Option<ForeignKey> {
    let from = words.iter().position(|word| *word == "from")?;
    let (parent, of) = catalog.relations.named(words.get(from + 1)?).find(|it| it.1.is_table())?;
    let (own, its) = words[from..].windows(5).take(12).find_map(|five| match five {
        [its, "=", "new", ".", own] | ["new", ".", own, "=", its] => Some((own, its)),
        _ => None,
    })?;
    Some(ForeignKey {
        name: String::new(),
        columns: vec![table.slot(own)?],
        parent,
        parent_columns: vec![of.slot(its)?],
        match_full: false,
        deferrable: false,
        initially_deferred: false,
        cleared: Vec::new(),
        valid: false,
        temporal: false,
        enforced: false,
        bypassed: false,
        actions: [""; 2],
        index: 0,
        part_of: None,
    })
}
