//! Built-in objects that a dialect lists in code, where the server has no catalog of them.

use std::collections::{BTreeMap, HashMap};

use crate::algebra::{NullRule, Uses};
use crate::catalog::{
    BaseType, Builtins, Cast, Comparison, Function, FunctionKind, Operator, Relation, TypeDef,
    TypeKind,
};
use crate::ids::{FunctionId, OperatorId, RelationId, SchemaId, TypeId};
use crate::settings::Dialect;

/// Functions, operators and relations are numbered from zero in the order in which they are added.
///
/// The algebraizer and the inference make values of the types `BOOL`, `INT4`, `INT8`, `NUMERIC`,
/// `TEXT`, `UNKNOWN` and `RECORD` themselves, so a dialect gives each of these a name of its own.
#[derive(Debug)]
pub(super) struct Listed {
    dialect: Dialect,
    types: BTreeMap<TypeId, TypeDef>,
    functions: Vec<Function>,
    by_name: HashMap<String, Vec<FunctionId>>,
    operators: Vec<Operator>,
    pub(super) relations: Vec<Relation>,
}

impl Listed {
    pub(super) fn new(dialect: Dialect) -> Self {
        let mut listed = Listed {
            dialect,
            types: BTreeMap::new(),
            functions: Vec::new(),
            by_name: HashMap::new(),
            operators: Vec::new(),
            relations: Vec::new(),
        };
        listed.add_type(TypeId::UNKNOWN, "unknown", 'X', false).kind = TypeKind::Pseudo;
        listed.add_type(TypeId::RECORD, "row", 'P', false).kind = TypeKind::Pseudo;
        listed.add_type(TypeId::TRIGGER, "trigger", 'P', false).kind = TypeKind::Pseudo;
        listed
    }

    pub(super) fn add_type(
        &mut self,
        id: TypeId,
        name: &str,
        category: char,
        collatable: bool,
    ) -> &mut TypeDef {
        let base = BaseType { equality: true, ordering: true, collatable, element: None };
        self.types.entry(id).or_insert(TypeDef {
            schema: SchemaId::SYSTEM,
            name: name.to_owned(),
            kind: TypeKind::Base(base),
            category,
            preferred: false,
            array: None,
            extension: None,
        })
    }

    /// Adds a function without parameters, whose result is typed for each call. It is strict if its
    /// rule is `Total`.
    pub(super) fn add_function(
        &mut self,
        name: &str,
        kind: FunctionKind,
        nulls: NullRule,
    ) -> (FunctionId, &mut Function) {
        let id = FunctionId(self.functions.len() as u32);
        self.by_name.entry(name.to_owned()).or_default().push(id);
        self.functions.push(Function {
            schema: SchemaId::SYSTEM,
            name: name.to_owned(),
            kind,
            params: Vec::new(),
            defaults: 0,
            variadic: false,
            returns: TypeId::UNKNOWN,
            returns_set: false,
            outputs: Vec::new(),
            strict: nulls == NullRule::Total,
            volatile: false,
            stable: false,
            nulls,
            body: None,
            uses: Uses::default(),
            extension: None,
        });
        (id, &mut self.functions[id.0 as usize])
    }

    pub(super) fn add_operator(
        &mut self,
        name: &str,
        prefix: bool,
        function: FunctionId,
        comparison: Option<Comparison>,
    ) -> OperatorId {
        self.operators.push(Operator {
            schema: SchemaId::SYSTEM,
            name: name.to_owned(),
            left: (!prefix).then_some(TypeId::UNKNOWN),
            right: TypeId::UNKNOWN,
            function,
            returns: TypeId::UNKNOWN,
            comparison,
            extension: None,
        });
        OperatorId(self.operators.len() as u32 - 1)
    }
}

impl Builtins for Listed {
    fn dialect(&self) -> Dialect {
        self.dialect
    }

    fn type_def(&self, id: TypeId) -> &TypeDef {
        self.types.get(&id).unwrap_or(&self.types[&TypeId::UNKNOWN])
    }

    fn relation(&self, id: RelationId) -> &Relation {
        &self.relations[id.0 as usize]
    }

    fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }

    fn operator(&self, id: OperatorId) -> &Operator {
        &self.operators[id.0 as usize]
    }

    fn find_type(&self, schema: SchemaId, name: &str) -> Option<TypeId> {
        let found = self.types.iter().find(|(_, def)| def.schema == schema && def.name == name);
        found.map(|(id, _)| *id)
    }

    fn find_relation(&self, schema: SchemaId, name: &str) -> Option<RelationId> {
        let named = |one: &Relation| one.schema == schema && one.name.eq_ignore_ascii_case(name);
        self.relations.iter().position(named).map(|at| RelationId(at as u32))
    }

    fn functions_named(&self, name: &str) -> Vec<FunctionId> {
        self.by_name.get(&name.to_ascii_lowercase()).cloned().unwrap_or_default()
    }

    fn operators_named(&self, name: &str) -> Vec<OperatorId> {
        let named = self.operators.iter().zip(0..).filter(|(one, _)| one.name == name);
        named.map(|(_, at)| OperatorId(at)).collect()
    }

    fn cast(&self, _from: TypeId, _to: TypeId) -> Option<Cast> {
        None
    }

    fn relation_at(&self, id: RelationId) -> Option<&Relation> {
        self.relations.get(id.0 as usize)
    }

    fn type_names(&self) -> Vec<&str> {
        self.types.values().map(|def| def.name.as_str()).collect()
    }

    fn function_names(&self) -> Vec<&str> {
        self.functions.iter().map(|function| function.name.as_str()).collect()
    }

    fn extension_with(&self, _name: &str) -> Option<&str> {
        None
    }
}
