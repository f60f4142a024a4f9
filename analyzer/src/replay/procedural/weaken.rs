//! Makes of the catalog after a statement one that holds whether or not the statement ran.
//!
//! What was created stays. A new constraint stays too, so that later DDL and `ON CONFLICT` find
//! it, but as one that proves nothing. What cannot be so mended is reported.

use std::sync::Arc;

use crate::algebra::NullRule;
use crate::catalog::{
    Body, Catalog, Column, ColumnDefault, ForeignKey, Index, IndexKey, Relation, RelationKind,
    StoredExpr, Timing, Trigger, TypeKind,
};
use crate::ids::{RelationId, Slot};
use crate::syntax::ast::{Expr, ExprKind};

#[derive(Default)]
pub(super) struct Changes {
    /// The new relations and columns.
    pub(super) births: Vec<(RelationId, Option<Slot>)>,
    /// The names of the objects that are gone, apart from constraints.
    pub(super) vanished: Vec<String>,
    /// The constraints that are gone.
    pub(super) lost: Vec<(RelationId, String)>,
    /// The relations that lost something.
    pub(super) changed: Vec<RelationId>,
    /// The relations of which nothing can be proved.
    pub(super) suspects: Vec<(RelationId, String)>,
    /// The names of all objects that are not as they were.
    pub(super) touched: Vec<String>,
    /// A query may not fit the database, or has lost a proof.
    pub(super) visible: bool,
}

/// Whether a relation or a column was created by code that runs just when this statement does.
type Born<'a> = &'a dyn Fn(RelationId, Option<Slot>) -> bool;

fn same(a: &StoredExpr, b: &StoredExpr) -> bool {
    Arc::ptr_eq(&a.source, &b.source)
}

/// Makes an expression prove nothing, even when it is bound again.
fn blur(expr: &mut StoredExpr) {
    (expr.bound, expr.source) = (None, Arc::new(Expr::new(ExprKind::Null, expr.source.span)));
}

fn same_index(a: &Index, b: &Index) -> bool {
    let same_key = |keys: (&IndexKey, &IndexKey)| match keys {
        (IndexKey::Column(a), IndexKey::Column(b)) => a == b,
        (IndexKey::Expression(a), IndexKey::Expression(b)) => same(a, b),
        _ => false,
    };
    let flags = |i: &Index| {
        (i.keys.len(), i.unique, i.nulls_not_distinct, i.deferrable, i.predicate.is_some())
    };
    flags(a) == flags(b)
        && a.keys.iter().zip(&b.keys).all(same_key)
        && a.predicate.iter().zip(&b.predicate).all(|(a, b)| same(a, b))
}

impl Changes {
    /// `renames` says that the statement is a RENAME, under which constraints stay what they are.
    pub(super) fn weaken(before: &Catalog, after: &mut Catalog, renames: bool, born: Born) -> Self {
        let mut changes = Changes::default();
        for (id, new) in
            after.relations.iter().filter(|(id, _)| before.relations.get(*id).is_none())
        {
            changes.births.push((id, None));
            changes.touched.push(new.name.clone());
        }
        for (id, old) in before.relations.iter() {
            // `before` shares with `after` each object that the statement left alone.
            if after.relations.get(id).is_some_and(|new| std::ptr::eq(new, old)) {
                continue;
            }
            changes.touched.push(old.name.clone());
            let is_own = born(id, None) || before.schemas[&old.schema] == "pg_temp";
            match after.relations.get_mut(id) {
                _ if is_own => {}
                Some(new) => changes.relation(id, old, new, renames, born),
                None => changes.vanish(id, &old.name),
            }
        }
        changes.types(before, after);
        changes.functions(before, after);
        changes
    }

    fn vanish(&mut self, from: RelationId, name: &str) {
        self.vanished.push(name.to_owned());
        self.changed.push(from);
    }

    fn relation(
        &mut self,
        id: RelationId,
        old: &Relation,
        new: &mut Relation,
        renames: bool,
        born: Born,
    ) {
        let mut suspect = (&old.name, old.schema) != (&new.name, new.schema)
            || old.parents.iter().any(|parent| !new.parents.contains(parent))
            || old.rules.iter().any(|rule| {
                !new.rules
                    .iter()
                    .any(|kept| (kept.event, kept.instead) == (rule.event, rule.instead))
            });
        if let (RelationKind::View(old), RelationKind::View(new)) = (&old.kind, &new.kind) {
            suspect |= !Arc::ptr_eq(old, new);
        }
        self.births.extend((old.columns.len()..new.columns.len()).map(|slot| (id, Some(slot))));
        for (slot, (was, is)) in old.columns.iter().zip(&mut new.columns).enumerate() {
            match (was.dropped || born(id, Some(slot)), is.dropped) {
                (true, _) => {}
                (false, true) => {
                    self.vanish(id, &was.name);
                    suspect = true;
                }
                (false, false) => suspect |= !self.column(was, is),
            }
        }
        new.row_security |= old.row_security;
        for was in old.triggers.iter().filter(|was| was.timing != Timing::After && was.enabled) {
            let mut triggers = new.triggers.iter_mut();
            let key = |t: &Trigger| {
                (t.function, t.timing, t.events.clone(), t.for_each_row, t.columns.clone())
            };
            match triggers.find(|is| key(is) == key(was)) {
                Some(is) => is.enabled = true,
                None => {
                    self.vanish(id, &was.name);
                    suspect = true;
                }
            }
        }
        if !renames {
            self.constraints(id, old, new);
        }
        self.suspects.extend(suspect.then(|| (id, old.name.clone())));
    }

