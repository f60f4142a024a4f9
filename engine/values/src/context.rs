//! What a function may know of its session.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{SystemTime, UNIX_EPOCH};

use crate::datetime::{TimeZone, TimestampTz};
use crate::error::Result;

/// Microseconds from 1970 to 2000, where PostgreSQL's timestamps start.
pub(crate) const EPOCH_MICROS: i64 = 946_684_800_000_000;

/// The catalog, as far as the text forms of `regclass`, `regtype` and their kin need it.
pub trait ObjectNames: Send + Sync {
    /// The OID of the object that `name` names, as a value of the type `type_oid`.
    fn oid(&self, type_oid: u32, name: &str) -> Result<u32>;
    fn name(&self, type_oid: u32, oid: u32) -> Option<String>;
}

/// A clone shares the original's random sequence.
#[derive(Clone)]
pub struct Context {
    pub time_zone: TimeZone,
    pub transaction_start: TimestampTz,
    pub statement_start: TimestampTz,
    /// Above zero, floats print in their shortest exact form.
    pub extra_float_digits: i32,
    /// `bytea_output` is `escape`.
    pub escape_bytea: bool,
    pub names: Option<Arc<dyn ObjectNames>>,
    random: Arc<AtomicU64>,
}

impl Context {
    /// In UTC, with both clocks at the present.
    pub fn new() -> Self {
        let now = Context::clock();
        Context {
            time_zone: TimeZone::default(),
            transaction_start: now,
            statement_start: now,
            extra_float_digits: 1,
            escape_bytea: false,
            names: None,
            random: Arc::new(AtomicU64::new(getrandom::u64().unwrap_or(now.0 as u64))),
        }
    }

    /// The present.
    pub fn clock() -> TimestampTz {
        let since = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default();
        TimestampTz(since.as_micros() as i64 - EPOCH_MICROS)
    }

    pub fn seed(&self, seed: u64) {
        self.random.store(seed, Relaxed);
    }

    /// The next number of a SplitMix64 sequence. It is not fit for secrets.
    pub fn random(&self) -> u64 {
        let z = self.random.fetch_add(0x9e37_79b9_7f4a_7c15, Relaxed);
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }
}

impl Default for Context {
    fn default() -> Self {
        Context::new()
    }
}

impl std::fmt::Debug for Context {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Context").field("time_zone", &self.time_zone).finish_non_exhaustive()
    }
}
