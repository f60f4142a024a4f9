//! What an expression stands for, roughly. A function that we do not know is taken to give back its
//! argument, which for the values that we make is often so: `lower(name)`, `date_trunc('day', at)`.

use std::mem::discriminant;

use rowproof_analyzer::Dialect;
use rowproof_analyzer::algebra::{Expr, ExprKind, Subquery, SubqueryKind};
use rowproof_analyzer::catalog::TypeKind;
use rowproof_analyzer::ids::TypeId;

use super::kinds::Kind;
use super::unknowns::Id;
use super::{Scope, Sketch};

#[derive(Clone, Debug)]
pub(super) enum Term {
    /// An unknown, plus a number.
    Unknown(Id, i64),
    Constant(String),
    Null,
    /// About the present time.
    Now,
    /// The elements of an array, or the fields of a row.
    List(Vec<Term>),
    /// Something that we have no say in.
    Other,
}

impl From<Id> for Term {
    fn from(id: Id) -> Term {
        Term::Unknown(id, 0)
    }
}

const LENGTHS: [&str; 9] = [
    "length",
    "char_length",
    "character_length",
    "octet_length",
    "array_length",
    "array_upper",
    "cardinality",
    "json_array_length",
    "jsonb_array_length",
];

/// The functions of SQLite and MySQL that read a time from text, or else give the present one.
const CLOCKS: [&str; 8] =
    ["date", "datetime", "julianday", "strftime", "time", "unixepoch", "unix_timestamp", "now"];

impl<'a> Sketch<'a> {
    /// A new unknown of this type, with one for each of its parts.
    pub(super) fn unknown(&mut self, ty: TypeId, modifier: &[i32], declared: &str) -> Id {
        let catalog = self.catalog;
        let id = self.unknowns.add(Kind::of(catalog, self.subject.dialect, ty, modifier, declared));
        let mut base = ty;
        while let TypeKind::Domain(domain) = &catalog.type_def(base).kind {
            self.domains.push((id, base));
            if domain.not_null {
                self.unknowns.define(id).is_null = Some(false);
            }
            base = domain.base;
        }
        if let TypeKind::Array(element) = catalog.type_def(base).kind {
            self.unknowns.define(id).element = Some(self.unknown(element, modifier, ""));
        }
        for (_, column) in catalog.composite(base).iter().flat_map(|(_, row)| row.live_columns()) {
            let field = self.unknown(column.ty, &column.modifier, "");
            self.unknowns.define(id).fields.push((column.name.clone(), field));
        }
        id
    }

    pub(super) fn kind(&self, ty: TypeId) -> Kind {
        Kind::of(self.catalog, self.subject.dialect, ty, &[], "")
    }