    /// Says whether the column could be mended.
    fn column(&mut self, was: &Column, is: &mut Column) -> bool {
        match (&was.not_null, &mut is.not_null) {
            (Some(was), Some(is)) => is.valid &= was.valid,
            (Some(_), None) => self.visible = true,
            (None, is) => *is = None,
        }
        let defaults_agree = match (&was.default, &mut is.default) {
            (ColumnDefault::Value(a), ColumnDefault::Value(b)) if same(a, b) => true,
            (ColumnDefault::Generated(a), ColumnDefault::Generated(b)) => same(a, b),
            (ColumnDefault::Identity { .. }, ColumnDefault::Identity { .. }) => true,
            (ColumnDefault::None | ColumnDefault::Value(_), ColumnDefault::Value(default)) => {
                blur(default);
                true
            }
            (ColumnDefault::Value(default), is @ ColumnDefault::None) => {
                let mut default = default.clone();
                blur(&mut default);
                *is = ColumnDefault::Value(default);
                true
            }
            (was, is) => matches!((was, is), (ColumnDefault::None, ColumnDefault::None)),
        };
        // Constraints hold under either type, and the two kinds of text look alike to a query.
        self.visible |= was.ty != is.ty && !(was.ty.is_text() && is.ty.is_text());
        defaults_agree && (&was.name, was.collation) == (&is.name, is.collation)
    }

    fn constraints(&mut self, id: RelationId, old: &Relation, new: &mut Relation) {
        for index in new.indexes.iter_mut().filter(|index| index.unique) {
            let kept = |was: &Index| was.valid && same_index(was, index);
            index.uncertain |= !old.indexes.iter().any(|was| !was.uncertain && kept(was));
        }
        for key in &mut new.foreign_keys {
            let shape = |k: &ForeignKey| {
                (k.columns.clone(), k.parent, k.parent_columns.clone(), k.match_full, k.deferrable)
            };
            let was = old.foreign_keys.iter().find(|was| shape(was) == shape(key));
            key.valid &= was.is_some_and(|was| was.valid);
            key.bypassed |= was.is_none();
        }
        for check in &mut new.checks {
            match old.checks.iter().find(|was| same(&was.condition, &check.condition)) {
                Some(was) => check.valid &= was.valid,
                None => blur(&mut check.condition),
            }
        }
        let names = |of: &Relation| -> Vec<String> {
            let unique = of.indexes.iter().filter(|index| index.unique).map(|index| &index.name);
            let keys = of.foreign_keys.iter().map(|key| &key.name);
            unique.chain(keys).chain(of.checks.iter().map(|check| &check.name)).cloned().collect()
        };
        let kept = names(new);
        for name in names(old).into_iter().filter(|name| !kept.contains(name)) {
            self.changed.push(id);
            self.lost.push((id, name));
        }
    }

    fn types(&mut self, before: &Catalog, after: &mut Catalog) {
        let created = after.types.iter().filter(|(id, _)| before.types.get(*id).is_none());
        self.touched.extend(created.map(|(_, new)| new.name.clone()));
        for (id, old) in before.types.iter() {
            // A row type goes with its relation, and an array with its element.
            let follows = matches!(old.kind, TypeKind::Composite(_) | TypeKind::Array(_));
            if follows || after.types.get(id).is_some_and(|new| std::ptr::eq(new, old)) {
                continue;
            }
            self.touched.push(old.name.clone());
            let Some(new) = after.types.get_mut(id) else {
                self.vanished.push(old.name.clone());
                continue;
            };
            self.visible |= (&old.name, old.schema) != (&new.name, new.schema);
            match (&old.kind, &mut new.kind) {
                (TypeKind::Domain(was), TypeKind::Domain(is)) => {
                    is.not_null &= was.not_null;
                    is.default.iter_mut().for_each(blur);
                }
                (TypeKind::Enum(was), TypeKind::Enum(is)) => {
                    self.visible |= was.iter().any(|was| !is.iter().any(|is| is.name == was.name));
                }
                _ => {}
            }
        }
    }

    fn functions(&mut self, before: &Catalog, after: &mut Catalog) {
        let created = after.functions.iter().filter(|(id, _)| before.functions.get(*id).is_none());
        self.touched.extend(created.map(|(_, new)| new.name.clone()));
        for (id, old) in before.functions.iter() {
            if after.functions.get(id).is_some_and(|new| std::ptr::eq(new, old)) {
                continue;
            }
            self.touched.push(old.name.clone());
            let Some(new) = after.functions.get_mut(id) else {
                self.vanished.push(old.name.clone());
                continue;
            };
            self.visible |= (&old.name, old.schema) != (&new.name, new.schema);
            (new.strict, new.volatile) = (new.strict && old.strict, new.volatile || old.volatile);
            if let (Some(was), Some(is)) = (&old.body, &new.body)
                && was.text != is.text
            {
                // With two possible bodies it is as good as written in a language that we cannot read.
                let text = format!("{}\n{}", was.text, is.text);
                new.body = Some(Arc::new(Body { language: String::new(), text, ..(**is).clone() }));
                new.nulls = NullRule::Unknown;
                new.outputs.iter_mut().for_each(|output| output.never_null = false);
                self.visible = true;
            }
        }
    }
}
