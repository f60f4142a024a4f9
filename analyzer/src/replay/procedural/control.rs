//! Statements, blocks and branches.
//!
//! Where we cannot tell which way the code goes, we go each way in turn, in a region of its own,
//! and keep of the variables what all ways agree on. A jump out of such a way is put aside as an
//! escape, and all code up to its target is uncertain too.

use super::conditions::{self, Outcome, Raised, Stop};
use super::evaluator::Evaluator;
use super::frame::{Escape, Flow};
use super::ledger::Region;
use super::value::Value;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::plpgsql::{Block, Handler, Sql, Statement};

fn contains(statements: &[Statement], test: fn(&Statement) -> bool) -> bool {
    statements.iter().any(|it| test(it) || it.bodies().into_iter().any(|body| contains(body, test)))
}

fn raises_again(statements: &[Statement]) -> bool {
    contains(statements, |statement| matches!(statement, Statement::Raise(None)))
}

/// The condition that these statements surely end by raising. It is empty for a bare RAISE.
fn doom(statements: &[Statement]) -> Option<&str> {
    let jumps = |it: &Statement| matches!(it, Statement::Return(_) | Statement::Exit { .. });
    match statements.last()? {
        Statement::Raise(condition) if !contains(statements, jumps) => {
            Some(condition.as_deref().unwrap_or_default())
        }
        _ => None,
    }
}

