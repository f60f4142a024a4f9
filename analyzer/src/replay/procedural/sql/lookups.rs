//! The built-in functions that read the catalog or the session.

use super::casts::to_text;
use crate::algebraize;
use crate::catalog::Catalog;
use crate::ids::{RelationId, SchemaId};
use crate::replay::procedural::conditions::{Outcome, Stop};
use crate::replay::procedural::evaluator::Evaluator;
use crate::replay::procedural::system::{self, names};
use crate::replay::procedural::text::{DATABASE, quote_ident, quote_literal};
use crate::replay::procedural::value::Value;
use crate::replay::procedural::verbs::SETTINGS;
use crate::syntax::ast::QualifiedName;
use crate::syntax::parse::Parser;

impl Evaluator<'_, '_> {
    /// `None` for any other function.
    pub(super) fn lookup(&mut self, name: &str, args: &[Value]) -> Outcome<Option<Value>> {
        Ok(match (name, args) {
            ("to_regclass" | "to_regtype" | "to_regnamespace", [Value::Null]) => Some(Value::Null),
            ("to_regtype", [name]) => Some(match self.regtype(name) {
                Err(Stop::Raised(_)) => Value::Null,
                found => found?,
            }),
            ("set_config", [Value::Text(setting), value, local])
                if SETTINGS.contains(&&**setting) =>
            {
                let text = quote_literal(&to_text(self.session.catalog, value).unwrap_or_default());
                let local = local.bool() == Some(true);
                self.configure(&format!("SELECT set_config('{setting}', {text}, {local})"))?;
                Some(value.clone())
            }
            _ => read(self.session.catalog, name, args).filter(|found| {
                let Value::Relation(oid) = found else { return true };
                let id = RelationId(u32::try_from(*oid).unwrap_or_default());
                let of = self.session.catalog.relations.get(id);
                !of.is_some_and(|of| self.ledger.may_lack(self.region, id, of, None))
            }),
        })
    }
}

fn read(catalog: &Catalog, name: &str, args: &[Value]) -> Option<Value> {
    let path = || catalog.search_path.iter().filter(|name| catalog.find_schema(name).is_some());
    let or_null = |found: Option<Value>| found.unwrap_or(Value::Null);
    let on_path = |schema: SchemaId| catalog.path(None).is_ok_and(|path| path.contains(&schema));
    Some(match (name, args) {
        ("current_database", []) => DATABASE.into(),
        ("current_schema", []) => or_null(path().next().map(|name| name.as_str().into())),
        ("current_schemas", [implicit]) => {
            let implicit = implicit.bool()?.then_some("pg_catalog").into_iter();
            Value::Array(implicit.chain(path().map(String::as_str)).map(Value::from).collect())
        }
        ("current_setting", [setting, ..]) if setting.text()? == "search_path" => {
            let quoted = catalog.search_path.iter().map(|name| quote_ident(name));
            quoted.collect::<Vec<_>>().join(", ").into()
        }
        ("to_regclass", [name]) => {
            let name = names::read(name.text()?, names::dotted)?;
            or_null(names::relation_oid(catalog, &name).map(Value::Relation))
        }
        ("to_regnamespace", [name]) => {
            let name = names::read(name.text()?, Parser::label)?;
            or_null(catalog.find_schema(&name.text).map(|id| Value::Schema(id.0.into())))
        }
        ("to_regproc", [name]) => {
            let name = names::read(name.text()?, names::dotted)?;
            match catalog.find_functions(&name).unwrap_or_default()[..] {
                [(only, _)] => Value::Int(only.0.into()),
                _ => Value::Null,
            }
        }
        ("to_regprocedure", [signature]) => or_null(procedure(catalog, signature.text()?)?),
        ("format_type", [ty, typmod]) => {
            let id = names::type_id(catalog, ty.int()?)?;
            let typmod = if *typmod == Value::Null { -1 } else { typmod.int()? };
            names::type_text(catalog, id, typmod).into()
        }
        ("pg_table_is_visible", [oid]) => names::relation_name(catalog, oid.int()?)?.2.into(),
        ("pg_type_is_visible", [oid]) => {
            names::is_type_visible(catalog, names::type_id(catalog, oid.int()?)?).into()
        }
        ("pg_function_is_visible", [oid]) => {
            on_path(names::user_function(catalog, oid.int()?)?.schema).into()
        }
        ("pg_get_constraintdef", [oid, ..]) => {
            system::constraint_definition(catalog, oid.int()?)?.into()
        }
        ("pg_get_indexdef", [oid]) => {
            system::index(catalog, oid.int()?)?.field(catalog, "indexdef")
        }
        ("pg_get_function_identity_arguments", [oid]) => {
            names::identity_arguments(catalog, names::user_function(catalog, oid.int()?)?).into()
        }
        _ => return None,
    })
}

/// The function that `name(type, …)` stands for, if there is one. `None` if we cannot read it.
fn procedure(catalog: &Catalog, signature: &str) -> Option<Option<Value>> {
    let (name, types): (QualifiedName, Vec<_>) = names::read(signature, |p| {
        let name = names::dotted(p)?;
        let types = |p: &mut Parser| if p.is(")") { Ok(vec![]) } else { p.list(Parser::type_name) };
        Ok((name, p.parenthesized(types)?))
    })?;
    let types = types.iter().map(|ty| algebraize::type_named(catalog, ty).ok());
    let types: Vec<_> = types.map(|found| found.map(|(id, _)| id)).collect();
    let mut ids = catalog.find_functions(&name).unwrap_or_default().into_iter().map(|(id, _)| id);
    let takes = |id: &_| catalog.function(*id).params.iter().map(|p| Some(p.ty)).eq(types.clone());
    Some(ids.find(takes).map(|id| Value::Int(id.0.into())))
}
