//! A relation and its parts as objects.

use super::mysql;
use super::objects::{Aspect, Kind, Name, Object, body, sized_type, type_name};
use super::phrase::{self, UNKNOWN, either, list};
use crate::Dialect;
use crate::algebra::{Expr, ExprKind};
use crate::analysis::public_type;
use crate::catalog::{
    Catalog, Check, Column, ColumnDefault, ForeignKey, Index, IndexConstraint, IndexKey, Relation,
    RelationKind, Rule, StoredExpr, Timing, Trigger, TypeKind,
};
use crate::explain::canonical;
use crate::ids::{CollationId, RelationId, Slot};

pub(super) fn relation_name(catalog: &Catalog, id: RelationId) -> Name {
    let relation = catalog.relation(id);
    Name::of(catalog, Kind::Relation, relation.schema, &relation.name)
}

pub(super) fn describe(catalog: &Catalog, relation: &Relation, objects: &mut Vec<Object>) {
    let name = Name::of(catalog, Kind::Relation, relation.schema, &relation.name);
    let table = Table { catalog, relation, name };
    objects.push(table.heading());
    if matches!(relation.kind, RelationKind::Sequence) {
        return;
    }
    let is_listed =
        |(slot, column): &(Slot, &Column)| !column.hidden || relation.rowid != Some(*slot);
    objects.extend(relation.live_columns().filter(is_listed).map(|(_, it)| table.column(it)));
    let columns = relation.live_columns().map(|(_, column)| column.name.clone()).collect();
    objects.push(Object { columns, ..table.part(Kind::Order, "", table.noun(), []) });
    objects.extend(relation.indexes.iter().map(|index| table.index(index)));
    // A partition's copy of a foreign key follows its table's, under a name of the server's choice.
    let keys = relation.foreign_keys.iter().filter(|key| key.part_of.is_none());
    objects.extend(keys.map(|key| table.foreign_key(key)));
    let checks = relation
        .checks
        .iter()
        .filter(|it| !table.is_mysql() || !mysql::is_json_check(catalog, relation, it));
    objects.extend(checks.map(|check| table.check(check)));
    objects.extend(relation.triggers.iter().map(|trigger| table.trigger(trigger)));
    objects.extend(relation.rules.iter().map(|rule| table.rule(rule)));
}

pub(super) fn default(catalog: &Catalog, row: &[Column], value: Option<&StoredExpr>) -> String {
    let is_null = |value: &StoredExpr| {
        value.bound.as_ref().is_some_and(|bound| bound.without_casts().kind == ExprKind::Null)
    };
    let Some(value) = value.filter(|value| !is_null(value)) else { return "has no default".into() };
    let is_sequence =
        |id: &&RelationId| matches!(catalog.relation(**id).kind, RelationKind::Sequence);
    let sequences = value.uses.relations.iter().filter(is_sequence);
    let sequences = list(sequences.map(|id| relation_name(catalog, *id).to_string()));
    let source = if sequences.is_empty() { sequences } else { format!(" from {sequences}") };
    format!("has the default {}{source}", phrase::value(catalog, row, value))
}

/// PostgreSQL's own collations are all deterministic, and our catalog does not tell them apart.
pub(super) fn collation(catalog: &Catalog, id: Option<CollationId>) -> String {
    match id.and_then(|id| catalog.collations.get(id)) {
        Some(collation) => format!("has the collation {}", collation.name),
        None => "has a default collation".to_owned(),
    }
}

fn lower(value: impl std::fmt::Debug) -> String {
    format!("{value:?}").to_lowercase()
}

fn action(word: &str) -> &'static str {
    match word {
        "cascade" => "CASCADE",
        "null" => "SET NULL",
        "default" => "SET DEFAULT",
        "restrict" => "RESTRICT",
        _ => "NO ACTION",
    }
}

fn timing(deferrable: bool, deferred: bool) -> String {
    match (deferrable, deferred) {
        (_, true) => "is DEFERRABLE INITIALLY DEFERRED",
        (true, _) => "is DEFERRABLE",
        _ => "is not deferrable",
    }
    .to_owned()
}

struct Table<'a> {
    catalog: &'a Catalog,
    relation: &'a Relation,
    name: Name,
}

