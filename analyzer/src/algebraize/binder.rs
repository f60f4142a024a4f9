//! The state of one statement's translation.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::observe::Observer;
use super::scope::{Clause, Level};
use crate::algebra::{ColumnId, ColumnInfo, Cte, Expr, ExprKind, Output, Plan, Rel, Uses};
use crate::catalog::Catalog;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::Typing;
use crate::ids::{RelationId, Slot, TypeId};
use crate::span::Span;

/// A query's algebra, and the columns that it gives.
pub(super) struct Bound {
    pub(super) rel: Rel,
    pub(super) outputs: Vec<Output>,
}

pub(super) type Fields = Rc<[(String, TypeId)]>;

/// What the statement has revealed of one parameter.
#[derive(Clone, Debug, Default)]
pub(crate) struct ParamUse {
    pub(crate) ty: Option<TypeId>,
    /// Some use gives NULL a meaning.
    pub(crate) takes_null: bool,
    /// It is stored straight into a column that refuses NULL.
    pub(crate) refuses_null: bool,
    /// It is the list of an `IN (…)`, and `ty` is the type of its elements.
    pub(crate) list: bool,
    /// Some use takes one value.
    pub(crate) single: bool,
    /// Some use was bound before it had its type.
    pub(crate) guessed: bool,
    pub(crate) hint: Option<String>,
    pub(crate) origin: Option<(RelationId, Slot)>,
}

/// What the binder alone needs to know of a column.
pub(super) struct Binding {
    /// The depth of the query that has it in scope.
    pub(super) level: usize,
    /// The fields of an anonymous record, where they are known.
    pub(super) fields: Option<Fields>,
    /// Whether its type surely has a length or precision, or surely has none.
    pub(super) has_modifier: Option<bool>,
    /// Its definition had an error, so nothing more is reported of it.
    pub(super) broken: bool,
}

pub(super) struct Binder<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) typing: &'static dyn Typing,
    pub(super) columns: Vec<ColumnInfo>,
    pub(super) bindings: Vec<Binding>,
    pub(super) ctes: Vec<Cte>,
    pub(super) uses: Uses,
    /// The enclosing queries, innermost last.
    pub(super) levels: Vec<Level>,
    /// Every column reference so far, from which correlation is read.
    pub(super) references: Vec<(ColumnId, Span)>,
    /// `None` where there can be no parameters.
    pub(super) params: Option<BTreeMap<usize, ParamUse>>,
    /// In the body of a function: its name, and its parameters'.
    pub(super) routine: Option<(&'a str, Vec<&'a str>)>,
    /// The uses of a parameter that are still without a type, by where they start.
    pub(super) untyped: BTreeMap<usize, (usize, Span)>,
    pub(super) subquery_names: HashMap<Span, String>,
    /// How many nodes were copied for BETWEEN and its kin, which can nest exponentially.
    copied: usize,
    pub(super) diagnostics: Vec<Diagnostic>,
    /// Only an editor has one.
    pub(super) observer: Option<Box<Observer>>,
}

/// An error that follows from one that is already reported.
pub(super) fn consequence() -> Diagnostic {
    Diagnostic::error(Code::Unsupported, Span::default(), "")
}

impl<'a> Binder<'a> {
    pub(super) fn new(catalog: &'a Catalog, typing: &'static dyn Typing) -> Self {
        Binder {
            catalog,
            typing,
            columns: Vec::new(),
            bindings: Vec::new(),
            ctes: Vec::new(),
            uses: Uses::default(),
            levels: Vec::new(),
            references: Vec::new(),
            params: None,
            routine: None,
            untyped: BTreeMap::new(),
            subquery_names: HashMap::new(),
            copied: 0,
            diagnostics: Vec::new(),
            observer: None,
        }
    }

    pub(super) fn into_plan(self, bound: Bound) -> Plan {
        let Binder { columns, ctes, uses, .. } = self;
        Plan { root: bound.rel, outputs: bound.outputs, columns, ctes, uses }
    }

    pub(super) fn failed(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }

    /// Reports an error and goes on, so that one run shows several.
    pub(super) fn recover<T>(&mut self, result: Result<T>) -> Option<T> {
        match result {
            Ok(value) => return Some(value),
            Err(error) if error.message.is_empty() || self.diagnostics.contains(&error) => {}
            Err(error) => self.diagnostics.push(error),
        }
        None
    }

