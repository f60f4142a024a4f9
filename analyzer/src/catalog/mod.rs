//! What a database holds: the dialect's built-in objects, and those that migrations created.
//!
//! Every id stored anywhere in a catalog names an object that is still in it: whoever drops an
//! object drops what depends on it first.

mod builtins;
mod declared;
mod lookup;
mod naming;
mod relations;
mod routines;
mod store;
mod types;
mod undo;

use std::collections::BTreeMap;

pub use builtins::Builtins;
pub(crate) use declared::{Declared, DeclaredTable, DeclaredView, Form, Frozen, Switches};
pub use relations::*;
pub use routines::*;
pub use store::{Named, Store};
pub use types::*;
pub(crate) use undo::Mark;

use crate::ids::{
    CollationId, FIRST_USER_ID, FunctionId, OperatorId, RelationId, SchemaId, TypeId,
};

#[derive(Clone, Debug)]
pub struct Catalog {
    pub builtins: &'static dyn Builtins,
    pub schemas: BTreeMap<SchemaId, String>,
    pub types: Store<TypeId, TypeDef>,
    pub relations: Store<RelationId, Relation>,
    pub functions: Store<FunctionId, Function>,
    pub operators: Store<OperatorId, Operator>,
    pub collations: Store<CollationId, Collation>,
    pub casts: BTreeMap<(TypeId, TypeId), Cast>,
    /// Each installed extension, and the schema of its objects.
    pub extensions: BTreeMap<String, SchemaId>,
    /// Each event trigger's function, and whether it is enabled.
    pub event_triggers: BTreeMap<String, (FunctionId, bool)>,
    pub search_path: Vec<String>,
    pub(crate) declared: Store<RelationId, Declared>,
    pub(crate) switches: Switches,
    next_id: u32,
}

impl Catalog {
    pub fn new(builtins: &'static dyn Builtins) -> Self {
        let default_schema = naming::Naming::of(builtins.dialect()).default_schema;
        let schemas = [
            (SchemaId::SYSTEM, "pg_catalog"),
            (SchemaId::INFORMATION, "information_schema"),
            (SchemaId(FIRST_USER_ID), default_schema),
        ];
        Catalog {
            builtins,
            schemas: schemas.into_iter().map(|(id, name)| (id, name.to_owned())).collect(),
            types: Store::default(),
            relations: Store::default(),
            functions: Store::default(),
            operators: Store::default(),
            collations: Store::default(),
            casts: BTreeMap::new(),
            extensions: BTreeMap::new(),
            event_triggers: BTreeMap::new(),
            search_path: vec![default_schema.to_owned()],
            declared: Store::default(),
            switches: Switches::default(),
            next_id: FIRST_USER_ID + 1,
        }
    }

    /// A number that no object of any kind has had.
    pub fn fresh_id(&mut self) -> u32 {
        self.next_id += 1;
        self.next_id - 1
    }

    /// The number that [`Catalog::fresh_id`] gives next.
    pub fn next_id(&self) -> u32 {
        self.next_id
    }

    /// Takes all numbers below this one for used.
    pub fn skip_ids(&mut self, next_id: u32) {
        self.next_id = self.next_id.max(next_id);
    }

    pub fn type_def(&self, id: TypeId) -> &TypeDef {
        match id.0 < FIRST_USER_ID {
            true => self.builtins.type_def(id),
            false => self.types.get(id).expect("a type outlives its dependents"),
        }
    }

    /// For an id that was kept outside the catalog, whose type may have been dropped since.
    pub fn has_type(&self, id: TypeId) -> bool {
        id.0 < FIRST_USER_ID || self.types.get(id).is_some()
    }

    pub fn relation(&self, id: RelationId) -> &Relation {
        match id.0 < FIRST_USER_ID {
            true => self.builtins.relation(id),
            false => self.relations.get(id).expect("a relation outlives its dependents"),
        }
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        match id.0 < FIRST_USER_ID {
            true => self.builtins.function(id),
            false => self.functions.get(id).expect("a function outlives its dependents"),
        }
    }

    pub fn operator(&self, id: OperatorId) -> &Operator {
        match id.0 < FIRST_USER_ID {
            true => self.builtins.operator(id),
            false => self.operators.get(id).expect("an operator outlives its dependents"),
        }
    }

    pub fn cast(&self, from: TypeId, to: TypeId) -> Option<Cast> {
        self.casts.get(&(from, to)).copied().or_else(|| self.builtins.cast(from, to))
    }

    /// The type under any domains.
    pub fn base_type(&self, mut id: TypeId) -> TypeId {
        while let TypeKind::Domain(domain) = &self.type_def(id).kind {
            id = domain.base;
        }
        id
    }

    /// The element type of an array, or of a domain over one.
    pub fn element_type(&self, id: TypeId) -> Option<TypeId> {
        let def = self.type_def(self.base_type(id));
        match &def.kind {
            TypeKind::Array(element) => Some(*element),
            TypeKind::Base(base) if def.category == 'A' => base.element,
            _ => None,
        }
    }

    /// The relation whose columns are the fields of a composite type, or of a domain over one.
    pub fn composite(&self, id: TypeId) -> Option<(RelationId, &Relation)> {
        match self.type_def(self.base_type(id)).kind {
            TypeKind::Composite(relation) => Some((relation, self.relation(relation))),
            _ => None,
        }
    }

    /// A type's name as facts and messages give it.
    pub fn type_name(&self, id: TypeId) -> String {
        match &self.type_def(id).kind {
            TypeKind::Array(element) => format!("{}[]", self.type_name(*element)),
            _ => self.type_def(id).name.clone(),
        }
    }

    /// Every table that inherits from this one or is a partition of it, at any depth.
    pub fn descendants(&self, id: RelationId) -> Vec<RelationId> {
        let mut found = self.relation(id).children.clone();
        let mut next = 0;
        while let Some(child) = found.get(next) {
            let unseen = self.relation(*child).children.iter().filter(|id| !found.contains(id));
            found.extend(unseen.copied().collect::<Vec<_>>());
            next += 1;
        }
        found
    }
}
