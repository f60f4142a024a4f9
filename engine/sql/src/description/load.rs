//! Reads every record back into a catalog, and binds the SQL text in it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rowproof_analyzer::algebra::{NullRule, Summary, Uses};
use rowproof_analyzer::catalog::*;
use rowproof_analyzer::engine;
use rowproof_analyzer::ids::{FIRST_USER_ID, FunctionId, RelationId, SchemaId, TypeId};
use rowproof_storage::{Snapshot, Tree};
use rowproof_values::{Order, Type, key};

use super::lines::{self, Line, damaged, newer};
use super::{Trees, VERSION, index_tree, table_tree};
use crate::error::Result;
use crate::schema::{ColumnStatistics, Extras, Sequence, Statistics, Stored};

pub(crate) fn load(snapshot: &Snapshot, trees: Trees) -> Result<(Catalog, Extras)> {
    let (catalog, extras, views) = (engine::empty_catalog(), Extras::default(), Vec::new());
    let mut loader = Loader { snapshot, trees, catalog, extras, views };
    let mut records = snapshot.cursor(trees.catalog)?;
    while records.move_next()? {
        let lines = lines::parse(str::from_utf8(records.value()?).map_err(damaged)?)?;
        let numbers = records.key().as_chunks().0.iter().map(|bytes| u32::from_be_bytes(*bytes));
        let mut reader = Reader(&lines);
        loader.record(&numbers.collect::<Vec<_>>(), &mut reader)?;
        if let Some(line) = reader.0.first() {
            return Err(newer(format_args!("a \"{}\"", line.kind)));
        }
        lines.iter().try_for_each(Line::finish)?;
    }
    loader.bind()?;
    Ok((loader.catalog, loader.extras))
}

/// The lines of a record that are still to be read.
struct Reader<'a>(&'a [Line<'a>]);

impl<'a> Reader<'a> {
    fn take(&mut self, kinds: &[&str]) -> Option<&'a Line<'a>> {
        self.0.first().filter(|line| kinds.contains(&line.kind)).inspect(|_| self.0 = &self.0[1..])
    }

    fn written(&mut self) -> Result<(Written, Vec<(String, usize)>)> {
        let line = self.take(&["sql"]).ok_or_else(|| damaged("SQL text is missing"))?;
        let mut objects = Vec::new();
        while let Some(was) = self.take(&["was"]) {
            let parts = was.all("part")?.into_iter().zip(was.all("called")?).collect();
            let (id, schema, name) = (was.get("number")?, was.get("schema")?, was.get("name")?);
            objects.push(FormerName { id, schema, name, parts });
        }
        let (text, table, search_path) = (line.get("text")?, line.get("table")?, line.all("path")?);
        let columns = line.all("column")?.into_iter().zip(line.all("slot")?).collect();
        Ok((Written { text, table, search_path, objects }, columns))
    }

    fn expr(&mut self) -> Result<StoredExpr> {
        let (written, columns) = self.written()?;
        Ok(engine::read_expr(written, columns)?)
    }

    fn index(&mut self, line: &Line) -> Result<Index> {
        let mut index = Index {
            id: line.get("number")?,
            name: line.get("name")?,
            form: line.get("method")?,
            constraint: match line.maybe::<String>("constraint")?.as_deref() {
                None => None,
                Some("primary_key") => Some(IndexConstraint::PrimaryKey),
                Some("unique") => Some(IndexConstraint::Unique),
                Some(other) => return Err(newer(other)),
            },
            unique: line.flag("unique"),
            nulls_not_distinct: line.flag("nulls_not_distinct"),
            deferrable: line.flag("deferrable"),
            initially_deferred: line.flag("deferred"),
            included: line.all("include")?,
            labels: line.all("label")?,
            predicate: line.flag("partial").then(|| self.expr()).transpose()?,
            valid: true,
            ..Index::default()
        };
        while let Some(key) = self.take(&["key"]) {
            index.form =
                format!("{},{}", index.form, key.maybe::<String>("class")?.unwrap_or_default());
            index.directions.push((key.flag("descending"), key.flag("nulls_first")));
            index.keys.push(match key.maybe("slot")? {
                Some(slot) => IndexKey::Column(slot),
                None => IndexKey::Expression(self.expr()?),
            });
        }
        Ok(index)
    }
}

fn foreign_key(line: &Line) -> Result<ForeignKey> {
    let action = |field| match &*line.get::<String>(field)? {
        "no_action" => Ok("no"),
        "restrict" => Ok("restrict"),
        "cascade" => Ok("cascade"),
        "set_null" => Ok("null"),
        "set_default" => Ok("default"),
        other => Err(newer(other)),
    };
    Ok(ForeignKey {
        name: line.get("name")?,
        columns: line.all("slot")?,
        parent: RelationId(line.get("parent")?),
        parent_columns: line.all("parent_slot")?,
        index: line.get("index")?,
        match_full: line.flag("match_full"),
        actions: [action("on_update")?, action("on_delete")?],
        cleared: line.all("clears")?,
        deferrable: line.flag("deferrable"),
        initially_deferred: line.flag("deferred"),
        valid: !line.flag("not_valid"),
        enforced: !line.flag("not_enforced"),
        temporal: false,
        bypassed: false,
        part_of: None,
    })
}

fn statistics(line: &Line) -> Result<Arc<Statistics>> {
    let counts = line.all("distinct")?.into_iter().zip(line.all("nulls")?);
    let columns = counts.map(|(distinct, nulls)| ColumnStatistics { distinct, nulls });
    let columns = line.all("slot")?.into_iter().zip(columns).collect();
    Ok(Arc::new(Statistics { rows: line.get("rows")?, columns }))
}

struct Loader<'a> {
    snapshot: &'a Snapshot,
    trees: Trees,
    catalog: Catalog,
    extras: Extras,
    /// Those still to be bound, each with its statement and whether it is materialized.
    views: Vec<(RelationId, Arc<Written>, bool)>,
}

