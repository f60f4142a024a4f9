//! Applies CREATE, ALTER and DROP to a catalog, and says what that leaves for the engine to do.

use std::sync::Arc;

use super::commands::{Definition, SequenceOptions};
use super::written::{bind_domain, bind_relation, capture};
use crate::algebra::{Expr, Plan};
use crate::algebraize::{self, StoredUse};
use crate::catalog::{Catalog, ColumnDefault, RelationKind, Written};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::dialect::postgres::builtins;
use crate::ids::{FIRST_USER_ID, FunctionId, RelationId, SchemaId, Slot, TypeId};
use crate::replay::{self, History};
use crate::span::Span;
use crate::stack::with_deep_stack;
use crate::syntax::ast;
use crate::syntax::ddl::{Action, Change, ColumnChange, Element, ObjectKind, Statement};

/// It serves every state of one database's catalog, those that are rolled back too.
#[derive(Debug)]
pub struct Definer(History);

#[derive(Debug, Default)]
pub struct Applied {
    /// What was created, changed or dropped.
    pub relations: Vec<RelationId>,
    pub types: Vec<TypeId>,
    pub functions: Vec<FunctionId>,
    pub sequences: Vec<(RelationId, SequenceOptions)>,
    /// Each new identity's sequence that LIKE copies, with its model.
    pub copied_sequences: Vec<(RelationId, RelationId)>,
    /// The new value of each column whose type changes, over the row as it was.
    pub conversions: Vec<(RelationId, Slot, Expr)>,
    /// A view that got a new definition.
    pub view: Option<(RelationId, Written)>,
    /// A new table or materialized view, and the query that is to fill it.
    pub fill: Option<(RelationId, Arc<Plan>)>,
    /// It adds or validates a constraint, which a domain does not record.
    pub constrains: bool,
    /// WITH NO DATA.
    pub skips_rows: bool,
    pub drops_on_commit: bool,
}

/// Adds a known extension's objects, and says whether it is one.
pub fn install_extension(catalog: &mut Catalog, name: &str, schema: SchemaId) -> bool {
    catalog.extensions.insert(name.to_owned(), schema);
    builtins::install_extension(catalog, name, schema)
}

impl Definer {
    /// For a catalog that has just been built.
    pub fn new(catalog: &mut Catalog) -> Definer {
        let mut history = History::default();
        history.record(catalog);
        catalog.commit();
        Definer(history)
    }

    /// Takes in what the engine has changed in a catalog that [`Definer::apply`] gave.
    pub fn amend(&mut self, catalog: &mut Catalog) {
        self.0.record(catalog);
        catalog.commit();
    }

    /// Gives the catalog as the definition leaves it. Every stored expression in that is bound.
    pub fn apply(
        &mut self,
        before: &Catalog,
        definition: &Definition,
        text: &str,
    ) -> Result<(Catalog, Applied)> {
        with_deep_stack(|| {
            let mut catalog = before.clone();
            let target = target(before, definition)?;
            let (statement, span) = ((*definition.ast).clone(), Span::new(0, text.len()));
            replay::define(&mut catalog, &mut self.0, statement, span)?;
            // IF NOT EXISTS skips the whole statement.
            if definition.tag.starts_with("ALTER") || catalog.relations.changed().next().is_some() {
                definition.clauses.parameters.iter().try_for_each(|list| list.check(before))?;
            }
            let mut applied = Applied {
                relations: catalog.relations.changed().collect(),
                types: catalog.types.changed().collect(),
                functions: catalog.functions.changed().collect(),
                ..Applied::default()
            };
            let unplaced = |error| Diagnostic { span: Span::default(), ..error };
            for id in &applied.types {
                if catalog.types.get(*id).is_some() {
                    bind_domain(&mut catalog, *id, text).map_err(unplaced)?;
                }
            }
            for id in &applied.relations {
                if catalog.relations.get(*id).is_some() {
                    bind_relation(&mut catalog, *id, text).map_err(unplaced)?;
                }
            }
            self.0.record(&catalog);
            catalog.commit();
            applied.read_query(before, &catalog, definition, text)?;
            let created = applied.relations.iter().find(|id| before.relations.get(**id).is_none());
            let target =
                if definition.tag.starts_with("CREATE") { created.copied() } else { target };
            if let Some(target) = target {
                applied.read_clauses(before, &catalog, definition, target)?;
            }
            Ok((catalog, applied))
        })
    }
}

