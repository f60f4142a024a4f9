//! Makes up a few rows on which a query returns something, and arguments that find them.
//!
//! Random rows almost never satisfy a join with three filters. So a sketch starts from the query:
//! each table that it reads gets a row of unknowns, and each condition says something of them.
//!
//! ```text
//! SELECT … FROM posts p JOIN users u ON u.id = p.author WHERE u.name = $1 AND p.score > 10
//!
//!     users(id: A, name: B, bio: ?)    posts(id: ?, author: A, score: > 10)    $1 = B
//! ```
//!
//! The schema's checks and foreign keys then add to that, and chance settles what is left open.
//! A [`Mood`] tilts each choice towards some kind of trouble. All of this is guesswork, and may be
//! wrong at no risk: only rows that the database accepts are used.
//!
//! | module | job |
//! | --- | --- |
//! | `kinds`, `patterns` | the values of each type, and strings that match a pattern |
//! | `unknowns` | what is wanted of each value |
//! | `operators`, `writes`, `conditions`, `terms` | wishes from a query's tree |
//! | `tables`, `implied_keys` | rows, their parents and their siblings |
//! | `settle`, `world` | values for the unknowns, and the statements that insert them |

mod conditions;
mod implied_keys;
mod kinds;
mod operators;
mod patterns;
mod settle;
mod tables;
mod terms;
mod unknowns;
mod world;
mod writes;

use std::collections::{BTreeMap, HashMap};

use fastrand::Rng;
use rowproof_analyzer::algebra::Plan;
use rowproof_analyzer::catalog::{Catalog, ForeignKey};
use rowproof_analyzer::ids::{RelationId, TypeId};
use rowproof_analyzer::{Dialect, Param};

pub(crate) use self::implied_keys::implied_keys;
use self::tables::Draft;
use self::terms::Term;
use self::unknowns::{Id, Unknowns};
pub(crate) use self::world::{Defiance, Row, Step, Value, World};

/// For each partitioned table, the values of its key that some partition takes.
pub(crate) type Partitions = BTreeMap<RelationId, Vec<Vec<String>>>;

/// A statement of a query. Only SQLite's queries can have several.
pub(crate) struct Part {
    pub(crate) plan: Plan,
    /// For each of its parameters, the position among those of the query.
    pub(crate) params: Vec<usize>,
}

/// What sketches are made for.
pub(crate) struct Subject<'a> {
    pub(crate) catalog: &'a Catalog,
    pub(crate) dialect: Dialect,
    pub(crate) partitions: &'a Partitions,
    pub(crate) implied_keys: &'a BTreeMap<RelationId, Vec<ForeignKey>>,
    pub(crate) parts: &'a [Part],
    pub(crate) params: Vec<(&'a Param, TypeId)>,
    /// The tables that the functions which it calls may read.
    pub(crate) hidden_tables: &'a [RelationId],
    /// Whether the database has every constraint that the migrations give those tables.
    pub(crate) may_defy: bool,
}

/// The chance of each kind of choice in one sketch.
#[derive(Clone, Copy, Debug)]
struct Mood {
    /// That a value which may be NULL is.
    nulls: f64,
    /// That a side of an outer join or a subquery has its rows.
    optional: f64,
    /// That a value is an odd one: empty, zero, or one of the query's own literals.
    oddities: f64,
    /// That a foreign key refers to a row that is there already.
    sharing: f64,
    /// That a row is left out after all.
    losses: f64,
    /// That a branch of CASE or a test in the select list is aimed at.
    curiosity: f64,
    /// How often the query is satisfied, with the same arguments.
    copies: usize,
    /// How many rows get a near duplicate.
    siblings: usize,
    /// Whether to work out what checks ask for, rather than trust to luck.
    reads_checks: bool,
    defiance: Option<Defiance>,
}

