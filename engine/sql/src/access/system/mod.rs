//! The relations that have no tree: sequences, and the part of `pg_catalog` and
//! `information_schema` that clients read. Their rows are made from the definitions on each scan.

mod constraints;
mod information;
mod relations;
mod types;

use rowproof_analyzer::ids::{RelationId, SchemaId, Slot};
use rowproof_values::Value;

pub(super) use constraints::constraint_definition;
pub(crate) use constraints::{index_definition, table_constraints};
pub(crate) use types::length as type_length;

use super::Context;
use crate::error::{Error, Result};
use crate::settings::KNOWN;

/// The columns that the engine can fill, by name.
type Row = Vec<(&'static str, Value)>;

macro_rules! row {
    ($($column:ident: $value:expr),* $(,)?) => {
        vec![$((stringify!($column), rowproof_values::Value::from($value))),*]
    };
}
use row;

/// The one role, which owns everything.
const OWNER: i64 = 10;
const NULL: Value = Value::Null;

/// These list objects that the engine refuses to create.
#[rustfmt::skip]
const EMPTY: &[&str] = &[
    "pg_foreign_table", "pg_inherits", "pg_partitioned_table", "pg_policies", "pg_policy",
    "pg_publication", "pg_publication_namespace", "pg_publication_rel", "pg_statistic_ext", "pg_trigger",
    "pg_auth_members",
];

fn oid(number: u32) -> Value {
    Value::Int(number.into())
}

/// A value of the type `"char"`.
fn letter(letter: char) -> Value {
    oid(letter.into())
}

impl Context<'_> {
    /// The rows of a relation that [is virtual](crate::schema::Schema::is_virtual), by slot. Only the
    /// `wanted` slots are filled: one that the engine cannot fill is refused.
    pub(crate) fn virtual_rows(
        &mut self,
        id: RelationId,
        wanted: &[Slot],
    ) -> Result<Vec<Vec<Value>>> {
        let relation = self.schema.catalog.relation(id);
        let rows = match relation.schema {
            SchemaId::SYSTEM => self.system_rows(&relation.name)?,
            SchemaId::INFORMATION => information::rows(self, &relation.name)?,
            _ => {
                let (value, called) = self.sequence_state(&self.sequence(id)?)?;
                Some(vec![row![last_value: value, log_cnt: 0, is_called: called]])
            }
        };
        let rows =
            rows.ok_or_else(|| Error::unsupported(format_args!("reading {}", relation.name)))?;
        let by_slot = |row: Row| {
            let mut values = vec![NULL; relation.columns.len()];
            for slot in wanted {
                let name = &relation.columns[*slot].name;
                let lacking =
                    || Error::unsupported(format_args!("reading {}.{name}", relation.name));
                values[*slot] =
                    row.iter().find(|field| field.0 == name).ok_or_else(lacking)?.1.clone();
            }
            Ok(values)
        };
        rows.into_iter().map(by_slot).collect()
    }

    fn user(&self) -> &str {
        self.session.settings.current.get("session_authorization").unwrap_or_default()
    }

    fn system_rows(&self, name: &str) -> Result<Option<Vec<Row>>> {
        let (schema, catalog) = (&**self.schema, &self.schema.catalog);
        Ok(Some(match name {
            _ if EMPTY.contains(&name) => Vec::new(),
            "pg_class" => relations::classes(self),
            "pg_attribute" => relations::attributes(schema)?,
            "pg_attrdef" => relations::defaults(schema),
            "pg_tables" | "pg_views" | "pg_matviews" => relations::listed(self, name),
            "pg_sequence" | "pg_sequences" => relations::sequences(self)?,
            "pg_index" | "pg_indexes" => constraints::indexes(schema),
            "pg_constraint" => constraints::constraints(schema),
            "pg_type" => types::types(schema),
            "pg_enum" => types::labels(schema),
            "pg_range" => types::ranges(schema),
            "pg_namespace" => {
                let row = |(id, name): (&SchemaId, &String)| row![oid: oid(id.0), nspname: &**name, nspowner: OWNER];
                catalog.schemas.iter().map(row).collect()
            }
            "pg_extension" => {
                let row = |(name, id): (&String, &SchemaId)| row![extname: &**name, extnamespace: oid(id.0), extowner: OWNER];
                catalog.extensions.iter().map(row).collect()
            }
            "pg_am" => relations::METHODS.iter().map(|(name, id, kind)| row![oid: *id, amname: *name, amtype: letter(*kind)]).collect(),
            "pg_collation" => [(100, "default"), (950, "C"), (951, "POSIX")]
                .map(|(id, name)| row![oid: id, collname: name, collnamespace: 11, collisdeterministic: true])
                .into(),
            "pg_database" => vec![row![
                oid: 1, datname: self.database_name(), datdba: OWNER, encoding: 6, datcollate: "C",
                datctype: "C", datistemplate: false, datallowconn: true,
            ]],
            "pg_roles" => vec![row![
                oid: OWNER, rolname: self.user(), rolsuper: true, rolcanlogin: true, rolinherit: true,
                rolcreaterole: false, rolcreatedb: false, rolreplication: false, rolbypassrls: false,
                rolconnlimit: -1, rolvaliduntil: NULL,
            ]],
            "pg_settings" => {
                let settings = &self.session.settings.current;
                KNOWN.iter().map(|known| row![name: known.name, setting: settings.get(known.name)]).collect()
            }
            _ => return Ok(None),
        }))
    }
}
