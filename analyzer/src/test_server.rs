//! Scratch databases for the tests that a live PostgreSQL judges.

use std::ops::{Deref, DerefMut};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{SystemTime, UNIX_EPOCH};

use postgres::{Client, Config, NoTls};

/// A client of a new, empty database, which is dropped with it.
pub(crate) struct ScratchDatabase {
    client: Client,
    admin: Client,
    name: String,
}

impl ScratchDatabase {
    /// On the PostgreSQL 18 at `ROWPROOF_TEST_POSTGRES`.
    pub(crate) fn create() -> Self {
        Self::create_at("ROWPROOF_TEST_POSTGRES")
    }

    /// On the server whose URL is in this environment variable. Panics if there is none.
    pub(crate) fn create_at(variable: &str) -> Self {
        static CREATED: AtomicU32 = AtomicU32::new(0);
        let url = std::env::var(variable).unwrap_or_else(|_| panic!("set {variable} to a URL"));
        let mut config: Config = url.parse().expect("the URL is valid");
        let mut admin = config.connect(NoTls).expect("the server is running");
        let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros();
        let number = CREATED.fetch_add(1, Ordering::Relaxed);
        let name = format!("rowproof_test_{}_{now}_{number}", std::process::id());
        let create = format!("CREATE DATABASE {name} TEMPLATE template0");
        admin.batch_execute(&create).expect("the user may create databases");
        let client = config.dbname(&name).connect(NoTls).expect("the new database is open");
        ScratchDatabase { client, admin, name }
    }
}

impl Deref for ScratchDatabase {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl DerefMut for ScratchDatabase {
    fn deref_mut(&mut self) -> &mut Client {
        &mut self.client
    }
}

impl Drop for ScratchDatabase {
    fn drop(&mut self) {
        let drop = format!("DROP DATABASE {} WITH (FORCE)", self.name);
        if let Err(error) = self.admin.batch_execute(&drop) {
            eprintln!("could not drop the database {}: {error}", self.name);
        }
    }
}