    /// The name of the function or operator that an expression applies.
    pub(super) fn callee(&self, expr: &'a Expr) -> &'a str {
        match &expr.kind {
            ExprKind::Call { function, .. } => &self.catalog.function(*function).name,
            ExprKind::Operator(operator) | ExprKind::Quantified { operator, .. } => {
                &self.catalog.operator(*operator).name
            }
            ExprKind::Special(special) => special.name,
            _ => "",
        }
    }

    pub(super) fn terms(&mut self, exprs: &'a [Expr], scope: &mut Scope<'a>) -> Vec<Term> {
        exprs.iter().map(|expr| self.term(expr, scope)).collect()
    }

    pub(super) fn term(&mut self, expr: &'a Expr, scope: &mut Scope<'a>) -> Term {
        let args = &expr.args[..];
        let known = |term: Option<&Term>| term.cloned().unwrap_or(Term::Other);
        match &expr.kind {
            ExprKind::Column(column) => known(scope.columns.get(&column.0)),
            ExprKind::Param(position) => {
                self.params.get(*position).map_or(Term::Other, |id| (*id).into())
            }
            ExprKind::Subject => known(scope.subjects.last()),
            ExprKind::Candidate(position) => known(scope.candidates.get(*position)),
            ExprKind::Null => Term::Null,
            ExprKind::Literal(text) => self.literal(expr.ty, text),
            ExprKind::Label(id) => {
                match &self.catalog.type_def(self.catalog.base_type(expr.ty)).kind {
                    TypeKind::Enum(labels) => {
                        let label = labels.iter().find(|label| label.id == *id);
                        label.map_or(Term::Other, |label| Term::Constant(label.name.clone()))
                    }
                    _ => Term::Other,
                }
            }
            ExprKind::Cast(_, modifier) => {
                let term = self.term(&args[0], scope);
                self.convert(&term, expr.ty, modifier);
                term
            }
            ExprKind::Array | ExprKind::Row(_) => Term::List(self.terms(args, scope)),
            ExprKind::Element => {
                let terms = self.terms(args, scope);
                match self.kind(args[0].ty) {
                    Kind::Json => self.member(&terms),
                    _ => self.element(&terms[0]),
                }
            }
            ExprKind::Field(slot) => {
                match (self.term(&args[0], scope), self.catalog.composite(args[0].ty)) {
                    (Term::Unknown(id, _), Some((_, row))) => {
                        self.unknowns.field(id, &row.columns[*slot].name).into()
                    }
                    (Term::List(fields), _) => known(fields.get(*slot)),
                    _ => Term::Other,
                }
            }
            ExprKind::With => {
                let subject = self.term(&args[0], scope);
                scope.subjects.push(subject);
                let term = self.term(&args[1], scope);
                scope.subjects.pop();
                term
            }
            ExprKind::Coalesce => self.first_present(args, scope),
            ExprKind::Case => {
                self.branch(args, scope).map_or(Term::Other, |it| self.term(it, scope))
            }
            ExprKind::NullIf(_) if self.chance(self.mood.curiosity * self.mood.nulls) => {
                let terms = self.terms(args, scope);
                if self.equate(&terms[0], &terms[1]) { Term::Null } else { terms[0].clone() }
            }
            ExprKind::Subquery(subquery)
                if !matches!(subquery.kind, SubqueryKind::Exists | SubqueryKind::Any) =>
            {
                self.subquery(subquery, scope)
            }
            _ if self.is_test(expr) => {
                let has_rows =
                    expr.find(&|part| matches!(part.kind, ExprKind::Subquery(_))).is_some();
                let truth =
                    if has_rows { self.chance(self.mood.optional) } else { self.rng.bool() };
                let aims = has_rows || scope.is_check || self.chance(self.mood.curiosity);
                match aims && self.attempt(|this| this.want(expr, truth, scope)) {
                    true => Term::Constant(u8::from(truth).to_string()),
                    false => Term::Other,
                }
            }
            _ => self.call(expr, scope),
        }
    }

    fn literal(&mut self, ty: TypeId, text: &str) -> Term {
        let is_word =
            matches!(text, "true" | "false") && matches!(self.kind(ty), Kind::Integer(..));
        if is_word || (self.kind(ty) == Kind::Bool && text.starts_with(char::is_alphabetic)) {
            let is_true = text.starts_with(['t', 'T', 'y', 'Y']) || text.eq_ignore_ascii_case("on");
            return Term::Constant(u8::from(is_true).to_string());
        }
        self.literals.push((ty, text.to_owned()));
        Term::Constant(text.to_owned())
    }

    /// Sees to it that text can be read as the type that it is cast to, and that a number fits.
    pub(super) fn convert(&mut self, term: &Term, ty: TypeId, modifier: &[i32]) {
        let Term::Unknown(id, _) = *term else { return };
        let target = Kind::of(self.catalog, self.subject.dialect, ty, modifier, "");
        match (&self.unknowns.get(id).kind, &target) {
            (Kind::Array, Kind::Array) => {
                let element = self.element(term);
                self.catalog.element_type(ty).inspect(|ty| self.convert(&element, *ty, modifier));
            }
            (_, Kind::Array | Kind::Record) | (Kind::Any, Kind::Text(_)) => {}
            (Kind::Any | Kind::Text(_), _) | (Kind::Integer(..), Kind::Integer(..)) => {
                self.unknowns.restrict(id, &target);
            }
            _ => {}
        }
        if matches!(self.catalog.type_def(ty).kind, TypeKind::Domain(_)) {
            self.domains.push((id, ty));
        }
    }

    /// COALESCE, which now and then gets past its first argument.
    fn first_present(&mut self, args: &'a [Expr], scope: &mut Scope<'a>) -> Term {
        for (position, arg) in args.iter().enumerate() {
            let term = self.term(arg, scope);
            let passes = position + 1 < args.len()
                && match term {
                    Term::Null => true,
                    Term::Unknown(id, _) if self.unknowns.get(id).is_null == Some(true) => true,
                    Term::Unknown(id, _) => {
                        self.chance(self.mood.nulls / 2.0) && self.unknowns.set_null(id, true)
                    }
                    _ => false,
                };
            if !passes {
                return term;
            }
        }
        Term::Null
    }

    /// Aims at a branch of CASE, and gives its result.
    fn branch(&mut self, args: &'a [Expr], scope: &mut Scope<'a>) -> Option<&'a Expr> {
        let branch = self.rng.usize(..=args.len() / 2);
        let aims = scope.is_check || self.chance(self.mood.curiosity);
        let taken = aims && self.attempt(|this| this.want_branch(args, branch, scope));
        taken.then(|| args.get(2 * branch + 1).or(args.last()))?
    }

