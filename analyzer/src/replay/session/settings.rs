//! Transactions, and the two settings that change what a statement does to the catalog.

use super::dependencies::Object;
use super::refusals::missing;
use super::{Session, Suspects};
use crate::diagnostic::Result;
use crate::span::Span;
use crate::syntax::ddl::{Setting, SettingScope, Transaction};

#[derive(Clone)]
pub(super) struct Settings {
    /// The search path that this session began with.
    default_path: Vec<String>,
    /// The one that the next session will begin with.
    pub(super) next_default_path: Vec<String>,
    /// The one to go back to at the end of a transaction that has used SET LOCAL.
    lasting_path: Option<Vec<String>>,
    /// `session_replication_role` is `replica`, so foreign keys are not checked.
    pub(super) replica: bool,
    lasting_replica: bool,
}

impl Settings {
    pub(super) fn new(path: &[String]) -> Self {
        let (default_path, next_default_path) = (path.to_vec(), path.to_vec());
        Settings {
            default_path,
            next_default_path,
            lasting_path: None,
            replica: false,
            lasting_replica: false,
        }
    }
}

impl Session<'_> {
    /// Whether writes go past the foreign keys, and so change what the catalog proves.
    pub(in crate::replay) fn is_replica(&self) -> bool {
        self.settings.replica
    }

    pub(super) fn set(&mut self, Setting { name, values, scope }: Setting, span: Span) {
        if matches!(&*name, "session_replication_role" | "all") {
            let replica =
                values.iter().flatten().any(|value| value.eq_ignore_ascii_case("replica"));
            match scope {
                SettingScope::Transaction => self.settings.replica = replica,
                SettingScope::Session => {
                    (self.settings.replica, self.settings.lasting_replica) = (replica, replica)
                }
                SettingScope::Default if replica => {
                    self.doubt(span, "later sessions will not check foreign keys", Suspects::All);
                }
                SettingScope::Default => {}
            }
        }
        if !matches!(&*name, "search_path" | "all") {
            return;
        }
        if scope == SettingScope::Default {
            if !self.history.path_is_configured {
                self.settings.next_default_path =
                    values.unwrap_or_else(|| vec!["public".to_owned()]);
            }
            return;
        }
        let path = values.unwrap_or_else(|| self.settings.default_path.clone());
        let before = std::mem::replace(&mut self.catalog.search_path, path);
        let lasting = self.settings.lasting_path.take().unwrap_or(before);
        self.settings.lasting_path = (scope == SettingScope::Transaction).then_some(lasting);
    }

    /// Tools wrap a migration in a transaction, so SAVEPOINT and SET LOCAL work without BEGIN.
    pub(super) fn transaction(&mut self, control: Transaction, span: Span) -> Result<()> {
        let open = self.savepoints.first().is_some_and(|(name, _)| name.is_none());
        let begin = match control {
            Transaction::Begin if open => false,
            Transaction::Begin => {
                self.savepoints.clear();
                true
            }
            Transaction::Commit { chain } => {
                self.commit();
                chain
            }
            Transaction::Rollback { chain } => {
                match std::mem::take(&mut self.savepoints).into_iter().next() {
                    Some((None, start)) => self.rollback(start),
                    _ => {
                        let why = "what it undoes depends on the tool that runs the migration";
                        self.doubt(span, why, Suspects::All);
                    }
                }
                self.commit();
                chain
            }
            Transaction::Savepoint(name) => {
                let snapshot = self.snapshot();
                self.savepoints.push((Some(name.text), snapshot));
                false
            }
            Transaction::Release(ref name) | Transaction::RollbackTo(ref name) => {
                let found = self
                    .savepoints
                    .iter()
                    .rposition(|(other, _)| other.as_ref() == Some(&name.text));
                let position = found.ok_or_else(|| missing("savepoint", name).state("3B001"))?;
                let undo = matches!(control, Transaction::RollbackTo(_));
                if undo {
                    self.rollback(self.savepoints[position].1.clone());
                }
                self.savepoints.truncate(position + usize::from(undo));
                false
            }
        };
        if begin {
            let snapshot = self.snapshot();
            self.savepoints.push((None, snapshot));
        }
        Ok(())
    }

    fn commit(&mut self) {
        self.savepoints.clear();
        self.settings.replica = self.settings.lasting_replica;
        if let Some(path) = self.settings.lasting_path.take() {
            self.catalog.search_path = path;
        }
        let mut tables = std::mem::take(&mut self.drop_on_commit);
        tables.retain(|id| self.catalog.relations.get(*id).is_some());
        self.drop_quietly(tables.into_iter().map(Object::Relation).collect());
    }
}
