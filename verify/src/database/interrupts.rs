//! Turns Ctrl-C into an error, so that scratch databases are dropped on the way out.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::error::{Error, Fault, Result};

static ARRIVED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on, once the process is asked to stop, every call on a connection fails with
/// [`Fault::Interrupted`]. Closing one still works.
pub fn catch_interrupts() -> io::Result<()> {
    #[cfg(unix)]
    signal_hook::flag::register(signal_hook::consts::SIGHUP, Arc::clone(&ARRIVED))?;
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&ARRIVED))?;
    }
    Ok(())
}

pub(super) fn check() -> Result<()> {
    match ARRIVED.load(Ordering::Relaxed) {
        true => Err(Error { kind: Fault::Interrupted, ..Error::connection("interrupted") }),
        false => Ok(()),
    }
}