    fn subquery(&mut self, subquery: &'a Subquery, scope: &mut Scope<'a>) -> Term {
        let has_rows = self.chance(self.mood.optional.max(0.2)) && self.rel(&subquery.rel, scope);
        let column = |column: &_| scope.column(*column);
        let mut terms: Vec<Term> = subquery.columns.iter().map(column).collect();
        match subquery.kind {
            SubqueryKind::Array | SubqueryKind::Row if has_rows => Term::List(terms),
            SubqueryKind::Scalar if has_rows => terms.pop().unwrap_or(Term::Other),
            _ => Term::Other,
        }
    }

    /// An element of an array, or of a list.
    pub(super) fn element(&mut self, array: &Term) -> Term {
        match array {
            Term::Unknown(id, _) => {
                self.unknowns.set_null(*id, false);
                self.unknowns.element(*id).into()
            }
            Term::List(terms) => self.rng.choice(terms).cloned().unwrap_or(Term::Other),
            Term::Constant(_) => self.rng.choice(elements(array)).unwrap_or(Term::Other),
            _ => Term::Other,
        }
    }

    /// What a document and some keys or paths lead to.
    pub(super) fn member(&mut self, terms: &[Term]) -> Term {
        let Some(Term::Unknown(document, _)) = terms.first() else { return Term::Other };
        let mut id = *document;
        self.unknowns.restrict(id, &Kind::Json);
        for term in &terms[1..] {
            // A missing member is the likeliest NULL.
            let Term::Constant(path) = term else { return Term::Other };
            let steps = path.split(['$', '.', '[', ']', '{', '}', ',', '"']);
            for step in steps.filter(|step| !step.is_empty()) {
                id = match step.parse::<i64>().is_ok() || step == "*" {
                    true => self.unknowns.element(id),
                    false => self.unknowns.field(id, step),
                };
            }
        }
        id.into()
    }

