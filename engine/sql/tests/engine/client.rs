//! A connection that answers in text.

use rowproof_engine::{Connection, Database, Options, Result};

pub(crate) struct Client(pub(crate) Connection);

pub(crate) fn database(setup: &str) -> Database {
    let db = Database::in_memory(Options::default()).unwrap();
    db.connect().execute_batch(setup).unwrap();
    db
}

impl Client {
    pub(crate) fn new(db: &Database) -> Client {
        Client(db.connect())
    }

    /// The last statement's rows, with `|` between values and `;` between rows.
    pub(crate) fn attempt(&mut self, sql: &str) -> Result<String> {
        let (conn, mut rows) = (&mut self.0, Vec::new());
        for parsed in conn.script(sql)? {
            let statement = conn.prepare_parsed(parsed)?;
            let mut portal = conn.start(&statement, &[])?;
            rows.clear();
            while conn.next(&mut portal)? {
                let values = portal.row().iter().zip(portal.columns().unwrap());
                let texts = values.map(|(value, column)| match value.is_null() {
                    true => "NULL".to_owned(),
                    false => column.ty.to_text(value, conn.values()).unwrap(),
                });
                rows.push(texts.collect::<Vec<_>>().join("|"));
            }
        }
        conn.sync().map(|()| rows.join(";"))
    }

    #[track_caller]
    pub(crate) fn run(&mut self, sql: &str) -> String {
        self.attempt(sql).unwrap()
    }

    /// The rows, or else the SQLSTATE.
    pub(crate) fn answer(&mut self, sql: &str) -> String {
        self.attempt(sql).unwrap_or_else(|error| error.code().to_owned())
    }
}