impl Evaluator<'_, '_> {
    pub(super) fn statements(&mut self, statements: &[Statement]) -> Outcome<Flow> {
        for statement in statements {
            let flow = match self.deeper(|this| this.statement(statement)) {
                result if self.region == Region::CERTAIN => result?,
                result => self.as_risk(result)?.unwrap_or(Flow::Gone),
            };
            if flow != Flow::Next {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn statement(&mut self, statement: &Statement) -> Outcome<Flow> {
        match statement {
            Statement::Block(block) => return self.block(block),
            Statement::If { arms, otherwise } => return self.conditional(arms, otherwise),
            Statement::Loop { label, header, body } => {
                return self.run_loop(statement, label.as_deref(), header, body);
            }
            Statement::Exit { label, condition, continues } => {
                let flow = if *continues { Flow::Continue } else { Flow::Exit }(label.clone());
                match condition.as_ref().map_or(Ok(Some(true)), |sql| self.condition(sql))? {
                    Some(true) => return Ok(flow),
                    Some(false) => {}
                    None => self.escape(flow),
                }
            }
            Statement::Return(sql) => {
                let value = sql.as_ref().map_or(Ok(Value::Null), |sql| self.expression(sql))?;
                let earlier = self.frame.returned.take();
                self.frame.returned = Some(earlier.map_or(value.clone(), |e| e.either(&value)));
                return Ok(Flow::Return);
            }
            Statement::Raise(condition) => return Err(self.raised(condition.as_deref())),
            Statement::Assign(target, sql) => {
                let value = self.expression(sql)?;
                self.assign(target, value)?;
            }
            _ => self.with_rows(statement)?,
        }
        Ok(Flow::Next)
    }

    pub(super) fn condition(&mut self, sql: &Sql) -> Outcome<Option<bool>> {
        self.expression(sql).map(|value| value.passes())
    }

    /// The error of a RAISE. With no condition, it is the one that is being handled.
    pub(super) fn raised(&self, condition: Option<&str>) -> Stop {
        if let Some(raised) = self.frame.handling.clone().filter(|_| condition.is_none()) {
            return Stop::Raised(Box::new(raised));
        }
        let condition = condition.unwrap_or("raise_exception");
        let message = format!("on the schema so far, this code surely raises `{condition}`");
        let help = "if it needs an object that no migration creates, declare that in a \
                    `-- rowproof: assume CREATE …` comment";
        let error = Diagnostic::error(Code::RaisedException, self.statement, message).help(help);
        let known = conditions::NAMES.iter().find(|entry| [entry.0, entry.1].contains(&condition));
        let error = Diagnostic { sqlstate: known.map(|(_, state)| *state), ..error };
        Stop::Raised(Box::new(Raised {
            state: Some(conditions::state(condition).to_owned()),
            error,
        }))
    }

    /// Notes an error that [`doom`] has found.
    fn risk_raising(&mut self, condition: &str) {
        let handled = self.frame.handling.as_ref().and_then(|raised| raised.state.clone());
        let state = if condition.is_empty() {
            handled
        } else {
            Some(conditions::state(condition).to_owned())
        };
        state.into_iter().for_each(|state| self.risk(&state));
    }

    /// Notes a jump that may be taken here.
    pub(super) fn escape(&mut self, flow: Flow) {
        self.frame.escapes.push(Escape { flow, values: self.frame.values() });
        self.enter_region();
    }

    /// Ends the jumps that `arrives` picks, among `flow` and the escapes after the first `earlier`.
    /// `region` is the one in which the construct that they leave began.
    pub(super) fn arrive(
        &mut self,
        mut flow: Flow,
        (earlier, region): (usize, Region),
        arrives: impl Fn(&Flow) -> bool,
    ) -> Flow {
        if arrives(&flow) {
            flow = Flow::Next;
        }
        let escapes = self.frame.escapes.split_off(earlier).into_iter();
        let (arrived, pending): (Vec<_>, Vec<_>) =
            escapes.partition(|escape| arrives(&escape.flow));
        self.frame.escapes.extend(pending);
        for escape in arrived {
            match std::mem::replace(&mut flow, Flow::Next) {
                Flow::Next => self.frame.merge(&escape.values),
                Flow::Gone => self.frame.restore(&escape.values),
                further => {
                    self.escape(further);
                    self.frame.restore(&escape.values);
                }
            }
        }
        if self.frame.escapes.len() == earlier {
            self.region = region;
        }
        flow
    }

    pub(super) fn start(&self) -> (usize, Region) {
        (self.frame.escapes.len(), self.region)
    }

    /// Goes each of `count` ways, of which the server takes one.
    pub(super) fn either_way(
        &mut self,
        count: usize,
        mut go: impl FnMut(&mut Self, usize) -> Outcome<Flow>,
    ) -> Outcome<Flow> {
        if count == 1 {
            return go(self, 0);
        }
        let (start, before, mut after) = (self.start(), self.frame.values(), Vec::new());
        for way in 0..count {
            self.spend(before.len() / 8)?;
            self.frame.restore(&before);
            self.enter_region();
            let flow = go(self, way);
            match self.as_risk(flow)?.unwrap_or(Flow::Gone) {
                Flow::Next => after.push(self.frame.values()),
                Flow::Gone => {}
                jump => self.escape(jump),
            }
        }
        self.enter_region();
        let Some(last) = after.pop() else { return Ok(Flow::Gone) };
        self.frame.restore(&last);
        after.iter().for_each(|values| self.frame.merge(values));
        Ok(self.arrive(Flow::Next, start, |_| false))
    }

    fn conditional(
        &mut self,
        arms: &[(Sql, Vec<Statement>)],
        otherwise: &[Statement],
    ) -> Outcome<Flow> {
        let mut ways = Vec::new();
        for (condition, body) in
            arms.iter().map(|(test, body)| (Some(test), &body[..])).chain([(None, otherwise)])
        {
            let passes = match condition {
                Some(sql) => self.perhaps(ways.is_empty(), |this| this.condition(sql))?.flatten(),
                None => Some(true),
            };
            if passes != Some(false) {
                ways.push(body);
            }
            if passes == Some(true) {
                break;
            }
        }
        // A way that ends in an error is undone, so it leaves the others no less certain.
        if ways.iter().any(|way| doom(way).is_none()) {
            ways.iter()
                .filter_map(|way| doom(way))
                .for_each(|condition| self.risk_raising(condition));
            ways.retain(|way| doom(way).is_none());
        }
        self.either_way(ways.len(), |this, way| this.statements(ways[way]))
    }

    pub(super) fn block(&mut self, block: &Block) -> Outcome<Flow> {
        let (start, outer) = (self.start(), self.frame.variables.len());
        let label = block.label.as_deref();
        let mut declarations = block.declarations.iter();
        let flow = declarations.try_for_each(|(name, what)| self.declare(label, name, what));
        let flow = flow.and_then(|()| match block.handlers.is_empty() {
            true => self.statements(&block.body),
            false => self.guarded(block),
        });
        self.frame.variables.truncate(outer);
        let leaves = |flow: &Flow| label.is_some() && *flow == Flow::Exit(block.label.clone());
        Ok(self.arrive(flow?, start, leaves))
    }

    fn guarded(&mut self, block: &Block) -> Outcome<Flow> {
        self.spend(self.ledger.size())?;
        let (snapshot, ledger) = (self.session.snapshot(), self.ledger.clone());
        let (values, (escapes, region)) = (self.frame.values(), self.start());
        let (returned, yielded) = (self.frame.returned.clone(), self.frame.yielded.len());
        let outer_risks = std::mem::take(&mut self.risks);
        self.guards += 1;
        let result = self.statements(&block.body);
        self.guards -= 1;
        let risks = std::mem::replace(&mut self.risks, outer_risks);
        let catcher = |state: &str| block.handlers.iter().find(|h| conditions::catches(h, state));
        let gets_out =
            |risk: &&String| catcher(risk).is_none_or(|handler| raises_again(&handler.body));
        self.risks.extend(risks.iter().filter(gets_out).cloned());
        let raised = match &result {
            Err(Stop::Raised(raised)) if raised.state.is_some() => Some((**raised).clone()),
            Err(_) => return result,
            Ok(_) => None,
        };
        let sure = raised.as_ref().and_then(|raised| catcher(raised.state.as_deref()?));
        let may_run = |handler: &&Handler| {
            sure.is_some_and(|sure| std::ptr::eq(sure, *handler))
                || conditions::may_run(handler, risks.iter())
        };
        let handlers: Vec<_> = block.handlers.iter().filter(may_run).collect();
        if sure.is_none() && handlers.iter().all(|handler| doom(&handler.body).is_some()) {
            handlers.iter().filter_map(|h| doom(&h.body)).for_each(|c| self.risk_raising(c));
            return result;
        }
        self.session.rollback(snapshot);
        (self.ledger, self.region, self.frame.returned) = (ledger, region, returned);
        self.frame.escapes.truncate(escapes);
        let completes = usize::from(result.is_ok());
        if result.is_ok() {
            self.frame.restore(&values);
            self.frame.yielded.truncate(yielded);
        }
        self.either_way(completes + handlers.len(), |this, way| {
            let Some(way) = way.checked_sub(completes) else { return this.statements(&block.body) };
            // Variables are not rolled back, and an unseen error may have come at any point.
            if sure.is_none() || handlers.len() > 1 || !risks.is_empty() {
                this.frame.forget_assigned(&block.body);
            }
            this.handle(handlers[way], raised.clone().filter(|_| handlers.len() == 1))
        })
    }

    fn handle(&mut self, handler: &Handler, raised: Option<Raised>) -> Outcome<Flow> {
        let outer = self.frame.variables.len();
        let state = raised.as_ref().and_then(|raised| raised.state.clone());
        self.frame.declare(None, "sqlstate", None, Value::or_unknown(state));
        let handling = std::mem::replace(&mut self.frame.handling, raised);
        let flow = self.statements(&handler.body);
        self.frame.handling = handling;
        self.frame.variables.truncate(outer);
        flow
    }
}
