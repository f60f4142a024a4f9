//! Holds MySQL's cases and its table of functions against MariaDB.

use rowproof_analyzer::{Dialect, Edition, Facts, Schema};
use rowproof_verify::database::{Argument, Backend, Connection, Error, Url};
use rowproof_verify::hold;

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../analyzer/tests/analyzer/mysql");
const FUNCTIONS: &str = include_str!("../../analyzer/src/dialect/mysql/functions.txt");

struct Server {
    connection: Connection,
    schema: Schema,
    faults: Vec<String>,
}

impl Server {
    fn with(definitions: &str) -> Self {
        let url = std::env::var("ROWPROOF_TEST_MYSQL").expect("set ROWPROOF_TEST_MYSQL");
        let mut connection = Connection::scratch(&Url::parse(&url).unwrap()).unwrap();
        connection.script(definitions).unwrap();
        let mut schema = Schema::new(Dialect::Mysql, Edition::First);
        assert_eq!(schema.apply(definitions), []);
        Server { connection, schema, faults: Vec::new() }
    }

    /// Runs a statement, takes back what it wrote, and notes what its result contradicts.
    fn hold(&mut self, facts: &Facts, arguments: &[Argument]) -> Result<(), Error> {
        self.connection.script("BEGIN").unwrap();
        let result = self.connection.run(&facts.sql, arguments);
        self.connection.script("ROLLBACK").unwrap();
        let found = hold(Backend::Mysql, facts, &result?);
        self.faults.extend(found.iter().map(|fault| format!("{fault}: {:.100}", facts.sql)));
        Ok(())
    }

    #[track_caller]
    fn finish(self) {
        assert!(self.faults.is_empty(), "{}", self.faults.join("\n"));
    }
}

fn fails_on_the_data(error: &Error) -> bool {
    ["21", "22", "23"].iter().any(|class| error.sqlstate.starts_with(class))
}

/// Values that meet the rows, and values that miss them.
fn argument(facts: &Facts, position: usize, run: usize) -> Argument {
    let param = &facts.params[position];
    let samples: &[&str] = match param.ty.name.as_str() {
        "date" | "datetime" => &["2024-01-01", "9999-12-31"],
        "enum" => &["keeper", "back"],
        name if name.contains("int") => &["1", "2", "0", "9"],
        _ => &["a", "1", "new", ""],
    };
    let sample = samples[(run + position * (run / 4)) % samples.len()];
    Argument::typed(
        &param.ty.name,
        Some(sample).filter(|_| !(param.optional && run.is_multiple_of(3))),
    )
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn the_server_agrees_with_the_cases_on_empty_and_on_awkward_tables() {
    let read = |name: &str| std::fs::read_to_string(format!("{CASES}/{name}")).unwrap();
    let files = ["keys", "nulls", "queries", "types", "writes"];
    let cases = files.map(|name| read(&format!("cases/{name}.sql"))).concat();
    let mut server = Server::with(&read("schema.sql"));
    for rows in ["DO 0", &read("rows.sql")] {
        server.connection.script(rows).unwrap();
        let statements = cases.split("\n--> ").filter(|case| !case.contains("-- MySQL only"));
        for sql in statements.filter_map(|case| case.lines().next_back()) {
            let Some(facts) = server.schema.analyze(sql).facts else {
                if server.connection.run(sql, &[]).is_ok() {
                    server.faults.push(format!("only the server takes {sql}"));
                }
                continue;
            };
            for run in 0..if facts.params.is_empty() { 1 } else { 8 } {
                let marks = facts.placeholders.iter();
                let arguments: Vec<_> =
                    marks.map(|mark| argument(&facts, mark.param, run)).collect();
                match server.hold(&facts, &arguments) {
                    Err(error) if !fails_on_the_data(&error) => {
                        server.faults.push(format!("{error}: {sql}"));
                    }
                    _ => {}
                }
            }
        }
    }
    server.finish();
}

/// A column of each kind, with the values at which functions give up. `gap` columns hold NULL.
const SAMPLES: &str = r#"
    CREATE TABLE sample (
        i int NOT NULL, u tinyint unsigned NOT NULL, b bigint NOT NULL, n decimal(8, 2) NOT NULL,
        r double NOT NULL, s varchar(30) NOT NULL, x varbinary(16) NOT NULL,
        e enum('a', '') NOT NULL, d date NOT NULL, dt datetime(3) NOT NULL, ts timestamp NOT NULL,
        t time NOT NULL, j json NOT NULL, g geometry NOT NULL,
        gap_i int, gap_s varchar(9), gap_d datetime, gap_j json
    );
    INSERT INTO sample VALUES
    (1, 1, 1, 0.5, 0.5, 'a', 'a', 'a', '2024-01-31', '2024-01-31 10:00:00.5', '2024-01-31', '10:00', '{"a": 1}', point(1, 1), 1, 'a', '2024-01-31', '{}'),
    (0, 0, 0, 0, 0, '', '', '', 0, 0, 0, 0, 'null', point(0, 0), NULL, NULL, NULL, NULL),
    (-1, 255, -40000000, -1, -1, '-1', x'ff', 'a', '9999-12-31', '9999-12-31 23:59:59', '2038-01-19', '-838:59:59', '[]', point(0, 0), 0, '', 0, '[1]'),
    (40000000, 2, 5000000000, 2, 30, '2024-01-31', '1', 'a', '2024-02-00', '0000-01-01', '1970-01-02', '838:59:59', '1', point(0, 0), NULL, NULL, NULL, NULL)
"#;

/// The arguments to try for a letter of the table. The first is the usual one.
fn candidates(letter: char, name: &str) -> &'static [&'static str] {
    match letter {
        'a' | 'c' | 'e' => {
            &["@i", "@u", "@n", "@r", "@s", "@x", "@e", "@d", "@dt", "@t", "@j", "@gap_i"]
        }
        'n' | 'N' => &["@i", "@u", "@b", "@n", "@r", "@s", "@gap_i", "2"],
        'i' | 'v' | 'r' | 'k' => &["2", "@i", "@u", "@n", "@s", "0", "1", "@gap_i"],
        's' | 'S' | 'x' | 'b' => &["@s", "'a'", "@i", "@x", "@e", "@d", "@gap_s"],
        'P' => &["'-'", "@s", "''"],
        'd' | 'D' | 't' | 'T' => {
            &["now()", "@d", "@dt", "@ts", "@t", "@s", "@i", "'2024-01-31'", "@gap_d"]
        }
        'f' | 'F' => {
            &["'%f%H%h%I%i%k%l%p%r%S%s%T%%'", "'%Y%y%m%c%d%e%D'", "'%M'", "'%W%j%u'", "@s"]
        }
        'j' => &["@j", "@s", "@gap_j"],
        'p' => &["'$.a'", "'$[0].b'", "'$'", "@s", "@gap_s"],
        'o' => &["'one'", "'all'", "@s"],
        'h' => &["256", "@i"],
        'g' => &["@g"],
        _ if name == "get_format" => &["DATE"],
        _ => &["DAY", "WEEK", "HOUR", "YEAR", "MICROSECOND"],
    }
}

