//! Calls one function on a live server with many combinations of awkward arguments.

use postgres::Client;

use crate::catalog::{Catalog, Function, FunctionKind};

/// What the samples refer to. The keys are RSA subkeys whose exponents are both 1.
pub(super) const SETUP: &str = r"
    CREATE TYPE mood AS ENUM ('sad', 'happy');
    CREATE TYPE pair AS (a int, b text);
    CREATE SEQUENCE counter;
    SELECT nextval('counter'), lo_from_bytea(1, 'a');
    CREATE FUNCTION key_material() RETURNS bytea
        RETURN '\x0400000000010200'::bytea || decode(repeat('ff', 64), 'hex') || '\x000101'::bytea;
    CREATE FUNCTION public_key() RETURNS bytea RETURN '\xce4b'::bytea || key_material();
    CREATE FUNCTION secret_key() RETURNS bytea
        RETURN '\xc75a'::bytea || key_material() || '\x000001010001010001010001010008'::bytea;
    LISTEN channel;
    SET client_min_messages = error;
    SET plan_cache_mode = force_generic_plan;
    SET jit = off;
    SET statement_timeout = '60s';
";

/// A function with more combinations of arguments than this gets a seeded choice of them.
const MOST_CALLS: usize = 1500;

/// What the polymorphic types stand for: an element, and its range and multirange if it has them.
const FAMILIES: [(&str, Option<(&str, &str)>); 5] = [
    ("int4", Some(("int4range", "int4multirange"))),
    ("numeric", Some(("numrange", "nummultirange"))),
    ("text", None),
    ("jsonb", None),
    ("pair", None),
];

pub(super) const NULL: &str = "NULL";

/// One call's arguments and result.
#[derive(Debug)]
pub(super) struct Call {
    /// An aggregate or window function has any number of rows. Any other function has one.
    pub(super) rows: Vec<Vec<&'static str>>,
    /// Whether the result is NULL, on any row if it has several.
    pub(super) null: bool,
    /// Whether it is not NULL. A window function's can be both.
    pub(super) value: bool,
}

pub(super) struct Prober<'a> {
    client: &'a mut Client,
    catalog: &'a Catalog,
    samples: Vec<(&'static str, Vec<&'static str>)>,
}

impl<'a> Prober<'a> {
    pub(super) fn new(client: &'a mut Client, catalog: &'a Catalog) -> Self {
        let lines = include_str!("samples.txt").lines().filter(|line| !line.starts_with('#'));
        let samples = lines.filter_map(|line| line.split_once(": "));
        let samples = samples.map(|(key, values)| (key, values.split("; ").collect())).collect();
        Prober { client, catalog, samples }
    }

    /// The calls that gave a result rather than an error or no rows. `column` picks an output.
    pub(super) fn calls(&mut self, function: &Function, column: Option<&str>) -> Vec<Call> {
        let row_counts = match function.kind {
            FunctionKind::Plain => 1..=1,
            FunctionKind::Window => 1..=2,
            _ => 0..=2,
        };
        let mut calls = Vec::new();
        for types in self.argument_types(function) {
            for rows in row_counts.clone() {
                calls.extend(self.run(function, column, &types, rows));
            }
        }
        calls
    }

    /// Lists of concrete types to call it with: with and without defaults, and for each family.
    fn argument_types(&self, function: &Function) -> Vec<Vec<String>> {
        let declared = function.params.iter().map(|param| self.catalog.type_name(param.ty));
        let declared: Vec<_> = declared.collect();
        let mut lists: Vec<_> = (0..=function.defaults)
            .map(|left| declared[..declared.len() - left].to_vec())
            .collect();
        if function.kind == FunctionKind::Hypothetical {
            lists = vec![vec!["any".to_owned(); 2]];
        } else if let Some((last, fixed)) = declared.split_last().filter(|_| function.variadic) {
            let element = last.trim_end_matches("[]").to_owned();
            lists = (1..=2).map(|count| [fixed, &vec![element.clone(); count]].concat()).collect();
        }
        let instances = lists.iter().flat_map(|list| {
            FAMILIES.iter().filter_map(|(element, ranges)| {
                let concrete = |ty: &String| {
                    Some(match ty.as_str() {
                        "any" | "anyelement" | "anynonarray" | "anycompatible" => {
                            element.to_string()
                        }
                        "anyarray" | "anycompatiblearray" => format!("_{element}"),
                        "anyrange" => ranges.as_ref()?.0.to_owned(),
                        "anymultirange" => ranges.as_ref()?.1.to_owned(),
                        "anyenum" => "mood".to_owned(),
                        "record" => "pair".to_owned(),
                        _ => ty.strip_suffix("[]").map_or(ty.clone(), |ty| format!("_{ty}")),
                    })
                };
                list.iter().map(concrete).collect::<Option<Vec<_>>>()
            })
        });
        let mut instances: Vec<_> = instances.collect();
        instances.dedup();
        instances
    }

