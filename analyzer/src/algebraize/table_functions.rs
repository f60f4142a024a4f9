//! Function calls in FROM.

use super::binder::{Binder, Bound, consequence};
use super::from::Item;
use super::scope::Clause;
use super::select::filtered;
use crate::algebra::{Expr, ExprKind, Op, Output, Rel, TableCall};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::ast::{self, Alias};

const PLACE: &str = "a function in FROM";

/// `unnest(a, b)` in FROM is short for `ROWS FROM (unnest(a), unnest(b))`.
fn separate_unnests(written: &ast::TableCall) -> Vec<ast::TableCall> {
    match &*written.call.kind {
        ast::ExprKind::Call(call)
            if call.args.len() > 1
                && call.name.schema.is_none()
                && call.name.name.text == "unnest"
                && written.definitions.is_empty() =>
        {
            let single = |arg: &ast::Argument| {
                let call = ast::Call { args: vec![arg.clone()], ..call.clone() };
                ast::TableCall {
                    call: ast::Expr::new(ast::ExprKind::Call(call), written.call.span),
                    definitions: Vec::new(),
                }
            };
            call.args.iter().map(single).collect()
        }
        _ => vec![written.clone()],
    }
}

/// The name of a function, taken for that of a table.
fn any_case(name: &ast::QualifiedName) -> ast::QualifiedName {
    ast::QualifiedName { name: ast::Name { any_case: true, ..name.name.clone() }, ..name.clone() }
}

