//! Advisory locks. One that outlasts transactions is held by a storage transaction of its own.

use rowproof_storage::{Isolation, Locked, RowLock, Transaction, Wait};
use rowproof_values::Value;

use super::{Context, SessionFn};
use crate::error::Result;

/// One taking of a session's lock.
pub(crate) struct Held {
    key: Vec<u8>,
    /// `None` if an earlier taking holds it.
    holder: Option<Transaction>,
}

pub(super) fn function(name: &str) -> Option<SessionFn> {
    use RowLock::{Share, Update};
    use Wait::{Block, SkipLocked};
    Some(match name {
        "pg_advisory_xact_lock" => |cx, args| for_transaction(cx, args, Update, Block),
        "pg_advisory_xact_lock_shared" => |cx, args| for_transaction(cx, args, Share, Block),
        "pg_try_advisory_xact_lock" => |cx, args| for_transaction(cx, args, Update, SkipLocked),
        "pg_try_advisory_xact_lock_shared" => {
            |cx, args| for_transaction(cx, args, Share, SkipLocked)
        }
        "pg_advisory_lock" => |cx, args| for_session(cx, args, Block),
        "pg_try_advisory_lock" => |cx, args| for_session(cx, args, SkipLocked),
        "pg_advisory_unlock" => unlock,
        "pg_advisory_unlock_all" => |cx, _| {
            cx.session.advisory.clear();
            Ok("".into())
        },
        _ => return None,
    })
}

fn key(args: &[Value]) -> Result<Vec<u8>> {
    let mut key = b"advisory".to_vec();
    for arg in args {
        key.extend(arg.as_int()?.to_be_bytes());
    }
    Ok(key)
}

fn answer(locked: Locked, wait: Wait) -> Value {
    if wait == Wait::Block { "".into() } else { (locked != Locked::Skipped).into() }
}

fn for_transaction(cx: &mut Context, args: &[Value], mode: RowLock, wait: Wait) -> Result<Value> {
    let key = key(args)?;
    if cx.session.advisory.iter().any(|held| held.key == key && held.holder.is_some()) {
        return Ok(answer(Locked::Unchanged, wait));
    }
    Ok(answer(cx.txn.lock_row(cx.session.common.locks, &key, mode, wait)?, wait))
}

fn for_session(cx: &mut Context, args: &[Value], wait: Wait) -> Result<Value> {
    let (key, session) = (key(args)?, &mut *cx.session);
    let mut holder = None;
    if session.advisory.iter().all(|held| held.key != key) {
        let txn = holder.insert(session.common.storage.begin(Isolation::ReadCommitted));
        txn.set_interrupt(session.interrupt.clone());
        txn.set_lock_timeout(session.patience());
        if txn.lock_row(session.common.locks, &key, RowLock::Update, wait)? == Locked::Skipped {
            return Ok(false.into());
        }
    }
    session.advisory.push(Held { key, holder });
    Ok(answer(Locked::Unchanged, wait))
}

fn unlock(cx: &mut Context, args: &[Value]) -> Result<Value> {
    let key = key(args)?;
    let found = cx.session.advisory.iter().rposition(|held| held.key == key);
    match found {
        Some(position) => drop(cx.session.advisory.remove(position)),
        None => cx.session.warn("01000", "you don't own a lock of type ExclusiveLock"),
    }
    Ok(found.is_some().into())
}
