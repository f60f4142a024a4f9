//! From the catalog's types to those that handle values.

use std::sync::Arc;

use rowproof_analyzer::catalog::TypeKind;
use rowproof_analyzer::ids::{FIRST_USER_ID, TypeId};
use rowproof_values::{Field, Kind, Type};

use super::{Formula, Schema};
use crate::error::{Error, Result};

/// One constraint of a domain.
#[derive(Debug)]
pub(crate) struct DomainRule {
    pub(crate) domain: String,
    pub(crate) name: String,
    /// Over a row whose one column is the value. `None` for NOT NULL.
    pub(crate) check: Option<Formula>,
}

impl Schema {
    /// The constraints of a domain and of those under it, in the order in which they are checked.
    pub(crate) fn domain_rules(&self, id: TypeId) -> Result<Arc<[DomainRule]>> {
        if let Some(rules) = self.shared.rules.lock().get(&id) {
            return Ok(rules.clone());
        }
        let (mut rules, mut inner) = (Vec::new(), id);
        while let TypeKind::Domain(domain) = &self.catalog.type_def(inner).kind {
            let mut own = Vec::new();
            for (name, check) in &domain.constraints {
                let check = check.as_ref().map(Formula::of).transpose()?;
                own.push(DomainRule {
                    domain: self.catalog.type_name(id),
                    name: name.clone(),
                    check,
                });
            }
            own.sort_by(|a, b| (a.check.is_some(), &a.name).cmp(&(b.check.is_some(), &b.name)));
            rules.splice(..0, own);
            inner = domain.base;
        }
        Ok(self.shared.rules.lock().entry(id).or_insert(rules.into()).clone())
    }

    /// It fails with 0A000 for a type that the engine lacks.
    pub(crate) fn ty(&self, id: TypeId) -> Result<Type> {
        if let Some(ty) = Some(id.0).filter(|oid| *oid < FIRST_USER_ID).and_then(Type::builtin) {
            return Ok(ty);
        }
        if let Some(ty) = self.shared.types.lock().get(&id) {
            return Ok(ty.clone());
        }
        let ty = self.derive_type(id)?;
        self.shared.types.lock().insert(id, ty.clone());
        Ok(ty)
    }

    fn derive_type(&self, id: TypeId) -> Result<Type> {
        let def = self.catalog.type_def(id);
        let (oid, name) = (id.0, &*def.name);
        Ok(match &def.kind {
            TypeKind::Array(element) => Type::array(oid, self.ty(*element)?),
            TypeKind::Enum(labels) => Type::enumeration(
                oid,
                name,
                labels.iter().map(|l| (l.id, l.name.clone())).collect(),
            ),
            TypeKind::Domain(domain) => {
                Type::domain(oid, name, self.ty(domain.base)?.with_modifier(&domain.modifier))
            }
            TypeKind::Composite(relation) => {
                let mut fields = Vec::new();
                for (slot, column) in self.catalog.relation(*relation).live_columns() {
                    let ty = self.ty(column.ty)?.with_modifier(&column.modifier);
                    fields.push(Field { name: column.name.clone(), ty, slot });
                }
                Type::new(oid, name, Kind::Composite(fields.into()))
            }
            TypeKind::Base(_) if def.extension.as_deref() == Some("citext") => {
                Type::new(oid, name, Kind::Citext)
            }
            // The system's own relations hold expressions as SQL text.
            TypeKind::Base(_) if name == "pg_node_tree" => Type::new(oid, name, Kind::Text),
            // psql names a column of this type, in a relation that has no rows.
            TypeKind::Base(_) if name == "int2vector" => Type::array(oid, self.ty(TypeId::INT2)?),
            _ => return Err(Error::unsupported(format_args!("type {name}"))),
        })
    }
}
