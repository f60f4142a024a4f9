//! Queries. A form's holes say which kind it is: SELECT, a set operation, or WITH.

use std::mem::{replace, take};
use std::rc::Rc;

use super::aims::readings;
use super::model::{Attribute, Nature};
use super::scope::{Column, Columns, Context, Scope, qualified};
use super::{Generator, Sql};
use crate::vocabulary::{Form, Marks, Piece, Ty};

pub(super) struct Query {
    pub(super) sql: String,
    pub(super) outputs: Vec<Attribute>,
}

/// What is asked of a query.
#[derive(Clone, Copy)]
pub(super) struct Request<'r> {
    /// The types of its columns. Empty for any.
    pub(super) types: &'r [Ty],
    pub(super) outer: &'r Columns,
    /// Whether its columns are read by name. If not, the database may name them.
    pub(super) named: bool,
}

type Slots = Vec<(&'static str, String)>;

impl Generator<'_> {
    pub(super) fn subquery(
        &mut self,
        section: &str,
        types: &[Ty],
        scope: &Scope,
    ) -> Option<String> {
        self.subqueries.then_some(())?;
        self.spend(3)?;
        Some(self.query(section, Request { types, outer: &scope.visible(), named: false })?.0.sql)
    }

    pub(super) fn derived(&mut self, section: &str, scope: &Scope) -> Option<String> {
        self.spend(2)?;
        let (query, _) =
            self.query(section, Request { types: &[], outer: &scope.visible(), named: true })?;
        self.declared = query.outputs;
        Some(query.sql)
    }

    pub(super) fn query(&mut self, section: &str, request: Request) -> Option<(Query, Marks)> {
        let (reads, state) = (self.reads.len(), (take(&mut self.numbered), take(&mut self.depth)));
        let query = self
            .marked(|this| this.choose(section, None, |this, form| this.query_as(form, request)));
        (self.numbered, self.depth) = state;
        let mut inner = self.reads.split_off(reads);
        inner.retain(|column| request.outer.iter().any(|outer| Rc::ptr_eq(outer, column)));
        self.reads.append(&mut inner);
        query
    }

    pub(super) fn query_as(&mut self, form: &Form, request: Request) -> Option<Query> {
        if let [Piece::Hole(hole)] = &form.pieces[..] {
            return self.choose(&hole.name, None, |this, form| this.query_as(form, request));
        }
        let (mut slots, mut scope, ctes) = (Slots::new(), Scope::default(), self.ctes.len());
        let outputs = if form.has("body") {
            self.with(form, request, &mut slots)?
        } else if form.has("arm1") {
            self.arms(request, &mut slots)?
        } else {
            scope = self.clauses(form, request, &mut slots)?;
            let (items, outputs) =
                self.items(request, &Scope { windows: true, ..scope.clone() })?;
            if items.contains(" OVER ") {
                slots.retain(|(name, _)| *name != "lockable");
            }
            slots.push(("items", items));
            outputs
        };
        let mut positions = Vec::new();
        for position in 1..=outputs.len() {
            let direction = self.phrase("direction", Context::new(&scope, &[])).unwrap_or_default();
            positions.push(format!("{position} {direction}").trim_end().to_owned());
        }
        slots.push(("positions", positions.join(", ")));
        let sql = self.fill(form, None, Context::new(&scope, &slots))?.text;
        self.ctes.truncate(ctes);
        Some(Query { sql, outputs })
    }

    /// FROM, WHERE, GROUP BY and HAVING. Gives what the select list sees.
    fn clauses(&mut self, form: &Form, request: Request, slots: &mut Slots) -> Option<Scope> {
        let mut scope = Scope::new(Vec::new(), request.outer.clone());
        let single = form.holes().find(|hole| hole.name == "one");
        if single.is_some() || form.has("from") {
            let from = match single {
                Some(hole) => {
                    self.source(hole.section.as_deref().unwrap_or("source"), request.outer)?
                }
                None => self.from(request.outer)?,
            };
            slots.push((if single.is_some() { "one" } else { "from" }, from.sql));
            slots.extend(from.lockable.map(|alias| ("lockable", alias)));
            scope.own = from.columns;
        }
        if let Some(hole) = form.holes().find(|hole| hole.name == "where") {
            let section = hole.section.as_deref().unwrap_or("where");
            slots.push(("where", self.phrase(section, Context::new(&scope, &[]))?));
        }
        if form.marks.has(Marks::TOTAL) || form.has("key1") || form.has("primary") {
            slots.retain(|(name, _)| *name != "lockable");
            let input = Scope::new(scope.own, Vec::new());
            scope.own = self.keys(form, &input, slots)?;
            scope.input = Some(Rc::new(input));
            scope.blurred = form.marks.has(Marks::SETS);
        }
        if form.has("having") {
            slots.push(("having", self.phrase("having", Context::new(&scope, &[]))?));
        }
        Some(scope)
    }

    fn keys(&mut self, form: &Form, input: &Scope, slots: &mut Slots) -> Option<Columns> {
        let mut keys = Columns::new();
        let mut add = |attribute: Attribute, sql: &Sql| {
            let reaches_in = sql.column.as_ref().is_some_and(|column| column.reaches_in);
            keys.push(Rc::new(Column {
                attribute,
                sql: sql.text.clone(),
                source: None,
                reaches_in,
            }));
        };
        for slot in ["key1", "key2", "key3"].into_iter().filter(|slot| form.has(slot)) {
            let (ty, reads) = (self.dice.one_of(&input.own)?.ty, self.reads.len());
            let (sql, attribute) = self.item("group-key", ty, input)?;
            // A constant would be read as a position.
            (self.reads.len() > reads).then_some(())?;
            // PostgreSQL can fold such a key to a constant, and then loses track of its NULLs.
            if form.marks.has(Marks::SETS) && sql.column.is_none() {
                self.marks |= Marks::LOOSE;
            }
            add(Attribute { key: true, ..attribute }, &sql);
            slots.push((slot, sql.text));
        }
        if form.has("primary") {
            let (tables, readings) = (self.tables, readings(&input.own));
            let reading = self.dice.one_of(&readings)?;
            let key =
                tables[reading.table].keys.iter().find(|key| key.marks.has(Marks::PRIMARY))?;
            let columns = key.columns.iter().map(|at| Some(reading.column(*at)?.sql.as_str()));
            slots.push(("primary", columns.collect::<Option<Vec<_>>>()?.join(", ")));
            for column in &reading.columns {
                add(column.attribute.clone(), &self.read(column));
            }
        }
        Some(keys)
    }

    fn item(&mut self, section: &str, ty: Ty, scope: &Scope) -> Option<(Sql, Attribute)> {
        let varied = self.varied;
        let sql = self.expand(section, Some(ty), Context::new(scope, &[]))?;
        let attribute = match &sql.column {
            Some(column) => column.attribute.clone(),
            None => {
                let nature = if self.varied > varied { Nature::Other } else { Nature::Constant };
                let key = sql.text.starts_with("row_number(");
                Attribute {
                    key,
                    marks: Marks::GENERATED,
                    ..Attribute::new(String::new(), ty, nature)
                }
            }
        };
        Some((sql, attribute))
    }

    /// A select list. Unless types are asked for, it may start with all the columns of one FROM item.
    pub(super) fn items(
        &mut self,
        request: Request,
        scope: &Scope,
    ) -> Option<(String, Vec<Attribute>)> {
        const MOST_ITEMS: usize = 4;
        let mut items = Vec::new();
        for ty in request.types {
            items.push(self.item("item", *ty, scope)?);
        }
        if request.types.is_empty() {
            if !scope.own.is_empty() && self.dice.chance(if request.named { 50 } else { 20 }) {
                let source = &self.dice.one_of(&scope.own)?.source;
                for column in scope.own.iter().filter(|column| column.source == *source).take(8) {
                    items.push((self.read(column), column.attribute.clone()));
                }
            }
            for _ in 0..MOST_ITEMS {
                let needed = items.is_empty();
                let item = self.part(|this| {
                    (this.dice.chance(55) || needed).then_some(())?;
                    let echoes = this.echoes_in(scope);
                    let ty = match !echoes.is_empty() && this.dice.chance(40) {
                        true => this.echoes[*this.dice.one_of(&echoes)?].0,
                        false => this.some_type(scope, &[]),
                    };
                    this.item("item", ty, scope)
                });
                let is_new =
                    |(new, _): &(Sql, _)| items.iter().all(|(old, _)| old.text != new.text);
                items.extend(item.filter(|item| is_new(item) || self.dice.chance(10)));
            }
        }
        let (mut texts, mut outputs) = (Vec::new(), Vec::new());
        for (sql, attribute) in items {
            let name = self.column_name(attribute.ty, &outputs);
            texts.push(if request.named { format!("{} AS {name}", sql.text) } else { sql.text });
            outputs.push(Attribute { name, ..attribute });
        }
        (!texts.is_empty()).then(|| (texts.join(", "), outputs))
    }

    fn arms(&mut self, request: Request, slots: &mut Slots) -> Option<Vec<Attribute>> {
        self.spend(3)?;
        let (left, _) = self.query("arm", request)?;
        let types: Vec<Ty> = left.outputs.iter().map(|output| output.ty).collect();
        // The same query twice gives INTERSECT rows, and UNION duplicates.
        let right = match self.dice.chance(10) {
            true => Query { sql: left.sql.clone(), outputs: left.outputs.clone() },
            false => self.query("arm", Request { types: &types, ..request })?.0,
        };
        slots.extend([("arm1", left.sql), ("arm2", right.sql)]);
        let merged = |(left, right): (Attribute, Attribute)| Attribute {
            nature: left.nature.max(right.nature),
            ..left
        };
        Some(left.outputs.into_iter().zip(right.outputs).map(merged).collect())
    }

    /// `{body}`, after the WITH queries that the form's `{definition}` holes stand for.
    fn with(&mut self, form: &Form, request: Request, slots: &mut Slots) -> Option<Vec<Attribute>> {
        let section_of =
            |name: &str| form.holes().find(|hole| hole.name == name)?.section.as_deref();
        let mut definitions =
            vec![self.definition(section_of("definition").unwrap_or("definition"), request.outer)?];
        if self.dice.chance(25) {
            definitions.extend(self.definition("definition", request.outer));
        }
        slots.push(("definition", definitions.join(", ")));
        let (body, marks) = self.query(section_of("body").unwrap_or("plain"), request)?;
        self.marks |= marks & Marks::SORTED;
        slots.push(("body", body.sql));
        Some(body.outputs)
    }

    pub(super) fn definition(&mut self, section: &str, outer: &Columns) -> Option<String> {
        let (name, scope) = (self.new_name("w"), Scope::new(Vec::new(), outer.clone()));
        let ((sql, declared), _) = self.marked(|this| {
            this.declaring(|this| {
                this.choose(section, None, |this, form| {
                    let mut slots = vec![("name", name.clone())];
                    if form.has("step") {
                        slots.extend(this.recursion(&name, outer)?);
                    }
                    this.fill(form, None, Context::new(&scope, &slots))
                })
            })
        })?;
        self.ctes.push((name, declared));
        Some(sql.text)
    }

    /// The arms of a recursive query. Its first column counts the rounds, so that it ends.
    fn recursion(&mut self, name: &str, outer: &Columns) -> Option<Slots> {
        self.spend(3)?;
        let (seed, _) = self.query("query", Request { types: &[], outer, named: true })?;
        let mut attributes = vec![Attribute::new(self.column_name(0, &[]), 0, Nature::Constant)];
        let (alias, mut first) = (self.new_name("a"), vec!["0".to_owned()]);
        for output in seed.outputs.iter().take(3) {
            first.push(self.cast(format!("{alias}.{}", output.name), output.ty)?);
            attributes.push(Attribute {
                name: self.column_name(output.ty, &attributes),
                ..output.clone()
            });
        }
        let mut scope = Scope::new(qualified(name, &attributes), Vec::new());
        let (round, mut from) = (scope.own[0].sql.clone(), name.to_owned());
        if self.dice.chance(50) {
            let right = self.source("source", outer)?;
            let sides = Scope::new(right.columns.clone(), replace(&mut scope.own, right.columns));
            from = self.phrase(
                "recursive-join",
                Context::new(&sides, &[("left", from), ("right", right.sql)]),
            )?;
            scope.own.extend(sides.outer);
        }
        let mut next = vec![format!("{round} + 1")];
        for attribute in &attributes[1..] {
            let (sql, _) = self.item("item", attribute.ty, &scope)?;
            next.push(self.cast(sql.text, attribute.ty)?);
        }
        let names: Vec<&str> = attributes.iter().map(|attribute| attribute.name.as_str()).collect();
        let slots = vec![
            ("names", names.join(", ")),
            ("seed", format!("SELECT {} FROM ({}) AS {alias}", first.join(", "), seed.sql)),
            ("step", format!("SELECT {} FROM {from} WHERE {round} < 2", next.join(", "))),
        ];
        self.declared = attributes;
        Some(slots)
    }

    fn cast(&mut self, text: String, ty: Ty) -> Option<String> {
        Some(
            self.expand("exactly", Some(ty), Context::new(&Scope::default(), &[("a", text)]))?.text,
        )
    }
}
