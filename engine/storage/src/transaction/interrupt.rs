//! Ends a lock wait from another thread.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, Thread};

use parking_lot::Mutex;

/// A flag that ends the lock waits of the transactions that [watch](crate::Transaction::set_interrupt) it.
///
/// Clones share the flag. It stays raised until it is cleared, and is cheap enough to poll in a loop.
#[derive(Debug, Clone, Default)]
pub struct Interrupt(Arc<State>);

#[derive(Debug, Default)]
struct State {
    raised: AtomicBool,
    sleepers: Mutex<Vec<Thread>>,
}

impl Interrupt {
    /// Makes waits fail with [`Error::Interrupted`](crate::Error::Interrupted), now and from now on.
    pub fn raise(&self) {
        self.0.raised.store(true, Ordering::Relaxed);
        self.0.sleepers.lock().iter().for_each(Thread::unpark);
    }

    /// Lowers the flag.
    pub fn clear(&self) {
        self.0.raised.store(false, Ordering::Relaxed);
    }

    /// Whether the flag is raised.
    #[inline]
    pub fn is_raised(&self) -> bool {
        self.0.raised.load(Ordering::Relaxed)
    }

    /// Runs `park`, which raising the flag ends, unless it is raised already.
    pub(super) fn unless_raised(&self, park: impl FnOnce()) {
        let me = thread::current();
        self.0.sleepers.lock().push(me.clone());
        if !self.is_raised() {
            park();
        }
        self.0.sleepers.lock().retain(|sleeper| sleeper.id() != me.id());
    }
}
