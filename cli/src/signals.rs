//! Signals that a command answers itself, rather than dying of them.

use std::ffi::c_int;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;
use std::time::Duration;

use crate::outcome::{Outcome, cannot};

pub(crate) struct Signals(Arc<AtomicBool>);

impl Signals {
    pub(crate) fn catch(signals: &[c_int]) -> Outcome<Signals> {
        let arrived = Arc::default();
        for signal in signals {
            signal_hook::flag::register(*signal, Arc::clone(&arrived))
                .map_err(cannot("catch signals"))?;
        }
        Ok(Signals(arrived))
    }

    /// Returns when one has arrived. A flag is what every platform can set from a handler.
    pub(crate) fn wait(&self) {
        while !self.0.swap(false, Ordering::Relaxed) {
            thread::sleep(Duration::from_millis(25));
        }
    }
}
