//! rowproof.toml.

use std::ops::Range;
use std::path::{Path, PathBuf};

use rowproof_analyzer::{Dialect, Edition, Schema};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::diagnostic::Diagnostic;
use crate::source::{Place, Source};

/// The name of the configuration file.
pub const CONFIG_FILE: &str = "rowproof.toml";

const KEYS: &[&str] = &[
    "edition",
    "dialect",
    "schema",
    "queries",
    "output",
    "search_path",
    "foreign_keys",
    "types",
    "codegen",
    "drift",
];
const CODEGEN_KEYS: &[&str] = &["derives", "dates"];

/// A project's settings. Its paths already start with `root`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// The project's folder. Empty for the current one.
    pub root: PathBuf,
    /// rowproof.toml, if there is one.
    pub file: Option<Source>,
    /// The set of proof rules.
    pub edition: Edition,
    /// The database.
    pub dialect: Dialect,
    /// The folders and files that build the schema, in order.
    pub schema: Vec<PathBuf>,
    /// The folders and files that hold queries.
    pub queries: Vec<PathBuf>,
    /// The file that `rowproof generate` writes.
    pub output: PathBuf,
    /// The schemas in which unqualified names are looked up, if not the server's default.
    pub search_path: Option<Vec<String>>,
    /// Whether every connection to SQLite enforces foreign keys, so that proofs can rest on them.
    pub foreign_keys: bool,
    /// The `[types]` table, in the order of the file.
    pub types: Vec<TypeMapping>,
    /// The `[codegen]` table.
    pub codegen: Codegen,
    /// `ignore` under `[drift]`: patterns for the objects that `rowproof drift` leaves out.
    pub drift_ignore: Vec<Setting>,
    /// Warnings about the file.
    pub warnings: Vec<Diagnostic>,
}

/// A string in rowproof.toml, with its place for when it turns out to be wrong.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Setting {
    /// The string.
    pub value: String,
    /// Where it is written.
    pub place: Place,
}

/// An entry of `[types]`. The code generator checks both sides.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TypeMapping {
    /// An SQL type or a `table.column`.
    pub sql: Setting,
    /// The Rust type.
    pub rust: Setting,
}

/// The `[codegen]` table.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Codegen {
    /// `derives`: more derives for generated types, such as `serde::Serialize`.
    pub derives: Vec<Setting>,
    /// `dates`: the crate for dates and times, if the file names one.
    pub dates: Option<DateCrate>,
}

/// A crate whose types stand for SQL's dates and times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DateCrate {
    /// `chrono`
    Chrono,
    /// `time`
    Time,
    /// `jiff`
    Jiff,
}

