//! Which statement of which migration made each table, column, function and type.
//!
//! After each statement, the objects in the catalog's journal are compared with the names on
//! record. So it does not matter how a statement made an object: by LIKE, by inheritance or in a
//! DO block. Where the name stands within the statement is worked out only when it is asked for.

use std::collections::HashMap;

use super::symbol::{Description, Object};
use super::text::{self, spells, touches};
use crate::catalog::{Catalog, Named, Relation, Store};
use crate::diagnostic::Diagnostic;
use crate::ids::{FunctionId, RelationId, TypeId};
use crate::schema::Schema;
use crate::span::Span;
use crate::syntax::lexer::Token;

#[derive(Clone, Debug, Default)]
pub struct Definitions {
    scripts: Vec<String>,
    /// Without columns, whose slots move in SQLite and MySQL.
    objects: HashMap<Object, Namings>,
    /// By slot, as of the relation's last change.
    columns: HashMap<RelationId, Vec<Namings>>,
}

/// The statement that made an object, and then each one that renamed it.
type Namings = Vec<Naming>;

#[derive(Clone, Debug)]
struct Naming {
    name: String,
    statement: Site,
}

/// A place in a migration. Scripts count in the order in which they were applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Site {
    pub script: usize,
    pub span: Span,
}

impl Definitions {
    /// As [`Schema::apply`], and notes what the script defines.
    pub fn apply(&mut self, schema: &mut Schema, script: &str) -> Vec<Diagnostic> {
        let mut read = [0; 3];
        let diagnostics = schema.apply_watched(script, |catalog, span| {
            let statement = Site { script: self.scripts.len(), span };
            for (id, relation) in changes(&catalog.relations, &mut read[0]) {
                self.note(Object::Relation(id), &relation.name, statement);
                self.note_columns(id, relation, statement);
            }
            for (id, function) in changes::<FunctionId, _>(&catalog.functions, &mut read[1]) {
                // The body that counts is that of the last CREATE OR REPLACE.
                let replaces = text::tokens(catalog, &script[span.range()])[..]
                    .get(2)
                    .is_some_and(|t| t.is("replace"));
                if replaces {
                    self.objects.remove(&Object::Function(id));
                }
                self.note(Object::Function(id), &function.name, statement);
            }
            for (id, ty) in changes::<TypeId, _>(&catalog.types, &mut read[2]) {
                self.note(Object::Type(id), &ty.name, statement);
            }
        });
        self.scripts.push(script.to_owned());
        diagnostics
    }

    fn note(&mut self, object: Object, name: &str, statement: Site) {
        rename(self.objects.entry(object).or_default(), name, statement);
    }

    fn note_columns(&mut self, id: RelationId, relation: &Relation, statement: Site) {
        let mut before = self.columns.remove(&id).unwrap_or_default();
        let mut kept = |name: &str| {
            let has_name = |old: &&mut Namings| old.last().is_some_and(|last| last.name == name);
            before.iter_mut().find(has_name).map(std::mem::take)
        };
        let mut now = vec![Namings::new(); relation.columns.len()];
        for (slot, column) in relation.live_columns() {
            now[slot] = kept(&column.name).unwrap_or_default();
        }
        for (slot, column) in relation.live_columns() {
            // A new name in the slot of one that is gone is a rename.
            if let (true, Some(old)) = (now[slot].is_empty(), before.get_mut(slot)) {
                now[slot] = std::mem::take(old);
            }
            rename(&mut now[slot], &column.name, statement);
        }
        self.columns.insert(id, now);
    }

    /// Where an object got its name, and, if that was a rename, where it was made.
    pub fn sites(&self, schema: &Schema, object: Object) -> Vec<Site> {
        let namings = match object {
            Object::Column(id, slot) => self.columns.get(&id).and_then(|all| all.get(slot)),
            _ => self.objects.get(&object),
        };
        let ends = namings.into_iter().flat_map(|all| [all.last(), all.first()]).flatten();
        let mut sites: Vec<_> = ends.map(|one| self.site(&schema.catalog, object, one)).collect();
        sites.dedup();
        sites
    }

