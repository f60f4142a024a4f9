//! Enums, composite types, ranges and base types.

use super::Session;
use super::names::cut;
use super::refusals::{duplicate, invalid, wrong_kind};
use super::routines::plain_function;
use super::tables::push_column;
use crate::algebra::{CastMethod, NullRule};
use crate::catalog::{
    BaseType, Cast, CastContext, Function, Label, Relation, RelationKind, TypeDef, TypeKind,
};
use crate::diagnostic::Result;
use crate::ids::{FunctionId, SchemaId, TypeId};
use crate::syntax::ast::{Name, QualifiedName};
use crate::syntax::ddl::{Change, ColumnDef, NewRelation, ObjectName, Options};
use crate::syntax::lexer::MAX_NAME_BYTES;

/// A base type of which nothing is known, so no query is refused for comparing it.
pub(super) fn opaque() -> TypeKind {
    TypeKind::Base(BaseType { equality: true, ordering: true, collatable: true, element: None })
}

fn definition(schema: SchemaId, name: String, kind: TypeKind, category: char) -> TypeDef {
    TypeDef { schema, name, kind, category, preferred: false, array: None, extension: None }
}

fn label_position(labels: &[Label], name: &Name) -> Result<usize> {
    labels.iter().position(|label| label.name == name.text).ok_or_else(|| {
        let error = invalid("22023", name.span, format!("the enum has no label \"{}\"", name.text));
        match crate::closest(&name.text, labels.iter().map(|label| &*label.name)) {
            Some(label) => error.help(format!("did you mean `'{label}'`?")),
            None => error,
        }
    })
}

fn check_new_label(labels: &[Label], name: &Name) -> Result<()> {
    if name.text.len() > MAX_NAME_BYTES {
        return Err(invalid(
            "42602",
            name.span,
            format!("a label has at most {MAX_NAME_BYTES} bytes"),
        ));
    }
    match labels.iter().any(|label| label.name == name.text) {
        true => Err(duplicate("42710", "label", name)),
        false => Ok(()),
    }
}

