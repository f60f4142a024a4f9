//! A random schema with its rows, as the statements that make it.

use std::rc::Rc;

use super::model::{Attribute, Key, Nature, Origin, Reference, Row, Table, unqualified};
use super::scope::{Column, Context, Scope};
use super::writes::names;
use super::{Generator, Language};
use crate::dice::Dice;
use crate::vocabulary::{Form, Marks, Ty};

/// A database may refuse any step. The script goes on without it.
pub(crate) struct Script {
    pub(crate) tables: Vec<Table>,
    pub(crate) steps: Vec<Step>,
}

#[derive(Clone)]
pub(crate) struct Step {
    pub(crate) sql: String,
    pub(crate) kind: StepKind,
}

#[derive(Clone)]
pub(crate) enum StepKind {
    /// Creates the table or view at this position.
    Create(usize),
    Define,
    Insert(usize, Row),
    /// Starts the transaction that all the rest runs in, where a deferred constraint can be broken.
    Begin,
}

/// A table in the making.
struct Draft {
    table: Table,
    /// What stands between the brackets of CREATE TABLE.
    elements: Vec<String>,
    /// The definitions that are statements of their own.
    statements: Vec<(String, Marks)>,
}

pub(crate) fn script(language: Language, dice: &mut Dice) -> Option<Script> {
    let (mut tables, mut steps, mut late, mut last) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    steps.extend(
        language
            .vocabulary
            .list("prelude")
            .map(|sql| Step { sql: sql.to_owned(), kind: StepKind::Define }),
    );
    let mut generator = Generator::new(language, &[], dice, 0);
    // Few types in one schema, so that its tables have some in common.
    let palette = [0, 1, 2, 3].map(|_| generator.some_type(&Scope::default(), &[]));
    for position in 0..2 + dice.below(3) {
        let (sql, Draft { table, statements, .. }) =
            Generator::new(language, &tables, dice, 0).table(&palette)?;
        steps.push(Step { sql, kind: StepKind::Create(position) });
        let heir = format!("{}_heir", table.name);
        let has_heir = statements.iter().any(|(sql, _)| sql.contains(&heir));
        for (sql, marks) in statements {
            if marks.has(Marks::LATE) { &mut late } else { &mut steps }
                .push(Step { sql, kind: StepKind::Define });
        }
        tables.push(table);
        let count = if dice.chance(10) { 0 } else { 3 + dice.below(8) };
        for number in 0..count {
            let (table, mut generator) =
                (&tables[position], Generator::new(language, &tables, dice, 0));
            let row = generator.stored_row(table)?;
            let name = if has_heir && generator.dice.chance(40) { &heir } else { &table.name };
            let Some(sql) = generator.insertion(name, table, &row) else { continue };
            if number >= 7 || (number > 1 && number + 1 == count) { &mut last } else { &mut steps }
                .push(Step { sql, kind: StepKind::Insert(position, row.clone()) });
            tables[position].rows.push(row);
        }
    }
    steps.append(&mut late);
    for _ in 0..dice.below(3) {
        if let Some((sql, view)) = Generator::new(language, &tables, dice, 8).view() {
            steps.push(Step { sql, kind: StepKind::Create(tables.len()) });
            tables.push(view);
        }
    }
    let begin = Generator::new(language, &tables, dice, 0)
        .phrase("begin", Context::new(&Scope::default(), &[]))?;
    steps.push(Step { sql: begin, kind: StepKind::Begin });
    steps.append(&mut last);
    Some(Script { tables, steps })
}

/// What a table's own definitions see.
fn scope_of(columns: &[Attribute], without: Marks) -> Scope {
    let column = |attribute: &Attribute| {
        let sql = format!("«{}»", attribute.name);
        Rc::new(Column { attribute: attribute.clone(), sql, source: None, reaches_in: false })
    };
    Scope::new(
        columns.iter().filter(|one| !one.marks.has(without)).map(column).collect(),
        Vec::new(),
    )
}

