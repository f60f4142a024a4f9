//! A dialect as data: weighted, typed templates in named sections. docs/search.md has the format.
//!
//! ```text
//! [operation]
//! 5 int   {int} + {int}
//! 1 int   {int} / {int}  -- fails
//! 9 bool  {T} {comparison} {T}
//! ```

mod form;
mod marks;

use std::collections::HashMap;

pub(crate) use form::{Form, Hole, Piece, Ty, TypeName};
pub(crate) use marks::Marks;
use rowproof_analyzer::Dialect;
use rowproof_verify::database::Backend;

/// The holes that the generator fills by its own code, wherever they stand.
const BUILT_IN: &str = "column echo value quoted type param select derived ties row fixed-key \
    reference same-column known stored cte joined out write outputs insert-rows insert-row \
    insert-query assignments arbiter";

/// The holes that are filled for the forms of certain sections.
const SLOTS: &str = "a b alias name table heir parent columns referenced expressions predicate \
    elements left right lateral shared natural from one where having items positions key1 key2 \
    key3 primary lockable arm1 arm2 body names seed step number";

/// The sections that the generator asks for by name.
const ASKED_FOR: &str = "type value literal leaf expr item group-key query plain source \
    lateral-source join link pair pin where having definition statement cell null-cell \
    assigned excluded table column-definition key key-expression predicate check foreign-key \
    placeholder begin arm exactly invariant stored-value";

macro_rules! files {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!("../../vocabularies/", $name)))),*]
    };
}

/// What the search can say in one dialect.
#[derive(Debug)]
pub struct Vocabulary {
    pub(crate) dialect: Dialect,
    /// The names of the types. The first is a whole number.
    pub(crate) types: Vec<String>,
    sections: HashMap<String, Vec<Form>>,
}

impl Vocabulary {
    /// The names and texts of a dialect's files in `search/vocabularies`, in the order of reading.
    pub fn files(backend: Backend) -> &'static [(&'static str, &'static str)] {
        match backend {
            Backend::Engine | Backend::Postgres => files![
                "postgres/types.txt",
                "standard.txt",
                "postgres/schemas.txt",
                "postgres/expressions.txt",
                "postgres/statements.txt"
            ],
            Backend::Sqlite => files!["sqlite/types.txt", "standard.txt", "sqlite/forms.txt"],
            Backend::Mysql => files!["mysql/types.txt", "standard.txt", "mysql/forms.txt"],
        }
    }

    /// Reads files, each given with its name. An error names the file and the line.
    pub fn read(backend: Backend, files: &[(&str, impl AsRef<str>)]) -> Result<Self, String> {
        let dialect = match backend {
            Backend::Engine | Backend::Postgres => Dialect::Postgres,
            Backend::Sqlite => Dialect::Sqlite,
            Backend::Mysql => Dialect::Mysql,
        };
        let mut vocabulary = Vocabulary { dialect, types: Vec::new(), sections: HashMap::new() };
        let mut holes = Vec::new();
        for (file, text) in files {
            let mut section = None;
            for (line, number) in text.as_ref().lines().map(str::trim).zip(1..) {
                let names = vocabulary.read_line(line, &mut section);
                let names = names.map_err(|cause| format!("{file}:{number}: {cause}"))?;
                holes.extend(names.into_iter().map(|name| (name, file, number)));
            }
        }
        let is_known = |name: &str| {
            vocabulary.sections.contains_key(name)
                || BUILT_IN.split(' ').chain(SLOTS.split(' ')).any(|known| known == name)
        };
        if let Some((name, file, number)) = holes.iter().find(|(name, ..)| !is_known(name)) {
            return Err(format!("{file}:{number}: `{name}` is no section and no built-in hole"));
        }
        match ASKED_FOR.split(' ').find(|name| vocabulary.section(name).is_empty()) {
            Some(name) => Err(format!("the vocabulary of {backend} has no forms in [{name}]")),
            None => Ok(vocabulary),
        }
    }

    /// Gives the names that the line's holes use.
    fn read_line(
        &mut self,
        line: &str,
        section: &mut Option<String>,
    ) -> Result<Vec<String>, String> {
        if line.is_empty() || line.starts_with('#') {
            return Ok(Vec::new());
        }
        if let Some((name, rest)) = line.strip_prefix('[').and_then(|line| line.split_once(']')) {
            let forms = self.sections.entry(name.to_owned()).or_default();
            match rest.trim() {
                "" => {}
                "anew" => forms.clear(),
                _ => return Err("only `anew` can follow a section's name".to_owned()),
            }
            *section = Some(name.to_owned());
            return Ok(Vec::new());
        }
        let section = section.as_ref().ok_or("a form must be in a section")?;
        if section == "type" {
            self.types.push(form::first_word(form::first_word(line).1).0.to_owned());
        }
        let form = Form::parse(line, &self.types)?;
        let names = form.holes().flat_map(|hole| hole.section.iter().chain([&hole.name]));
        let names = names.cloned().collect();
        self.sections.entry(section.clone()).or_default().push(form);
        Ok(names)
    }

    pub(crate) fn section(&self, name: &str) -> &[Form] {
        self.sections.get(name).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn knows_refusal(&self, message: &str) -> bool {
        self.list("known-refusal").any(|listed| message.contains(listed))
    }

    /// The texts of a section that is a plain list.
    pub(crate) fn list(&self, name: &str) -> impl Iterator<Item = &str> {
        self.section(name).iter().map(Form::text)
    }
}