impl Session<'_> {
    pub(super) fn array_name(&self, schema: SchemaId, element: &str) -> String {
        let mut name = cut(&format!("_{element}"), MAX_NAME_BYTES).to_owned();
        let mut number = 0;
        while self.catalog.types.find(schema, &name).is_some() {
            number += 1;
            let suffix = format!("_{number}");
            name = format!("_{}{suffix}", cut(element, MAX_NAME_BYTES - 1 - suffix.len()));
        }
        name
    }

    /// Makes sure that no type has this name. An array type moves out of the way.
    pub(super) fn free_type_name(&mut self, schema: SchemaId, name: &Name) -> Result<()> {
        let Some(id) = self.catalog.types.find(schema, &name.text) else { return Ok(()) };
        if !matches!(self.catalog.type_def(id).kind, TypeKind::Array(_)) {
            return Err(duplicate("42710", "type", name));
        }
        let other = self.array_name(schema, &name.text);
        self.catalog.types.rename(id, schema, other);
        Ok(())
    }

    /// Adds a type and its array type. It takes the place of a shell of its name.
    pub(super) fn add_type(
        &mut self,
        schema: SchemaId,
        name: &Name,
        kind: TypeKind,
        category: char,
    ) -> Result<TypeId> {
        let types = &self.catalog.types;
        let shell = types
            .find(schema, &name.text)
            .filter(|id| matches!(self.catalog.type_def(*id).kind, TypeKind::Pseudo));
        if shell.is_none() {
            self.free_type_name(schema, name)?;
        }
        let id = shell.unwrap_or_else(|| TypeId(self.catalog.fresh_id()));
        let array = TypeId(self.catalog.fresh_id());
        let def = definition(schema, name.text.clone(), kind, category);
        self.catalog.types.insert(id, TypeDef { array: Some(array), ..def });
        let array_name = self.array_name(schema, &name.text);
        self.catalog.types.insert(array, definition(schema, array_name, TypeKind::Array(id), 'A'));
        Ok(id)
    }

    pub(super) fn edit_type(&mut self, id: TypeId) -> &mut TypeDef {
        self.catalog.types.get_mut(id).expect("only a migration's own types are changed")
    }

    pub(super) fn create_shell_type(&mut self, name: &QualifiedName) -> Result<()> {
        let schema = self.creation_schema(name)?;
        self.free_type_name(schema, &name.name)?;
        let id = TypeId(self.catalog.fresh_id());
        self.catalog
            .types
            .insert(id, definition(schema, name.name.text.clone(), TypeKind::Pseudo, 'P'));
        Ok(())
    }

    pub(super) fn create_base_type(
        &mut self,
        name: &QualifiedName,
        options: &Options,
    ) -> Result<()> {
        let schema = self.creation_schema(name)?;
        let category = options.name("category").and_then(|text| text.name.name.text.chars().next());
        let id = self.add_type(schema, &name.name, opaque(), category.unwrap_or('U'))?;
        self.edit_type(id).preferred = options.flag("preferred") == Some(true);
        Ok(())
    }

    pub(super) fn create_enum(&mut self, name: &QualifiedName, names: &[Name]) -> Result<()> {
        let schema = self.creation_schema(name)?;
        let mut labels = Vec::new();
        for label in names {
            // The server finds a repeated label through a unique index of its own.
            check_new_label(&labels, label).map_err(|error| match error.sqlstate {
                Some("42710") => error.state("23505"),
                _ => error,
            })?;
            labels.push(Label { id: self.catalog.fresh_id(), name: label.text.clone() });
        }
        self.add_type(schema, &name.name, TypeKind::Enum(labels), 'E').map(drop)
    }

    pub(super) fn create_composite(
        &mut self,
        name: &QualifiedName,
        fields: &[ColumnDef],
    ) -> Result<()> {
        let schema = self.creation_schema(name)?;
        let mut relation = Relation::new(schema, name.name.text.clone(), RelationKind::Composite);
        for field in fields {
            push_column(&mut relation.columns, self.new_column(field)?, &field.name)?;
        }
        if self.catalog.types.find(schema, &name.name.text).is_none() {
            self.check_relation_name(schema, &name.name)?;
        }
        self.add_relation(relation, &NewRelation::new(name.clone(), false)).map(drop)
    }

    pub(super) fn create_range(&mut self, name: &QualifiedName, options: &Options) -> Result<()> {
        let schema = self.creation_schema(name)?;
        let subtype = options
            .name("subtype")
            .ok_or_else(|| invalid("42601", name.span(), "a range needs a SUBTYPE"))?;
        let (subtype, _) = self.type_named(&subtype)?;
        let (multi_schema, multi_name) = match options.name("multirange_type_name") {
            Some(given) => (self.creation_schema(&given.name)?, given.name.name),
            None => {
                let text = match name.name.text.contains("range") {
                    true => name.name.text.replacen("range", "multirange", 1),
                    false => format!("{}_multirange", cut(&name.name.text, MAX_NAME_BYTES - 11)),
                };
                (schema, Name::new(cut(&text, MAX_NAME_BYTES), name.name.span))
            }
        };
        let range = self.add_type(schema, &name.name, opaque(), 'R')?;
        let multirange =
            self.add_type(multi_schema, &multi_name, TypeKind::Multirange { range }, 'R')?;
        self.edit_type(range).kind = TypeKind::Range { subtype, multirange };
        let ranges = self.catalog.type_def(range).array.unwrap_or(range);
        let mut construct = |ty: TypeId, params: &[TypeId]| {
            let id = FunctionId(self.catalog.fresh_id());
            let plain = plain_function(schema, &self.catalog.type_def(ty).name, params, ty);
            // A NULL bound is an open one.
            let (strict, variadic) = (ty == multirange, params == [ranges]);
            let nulls = if strict { NullRule::Total } else { NullRule::Never };
            self.catalog.functions.insert(id, Function { strict, variadic, nulls, ..plain });
            id
        };
        construct(range, &[subtype, subtype]);
        construct(range, &[subtype, subtype, TypeId::TEXT]);
        construct(multirange, &[]);
        construct(multirange, &[ranges]);
        let method = CastMethod::Function(construct(multirange, &[range]));
        self.catalog
            .casts
            .insert((range, multirange), Cast { context: CastContext::Explicit, method });
        Ok(())
    }

    pub(super) fn alter_type(
        &mut self,
        id: TypeId,
        object: &ObjectName,
        change: Change,
    ) -> Result<()> {
        let (name, label_id) = (&object.name.name, self.catalog.fresh_id());
        match (&mut self.edit_type(id).kind, change) {
            (TypeKind::Enum(labels), Change::AddLabel { label, if_not_exists, neighbour }) => {
                if if_not_exists && labels.iter().any(|other| other.name == label.text) {
                    return Ok(());
                }
                check_new_label(labels, &label)?;
                let position = match neighbour {
                    Some((neighbour, after)) => {
                        label_position(labels, &neighbour)? + usize::from(after)
                    }
                    None => labels.len(),
                };
                labels.insert(position, Label { id: label_id, name: label.text });
                Ok(())
            }
            (TypeKind::Enum(labels), Change::RenameLabel(old, new)) => {
                let position = label_position(labels, &old)?;
                check_new_label(labels, &new)?;
                labels[position].name = new.text;
                Ok(())
            }
            (_, Change::AddLabel { .. } | Change::RenameLabel(..)) => {
                Err(wrong_kind(name, "an enum"))
            }
            (TypeKind::Domain(_), change) => self.alter_domain(id, name, change),
            (&mut TypeKind::Composite(fields), Change::Actions(actions)) => {
                self.alter_relation(fields, name, actions, true)
            }
            (&mut TypeKind::Composite(fields), Change::RenameColumn(old, new)) => {
                self.rename_column(fields, &old, &new, true)
            }
            _ => Err(wrong_kind(name, "a composite type")),
        }
    }
}
