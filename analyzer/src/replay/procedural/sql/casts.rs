//! Conversions, written or on assignment.

use crate::algebraize;
use crate::catalog::{Catalog, TypeKind};
use crate::diagnostic::{Code, Diagnostic};
use crate::ids::{SchemaId, TypeId};
use crate::replay::procedural::conditions::Outcome;
use crate::replay::procedural::evaluator::Evaluator;
use crate::replay::procedural::system::names;
use crate::replay::procedural::text::{HOLE, quote_ident};
use crate::replay::procedural::value::Value;
use crate::syntax::ast::TypeName;
use crate::syntax::parse::Parser;

/// A value as text, which is a hole if we do not know it, or `None` for NULL.
pub(super) fn to_text(catalog: &Catalog, value: &Value) -> Option<String> {
    let text = match value {
        Value::Null => return None,
        Value::Text(text) => Some(text.to_string()),
        Value::Bool(value) => Some(value.to_string()),
        Value::Int(number) => Some(number.to_string()),
        Value::Relation(oid) => names::relation_text(catalog, *oid),
        Value::Schema(oid) => {
            let id = u32::try_from(*oid).ok().map(SchemaId);
            id.and_then(|id| catalog.schemas.get(&id)).map(|name| quote_ident(name))
        }
        Value::Type(oid) => {
            names::type_id(catalog, *oid).map(|id| names::type_text(catalog, id, -1))
        }
        Value::Array(items) => {
            let bare = |c: char| c.is_ascii_alphanumeric() || c == '_';
            let items = items.iter().map(|item| match item {
                Value::Int(number) => Some(number.to_string()),
                _ => item.text().filter(|text| text.chars().all(bare)).map(|text| {
                    let quoted = text.is_empty() || text.eq_ignore_ascii_case("null");
                    if quoted { format!("\"{text}\"") } else { text.to_owned() }
                }),
            });
            items.collect::<Option<Vec<_>>>().map(|items| format!("{{{}}}", items.join(",")))
        }
        Value::Unknown | Value::Record(_) => None,
    };
    Some(text.unwrap_or(HOLE.to_string()))
}

impl Evaluator<'_, '_> {
    pub(crate) fn find_type(&self, ty: &TypeName) -> Option<TypeId> {
        let id = self.session.catalog.find_type(&ty.name)?;
        if ty.array { self.session.catalog.type_def(id).array } else { Some(id) }
    }

    pub(super) fn cast_as_written(&mut self, value: Value, ty: &TypeName) -> Outcome<Value> {
        let Some(id) = self.find_type(ty) else {
            self.risk("42704");
            return Ok(Value::Unknown);
        };
        Ok(match (self.cast(value, id)?, &ty.modifier[..]) {
            (Value::Text(text), &[length]) if text.chars().count() > length.max(0) as usize => {
                let kept = |text: &str| text.chars().take(length as usize).collect::<String>();
                Value::or_unknown(Value::Text(text).text().map(kept))
            }
            (value, _) => value,
        })
    }

    pub(crate) fn cast(&mut self, value: Value, to: TypeId) -> Outcome<Value> {
        let catalog = &*self.session.catalog;
        // A variable can outlive its type.
        if !catalog.has_type(to) || matches!(value, Value::Null | Value::Unknown) {
            return Ok(value);
        }
        let def = catalog.type_def(catalog.base_type(to));
        let name = if def.schema == SchemaId::SYSTEM { &*def.name } else { "" };
        let function = || value.int().and_then(|oid| names::user_function(catalog, oid));
        Ok(match (name, &def.kind) {
            (_, TypeKind::Array(element)) => {
                let (element, Some(items)) = (*element, value.elements()) else {
                    return Ok(Value::Unknown);
                };
                let items = items.iter().map(|item| {
                    let nested = matches!(item, Value::Array(_));
                    self.cast(item.clone(), if nested { to } else { element })
                });
                Value::Array(items.collect::<Outcome<_>>()?)
            }
            (_, TypeKind::Pseudo) => value,
            (_, TypeKind::Enum(labels)) => {
                if !labels.iter().any(|label| value.text() == Some(&label.name)) {
                    self.risk("22P02");
                }
                value
            }
            ("text" | "varchar" | "name" | "char", _) => {
                Value::or_unknown(to_text(catalog, &value))
            }
            ("bool", _) => Value::or_unknown(value.bool()),
            ("int2" | "int4" | "int8" | "oid", _) => value.int().map_or(Value::Unknown, Value::Int),
            ("regclass", _) => self.regclass(&value)?,
            ("regtype", _) => self.regtype(&value)?,
            ("regnamespace", _) => self.regnamespace(&value),
            ("regprocedure", _) if function().is_some() => {
                Value::or_unknown(function().map(|function| names::signature(catalog, function)))
            }
            ("regproc", _) if function().is_some() => {
                Value::or_unknown(function().map(|function| {
                    format!(
                        "{}.{}",
                        quote_ident(&catalog.schemas[&function.schema]),
                        quote_ident(&function.name)
                    )
                }))
            }
            _ => {
                let state = if name.starts_with("regproc") { "42883" } else { "22000" };
                self.risk(state);
                Value::Unknown
            }
        })
    }

    fn regclass(&mut self, value: &Value) -> Outcome<Value> {
        if let Some(oid) = value.int() {
            return Ok(Value::Relation(oid));
        }
        let Some(name) = value.text().and_then(|text| names::read(text, names::dotted)) else {
            self.risk("42P01");
            return Ok(if let Value::Text(_) = value { value.clone() } else { Value::Unknown });
        };
        let found = names::relation_oid(self.session.catalog, &name).map(Value::Relation);
        found.ok_or_else(|| {
            let message = format!("relation \"{name}\" does not exist");
            Diagnostic::error(Code::UnknownTable, self.place, message).into()
        })
    }

    pub(super) fn regtype(&mut self, value: &Value) -> Outcome<Value> {
        if let Some(oid) = value.int() {
            return Ok(Value::Type(oid));
        }
        let Some(ty) = value.text().and_then(|text| names::read(text, Parser::type_name)) else {
            self.risk("42704");
            return Ok(Value::Unknown);
        };
        match algebraize::type_named(self.session.catalog, &ty) {
            Ok((id, _)) => Ok(Value::Type(id.0.into())),
            Err(error) => Err(Diagnostic { span: self.place, replacement: None, ..error }.into()),
        }
    }

    pub(super) fn regnamespace(&mut self, value: &Value) -> Value {
        let name = value.text().and_then(|text| names::read(text, Parser::label));
        let found = name.and_then(|name| self.session.catalog.find_schema(&name.text));
        let oid = found.map(|id| id.0.into()).or(value.int());
        if oid.is_none() {
            self.risk("3F000");
        }
        oid.map_or(Value::Unknown, Value::Schema)
    }
}