impl Table<'_> {
    fn is_postgres(&self) -> bool {
        self.catalog.builtins.dialect() == Dialect::Postgres
    }

    fn is_mysql(&self) -> bool {
        self.catalog.builtins.dialect() == Dialect::Mysql
    }

    fn is_partition(&self) -> bool {
        self.relation.parents.iter().any(|id| self.catalog.relation(*id).is_partitioned())
    }

    fn noun(&self) -> &'static str {
        match self.relation.kind {
            RelationKind::Table => "table",
            RelationKind::Partitioned => "partitioned table",
            RelationKind::Foreign => "foreign table",
            RelationKind::View(_) | RelationKind::SystemView => "view",
            RelationKind::MaterializedView(..) => "materialized view",
            RelationKind::Sequence => "sequence",
            RelationKind::Composite => "composite type",
        }
    }

    fn names(&self, slots: impl IntoIterator<Item = Slot>) -> Vec<String> {
        slots.into_iter().map(|slot| self.relation.columns[slot].name.clone()).collect()
    }

    fn part(
        &self,
        kind: Kind,
        part: &str,
        noun: &'static str,
        slots: impl IntoIterator<Item = Slot>,
    ) -> Object {
        let name = Name { kind, part: part.to_owned(), ..self.name.clone() };
        let columns = self.names(slots);
        let detail =
            if columns.is_empty() { String::new() } else { format!(" ({})", list(&columns)) };
        Object { columns, detail, ..Object::new(name, noun) }
    }

    fn expression(&self, expr: &StoredExpr) -> String {
        phrase::expression(self.catalog, &self.relation.columns, expr)
    }

    fn heading(&self) -> Object {
        let (catalog, relation) = (self.catalog, self.relation);
        let parents =
            list(relation.parents.iter().map(|id| relation_name(catalog, *id).to_string()));
        let kinship = match (parents.is_empty(), self.is_partition()) {
            (true, _) => "has no parent table".to_owned(),
            (_, true) => format!("is a partition of {parents}"),
            _ => format!("inherits from {parents}"),
        };
        let query = match &relation.kind {
            RelationKind::View(plan) | RelationKind::MaterializedView(plan, _) => {
                canonical::query(catalog, plan)
            }
            _ => UNKNOWN.to_owned(),
        };
        let key = list(self.names(relation.partition_key.iter().copied()));
        let engine = relation.engine.as_deref().unwrap_or(if self.is_mysql() {
            "innodb"
        } else {
            "default"
        });
        let object = Object {
            detail: if parents.is_empty() { String::new() } else { format!(", which {kinship},") },
            uncertain: relation.uncertain,
            incidental: relation.owner.is_some(),
            ..Object::new(self.name.clone(), self.noun())
        };
        object
            .say(Aspect::Definition, kinship)
            .say(Aspect::Definition, format!("is partitioned by ({key})"))
            .flag(Aspect::Other, relation.row_security, "has row security", "has no row security")
            .flag(Aspect::Other, relation.strict, "is STRICT", "is not STRICT")
            .say(Aspect::Other, format!("uses the {engine} engine"))
            .say(Aspect::Text, query)
    }

    fn column(&self, column: &Column) -> Object {
        let (catalog, row) = (self.catalog, &self.relation.columns[..]);
        let name = Name { kind: Kind::Column, part: column.name.clone(), ..self.name.clone() };
        let is_composite = matches!(self.relation.kind, RelationKind::Composite);
        let object = Object {
            columns: vec![column.name.clone()],
            modifier: column.modifier.clone(),
            uncertain: column.uncertain,
            ..Object::new(name, if is_composite { "field" } else { "column" })
        };
        let value = match &column.default {
            ColumnDefault::Value(value) => {
                let members = mysql::members(catalog, column, value).filter(|_| self.is_mysql());
                members.unwrap_or_else(|| default(catalog, row, Some(value)))
            }
            ColumnDefault::Generated(value) => {
                format!("is generated as {}", phrase::value(catalog, row, value))
            }
            // Partitions have their table's identity since PostgreSQL 17.
            ColumnDefault::Identity { always } if !self.is_partition() => {
                either(*always, "is GENERATED ALWAYS AS IDENTITY", "is numbered by default")
            }
            _ => default(catalog, row, None),
        };
        if !self.relation.is_table() && self.is_mysql() {
            return object;
        }
        // The rest of a view's columns follows from its query.
        if !self.relation.is_table() && !is_composite {
            let ty = format!("has type {}", type_name(catalog, column.ty));
            return object.say(Aspect::Type, ty).say(Aspect::Value, value);
        }
        let nulls = match &column.not_null {
            None => "allows NULL",
            Some(constraint) if constraint.valid => "is NOT NULL",
            Some(_) => "is NOT NULL NOT VALID",
        };
        let collation = match self.is_mysql() {
            true => mysql::collation(catalog, self.relation, column),
            false => collation(catalog, self.own_collation(column)),
        };
        let stamped = ("is stamped on update", "is not stamped on update");
        object
            .say(Aspect::Type, format!("has type {}", self.column_type(column)))
            .say(Aspect::Nulls, nulls.to_owned())
            .say(Aspect::Value, value)
            .say(Aspect::Other, collation)
            .say(Aspect::Other, format!("resolves a NULL by {}", resolution(column.on_null)))
            .flag(Aspect::Other, column.hidden, "is hidden", "is visible")
            .flag(Aspect::Other, column.stamped_on_update, stamped.0, stamped.1)
    }

    /// The server does not say whether a column has its domain's collation by choice.
    fn own_collation(&self, column: &Column) -> Option<CollationId> {
        match &self.catalog.type_def(column.ty).kind {
            TypeKind::Domain(domain) => column.collation.or(domain.collation),
            _ => column.collation,
        }
    }

    fn column_type(&self, column: &Column) -> String {
        match self.catalog.builtins.dialect() {
            Dialect::Mysql => mysql::column_type(self.catalog, self.relation, column),
            // A length means nothing there, but a declared type such as BOOLEAN picks the Rust type.
            Dialect::Sqlite => {
                let ty = public_type(self.catalog, column.ty);
                ty.declared.unwrap_or(ty.name.to_uppercase())
            }
            Dialect::Postgres => sized_type(self.catalog, column.ty, &column.modifier),
        }
    }

    /// The server leaves out a COLLATE that only repeats the column's own.
    fn key(&self, expr: &StoredExpr) -> String {
        if let Some(Expr { kind: ExprKind::Collate(id), args, .. }) = expr.bound.as_deref()
            && let Some(column) = args[0].column().map(|id| &self.relation.columns[id.0])
            && self.own_collation(column) == Some(*id)
        {
            return column.name.clone();
        }
        self.expression(expr)
    }

    fn index(&self, index: &Index) -> Object {
        let noun = match index.constraint {
            Some(IndexConstraint::PrimaryKey) => "primary key",
            Some(IndexConstraint::Exclusion) => "exclusion constraint",
            Some(IndexConstraint::Unique) if self.is_postgres() => "unique constraint",
            _ if index.unique => "unique index",
            _ => "index",
        };
        let read = |expr: &StoredExpr| expr.columns.iter().map(|it| it.1).collect::<Vec<_>>();
        let slots = index.keys.iter().flat_map(|key| match key {
            IndexKey::Column(slot) => vec![*slot],
            IndexKey::Expression(expr) => read(expr),
        });
        let keys = index.keys.iter().enumerate().map(|(at, key)| {
            let key = match key {
                IndexKey::Column(slot) => self.relation.columns[*slot].name.clone(),
                IndexKey::Expression(expr) => self.key(expr),
            };
            let prefix = index.prefixes.get(at).copied().flatten().map(|it| format!("({it})"));
            let collation = index.collations.get(at).copied().flatten();
            let collation = collation.filter(|_| index.unique && !self.is_mysql());
            let collation = collation.and_then(|id| self.catalog.collations.get(id));
            let collation = collation.map(|it| format!(" COLLATE {}", it.name));
            key + &prefix.unwrap_or_default() + &collation.unwrap_or_default()
        });
        let rows = match &index.predicate {
            Some(predicate) => format!("covers the rows where {}", self.expression(predicate)),
            None => "covers all rows".to_owned(),
        };
        let object = self.part(Kind::Index, &index.name, noun, slots);
        let nulls = ("takes NULLs for equal", "takes NULLs for distinct");
        let columns = format!("reads ({})", list(&object.columns));
        // Whether an index covers all partitions depends on those that a program has added.
        let is_valid = index.valid || !index.unique && self.relation.is_partitioned();
        let method = index.form.split(',').next().unwrap_or_default();
        let incidental = self.is_mysql() && mysql::serves_foreign_key(self.relation, index);
        Object { uncertain: index.uncertain, incidental, ..object }
            .say(Aspect::Definition, format!("is on ({})", list(keys)))
            .say(Aspect::Definition, columns)
            .say(Aspect::Definition, rows)
            .flag(Aspect::Definition, index.nulls_not_distinct, nulls.0, nulls.1)
            .say(Aspect::Force, timing(index.deferrable, index.initially_deferred))
            .flag(Aspect::Force, is_valid, "is valid", "is invalid")
            .say(Aspect::Other, format!("uses the method {method}"))
            .say(Aspect::Other, format!("resolves a conflict by {}", resolution(index.on_conflict)))
    }

    fn validity(&self, enforced: bool, valid: bool) -> String {
        match enforced {
            true => either(valid, "is valid", "is NOT VALID"),
            // One of MySQL and MariaDB keeps it, and the other does not.
            false if self.is_mysql() => format!("is {UNKNOWN}"),
            false => "is NOT ENFORCED".to_owned(),
        }
    }

    fn foreign_key(&self, key: &ForeignKey) -> Object {
        let object = self.part(Kind::ForeignKey, &key.name, "foreign key", key.columns.clone());
        let parent = self.catalog.relation(key.parent);
        let theirs =
            list(key.parent_columns.iter().map(|slot| parent.columns[*slot].name.as_str()));
        let (ours, parent) = (list(&object.columns), relation_name(self.catalog, key.parent));
        let [on_update, on_delete] = key.actions.map(|word| match action(word) {
            "RESTRICT" if self.is_mysql() => "NO ACTION",
            action => action,
        });
        let validity = match key.bypassed && key.enforced {
            true => BYPASSED.to_owned(),
            false => self.validity(key.enforced, key.valid),
        };
        Object { incidental: self.is_mysql() && !key.enforced, ..object }
            .say(Aspect::Definition, format!("leads from ({ours}) to {parent} ({theirs})"))
            .flag(Aspect::Definition, key.match_full, "is MATCH FULL", "is MATCH SIMPLE")
            .flag(Aspect::Definition, key.temporal, "is a PERIOD key", "is no PERIOD key")
            .say(Aspect::Other, format!("is ON UPDATE {on_update}"))
            .say(Aspect::Other, format!("is ON DELETE {on_delete}"))
            .say(Aspect::Force, timing(key.deferrable, key.initially_deferred))
            .say(Aspect::Force, validity)
    }

    fn check(&self, check: &Check) -> Object {
        let mut slots: Vec<_> = check.condition.columns.iter().map(|(_, slot)| *slot).collect();
        slots.sort_by_key(|slot| &self.relation.columns[*slot].name);
        let object = self.part(Kind::Check, &check.name, "check", slots);
        let columns = format!("reads ({})", list(&object.columns));
        Object { incidental: self.is_mysql() && !check.enforced, ..object }
            .say(Aspect::Definition, format!("requires {}", self.expression(&check.condition)))
            .say(Aspect::Definition, columns)
            .say(Aspect::Force, self.validity(check.enforced, check.valid))
            .flag(Aspect::Force, check.no_inherit, "is NO INHERIT", "is inherited")
    }

    fn trigger(&self, trigger: &Trigger) -> Object {
        let mut events: Vec<_> = trigger.events.iter().map(lower).collect();
        events.sort();
        let when = match trigger.timing {
            Timing::InsteadOf => "instead of".to_owned(),
            timing => lower(timing),
        };
        let each = if trigger.for_each_row { "row" } else { "statement" };
        let mut columns = self.names(trigger.columns.iter().copied());
        columns.sort();
        columns.dedup();
        let function = self.catalog.function(trigger.function);
        // Elsewhere the body is the trigger's own, and has no name.
        let (calls, text) = match self.is_postgres() {
            true => (function.name.as_str(), String::new()),
            false => ("", body(self.catalog, function)),
        };
        self.part(Kind::Trigger, &trigger.name, "trigger", [])
            .say(
                Aspect::Definition,
                format!("fires {when} {} for each {each}", events.join(" or ")),
            )
            .say(Aspect::Definition, format!("watches the columns ({})", list(columns)))
            .say(Aspect::Definition, format!("calls {calls}"))
            .say(Aspect::Text, text)
            .flag(Aspect::Force, trigger.enabled, "is enabled", "is disabled")
    }

    fn rule(&self, rule: &Rule) -> Object {
        let how = if rule.instead { "instead of" } else { "beside" };
        let object = self.part(Kind::Rule, &rule.name, "rule", []);
        object.say(Aspect::Definition, format!("acts {how} each {}", lower(rule.event)))
    }
}

/// What is said of a foreign key that rows can be, or may have been, written past.
pub(super) const BYPASSED: &str = "can be written past, by a trigger or for lack of its own";

fn resolution(how: Option<impl std::fmt::Debug>) -> String {
    how.map_or("ABORT".to_owned(), |how| format!("{how:?}").to_uppercase())
}
