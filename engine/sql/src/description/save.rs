//! Writes the records of the objects that a statement has changed.

use std::collections::BTreeSet;

use rowproof_analyzer::catalog::{
    Catalog, Column, ColumnDefault, ForeignKey, Function, Index, IndexConstraint, IndexKey,
    Relation, RelationKind, StoredExpr, TypeDef, TypeKind, Written,
};
use rowproof_analyzer::ids::{FIRST_USER_ID, FunctionId, RelationId, SchemaId, TypeId};
use rowproof_storage::Transaction;

use super::lines::Writer;
use super::{HEADER, Trees, VERSION};
use crate::error::Result;
use crate::schema::{Schema, Stored};

/// What was created, changed or dropped.
#[derive(Debug, Default)]
pub(crate) struct Changed {
    pub(crate) objects: BTreeSet<u32>,
    pub(crate) comments: Vec<(u32, u32)>,
}

pub(crate) fn save(
    txn: &mut Transaction,
    trees: Trees,
    schema: &Schema,
    changed: &Changed,
) -> Result<()> {
    let catalog = &schema.catalog;
    txn.put(trees.catalog, &HEADER, header(catalog).0.as_bytes())?;
    txn.put(trees.revisions, &HEADER, &schema.generation().to_be_bytes())?;
    for &number in &changed.objects {
        let (mut record, key) = (Record { catalog, out: Writer::default() }, number.to_be_bytes());
        let stored = schema.stored(RelationId(number));
        if let Some((relation, stored)) = catalog.relations.get(RelationId(number)).zip(stored) {
            record.relation(relation, stored);
        } else if let Some(def) = catalog.types.get(TypeId(number)) {
            record.type_def(def);
        } else if let Some(function) = catalog.functions.get(FunctionId(number)) {
            record.function(function);
        }
        match &*record.out.0 {
            "" => txn.delete(trees.catalog, &key)?,
            text => txn.put(trees.catalog, &key, text.as_bytes())?,
        }
        match stored {
            Some(stored) => txn.put(trees.revisions, &key, &stored.revision.to_be_bytes())?,
            None => txn.delete(trees.revisions, &key)?,
        }
    }
    for place in &changed.comments {
        let (key, mut out) =
            ([place.0.to_be_bytes(), place.1.to_be_bytes()].concat(), Writer::default());
        match schema.extras().comments.get(place) {
            Some(text) => {
                txn.put(trees.catalog, &key, out.line("comment").field("text", text).0.as_bytes())?
            }
            None => txn.delete(trees.catalog, &key)?,
        }
    }
    Ok(())
}

fn header(catalog: &Catalog) -> Writer {
    let mut out = Writer::default();
    out.line("database").field("version", VERSION).field("next_number", catalog.next_id());
    for (id, name) in catalog.schemas.iter().filter(|(id, _)| id.0 >= FIRST_USER_ID) {
        out.line("schema").field("number", id.0).field("name", name);
    }
    for (name, schema) in &catalog.extensions {
        out.line("extension").field("name", name).field("schema", schema.0);
    }
    out
}

struct Record<'a> {
    catalog: &'a Catalog,
    out: Writer,
}