impl Loader<'_> {
    fn record(&mut self, key: &[u32], reader: &mut Reader) -> Result<()> {
        let first = &reader.0[0];
        reader.take(&[first.kind]);
        match (first.kind, key) {
            ("database", [0]) => self.header(first, reader),
            ("table" | "view" | "materialized_view" | "sequence" | "fields", [number]) => {
                self.relation(RelationId(*number), first, reader)
            }
            ("enum" | "array" | "domain" | "composite", [number]) => {
                self.type_def(TypeId(*number), first, reader)
            }
            ("function", [number]) => self.function(FunctionId(*number), first, reader),
            ("comment", [number, column]) => {
                self.extras
                    .comments
                    .insert((*number, *column), first.get::<String>("text")?.into());
                Ok(())
            }
            (kind, _) => Err(newer(format_args!("a \"{kind}\""))),
        }
    }

    fn header(&mut self, line: &Line, reader: &mut Reader) -> Result<()> {
        let version: u32 = line.get("version")?;
        if version != VERSION {
            return Err(newer(format_args!("a catalog of version {version}")));
        }
        self.catalog.skip_ids(line.get("next_number")?);
        self.catalog.schemas.retain(|id, _| id.0 < FIRST_USER_ID);
        while let Some(schema) = reader.take(&["schema"]) {
            self.catalog.schemas.insert(SchemaId(schema.get("number")?), schema.get("name")?);
        }
        while let Some(line) = reader.take(&["extension"]) {
            let name: String = line.get("name")?;
            if !engine::install_extension(&mut self.catalog, &name, SchemaId(line.get("schema")?)) {
                return Err(newer(format_args!("the extension {name}")));
            }
        }
        Ok(())
    }

    fn ty(&self, line: &Line, field: &str) -> Result<TypeId> {
        let (name, builtins) = (line.get::<String>(field)?, self.catalog.builtins);
        let built_in = || match name.strip_prefix("information_schema.") {
            Some(name) => builtins.find_type(SchemaId::INFORMATION, name),
            None => builtins.find_type(SchemaId::SYSTEM, &name),
        };
        let brought =
            || Some(self.catalog.types.named(&name).find(|def| def.1.extension.is_some())?.0);
        let found = name.parse().ok().map(TypeId).or_else(built_in).or_else(brought);
        found.ok_or_else(|| newer(format_args!("the type {name}")))
    }

    fn tree(&self, name: String) -> Result<Tree> {
        self.snapshot.tree(&name).ok_or_else(|| damaged(format_args!("the tree {name} is missing")))
    }

    fn relation(&mut self, id: RelationId, line: &Line, reader: &mut Reader) -> Result<()> {
        let kind = match line.kind {
            "table" => RelationKind::Table,
            "sequence" => RelationKind::Sequence,
            "fields" => RelationKind::Composite,
            _ => RelationKind::SystemView,
        };
        let mut relation = Relation::new(SchemaId(line.get("schema")?), line.get("name")?, kind);
        relation.row_type = line.maybe("row_type")?.map(TypeId);
        relation.owner = line.maybe("owner")?.map(RelationId).zip(line.maybe("owner_slot")?);
        let mut stored = self.stored(id, line)?;
        if line.kind.ends_with("view") {
            let written = Arc::new(reader.written()?.0);
            self.views.push((id, written.clone(), stored.tree.is_some()));
            stored.definition = Some(written);
        }
        while let Some(column) = reader.take(&["column", "dropped_column"]) {
            relation.columns.push(self.column(column, reader)?);
        }
        while let Some(line) = reader.take(&["index"]) {
            let index = reader.index(line)?;
            if line.flag("tree") {
                stored.index_trees.insert(index.id, self.tree(index_tree(index.id))?);
            }
            relation.indexes.push(index);
        }
        while let Some(check) = reader.take(&["check"]) {
            let (name, condition) = (check.get("name")?, reader.expr()?);
            let (valid, enforced) = (!check.flag("not_valid"), !check.flag("not_enforced"));
            relation.checks.push(Check {
                name,
                condition,
                valid,
                enforced,
                no_inherit: false,
                local: true,
            });
        }
        while let Some(key) = reader.take(&["foreign_key"]) {
            relation.foreign_keys.push(foreign_key(key)?);
        }
        stored.statistics = reader.take(&["statistics"]).map(statistics).transpose()?;
        self.catalog.relations.insert(id, relation);
        self.extras.relations.insert(id, Arc::new(stored));
        Ok(())
    }

    fn stored(&self, id: RelationId, line: &Line) -> Result<Stored> {
        let revision = self.snapshot.get(self.trees.revisions, &id.0.to_be_bytes())?;
        let revision = revision.and_then(|bytes| (*bytes).try_into().ok());
        let mut stored = Stored {
            revision: u64::from_be_bytes(revision.ok_or_else(|| damaged("a revision is missing"))?),
            clustered_by: line.maybe("clustered_by")?,
            unpopulated: line.flag("unpopulated"),
            ..Stored::default()
        };
        if line.kind == "sequence" {
            stored.sequence = Some(Sequence {
                counter: line.get("counter")?,
                ty: self.ty(line, "type")?,
                start: line.get("start")?,
                increment: line.get("increment")?,
                min: line.get("min")?,
                max: line.get("max")?,
                cache: line.get("cache")?,
                cycle: line.flag("cycle"),
            });
        } else if matches!(line.kind, "table" | "materialized_view") {
            let mut rows =
                self.snapshot.cursor(*stored.tree.insert(self.tree(table_tree(id.0))?))?;
            if stored.clustered_by.is_none() && rows.move_prev()? {
                let ty = Type::named("int8").expect("int8 is built in");
                let last = key::decode(&mut rows.key(), &ty, Order::ASCENDING)?.as_int()?;
                stored.last_row.store(last, Relaxed);
            }
        }
        Ok(stored)
    }

    fn column(&self, line: &Line, reader: &mut Reader) -> Result<Column> {
        if line.kind == "dropped_column" {
            return Ok(Column { dropped: true, ..Column::new(String::new(), TypeId::UNKNOWN) });
        }
        let valid = !line.flag("not_valid");
        Ok(Column {
            modifier: line.all("modifier")?,
            not_null: line.maybe("not_null")?.map(|name| NotNull { valid, ..NotNull::new(name) }),
            default: match line.maybe::<String>("value")?.as_deref() {
                None => ColumnDefault::None,
                Some("default") => ColumnDefault::Value(reader.expr()?),
                Some("generated") => ColumnDefault::Generated(reader.expr()?),
                Some("identity") => ColumnDefault::Identity { always: false },
                Some("identity_always") => ColumnDefault::Identity { always: true },
                Some(other) => return Err(newer(other)),
            },
            ..Column::new(line.get("name")?, self.ty(line, "type")?)
        })
    }

    fn type_def(&mut self, id: TypeId, line: &Line, reader: &mut Reader) -> Result<()> {
        let (kind, category) = match line.kind {
            "enum" => {
                let labels = line.all("number")?.into_iter().zip(line.all("label")?);
                (TypeKind::Enum(labels.map(|(id, name)| Label { id, name }).collect()), 'E')
            }
            "array" => (TypeKind::Array(self.ty(line, "of")?), 'A'),
            "composite" => (TypeKind::Composite(RelationId(line.get("of")?)), 'C'),
            _ => {
                let (base, modifier) = (self.ty(line, "of")?, line.all("modifier")?);
                let default = line.flag("default").then(|| reader.expr()).transpose()?;
                let mut constraints = Vec::new();
                while let Some(rule) = reader.take(&["check", "not_null"]) {
                    let check = (rule.kind == "check").then(|| reader.expr()).transpose()?;
                    constraints.push((rule.get("name")?, check));
                }
                let not_null = constraints.iter().any(|(_, check)| check.is_none());
                // A base type is older than its domain, so it has been read.
                let def = self.catalog.has_type(base).then(|| self.catalog.type_def(base));
                let category = def.ok_or_else(|| damaged("a domain's type is missing"))?.category;
                let domain =
                    Domain { base, modifier, not_null, default, collation: None, constraints };
                (TypeKind::Domain(domain), category)
            }
        };
        let (schema, name) = (SchemaId(line.get("schema")?), line.get("name")?);
        let array = line.maybe("array")?.map(TypeId);
        let def =
            TypeDef { schema, name, kind, category, preferred: false, array, extension: None };
        self.catalog.types.insert(id, def);
        Ok(())
    }

    fn function(&mut self, id: FunctionId, line: &Line, reader: &mut Reader) -> Result<()> {
        let (mut params, mut outputs) = (Vec::new(), Vec::new());
        while let Some(param) = reader.take(&["parameter", "output"]) {
            let (name, ty) = (param.get("name")?, self.ty(param, "type")?);
            match param.kind {
                "parameter" => params.push(Parameter { name, ty }),
                _ => outputs.push(OutputParameter { name, ty, never_null: false }),
            }
        }
        let body = Body {
            trigger: None,
            language: "sql".to_owned(),
            text: line.get("body")?,
            defaults: line.all("default")?,
            call_params: Vec::new(),
            search_path: Some(line.all("path")?).filter(|_| line.flag("own_path")),
        };
        let function = Function {
            schema: SchemaId(line.get("schema")?),
            name: line.get("name")?,
            kind: FunctionKind::Plain,
            params,
            defaults: body.defaults.len(),
            variadic: line.flag("variadic"),
            returns: self.ty(line, "returns")?,
            returns_set: line.flag("set"),
            outputs,
            strict: line.flag("strict"),
            volatile: line.flag("volatile"),
            stable: line.flag("stable"),
            nulls: NullRule::Unknown,
            body: Some(Arc::new(body)),
            uses: Uses {
                relations: line.all("reads")?.into_iter().map(RelationId).collect(),
                functions: line.all("calls")?.into_iter().map(FunctionId).collect(),
                ..Uses::default()
            },
            extension: None,
        };
        self.catalog.functions.insert(id, function);
        Ok(())
    }

    /// Binding reads only names and types, so it can take the objects in any order.
    fn bind(&mut self) -> Result<()> {
        let catalog = &mut self.catalog;
        let unbound = |name: &str, error: rowproof_analyzer::Diagnostic| {
            damaged(format_args!("the definition of \"{name}\" does not bind: {}", error.message))
        };
        for id in catalog.types.iter().map(|(id, _)| id).collect::<Vec<_>>() {
            engine::bind_domain(catalog, id, "").map_err(|e| unbound(&catalog.type_name(id), e))?;
        }
        for id in self.extras.relations.keys() {
            let bound = engine::bind_relation(catalog, *id, "");
            bound.map_err(|error| unbound(&catalog.relation(*id).name, error))?;
        }
        for (id, written, materialized) in &self.views {
            let plan = engine::bind_view(catalog, written);
            let plan = Arc::new(plan.map_err(|error| unbound(&catalog.relation(*id).name, error))?);
            catalog.relations.get_mut(*id).expect("it was just read").kind = match materialized {
                true => RelationKind::MaterializedView(plan, Summary::default()),
                false => RelationKind::View(plan),
            };
        }
        Ok(())
    }
}
