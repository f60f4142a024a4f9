//! Fixes the value of each literal that depends on the time zone or the clock.
//!
//! The server reads a literal once, when the definition is made. The engine keeps SQL text and
//! reads it many times, so it puts the value's own spelling in the text: `'2020-01-01'` becomes
//! `'2020-01-01 00:00:00-05'`, and `'today'` becomes that day.

use std::collections::BTreeMap;
use std::sync::Arc;

use rowproof_analyzer::Span;
use rowproof_analyzer::algebra::{Expr, ExprKind, Plan};
use rowproof_analyzer::catalog::{
    Body, Catalog, ColumnDefault, Function, IndexKey, Relation, RelationKind, StoredExpr, TypeKind,
    Written,
};
use rowproof_analyzer::engine::{self, Applied, Definition};
use rowproof_analyzer::ids::TypeId;
use rowproof_values::{Context, Kind, Type};

use crate::error::{Error, Result};
use crate::schema::Schema;

const CLOCK_WORDS: [&str; 4] = ["now", "today", "tomorrow", "yesterday"];

fn depends_on_session(ty: &Type, text: &str) -> bool {
    match ty.kind() {
        Kind::TimestampTz | Kind::TimeTz => true,
        Kind::Date | Kind::Time | Kind::Timestamp => {
            // An array or a row may have quotes and backslashes within a word.
            let bare = text.to_ascii_lowercase().replace(['"', '\\'], "");
            CLOCK_WORDS.iter().any(|word| bare.contains(word))
        }
        _ => (ty.element().into_iter().chain(ty.fields().iter().map(|field| &field.ty)))
            .any(|part| depends_on_session(part, text)),
    }
}

/// The text with these strings in these places, which are in order. `None` if there are none.
fn with_strings(text: &str, strings: Vec<(Span, String)>) -> Option<String> {
    let mut text = (!strings.is_empty()).then(|| text.to_owned())?;
    for (span, string) in strings.into_iter().rev() {
        text.replace_range(span.range(), &format!("'{}'", string.replace('\'', "''")));
    }
    Some(text)
}

fn exprs_mut(relation: &mut Relation) -> Vec<&mut StoredExpr> {
    let mut exprs: Vec<_> = relation.checks.iter_mut().map(|check| &mut check.condition).collect();
    for column in relation.columns.iter_mut().filter(|column| !column.dropped) {
        if let ColumnDefault::Value(expr) | ColumnDefault::Generated(expr) = &mut column.default {
            exprs.push(expr);
        }
    }
    for index in &mut relation.indexes {
        exprs.extend(&mut index.predicate);
        exprs.extend(index.keys.iter_mut().filter_map(|key| match key {
            IndexKey::Expression(expr) => Some(expr),
            IndexKey::Column(_) => None,
        }));
    }
    exprs
}

/// Spells literals as one session reads them now. Each method gives `None` if the text can stay.
pub(crate) struct Speller<'a> {
    schema: &'a Schema,
    session: Context,
}

impl<'a> Speller<'a> {
    pub(crate) fn new(schema: &'a Schema, session: &Context) -> Self {
        let mut session = session.clone();
        // A row may have a float beside a time.
        session.extra_float_digits = 1;
        Speller { schema, session }
    }

    fn spelling(&self, literal: &Expr) -> Result<Option<String>> {
        match (&literal.kind, self.schema.ty(literal.ty)) {
            (ExprKind::Literal(text), Ok(ty)) if depends_on_session(&ty, text) => {
                let fixed = ty.to_text(&ty.parse(text, &self.session)?, &self.session)?;
                Ok(Some(fixed).filter(|fixed| fixed != text))
            }
            _ => Ok(None),
        }
    }

    fn text(&self, text: &str, literals: &[&Expr]) -> Result<Option<String>> {
        let mut strings = BTreeMap::new();
        for literal in literals {
            let Some(fixed) = self.spelling(literal)? else { continue };
            // BETWEEN and IN read their subject once for each bound.
            if literals.iter().any(|other| other.span == literal.span && other.ty != literal.ty) {
                return Err(Error::unsupported("keeping a time literal that is read as two types"));
            }
            let span = engine::string_of(literal, text);
            let span = span.ok_or_else(|| Error::unsupported("keeping a time literal here"))?;
            strings.insert(span.start(), (span, fixed));
        }
        Ok(with_strings(text, strings.into_values().collect()))
    }

    /// `plan` was bound from `text`.
    pub(crate) fn statement(&self, text: &str, plan: &Plan) -> Result<Option<String>> {
        engine::with_stack(true, || self.text(text, &engine::literals_of_plan(plan)))
    }