impl Binder<'_> {
    pub(super) fn is_table_search(&self, calls: &[ast::TableCall]) -> bool {
        let [written] = calls else { return false };
        let ast::ExprKind::Call(call) = &*written.call.kind else { return false };
        self.structure().names.tables_take_arguments
            && self.catalog.find_relation(&any_case(&call.name)).is_some()
    }

    /// Where tables take arguments, a function that gives rows is a table, and needs no brackets.
    pub(super) fn is_table_function(&self, name: &ast::QualifiedName) -> bool {
        let gives_rows = || {
            let named = self.catalog.builtins.functions_named(&name.name.text);
            named.iter().any(|id| self.catalog.function(*id).returns_set)
        };
        self.structure().names.tables_take_arguments
            && self.catalog.find_relation(name).is_none()
            && gives_rows()
    }

    /// `table(query)`, which gives the rows of a virtual table that match.
    pub(super) fn searched_table(
        &mut self,
        written: &ast::TableCall,
        alias: Option<&Alias>,
        span: Span,
    ) -> Result<Item> {
        let ast::ExprKind::Call(call) = &*written.call.kind else { return Err(consequence()) };
        let args = self.laterally(|binder| {
            binder.in_clause(Clause::Scalar(PLACE), |binder| {
                binder.exprs(call.args.iter().map(|arg| &arg.value))
            })
        })?;
        let Item { rel, ranges } = self.table(&any_case(&call.name), false, None, alias)?;
        let hidden = ranges[0].hidden.clone();
        if args.len() > hidden.len() {
            let message = format!("table {} takes at most {} arguments", call.name, hidden.len());
            return Err(Diagnostic::error(Code::WrongObjectKind, span, message));
        }
        let tests = self.each(hidden.iter().zip(args), |binder, ((_, column), arg)| {
            let column = binder.read(column, span)?;
            binder.compare("match", column, arg, span)
        })?;
        Ok(Item { rel: filtered(rel, Some(Expr::test(ExprKind::And, tests, span))), ranges })
    }

    pub(super) fn table_functions(
        &mut self,
        written: &[ast::TableCall],
        ordinality: bool,
        alias: Option<&Alias>,
        span: Span,
    ) -> Result<Item> {
        let written: Vec<ast::TableCall> = written.iter().flat_map(separate_unnests).collect();
        let only_alias = alias.filter(|_| written.len() == 1).map(|alias| alias.name.text.as_str());
        let mut outputs = Vec::new();
        let calls = self.each(&written, |binder, written| {
            let call =
                binder.in_clause(Clause::Producer(PLACE), |binder| binder.expr(&written.call))?;
            if binder.structure().names.tables_take_arguments && !binder.returns_set(&call) {
                let message = "this function gives one value, not a table";
                return Err(Diagnostic::error(Code::WrongObjectKind, call.span, message));
            }
            call.args.iter().try_for_each(|arg| {
                binder.forbid_sets(arg, "the arguments of a function in FROM")
            })?;
            let (columns, fields) = binder.result_columns(&call, written, only_alias)?;
            let modifiers =
                binder.modifiers(written.definitions.iter().map(|column| &column.ty))?;
            Ok(TableCall { modifiers, ..binder.table_call(call, columns, fields, &mut outputs) })
        })?;
        let ordinality = ordinality.then(|| {
            let column = self.new_column("ordinality", TypeId::INT8);
            outputs.push(Output { name: "ordinality".into(), column, ty: TypeId::INT8, span });
            column
        });
        let single = match &calls[..] {
            [call] if ordinality.is_none() => Some((call.fields, call.call.ty)),
            _ => None,
        };
        let hidden = match calls[0].call.kind {
            ExprKind::Call { function, .. } => self.typing.hidden_outputs(function),
            _ => 0,
        };
        let rel = Rel::new(Op::TableFunction { calls, ordinality }, span);
        let name = self.column_name(&written[0].call);
        let mut item = self.derived(Bound { rel, outputs }, Some(&name), alias, span)?;
        // The name of a single call stands for its result, not for a record around it.
        let range = &mut item.ranges[0];
        let (shown, hidden) = range.columns.split_at(range.columns.len() - hidden);
        (range.columns, range.hidden) = (shown.into(), hidden.into());
        match (single, &mut *item.rel.op) {
            (Some((false, _)), _) => range.whole = Some(range.columns[0].1.clone()),
            (Some((true, ty)), Op::Alias { whole: (id, row), .. }) => {
                (row.ty, self.columns[id.0].ty) = (ty, ty);
                range.whole = Some(self.column_expr(*id, span));
            }
            _ => {}
        }
        Ok(item)
    }

    fn table_call(
        &mut self,
        call: Expr,
        columns: Vec<(String, TypeId)>,
        fields: bool,
        outputs: &mut Vec<Output>,
    ) -> TableCall {
        let mut ids = Vec::new();
        for (name, ty) in columns {
            let column = self.new_column(&name, ty);
            ids.push(column);
            outputs.push(Output { name, column, ty, span: call.span });
        }
        TableCall { call, columns: ids, fields, not_null: Vec::new(), modifiers: Vec::new() }
    }

    fn modifiers<'t>(
        &mut self,
        types: impl Iterator<Item = &'t ast::TypeName>,
    ) -> Result<Vec<Vec<i32>>> {
        types.map(|ty| Ok(self.type_named(ty)?.1)).collect()
    }

    /// The columns that a call gives, and whether they are the fields of its result.
    fn result_columns(
        &mut self,
        call: &Expr,
        written: &ast::TableCall,
        alias: Option<&str>,
    ) -> Result<(Vec<(String, TypeId)>, bool)> {
        let misplaced = |message: &str| Diagnostic::error(Code::Syntax, call.span, message);
        match (self.fields(call), &written.definitions[..]) {
            (Some(fields), []) => {
                Ok((fields.into_iter().map(|(_, name, ty)| (name, ty)).collect(), true))
            }
            (None, []) if call.ty == TypeId::RECORD => {
                Err(misplaced("this function returns a record, so its columns must be declared")
                    .help("add `AS t (name type, …)`"))
            }
            (None, []) => {
                let output = match call.kind {
                    ExprKind::Call { function, .. } => {
                        self.catalog.function(function).outputs.first()
                    }
                    _ => None,
                };
                let name = output
                    .map(|output| output.name.as_str())
                    .filter(|name| !name.is_empty())
                    .or(alias);
                Ok((
                    vec![(
                        name.map_or_else(|| self.column_name(&written.call), str::to_owned),
                        call.ty,
                    )],
                    false,
                ))
            }
            (None, definitions) if call.ty == TypeId::RECORD => {
                let column = |binder: &mut Self, column: &ast::ColumnDefinition| {
                    if let Some(collation) = &column.collation
                        && binder
                            .catalog
                            .collations
                            .get(binder.catalog.resolve_collation(collation)?)
                            .is_some_and(|c| !c.deterministic)
                    {
                        let message =
                            "a column definition list cannot use a nondeterministic collation here";
                        return Err(Diagnostic::error(
                            Code::Unsupported,
                            collation.span(),
                            message,
                        ));
                    }
                    Ok((column.name.text.clone(), binder.type_named(&column.ty)?.0))
                };
                Ok((self.each(definitions, column)?, true))
            }
            _ => Err(misplaced(
                "columns can be declared only for a function that returns an undescribed record",
            )),
        }
    }

    pub(super) fn document_table(
        &mut self,
        call: &ast::Special,
        columns: &[ast::DocumentColumn],
        alias: Option<&Alias>,
        span: Span,
    ) -> Result<Item> {
        let bound = self.in_clause(Clause::Scalar(PLACE), |binder| binder.special(call, span))?;
        let typed = self.each(columns, |binder, column| {
            Ok((column.name.text.clone(), binder.type_named(&column.ty)?.0))
        })?;
        let mut outputs = Vec::new();
        let mut table = self.table_call(bound, typed, true, &mut outputs);
        table.modifiers = self.modifiers(columns.iter().map(|column| &column.ty))?;
        table.not_null = (0..columns.len()).filter(|at| columns[*at].never_null).collect();
        let rel = Rel::new(Op::TableFunction { calls: vec![table], ordinality: None }, span);
        self.derived(Bound { rel, outputs }, Some(call.name), alias, span)
    }
}
