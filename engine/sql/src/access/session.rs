//! What outlasts a statement.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use foldhash::HashMap;
use parking_lot::Mutex;
use rowproof_analyzer::ids::RelationId;
use rowproof_storage::{Interrupt, Tree};

use super::{Deferred, Evaluate};
use crate::error::{Error, Notice, Result};
use crate::settings::Settings;

/// What all connections to a database have in common.
pub(crate) struct Common {
    pub(crate) storage: rowproof_storage::Database,
    /// Each relation's revision, by its number.
    pub(crate) revisions: Tree,
    /// An empty tree, whose keys are locked to stand for other things.
    pub(crate) locks: Tree,
    /// Held while a sequence's two counters are read or changed.
    pub(crate) sequences: Mutex<()>,
    pub(crate) temp_dir: PathBuf,
    pub(crate) evaluate: Evaluate,
}

pub(crate) struct Session {
    pub(crate) common: Arc<Common>,
    /// What `pg_backend_pid` gives.
    pub(crate) id: u32,
    pub(crate) settings: Settings,
    pub(crate) values: rowproof_values::Context,
    pub(crate) interrupt: Interrupt,
    pub(crate) deadline: Option<Instant>,
    pub(crate) notices: Vec<Notice>,
    pub(crate) deferred: Deferred,
    /// What `nextval` last gave for each sequence, and which sequence it was last called on.
    pub(crate) drawn: HashMap<RelationId, i64>,
    pub(crate) last_drawn: Option<RelationId>,
    pub(crate) advisory: Vec<super::advisory::Held>,
}

impl Session {
    pub(crate) fn new(common: Arc<Common>, id: u32, settings: Settings) -> Session {
        let (values, interrupt, deadline, notices, deferred, drawn, last_drawn) =
            Default::default();
        Session {
            common,
            id,
            settings,
            values,
            interrupt,
            deadline,
            notices,
            deferred,
            drawn,
            last_drawn,
            advisory: Vec::new(),
        }
    }

    #[inline]
    pub(crate) fn check_interrupt(&self) -> Result<()> {
        if self.interrupt.is_raised() {
            return Err(rowproof_storage::Error::Interrupted.into());
        }
        match self.deadline {
            Some(deadline) if Instant::now() >= deadline => {
                Err(Error::new("57014", "canceling statement due to statement timeout"))
            }
            _ => Ok(()),
        }
    }

    /// How long a lock may be waited for.
    pub(crate) fn patience(&self) -> Option<Duration> {
        let left = self.deadline.map(|end| end.saturating_duration_since(Instant::now()));
        left.into_iter().chain(self.settings.current.lock_timeout).min()
    }

    /// Lets functions on values see the settings as they are now.
    pub(crate) fn apply_settings(&mut self) {
        let settings = &self.settings.current;
        self.values.time_zone = settings.time_zone.clone();
        self.values.extra_float_digits = settings.extra_float_digits;
        self.values.escape_bytea = settings.escape_bytea;
    }

    pub(crate) fn notice(&mut self, message: String) {
        if !matches!(self.settings.current.get("client_min_messages"), Some("warning" | "error")) {
            self.notices.push(Notice { severity: "NOTICE", code: "00000", message });
        }
    }

    pub(crate) fn warn(&mut self, code: &'static str, message: &str) {
        if self.settings.current.get("client_min_messages") != Some("error") {
            self.notices.push(Notice { severity: "WARNING", code, message: message.to_owned() });
        }
    }
}
