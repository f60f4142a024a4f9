//! Stored SQL text, which must keep its meaning when the objects that it names are renamed.
//!
//! ```text
//! CREATE VIEW v AS SELECT * FROM t;   the text is kept, with "t was relation 7, with columns a, b"
//! ALTER TABLE t RENAME TO u;          the view follows, because its tree has the relation's id
//! ALTER TABLE u ADD c int;
//! ```
//!
//! To bind the text again, a copy of the catalog gives relation 7 its former name and columns.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::{parse_name, quote_name};
use crate::algebra::{Expr, ExprKind, Modifier, Plan, Uses};
use crate::algebraize::{self, StoredUse};
use crate::catalog::{
    Catalog, Column, ColumnDefault, FormerName, IndexKey, Named, Store, StoredExpr, TypeKind,
    Written,
};
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::{FIRST_USER_ID, FunctionId, RelationId, SchemaId, Slot, TypeId};
use crate::span::Span;
use crate::syntax::lexer::{Kind, tokenize};
use crate::syntax::parse::Parser;
use crate::syntax::{ast, ddl};

const REGCLASS: TypeId = TypeId(2205);

/// Every word of the text that could name an object, also within strings.
fn words(text: &str) -> BTreeSet<String> {
    let word = |token: crate::syntax::lexer::Token| match token.kind {
        Kind::Word | Kind::QuotedName => Some(token.text.into_owned()),
        Kind::String => parse_name(&token.text).map(|name| name.name().to_owned()),
        _ => None,
    };
    tokenize(text, 0).into_iter().filter_map(word).collect()
}

/// Notes what the text's names mean now. `types` are others whose labels or fields it may name.
pub(super) fn capture(
    catalog: &Catalog,
    text: String,
    table: &str,
    mut types: Vec<TypeId>,
) -> Written {
    let (mut relations, mut functions, mut seen) = (BTreeSet::new(), Vec::new(), BTreeSet::new());
    for word in words(&text) {
        for (id, relation) in catalog.relations.named(&word) {
            relations.insert(id);
            types.extend(relation.row_type);
        }
        types.extend(catalog.types.named(&word).map(|(id, _)| id));
        for (id, function) in catalog.functions.named(&word).filter(|f| f.1.extension.is_none()) {
            functions.push((id, function));
            types.extend(function.params.iter().map(|param| param.ty).chain([function.returns]));
        }
    }
    while let Some(id) = types.pop() {
        let def = catalog.type_def(id);
        if id.0 < FIRST_USER_ID || def.extension.is_some() || !seen.insert(id) {
            continue;
        }
        match &def.kind {
            TypeKind::Array(element) => types.push(*element),
            TypeKind::Domain(domain) => types.push(domain.base),
            TypeKind::Composite(fields) => {
                relations.insert(*fields);
                types.extend(catalog.relation(*fields).live_columns().map(|(_, field)| field.ty));
            }
            _ => {}
        }
    }
    let former = |id: u32, object: &dyn Named, parts| {
        let schema = catalog.schemas[&object.schema()].clone();
        FormerName { id, schema, name: object.name().to_owned(), parts }
    };
    let mut objects: Vec<_> = functions.iter().map(|(id, f)| former(id.0, *f, vec![])).collect();
    objects.extend(
        relations.iter().map(|id| former(id.0, catalog.relation(*id), parts(catalog, id.0))),
    );
    objects.extend(seen.iter().map(|id| former(id.0, catalog.type_def(*id), parts(catalog, id.0))));
    Written { text, table: table.to_owned(), search_path: catalog.search_path.clone(), objects }
}

/// A relation's columns, or an enum's labels.
pub(super) fn parts(catalog: &Catalog, id: u32) -> Vec<(u32, String)> {
    match (
        catalog.relations.get(RelationId(id)),
        catalog.types.get(TypeId(id)).map(|def| &def.kind),
    ) {
        (Some(table), _) => {
            table.live_columns().map(|(slot, c)| (slot as u32, c.name.clone())).collect()
        }
        (_, Some(TypeKind::Enum(labels))) => {
            labels.iter().map(|l| (l.id, l.name.clone())).collect()
        }
        _ => Vec::new(),
    }
}

/// Gives an object its former name, if it is in this store and has another.
fn rename<Id: Copy + Ord, T: Clone + Named>(
    store: &mut Store<Id, T>,
    id: Id,
    schema: SchemaId,
    name: &str,
) {
    if store.get(id).is_some_and(|object| (object.schema(), object.name()) != (schema, name)) {
        store.rename(id, schema, name.to_owned());
    }
}