fn spelled(name: &str, args: &[String], nulls: &str) -> String {
    let is_window = ["window", "of-first", "frame", "neighbour", "some-row"].contains(&nulls);
    match (name.strip_prefix("op:"), name, args) {
        (Some(symbol), _, [a]) => format!("{symbol} {a}"),
        (Some(symbol), _, [a, b]) => format!("{a} {} {b}", symbol.replace('_', " ")),
        (_, "like", [pattern, subject, _]) => format!("{subject} LIKE {pattern} ESCAPE '!'"),
        (_, "trim", [a, b]) => format!("trim({b} FROM {a})"),
        (_, "ltrim" | "rtrim", [a, _]) => format!("{name}({a})"),
        (_, "extract", [unit, a]) => format!("extract({unit} FROM {a})"),
        (_, "date_add" | "date_sub", [a, n, unit]) => format!("{name}({a}, INTERVAL {n} {unit})"),
        (_, "median", [a]) => format!("median({a}) OVER ()"),
        _ if is_window => format!("{name}({}) OVER (ORDER BY p.i)", args.join(", ")),
        _ => format!("{name}({})", args.join(", ")),
    }
}

/// Calls with each candidate in each place, for each number of arguments that a row allows.
fn calls(name: &str, arguments: &str, nulls: &str) -> Vec<String> {
    let letters: Vec<char> = arguments.chars().filter(char::is_ascii_alphabetic).collect();
    let mut found = Vec::new();
    for count in arguments.find('|').unwrap_or(letters.len())..=letters.len() {
        let usual = letters[..count].iter().map(|letter| candidates(*letter, name)[0]);
        let usual: Vec<String> = usual.map(|arg| arg.replace('@', "p.")).collect();
        found.push(spelled(name, &usual, nulls));
        for at in 0..count {
            for candidate in candidates(letters[at], name) {
                let mut args = usual.clone();
                args[at] = candidate.replace('@', "q.");
                let call = spelled(name, &args, nulls);
                // This is proved to have a value if the call is said to be NULL for a NULL.
                if candidate.starts_with("@gap") && ["strict", "maybe", "first"].contains(&nulls) {
                    found.push(format!("if(({call}) IS NULL, 0, length({}))", args[at]));
                }
                found.push(call);
            }
        }
    }
    found
}

#[test]
#[ignore = "needs MariaDB: set ROWPROOF_TEST_MYSQL"]
fn each_function_has_its_type_and_is_null_only_where_it_may_be() {
    // These wait, lock, or need an index, a sequence or a variable.
    let apart = ["sleep", "get_lock", "match", "nextval", "lastval", "@", "@@", ":="];
    let mut server = Server::with(SAMPLES);
    let rows =
        FUNCTIONS.lines().filter(|line| !line.starts_with('#') && !line.starts_with("mysql:"));
    let mut tried = 0;
    for row in rows {
        let words: Vec<&str> = row.trim_start_matches("mariadb:").split_whitespace().collect();
        let [names, arguments, _, nulls, ..] = words[..] else { continue };
        for name in names.split(',').filter(|name| !apart.contains(name)) {
            // One argument that the server refuses takes the others with it, so halve the list.
            let (mut waiting, mut ran) = (vec![calls(name, arguments, nulls)], 0);
            while let Some(mut some) = waiting.pop() {
                let items: Vec<String> =
                    some.iter().map(|call| format!("{call} AS `{call}`")).collect();
                let sql = format!(
                    "SELECT {} FROM sample p, sample q GROUP BY p.i, q.i",
                    items.join(", ")
                );
                let facts = server.schema.analyze(&sql).facts;
                match facts.is_some_and(|facts| server.hold(&facts, &[]).is_ok()) {
                    true => ran += some.len(),
                    false if some.len() > 1 => {
                        waiting.extend([some.split_off(some.len() / 2), some])
                    }
                    false => {}
                }
            }
            if ran == 0 {
                server.faults.push(format!("no call of {name} ran"));
            }
            tried += ran;
        }
    }
    assert!(tried > 2000, "only {tried} calls ran");
    server.finish();
}
