//! ALTER and DROP.

use super::tree::*;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::syntax::ast::{Name, QualifiedName};
use crate::syntax::parse::Parser;

impl Parser<'_> {
    pub(super) fn drop_objects(&mut self) -> Result<Statement> {
        let owned = self.eat("owned");
        let Some(kind) = (if owned { None } else { self.object_kind()? }) else {
            let (start, mut words) = (self.position(), Vec::new());
            while !self.at_end() {
                words.push(self.peek().text.to_string());
                self.advance();
            }
            self.rewind(start);
            let why = "it drops whatever a role owns";
            return self.passed_over(match (owned, words.pop_if(|word| word == "cascade")) {
                (true, Some(_)) => Statement::Opaque(why),
                (true, None) => Statement::Unlisted(why),
                (false, Some(_)) => Statement::DropUnseen(words),
                (false, None) => Statement::Inert,
            });
        };
        _ = kind == ObjectKind::Index && self.eat("concurrently");
        let if_exists = self.if_exists();
        let objects = self.list(|p| p.object_name(kind))?;
        Ok(Statement::Drop { objects, if_exists, cascade: self.cascade() })
    }

    pub(super) fn object_name(&mut self, kind: ObjectKind) -> Result<ObjectName> {
        let (name, detail) = match kind {
            ObjectKind::Table | ObjectKind::ForeignTable => {
                let (name, only) = self.table_name()?;
                (name, if only { Detail::Only } else { Detail::None })
            }
            ObjectKind::Function
            | ObjectKind::Procedure
            | ObjectKind::Routine
            | ObjectKind::Aggregate => match (self.function_name()?, self.is("(")) {
                (name, true) => (name, Detail::Parameters(self.signature()?.0)),
                (name, false) => (name, Detail::None),
            },
            ObjectKind::Operator => {
                let name = self.operator_name()?;
                self.expect("(")?;
                let left = if self.eat("none") { None } else { Some(self.type_name()?) };
                self.expect(",")?;
                let right = self.type_name()?;
                self.expect(")")?;
                (name, Detail::Types(left, right))
            }
            ObjectKind::Cast => {
                let start = self.span();
                let (source, target) = self.cast_types()?;
                (QualifiedName::plain("", self.since(start)), Detail::Types(Some(source), target))
            }
            ObjectKind::Trigger | ObjectKind::Rule => {
                let name = QualifiedName { schema: None, name: self.name()? };
                self.expect("on")?;
                (name, Detail::On(self.qualified_name()?))
            }
            _ => (self.qualified_name()?, Detail::None),
        };
        Ok(ObjectName { kind, name, detail })
    }

    pub(super) fn alter(&mut self) -> Result<Statement> {
        if let Some(setting) = self.default_setting()? {
            return Ok(Statement::Set(setting));
        }
        let kind = self.object_kind()?;
        let Some(kind) = kind.filter(|_| !self.is("all")) else {
            return self.passed_over(Statement::Inert);
        };
        let if_exists = self.if_exists();
        let object = Box::new(self.object_name(kind)?);
        match self.change(kind)? {
            Some(Change::Actions(actions)) if actions.is_empty() => Ok(Statement::Inert),
            Some(change) => Ok(Statement::Alter { object, if_exists, change }),
            None => self.passed_over(Statement::Inert),
        }
    }

    /// A setting for the database, or for the role that migrates. Any other role may not be the
    /// application's.
    fn default_setting(&mut self) -> Result<Option<Setting>> {
        let own_role = ["all", "current_user", "current_role", "session_user"];
        let applies = match self.word() {
            "database" => true,
            "role" | "user" => own_role.iter().any(|role| self.peek_at(1).is(role)),
            _ => false,
        };
        if !applies {
            return Ok(None);
        }
        let start = self.position();
        self.advance();
        self.advance();
        if self.eat_all(&["in", "database"]) {
            self.name()?;
        }
        let names = ["search_path", "session_replication_role", "all"];
        let matters = names.iter().any(|name| self.peek_at(1).text == *name);
        match self.eat_any(&["set", "reset"]) {
            Some("set") if matters => self.setting(SettingScope::Default).map(Some),
            Some(_) if matters => self.reset(SettingScope::Default).map(Some),
            _ => {
                self.rewind(start);
                Ok(None)
            }
        }
    }

    /// `None` if no query can see the change.
    fn change(&mut self, kind: ObjectKind) -> Result<Option<Change>> {
        if self.eat("rename") {
            return self.renaming(kind).map(Some);
        }
        if self.eat_all(&["set", "schema"]) {
            return Ok(Some(Change::SetSchema(self.name()?)));
        }
        Ok(match kind {
            ObjectKind::Index if self.eat_all(&["attach", "partition"]) => {
                Some(Change::AttachIndex(self.qualified_name()?))
            }
            ObjectKind::Sequence if !self.is("set") && !self.is("owner") => {
                let owner = self.sequence_options()?.owner;
                self.expect_end()?;
                owner.map(Change::OwnedBy)
            }
            ObjectKind::Type if self.eat_all(&["add", "value"]) => {
                let (if_not_exists, label) = (self.if_not_exists(), self.string()?);
                let neighbour = match self.eat_any(&["before", "after"]) {
                    Some(side) => Some((self.string()?, side == "after")),
                    None => None,
                };
                Some(Change::AddLabel { label, if_not_exists, neighbour })
            }
            ObjectKind::Type if self.is_all(&["drop", "value"]) => {
                let span = self.advance().to(self.span());
                let error =
                    Diagnostic::error(Code::NotAllowed, span, "an enum cannot lose a label");
                return Err(error.help("create another enum, and change the columns' type to it"));
            }
            ObjectKind::Domain => self.domain_action()?.map(|action| Change::Actions(vec![action])),
            ObjectKind::Table
            | ObjectKind::ForeignTable
            | ObjectKind::View
            | ObjectKind::MaterializedView
            | ObjectKind::Type => {
                let actions = self.list(|p| p.table_action(kind))?;
                Some(Change::Actions(actions.into_iter().flatten().collect()))
            }
            ObjectKind::Function | ObjectKind::Procedure | ObjectKind::Routine
                if !matches!(self.word(), "owner" | "depends" | "no") =>
            {
                let options = self.routine_options()?;
                self.eat("restrict");
                Some(Change::Routine(options))
            }
            ObjectKind::EventTrigger if !self.is("owner") => {
                let enable = self.expect_any(&["enable", "disable"])? == "enable";
                self.eat_any(&["replica", "always"]);
                Some(Change::Enable(enable))
            }
            _ => None,
        })
    }

    fn renaming(&mut self, kind: ObjectKind) -> Result<Change> {
        if self.eat("to") {
            return self.name().map(Change::Rename);
        }
        let part = match kind {
            ObjectKind::Type => Some(self.expect_any(&["value", "attribute"])?),
            _ => self.eat_any(&["column", "constraint"]),
        };
        let name = if part == Some("value") { Self::string } else { Self::name };
        let old = name(self)?;
        self.expect("to")?;
        let new = name(self)?;
        _ = part == Some("attribute") && self.cascade();
        Ok(match part {
            Some("value") => Change::RenameLabel(old, new),
            Some("constraint") => Change::RenameConstraint(old, new),
            _ => Change::RenameColumn(old, new),
        })
    }

    fn domain_action(&mut self) -> Result<Option<Action>> {
        match self.word() {
            "owner" => Ok(None),
            "add" | "validate" => self.table_action(ObjectKind::Domain),
            "drop" if self.peek_at(1).is("constraint") => self.table_action(ObjectKind::Domain),
            _ => {
                let value = Name::new("value", self.span());
                Ok(self.column_change()?.map(|change| Action::AlterColumn(value, change)))
            }
        }
    }

    /// Passes over a subcommand that no query can see.
    fn unseen<T>(&mut self) -> Result<Option<T>> {
        self.pass_until(|p| p.is(",")).map(|()| None)
    }

    fn table_action(&mut self, kind: ObjectKind) -> Result<Option<Action>> {
        #[rustfmt::skip]
        const VERBS: &[&str] = &[
            "add", "drop", "alter", "validate", "enable", "disable", "inherit", "no", "of", "not",
            "attach", "detach", "set", "reset", "owner", "cluster", "replica", "force", "options",
            "depends",
        ];
        let Some(verb) = self.eat_any(VERBS) else {
            let expected = "a change, such as `ADD COLUMN`";
            return Err(self.misspelt(expected, &[VERBS, &["rename"]].concat()));
        };
        let composite = kind == ObjectKind::Type;
        let noun = if composite { "attribute" } else { "column" };
        Ok(Some(match verb {
            "add" if self.at_table_constraint() => Action::AddConstraint(self.table_constraint()?),
            "add" => {
                self.eat(noun);
                let if_not_exists = self.if_not_exists();
                let column = match composite {
                    true => self.attribute()?,
                    false => self.name().and_then(|name| self.column_after(name, true))?,
                };
                self.cascade();
                Action::AddColumn { column: Box::new(column), if_not_exists }
            }
            "drop" => {
                let constraint = self.eat_any(&["constraint", noun]) == Some("constraint");
                let (if_exists, name, cascade) = (self.if_exists(), self.name()?, self.cascade());
                match constraint {
                    true => Action::DropConstraint { name, if_exists, cascade },
                    false => Action::DropColumn { name, if_exists, cascade },
                }
            }
            "alter" if self.eat("constraint") => {
                let (name, mut attributes) = (self.name()?, Attributes::default());
                attributes.inherit = self.eat("inherit").then_some(true);
                self.attributes(&mut attributes);
                Action::AlterConstraint(name, attributes)
            }
            "alter" => {
                self.eat(noun);
                let name = self.name()?;
                let Some(change) = self.column_change()? else { return Ok(None) };
                _ = composite && self.cascade();
                Action::AlterColumn(name, change)
            }
            "validate" => {
                self.expect("constraint")?;
                Action::ValidateConstraint(self.name()?)
            }
            "enable" | "disable" => return self.switch(verb == "enable"),
            "inherit" => Action::Inherit(self.qualified_name()?),
            "no" if self.eat("inherit") => Action::NoInherit(self.qualified_name()?),
            "of" => Action::Of(Some(self.qualified_name()?)),
            "not" => self.expect("of").map(|_| Action::Of(None))?,
            "attach" => {
                self.expect("partition")?;
                let partition = self.qualified_name()?;
                self.partition_bound()?;
                Action::Attach(partition)
            }
            "detach" => {
                self.expect("partition")?;
                let partition = self.qualified_name()?;
                let concurrently = self.eat_any(&["concurrently", "finalize"]).is_some();
                Action::Detach { partition, concurrently }
            }
            _ => return self.unseen(),
        }))
    }

    fn switch(&mut self, enable: bool) -> Result<Option<Action>> {
        let replica_only = self.eat_any(&["replica", "always"]) == Some("replica");
        Ok(Some(match self.expect_any(&["trigger", "rule", "row"])? {
            "row" => {
                self.expect_all(&["level", "security"]).map(|()| Action::RowSecurity(enable))?
            }
            // A rule that is switched off is kept, which can only cost a proof.
            "rule" => return self.unseen(),
            _ if self.eat("all") => Action::EnableTrigger(Triggers::All, enable),
            _ if self.eat("user") => Action::EnableTrigger(Triggers::User, enable),
            _ => Action::EnableTrigger(Triggers::Named(self.name()?), enable && !replica_only),
        }))
    }

    fn column_change(&mut self) -> Result<Option<ColumnChange>> {
        if self.eat("type") || self.eat_all(&["set", "data", "type"]) {
            let ty = self.type_name()?;
            let collation = self.after("collate", Self::qualified_name)?;
            let using = self.after("using", Self::expr)?.is_some();
            return Ok(Some(ColumnChange::Type { ty, collation, using }));
        }
        let Some(verb) = self.eat_any(&["set", "drop", "add", "reset", "restart", "options"])
        else {
            return Err(self.misspelt("`SET`, `DROP` or `TYPE`", &["set", "drop", "type", "add"]));
        };
        Ok(Some(match verb {
            "drop" => match self.expect_any(&["default", "not", "identity", "expression"])? {
                "default" => ColumnChange::DropDefault,
                "not" => self.expect("null").map(|_| ColumnChange::DropNotNull)?,
                "identity" => ColumnChange::DropIdentity { if_exists: self.if_exists() },
                _ => ColumnChange::DropExpression { if_exists: self.if_exists() },
            },
            "add" => match self.column_value()? {
                Some(value @ ColumnValue::Identity { .. }) => ColumnChange::SetValue(value),
                _ => return Err(self.unexpected("`GENERATED … AS IDENTITY`")),
            },
            "set" if self.eat("default") => {
                ColumnChange::SetValue(ColumnValue::Default(self.expr()?))
            }
            "set" if self.eat("not") => self.expect("null").map(|_| ColumnChange::SetNotNull)?,
            "set" if self.eat_all(&["expression", "as"]) => {
                ColumnChange::SetValue(ColumnValue::Generated(self.parenthesized(Self::expr)?))
            }
            "set" if self.is("null") || self.is("type") => {
                return Err(self.unexpected("`NOT NULL`, `DEFAULT` or `DATA TYPE`"));
            }
            _ => {
                self.pass_until(|p| p.is(",") || p.is("generated"))?;
                let Some(always) = self.after("generated", Self::always_or_by_default)? else {
                    return Ok(None);
                };
                self.unseen::<()>()?;
                ColumnChange::SetIdentity { always }
            }
        }))
    }
}