impl Config {
    /// The settings of a project in `root` that has no rowproof.toml.
    pub fn defaults(root: &Path) -> Self {
        Config {
            root: root.to_owned(),
            file: None,
            edition: Edition::First,
            dialect: Dialect::Postgres,
            schema: vec![root.join("migrations")],
            queries: vec![root.join("queries")],
            output: root.join("src/db.rs"),
            search_path: None,
            foreign_keys: false,
            types: Vec::new(),
            codegen: Codegen::default(),
            drift_ignore: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The schema before any migration.
    pub fn empty_schema(&self) -> Schema {
        let mut schema = Schema::new(self.dialect, self.edition);
        if let Some(schemas) = &self.search_path {
            schema.set_search_path(schemas);
        }
        schema.set_foreign_keys_enforced(self.foreign_keys);
        schema
    }

    /// Reads the rowproof.toml in `root`, or gives the defaults if there is none.
    pub fn load(root: &Path) -> Result<Self, Vec<Diagnostic>> {
        let path = root.join(CONFIG_FILE);
        if path.symlink_metadata().is_err() {
            return Ok(Config::defaults(root));
        }
        let mut warnings = Vec::new();
        let source = Source::read(&path, &mut warnings)?;
        Ok(Config { warnings, ..Config::parse(root, &source)? })
    }

    /// Reads the text of a rowproof.toml that belongs in `root`, and reports all that is wrong in it.
    pub fn parse(root: &Path, source: &Source) -> Result<Self, Vec<Diagnostic>> {
        let mut reader = Reader { source, errors: Vec::new() };
        let mut config = Config { file: Some(source.clone()), ..Config::defaults(root) };
        match DeTable::parse(source.text()) {
            Ok(table) => reader.top_level(table.get_ref(), &mut config),
            Err(error) => reader.reject(error.span().unwrap_or_default(), error.message()),
        }
        reader.errors.sort_by_key(|error| error.place.as_ref().map(|place| place.range().start));
        if reader.errors.is_empty() { Ok(config) } else { Err(reader.errors) }
    }
}

/// The dialect of this name, as rowproof.toml and `--dialect` spell it.
pub fn parse_dialect(name: &str) -> Result<Dialect, Box<Diagnostic>> {
    let error = match name.to_lowercase().as_str() {
        "postgres" | "postgresql" => return Ok(Dialect::Postgres),
        "sqlite" => return Ok(Dialect::Sqlite),
        "mysql" | "mariadb" => return Ok(Dialect::Mysql),
        _ => invalid(format!("unknown dialect `{name}`"))
            .suggest(name, &["postgres", "sqlite", "mysql"]),
    };
    Err(Box::new(error))
}

fn invalid(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("invalid-config", message)
}

type Value<'a> = Spanned<DeValue<'a>>;

struct Reader<'a> {
    source: &'a Source,
    errors: Vec<Diagnostic>,
}

impl Reader<'_> {
    fn top_level(&mut self, table: &DeTable<'_>, config: &mut Config) {
        let root = config.root.clone();
        for (key, value) in table {
            match key.get_ref().as_ref() {
                "edition" => self.edition(value),
                "dialect" => config.dialect = self.dialect(value).unwrap_or_default(),
                name @ "schema" => config.schema = self.paths(name, value, &root),
                name @ "queries" => config.queries = self.paths(name, value, &root),
                name @ "output" => {
                    config.output =
                        root.join(self.string(name, value).map_or_else(String::new, slashed));
                }
                name @ "search_path" => config.search_path = Some(self.search_path(name, value)),
                name @ "foreign_keys" => match value.get_ref().as_bool() {
                    Some(enforced) => config.foreign_keys = enforced,
                    None => self.wrong_type(name, value, "`true` or `false`"),
                },
                name @ "types" => {
                    if let Some(table) = self.table(name, value) {
                        self.types("", table, &mut config.types);
                        config.types.sort_by_key(|mapping| mapping.sql.place.range().start);
                    }
                }
                name @ "codegen" => {
                    if let Some(table) = self.table(name, value) {
                        self.codegen(table, &mut config.codegen);
                    }
                }
                name @ "drift" => {
                    for (key, value) in self.table(name, value).into_iter().flatten() {
                        match key.get_ref().as_ref() {
                            name @ "ignore" => config.drift_ignore = self.strings(name, value),
                            name => self.unknown_key(name, key.span(), &["ignore"]),
                        }
                    }
                }
                name => self.unknown_key(name, key.span(), KEYS),
            }
        }
        if let (Some(value), Some(_)) = (table.get("foreign_keys"), table.get("dialect"))
            && config.dialect != Dialect::Sqlite
            && self.errors.is_empty()
        {
            self.reject(value.span(), "`foreign_keys` is a setting of the dialect `sqlite` only");
        }
    }

    fn codegen(&mut self, table: &DeTable<'_>, codegen: &mut Codegen) {
        for (key, value) in table {
            match key.get_ref().as_ref() {
                name @ "derives" => codegen.derives = self.strings(name, value),
                name @ "dates" => {
                    use DateCrate::{Chrono, Jiff, Time};
                    let choices = [("chrono", Chrono), ("time", Time), ("jiff", Jiff)];
                    codegen.dates = self.choice(name, value, &choices);
                }
                name => self.unknown_key(name, key.span(), CODEGEN_KEYS),
            }
        }
    }

    /// TOML reads an unquoted `users.id` as a table in a table, which is put together again here.
    fn types(&mut self, prefix: &str, table: &DeTable<'_>, types: &mut Vec<TypeMapping>) {
        for (key, value) in table {
            let name = format!("{prefix}{}", key.get_ref());
            if let Some(inner) = value.get_ref().as_table() {
                self.types(&format!("{name}."), inner, types);
            } else if types.iter().any(|mapping| mapping.sql.value == name) {
                self.reject(key.span(), format!("`{name}` is given a type twice"));
            } else if let Some(rust) = self.string(&name, value) {
                let sql = Setting { value: name, place: self.source.place(key.span()) };
                types.push(TypeMapping { sql, rust });
            }
        }
    }

