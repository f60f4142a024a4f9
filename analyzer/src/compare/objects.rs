//! A catalog as a list of named objects. `tables` has the relations and their parts.

use std::fmt;

use super::phrase::{self, Phrase, UNKNOWN, either, list};
use super::tables;
use crate::catalog::{Catalog, Column, Function, FunctionKind, TypeDef, TypeKind};
use crate::ids::{FIRST_USER_ID, RelationId, SchemaId, TypeId};
use crate::syntax::lexer::{self, tokenize_as};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    /// A table, a view, a sequence, or the fields of a composite type.
    Relation,
    Column,
    /// The order of a table's columns.
    Order,
    Index,
    ForeignKey,
    Check,
    Trigger,
    Rule,
    Type,
    Routine,
    Operator,
    Cast,
    Collation,
    Schema,
    Extension,
    EventTrigger,
    SearchPath,
}

impl Kind {
    /// Whether it hangs on a relation.
    pub fn is_part(self) -> bool {
        (Kind::Column..=Kind::Rule).contains(&self)
    }
}

/// What tells an object from all others, in any catalog.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Name {
    /// Empty for an object that is in none, and in a dialect that has none.
    pub schema: String,
    /// The object itself, or the relation that it is a part of.
    pub owner: String,
    pub kind: Kind,
    /// A part's own name, or the parameter types of a routine or an operator.
    pub part: String,
}

impl Name {
    pub fn new(kind: Kind, schema: &str, owner: &str, part: &str) -> Name {
        Name { schema: schema.to_owned(), owner: owner.to_owned(), kind, part: part.to_owned() }
    }

    pub(super) fn of(catalog: &Catalog, kind: Kind, schema: SchemaId, owner: &str) -> Name {
        let has_schemas = catalog.builtins.dialect() == crate::Dialect::Postgres;
        Name::new(kind, if has_schemas { &catalog.schemas[&schema] } else { "" }, owner, "")
    }

    /// The relation that it is a part of, or else itself.
    pub fn whole(&self) -> Name {
        match self.kind.is_part() {
            true => Name::new(Kind::Relation, &self.schema, &self.owner, ""),
            false => self.clone(),
        }
    }

    /// The last of its names.
    pub fn leaf(&self) -> &str {
        if self.kind.is_part() && !self.part.is_empty() { &self.part } else { &self.owner }
    }

    pub(super) fn relation(&self, catalog: &Catalog) -> Option<RelationId> {
        let mut named = catalog.relations.named(&self.owner);
        let is_here = |schema| self.schema.is_empty() || catalog.schemas[&schema] == self.schema;
        named.find(|(_, relation)| is_here(relation.schema)).map(|(id, _)| id)
    }

    pub(super) fn qualified_owner(&self) -> String {
        match &*self.schema {
            "" | "public" | "pg_catalog" => self.owner.clone(),
            schema => format!("{schema}.{}", self.owner),
        }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (owner, part) = (self.qualified_owner(), &self.part);
        match self.kind {
            Kind::Column => write!(f, "{owner}.{part}"),
            Kind::Routine | Kind::Operator => write!(f, "{owner}({part})"),
            _ if part.is_empty() => f.write_str(&owner),
            _ => write!(f, "{part} on {owner}"),
        }
    }
}

/// What a phrase is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aspect {
    Kind,
    Type,
    Nulls,
    Value,
    Labels,
    /// A query or a body, which is too long to be shown.
    Text,
    Definition,
    /// Whether the server holds rows to it, and when.
    Force,
    Other,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Object {
    pub(super) name: Name,
    pub(super) noun: &'static str,
    /// What helps a reader to know it, such as a key's columns.
    pub(super) detail: String,
    /// The objects of one kind have the same aspects in the same order, unless their nouns differ.
    pub(super) phrases: Vec<(Aspect, Phrase)>,
    /// The columns that a part is about, or those of a table in order.
    pub(super) columns: Vec<String>,
    pub(super) modifier: Vec<i32>,
    /// Code that may not have run created it.
    pub(super) uncertain: bool,
    /// It comes and goes with something else, so only a change in it counts.
    pub(super) incidental: bool,
}

impl Object {
    pub(super) fn new(name: Name, noun: &'static str) -> Object {
        let (detail, columns, modifier, uncertain, incidental) = Default::default();
        let article = if noun.starts_with(['a', 'e', 'i', 'o']) { "an" } else { "a" };
        let phrases = vec![(Aspect::Kind, Phrase(format!("is {article} {noun}")))];
        Object { name, noun, detail, phrases, columns, modifier, uncertain, incidental }
    }

    pub(super) fn say(mut self, aspect: Aspect, phrase: String) -> Object {
        self.phrases.push((aspect, Phrase(phrase)));
        self
    }

