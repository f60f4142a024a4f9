//! Literals that name a catalog object, such as `'users_id_seq'::regclass`.

use crate::catalog::Catalog;
use crate::diagnostic::{Code, Diagnostic, Result};
use crate::ids::TypeId;
use crate::span::Span;
use crate::syntax::lexer::tokenize;
use crate::syntax::parse::Parser;

const REGCLASS: TypeId = TypeId(2205);
const REGTYPE: TypeId = TypeId(2206);

/// What does not read as a name is left to the server, which also takes numbers and bare keywords.
pub(super) fn check(catalog: &Catalog, ty: TypeId, text: &str, span: Span) -> Result<()> {
    let mut parser = match ty {
        TypeId::RECORD => {
            let message = "a string cannot be read as a row whose type is not named";
            return Err(Diagnostic::error(Code::NotAllowed, span, message)
                .help("cast it to the row's type"));
        }
        REGCLASS | REGTYPE => Parser::new(tokenize(text, 0)),
        _ => return Ok(()),
    };
    let name =
        if ty == REGTYPE { parser.type_name().map(|ty| ty.name) } else { parser.qualified_name() };
    let Some(name) = name.ok().filter(|_| parser.at_end()) else { return Ok(()) };
    let is_index = |text: &str| {
        let mut indexes = catalog.relations.iter().flat_map(|(_, table)| &table.indexes);
        text.starts_with("pg_") || indexes.any(|index| index.name == text)
    };
    let (code, what) = match ty {
        REGTYPE if catalog.find_type(&name).is_none() => (Code::UnknownType, "type"),
        REGCLASS if catalog.find_relation(&name).is_none() && !is_index(&name.name.text) => {
            (Code::UnknownTable, "relation")
        }
        _ => return Ok(()),
    };
    Err(Diagnostic::error(code, span, format!("{what} \"{name}\" does not exist")))
}
