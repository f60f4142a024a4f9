//! The columns that an expression can read, and what else its form is given.

use std::ops::Deref;
use std::rc::Rc;

use super::model::Attribute;

/// An attribute as one level of a query sees it.
pub(super) struct Column {
    pub(super) attribute: Attribute,
    pub(super) sql: String,
    /// The name of its FROM item. A key of GROUP BY and a column of USING have none.
    pub(super) source: Option<Rc<str>>,
    /// Whether `sql` means the same within a subquery.
    pub(super) reaches_in: bool,
}

pub(super) type Columns = Vec<Rc<Column>>;

#[derive(Clone, Default)]
pub(super) struct Scope {
    pub(super) own: Columns,
    /// Those of the queries around it, or of the left side of a join.
    pub(super) outer: Columns,
    /// What aggregates read, if the query is grouped.
    pub(super) input: Option<Rc<Scope>>,
    /// Whether a window function can be called.
    pub(super) windows: bool,
    /// Whether two rows can differ though all of `own` are alike.
    pub(super) blurred: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Context<'c> {
    pub(super) scope: &'c Scope,
    /// The other scopes that a hole can name.
    pub(super) scopes: &'c [(&'c str, Scope)],
    pub(super) slots: &'c [(&'c str, String)],
    /// The value that a literal or a parameter should have, so as to meet a row.
    pub(super) aim: Option<&'c Option<String>>,
}

impl Deref for Column {
    type Target = Attribute;

    fn deref(&self) -> &Attribute {
        &self.attribute
    }
}

/// The attributes of a FROM item, under its name.
pub(super) fn qualified(alias: &str, attributes: &[Attribute]) -> Columns {
    let source: Rc<str> = alias.into();
    let column = |attribute: &Attribute| {
        let sql = format!("{alias}.{}", attribute.name);
        let source = Some(source.clone());
        Rc::new(Column { attribute: attribute.clone(), sql, source, reaches_in: true })
    };
    attributes.iter().map(column).collect()
}

impl Scope {
    pub(super) fn new(own: Columns, outer: Columns) -> Self {
        Scope { own, outer, ..Scope::default() }
    }

    /// What a subquery sees of it.
    pub(super) fn visible(&self) -> Columns {
        self.own.iter().chain(&self.outer).filter(|column| column.reaches_in).cloned().collect()
    }

    pub(super) fn owns(&self, column: &Rc<Column>) -> bool {
        self.own.iter().any(|own| Rc::ptr_eq(own, column))
    }

    /// The scope that a hole's first word makes of this one, if it has what the word asks for.
    pub(super) fn narrowed(&self, word: &str) -> Option<Scope> {
        match word {
            "none" => Some(Scope::default()),
            "own" => Some(Scope::new(self.own.clone(), Vec::new())),
            "outer" => Some(Scope::new(self.outer.clone(), Vec::new())),
            "input" => self.input.as_deref().cloned(),
            "keys" => self.input.as_ref().map(|_| Scope::new(self.own.clone(), Vec::new())),
            "ungrouped" => self.input.is_none().then(|| self.clone()),
            "windowed" => self.windows.then(|| Scope { windows: false, ..self.clone() }),
            _ => None,
        }
    }
}

impl<'c> Context<'c> {
    pub(super) fn new(scope: &'c Scope, slots: &'c [(&'c str, String)]) -> Self {
        Context { scope, scopes: &[], slots, aim: None }
    }
}
