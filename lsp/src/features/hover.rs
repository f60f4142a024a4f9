//! What is proved of the parameter, the column or the query under the cursor, and why.

use rowproof_analyzer::editor::{Description, Role, parameter_at, result_columns_at};
use rowproof_analyzer::{Cardinality, Column, Facts, Param, Reason};
use rowproof_codegen::Signature;
use rowproof_project::Place;
use serde_json::{Value, json};

use super::cursor::Cursor;
use super::hints::returns;
use super::markup::Markup;
use crate::protocol::Range;
use crate::workspace::{Holder, Statement};

struct Proved<'a> {
    statement: &'a Statement,
    facts: &'a Facts,
    signature: Option<&'a Signature>,
}

pub(super) fn hover(cursor: &Cursor<'_>, client: &Value) -> Option<Value> {
    let mut text = Markup::new(&client["textDocument"]["hover"]["contentFormat"]);
    let proved = cursor.statement.and_then(|statement| {
        let proof = statement.proof()?;
        Some(Proved {
            statement,
            facts: proof.facts.as_ref()?,
            signature: proof.signature.as_ref(),
        })
    });
    let name = cursor.name();
    let place = match (proved.as_ref().and_then(|it| it.part(cursor, &name, &mut text)), name) {
        (Some(place), _) => Some(place),
        (None, Some((place, found))) => {
            describe(&found, &mut text);
            Some(place)
        }
        (None, None) => proved?.whole(cursor, &mut text),
    };
    let mut hover = json!({ "contents": text.finish()? });
    if let Some(place) = place {
        hover["range"] = json!(Range::of(&place));
    }
    Some(hover)
}

fn describe(found: &Description, text: &mut Markup) {
    text.code("sql", &found.declaration);
    found.nulls.iter().for_each(|nulls| text.prose(nulls));
}

impl Proved<'_> {
    /// Describes the parameter or the result column at the cursor, if there is one.
    fn part(
        &self,
        cursor: &Cursor<'_>,
        name: &Option<(Place, Description)>,
        text: &mut Markup,
    ) -> Option<Place> {
        let sql = self.statement.excerpt();
        let offset = sql.offset_of(cursor.offset)?;
        let Facts { params, columns, .. } = self.facts;
        if let Some((span, index)) = parameter_at(cursor.schema(), sql.text(), params, offset) {
            self.parameter(index, &params[index], text);
            return Some(sql.place(span.range()));
        }
        let (span, indexes) = result_columns_at(cursor.schema(), sql.text(), columns, offset)?;
        // What is proved of a result column is sharper than what its table says.
        let is_just_a_name = columns[indexes[0]].origin.is_some();
        let name = name.as_ref().filter(|(_, found)| !is_just_a_name || found.role != Role::Column);
        name.iter().for_each(|(_, found)| describe(found, text));
        indexes.into_iter().for_each(|index| self.column(index, &columns[index], text));
        Some(name.map_or_else(|| sql.place(span.range()), |(place, _)| place.clone()))
    }

    fn parameter(&self, index: usize, param: &Param, text: &mut Markup) {
        if let Some((name, ty)) = self.signature.and_then(|it| it.params.get(index)) {
            text.code("rust", &format!("{name}: {ty}"));
        }
        let origin = param.origin.as_ref().map(|it| format!(", for {}.{}", it.table, it.column));
        let need = match param.optional {
            true => "It is optional: `None` is NULL.",
            false => "It is required, so it is never NULL.",
        };
        let ty = &param.ty.name;
        text.prose(&format!("A parameter of type `{ty}`{}. {need}", origin.unwrap_or_default()));
    }

    fn column(&self, index: usize, column: &Column, text: &mut Markup) {
        if let Some((field, ty)) = self.signature.and_then(|it| it.columns.get(index)) {
            text.code("rust", &format!("{field}: {ty}"));
        }
        let origin = column.origin.as_ref().map(|it| format!(", from {}.{}", it.table, it.column));
        let nulls = match (&column.null_reason, &column.not_null_reason) {
            (Some(reason), _) => format!("It can be NULL: {}", self.why(column, reason)),
            (None, Some(reason)) => format!("It is never NULL: {reason}"),
            (None, None) => "It is never NULL".to_owned(),
        };
        let ty = &column.ty.name;
        text.prose(&format!("A result of type `{ty}`{}. {nulls}.", origin.unwrap_or_default()));
    }

    /// A reason such as "this outer join" points at a part of the statement, which is then quoted.
    fn why(&self, column: &Column, reason: &Reason) -> String {
        const MOST_WORDS: usize = 8;
        if reason.span == column.span || !reason.message.contains("this ") {
            return reason.message.clone();
        }
        let sql = self.statement.excerpt();
        let mut words = sql.text().get(reason.span.range()).unwrap_or_default().split_whitespace();
        let shown: Vec<_> = words.by_ref().take(MOST_WORDS).collect();
        let more = if words.next().is_some() { " …" } else { "" };
        format!("{} (`{}{more}`)", reason.message, shown.join(" "))
    }

    /// Describes the query, unless the cursor is in the blank below it.
    fn whole(&self, cursor: &Cursor<'_>, text: &mut Markup) -> Option<Place> {
        let (name, docs) = match &self.statement.holder {
            Holder::Named(query) if cursor.offset > query.sql.range().end => return None,
            Holder::Named(query) => (format!("fn {}", query.name), query.docs.join("\n")),
            Holder::Call(_) => ("sql!".to_owned(), String::new()),
        };
        if let (Some(signature), Some(returns)) = (self.signature, returns(self.statement)) {
            let params: Vec<_> =
                signature.params.iter().map(|(name, ty)| format!("{name}: {ty}")).collect();
            text.code("rust", &format!("{name}({}) -> {returns}", params.join(", ")));
        }
        let Facts { columns, cardinality, cardinality_reason, .. } = self.facts;
        let rows = match cardinality {
            Cardinality::ExactlyZero => "No row",
            Cardinality::ExactlyOne => "Exactly one row",
            Cardinality::AtMostOne => "At most one row",
            Cardinality::OneOrMore => "One or more rows",
            Cardinality::ZeroOrMore => "Zero or more rows",
        };
        text.prose(&match columns.is_empty() {
            true => {
                "It has no result columns, so `run` returns the number of rows affected.".into()
            }
            false => format!("{rows} (`{}`): {cardinality_reason}.", cardinality.name()),
        });
        for column in columns {
            if let Some(reason) = &column.null_reason {
                text.prose(&format!("{} can be NULL: {}.", column.name, self.why(column, reason)));
            }
        }
        if !docs.is_empty() {
            text.prose(&docs);
        }
        let handle = self.statement.handle();
        handle.range().contains(&cursor.offset).then(|| handle.clone())
    }
}
