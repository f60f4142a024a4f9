//! The objects of `pg_catalog` and `information_schema`.
//!
//! A type's id is its OID. Any other object's id is the position of its row.

use std::fmt;
use std::sync::{LazyLock, OnceLock};

use super::extensions;
use super::rows::{self, INFORMATION, Scope};
use super::table::{Table, fields, name};
use crate::catalog::{Builtins, Cast, Function, Operator, Relation, TypeDef};
use crate::ids::{FunctionId, OperatorId, RelationId, SchemaId, TypeId};
use crate::settings::Dialect;

pub(super) static SYSTEM: LazyLock<System> = LazyLock::new(System::load);

pub(crate) fn tables() -> &'static dyn Builtins {
    &*SYSTEM
}

/// A table, and the object of each row that has been asked for.
pub(super) struct Objects<T> {
    pub(super) table: Table,
    parsed: Vec<OnceLock<Box<T>>>,
    parse: fn(&str, &dyn Scope) -> T,
}

impl<T> Objects<T> {
    fn new(text: &'static str, parse: fn(&str, &dyn Scope) -> T) -> Self {
        let table = Table::new(text);
        let parsed = table.rows.iter().map(|_| OnceLock::new()).collect();
        Objects { table, parsed, parse }
    }

    fn get(&self, position: usize, scope: &System) -> &T {
        self.parsed[position]
            .get_or_init(|| Box::new((self.parse)(self.table.rows[position], scope)))
    }

    /// The position of a type's or a relation's row.
    fn find(&self, schema: SchemaId, name: &str) -> Option<usize> {
        match schema {
            // A quoted name could otherwise pass for a qualified one, or for several fields.
            _ if name.contains('.') || name.contains('\t') => None,
            SchemaId::SYSTEM => self.table.position(name),
            SchemaId::INFORMATION => self.table.position(&format!("{INFORMATION}{name}")),
            _ => None,
        }
    }

    fn names(&self) -> Vec<&'static str> {
        let mut names: Vec<_> = self.table.rows.iter().map(|row| name(row)).collect();
        names.retain(|name| !name.starts_with(INFORMATION));
        names.dedup();
        names
    }
}

pub(super) struct System {
    pub(super) types: Objects<TypeDef>,
    pub(super) relations: Objects<Relation>,
    pub(super) functions: Objects<Function>,
    pub(super) operators: Objects<Operator>,
    casts: Table,
    /// By the position of a type's row.
    pub(super) type_ids: Vec<TypeId>,
    /// By the position of the source type's row: each target's OID, and the cast to it.
    casts_from: Vec<OnceLock<Vec<(u32, Cast)>>>,
    /// By OID.
    type_positions: Vec<Option<u16>>,
}

impl System {
    fn load() -> Self {
        let types = Objects::new(include_str!("data/types.tsv"), rows::type_def);
        let oid = |row: &&str| TypeId(rows::number(fields::<2>(row)[1]));
        let type_ids: Vec<_> = types.table.rows.iter().map(oid).collect();
        let mut type_positions =
            vec![None; type_ids.iter().max().map_or(0, |id| id.0 as usize + 1)];
        for (position, id) in (0..).zip(&type_ids) {
            type_positions[id.0 as usize] = Some(position);
        }
        System {
            types,
            relations: Objects::new(include_str!("data/relations.tsv"), rows::relation),
            functions: Objects::new(include_str!("data/functions.tsv"), rows::function),
            operators: Objects::new(include_str!("data/operators.tsv"), rows::operator),
            casts: Table::new(include_str!("data/casts.tsv")),
            casts_from: type_ids.iter().map(|_| OnceLock::new()).collect(),
            type_ids,
            type_positions,
        }
    }

    fn type_position(&self, id: TypeId) -> Option<usize> {
        Some((*self.type_positions.get(id.0 as usize)?)? as usize)
    }
}

impl Scope for System {
    fn schema(&self) -> SchemaId {
        SchemaId::SYSTEM
    }

    fn extension(&self) -> Option<String> {
        None
    }

    fn type_id(&self, name: &str) -> TypeId {
        self.type_ids[self.types.table.position(name).expect("rows name known types")]
    }

    fn relation_id(&self, name: &str) -> RelationId {
        RelationId(self.relations.table.position(name).expect("rows name known relations") as u32)
    }

    fn function_id(&self, signature: &str) -> FunctionId {
        let position = self.functions.table.position(signature);
        FunctionId(position.expect("rows name known functions") as u32)
    }
}

impl Builtins for System {
    fn dialect(&self) -> Dialect {
        Dialect::Postgres
    }

    fn type_def(&self, id: TypeId) -> &TypeDef {
        self.types.get(self.type_position(id).expect("the id is a built-in type's"), self)
    }

    fn relation(&self, id: RelationId) -> &Relation {
        self.relations.get(id.0 as usize, self)
    }

    fn function(&self, id: FunctionId) -> &Function {
        self.functions.get(id.0 as usize, self)
    }

    fn operator(&self, id: OperatorId) -> &Operator {
        self.operators.get(id.0 as usize, self)
    }

    fn find_type(&self, schema: SchemaId, name: &str) -> Option<TypeId> {
        Some(self.type_ids[self.types.find(schema, name)?])
    }

    fn find_relation(&self, schema: SchemaId, name: &str) -> Option<RelationId> {
        Some(RelationId(self.relations.find(schema, name)? as u32))
    }

    fn functions_named(&self, name: &str) -> Vec<FunctionId> {
        self.functions.table.find(name, '(').map(|position| FunctionId(position as u32)).collect()
    }

    fn operators_named(&self, name: &str) -> Vec<OperatorId> {
        self.operators.table.find(name, '\t').map(|position| OperatorId(position as u32)).collect()
    }

    fn cast(&self, from: TypeId, to: TypeId) -> Option<Cast> {
        let position = self.type_position(from)?;
        let casts = self.casts_from[position].get_or_init(|| {
            let found = self.casts.find(name(self.types.table.rows[position]), '\t');
            let casts = self.casts.rows[found].iter().map(|row| rows::cast(row, self));
            casts.map(|((_, to), cast)| (to.0, cast)).collect()
        });
        casts.iter().find(|(target, _)| *target == to.0).map(|(_, cast)| *cast)
    }

    fn relation_at(&self, id: RelationId) -> Option<&Relation> {
        ((id.0 as usize) < self.relations.table.rows.len()).then(|| self.relation(id))
    }

    fn type_names(&self) -> Vec<&str> {
        self.types.names()
    }

    fn function_names(&self) -> Vec<&str> {
        self.functions.names()
    }

    fn extension_with(&self, name: &str) -> Option<&str> {
        extensions::extension_with(name)
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("PostgreSQL 18")
    }
}
