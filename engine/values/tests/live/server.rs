//! A scratch database that evaluates queries in bulk.

use postgres::{Client, Config, NoTls};

use crate::samples::SCHEMA;

/// A text, a NULL, or an error's SQLSTATE.
pub(crate) type Outcome = Result<Option<String>, String>;

const SETUP: &str = "
    SET TimeZone = 'UTC';
    SET client_min_messages = error;
    CREATE FUNCTION shown(x anyelement) RETURNS text LANGUAGE sql
        AS $$ SELECT CASE num_nulls(x) WHEN 0 THEN format('%s', x) END $$;
    CREATE FUNCTION attempt(query text, OUT answer text, OUT code text) LANGUAGE plpgsql
        AS $$ BEGIN EXECUTE query INTO answer; EXCEPTION WHEN OTHERS THEN code = SQLSTATE; END $$;";

pub(crate) struct Server {
    pub(crate) client: Client,
    admin: Client,
    database: String,
}

impl Server {
    pub(crate) fn open(test: &str) -> Server {
        let url = std::env::var("ROWPROOF_TEST_POSTGRES").expect("set ROWPROOF_TEST_POSTGRES");
        let mut config: Config = url.parse().unwrap();
        let mut admin = config.connect(NoTls).unwrap();
        let database = format!("rowproof_values_{test}_{}", std::process::id());
        let options = "TEMPLATE template0 ENCODING 'UTF8' LOCALE_PROVIDER libc LOCALE 'C.UTF-8'";
        admin.batch_execute(&format!("CREATE DATABASE {database} {options}")).unwrap();
        let mut client = config.dbname(&database).connect(NoTls).unwrap();
        client.batch_execute(&[SCHEMA, SETUP].concat()).unwrap();
        Server { client, admin, database }
    }

    /// Each query gives one text.
    pub(crate) fn answers(&mut self, queries: &[String]) -> Vec<Outcome> {
        let all = "SELECT textsend(answer), code
            FROM unnest($1::text[]) WITH ORDINALITY q(q, n), attempt(q) ORDER BY n";
        let rows = self.client.query(all, &[&queries]).unwrap();
        let text = |bytes: Option<&[u8]>| bytes.map(|bytes| String::from_utf8_lossy(bytes).into());
        rows.iter()
            .map(|row| row.get::<_, Option<_>>(1).map_or(Ok(text(row.get(0))), Err))
            .collect()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let drop = format!("DROP DATABASE {} WITH (FORCE)", self.database);
        if let Err(error) = self.admin.batch_execute(&drop) {
            eprintln!("could not drop the database {}: {error}", self.database);
        }
    }
}

pub(crate) fn literal(text: Option<&str>) -> String {
    text.map_or("NULL".to_owned(), |text| format!("'{}'", text.replace('\'', "''")))
}

/// The differences that a test has found.
#[derive(Default)]
pub(crate) struct Report {
    compared: usize,
    refused: usize,
    differences: Vec<(String, String)>,
}

impl Report {
    /// A refusal is no wrong answer, and is only counted.
    pub(crate) fn compare(&mut self, topic: &str, query: &str, ours: &Outcome, theirs: &Outcome) {
        self.compared += 1;
        if ours != theirs && ours.as_ref().is_err_and(|code| code == "0A000") {
            self.refused += 1;
        } else if ours != theirs {
            let [ours, theirs] = [ours, theirs].map(|outcome| format!("{outcome:?}"));
            let lines = format!("{query}\n    engine {ours:.200}\n    server {theirs:.200}");
            self.differences.push((topic.to_owned(), lines));
        }
    }

    pub(crate) fn finish(self) {
        for group in self.differences.chunk_by(|a, b| a.0 == b.0) {
            println!("{}: {} differ", group[0].0, group.len());
            group.iter().take(4).for_each(|(_, lines)| println!("  {lines}"));
        }
        let (compared, refused, different) = (self.compared, self.refused, self.differences.len());
        println!("{compared} compared, {refused} refused, {different} different");
        assert_eq!(different, 0);
        assert!(refused * 50 < compared, "too much is refused for the test to mean much");
    }
}
