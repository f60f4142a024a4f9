//! The objects that a server has before any migration, as the catalog reads them.

use std::fmt::Debug;

use super::{Cast, Function, Operator, Relation, TypeDef};
use crate::ids::{FunctionId, OperatorId, RelationId, SchemaId, TypeId};
use crate::settings::Dialect;

/// Ids lie below [`FIRST_USER_ID`](crate::ids::FIRST_USER_ID), and each getter takes only ids that
/// came from the same tables.
pub trait Builtins: Debug + Sync {
    fn dialect(&self) -> Dialect;

    fn type_def(&self, id: TypeId) -> &TypeDef;
    fn relation(&self, id: RelationId) -> &Relation;
    fn function(&self, id: FunctionId) -> &Function;
    fn operator(&self, id: OperatorId) -> &Operator;

    fn find_type(&self, schema: SchemaId, name: &str) -> Option<TypeId>;
    fn find_relation(&self, schema: SchemaId, name: &str) -> Option<RelationId>;
    /// The overloads of this name, in both system schemas.
    fn functions_named(&self, name: &str) -> Vec<FunctionId>;
    fn operators_named(&self, name: &str) -> Vec<OperatorId>;
    fn cast(&self, from: TypeId, to: TypeId) -> Option<Cast>;

    /// For a number that may be no relation's.
    fn relation_at(&self, id: RelationId) -> Option<&Relation>;

    /// For "did you mean".
    fn type_names(&self) -> Vec<&str>;
    fn function_names(&self) -> Vec<&str>;
    /// A known extension that has a function or type of this name.
    fn extension_with(&self, name: &str) -> Option<&str>;
}
