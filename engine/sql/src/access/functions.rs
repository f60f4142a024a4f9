//! The built-in functions that need the session or the catalog.

use rowproof_analyzer::engine;
use rowproof_analyzer::ids::{RelationId, TypeId};
use rowproof_values::registry::SetFn;
use rowproof_values::{Array, Kind, ObjectNames, Type, Value};

use super::system::{constraint_definition, index_definition};
use super::{Context, SessionFn, advisory};
use crate::error::{Error, Result};

fn oid(value: &Value) -> Result<u32> {
    Ok(value.as_int()? as u32)
}

fn relation(value: &Value) -> Result<RelationId> {
    oid(value).map(RelationId)
}

fn setting(cx: &Context, name: &str) -> Value {
    cx.session.settings.current.get(name).into()
}

/// A function by its name in `pg_proc`, or by its keyword, such as `current_user`.
pub(crate) fn session_function(name: &str) -> Option<SessionFn> {
    Some(match name {
        "nextval" => |cx, args| cx.nextval(relation(&args[0])?).map(Value::Int),
        "currval" => |cx, args| cx.currval(relation(&args[0])?).map(Value::Int),
        "lastval" => |cx, _| cx.lastval().map(Value::Int),
        "setval" => |cx, args| {
            let called = args.get(2) != Some(&Value::Bool(false));
            cx.setval(relation(&args[0])?, args[1].as_int()?, called).map(Value::Int)
        },
        "pg_get_serial_sequence" => serial_sequence,
        "current_setting" => |cx, args| match cx.session.settings.show(args[0].as_text()?) {
            Err(error) if error.code() == "42704" && args.get(1) == Some(&Value::Bool(true)) => {
                Ok(Value::Null)
            }
            shown => Ok(shown?.1.into()),
        },
        "set_config" => set_config,
        "current_user" | "session_user" | "current_role" | "user" | "pg_get_userbyid" => {
            |cx, _| Ok(setting(cx, "session_authorization"))
        }
        "current_database" | "current_catalog" => |cx, _| Ok(cx.database_name().into()),
        "current_schema" => |cx, _| Ok(schemas(cx, false).into_iter().next().unwrap_or_default()),
        "current_schemas" => |cx, args| Ok(Array::new(schemas(cx, args[0].as_bool()?)).into()),
        "version" => {
            |_, _| Ok(concat!("PostgreSQL 18.0 (rowproof ", env!("CARGO_PKG_VERSION"), ")").into())
        }
        "pg_backend_pid" => |cx, _| Ok(Value::Int(cx.session.id.into())),
        "pg_is_in_recovery" => |_, _| Ok(false.into()),
        "pg_client_encoding" | "getdatabaseencoding" => |_, _| Ok("UTF8".into()),
        "pg_sleep" => sleep,
        "to_regclass" => |cx, args| look_up(cx, 2205, &args[0]),
        "to_regtype" => |cx, args| look_up(cx, 2206, &args[0]),
        "to_regnamespace" => |cx, args| look_up(cx, 4089, &args[0]),
        "format_type" => format_type,
        // No OID is that of a trigger or a statistics object, and nothing can be published.
        "pg_get_triggerdef" | "pg_get_statisticsobjdef_columns" => |_, _| Ok(Value::Null),
        "pg_relation_is_publishable" => |_, _| Ok(false.into()),
        "pg_get_expr" => |_, args| Ok(args[0].clone()),
        "pg_get_indexdef" => |cx, args| match args.get(1) {
            None | Some(Value::Int(0)) => Ok(index_definition(cx.schema, oid(&args[0])?).into()),
            Some(_) => Err(Error::unsupported("the definition of one key of an index")),
        },
        "pg_get_constraintdef" => {
            |cx, args| Ok(constraint_definition(cx.schema, oid(&args[0])?).into())
        }
        "pg_table_is_visible" => |cx, args| Ok(is_bare(cx.schema.relation_name(oid(&args[0])?))),
        "pg_type_is_visible" => |cx, args| Ok(is_bare(cx.schema.type_name(oid(&args[0])?))),
        "obj_description" => |cx, args| Ok(comment(cx, oid(&args[0])?, 0)),
        "col_description" => |cx, args| Ok(comment(cx, oid(&args[0])?, oid(&args[1])?)),
        _ => return advisory::function(name),
    })
}

/// A set-returning function of the catalog. No table is a partition.
pub(crate) fn catalog_set(name: &str) -> Option<SetFn> {
    (name == "pg_partition_ancestors").then_some(|_| Ok(Box::new(std::iter::empty())))
}