impl Generator<'_> {
    fn table(&mut self, palette: &[Ty]) -> Option<(String, Draft)> {
        let name = format!("t{}", self.tables.len());
        let table = Table { name, exists: true, marks: Marks::WRITABLE, ..Table::default() };
        let mut draft = Draft { table, elements: Vec::new(), statements: Vec::new() };
        self.subqueries = false;
        for position in 0..2 + self.dice.below(4) {
            let ty = if position == 0 || (position == 1 && self.dice.chance(60)) {
                0
            } else {
                *self.dice.one_of(palette)?
            };
            self.add_column(&mut draft, ty)?;
        }
        type Addition<'g> = fn(&mut Generator<'g>, &Form, &mut Draft) -> Option<()>;
        let additions: [(&str, &[u32], Addition); 4] = [
            ("key", &[90, 50, 20], Self::add_key),
            ("check", &[45, 20], Self::add_check),
            ("foreign-key", &[80, 40], Self::add_reference),
            ("extra", &[50, 30], |this, form, draft| this.define(form, draft, Vec::new())),
        ];
        for (section, chances, add) in additions {
            for chance in chances {
                if self.dice.chance(*chance) {
                    self.choose(section, None, |this, form| add(this, form, &mut draft));
                }
            }
        }
        for column in
            draft.table.columns.iter_mut().filter(|column| column.marks.has(Marks::REQUIRED))
        {
            column.nature = Nature::Declared;
        }
        let slots = [("table", draft.table.name.clone()), ("elements", draft.elements.join(", "))];
        let sql = self.phrase(
            "table",
            Context::new(&scope_of(&draft.table.columns, Marks::GENERATED), &slots),
        )?;
        Some((unqualified(&sql), draft))
    }

    fn add_column(&mut self, draft: &mut Draft, ty: Ty) -> Option<()> {
        let columns = &mut draft.table.columns;
        let (scope, slots) =
            (scope_of(columns, Marks::GENERATED), [("name", self.column_name(ty, columns))]);
        let (sql, marks) = self.marked(|this| {
            this.expand("column-definition", Some(ty), Context::new(&scope, &slots))
        })?;
        let origin = Some(Origin { reading: 0, table: self.tables.len(), column: columns.len() });
        let [(_, name)] = slots;
        columns.push(Attribute { origin, marks, ..Attribute::new(name, ty, Nature::Other) });
        draft.table.marks |= marks & Marks::SPREADING;
        draft.elements.push(sql.text);
        Some(())
    }

    /// A form that names the table is a statement, and any other an element of CREATE TABLE.
    fn define(
        &mut self,
        form: &Form,
        draft: &mut Draft,
        mut slots: Vec<(&str, String)>,
    ) -> Option<()> {
        let table = draft.table.name.clone();
        let name = self.new_name(&format!("{table}_c"));
        slots.extend([("name", name), ("heir", format!("{table}_heir")), ("table", table)]);
        let scope = scope_of(&draft.table.columns, Marks::GENERATED);
        let sql = unqualified(&self.fill(form, None, Context::new(&scope, &slots))?.text);
        draft.table.marks |= form.marks & Marks::SPREADING;
        match form.has("table") {
            true => draft.statements.push((sql, form.marks)),
            false => draft.elements.push(sql),
        }
        Some(())
    }

    /// A condition that reads a column.
    fn condition(&mut self, section: &str, table: &Table) -> Option<String> {
        let scope = scope_of(&table.columns, Marks::default());
        self.choose(section, None, |this, form| {
            Some(this.fill(form, None, Context::new(&scope, &[]))?.text)
                .filter(|text| text.contains('«'))
        })
    }

    fn add_key(&mut self, form: &Form, draft: &mut Draft) -> Option<()> {
        let table = &draft.table;
        let is_primary = form.marks.has(Marks::PRIMARY);
        let mut free: Vec<usize> = (0..table.columns.len()).collect();
        if is_primary {
            table.keys.iter().all(|key| !key.marks.has(Marks::PRIMARY)).then_some(())?;
            free.retain(|at| !table.columns[*at].marks.has(Marks::GENERATED));
        }
        let mut columns = Vec::new();
        while !free.is_empty()
            && (columns.is_empty() || (columns.len() < 3 && self.dice.chance(30)))
        {
            let first = is_primary && columns.is_empty() && self.dice.chance(70);
            columns.push(free.remove(if first { 0 } else { self.dice.below(free.len()) }));
        }
        let mut parts: Vec<String> =
            columns.iter().map(|at| format!("«{}»", table.columns[*at].name)).collect();
        if form.has("expressions") {
            let (scope, slots) =
                (scope_of(&table.columns, Marks::default()), [("a", parts[0].clone())]);
            let ty = table.columns[columns[0]].ty;
            parts[0] = self.expand("key-expression", Some(ty), Context::new(&scope, &slots))?.text;
        }
        let predicate =
            if form.has("predicate") { Some(self.condition("predicate", table)?) } else { None };
        let mut slots =
            vec![("columns", names(&table.columns, &columns)?), ("expressions", parts.join(", "))];
        slots.extend(predicate.clone().map(|predicate| ("predicate", predicate)));
        self.define(form, draft, slots)?;
        for at in columns.iter().filter(|_| is_primary) {
            draft.table.columns[*at].marks |= Marks::REQUIRED;
        }
        draft.table.conditions.extend(predicate.clone());
        draft.table.keys.push(Key { columns, parts, predicate, marks: form.marks });
        Some(())
    }

    fn add_check(&mut self, form: &Form, draft: &mut Draft) -> Option<()> {
        let condition = self.condition("invariant", &draft.table)?;
        self.define(form, draft, vec![("predicate", condition.clone())])?;
        draft.table.conditions.push(condition);
        Some(())
    }

    fn add_reference(&mut self, form: &Form, draft: &mut Draft) -> Option<()> {
        let (table, own) = (&draft.table, self.tables.len());
        let position = if self.dice.chance(if own == 0 { 25 } else { 10 }) {
            own
        } else {
            self.dice.below(own.checked_sub(1)? + 1)
        };
        let parent = self.tables.get(position).unwrap_or(table);
        let plain = |key: &&Key| {
            !key.marks.has(Marks::WEAK | Marks::LATE)
                && key.predicate.is_none()
                && key.parts[0].starts_with('«')
        };
        let keys: Vec<&Key> = parent.keys.iter().filter(plain).collect();
        let (key, mut columns) = (*self.dice.one_of(&keys)?, Vec::new());
        for theirs in &key.columns {
            let fits = |at: &usize| {
                let column = &table.columns[*at];
                column.ty == parent.columns[*theirs].ty
                    && !column.marks.has(Marks::GENERATED)
                    && !columns.contains(at)
            };
            let fitting: Vec<usize> = (0..table.columns.len()).filter(fits).collect();
            columns.push(*self.dice.one_of(&fitting)?);
        }
        let pairs: Vec<(usize, usize)> =
            columns.iter().copied().zip(key.columns.iter().copied()).collect();
        // Where the parent's key refers on, this row has a grandparent too.
        let onward = |next: &Reference| {
            let pair = |(middle, theirs): &(usize, usize)| {
                Some((pairs.iter().find(|pair| pair.1 == *middle)?.0, *theirs))
            };
            Some(Reference {
                parent: next.parent,
                pairs: next.pairs.iter().map(pair).collect::<Option<_>>()?,
            })
        };
        let chained: Vec<Reference> = parent.references.iter().filter_map(onward).collect();
        let slots = vec![
            ("columns", names(&table.columns, &columns)?),
            ("parent", parent.name.clone()),
            ("referenced", names(&parent.columns, &key.columns)?),
        ];
        self.define(form, draft, slots)?;
        draft
            .table
            .references
            .extend(chained.into_iter().chain([Reference { parent: position, pairs }]));
        Some(())
    }

    fn view(&mut self) -> Option<(String, Table)> {
        let slots = [("name", format!("v{}", self.tables.len()))];
        let ((sql, columns), marks) = self.marked(|this| {
            this.declaring(|this| this.phrase("view", Context::new(&Scope::default(), &slots)))
        })?;
        let [(_, name)] = slots;
        Some((sql, Table { name, exists: true, is_view: true, columns, marks, ..Table::default() }))
    }
}