/// The relation that ALTER names.
fn target(catalog: &Catalog, definition: &Definition) -> Result<Option<RelationId>> {
    let Some((name, if_exists)) = &definition.clauses.target else { return Ok(None) };
    match catalog.resolve_relation(name) {
        Ok(id) if id.0 < FIRST_USER_ID && definition.tag.starts_with("ALTER") => {
            let message = format!("permission denied: \"{name}\" is a system catalog");
            Err(Diagnostic::error(Code::NotAllowed, name.span(), message).state("42501"))
        }
        Err(error) if !if_exists && matches!(*definition.ast, Statement::Inert) => Err(error),
        found => Ok(found.ok()),
    }
}

fn identity_sequence(catalog: &Catalog, id: RelationId, column: &str) -> Option<RelationId> {
    let table = catalog.relation(id);
    let is_identity =
        |slot: &Slot| matches!(table.columns[*slot].default, ColumnDefault::Identity { .. });
    let owner = Some((id, table.slot(column).filter(is_identity)?));
    catalog.relations.iter().filter(|(_, found)| found.owner == owner).last().map(|(id, _)| id)
}

impl Applied {
    fn read_query(
        &mut self,
        before: &Catalog,
        after: &Catalog,
        definition: &Definition,
        text: &str,
    ) -> Result<()> {
        let def = match &*definition.ast {
            Statement::CreateFromQuery(def) => def,
            Statement::CreateTable(table) => {
                self.drops_on_commit = table.relation.drop_on_commit;
                return Ok(());
            }
            Statement::Alter { change: Change::Actions(actions), .. } => {
                self.constrains = actions.iter().any(|action| match action {
                    Action::AddConstraint(constraint) => !constraint.attributes.not_valid,
                    Action::ValidateConstraint(_)
                    | Action::AlterColumn(_, ColumnChange::SetNotNull) => true,
                    _ => false,
                });
                return Ok(());
            }
            _ => return Ok(()),
        };
        let named = |id: &&RelationId| after.relation(**id).name == def.relation.name.name.text;
        let Some(&id) = self.relations.iter().find(named) else { return Ok(()) };
        (self.skips_rows, self.drops_on_commit) =
            (definition.clauses.no_data, def.relation.drop_on_commit);
        let plan = match &after.relation(id).kind {
            RelationKind::View(plan) | RelationKind::MaterializedView(plan, _) => plan.clone(),
            RelationKind::Table => Arc::new(algebraize::definition(before, &def.query)?),
            _ => {
                let message = "a view that reads itself is not supported";
                return Err(Diagnostic::error(Code::NotAllowed, def.query.span, message));
            }
        };
        if def.kind != ObjectKind::Table {
            let types = plan.uses.types.iter().copied().collect();
            self.view = Some((id, capture(before, text.to_owned(), "", types)));
        }
        self.fill = Some((id, plan)).filter(|_| def.kind != ObjectKind::View);
        Ok(())
    }

    fn read_clauses(
        &mut self,
        before: &Catalog,
        after: &Catalog,
        definition: &Definition,
        id: RelationId,
    ) -> Result<()> {
        let Some(table) = after.relations.get(id) else { return Ok(()) };
        if let Statement::CreateTable(definition) = &*definition.ast {
            for element in &definition.elements {
                let Element::Like(model, _) = element else { continue };
                let model = before.resolve_relation(model)?;
                self.copied_sequences.extend(before.relation(model).live_columns().filter_map(
                    |(_, column)| {
                        identity_sequence(after, id, &column.name).zip(identity_sequence(
                            before,
                            model,
                            &column.name,
                        ))
                    },
                ));
            }
        }
        for (column, options) in &definition.clauses.sequences {
            let sequence = match column {
                None => Some(id).filter(|_| matches!(table.kind, RelationKind::Sequence)),
                Some(column) => identity_sequence(after, id, column),
            };
            let Some(sequence) = sequence else {
                let (code, message) = match column {
                    Some(column) => {
                        ("55000", format!("column \"{column}\" is not an identity column"))
                    }
                    None => ("42809", format!("\"{}\" is not a sequence", table.name)),
                };
                return Err(
                    Diagnostic::error(Code::WrongObjectKind, Span::default(), message).state(code)
                );
            };
            self.sequences.push((sequence, options.clone()));
        }
        for (name, using) in &definition.clauses.conversions {
            let Some((old, slot)) = before.relations.get(id).zip(table.slot(&name.text)) else {
                continue;
            };
            let unchanged = ast::Expr::new(ast::ExprKind::Column(vec![name.clone()]), name.span);
            let purpose = StoredUse::Value(table.columns[slot].ty, &table.columns[slot].modifier);
            let value = using.as_ref().unwrap_or(&unchanged);
            let (value, _) =
                algebraize::stored_expr(before, &old.name, &old.columns, value, purpose)?;
            self.conversions.push((id, slot, value));
        }
        Ok(())
    }
}
