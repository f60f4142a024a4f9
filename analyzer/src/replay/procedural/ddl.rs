//! Hands DDL to the session.
//!
//! DDL that may not run is applied too, and then `weaken` takes back what a proof could rest on.
//! An uncertain drop waits until its object is in the way, since an object that may be there is
//! better present than missing.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::conditions::{Outcome, Stop};
use super::evaluator::Evaluator;
use super::ledger::{Birth, Region, UNCERTAIN};
use super::text::quote_ident;
use super::verbs::{self, has};
use super::weaken::Changes;
use crate::diagnostic::{Code, Diagnostic};
use crate::replay::session::Suspects;
use crate::syntax::lexer::{Kind, Token, tokenize};

/// What a statement costs beside its tokens, in steps.
const STEPS: usize = 50;

const RIVALS: &str = "it creates something that earlier code may have created in another form";

fn mentions(tokens: &[Token], name: &str) -> bool {
    tokens.iter().any(|token| token.text == name)
}

impl Evaluator<'_, '_> {
    /// The tokens, with spans that are places in the migration.
    pub(super) fn located(&self, tokens: &[Token]) -> Vec<Token<'static>> {
        let locate = |token: &Token| Token {
            kind: token.kind,
            text: token.text.to_string().into(),
            span: if self.frame.in_place { token.span } else { self.statement },
        };
        tokens.iter().map(locate).collect()
    }

    /// The error, pointing at a place in the migration.
    pub(super) fn pointed(&self, error: Diagnostic) -> Diagnostic {
        match self.frame.in_place {
            true => error,
            false => Diagnostic { span: self.statement, replacement: None, ..error },
        }
    }

    pub(super) fn ddl(&mut self, tokens: &[Token]) -> Outcome<()> {
        let result = self.hand_over(tokens);
        self.routines.replica = self.session.is_replica();
        let Err(Stop::Raised(raised)) = &result else { return result };
        let is_ghost = |(_, name, _): &(_, String, _)| mentions(tokens, name);
        if raised.error.code == Code::UnknownTable && self.ledger.ghosts.iter().any(is_ghost) {
            return Ok(());
        }
        // No query of the application can see it, and the server may drop it sooner than we do.
        if self.guards == 0 && verbs::is_temporary(tokens) {
            let name = tokens
                .iter()
                .skip_while(|token| !token.is("table"))
                .skip(1)
                .find(|t| !["if", "not", "exists"].iter().any(|word| t.is(word)));
            self.ledger.ghosts.extend(name.map(|name| (self.place, name.text.to_string(), false)));
            return Ok(());
        }
        result
    }

    fn hand_over(&mut self, tokens: &[Token]) -> Outcome<()> {
        self.spend(STEPS + tokens.len() + self.ledger.size() / 8)?;
        if tokens.first().is_some_and(|first| first.is("rollback")) {
            self.ledger.doubt_all(self.place, "it rolls back a transaction");
            return Ok(());
        }
        if self.guards > 0 && verbs::may_fail_on_rows(tokens) {
            ["22000", "23000"].iter().for_each(|class| self.risk(class));
        }
        if has(tokens, &["create", "extension"]) {
            self.risk("0A000");
        }
        let tokens = self.located(tokens);
        if self.region == Region::CERTAIN && self.ledger.touched.is_empty() {
            self.doubt_rivals(&tokens);
            return self.session.execute(tokens).map_err(|error| self.pointed(error).into());
        }
        let mut hasher = DefaultHasher::new();
        tokens.iter().for_each(|token| token.text.hash(&mut hasher));
        let repeated = !self.ledger.tried.insert(hasher.finish());
        let in_the_way = |(_, names): &(_, Vec<String>)| names.iter().any(|n| mentions(&tokens, n));
        if !tokens[0].is("drop") && self.ledger.deferred.iter().any(in_the_way) {
            self.drop_deferred();
        }
        if !repeated {
            self.doubt_rivals(&tokens);
        }
        let mut result = self.apply(&tokens)?;
        if result.is_err() && !self.ledger.deferred.is_empty() {
            self.drop_deferred();
            result = self.apply(&tokens)?;
        }
        let Err(error) = result else { return Ok(()) };
        // It may have failed only for what we applied on a way that the server did not take.
        let clashes =
            |(region, name): &(Region, String)| *region != self.region && mentions(&tokens, name);
        let clashes = self.ledger.touched.iter().any(clashes);
        let stop = Stop::from(self.pointed(error));
        let is_ours = matches!(&stop, Stop::Raised(raised) if raised.state.is_none());
        if self.region == Region::CERTAIN && !clashes {
            return Err(stop);
        }
        if is_ours || (clashes && !repeated) {
            self.ledger.doubt(self.place, UNCERTAIN, Suspects::among(&tokens));
        }
        self.as_risk::<()>(Err(stop)).map(drop)
    }

    fn drop_deferred(&mut self) {
        for (tokens, _) in std::mem::take(&mut self.ledger.deferred) {
            // What it concerns is in doubt already.
            _ = self.session.execute(tokens);
        }
    }

    /// Where a statement creates what we have only because it may exist, ours stays, though the
    /// server may have this one.
    pub(super) fn doubt_rivals(&mut self, tokens: &[Token]) {
        let catalog = &*self.session.catalog;
        let Some((table, columns)) = verbs::creations(tokens) else { return };
        let Some(id) = catalog.find_relation(&table) else { return };
        let of = catalog.relation(id);
        let mut slots = columns
            .iter()
            .filter_map(|name| of.slot(name))
            .map(Some)
            .chain(columns.is_empty().then_some(None));
        if slots.any(|slot| self.ledger.may_lack(self.region, id, of, slot)) {
            self.ledger.doubt_relation(self.place, RIVALS, id, &of.name);
        }
    }

    fn apply(&mut self, tokens: &[Token<'static>]) -> Outcome<Result<(), Diagnostic>> {
        if self.region == Region::CERTAIN {
            return Ok(self.session.execute(tokens.to_vec()));
        }
        self.spend(self.session.catalog.relations.iter().count())?;
        let (snapshot, before) = (self.session.snapshot(), self.session.catalog.clone());
        let was_replica = self.session.is_replica();
        if let Err(error) = self.session.execute(tokens.to_vec()) {
            return Ok(Err(error));
        }
        if was_replica && !self.session.is_replica() {
            // The foreign keys may still be off.
            self.session.rollback(snapshot);
            return Ok(Ok(()));
        }
        let (region, place, ledger) = (self.region, self.place, &mut self.ledger);
        let born = |relation, slot| ledger.births.contains(&Birth { region, relation, slot });
        let changes =
            Changes::weaken(&before, self.session.catalog, has(tokens, &["rename"]), &born);
        for (id, name) in &changes.suspects {
            ledger.doubt_relation(place, UNCERTAIN, *id, name);
        }
        if changes.visible || !changes.vanished.is_empty() {
            ledger.warn(place, UNCERTAIN);
        }
        if before.search_path != self.session.catalog.search_path {
            ledger.doubt_all(place, UNCERTAIN);
        }
        ledger.touched.extend(changes.touched.into_iter().map(|name| (region, name)));
        ledger.lost.extend(changes.lost.into_iter().map(|(id, name)| (place, id, name)));
        if !changes.vanished.is_empty() && changes.births.is_empty() {
            let changed =
                changes.changed.iter().filter_map(|id| Some((*id, before.relations.get(*id)?)));
            changed.for_each(|(id, of)| ledger.doubt_relation(place, UNCERTAIN, id, &of.name));
            ledger.deferred.push((tokens.to_vec(), changes.vanished));
            self.session.rollback(snapshot);
        } else {
            let births = changes.births.into_iter();
            ledger.births.extend(births.map(|(relation, slot)| Birth { region, relation, slot }));
        }
        Ok(Ok(()))
    }

    /// `CREATE TABLE … AS`, whose query may use variables. Only their types matter to the table.
    pub(super) fn fill(&mut self, tokens: &[Token]) -> Outcome<()> {
        let start = verbs::query_start(tokens).filter(|_| tokens[0].is("create"));
        let (mut plain, mut at) = (Vec::new(), 0);
        while let Some(token) = tokens.get(at) {
            let is_operand = start.is_some_and(|start| at >= start)
                && ![".", "as", "::", "from", "join"].iter().any(|text| tokens[at - 1].is(text))
                && !tokens.get(at + 1).is_some_and(|next| next.is("("));
            let name = if token.kind == Kind::Param {
                format!("${}", token.text)
            } else {
                token.text.to_string()
            };
            let is_name = matches!(token.kind, Kind::Word | Kind::QuotedName | Kind::Param);
            let Some((place, _)) = self.frame.find(&name, None).filter(|_| is_operand && is_name)
            else {
                plain.push(token.clone());
                at += 1;
                continue;
            };
            let catalog = &*self.session.catalog;
            let has_field = tokens.get(at + 1).is_some_and(|next| next.is("."));
            let ty =
                self.frame.variables[place].ty.filter(|ty| !has_field && catalog.has_type(*ty));
            let cast = ty.map(|ty| catalog.type_def(ty)).map_or(String::new(), |def| {
                format!(
                    "::{}.{}",
                    quote_ident(&catalog.schemas[&def.schema]),
                    quote_ident(&def.name)
                )
            });
            // The subquery gives a result column the variable's name.
            let label = quote_ident(&token.text);
            let text = match ty {
                Some(_) => format!("(SELECT NULL{cast} AS {label})"),
                None => "NULL".to_owned(),
            };
            let owned = |new: Token| Token {
                kind: new.kind,
                text: new.text.into_owned().into(),
                span: token.span,
            };
            plain.extend(tokenize(&text, 0).into_iter().map(owned));
            at += if has_field { 3 } else { 1 };
        }
        self.ddl(&plain)
    }
}