/// Takes its name from each object that has come by it since.
fn hide<Id: Copy + Ord, T: Clone + Named>(
    store: &mut Store<Id, T>,
    name: &str,
    newer: impl Fn(Id, &T) -> bool,
) {
    let hidden: Vec<_> =
        store.named(name).filter(|(id, object)| newer(*id, object)).map(|o| o.0).collect();
    hidden.into_iter().for_each(|id| store.rename(id, SchemaId::SYSTEM, String::new()));
}

/// The catalog with the names that it had when the text was written.
fn former(catalog: &Catalog, written: &Written) -> Catalog {
    let mut then = catalog.clone();
    then.search_path = written.search_path.clone();
    let newer = |id: u32| written.objects.iter().all(|object| object.id != id);
    for word in words(&written.text) {
        hide(&mut then.relations, &word, |id, _| newer(id.0));
        hide(&mut then.types, &word, |id, def| newer(id.0) && def.extension.is_none());
        hide(&mut then.functions, &word, |id, f| newer(id.0) && f.extension.is_none());
    }
    for FormerName { id, schema, name, parts: named } in &written.objects {
        let schema = then.find_schema(schema).unwrap_or_else(|| {
            let id = SchemaId(then.fresh_id());
            then.schemas.insert(id, schema.clone());
            id
        });
        rename(&mut then.relations, RelationId(*id), schema, name);
        rename(&mut then.types, TypeId(*id), schema, name);
        rename(&mut then.functions, FunctionId(*id), schema, name);
        if parts(&then, *id) == *named {
            continue;
        }
        let name_of =
            |part: u32| named.iter().find(|known| known.0 == part).map(|known| known.1.clone());
        if then.relations.get(RelationId(*id)).is_some() {
            let columns = then.relations.get_mut(RelationId(*id)).map(|table| &mut table.columns);
            for (slot, column) in columns.into_iter().flatten().enumerate() {
                let name = name_of(slot as u32);
                // The text does not read one that was dropped since, but may count on its place.
                column.ty = if column.dropped { TypeId::TEXT } else { column.ty };
                (column.dropped, column.name) = (name.is_none(), name.unwrap_or_default());
            }
        } else if let Some(TypeKind::Enum(labels)) =
            then.types.get_mut(TypeId(*id)).map(|def| &mut def.kind)
        {
            labels.iter_mut().for_each(|label| label.name = name_of(label.id).unwrap_or_default());
        }
    }
    then
}

/// Binds the statement that defined a view.
pub fn bind_view(catalog: &Catalog, written: &Written) -> Result<Plan> {
    match ddl::parse(&mut Parser::new(tokenize(&written.text, 0)))? {
        ddl::Statement::CreateFromQuery(view) => {
            algebraize::definition(&former(catalog, written), &view.query)
        }
        _ => Err(Diagnostic::error(Code::Syntax, Span::default(), "this defines no view")),
    }
}

/// Parses an expression, for [`bind_relation`] or [`bind_domain`] to bind.
pub fn read_expr(written: Written, columns: Vec<(String, Slot)>) -> Result<StoredExpr> {
    let mut parser = Parser::new(tokenize(&written.text, 0));
    let source = Arc::new(parser.expr()?);
    parser.expect_end()?;
    Ok(StoredExpr {
        bound: None,
        source,
        columns,
        uses: Arc::default(),
        written: Some(Arc::new(written)),
    })
}

/// The text of an expression of this statement. A serial column's default was never written.
fn text_of<'a>(catalog: &Catalog, expr: &ast::Expr, statement: &'a str) -> Cow<'a, str> {
    if let ast::ExprKind::Call(call) = &*expr.kind
        && call.name.name.span == expr.span
        && let [sequence] = &call.args[..]
        && let ast::ExprKind::Cast(name, _) = &*sequence.value.kind
        && let ast::ExprKind::String(name) = &*name.kind
        && let Some(name) = parse_name(name)
    {
        let bare = ast::QualifiedName::plain(name.name(), expr.span);
        let hidden = catalog.find_relation(&bare) != catalog.find_relation(&name.0);
        let parts = name.schema().filter(|_| hidden).into_iter().chain([name.name()]);
        let name = parts.map(quote_name).collect::<Vec<_>>().join(".");
        return format!("nextval('{}'::regclass)", name.replace('\'', "''")).into();
    }
    statement[expr.span.range()].into()
}

/// Puts a relation's OID in the place of its name, so that the expression follows a rename.
fn pin_relations(catalog: &Catalog, expr: &mut Expr, uses: &mut Uses) -> Result<()> {
    if let ExprKind::Literal(text) = &mut expr.kind
        && expr.ty == REGCLASS
        && let Some(name) = parse_name(text)
    {
        let id = catalog.resolve_relation(&name.0)?;
        uses.relations.insert(id);
        *text = id.0.to_string();
    }
    expr.args.iter_mut().try_for_each(|arg| pin_relations(catalog, arg, uses))
}

