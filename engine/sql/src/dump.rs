//! The definitions as the DDL that would create them, for `rowproof pull` and `rowproof drift`.

use std::sync::Arc;

use rowproof_analyzer::algebra::Uses;
use rowproof_analyzer::catalog::{
    Catalog, Column, ColumnDefault, Function, IndexKey, Named, Relation, RelationKind, StoredExpr,
    TypeDef, TypeKind,
};
use rowproof_analyzer::engine::{quote_name, respelled_expr, respelled_query, shown_expr};
use rowproof_analyzer::ids::{FIRST_USER_ID, RelationId, TypeId};

use crate::access::{index_definition, table_constraints};
use crate::schema::{Schema, Sequence};

/// What a database defines.
#[doc(hidden)]
#[derive(Debug)]
pub struct Definitions {
    pub catalog: Catalog,
    /// In an order that serves unless one `needs` a later one.
    pub statements: Vec<Definition>,
    /// The names of the migrations that [`Database::migrate`](crate::Database::migrate) has applied.
    pub migrations: Vec<String>,
}

#[doc(hidden)]
#[derive(Debug)]
pub struct Definition {
    pub schema: String,
    pub name: String,
    pub sql: String,
    /// The numbers of the objects that it creates, and of those that must exist.
    pub creates: Vec<u32>,
    pub needs: Vec<u32>,
}

pub(crate) fn statements(schema: &Schema) -> Vec<Definition> {
    let schema = &with_present_names(schema);
    let (catalog, mut dump) = (&schema.catalog, Dump { schema, statements: Vec::new() });
    let global = |name: &str, sql| {
        let (schema, creates, needs) = Default::default();
        Definition { schema, name: name.to_owned(), sql, creates, needs }
    };
    let schemas =
        catalog.schemas.iter().filter(|(id, name)| id.0 >= FIRST_USER_ID && *name != "public");
    dump.statements.extend(
        schemas.map(|(_, name)| global(name, format!("CREATE SCHEMA {}", quote_name(name)))),
    );
    for (name, id) in &catalog.extensions {
        let [extension, home] = [name, &catalog.schemas[id]].map(|name| quote_name(name));
        dump.statements.push(global(
            name,
            format!("CREATE EXTENSION IF NOT EXISTS {extension} WITH SCHEMA {home}"),
        ));
    }
    let is_own = |id: TypeId| catalog.type_def(id).extension.is_none();
    catalog.types.iter().filter(|(id, _)| is_own(*id)).for_each(|(id, def)| dump.type_def(id, def));
    let relations = || catalog.relations.iter().filter(|(_, it)| it.row_type.is_none_or(is_own));
    relations().for_each(|(id, relation)| dump.relation(id, relation));
    for (id, function) in catalog.functions.iter().filter(|(_, it)| it.extension.is_none()) {
        dump.function(id.0, function);
    }
    relations().for_each(|(id, relation)| dump.parts(id, relation));
    let mut statements = dump.statements;
    // A foreign key needs the unique index of a table that may come later.
    statements.sort_by_key(|it| it.sql.starts_with("ALTER") && it.sql.contains(" FOREIGN KEY ("));
    statements
}

/// A copy whose expressions are written as they would be today.
fn with_present_names(schema: &Schema) -> Schema {
    let mut copy = schema.seen_with(&["public".to_owned()], "");
    let respell = |expr: &mut StoredExpr| {
        if let Some(written) = &mut expr.written {
            Arc::make_mut(written).text = respelled_expr(&schema.catalog, written);
        }
    };
    for (id, _) in schema.catalog.relations.iter() {
        let Some(table) = copy.catalog.relations.get_mut(id) else { continue };
        for column in &mut table.columns {
            if let ColumnDefault::Value(expr) | ColumnDefault::Generated(expr) = &mut column.default
            {
                respell(expr);
            }
        }
        table.checks.iter_mut().for_each(|check| respell(&mut check.condition));
        for index in &mut table.indexes {
            index.predicate.iter_mut().for_each(respell);
            for key in &mut index.keys {
                if let IndexKey::Expression(expr) = key {
                    respell(expr);
                }
            }
        }
    }
    copy
}

fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

