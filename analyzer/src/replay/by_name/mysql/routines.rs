//! Stored functions and procedures, which have no overloads.

use crate::catalog::{FunctionKind, OutputParameter, Parameter};
use crate::diagnostic::Result;
use crate::ids::{FunctionId, TypeId};
use crate::replay::by_name::Replay;
use crate::replay::by_name::publish::column_type;
use crate::replay::by_name::refusals::{duplicate, missing};
use crate::replay::by_name::triggers::{stored_body, stored_function};
use crate::syntax::ast::{QualifiedName, TypeName};
use crate::syntax::definitions::{Column, NewName, Options, Routine};

fn noun(is_procedure: bool) -> &'static str {
    if is_procedure { "procedure" } else { "function" }
}

impl Replay<'_> {
    pub(super) fn find_routine(
        &self,
        name: &QualifiedName,
        is_procedure: bool,
    ) -> Option<FunctionId> {
        let path = self.catalog().path(name.schema.as_ref()).ok()?;
        let folded = name.name.text.to_ascii_lowercase();
        let mut named = self.catalog().functions.named(&folded);
        named
            .find(|(_, f)| {
                path.contains(&f.schema) && (f.kind == FunctionKind::Procedure) == is_procedure
            })
            .map(|(id, _)| id)
    }

    fn value_type(&mut self, name: &crate::syntax::ast::Name, ty: TypeName) -> Result<TypeId> {
        let mut column = Column::new(name.clone(), ty);
        self.server.adopt(&mut column, &Options::default())?;
        Ok(column_type(self.session.catalog, &column.ty, false)?.0)
    }

    pub(in crate::replay::by_name) fn create_routine(
        &mut self,
        new: &NewName,
        routine: Routine,
    ) -> Result<()> {
        let (name, is_procedure) = (&new.name.name, routine.returns.is_none());
        match (self.find_routine(&new.name, is_procedure), new.if_not_exists, new.replace) {
            (None, ..) => {}
            (_, true, _) => return Ok(()),
            (_, _, true) => self.drop_routine(&new.name, is_procedure, false)?,
            _ => return Err(duplicate(noun(is_procedure), name)),
        }
        let (mut params, mut outputs) = (Vec::new(), Vec::new());
        for (name, ty, gives) in routine.params {
            let (ty, name) = (self.value_type(&name, ty)?, name.text.to_lowercase());
            outputs.extend(gives.then(|| OutputParameter {
                name: name.clone(),
                ty,
                never_null: false,
            }));
            params.push(Parameter { name, ty });
        }
        let returns = routine.returns.map_or(Ok(TypeId::RECORD), |ty| self.value_type(name, ty))?;
        let mut body = stored_body(routine.body, None);
        body.call_params.clone_from(&params);
        let (schema, name) = (self.home(&new.name, false), name.text.to_ascii_lowercase());
        let mut function = stored_function(schema, name.clone(), returns, body);
        (function.params, function.outputs) = (params, outputs);
        function.returns_set = is_procedure && routine.gives_rows;
        function.kind = match (is_procedure, routine.aggregate) {
            (true, _) => FunctionKind::Procedure,
            (_, true) => FunctionKind::Aggregate,
            _ => FunctionKind::Plain,
        };
        let id = FunctionId(self.session.catalog.fresh_id());
        self.session.catalog.functions.insert(id, function);
        self.changed.insert(name);
        Ok(())
    }

    pub(in crate::replay::by_name) fn drop_routine(
        &mut self,
        name: &QualifiedName,
        is_procedure: bool,
        if_exists: bool,
    ) -> Result<()> {
        match self.find_routine(name, is_procedure) {
            Some(id) => {
                self.session.catalog.functions.remove(id);
                self.changed.insert(name.name.text.to_lowercase());
                Ok(())
            }
            None if if_exists => Ok(()),
            None => Err(missing(noun(is_procedure), &name.name)),
        }
    }
}