/// The row that expressions are bound over.
struct Site<'a> {
    catalog: &'a Catalog,
    table: &'a str,
    columns: &'a [Column],
    /// The text that an expression is from if it has none of its own yet.
    statement: &'a str,
}

impl Site<'_> {
    fn bind(&self, expr: &mut StoredExpr, purpose: StoredUse) -> Result<()> {
        let read = expr.columns.iter().filter_map(|(_, slot)| self.columns.get(*slot));
        let mut types: Vec<_> = read.map(|column| column.ty).collect();
        if let StoredUse::Value(ty, _) = purpose {
            types.push(ty);
        }
        let Some(mut written) = expr.written.clone() else {
            let text = text_of(self.catalog, &expr.source, self.statement).into_owned();
            let written = capture(self.catalog, text, self.table, types);
            *expr = read_expr(written, std::mem::take(&mut expr.columns))?;
            return self.bind(expr, purpose);
        };
        // A column may have taken a type that the text does not name, but whose labels it now means.
        for object in capture(self.catalog, String::new(), "", types).objects {
            if written.objects.iter().all(|known| known.id != object.id) {
                Arc::make_mut(&mut written)
                    .objects
                    .push(FormerName { name: String::new(), ..object });
            }
        }
        expr.written = Some(written.clone());
        let hidden =
            |column: &Column| Column { dropped: true, ..Column::new(String::new(), column.ty) };
        let mut columns: Vec<_> = self.columns.iter().map(hidden).collect();
        for (name, slot) in &expr.columns {
            if let Some(column) = columns.get_mut(*slot) {
                (column.name, column.dropped) = (name.clone(), false);
            }
        }
        let then = former(self.catalog, &written);
        let (mut bound, mut uses) =
            algebraize::stored_expr(&then, &written.table, &columns, &expr.source, purpose)?;
        pin_relations(&then, &mut bound, &mut uses)?;
        (expr.bound, expr.uses) = (Some(Arc::new(bound)), Arc::new(uses));
        Ok(())
    }
}

/// Binds every expression of a relation from its text. A new one takes that from `statement`.
pub fn bind_relation(catalog: &mut Catalog, id: RelationId, statement: &str) -> Result<()> {
    let (before, mut table) = (catalog.relation(id), catalog.relation(id).clone());
    let site = Site { catalog, table: &before.name, columns: &before.columns, statement };
    for column in table.columns.iter_mut().filter(|column| !column.dropped) {
        if let ColumnDefault::Value(expr) | ColumnDefault::Generated(expr) = &mut column.default {
            site.bind(expr, StoredUse::Value(column.ty, &column.modifier))?;
        }
    }
    for check in &mut table.checks {
        site.bind(&mut check.condition, StoredUse::Condition)?;
    }
    for index in &mut table.indexes {
        index.predicate.iter_mut().try_for_each(|expr| site.bind(expr, StoredUse::Condition))?;
        for key in &mut index.keys {
            if let IndexKey::Expression(expr) = key {
                site.bind(expr, StoredUse::IndexKey)?;
            }
        }
    }
    catalog.relations.insert(id, table);
    Ok(())
}

/// The same for a domain. It leaves any other type alone.
pub fn bind_domain(catalog: &mut Catalog, id: TypeId, statement: &str) -> Result<()> {
    let mut def = catalog.type_def(id).clone();
    let TypeKind::Domain(domain) = &mut def.kind else { return Ok(()) };
    let columns = [Column::new("value".to_owned(), domain.base)];
    let site = Site { catalog, table: "", columns: &columns, statement };
    let modifier: Modifier = domain.modifier.clone();
    if let Some(default) = &mut domain.default {
        site.bind(default, StoredUse::Value(domain.base, &modifier))?;
    }
    for check in domain.constraints.iter_mut().filter_map(|(_, check)| check.as_mut()) {
        site.bind(check, StoredUse::Condition)?;
    }
    catalog.types.insert(id, def);
    Ok(())
}

/// An expression's text, with the names that its table's columns have now.
pub fn shown_expr(expr: &StoredExpr, columns: &[Column]) -> String {
    let mut text = expr.written.as_ref().map(|written| written.text.clone()).unwrap_or_default();
    let mut renamed = Vec::new();
    let tokens = tokenize(&text, 0);
    for (position, token) in tokens.iter().enumerate() {
        let is_call = tokens.get(position + 1).is_some_and(|next| next.is("("));
        let read = expr
            .columns
            .iter()
            .find(|(name, slot)| *name == token.text && *name != columns[*slot].name);
        if let Some((_, slot)) =
            read.filter(|_| matches!(token.kind, Kind::Word | Kind::QuotedName) && !is_call)
        {
            renamed.push((token.span, quote_name(&columns[*slot].name)));
        }
    }
    renamed.into_iter().rev().for_each(|(span, name)| text.replace_range(span.range(), &name));
    text
}