    /// Spells the times in ON CONFLICT's keys as the indexes do, so that the two can be matched.
    pub(crate) fn conflict_keys(&self, text: &str) -> Option<String> {
        let keys = self.schema.indexes().flat_map(|(_, index)| &index.keys);
        let bound = keys.filter_map(|key| match key {
            IndexKey::Expression(expr) => expr.bound.as_deref(),
            IndexKey::Column(_) => None,
        });
        let stored: Vec<_> = bound.flat_map(engine::literals_of_expr).collect();
        let same_value = |written: &str, stored: &Expr| {
            let ExprKind::Literal(fixed) = &stored.kind else { return None };
            let ty = self.schema.ty(stored.ty).ok().filter(|ty| depends_on_session(ty, written))?;
            let read = |text| ty.to_text(&ty.parse(text, &self.session)?, &self.session);
            (read(written).ok()? == read(fixed).ok()?).then(|| fixed.clone())
        };
        let strings = engine::conflict_strings(text).into_iter().filter_map(|(span, written)| {
            let fixed = stored.iter().find_map(|stored| same_value(&written, stored))?;
            (fixed != written).then_some((span, fixed))
        });
        with_strings(text, strings.collect())
    }

    /// Leaves each expression that it changes unbound, and says whether there was one.
    fn exprs(&self, exprs: Vec<&mut StoredExpr>, old: &[&StoredExpr]) -> Result<bool> {
        let mut changed = false;
        for expr in exprs {
            let (Some(written), Some(bound)) = (&expr.written, &expr.bound) else { continue };
            let is_same = |old: &&StoredExpr| {
                old.written == expr.written && old.bound.as_ref().is_some_and(|old| old.same(bound))
            };
            if !old.iter().any(is_same)
                && let Some(text) = self.text(&written.text, &engine::literals_of_expr(bound))?
            {
                let written = Written { text, ..(**written).clone() };
                (*expr, changed) = (engine::read_expr(written, expr.columns.clone())?, true);
            }
        }
        Ok(changed)
    }

    /// A quoted body is read when it is called, on the server too.
    fn body(&self, function: &Function, old: &Body, inline: bool) -> Result<Body> {
        let (catalog, mut body) = (&self.schema.catalog, old.clone());
        for (text, param) in body.defaults.iter_mut().rev().zip(function.params.iter().rev()) {
            let Ok(value) = engine::bind_default(catalog, text, param.ty) else { continue };
            if let Some(fixed) = self.text(text, &engine::literals_of_expr(&value))? {
                *text = fixed;
            }
        }
        if inline {
            let params: Vec<TypeId> = function.params.iter().map(|param| param.ty).collect();
            let plans = engine::bind_body(catalog, function, &params)?;
            let statements = engine::parse(&old.text).map_err(|(_, error)| error)?;
            for (statement, plan) in statements.iter().zip(&plans).rev() {
                if let Some(fixed) = self.statement(&statement.text, plan)? {
                    let start = statement.offset;
                    body.text.replace_range(start..start + statement.text.len(), &fixed);
                }
            }
        }
        Ok(body)
    }

    /// Fixes what a statement has defined. `catalog` begins as a copy of the speller's own.
    pub(super) fn definitions(
        &self,
        before: &Catalog,
        catalog: &mut Catalog,
        applied: &mut Applied,
        definition: &Definition,
    ) -> Result<()> {
        let after = &self.schema.catalog;
        for id in &applied.types {
            let Some(mut def) = after.types.get(*id).cloned() else { continue };
            let TypeKind::Domain(domain) = &mut def.kind else { continue };
            let old: Vec<_> = match before.types.get(*id).map(|def| &def.kind) {
                Some(TypeKind::Domain(old)) => {
                    old.constraints.iter().flat_map(|rule| &rule.1).chain(&old.default).collect()
                }
                _ => Vec::new(),
            };
            let checks = domain.constraints.iter_mut().flat_map(|rule| &mut rule.1);
            if self.exprs(checks.chain(&mut domain.default).collect(), &old)? {
                catalog.types.insert(*id, def);
                engine::bind_domain(catalog, *id, "")?;
            }
        }
        for id in &applied.relations {
            let Some(mut relation) = after.relations.get(*id).cloned() else { continue };
            let old = before.relations.get(*id).into_iter().flat_map(Relation::stored_exprs);
            if self.exprs(exprs_mut(&mut relation), &old.collect::<Vec<_>>())? {
                catalog.relations.insert(*id, relation);
                engine::bind_relation(catalog, *id, "")?;
            }
        }
        if let Some((id, written)) = &mut applied.view
            && let mut view = catalog.relation(*id).clone()
            && let RelationKind::View(plan) | RelationKind::MaterializedView(plan, _) =
                &mut view.kind
            && let Some(text) = self.statement(&written.text, plan)?
        {
            written.text = text;
            *plan = Arc::new(engine::bind_view(catalog, written)?);
            catalog.relations.insert(*id, view);
        }
        for id in applied.functions.iter().filter(|_| definition.tag.starts_with("CREATE")) {
            if let Some(function) = after.functions.get(*id).filter(|f| f.extension.is_none())
                && let Some(old) = &function.body
            {
                let body =
                    Some(Arc::new(self.body(function, old, definition.has_inline_body())?));
                catalog.functions.insert(*id, Function { body, ..function.clone() });
            }
        }
        Ok(())
    }
}