    /// The table or column that a script names at `offset` as it makes or renames it.
    pub fn defined_at(
        &self,
        schema: &Schema,
        script: usize,
        offset: usize,
    ) -> Option<(Span, Description)> {
        let catalog = &schema.catalog;
        let mut objects = catalog.relations.iter().flat_map(|(id, relation)| {
            let own =
                self.objects.get(&Object::Relation(id)).map(|all| (Object::Relation(id), all));
            own.into_iter().chain(relation.live_columns().filter_map(move |(slot, _)| {
                Some((Object::Column(id, slot), self.columns.get(&id)?.get(slot)?))
            }))
        });
        objects.find_map(|(object, namings)| {
            let is_here = |site: Site| site.script == script && touches(site.span, offset);
            let naming = namings.iter().find(|naming| is_here(naming.statement))?;
            let site = self.site(catalog, object, naming);
            let is_spelled = self.scripts[script][site.span.range()]
                .to_lowercase()
                .contains(&naming.name.to_lowercase());
            (is_here(site) && is_spelled).then(|| (site.span, Description::of(catalog, object)))
        })
    }

    /// The name within its statement, or else the statement's first token.
    fn site(&self, catalog: &Catalog, object: Object, naming: &Naming) -> Site {
        let Naming { name, statement } = naming;
        let sql = &self.scripts[statement.script][statement.span.range()];
        let tokens = text::tokens(catalog, sql);
        let is_it = |at: &usize| spells(catalog, &tokens[*at], name);
        let mut spelled = (1..tokens.len()).filter(is_it);
        let is_column = matches!(object, Object::Column(..));
        let likeliest = spelled.clone().find(|at| declares(&tokens, *at, is_column));
        let other = if is_column { spelled.next_back() } else { spelled.next() };
        let span = likeliest.or(other).map(|at| tokens[at].span).or_else(|| word_in(sql, name));
        let span = span.or(tokens.first().map(|first| first.span));
        let span = span.map_or(statement.span, |span| span.shifted(statement.span.start()));
        Site { span, ..*statement }
    }
}

fn rename(namings: &mut Namings, name: &str, statement: Site) {
    // A rename that was rolled back, or made back, leaves no trace.
    match namings.iter().position(|naming| naming.name == name) {
        Some(at) => namings.truncate(at + 1),
        None => namings.push(Naming { name: name.to_owned(), statement }),
    }
}

/// The objects that have changed since the journal was `read` entries long.
fn changes<'a, Id: Copy + Ord, T: Clone + Named>(
    store: &'a Store<Id, T>,
    read: &mut usize,
) -> Vec<(Id, &'a T)> {
    let length = store.journalled().len();
    match std::mem::replace(read, length) {
        // A rollback has cut the journal, and may have restored any object.
        before if before > length => store.iter().collect(),
        before => {
            store.journalled().skip(before).filter_map(|id| Some((id, store.get(id)?))).collect()
        }
    }
}

/// Whether the name at `index` stands where a statement declares one, and not where it uses one.
fn declares(tokens: &[Token], index: usize, is_column: bool) -> bool {
    let follows = |words: &[&str]| words.iter().any(|word| tokens[index - 1].is(word));
    if !is_column {
        return !tokens.get(index + 1).is_some_and(|next| next.is("."))
            && (follows(&["to"]) || !tokens[0].is("alter"));
    }
    let depth = |token: &Token| i32::from(token.is("(")) - i32::from(token.is(")"));
    match tokens[0].is("alter") {
        true => {
            follows(&["add", "column", "to"])
                || (follows(&["exists"]) && tokens[index - 2].is("not"))
        }
        false => {
            follows(&["as"])
                || (follows(&["(", ","]) && tokens[..index].iter().map(depth).sum::<i32>() == 1)
        }
    }
}

/// For a name inside the body of a DO block. In quotes of its own it is only being looked up.
fn word_in(sql: &str, name: &str) -> Option<Span> {
    let is_edge =
        |c: Option<char>| !c.is_some_and(|c| c.is_alphanumeric() || c == '_' || c == '\'');
    let (start, _) = sql.match_indices(name).find(|(at, _)| {
        is_edge(sql[..*at].chars().next_back()) && is_edge(sql[at + name.len()..].chars().next())
    })?;
    Some(Span::new(start, start + name.len()))
}