    /// Binds every item, even after one has failed.
    pub(super) fn each<I, T>(
        &mut self,
        items: impl IntoIterator<Item = I>,
        mut bind: impl FnMut(&mut Self, I) -> Result<T>,
    ) -> Result<Vec<T>> {
        let (mut bound, mut whole) = (Vec::new(), true);
        for item in items {
            let result = bind(self, item);
            match self.recover(result) {
                Some(value) => bound.push(value),
                None => whole = false,
            }
        }
        if whole { Ok(bound) } else { Err(consequence()) }
    }

    pub(super) fn level(&mut self) -> &mut Level {
        self.levels.last_mut().expect("binding happens inside a query")
    }

    pub(super) fn in_level<T>(&mut self, bind: impl FnOnce(&mut Self) -> T) -> T {
        self.levels.push(Level::default());
        let result = bind(self);
        self.levels.pop();
        result
    }

    pub(super) fn in_clause<T>(&mut self, clause: Clause, bind: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.level().clause, clause);
        let result = bind(self);
        self.level().clause = outer;
        result
    }

    pub(super) fn new_column(&mut self, name: &str, ty: TypeId) -> ColumnId {
        self.columns.push(ColumnInfo { name: name.to_owned(), ty, origin: None, read: false });
        self.bindings.push(Binding {
            level: self.levels.len(),
            fields: None,
            has_modifier: None,
            broken: false,
        });
        ColumnId(self.columns.len() - 1)
    }

    /// A new column that holds the value of `expr`.
    pub(super) fn column_for(&mut self, name: &str, expr: &Expr) -> ColumnId {
        let id = self.new_column(name, expr.ty);
        if let Some(source) = expr.column() {
            self.columns[id.0].origin = self.columns[source.0].origin;
            self.bindings[id.0].broken = self.bindings[source.0].broken;
        }
        self.bindings[id.0].has_modifier = self.has_modifier(expr);
        if expr.ty == TypeId::RECORD {
            self.bindings[id.0].fields = self.record_fields(expr);
        }
        id
    }

    pub(super) fn has_modifier(&self, expr: &Expr) -> Option<bool> {
        match &expr.kind {
            ExprKind::Column(id) => self.bindings[id.0].has_modifier,
            ExprKind::Cast(_, modifier) => Some(!modifier.is_empty()),
            ExprKind::Operator(_) | ExprKind::Call { .. } => Some(false),
            _ => None,
        }
    }

    pub(super) fn column_expr(&self, id: ColumnId, span: Span) -> Expr {
        Expr::leaf(ExprKind::Column(id), self.columns[id.0].ty, span)
    }

    /// A copy of an operand that SQL's own definition of some syntax uses twice.
    pub(super) fn copy(&mut self, expr: &Expr) -> Result<Expr> {
        const MOST_COPIED: usize = 1 << 20;
        expr.walk(&mut |_| self.copied += 1);
        if self.copied > MOST_COPIED {
            let message = "this expression repeats its operands too often to be analyzed";
            return Err(Diagnostic::error(Code::TooComplex, expr.span, message));
        }
        Ok(expr.clone())
    }

    /// The use record of the parameter that `expr` is, under any casts.
    pub(super) fn param_use(&mut self, expr: &Expr) -> Option<&mut ParamUse> {
        match expr.without_casts().kind {
            ExprKind::Param(position) => self.params.as_mut()?.get_mut(&position),
            _ => None,
        }
    }

    pub(super) fn allow_null(&mut self, expr: &Expr) {
        if let Some(param) = self.param_use(expr) {
            param.takes_null = true;
        }
    }

    /// Names a parameter after the column that it meets.
    pub(super) fn pair_with_column(
        &mut self,
        param: &Expr,
        name: &str,
        origin: Option<(RelationId, Slot)>,
    ) {
        let catalog = self.catalog;
        let Some(used) = self.param_use(param) else { return };
        used.hint.get_or_insert_with(|| name.to_owned());
        let ty = catalog.base_type(param.without_casts().ty);
        let alike = |(relation, slot): &(RelationId, Slot)| {
            let column = catalog.base_type(catalog.relation(*relation).columns[*slot].ty);
            let alike = |ty: TypeId| ty == column || (ty.is_text() && column.is_text());
            alike(ty) || catalog.element_type(ty).is_some_and(|e| alike(catalog.base_type(e)))
        };
        used.origin = used.origin.or(origin.filter(alike));
    }

    /// The columns of enclosing queries that were read since there were `mark` references.
    pub(super) fn outer_references(&self, mark: usize) -> Vec<(ColumnId, Span)> {
        let outer = |(id, _): &&(ColumnId, Span)| self.bindings[id.0].level <= self.levels.len();
        self.references[mark..].iter().filter(outer).copied().collect()
    }
}
