//! Room for the recursion that deeply nested SQL needs.

use std::cell::Cell;
use std::{panic, thread};

/// Enough for the nesting limit in an unoptimized build. Only the pages that are used cost memory.
const STACK_BYTES: usize = 256 << 20;

thread_local! {
    static IS_DEEP: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` on a stack whose size does not depend on the caller's thread.
///
/// Each call into the analyzer does this, at the cost of a thread. Calls within `work` share its one.
pub fn with_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    if IS_DEEP.get() {
        return work();
    }
    let mut work = Some(work);
    let mut run = || work.take().map(|work| work());
    let joined = thread::scope(|scope| {
        let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, || {
            IS_DEEP.set(true);
            run()
        });
        spawned.ok().and_then(|worker| worker.join().unwrap_or_else(|e| panic::resume_unwind(e)))
    });
    // Where no thread can be had, the caller's own stack still serves all ordinary SQL.
    joined.or_else(run).expect("the work ran on one of the two stacks")
}
