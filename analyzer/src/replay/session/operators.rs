//! Operators, casts and collations.

use super::Session;
use super::dependencies::Object;
use super::refusals::{duplicate, invalid};
use crate::algebra::CastMethod;
use crate::catalog::{Cast, CastContext, Collation, Operator};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{CollationId, OperatorId};
use crate::syntax::ast::{QualifiedName, TypeName};
use crate::syntax::ddl::{CreateCast, Options};

impl Session<'_> {
    pub(super) fn create_operator(
        &mut self,
        name: &QualifiedName,
        options: &Options,
    ) -> Result<()> {
        let schema = self.creation_schema(name)?;
        let function = options.name("function").or_else(|| options.name("procedure"));
        let Some((function, right)) = function.zip(options.name("rightarg")) else {
            return Err(invalid(
                "42P13",
                name.span(),
                "an operator needs a FUNCTION and a RIGHTARG",
            ));
        };
        let left =
            options.name("leftarg").map(|ty| self.type_named(&ty)).transpose()?.map(|ty| ty.0);
        let (right, _) = self.type_named(&right)?;
        let operands: Vec<_> = left.into_iter().chain([right]).collect();
        let function = self.function_taking(&function.name, &operands)?;
        let same =
            |other: &Operator| (other.schema, other.left, other.right) == (schema, left, right);
        if self.catalog.operators.named(&name.name.text).any(|(_, other)| same(other)) {
            return Err(duplicate("42723", "operator", &name.name));
        }
        let (name, returns) = (name.name.text.clone(), self.catalog.function(function).returns);
        let operator = Operator {
            schema,
            name,
            left,
            right,
            function,
            returns,
            comparison: None,
            extension: None,
        };
        let id = OperatorId(self.catalog.fresh_id());
        self.catalog.operators.insert(id, operator);
        Ok(())
    }

    pub(super) fn operator_named(
        &mut self,
        name: &QualifiedName,
        left: Option<&TypeName>,
        right: &TypeName,
    ) -> Result<OperatorId> {
        let operands = (
            left.map(|ty| self.type_named(ty)).transpose()?.map(|ty| ty.0),
            self.type_named(right)?.0,
        );
        let mut found = self.catalog.find_operators(name)?;
        found.retain(|(id, _)| {
            (self.catalog.operator(*id).left, self.catalog.operator(*id).right) == operands
        });
        found.into_iter().min_by_key(|(_, place)| *place).map(|(id, _)| id).ok_or_else(|| {
            let message = format!("operator {name} does not exist for these types");
            Diagnostic::error(Code::UnknownOperator, name.span(), message)
        })
    }

    pub(super) fn create_cast(&mut self, cast: &CreateCast) -> Result<()> {
        let (from, to) = (self.type_named(&cast.source)?.0, self.type_named(&cast.target)?.0);
        let method = match &cast.function {
            Some(function) => CastMethod::Function(self.routine_named(function)?),
            None if cast.through_text => CastMethod::Text,
            None => CastMethod::Relabel,
        };
        if self.catalog.cast(from, to).is_some() {
            let message = format!("{} already exists", self.describe(&Object::Cast(from, to)));
            return Err(Diagnostic::error(
                Code::DuplicateObject,
                cast.source.span.to(cast.target.span),
                message,
            ));
        }
        let context = match cast.context {
            Some("implicit") => CastContext::Implicit,
            Some(_) => CastContext::Assignment,
            None => CastContext::Explicit,
        };
        self.catalog.casts.insert((from, to), Cast { context, method });
        Ok(())
    }

    pub(super) fn cast_named(&mut self, source: &TypeName, target: &TypeName) -> Result<Object> {
        let (from, to) = (self.type_named(source)?.0, self.type_named(target)?.0);
        let cast = Object::Cast(from, to);
        if self.catalog.casts.contains_key(&(from, to)) {
            return Ok(cast);
        }
        let message = format!("no migration has created {}", self.describe(&cast));
        Err(Diagnostic::error(Code::UnknownObject, source.span.to(target.span), message))
    }

    pub(super) fn create_collation(
        &mut self,
        name: &QualifiedName,
        if_not_exists: bool,
        options: &Options,
    ) -> Result<()> {
        let schema = self.creation_schema(name)?;
        if self.catalog.collations.find(schema, &name.name.text).is_some() {
            return if if_not_exists {
                Ok(())
            } else {
                Err(duplicate("42710", "collation", &name.name))
            };
        }
        let model = options
            .name("from")
            .map(|from| self.catalog.resolve_collation(&from.name))
            .transpose()?;
        let model =
            model.and_then(|id| self.catalog.collations.get(id)).map(|model| model.deterministic);
        let deterministic = model.or(options.flag("deterministic")).unwrap_or(true);
        let id = CollationId(self.catalog.fresh_id());
        self.catalog
            .collations
            .insert(id, Collation { schema, name: name.name.text.clone(), deterministic });
        Ok(())
    }
}
