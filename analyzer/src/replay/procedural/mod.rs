//! Evaluates DO, CALL and the statements that call a migration's own functions.
//!
//! We run the code as the server would, with the catalog but without any table's rows. So a value
//! may be unknown, and code may or may not run:
//!
//! | module | job |
//! | --- | --- |
//! | `routines`, `verbs` | tell, without running it, the code that cannot hold DDL |
//! | `control`, `loops`, `variables`, `calls`, `commands` | run PL/pgSQL |
//! | `sql`, `system` | evaluate expressions and queries, on pg_catalog too |
//! | `ddl`, `weaken` | apply DDL, and keep of uncertain DDL what holds either way |
//! | `partial` | judge DDL of which parts are unknown |
//! | `ledger` | gather what we could not follow into one warning |

mod calls;
mod commands;
mod conditions;
mod control;
mod ddl;
mod evaluator;
mod frame;
mod ledger;
mod loops;
mod operands;
mod partial;
mod routines;
mod rows;
mod sql;
mod system;
#[cfg(test)]
mod tests;
mod text;
mod value;
mod variables;
mod verbs;
mod weaken;

use super::session::Session;
use crate::diagnostic::Result;
use crate::syntax::lexer::Token;
use crate::syntax::plpgsql::Sql;
use crate::syntax::split::span_of;
use conditions::Stop;
use evaluator::Evaluator;
use routines::Routines;
use verbs::Verb;

/// Runs any statement of a migration. One that fails has changed nothing.
pub(super) fn execute(session: &mut Session, tokens: Vec<Token>) -> Result<()> {
    let mut routines = Routines::default();
    routines.replica = session.is_replica();
    let verb = verbs::of(&tokens);
    let runs_code = match verb {
        Verb::Do | Verb::Call => true,
        Verb::Data | Verb::Fill => !routines.changing_calls(session.catalog, &tokens).is_empty(),
        Verb::Inert | Verb::Ddl => false,
    };
    if !runs_code {
        if verb != Verb::Data && verbs::has(&tokens, &["if", "not", "exists"]) {
            let mut evaluator = Evaluator::new(session, span_of(&tokens), routines);
            evaluator.doubt_rivals(&tokens);
            evaluator.ledger.close(evaluator.session);
        }
        return session.execute(tokens);
    }
    let snapshot = session.snapshot();
    let mut evaluator = Evaluator::new(session, span_of(&tokens), routines);
    let result = match verb {
        Verb::Do => evaluator.anonymous_block(&tokens),
        _ => evaluator.run(&Sql::new(&tokens)).map(drop),
    };
    match result {
        Ok(()) => {}
        Err(Stop::Limit(why)) => evaluator.ledger.doubt_all(evaluator.statement, why),
        Err(Stop::Raised(raised)) => {
            session.rollback(snapshot);
            return Err(raised.error);
        }
    }
    evaluator.ledger.close(evaluator.session);
    Ok(())
}
