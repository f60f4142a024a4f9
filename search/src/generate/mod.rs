//! Random schemas, rows and well-typed statements.
//!
//! The vocabulary has the SQL. The code here keeps track of what a template cannot: which columns
//! are in scope and of which types, and which keys, references and checks lie behind them. A form
//! that needs what is not there, such as an aggregate outside a grouped query, gives way to another.

mod aims;
mod holes;
mod model;
mod queries;
mod rows;
mod schema;
mod scope;
mod sources;
mod statement;
mod templates;
mod writes;

use std::rc::Rc;

pub(crate) use model::Table;
use model::{Attribute, Nature};
pub(crate) use schema::{Script, Step, StepKind, script};
use scope::{Column, Columns};
pub(crate) use statement::{Parameter, Statement, statement};

use crate::dice::Dice;
use crate::vocabulary::{Marks, Ty, Vocabulary};

/// What the statements of one schema are made from.
#[derive(Clone, Copy)]
pub(crate) struct Language<'v> {
    pub(crate) vocabulary: &'v Vocabulary,
    /// Whether to use what the engine lacks.
    pub(crate) server_only: bool,
}

struct Generator<'g> {
    language: Language<'g>,
    tables: &'g [Table],
    dice: &'g mut Dice,
    /// How many more operators and FROM items the statement may get.
    fuel: usize,
    /// How many forms, and how many expressions, are being filled.
    nesting: usize,
    depth: usize,
    /// The marks of the forms that were used.
    marks: Marks,
    /// `None` in a definition, which can have no parameters.
    parameters: Option<Vec<(Ty, Parameter)>>,
    /// Whether an expression can hold a query.
    subqueries: bool,
    names: usize,
    /// The WITH queries in scope.
    ctes: Vec<(String, Vec<Attribute>)>,
    /// The columns that the FROM item or definition in the making has got so far.
    declared: Vec<Attribute>,
    /// The columns of a join in brackets, which keep their own qualifiers.
    joined: Columns,
    /// Each column that was read, and how often anything was read that is no constant.
    reads: Columns,
    varied: usize,
    /// Expressions to say again, each with the columns that it reads.
    echoes: Vec<(Ty, Sql, Columns)>,
    /// Whether a window of the present query depends on the order of rows that are alike.
    numbered: bool,
    /// The table that the present write changes, and all that the statement changes.
    target: Option<usize>,
    writes: usize,
    reads_table: bool,
}

/// A piece of a statement, and the column that it is, if it is no more than that.
#[derive(Clone)]
struct Sql {
    text: String,
    column: Option<Rc<Column>>,
}

impl From<String> for Sql {
    fn from(text: String) -> Self {
        Sql { text, column: None }
    }
}

impl<'g> Generator<'g> {
    fn new(language: Language<'g>, tables: &'g [Table], dice: &'g mut Dice, fuel: usize) -> Self {
        Generator {
            language,
            tables,
            dice,
            fuel,
            nesting: 0,
            depth: 0,
            marks: Marks::default(),
            parameters: None,
            subqueries: true,
            names: 0,
            ctes: Vec::new(),
            declared: Vec::new(),
            joined: Vec::new(),
            reads: Vec::new(),
            varied: 0,
            echoes: Vec::new(),
            numbered: false,
            target: None,
            writes: 0,
            reads_table: false,
        }
    }

    /// Keeps the choices of `make` together, so that shrinking can drop them as one.
    fn part<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        self.dice.open();
        let made = make(self);
        self.dice.close();
        made
    }

    /// Also gives the marks of the forms that `make` used, of which only some reach further out.
    fn marked<T>(&mut self, make: impl FnOnce(&mut Self) -> Option<T>) -> Option<(T, Marks)> {
        let outer = std::mem::take(&mut self.marks);
        let (made, marks) = (make(self), self.marks);
        self.marks = outer | (marks & Marks::SPREADING);
        Some((made?, marks))
    }

    fn spend(&mut self, fuel: usize) -> Option<()> {
        self.fuel = self.fuel.checked_sub(fuel)?;
        Some(())
    }

    fn new_name(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Columns are named after their types, so that two of one name can meet in USING.
    fn column_name(&self, ty: Ty, beside: &[Attribute]) -> String {
        let earlier = beside.iter().filter(|other| other.ty == ty).count();
        let letter = char::from(b'a' + (earlier % 26) as u8).to_string().repeat(1 + earlier / 26);
        format!("{}_{letter}", self.language.vocabulary.types[ty])
    }

    fn read(&mut self, column: &Rc<Column>) -> Sql {
        self.reads.push(column.clone());
        self.varied += usize::from(column.nature != Nature::Constant);
        Sql { text: column.sql.clone(), column: Some(column.clone()) }
    }
}