    pub(super) fn flag(self, aspect: Aspect, test: bool, yes: &str, no: &str) -> Object {
        self.say(aspect, either(test, yes, no))
    }
}

/// Every object but those of extensions, or with `only` those that have one owner's name.
pub(super) fn describe(catalog: &Catalog, only: Option<&str>) -> Vec<Object> {
    let wanted = |name: &str| only.is_none_or(|only| only == name);
    let global = |kind, name: &str, noun| Object::new(Name::new(kind, "", name, ""), noun);
    let mut objects = Vec::new();
    for (_, relation) in catalog.relations.iter().filter(|(_, it)| wanted(&it.name)) {
        if relation.row_type.is_none_or(|id| catalog.type_def(id).extension.is_none()) {
            tables::describe(catalog, relation, &mut objects);
        }
    }
    let types = catalog.types.iter().filter(|(_, it)| wanted(&it.name) && it.extension.is_none());
    if catalog.builtins.dialect() == crate::Dialect::Postgres {
        objects.extend(types.filter_map(|(_, def)| of_type(catalog, def)));
        for (_, collation) in catalog.collations.iter().filter(|(_, it)| wanted(&it.name)) {
            let name = Name::of(catalog, Kind::Collation, collation.schema, &collation.name);
            let phrase = either(collation.deterministic, "is deterministic", "is nondeterministic");
            objects.push(Object::new(name, "collation").say(Aspect::Other, phrase));
        }
        let schemas = catalog.schemas.range(SchemaId(FIRST_USER_ID)..).map(|(_, name)| name);
        let schemas = schemas.filter(|name| wanted(name) && !name.starts_with("pg_"));
        objects.extend(schemas.map(|name| global(Kind::Schema, name, "schema")));
    }
    let functions = catalog.functions.iter().map(|(_, function)| function);
    let functions = functions.filter(|it| wanted(&it.name) && it.extension.is_none());
    let is_trigger = |it: &Function| it.body.as_ref().is_some_and(|body| body.trigger.is_some());
    objects.extend(functions.filter(|it| !is_trigger(it)).map(|it| of_routine(catalog, it)));
    for (_, operator) in catalog.operators.iter() {
        if wanted(&operator.name) && operator.extension.is_none() {
            let operands = operator.left.into_iter().chain([operator.right]);
            let part = list(operands.map(|id| type_name(catalog, id)));
            let name = Name::of(catalog, Kind::Operator, operator.schema, &operator.name);
            let calls = format!("calls {}", catalog.function(operator.function).name);
            objects.push(Object::new(Name { part, ..name }, "operator").say(Aspect::Other, calls));
        }
    }
    for ((from, to), cast) in &catalog.casts {
        let name = format!("from {} to {}", type_name(catalog, *from), type_name(catalog, *to));
        if wanted(&name) && [from, to].iter().all(|id| catalog.type_def(**id).extension.is_none()) {
            let context = format!("is {:?}", cast.context).to_lowercase();
            objects.push(global(Kind::Cast, &name, "cast").say(Aspect::Other, context));
        }
    }
    let extensions = catalog.extensions.keys().filter(|name| wanted(name));
    objects.extend(extensions.map(|name| global(Kind::Extension, name, "extension")));
    for (name, (function, enabled)) in catalog.event_triggers.iter().filter(|it| wanted(it.0)) {
        let trigger = global(Kind::EventTrigger, name, "event trigger")
            .say(Aspect::Definition, format!("calls {}", catalog.function(*function).name));
        objects.push(trigger.flag(Aspect::Force, *enabled, "is enabled", "is disabled"));
    }
    if wanted("search_path") {
        let path = list(catalog.search_path.iter().filter(|name| *name != "$user"));
        let setting = global(Kind::SearchPath, "search_path", "setting");
        objects.push(setting.say(Aspect::Other, format!("is {path}")));
    }
    objects
}

pub(super) fn type_name(catalog: &Catalog, id: TypeId) -> String {
    let def = catalog.type_def(id);
    match def.kind {
        TypeKind::Array(element) => format!("{}[]", type_name(catalog, element)),
        // The host may choose the schema of an extension.
        _ if def.extension.is_some() => def.name.clone(),
        _ => Name::of(catalog, Kind::Type, def.schema, &def.name).qualified_owner(),
    }
}

