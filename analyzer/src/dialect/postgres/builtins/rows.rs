//! From a row of text to a catalog object.
//!
//! The rows are generated and a test parses them all, so a malformed one is a bug, and panics.

use super::table::{fields, name};
use crate::algebra::{CastMethod, NullRule};
use crate::catalog::{
    BaseType, Cast, CastContext, Column, Comparison, Domain, Function, FunctionKind, Index,
    IndexConstraint, IndexKey, NotNull, Operator, OutputParameter, Parameter, Relation,
    RelationKind, TypeDef, TypeKind,
};
use crate::ids::{FunctionId, RelationId, SchemaId, TypeId};

/// Whose rows these are, and what the names in them mean.
pub(super) trait Scope {
    fn schema(&self) -> SchemaId;
    fn extension(&self) -> Option<String>;
    fn type_id(&self, name: &str) -> TypeId;
    fn relation_id(&self, name: &str) -> RelationId;
    fn function_id(&self, signature: &str) -> FunctionId;
}

/// A row's last field: words of the form `flag` or `key=value`.
struct Flags<'a>(Vec<(&'a str, &'a str)>);

impl<'a> Flags<'a> {
    fn new(field: &'a str) -> Self {
        Flags(field.split(' ').map(|word| word.split_once('=').unwrap_or((word, ""))).collect())
    }

    fn get(&self, key: &str) -> Option<&'a str> {
        self.0.iter().find(|(other, _)| *other == key).map(|(_, value)| *value)
    }

    fn has(&self, key: &str) -> bool {
        self.get(key).is_some()
    }

    fn list(&self, key: &str) -> impl Iterator<Item = &'a str> {
        self.get(key).unwrap_or("").split_terminator(',')
    }

    fn count(&self, key: &str) -> usize {
        self.get(key).map_or(0, number)
    }
}

/// What the key of a type or relation in `information_schema` begins with.
pub(super) const INFORMATION: &str = "information_schema.";

fn schema_and_name<'a>(key: &'a str, scope: &dyn Scope) -> (SchemaId, &'a str) {
    match key.strip_prefix(INFORMATION) {
        Some(name) => (SchemaId::INFORMATION, name),
        None => (scope.schema(), key),
    }
}

pub(super) fn number<T: std::str::FromStr>(text: &str) -> T {
    text.parse().unwrap_or_else(|_| panic!("`{text}` is no number"))
}

/// The parts of `name:value`, and whether `!` follows it.
fn marked_pair(text: &str) -> (&str, &str, bool) {
    let (name, value) = text.trim_end_matches('!').split_once(':').expect("a pair has a colon");
    (name, value, text.ends_with('!'))
}

pub(super) fn type_def(row: &str, scope: &dyn Scope) -> TypeDef {
    let [key, _, kind, category, flags] = fields(row);
    let (schema, name) = schema_and_name(key, scope);
    let flags = Flags::new(flags);
    let optional = |key| flags.get(key).map(|name| scope.type_id(name));
    let required = |key| optional(key).unwrap_or_else(|| panic!("type {name} has no {key}"));
    let kind = match kind {
        "base" => TypeKind::Base(BaseType {
            equality: flags.has("equality"),
            ordering: flags.has("ordering"),
            collatable: flags.has("collatable"),
            element: optional("element"),
        }),
        "pseudo" => TypeKind::Pseudo,
        "array" => TypeKind::Array(required("element")),
        "composite" => TypeKind::Composite(scope.relation_id(key)),
        "domain" => TypeKind::Domain(Domain {
            base: required("base"),
            modifier: flags.list("modifier").map(number).collect(),
            not_null: flags.has("not_null"),
            default: None,
            collation: None,
            constraints: Vec::new(),
        }),
        "range" => {
            TypeKind::Range { subtype: required("subtype"), multirange: required("multirange") }
        }
        "multirange" => TypeKind::Multirange { range: required("range") },
        other => panic!("`{other}` is no kind of type"),
    };
    TypeDef {
        schema,
        name: name.to_owned(),
        kind,
        category: category.chars().next().expect("a type has a category"),
        preferred: flags.has("preferred"),
        array: optional("array"),
        extension: scope.extension(),
    }
}