impl Mood {
    /// The first rounds go for the commonest faults, and the rest are random.
    fn of_round(round: usize, may_defy: bool, rng: &mut Rng) -> Mood {
        let plain = Mood {
            nulls: 0.0,
            optional: 1.0,
            oddities: 0.0,
            sharing: 0.9,
            losses: 0.0,
            curiosity: 0.0,
            copies: 1,
            siblings: 0,
            reads_checks: true,
            defiance: None,
        };
        let mut one_of = |chances: &[f64]| chances[rng.usize(..chances.len())];
        match round {
            0 => Mood { losses: 1.0, ..plain },
            1 => plain,
            2 => Mood { nulls: 1.0, ..plain },
            3 => Mood { nulls: 1.0, optional: 0.0, ..plain },
            4 => Mood { copies: 2, sharing: 0.2, ..plain },
            5 => Mood { siblings: 4, nulls: 1.0, ..plain },
            6 => Mood { oddities: 1.0, ..plain },
            7 if may_defy => Mood { defiance: Some(Defiance::Nulls), ..plain },
            8 if may_defy => Mood { defiance: Some(Defiance::Duplicates), ..plain },
            9 | 10 if may_defy => Mood {
                defiance: Some(Defiance::Orphans),
                nulls: 1.0,
                optional: (round - 9) as f64,
                ..plain
            },
            _ => Mood {
                nulls: one_of(&[0.0, 0.3, 0.6, 1.0]),
                optional: one_of(&[0.2, 0.5, 0.8, 1.0]),
                oddities: one_of(&[0.0, 0.1, 0.5]),
                sharing: one_of(&[0.3, 0.9]),
                losses: one_of(&[0.0, 0.0, 0.0, 0.25]),
                curiosity: one_of(&[0.0, 0.5, 1.0]),
                copies: 1 + usize::from(rng.u8(..4) == 0),
                siblings: rng.usize(..5).saturating_sub(2),
                reads_checks: rng.u8(..8) > 0,
                defiance: None,
            },
        }
    }
}

struct Sketch<'a> {
    subject: &'a Subject<'a>,
    catalog: &'a Catalog,
    mood: Mood,
    rng: Rng,
    unknowns: Unknowns,
    rows: Vec<Draft>,
    params: Vec<Id>,
    /// The values whose domains' checks are still to be met.
    domains: Vec<(Id, TypeId)>,
    /// The constants that were met, with their types.
    literals: Vec<(TypeId, String)>,
}

/// What the columns of one plan, or of one stored expression, stand for.
#[derive(Default)]
struct Scope<'a> {
    plan: Option<&'a Plan>,
    columns: HashMap<usize, Term>,
    /// Whether each member of WITH that was sketched gives a row.
    ctes: HashMap<usize, bool>,
    subjects: Vec<Term>,
    candidates: Vec<Term>,
    /// It is a check, which NULL passes.
    is_check: bool,
}

impl<'a> Scope<'a> {
    fn of(plan: &'a Plan) -> Self {
        Scope { plan: Some(plan), ..Scope::default() }
    }
}

/// The world of one round of trials.
pub(crate) fn world(subject: &Subject<'_>, round: usize, rng: &mut Rng) -> World {
    const ATTEMPTS: usize = 4;
    let mood = Mood::of_round(round, subject.may_defy, rng);
    let mut attempt = 0;
    loop {
        let mut sketch = Sketch {
            subject,
            catalog: subject.catalog,
            mood,
            rng: rng.fork(),
            unknowns: Unknowns::default(),
            rows: Vec::new(),
            params: Vec::new(),
            domains: Vec::new(),
            literals: Vec::new(),
        };
        attempt += 1;
        // One early choice can rule out a later wish, and another sketch costs little.
        if sketch.draw() || attempt == ATTEMPTS {
            sketch.complete_rows();
            return sketch.settle();
        }
    }
}

impl Sketch<'_> {
    /// Says whether every wish could be granted.
    fn draw(&mut self) -> bool {
        for (param, ty) in &self.subject.params {
            let mut id = self.unknown(*ty, &[], "");
            if param.list {
                id = self.unknowns.list_of(id);
            }
            if !param.optional {
                self.unknowns.set_null(id, false);
            }
            if let Some(element) = self.unknowns.get(id).element
                && !param.optional_elements
            {
                self.unknowns.set_null(element, false);
            }
            self.params.push(id);
        }
        let granted = self.query();
        for _ in 1..self.mood.copies {
            self.query();
        }
        for table in self.subject.hidden_tables {
            self.row_for_arguments(*table);
        }
        granted
    }

    fn query(&mut self) -> bool {
        let (all, mut granted) = (self.params.clone(), true);
        let is_whole = self.subject.parts.len() == 1;
        for part in self.subject.parts {
            // A statement that was bound on its own takes a list for one of its elements.
            let own = |position: &usize| match self.subject.params[*position].0.list && !is_whole {
                true => self.unknowns.get(all[*position]).element.unwrap_or(all[*position]),
                false => all[*position],
            };
            self.params = part.params.iter().map(own).collect();
            granted &= self.statement(&part.plan);
        }
        self.params = all;
        granted
    }

    fn chance(&mut self, chance: f64) -> bool {
        self.rng.f64() < chance
    }
}