impl Context<'_> {
    pub(super) fn database_name(&self) -> &str {
        self.session.settings.current.get("rowproof.database").unwrap_or("rowproof")
    }
}

fn set_config(cx: &mut Context, args: &[Value]) -> Result<Value> {
    if args[0].is_null() {
        return Err(Error::new("22004", "SET requires parameter name"));
    }
    let name = args[0].as_text()?.to_lowercase();
    if name.starts_with("transaction_") {
        return Err(Error::new("25001", format!("{name} must be set before any query")));
    }
    cx.session.settings.set(&name, args[1].as_text().ok(), args[2] == Value::Bool(true))?;
    cx.session.apply_settings();
    Ok(setting(cx, &name))
}

fn schemas(cx: &Context, implicit: bool) -> Vec<Value> {
    let path = &cx.schema.catalog.search_path;
    let unlisted = |name: &&str| implicit && !path.iter().any(|listed| listed == name);
    let implied = ["pg_temp", "pg_catalog"].into_iter().filter(unlisted);
    let names = implied.chain(path.iter().map(String::as_str));
    names.filter(|name| cx.schema.schema_named(name).is_some()).map(Value::from).collect()
}

fn look_up(cx: &Context, kind: u32, name: &Value) -> Result<Value> {
    Ok(cx.schema.oid(kind, name.as_text()?).ok().map(i64::from).into())
}

/// Whether a name needed no schema before it.
fn is_bare(name: Option<String>) -> Value {
    let qualified = |name: &str| engine::parse_name(name).is_some_and(|n| n.schema().is_some());
    name.map(|name| !qualified(name.trim_end_matches("[]"))).into()
}

fn comment(cx: &Context, object: u32, column: u32) -> Value {
    cx.schema.extras().comments.get(&(object, column)).map(|text| &**text).into()
}

fn serial_sequence(cx: &mut Context, args: &[Value]) -> Result<Value> {
    let (catalog, column) = (&cx.schema.catalog, args[1].as_text()?);
    let name = engine::parse_name(args[0].as_text()?);
    let name = name.ok_or_else(|| Error::new("42602", "invalid name syntax"))?;
    let table =
        engine::find_relation(catalog, &name).map_err(|e| Error::from(e).without_position())?;
    let slot = catalog.relation(table).slot(column).ok_or_else(|| {
        let message = format!("column \"{column}\" of relation \"{}\" does not exist", name.name());
        Error::new("42703", message)
    })?;
    let owned = catalog.relations.iter().filter(|(_, found)| found.owner == Some((table, slot)));
    Ok(owned.last().map(|(_, found)| cx.schema.qualified(found.schema, &found.name)).into())
}

fn format_type(cx: &mut Context, args: &[Value]) -> Result<Value> {
    if args[0].is_null() {
        return Ok(Value::Null);
    }
    let Some(name) = cx.schema.type_name(oid(&args[0])?) else { return Ok("???".into()) };
    let (ty, typmod) = (cx.schema.ty(TypeId(oid(&args[0])?))?, args[1].as_int().ok());
    let scalar = Some(&ty).filter(|_| name.ends_with("[]")).and_then(Type::element).unwrap_or(&ty);
    let modifier = match (scalar.kind(), typmod) {
        (Kind::Bpchar, Some(-1)) => return Ok(name.replace("character", "bpchar").into()),
        (_, None | Some(..0)) => return Ok(name.into()),
        (Kind::Varchar | Kind::Bpchar, Some(typmod)) => format!("({})", typmod - 4),
        (Kind::Numeric, Some(typmod)) => {
            format!("({},{})", (typmod - 4) >> 16, (((typmod - 4) & 0x7ff) ^ 1024) - 1024)
        }
        (Kind::Interval, Some(typmod)) if typmod >> 16 != 0x7fff => {
            return Err(Error::unsupported("the name of an interval type with fields"));
        }
        (_, Some(typmod)) => format!("({})", typmod & 0xffff),
    };
    let place = name.find(" with").or(name.find('[')).unwrap_or(name.len());
    Ok(format!("{}{modifier}{}", &name[..place], &name[place..]).into())
}

fn sleep(cx: &mut Context, args: &[Value]) -> Result<Value> {
    const NAP: f64 = 0.005;
    let (start, seconds) = (std::time::Instant::now(), args[0].as_float()?);
    while start.elapsed().as_secs_f64() < seconds {
        cx.check_interrupt()?;
        std::thread::sleep(std::time::Duration::from_secs_f64(NAP.min(seconds)));
    }
    Ok("".into())
}