impl Record<'_> {
    /// The number of a type of the database's own, and the name of any other.
    fn ty(&self, id: TypeId) -> String {
        let def = self.catalog.type_def(id);
        match def.schema {
            _ if id.0 >= FIRST_USER_ID && def.extension.is_none() => id.0.to_string(),
            SchemaId::INFORMATION => format!("information_schema.{}", def.name),
            _ => def.name.clone(),
        }
    }

    fn object(&mut self, kind: &str, schema: SchemaId, name: &str) -> &mut Writer {
        self.out.line(kind).field("schema", schema.0).field("name", name)
    }

    fn written(&mut self, written: &Written, columns: &[(String, usize)]) {
        let line = self.out.line("sql").field("text", &written.text).field("table", &written.table);
        line.each("path", &written.search_path);
        line.each("slot", columns.iter().map(|c| c.1)).each("column", columns.iter().map(|c| &c.0));
        for object in &written.objects {
            let line = self.out.line("was").field("number", object.id);
            line.field("schema", &object.schema).field("name", &object.name);
            line.each("part", object.parts.iter().map(|part| part.0));
            line.each("called", object.parts.iter().map(|part| &part.1));
        }
    }

    fn expr(&mut self, expr: &StoredExpr) {
        self.written(expr.written.as_ref().expect("a definition leaves its text"), &expr.columns);
    }

    fn relation(&mut self, relation: &Relation, stored: &Stored) {
        let kind = match relation.kind {
            RelationKind::View(_) => "view",
            RelationKind::MaterializedView(..) => "materialized_view",
            RelationKind::Sequence => "sequence",
            RelationKind::Composite => "fields",
            _ => "table",
        };
        let counts_in = stored.sequence.map(|sequence| self.ty(sequence.ty));
        let line = self.object(kind, relation.schema, &relation.name);
        line.each("row_type", relation.row_type.map(|id| id.0));
        line.each("clustered_by", stored.clustered_by).flag("unpopulated", stored.unpopulated);
        line.each("owner", relation.owner.map(|owner| owner.0.0));
        line.each("owner_slot", relation.owner.map(|owner| owner.1));
        if let Some(sequence) = stored.sequence {
            line.each("type", counts_in).field("counter", sequence.counter);
            line.field("start", sequence.start).field("increment", sequence.increment);
            line.field("min", sequence.min).field("max", sequence.max);
            line.field("cache", sequence.cache).flag("cycle", sequence.cycle);
        }
        if let Some(definition) = &stored.definition {
            self.written(definition, &[]);
        }
        relation.columns.iter().for_each(|column| self.column(column));
        for index in &relation.indexes {
            self.index(index, stored.index_trees.contains_key(&index.id));
        }
        for check in &relation.checks {
            let line = self.out.line("check").field("name", &check.name);
            line.flag("not_valid", !check.valid).flag("not_enforced", !check.enforced);
            self.expr(&check.condition);
        }
        relation.foreign_keys.iter().for_each(|key| self.foreign_key(key));
        if let Some(statistics) = &stored.statistics {
            let (line, columns) = (self.out.line("statistics"), &statistics.columns);
            line.field("rows", statistics.rows).each("slot", columns.keys());
            line.each("distinct", columns.values().map(|column| column.distinct));
            line.each("nulls", columns.values().map(|column| column.nulls));
        }
    }

    fn column(&mut self, column: &Column) {
        if column.dropped {
            self.out.line("dropped_column");
            return;
        }
        let (ty, not_null) = (self.ty(column.ty), column.not_null.as_ref());
        let line = self.out.line("column").field("name", &column.name).field("type", ty);
        line.each("modifier", &column.modifier).each("not_null", not_null.map(|rule| &rule.name));
        line.flag("not_valid", not_null.is_some_and(|rule| !rule.valid));
        let (value, expr) = match &column.default {
            ColumnDefault::None => return,
            ColumnDefault::Value(expr) => ("default", Some(expr)),
            ColumnDefault::Generated(expr) => ("generated", Some(expr)),
            ColumnDefault::Identity { always: true } => ("identity_always", None),
            ColumnDefault::Identity { always: false } => ("identity", None),
        };
        line.field("value", value);
        expr.into_iter().for_each(|expr| self.expr(expr));
    }

    fn index(&mut self, index: &Index, has_tree: bool) {
        let constraint = index.constraint.map(|constraint| match constraint {
            IndexConstraint::PrimaryKey => "primary_key",
            _ => "unique",
        });
        let mut form = index.form.split(',');
        let line = self.out.line("index").field("number", index.id).field("name", &index.name);
        line.each("method", form.next()).flag("tree", has_tree).each("constraint", constraint);
        line.flag("unique", index.unique).flag("nulls_not_distinct", index.nulls_not_distinct);
        line.flag("deferrable", index.deferrable).flag("deferred", index.initially_deferred);
        line.each("include", &index.included).each("label", &index.labels);
        line.flag("partial", index.predicate.is_some());
        index.predicate.iter().for_each(|predicate| self.expr(predicate));
        for (key, (descending, nulls_first)) in index.keys.iter().zip(&index.directions) {
            let line =
                self.out.line("key").each("class", form.next().filter(|name| !name.is_empty()));
            line.flag("descending", *descending).flag("nulls_first", *nulls_first);
            match key {
                IndexKey::Column(slot) => _ = line.field("slot", slot),
                IndexKey::Expression(expr) => self.expr(expr),
            }
        }
    }

    fn foreign_key(&mut self, key: &ForeignKey) {
        let [on_update, on_delete] = key.actions.map(|action| match action {
            "restrict" => "restrict",
            "cascade" => "cascade",
            "null" => "set_null",
            "default" => "set_default",
            _ => "no_action",
        });
        let line = self.out.line("foreign_key").field("name", &key.name).each("slot", &key.columns);
        line.field("parent", key.parent.0).each("parent_slot", &key.parent_columns);
        line.field("index", key.index).flag("match_full", key.match_full);
        line.field("on_update", on_update)
            .field("on_delete", on_delete)
            .each("clears", &key.cleared);
        line.flag("deferrable", key.deferrable).flag("deferred", key.initially_deferred);
        line.flag("not_valid", !key.valid).flag("not_enforced", !key.enforced);
    }

    fn type_def(&mut self, def: &TypeDef) {
        let (kind, of) = match &def.kind {
            _ if def.extension.is_some() => return,
            TypeKind::Enum(_) => ("enum", None),
            TypeKind::Array(element) => ("array", Some(self.ty(*element))),
            TypeKind::Domain(domain) => ("domain", Some(self.ty(domain.base))),
            TypeKind::Composite(relation) => ("composite", Some(relation.0.to_string())),
            _ => return,
        };
        let line = self.object(kind, def.schema, &def.name);
        line.each("of", of).each("array", def.array.map(|id| id.0));
        match &def.kind {
            TypeKind::Enum(labels) => {
                line.each("number", labels.iter().map(|label| label.id));
                line.each("label", labels.iter().map(|label| &label.name));
            }
            TypeKind::Domain(domain) => {
                line.each("modifier", &domain.modifier).flag("default", domain.default.is_some());
                domain.default.iter().for_each(|default| self.expr(default));
                for (name, check) in &domain.constraints {
                    self.out
                        .line(if check.is_some() { "check" } else { "not_null" })
                        .field("name", name);
                    check.iter().for_each(|check| self.expr(check));
                }
            }
            _ => {}
        }
    }

    fn function(&mut self, function: &Function) {
        let Some(body) = function.body.as_ref().filter(|_| function.extension.is_none()) else {
            return;
        };
        let (returns, uses) = (self.ty(function.returns), &function.uses);
        let line = self.object("function", function.schema, &function.name);
        line.field("returns", returns)
            .flag("set", function.returns_set)
            .flag("strict", function.strict);
        line.flag("volatile", function.volatile).flag("stable", function.stable);
        line.flag("variadic", function.variadic)
            .field("body", &body.text)
            .each("default", &body.defaults);
        line.flag("own_path", body.search_path.is_some())
            .each("path", body.search_path.iter().flatten());
        let own = |number: &u32| *number >= FIRST_USER_ID;
        line.each("reads", uses.relations.iter().map(|id| id.0).filter(own));
        let written = |id: &&FunctionId| self.catalog.function(**id).body.is_some();
        self.out.each("calls", uses.functions.iter().filter(written).map(|id| id.0));
        let inputs = function.params.iter().map(|param| ("parameter", &param.name, param.ty));
        let outputs = function.outputs.iter().map(|output| ("output", &output.name, output.ty));
        for (kind, name, ty) in inputs.chain(outputs) {
            let ty = self.ty(ty);
            self.out.line(kind).field("name", name).field("type", ty);
        }
    }
}
