//! The expressions in a table's definition: binding them, and editing their text for a rename.

use std::sync::Arc;

use super::Replay;
use super::refusals::missing;
use crate::algebraize::{self, StoredUse};
use crate::catalog::{Relation, StoredExpr};
use crate::diagnostic::Result;
use crate::replay::session::walk;
use crate::span::Span;
use crate::syntax::ast::{Expr, ExprKind, Name};
use crate::syntax::definitions::Kept;
use crate::syntax::lexer::tokenize_as;
use crate::syntax::parse::Parser;

pub(super) fn column_names(expr: &Expr) -> Vec<&Name> {
    let mut names = Vec::new();
    walk(expr, &mut |expr| {
        if let ExprKind::Column(parts) = &*expr.kind {
            names.extend(parts.last());
        }
    });
    names
}

pub(super) fn mentions(expr: &Kept<Expr>, column: &Name) -> bool {
    column_names(&expr.tree).iter().any(|name| column.is(&name.text))
}

/// In the one kind of quotes that both servers take.
pub(super) fn quoted(name: &str) -> String {
    format!("`{}`", name.replace('`', "``"))
}

/// The text with each span replaced, and where each replacement lies in it.
pub(super) fn spliced(text: &str, mut edits: Vec<(Span, String)>) -> (String, Vec<Span>) {
    edits.sort_by_key(|(span, _)| span.start());
    edits.dedup_by_key(|(span, _)| *span);
    let (mut edited, mut places, mut done) = (String::new(), Vec::new(), 0);
    for (span, replacement) in edits {
        edited += &text[done..span.start()];
        places.push(Span::new(edited.len(), edited.len() + replacement.len()));
        edited += &replacement;
        done = span.end();
    }
    (edited + &text[done..], places)
}

impl Replay<'_> {
    pub(super) fn parser<'t>(&self, text: &'t str) -> Parser<'t> {
        Parser::of(self.dialect(), text, tokenize_as(self.dialect(), text, 0))
    }

    /// Binds an expression over a row of the table. It fails only for a column that is not there:
    /// one that we cannot analyze is kept, and proves nothing.
    pub(super) fn store(
        &self,
        table: &Relation,
        expr: &Arc<Expr>,
        purpose: StoredUse,
    ) -> Result<StoredExpr> {
        let mut columns = Vec::new();
        for name in column_names(expr) {
            match table.slot_named(name) {
                Some(slot) if columns.iter().any(|(_, other)| *other == slot) => {}
                Some(slot) => columns.push((table.columns[slot].name.clone(), slot)),
                None if name.or_string => {}
                None => {
                    let names = table.columns.iter().map(|column| &*column.name);
                    return Err(missing("column", name).suggest(&name.text, names));
                }
            }
        }
        let found =
            algebraize::stored_expr(self.catalog(), &table.name, &table.columns, expr, purpose);
        let (bound, uses) =
            found.map(|(bound, uses)| (Some(Arc::new(bound)), uses)).unwrap_or_default();
        Ok(StoredExpr { bound, source: expr.clone(), columns, uses: Arc::new(uses), written: None })
    }

    pub(super) fn rename_in_expression(
        &self,
        expr: &mut Kept<Expr>,
        renames: &[(Name, Name)],
    ) -> Result<()> {
        if !renames.iter().any(|(old, _)| mentions(expr, old)) {
            return Ok(());
        }
        let tree = self.parser(&expr.text).expr()?;
        let edits = column_names(&tree).into_iter().filter_map(|name| {
            let (_, new) = renames.iter().find(|(old, _)| old.is(&name.text))?;
            Some((name.span, quoted(&new.text)))
        });
        let (text, _) = spliced(&expr.text, edits.collect());
        *expr = self.parser(&text).kept(Parser::expr)?;
        Ok(())
    }
}
