//! Stored SQL text under the names that its objects have now, for writing a schema out.
//!
//! It goes by words, so a word that named two things is left as it is. A caller that must be sure
//! replays the result and compares.

use std::collections::BTreeMap;
use std::ops::Range;

use super::written::parts;
use super::{parse_name, quote_name};
use crate::algebra::Plan;
use crate::catalog::{Catalog, Named, Written};
use crate::ids::{FunctionId, RelationId, TypeId};
use crate::syntax::ddl;
use crate::syntax::lexer::{Kind, tokenize};
use crate::syntax::parse::Parser;

type Edit = (Range<usize>, String);

fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// The edits for renamed objects and labels, and `with_columns` for renamed columns.
fn edits(catalog: &Catalog, written: &Written, with_columns: bool) -> Vec<Edit> {
    // For each former name, its new spelling, or `None` if that is not one.
    let (mut words, mut strings) = (BTreeMap::new(), BTreeMap::new());
    let note = |all: &mut BTreeMap<String, Option<String>>, old: &str, new: &str| {
        let known = all.entry(old.to_owned()).or_insert_with(|| Some(new.to_owned()));
        known.take_if(|known| known != new);
    };
    let mut sequences = BTreeMap::new();
    for former in &written.objects {
        let relation = catalog.relations.get(RelationId(former.id));
        let ty = catalog.types.get(TypeId(former.id)).map(|it| it as &dyn Named);
        let function = catalog.functions.get(FunctionId(former.id)).map(|it| it as &dyn Named);
        let Some(now) = relation.map(|it| it as &dyn Named).or(ty).or(function) else { continue };
        let schema = &catalog.schemas[&now.schema()];
        note(&mut words, &former.name, now.name());
        note(&mut words, &former.schema, schema);
        if relation.is_some_and(|it| it.row_type.is_none()) {
            sequences
                .insert(&former.name, format!("{}.{}", quote_name(schema), quote_name(now.name())));
        }
        for (id, new) in parts(catalog, former.id) {
            let Some((_, old)) = former.parts.iter().find(|part| part.0 == id) else { continue };
            match relation {
                Some(_) if with_columns => note(&mut words, old, &new),
                Some(_) => {}
                None => note(&mut strings, old, &new),
            }
        }
    }
    let changed = |all: &BTreeMap<String, Option<String>>, old: &str| {
        all.get(old)?.clone().filter(|new| new != old)
    };
    let edit = |token: crate::syntax::lexer::Token| {
        let sequence = || sequences.get(&parse_name(&token.text)?.name().to_owned()).cloned();
        let new = match token.kind {
            Kind::Word | Kind::QuotedName => quote_name(&changed(&words, &token.text)?),
            Kind::String => literal(&changed(&strings, &token.text).or_else(sequence)?),
            _ => return None,
        };
        Some((token.span.range(), new))
    };
    tokenize(&written.text, 0).into_iter().filter_map(edit).collect()
}

/// The `part` of the text, with those edits that lie in it. Of two at one place the longer counts.
fn edited(text: &str, part: Range<usize>, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|(range, _)| (range.start, usize::MAX - range.end));
    let (mut out, mut at) = (String::new(), part.start);
    for (range, new) in edits {
        if range.start >= at && range.end <= part.end {
            out.extend([&text[at..range.start], &new]);
            at = range.end;
        }
    }
    out + &text[at..part.end]
}

/// An expression. Its own table's columns keep their former names.
pub fn respelled_expr(catalog: &Catalog, written: &Written) -> String {
    edited(&written.text, 0..written.text.len(), edits(catalog, written, false))
}

/// A view's query. Each `*` of its select list becomes the columns that it stood for.
pub fn respelled_query(catalog: &Catalog, written: &Written, plan: &Plan) -> Option<String> {
    let statement = ddl::parse(&mut Parser::new(tokenize(&written.text, 0))).ok()?;
    let ddl::Statement::CreateFromQuery(view) = statement else { return None };
    let mut all = edits(catalog, written, true);
    for outputs in plan.outputs.chunk_by(|a, b| a.span == b.span) {
        let range = outputs[0].span.range();
        if written.text.get(range.clone()).is_some_and(|item| item.ends_with('*')) {
            let prefix = edited(&written.text, range.start..range.end - 1, all.clone());
            let columns = outputs.iter().map(|output| {
                // A subquery may have given the column a name of its own.
                let renamed = plan.columns[output.column.0].origin.filter(|(id, slot)| {
                    let formers = written.objects.iter().filter(|former| former.id == id.0);
                    formers
                        .flat_map(|it| &it.parts)
                        .any(|it| *it == (*slot as u32, output.name.clone()))
                });
                let name = renamed.map(|(id, slot)| &catalog.relation(id).columns[slot].name);
                format!("{prefix}{}", quote_name(name.unwrap_or(&output.name)))
            });
            let list = columns.collect::<Vec<_>>().join(", ");
            all.push((range, list));
        }
    }
    Some(edited(&written.text, view.query.span.range(), all))
}
