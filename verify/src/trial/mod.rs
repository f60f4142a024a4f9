//! Runs each query of a project on generated rows, and holds the results against its proof.
//!
//! ```text
//! sketch ─► fill ─► run ─► hold ─► shrink          all in one transaction, which is rolled back
//! ```

mod bench;
mod fill;
mod rounds;
mod shrink;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use rowproof_analyzer::catalog::{Catalog, ForeignKey};
use rowproof_analyzer::ids::{RelationId, Slot, TypeId};
use rowproof_analyzer::inspect::{self, WordKind};
use rowproof_analyzer::{Dialect, Facts, split};
use rowproof_project::Project;

use self::bench::Bench;
use self::fill::Filler;
use self::rounds::Rounds;
use crate::database::{Backend, Connection, Result, unless_fatal};
use crate::hold::{Contradiction, hold_description};
use crate::load::{self, Loaded, Omission, Statement};
use crate::reach::Reach;
use crate::sketch::{Part, Partitions, Subject, implied_keys};
use crate::spelling::table_name;

/// On a few rows, a statement that takes longer than this does not end.
const TIME_LIMIT: Duration = Duration::from_secs(5);

/// What came of trying a query.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It returned or wrote rows, and nothing contradicted its proof.
    Verified {
        /// How often it ran.
        runs: usize,
        /// How many of those runs returned or wrote a row.
        hits: usize,
    },
    /// The runs say nothing either way.
    NotVerified {
        /// Why.
        reason: String,
        /// What would refute it, if the real schema allows those rows.
        suspicions: Vec<Refutation>,
    },
    /// The proof or an override is wrong.
    Contradicted(Vec<Refutation>),
}

/// A small case that contradicts a proof or an override.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Refutation {
    /// What goes wrong in it.
    pub contradictions: Vec<Contradiction>,
    /// The statements to run after the migrations.
    pub statements: Vec<String>,
    /// Each parameter's name, with its argument as an SQL literal.
    pub arguments: Vec<(String, String)>,
}

/// A scratch database with a project's schema in it.
pub struct Verifier<'a> {
    project: &'a Project,
    catalog: &'a Catalog,
    dialect: Dialect,
    connection: Connection,
    loaded: Loaded,
    partitions: Partitions,
    implied_keys: BTreeMap<RelationId, Vec<ForeignKey>>,
    /// The tables that the migrations put rows in.
    seeded: Vec<RelationId>,
    /// The columns that have been seen to refuse a NULL.
    not_null: BTreeSet<(RelationId, Slot)>,
}