pub(super) fn sized_type(catalog: &Catalog, id: TypeId, modifier: &[i32]) -> String {
    let element = catalog.element_type(id).unwrap_or(id);
    let modifier = match modifier {
        [precision, 0] if element == TypeId::NUMERIC => &[*precision],
        // The server stores no more than six digits of a second.
        [digits] if *digits > 6 && catalog.type_def(element).category == 'D' => &[6],
        // What stands between the parentheses of an extension's type is that extension's affair.
        _ if catalog.type_def(element).extension.is_some() && modifier.len() != 1 => &[][..],
        _ => modifier,
    };
    match modifier {
        [] => type_name(catalog, id),
        _ => format!("{}({})", type_name(catalog, id), list(modifier.iter().map(i32::to_string))),
    }
}

fn of_type(catalog: &Catalog, def: &TypeDef) -> Option<Object> {
    let new = |noun| Object::new(Name::of(catalog, Kind::Type, def.schema, &def.name), noun);
    Some(match &def.kind {
        TypeKind::Array(_) | TypeKind::Composite(_) | TypeKind::Multirange { .. } => return None,
        TypeKind::Base(_) | TypeKind::Pseudo => new("type"),
        TypeKind::Range { subtype, .. } => {
            new("range type").say(Aspect::Type, format!("is over {}", type_name(catalog, *subtype)))
        }
        TypeKind::Enum(labels) => {
            let labels = list(labels.iter().map(|label| format!("'{}'", label.name)));
            new("enum").say(Aspect::Labels, format!("has the labels ({labels})"))
        }
        TypeKind::Domain(domain) => {
            let row = [Column::new("VALUE".to_owned(), domain.base)];
            let base = sized_type(catalog, domain.base, &domain.modifier);
            let mut checks: Vec<_> =
                domain.constraints.iter().filter(|it| it.1.is_some()).collect();
            checks.sort_by_key(|(name, _)| name);
            let checks = checks.into_iter().flat_map(|(_, check)| check);
            let checks = list(checks.map(|check| phrase::expression(catalog, &row, check)));
            let checks = if checks.is_empty() { "nothing".to_owned() } else { checks };
            new("domain")
                .say(Aspect::Type, format!("is over {base}"))
                .flag(Aspect::Nulls, domain.not_null, "is NOT NULL", "allows NULL")
                .say(Aspect::Value, tables::default(catalog, &row, domain.default.as_ref()))
                .say(Aspect::Definition, format!("checks {checks}"))
                .say(Aspect::Other, tables::collation(catalog, domain.collation))
        }
    })
}

pub(super) fn routine_name(catalog: &Catalog, function: &Function) -> Name {
    let part = list(function.params.iter().map(|param| type_name(catalog, param.ty)));
    Name { part, ..Name::of(catalog, Kind::Routine, function.schema, &function.name) }
}

fn of_routine(catalog: &Catalog, function: &Function) -> Object {
    let noun = match function.kind {
        FunctionKind::Plain | FunctionKind::Window => "function",
        FunctionKind::Procedure => "procedure",
        _ => "aggregate",
    };
    let outputs = function.outputs.iter();
    let outputs = list(outputs.map(|it| format!("{} {}", it.name, type_name(catalog, it.ty))));
    let result = match function.outputs.len() {
        0 | 1 => type_name(catalog, function.returns),
        _ => format!("({outputs})"),
    };
    let set = if function.returns_set { "a set of " } else { "" };
    let volatility = match (function.volatile, function.stable) {
        (true, _) => "is VOLATILE",
        (_, true) => "is STABLE",
        _ => "is IMMUTABLE",
    };
    let names = list(function.params.iter().map(|param| param.name.as_str()));
    let params = format!("takes ({names}), {} of them with defaults", function.defaults);
    Object::new(routine_name(catalog, function), noun)
        .say(Aspect::Type, format!("returns {set}{result}"))
        .say(Aspect::Definition, params)
        .flag(Aspect::Definition, function.variadic, "is variadic", "is not variadic")
        .flag(Aspect::Other, function.strict, "is STRICT", "is not STRICT")
        .say(Aspect::Other, volatility.to_owned())
        .say(Aspect::Text, body(catalog, function))
}

/// A body without its comments and layout.
pub(super) fn body(catalog: &Catalog, function: &Function) -> String {
    match &function.body {
        Some(body) if body.text.is_empty() => UNKNOWN.into(),
        Some(body) => {
            let text = body.text.replace('\r', "").replace('\0', "\\0");
            let dialect = catalog.builtins.dialect();
            let words = tokenize_as(dialect, &text, 0).into_iter().map(|token| match token.kind {
                // SQLite quotes the names that it puts in when a table is renamed.
                lexer::Kind::Word | lexer::Kind::QuotedName
                    if dialect != crate::Dialect::Postgres =>
                {
                    token.text.to_lowercase()
                }
                lexer::Kind::Word => token.text.into_owned(),
                _ => text[token.span.range()].to_owned(),
            });
            words.collect::<Vec<_>>().join(" ")
        }
        None => String::new(),
    }
}