fn numbers(uses: &Uses) -> impl Iterator<Item = u32> {
    let (relations, types) =
        (uses.relations.iter().map(|id| id.0), uses.types.iter().map(|id| id.0));
    relations.chain(types).chain(uses.functions.iter().map(|id| id.0))
}

fn options(sequence: Sequence) -> String {
    let Sequence { start, increment, min, max, cache, cycle, .. } = sequence;
    let is_usual = (start, increment, min, cache, cycle) == (1, 1, 1, 1, false)
        && [i16::MAX.into(), i32::MAX.into(), i64::MAX].contains(&max);
    let cycle = if cycle { " CYCLE" } else { "" };
    match is_usual {
        true => String::new(),
        false => format!(
            " START {start} INCREMENT {increment} MINVALUE {min} MAXVALUE {max} CACHE {cache}{cycle}"
        ),
    }
}

struct Dump<'a> {
    schema: &'a Schema,
    statements: Vec<Definition>,
}

impl Dump<'_> {
    fn add(&mut self, object: &dyn Named, sql: String, creates: Vec<u32>, needs: Vec<u32>) {
        let (schema, name) =
            (self.schema.catalog.schemas[&object.schema()].clone(), object.name().to_owned());
        self.statements.push(Definition { schema, name, sql, creates, needs });
    }

    fn name(&self, object: &dyn Named) -> String {
        self.schema.qualified(object.schema(), object.name())
    }

    /// The number of a type, and of its array.
    fn with_array(&self, id: TypeId) -> Vec<u32> {
        [id].into_iter().chain(self.schema.catalog.type_def(id).array).map(|id| id.0).collect()
    }

    fn ty(&self, id: TypeId, modifier: &[i32]) -> String {
        let def = self.schema.catalog.type_def(id);
        let numbers = list(modifier.iter().map(i32::to_string));
        match (&def.kind, modifier) {
            (TypeKind::Array(element), _) => format!("{}[]", self.ty(*element, modifier)),
            _ if id.0 >= FIRST_USER_ID => self.name(def),
            // Unquoted, these are keywords that take other modifiers, or have a length of one.
            (_, [_, ..]) if id == TypeId::INTERVAL => format!("\"interval\"({numbers})"),
            (_, []) if matches!(id, TypeId::CHAR | TypeId::BIT) => format!("\"{}\"", def.name),
            (_, []) => def.name.clone(),
            _ => format!("{}({numbers})", def.name),
        }
    }

    fn type_def(&mut self, id: TypeId, def: &TypeDef) {
        let (catalog, name) = (&self.schema.catalog, self.name(def));
        let (sql, needs) = match &def.kind {
            TypeKind::Enum(labels) => {
                let labels = list(labels.iter().map(|label| literal(&label.name)));
                (format!("CREATE TYPE {name} AS ENUM ({labels})"), Vec::new())
            }
            TypeKind::Domain(domain) => {
                let text = |expr: &StoredExpr| {
                    expr.written.iter().map(|it| respelled_expr(catalog, it)).collect::<String>()
                };
                let mut sql =
                    format!("CREATE DOMAIN {name} AS {}", self.ty(domain.base, &domain.modifier));
                sql.extend(
                    domain.default.iter().map(|value| format!(" DEFAULT ({})", text(value))),
                );
                for (name, check) in &domain.constraints {
                    let rule = check
                        .as_ref()
                        .map_or("NOT NULL".into(), |it| format!("CHECK ({})", text(it)));
                    sql += &format!(" CONSTRAINT {} {rule}", quote_name(name));
                }
                let exprs = domain.constraints.iter().flat_map(|it| &it.1).chain(&domain.default);
                (sql, exprs.flat_map(|expr| numbers(&expr.uses)).chain([domain.base.0]).collect())
            }
            _ => return,
        };
        self.add(def, sql, self.with_array(id), needs);
    }

    /// What calls a function is added after its table, since the function may need that table.
    fn is_late(&self, expr: &StoredExpr) -> bool {
        expr.uses.functions.iter().any(|id| self.schema.catalog.function(*id).body.is_some())
    }

    /// The sequence of an identity column.
    fn identity(&self, id: RelationId, slot: usize) -> Option<(RelationId, &Relation)> {
        let catalog = &self.schema.catalog;
        let is_identity =
            matches!(catalog.relation(id).columns[slot].default, ColumnDefault::Identity { .. });
        catalog.relations.iter().find(|(_, it)| is_identity && it.owner == Some((id, slot)))
    }

    fn sequence(&self, id: RelationId) -> Option<Sequence> {
        self.schema.stored(id)?.sequence
    }

    fn column(&self, id: RelationId, slot: usize, column: &Column) -> String {
        let row = &self.schema.catalog.relation(id).columns;
        let mut text =
            format!("{} {}", quote_name(&column.name), self.ty(column.ty, &column.modifier));
        if column.not_null.as_ref().is_some_and(|it| it.valid) {
            text += " NOT NULL";
        }
        text + &match (&column.default, self.identity(id, slot)) {
            (ColumnDefault::Value(value), _) if !self.is_late(value) => {
                format!(" DEFAULT ({})", shown_expr(value, row))
            }
            (ColumnDefault::Generated(value), _) => {
                format!(" GENERATED ALWAYS AS ({}) STORED", shown_expr(value, row))
            }
            (ColumnDefault::Identity { always }, Some((id, sequence))) => {
                let (when, options) =
                    (if *always { "ALWAYS" } else { "BY DEFAULT" }, self.sequence(id).map(options));
                format!(
                    " GENERATED {when} AS IDENTITY (SEQUENCE NAME {}{})",
                    self.name(sequence),
                    options.unwrap_or_default()
                )
            }
            _ => String::new(),
        }
    }

    fn relation(&mut self, id: RelationId, relation: &Relation) {
        let (name, catalog) = (self.name(relation), &self.schema.catalog);
        let mut needs: Vec<_> = relation.live_columns().map(|(_, column)| column.ty.0).collect();
        let columns = relation
            .live_columns()
            .map(|(slot, it)| format!("\n    {}", self.column(id, slot, it)));
        let columns = columns.collect::<Vec<_>>().join(",");
        let sql = match (&relation.kind, self.sequence(id)) {
            _ if relation
                .owner
                .is_some_and(|(table, slot)| self.identity(table, slot).is_some()) =>
            {
                return;
            }
            (_, Some(sequence)) => format!(
                "CREATE SEQUENCE {name} AS {}{}",
                self.ty(sequence.ty, &[]),
                options(sequence)
            ),
            (RelationKind::View(plan) | RelationKind::MaterializedView(plan, _), _) => {
                let Some(written) = self.schema.stored(id).and_then(|it| it.definition.as_ref())
                else {
                    return;
                };
                let kind = if matches!(relation.kind, RelationKind::View(_)) {
                    "VIEW"
                } else {
                    "MATERIALIZED VIEW"
                };
                let names =
                    list(relation.live_columns().map(|(_, column)| quote_name(&column.name)));
                let query = respelled_query(catalog, written, plan).unwrap_or_default();
                needs.extend(numbers(&plan.uses));
                needs.extend(
                    plan.uses
                        .primary_keys
                        .iter()
                        .flat_map(|id| catalog.relation(*id).primary_key())
                        .map(|it| it.id),
                );
                with_path(
                    &written.search_path,
                    format!("CREATE {kind} {name} ({names}) AS\n{query}"),
                )
            }
            (RelationKind::Composite, _) => format!("CREATE TYPE {name} AS ({columns}\n)"),
            _ => format!("CREATE TABLE {name} ({columns}\n)"),
        };
        for (_, column) in relation.live_columns() {
            match &column.default {
                ColumnDefault::Value(value) if self.is_late(value) => {}
                ColumnDefault::Value(value) | ColumnDefault::Generated(value) => {
                    needs.extend(numbers(&value.uses))
                }
                _ => {}
            }
        }
        let creates =
            relation.row_type.into_iter().flat_map(|ty| self.with_array(ty)).chain([id.0]);
        self.add(relation, sql, creates.collect(), needs);
    }

    fn parts(&mut self, id: RelationId, relation: &Relation) {
        let (name, catalog) = (self.name(relation), &self.schema.catalog);
        let mut changes = Vec::new();
        for (_, column) in relation.live_columns() {
            let own = quote_name(&column.name);
            if let ColumnDefault::Value(value) = &column.default
                && self.is_late(value)
            {
                changes.push((
                    format!("ALTER {own} SET DEFAULT {}", shown_expr(value, &relation.columns)),
                    None,
                ));
            }
            let unchecked = column.not_null.iter().filter(|it| !it.valid);
            changes.extend(unchecked.map(|it| {
                (format!("ADD CONSTRAINT {} NOT NULL {own} NOT VALID", quote_name(&it.name)), None)
            }));
        }
        for (constraint, text) in table_constraints(self.schema, id) {
            let index = relation.indexes.iter().find(|it| it.name == constraint).map(|it| it.id);
            changes.push((format!("ADD CONSTRAINT {} {text}", quote_name(constraint)), index));
        }
        for (change, index) in changes {
            self.add(
                relation,
                format!("ALTER TABLE {name} {change}"),
                Vec::from_iter(index),
                vec![id.0],
            );
        }
        let indexes = relation.indexes.iter().filter(|index| index.constraint.is_none());
        for sql in indexes.filter_map(|index| index_definition(self.schema, index.id)) {
            self.add(relation, sql, Vec::new(), Vec::new());
        }
        if let Some((table, slot)) =
            relation.owner.filter(|(id, slot)| self.identity(*id, *slot).is_none())
        {
            let table = catalog.relation(table);
            let column = format!("{}.{}", self.name(table), quote_name(&table.columns[slot].name));
            self.add(
                relation,
                format!("ALTER SEQUENCE {name} OWNED BY {column}"),
                Vec::new(),
                Vec::new(),
            );
        }
    }

    fn function(&mut self, number: u32, function: &Function) {
        let Some(body) = &function.body else { return };
        let typed = |name: &str, ty| match name {
            "" => self.ty(ty, &[]),
            name => format!("{} {}", quote_name(name), self.ty(ty, &[])),
        };
        let is_output =
            |name: &str| !name.is_empty() && function.outputs.iter().any(|it| it.name == name);
        let first_default = function.params.len() - body.defaults.len();
        let inputs = function.params.iter().enumerate().map(|(at, param)| {
            let is_variadic = function.variadic && at + 1 == function.params.len();
            let mode = if is_variadic {
                "VARIADIC "
            } else if is_output(&param.name) {
                "INOUT "
            } else {
                ""
            };
            let default =
                at.checked_sub(first_default).map(|at| format!(" DEFAULT {}", body.defaults[at]));
            format!("{mode}{}{}", typed(&param.name, param.ty), default.unwrap_or_default())
        });
        let is_input =
            |name: &str| !name.is_empty() && function.params.iter().any(|it| it.name == name);
        let outputs = function.outputs.iter().filter(|it| !is_input(&it.name));
        let params =
            list(inputs.chain(outputs.map(|it| format!("OUT {}", typed(&it.name, it.ty)))));
        let (set, returns) =
            (if function.returns_set { "SETOF " } else { "" }, self.ty(function.returns, &[]));
        let mut sql = format!(
            "CREATE FUNCTION {}({params}) RETURNS {set}{returns} LANGUAGE sql",
            self.name(function)
        );
        sql += match (function.volatile, function.stable) {
            (true, _) => "",
            (_, true) => " STABLE",
            _ => " IMMUTABLE",
        };
        sql.extend(function.strict.then_some(" STRICT"));
        sql.extend(
            body.search_path.iter().map(|path| format!(" SET search_path = {}", path_list(path))),
        );
        sql += &format!("\nAS {}", literal(&body.text));
        let types =
            function.params.iter().map(|it| it.ty).chain(function.outputs.iter().map(|it| it.ty));
        let needs = types.chain([function.returns]).map(|id| id.0).chain(numbers(&function.uses));
        self.add(function, sql, vec![number], needs.collect());
    }
}

fn path_list(path: &[String]) -> String {
    if path.is_empty() { literal("") } else { list(path.iter().map(|name| literal(name))) }
}

/// A statement under the search path that it was written for.
fn with_path(path: &[String], sql: String) -> String {
    match path.iter().filter(|name| *name != "$user").eq(["public"]) {
        true => sql,
        false => format!("SET search_path = {};\n{sql};\nRESET search_path", path_list(path)),
    }
}