    fn call(&mut self, expr: &'a Expr, scope: &mut Scope<'a>) -> Term {
        let (name, terms) = (self.callee(expr).to_lowercase(), self.terms(&expr.args, scope));
        let (name, kind) = (name.as_str(), self.kind(expr.ty));
        let first = terms.iter().find_map(|term| match term {
            Term::Unknown(id, _) => Some(*id),
            _ => None,
        });
        let is_clock = CLOCKS.contains(&name) || name.starts_with("current_");
        match (name, &terms[..], first) {
            ("+" | "-", [Term::Unknown(id, plus), Term::Constant(number)], _)
                if matches!(kind, Kind::Integer(..)) =>
            {
                let number = i64::from(number.parse::<i32>().unwrap_or(0));
                return Term::Unknown(*id, plus + if name == "+" { number } else { -number });
            }
            ("+", [Term::Constant(number), Term::Unknown(id, plus)], _) => {
                return Term::Unknown(*id, plus + i64::from(number.parse::<i32>().unwrap_or(0)));
            }
            // A sum of two unknowns is beyond us, so one of them is settled here.
            ("+" | "-", [Term::Unknown(id, plus), Term::Unknown(other, 0)], _)
                if matches!(kind, Kind::Integer(..))
                    && matches!(self.unknowns.get(*other).kind, Kind::Integer(..))
                    && !self.unknowns.get(*other).is_key
                    && self.unknowns.fix(*other, "2") =>
            {
                return Term::Unknown(*id, plus + if name == "+" { 2 } else { -2 });
            }
            ("-", [Term::Constant(number)], _) => return Term::Constant(format!("-{number}")),
            (_, [Term::Now, ..], _) if name != "age" && kind != Kind::Interval => return Term::Now,
            (_, _, None) if is_clock || (kind == Kind::Timestamp && terms.is_empty()) => {
                return Term::Now;
            }
            // Now and then the text is no time, which makes these functions give NULL.
            (_, _, Some(id))
                if is_clock && self.subject.dialect != Dialect::Postgres && self.chance(0.7) =>
            {
                self.unknowns.restrict(id, &Kind::Timestamp);
            }
            (_, [Term::Unknown(id, _), ..], _) if LENGTHS.contains(&name) => {
                return self.unknowns.length(*id).into();
            }
            ("->" | "->>" | "#>" | "#>>", ..) => return self.member(&terms),
            _ if name.starts_with("json") && (name.contains("extract") || name == "json_value") => {
                return self.member(&terms);
            }
            ("unnest", [array], _) => return self.element(array),
            (_, [array], _) if name.contains("_array_elements") => return self.element(array),
            ("upper", _, Some(id)) if self.unknowns.get(id).pattern.is_none() => {
                self.unknowns.change(id).pattern = Some("[A-Z]+".to_owned());
            }
            ("uuid_to_bin", _, Some(id)) => self.unknowns.restrict(id, &Kind::Uuid),
            ("decode" | "unhex", _, Some(id)) => {
                self.unknowns.change(id).pattern = Some("[0-9a-f]{4}".to_owned());
            }
            ("inet_aton" | "inet6_aton", _, Some(id)) => {
                self.unknowns.restrict(id, &Kind::Template("10.0.0.#"));
            }
            (_, [Term::Unknown(id, _), ..], _) if reads_json(name) => {
                self.unknowns.restrict(*id, &Kind::Json);
            }
            _ => {}
        }
        let is_alike = |arg: &Expr| {
            let own = self.kind(arg.ty);
            let are_times =
                [&own, &kind].iter().all(|it| matches!(it, Kind::Date | Kind::Timestamp));
            discriminant(&own) == discriminant(&kind) || are_times || kind == Kind::Any
        };
        let is_only = terms.len() == 1;
        let mut alike = terms.into_iter().zip(&expr.args).filter(|(_, arg)| is_alike(arg));
        let open =
            alike.find(|(term, _)| is_only || matches!(term, Term::Unknown(..) | Term::List(_)));
        open.map_or(Term::Other, |(term, _)| term)
    }
}

/// Whether a function's first argument must be a JSON document.
fn reads_json(name: &str) -> bool {
    let builds =
        ["array", "object", "quote", "build", "agg"].iter().any(|word| name.contains(word));
    name.starts_with("json") && !builds
}

/// The elements of a list, or of an array's text.
pub(super) fn elements(array: &Term) -> Vec<Term> {
    match array {
        Term::List(terms) => terms.clone(),
        Term::Constant(text) => {
            let items = text.split(['{', ',', '}']).map(|item| item.trim().trim_matches('"'));
            items.filter(|item| !item.is_empty()).map(|item| Term::Constant(item.into())).collect()
        }
        _ => Vec::new(),
    }
}