    fn edition(&mut self, value: &Value<'_>) {
        let written = value.get_ref().as_integer().map(|number| number.as_str());
        match written.or(value.get_ref().as_str()) {
            Some("1") => {}
            Some(other) => {
                let error = invalid(format!("unknown edition `{other}`")).with_help(
                    "this version of rowproof has edition 1; a later one needs an upgrade",
                );
                self.errors.push(error.at(self.source.place(value.span())));
            }
            None => self.wrong_type("edition", value, "a whole number"),
        }
    }

    fn dialect(&mut self, value: &Value<'_>) -> Option<Dialect> {
        let name = self.string("dialect", value)?;
        parse_dialect(&name.value).map_err(|error| self.errors.push(error.at(name.place))).ok()
    }

    /// A list of names, or one string of them between commas, as the server's setting is written.
    fn search_path(&mut self, key: &str, value: &Value<'_>) -> Vec<String> {
        let Some(list) = value.get_ref().as_str() else {
            return self.strings(key, value).into_iter().map(|name| name.value).collect();
        };
        let name = |written: &str| match written.strip_prefix('"').and_then(|s| s.strip_suffix('"'))
        {
            Some(quoted) => quoted.replace("\"\"", "\""),
            None => written.to_ascii_lowercase(),
        };
        list.split(',').map(str::trim).filter(|written| !written.is_empty()).map(name).collect()
    }

    fn paths(&mut self, key: &str, value: &Value<'_>, root: &Path) -> Vec<PathBuf> {
        self.strings(key, value).into_iter().map(|path| root.join(slashed(path))).collect()
    }

    fn choice<T: Copy>(
        &mut self,
        key: &str,
        value: &Value<'_>,
        choices: &[(&str, T)],
    ) -> Option<T> {
        let Setting { value, place } = self.string(key, value)?;
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(&value));
        if found.is_none() {
            let names: Vec<&str> = choices.iter().map(|(name, _)| *name).collect();
            let error = invalid(format!("`{key}` cannot be `{value}`"));
            self.errors.push(error.at(place).suggest(&value, &names));
        }
        found.map(|(_, choice)| *choice)
    }

    fn strings(&mut self, key: &str, value: &Value<'_>) -> Vec<Setting> {
        match value.get_ref() {
            DeValue::Array(items) => {
                items.iter().filter_map(|item| self.string(key, item)).collect()
            }
            DeValue::String(_) => self.string(key, value).into_iter().collect(),
            _ => {
                self.wrong_type(key, value, "a string or a list of strings");
                Vec::new()
            }
        }
    }

    fn string(&mut self, key: &str, value: &Value<'_>) -> Option<Setting> {
        match value.get_ref().as_str() {
            None => self.wrong_type(key, value, "a string"),
            Some("") => self.reject(value.span(), format!("`{key}` cannot be an empty string")),
            Some(text) => {
                return Some(Setting {
                    value: text.to_owned(),
                    place: self.source.place(value.span()),
                });
            }
        }
        None
    }

    fn table<'v, 'i>(&mut self, key: &str, value: &'v Value<'i>) -> Option<&'v DeTable<'i>> {
        let table = value.get_ref().as_table();
        if table.is_none() {
            self.wrong_type(key, value, "a table");
        }
        table
    }

    fn unknown_key(&mut self, name: &str, span: Range<usize>, known: &[&str]) {
        let error = invalid(format!("unknown key `{name}`")).at(self.source.place(span));
        self.errors.push(if KEYS.contains(&name) {
            error.with_help("move it to the top of the file, above every table")
        } else if CODEGEN_KEYS.contains(&name) {
            error.with_help("move it under `[codegen]`")
        } else {
            error.suggest(name, known)
        });
    }

    fn wrong_type(&mut self, key: &str, value: &Value<'_>, expected: &str) {
        let found = value.get_ref().type_str();
        self.reject(value.span(), format!("`{key}` takes {expected}, not this {found}"));
    }

    fn reject(&mut self, span: Range<usize>, message: impl Into<String>) {
        self.errors.push(invalid(message).at(self.source.place(span)));
    }
}

/// A path written on Windows works on every system.
fn slashed(path: Setting) -> String {
    if cfg!(windows) { path.value } else { path.value.replace('\\', "/") }
}
