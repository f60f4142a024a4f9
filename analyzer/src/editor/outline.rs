//! Guesses at a statement's scope from its tokens alone: every table that it names, and its alias.

use super::symbol::Object;
use super::text::{is_name, qualified_name, qualifier, spells};
use crate::catalog::Catalog;
use crate::ids::{FIRST_USER_ID, FunctionId, RelationId};
use crate::syntax::lexer::Token;

/// The keywords that a table's name follows.
pub(super) const BEFORE_TABLE: &[&str] =
    &["from", "join", "into", "update", "table", "references", "truncate", "view", "only"];

pub(super) struct Outline<'a> {
    catalog: &'a Catalog,
    tokens: &'a [Token<'a>],
    /// Each with the position of its name.
    pub(super) relations: Vec<(usize, RelationId)>,
}

impl<'a> Outline<'a> {
    pub(super) fn new(catalog: &'a Catalog, tokens: &'a [Token<'a>]) -> Self {
        let mut outline = Outline { catalog, tokens, relations: Vec::new() };
        for at in (0..tokens.len()).filter(|at| is_name(&tokens[*at])) {
            if outline.expects_table(at) {
                outline.relations.extend(outline.relation_at(at).map(|id| (at, id)));
            }
        }
        outline
    }

    /// Whether the name at `index` stands where a table's would.
    pub(super) fn expects_table(&self, index: usize) -> bool {
        let before = &self.tokens[..qualifier(self.tokens, index).unwrap_or(index)];
        let [earlier @ .., last] = before else { return false };
        // In CREATE INDEX and its kin, the first ON is followed by the table.
        let is_first_on = || {
            last.is("on")
                && before[0].is("create")
                && !earlier.iter().any(|token| ["on", "select", "("].iter().any(|t| token.is(t)))
        };
        let ends_if = last.is("exists")
            && earlier.iter().rev().take(3).any(|token| token.is("table") || token.is("view"));
        BEFORE_TABLE.iter().any(|word| last.is(word)) || ends_if || is_first_on()
    }

    /// The relations that a column's name at `index` may belong to, likeliest first.
    pub(super) fn owners(&self, index: usize) -> Vec<RelationId> {
        if let Some(at) = qualifier(self.tokens, index) {
            return self.relation_called(at).into_iter().collect();
        }
        let is_in_list = |token: &&Token| is_name(token) || token.is(",");
        let listed = self.tokens[..index].iter().rev().take_while(is_in_list).count();
        let opening = (index - listed).checked_sub(1).filter(|at| self.tokens[*at].is("("));
        // As in `REFERENCES users (id)`.
        match self.relations.iter().find(|(at, _)| Some(at + 1) == opening) {
            Some((_, id)) => vec![*id],
            None => self.relations.iter().map(|(_, id)| *id).collect(),
        }
    }

    /// The relation whose alias or name is the qualifier at `index`.
    pub(super) fn relation_called(&self, index: usize) -> Option<RelationId> {
        let (catalog, wanted) = (self.catalog, &self.tokens[index].text);
        let aliased = self.relations.iter().find(|(at, _)| {
            let alias = self.tokens[at + 1..].iter().find(|token| !token.is("as"));
            alias.is_some_and(|alias| spells(catalog, alias, wanted))
        });
        aliased.map(|(_, id)| *id).or_else(|| self.relation_at(index))
    }

    /// A word's token is in lower case, also in MySQL, where the case of a table's name counts.
    fn relation_at(&self, index: usize) -> Option<RelationId> {
        let name = qualified_name(self.catalog, self.tokens, index);
        self.catalog.find_relation(&name).or_else(|| {
            let mut all = self.catalog.relations.iter().filter(|_| name.name.any_case);
            all.find(|(_, relation)| name.name.is(&relation.name)).map(|(id, _)| id)
        })
    }

    /// The table or column that the name at `index` seems to be.
    pub(super) fn table_or_column(&self, index: usize) -> Option<Object> {
        if self.tokens.get(index + 1).is_some_and(|next| next.is(".")) {
            return self.relation_called(index).map(Object::Relation);
        }
        if let Some((_, id)) = self.relations.iter().find(|(at, _)| *at == index) {
            return Some(Object::Relation(*id));
        }
        let name = qualified_name(self.catalog, self.tokens, index).name;
        let column = |id| Some(Object::Column(id, self.catalog.relation(id).slot_named(&name)?));
        self.owners(index).into_iter().find_map(column)
    }

    /// The overloads of the function that the name at `index` calls.
    pub(super) fn functions(&self, index: usize) -> Vec<FunctionId> {
        if !self.tokens.get(index + 1).is_some_and(|next| next.is("(")) {
            return Vec::new();
        }
        let found = self.catalog.find_functions(&qualified_name(self.catalog, self.tokens, index));
        found.unwrap_or_default().into_iter().map(|(id, _)| id).collect()
    }

    /// The type of a migration's that has the name at `index`.
    pub(super) fn own_type(&self, index: usize) -> Option<Object> {
        let id = self.catalog.find_type(&qualified_name(self.catalog, self.tokens, index))?;
        let is_row = self.catalog.composite(id).is_some_and(|(_, fields)| fields.is_table());
        (id.0 >= FIRST_USER_ID && !is_row).then_some(Object::Type(id))
    }
}
