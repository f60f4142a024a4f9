//! Tells connections apart, which these drivers offer no call for.
//!
//! A client's own address changes when it moves. But it encodes every request into one buffer that
//! lives in the connection's shared allocation, and shows that buffer to each argument. The buffer's
//! address is our identity for the connection. A cached statement holds a weak reference to the same
//! allocation, so no other connection can get that address while we remember it.
//!
//! Statement names are unique in the process. A mix-up could therefore only make the server say that
//! a statement does not exist, which is retried, and never make it run another.

use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use bytes::BytesMut;
use tokio_postgres::types::{IsNull, ToSql, Type, to_sql_checked};

use crate::error::BoxError;

/// Notes the identity of the connection that encodes a request, and stops it on the wrong one.
#[derive(Debug, Default)]
pub(super) struct Guard {
    expected: Option<usize>,
    seen: AtomicUsize,
}

impl Guard {
    pub(super) fn expecting(identity: usize) -> Self {
        Guard { expected: Some(identity), ..Guard::default() }
    }

    /// Stops every request, so that one can be made just to learn the identity.
    pub(super) fn closed() -> Self {
        Guard::expecting(0)
    }

    /// The identity of the connection on which it stopped a request.
    pub(super) fn stopped_on(&self) -> Option<usize> {
        let seen = self.seen.load(Relaxed);
        (seen != 0).then_some(seen)
    }
}

/// An encoded argument under a guard.
#[derive(Debug)]
pub(super) struct Guarded<'a>(pub(super) Option<&'a [u8]>, pub(super) &'a Guard);

impl ToSql for Guarded<'_> {
    fn to_sql(&self, _: &Type, buffer: &mut BytesMut) -> Result<IsNull, BoxError> {
        let Guarded(value, guard) = self;
        let identity = std::ptr::from_mut(buffer).addr();
        if guard.expected.is_some_and(|expected| expected != identity) {
            guard.seen.store(identity, Relaxed);
            return Err(Box::new(Stopped));
        }
        let Some(bytes) = value else { return Ok(IsNull::Yes) };
        buffer.extend_from_slice(bytes);
        Ok(IsNull::No)
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

#[derive(Debug)]
struct Stopped;

impl fmt::Display for Stopped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the request was meant for another connection")
    }
}

impl std::error::Error for Stopped {}

/// The identity that was last found for a client at about this address. It is only a guess.
pub(super) fn last_seen<C>(client: &C) -> &'static AtomicUsize {
    static GUESSES: [AtomicUsize; 509] = [const { AtomicUsize::new(0) }; 509];
    &GUESSES[std::ptr::from_ref(client).addr() % GUESSES.len()]
}