    fn values(&self, function: &Function, ty: &str) -> Vec<&'static str> {
        // A large number would keep these busy.
        if matches!((function.name.as_str(), ty), ("pg_sleep", _) | ("repeat", "int4")) {
            return vec!["0", "-1", if ty == "int4" { "2" } else { "0.001" }, NULL];
        }
        let wanted = |key: &str| match key.split_once('/') {
            Some((names, of)) => of == ty && names.split(' ').any(|name| name == function.name),
            None => key == ty,
        };
        // A function's own values stand last in the file, and are its ordinary ones.
        let lines = self.samples.iter().rev().filter(|(key, _)| wanted(key));
        let mut values: Vec<_> = lines.flat_map(|(_, values)| values.iter().copied()).collect();
        assert!(!values.is_empty(), "{} needs samples of {ty}", function.name);
        values.push(NULL);
        values
    }

    fn run(
        &mut self,
        function: &Function,
        column: Option<&str>,
        types: &[String],
        rows: usize,
    ) -> Vec<Call> {
        // Where there are no rows, one is written and filtered out, to give the arguments types.
        let slots: Vec<_> = types.iter().cycle().take(types.len() * rows.max(1)).collect();
        let values: Vec<_> = slots.iter().map(|ty| self.values(function, ty)).collect();
        let args = slots.iter().zip(&values).enumerate().map(|(slot, (ty, values))| {
            let arms = values.iter().enumerate();
            let arms = arms.map(|(n, value)| format!("WHEN {n} THEN ({value})::\"{ty}\" "));
            format!("(CASE picks[at + {slot}] {}END)::\"{ty}\"", arms.collect::<String>())
        });
        let args: Vec<_> = args.collect();
        let nulls = self.count_nulls(function, column, &args, types.len(), rows);
        let width = slots.len();
        let define = format!(
            "BEGIN;
            CREATE FUNCTION probe(picks int[], calls int) RETURNS int[] LANGUAGE plpgsql AS $probe$
            DECLARE nulls int[] := array_fill(NULL::int, ARRAY[calls]); at int;
            BEGIN
                FOR n IN 1..calls LOOP
                    at := (n - 1) * {width} + 1;
                    BEGIN nulls[n] := {nulls}; EXCEPTION WHEN OTHERS THEN END;
                END LOOP;
                RETURN nulls;
            END $probe$"
        );
        self.client.batch_execute(&define).expect(&define);
        let picks = combinations(&values.iter().map(Vec::len).collect::<Vec<_>>());
        let flat: Vec<_> = picks.iter().flatten().map(|pick| *pick as i32).collect();
        let result = self.client.query_one("SELECT probe($1, $2)", &[&flat, &(picks.len() as i32)]);
        let nulls: Vec<Option<i32>> = result.expect(&define).get(0);
        self.client.batch_execute("ROLLBACK").unwrap();

        let direct = direct_arguments(function);
        let call = |(picks, nulls): (&Vec<usize>, Option<i32>)| {
            let nulls = nulls? as usize;
            let results = if function.kind == FunctionKind::Window { rows } else { 1 };
            let slot = |row, arg| if arg < direct { arg } else { row * types.len() + arg };
            let value = |slot: usize| values[slot][picks[slot]];
            let row = |row| (0..types.len()).map(|arg| value(slot(row, arg))).collect();
            Some(Call {
                rows: (0..rows).map(row).collect(),
                null: nulls > 0,
                value: nulls < results,
            })
        };
        picks.iter().zip(nulls).filter_map(call).collect()
    }

    /// SQL for how many results are NULL, which is itself NULL if there is no result.
    /// Unlike `IS NULL`, `num_nulls` tells a NULL from a row of NULLs.
    fn count_nulls(
        &self,
        function: &Function,
        column: Option<&str>,
        args: &[String],
        width: usize,
        rows: usize,
    ) -> String {
        let name = format!("{}.\"{}\"", self.catalog.schemas[&function.schema], function.name);
        let over = |query: String| format!("(SELECT sum(num_nulls(x)) FROM ({query}) s (x))");
        if function.kind == FunctionKind::Plain {
            let call = format!("{name}({})", args.join(", "));
            let call = column.map_or(call.clone(), |column| format!("({call}).\"{column}\""));
            return match function.returns_set {
                true => over(format!("SELECT {call} LIMIT 10")),
                false => format!("num_nulls({call})"),
            };
        }
        let columns = |from| (from..width).map(|n| format!("column{}", n + 2)).collect::<Vec<_>>();
        let direct = direct_arguments(function);
        let sorted = columns(direct).join(", ");
        let call = match function.kind {
            FunctionKind::Window => format!("{name}({sorted}) OVER (ORDER BY column1)"),
            FunctionKind::Aggregate if width == 0 => format!("{name}(*)"),
            FunctionKind::Aggregate => format!("{name}({sorted})"),
            _ => format!("{name}({}) WITHIN GROUP (ORDER BY {sorted})", args[..direct].join(", ")),
        };
        let row = |n: usize| {
            let args = args[n * width..][..width].iter().map(|arg| format!(", {arg}"));
            format!("({n}{})", args.collect::<String>())
        };
        let values = (0..rows.max(1)).map(row).collect::<Vec<_>>().join(", ");
        over(format!("SELECT {call} FROM (VALUES {values}) t WHERE column1 < {rows}"))
    }
}

fn direct_arguments(function: &Function) -> usize {
    match function.kind {
        FunctionKind::OrderedSet { direct } => direct,
        FunctionKind::Hypothetical => 1,
        _ => 0,
    }
}

/// Lists of positions below `sizes`: all of them if they are few.
fn combinations(sizes: &[usize]) -> Vec<Vec<usize>> {
    let count = sizes.iter().fold(1, |count: usize, size| count.saturating_mul(*size));
    if count <= MOST_CALLS {
        let digits = |mut n: usize| {
            let digit = |size: &usize| (n % size, n /= size).0;
            sizes.iter().map(digit).collect()
        };
        return (0..count).map(digits).collect();
    }
    let mut state = 1u64;
    let mut below = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    // Half of the picks are of ordinary values, or a long list would hardly ever avoid an error.
    let mut pick = |size: &usize| if below(2) == 0 { below(*size) } else { below(2) };
    (0..MOST_CALLS).map(|_| sizes.iter().map(&mut pick).collect()).collect()
}