pub(super) fn function(row: &str, scope: &dyn Scope) -> Function {
    let [signature, returns, kind, nulls, flags] = fields(row);
    let flags = Flags::new(flags);
    let name = name(signature);
    let mut names = flags.list("names");
    let params = signature[name.len() + 1..signature.len() - 1]
        .split_terminator(',')
        .map(|ty| Parameter { name: names.next().unwrap_or("").to_owned(), ty: scope.type_id(ty) });
    let outputs = flags.list("outputs").map(marked_pair).map(|(name, ty, never_null)| {
        OutputParameter { name: name.to_owned(), ty: scope.type_id(ty), never_null }
    });
    Function {
        schema: if flags.has("information") { SchemaId::INFORMATION } else { scope.schema() },
        name: name.to_owned(),
        kind: match kind {
            "plain" => FunctionKind::Plain,
            "aggregate" => FunctionKind::Aggregate,
            "ordered" => FunctionKind::OrderedSet { direct: flags.count("direct") },
            "hypothetical" => FunctionKind::Hypothetical,
            "window" => FunctionKind::Window,
            "procedure" => FunctionKind::Procedure,
            other => panic!("`{other}` is no kind of function"),
        },
        params: params.collect(),
        defaults: flags.count("defaults"),
        variadic: flags.has("variadic"),
        returns: scope.type_id(returns),
        returns_set: flags.has("set"),
        outputs: outputs.collect(),
        strict: flags.has("strict"),
        volatile: flags.has("volatile"),
        stable: flags.has("stable"),
        nulls: null_rule(nulls),
        body: None,
        uses: Default::default(),
        extension: scope.extension(),
    }
}

fn null_rule(name: &str) -> NullRule {
    match name {
        "Unknown" => NullRule::Unknown,
        "Total" => NullRule::Total,
        "Never" => NullRule::Never,
        "FirstArgument" => NullRule::FirstArgument,
        "AllArguments" => NullRule::AllArguments,
        "FiniteArguments" => NullRule::FiniteArguments,
        "Elements" => NullRule::Elements,
        "Count" => NullRule::Count,
        "SkipsNulls" => NullRule::SkipsNulls,
        "SkipsNullFirst" => NullRule::SkipsNullFirst,
        "KeepsNulls" => NullRule::KeepsNulls,
        "NeedsTwo" => NullRule::NeedsTwo,
        "FrameValue" => NullRule::FrameValue,
        "Neighbour" => NullRule::Neighbour,
        other => panic!("`{other}` is no null rule"),
    }
}

pub(super) fn operator(row: &str, scope: &dyn Scope) -> Operator {
    let [name, left, right, returns, function, flags] = fields(row);
    Operator {
        schema: scope.schema(),
        name: name.to_owned(),
        left: (left != "-").then(|| scope.type_id(left)),
        right: scope.type_id(right),
        function: scope.function_id(function),
        returns: scope.type_id(returns),
        comparison: Flags::new(flags).get("comparison").map(|symbol| match symbol {
            "=" => Comparison::Equal,
            "<>" => Comparison::NotEqual,
            "<" => Comparison::Less,
            "<=" => Comparison::LessOrEqual,
            ">" => Comparison::Greater,
            ">=" => Comparison::GreaterOrEqual,
            other => panic!("`{other}` is no comparison"),
        }),
        extension: scope.extension(),
    }
}

/// A cast, with the types that it goes from and to.
pub(super) fn cast(row: &str, scope: &dyn Scope) -> ((TypeId, TypeId), Cast) {
    let [from, to, context, method] = fields(row);
    let context = match context {
        "implicit" => CastContext::Implicit,
        "assignment" => CastContext::Assignment,
        "explicit" => CastContext::Explicit,
        other => panic!("`{other}` is no context of a cast"),
    };
    let method = match method {
        "relabel" => CastMethod::Relabel,
        "text" => CastMethod::Text,
        signature => CastMethod::Function(scope.function_id(signature)),
    };
    ((scope.type_id(from), scope.type_id(to)), Cast { context, method })
}

pub(super) fn relation(row: &str, scope: &dyn Scope) -> Relation {
    let [key, kind, columns, flags] = fields(row);
    let (schema, name) = schema_and_name(key, scope);
    let flags = Flags::new(flags);
    let kind = match kind {
        "table" => RelationKind::Table,
        "view" => RelationKind::SystemView,
        "composite" => RelationKind::Composite,
        other => panic!("`{other}` is no kind of relation"),
    };
    let columns = columns.split(',').map(marked_pair).map(|(column, ty, not_null)| Column {
        not_null: not_null.then(|| NotNull::new(format!("{name}_{column}_not_null"))),
        ..Column::new(column.to_owned(), scope.type_id(ty))
    });
    let indexes = flags.list("keys").map(marked_pair).map(|(name, keys, primary)| Index {
        name: name.to_owned(),
        keys: keys.split('+').map(|key| IndexKey::Column(number::<usize>(key) - 1)).collect(),
        predicate: None,
        unique: true,
        nulls_not_distinct: false,
        constraint: Some(match primary {
            true => IndexConstraint::PrimaryKey,
            false => IndexConstraint::Unique,
        }),
        deferrable: false,
        valid: true,
        ..Index::default()
    });
    Relation {
        row_type: Some(scope.type_id(key)),
        columns: columns.collect(),
        indexes: indexes.collect(),
        ..Relation::new(schema, name.to_owned(), kind)
    }
}