impl<'a> Verifier<'a> {
    /// Runs the project's migrations on a scratch connection. `progress` is told how many have run.
    pub fn new(
        project: &'a Project,
        mut connection: Connection,
        progress: &mut dyn FnMut(usize),
    ) -> Result<Verifier<'a>> {
        let loaded = load::load(project, &mut connection, progress)?;
        connection.set_timeout(TIME_LIMIT)?;
        let (catalog, dialect) = (inspect::catalog(project.schema()), project.config().dialect);
        let (partitions, seeded, not_null) = Default::default();
        let implied = catalog
            .relations
            .iter()
            .map(|(id, it)| (id, implied_keys(catalog, dialect, it, &loaded.triggers)));
        let implied_keys = implied.collect();
        let mut verifier = Verifier {
            project,
            catalog,
            dialect,
            connection,
            loaded,
            partitions,
            implied_keys,
            seeded,
            not_null,
        };
        for (id, table) in catalog.relations.iter().filter(|(_, it)| it.is_table()) {
            let name = table_name(catalog, dialect, id);
            let any = unless_fatal(
                verifier.connection.run(&format!("SELECT 1 FROM {name} LIMIT 1"), &[]),
            )?;
            verifier.seeded.extend(any.is_ok_and(|any| !any.rows.is_empty()).then_some(id));
            let has_bounds = table.is_partitioned() || !table.parents.is_empty();
            if has_bounds && verifier.connection.backend() == Backend::Postgres {
                verifier.read_bounds(id, &name)?;
            }
        }
        Ok(verifier)
    }

    /// The analyzer has no use for a partition's bounds, so the server is asked.
    fn read_bounds(&mut self, table: RelationId, name: &str) -> Result<()> {
        const BOUNDS: &str = "SELECT pg_get_expr(relpartbound, oid) FROM pg_class JOIN pg_inherits \
            ON inhrelid = oid WHERE inhparent = $1::regclass OR (oid = $1::regclass AND relkind <> 'p') \
            ORDER BY relname";
        let bounds = unless_fatal(self.connection.run(BOUNDS, &[name.into()]))?.unwrap_or_default();
        for bound in bounds.rows.iter().flatten().flatten() {
            // A list's values, or a range's lower end. A hash has none to aim at.
            let words = inspect::words(self.dialect, bound);
            let first = words.iter().take_while(|word| !matches!(&*word.text, ")" | "with"));
            let is_value = |word: &&inspect::Word| {
                word.kind != WordKind::Plain || matches!(&*word.text, "true" | "false")
            };
            let values = first.filter(is_value).map(|word| word.text.clone()).collect();
            self.partitions.entry(table).or_default().push(values);
        }
        Ok(())
    }

    /// What the database lacks of the migrations.
    pub fn omissions(&self) -> &[Omission] {
        &self.loaded.omissions
    }

    /// Tries the query whose text gave these facts. The same seed gives the same rows.
    pub fn verify(&mut self, sql: &str, facts: &Facts, seed: u64) -> Result<Verdict> {
        rowproof_analyzer::engine::with_stack(true, || self.judge(sql, facts, seed))
    }

    fn judge(&mut self, sql: &str, facts: &Facts, seed: u64) -> Result<Verdict> {
        let not_verified = |reason| Ok(Verdict::NotVerified { reason, suspicions: Vec::new() });
        let Some((parts, types)) = self.parts(sql, facts) else {
            return not_verified("its statements cannot be analyzed one by one".to_owned());
        };
        let plans: Vec<_> = parts.iter().map(|part| &part.plan).collect();
        let (reach, statement) =
            (Reach::of(self.catalog, &plans), Statement::new(self.dialect, &facts.sql));
        if let Some(reason) = self.obstacle(&statement, &reach, facts) {
            return not_verified(reason);
        }
        let backend = self.connection.backend();
        let description = match unless_fatal(self.connection.prepare(&facts.sql))? {
            Ok(description) => description,
            Err(error) => return not_verified(format!("{backend} cannot run it: {error}")),
        };
        let contradictions = hold_description(backend, facts, &description);
        if !contradictions.is_empty() {
            let (statements, arguments) = Default::default();
            return Ok(Verdict::Contradicted(vec![Refutation {
                contradictions,
                statements,
                arguments,
            }]));
        }
        let subject = Subject {
            catalog: self.catalog,
            dialect: self.dialect,
            partitions: &self.partitions,
            implied_keys: &self.implied_keys,
            parts: &parts,
            params: facts.params.iter().zip(types).collect(),
            hidden_tables: &reach.hidden_tables,
            may_defy: self.loaded.gaps.is_strict(&reach.relations),
        };
        let bench = Bench::new(&mut self.connection, self.catalog, self.dialect, facts);
        // A query's rows do not depend on which others are verified with it.
        let own_seed = sql
            .bytes()
            .fold(seed, |seed, byte| (seed ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
        let filler = Filler::new(&reach, &mut self.not_null);
        Rounds::new(bench, filler, &subject, &reach, &self.loaded.gaps, &self.seeded).run(own_seed)
    }

    /// The query's statements, and the type of each of its parameters.
    fn parts(&self, sql: &str, facts: &Facts) -> Option<(Vec<Part>, Vec<TypeId>)> {
        let (schema, spans) = (self.project.schema(), split(self.dialect, &facts.sql).statements);
        if spans.len() < 2 {
            let (plan, types) = inspect::plan(schema, sql)?;
            return Some((vec![Part { plan, params: (0..types.len()).collect() }], types));
        }
        let (mut parts, mut types) = (Vec::new(), vec![TypeId::UNKNOWN; facts.params.len()]);
        for span in spans {
            let (plan, own) = inspect::plan(schema, &facts.sql[span.range()])?;
            let marks =
                facts.placeholders.iter().filter(|it| span.range().contains(&it.range.start));
            let params: Vec<usize> = marks.map(|mark| mark.param).collect();
            params.iter().zip(own).for_each(|(position, ty)| types[*position] = ty);
            parts.push(Part { plan, params });
        }
        Some((parts, types))
    }

    fn obstacle(&self, statement: &Statement, reach: &Reach, facts: &Facts) -> Option<String> {
        const QUERIES: [&str; 9] =
            ["(", "delete", "explain", "insert", "replace", "select", "update", "values", "with"];
        let verb = statement.word(0);
        // MySQL commits before most other statements, as a procedure of its may, and a pragma lasts.
        let can_be_undone = match self.dialect {
            Dialect::Postgres => !matches!(
                verb,
                "begin" | "commit" | "end" | "release" | "rollback" | "savepoint" | "start"
            ),
            _ => (0..statement.words.len())
                .filter(|at| *at == 0 || statement.word(at - 1) == ";")
                .all(|at| QUERIES.contains(&statement.word(at))),
        };
        if !can_be_undone {
            return Some("it was not run: a rollback would not undo it".to_owned());
        }
        if let Some(reason) = self
            .loaded
            .screen
            .refusal(statement)
            .filter(|_| !matches!(verb, "analyze" | "lock" | "show"))
        {
            return Some(format!("it was not run: {reason}"));
        }
        if self.loaded.screen.unqualified(statement) != statement.text {
            return Some(
                "it was not run: it names its database, which is not the scratch one".to_owned(),
            );
        }
        let mut functions = reach.functions.iter().map(|id| self.catalog.function(*id));
        let foreign =
            functions.find(|it| it.body.as_ref().is_some_and(|body| body.language != "sql"));
        if let Some(function) = foreign.filter(|_| self.connection.backend() == Backend::Engine) {
            return Some(format!(
                "the embedded engine cannot run {}, which is not written in SQL",
                function.name
            ));
        }
        self.loaded.gaps.obstacle(self.catalog, reach, !facts.columns.is_empty())
    }

    /// Drops the scratch database.
    pub fn close(self) -> Result<()> {
        self.connection.close()
    }
}
