//! The built-in functions and operators. Of the rows of one name, the first that fits a call applies.

use super::dates::{counts_seconds, has_fraction, is_formatted_moment, is_moment, is_whole_format};
use super::signature::Returns::{self, Arithmetic, Common, Fixed, Part, Table};
use super::signature::{Signature, call, comparison, operator, setting};
use super::types::{self, is_any, is_number, is_text, is_whole};
use crate::algebra::NullRule::{
    Count, FirstArgument, FrameValue, Neighbour, Never, SkipsNullFirst, SkipsNulls, Total, Unknown,
};
use crate::algebra::{Expr, ExprKind};
use crate::catalog::{Catalog, Comparison};
use crate::dialect::Requirement::{self, All, Any, AtLeast, AtMost, Finite, NonZero, Positive};
use crate::dialect::{Growth, Meaning, RowsRule};
use crate::ids::TypeId;

const INTEGER: Returns = Fixed(types::INTEGER);
const REAL: Returns = Fixed(types::REAL);
const TEXT: Returns = Fixed(types::TEXT);
const BLOB: Returns = Fixed(types::BLOB);
const ANY: Returns = Fixed(types::ANY);
const BOOLEAN: Returns = Fixed(TypeId::BOOL);

const NAN: &str = "arithmetic on infinities can give NaN, which SQLite turns into NULL";
const DIVISOR: &str = "a division by zero, or of two infinities, gives NULL";
const DOMAIN: &str = "this function gives NULL for a number outside its domain";

const JSON_NODES: Returns = Table(
    "key:a value:a type:t! atom:a id:i! parent:i fullkey:t! path:t! | json:a root:t rowid:i!",
);
const COLUMNS: &str = "cid:i! name:t! type:t! notnull:i! dflt_value:t pk:i!";

pub(super) const MEMBERSHIP: &str = "in";

#[rustfmt::skip]
pub(super) const SIGNATURES: &[Signature] = &[
    comparison("=", Comparison::Equal),
    comparison(MEMBERSHIP, Comparison::Equal),
    comparison("<>", Comparison::NotEqual),
    comparison("<", Comparison::Less),
    comparison("<=", Comparison::LessOrEqual),
    comparison(">", Comparison::Greater),
    comparison(">=", Comparison::GreaterOrEqual),
    operator("+", "c", Common).total().means(Meaning::Identity),
    operator("-", "n", Arithmetic).total().grows(Growth::Negation),
    operator("+", "nn", Arithmetic).total().when(whole).grows(Growth::Sum).means(Meaning::Sum)
        .needs(one_finite, NAN),
    operator("+", "nn", Arithmetic).total().grows(Growth::Sum).needs(one_finite, NAN),
    operator("-", "nn", Arithmetic).total().grows(Growth::Difference).needs(one_finite, NAN),
    operator("*", "nn", Arithmetic).total().grows(Growth::Product).needs(factors, NAN),
    operator("/", "nn", Arithmetic).total().grows(Growth::Quotient)
        .needs(|| All(vec![NonZero(1), one_finite()]), DIVISOR),
    // Both operands are cut to integers first.
    operator("%", "ii", Arithmetic).total().grows(Growth::Bounded)
        .needs(|| Any(vec![AtLeast(1, 1), AtMost(1, -1)]), "a remainder by zero is NULL"),
    operator("&", "ii", INTEGER).total(),
    operator("|", "ii", INTEGER).total(),
    operator("<<", "ii", INTEGER).total(),
    operator(">>", "ii", INTEGER).total(),
    operator("~", "i", INTEGER).total(),
    operator("||", "tt", TEXT).total(),
    // Some builds let a blob match nothing, whatever the other side is.
    operator("like", "tt", BOOLEAN).total().when(no_blobs),
    operator("like", "tt", BOOLEAN).nulls(Total),
    operator("glob", "tt", BOOLEAN).total().when(no_blobs),
    operator("glob", "tt", BOOLEAN).nulls(Total),
    operator("regexp", "tt", BOOLEAN),
    operator("match", "tt", BOOLEAN).means(Meaning::Search),
    operator("->", "tt", TEXT).total().when(at_root),
    operator("->", "tt", TEXT).strict(),
    operator("->>", "tt", ANY).strict(),

    call("abs", "n", Arithmetic).total().when(numbers).grows(Growth::Absolute),
    call("abs", "n", REAL).total().when(texts),
    call("abs", "n", Fixed(types::NUMERIC)).total(),
    call("changes", "", INTEGER).never().grows(Growth::Natural),
    call("char", "[i*", TEXT).never(),
    call("concat", "t[t*", TEXT).never(),
    call("concat_ws", "tt[t*", TEXT).nulls(FirstArgument),
    call("format", "t[a*", TEXT).never().when(prints),
    call("format", "t[a*", TEXT),
    call("printf", "t[a*", TEXT).never().when(prints),
    call("printf", "t[a*", TEXT),
    call("glob", "tt", BOOLEAN).total().when(no_blobs),
    call("glob", "tt", BOOLEAN).nulls(Total),
    call("like", "tt[t", BOOLEAN).total().when(no_blobs),
    call("like", "tt[t", BOOLEAN).nulls(Total),
    call("regexp", "tt", BOOLEAN),
    call("hex", "b", TEXT).never(),
    call("instr", "tt", INTEGER).total().grows(Growth::Natural),
    call("last_insert_rowid", "", INTEGER).never(),
    call("length", "t", INTEGER).total().grows(Growth::Natural),
    call("lower", "t", TEXT).total(),
    call("ltrim", "t[t", TEXT).total(),
    call("max", "cc[c*", Common).total().grows(Growth::Greatest),
    call("min", "cc[c*", Common).total().grows(Growth::Least),
    call("octet_length", "t", INTEGER).total().grows(Growth::Natural),
    call("quote", "a", TEXT).never(),
    call("random", "", INTEGER).never().volatile(),
    call("randomblob", "i", BLOB).never().volatile(),
    // An empty pattern gives the first argument as it is, whatever the replacement.
    call("replace", "ttt", ANY).nulls(Total)
        .when(|catalog, args| !texts(catalog, &args[..1]) && string(&args[1]).is_none_or(str::is_empty)),
    call("replace", "ttt", TEXT).total().when(|_, args| constant(&args[2]).is_some()),
    call("replace", "ttt", TEXT).nulls(Total),
    call("round", "r[i", REAL).total().grows(Growth::Near),
    call("rtrim", "t[t", TEXT).total(),
    call("sign", "n", INTEGER).total().when(numbers),
    call("sign", "n", INTEGER).strict(),
    call("soundex", "t", TEXT).never(),
    call("sqlite_compileoption_get", "i", TEXT),
    call("sqlite_compileoption_used", "t", BOOLEAN).total(),
    call("sqlite_source_id", "", TEXT).never(),
    call("sqlite_version", "", TEXT).never(),
    // A part of an empty blob is NULL.
    call("substr", "ti[i", Part).total().when(|catalog, args| no_blobs(catalog, &args[..1])),
    call("substr", "ti[i", Part).strict(),
    call("substring", "ti[i", Part).total().when(|catalog, args| no_blobs(catalog, &args[..1])),
    call("substring", "ti[i", Part).strict(),
    call("total_changes", "", INTEGER).never().grows(Growth::Natural),
    call("trim", "t[t", TEXT).total(),
    call("typeof", "a", TEXT).never().means(Meaning::StorageClass),
    call("unhex", "t[t", BLOB).strict(),
    call("unicode", "t", INTEGER).total()
        .when(|_, args| string(&args[0]).is_some_and(|text| text > "\0\u{10ffff}")),
    call("unicode", "t", INTEGER).strict(),
    call("unistr", "t", TEXT).total(),
    call("unistr_quote", "a", TEXT).never(),
    call("upper", "t", TEXT).total(),
    call("zeroblob", "i", BLOB).never(),

    call("current_date", "", TEXT).never(),
    call("current_time", "", TEXT).never(),
    call("current_timestamp", "", TEXT).never(),
    call("date", "[t*", TEXT).never().when(is_moment),
    call("date", "i[t*", TEXT).strict().when(counts_seconds),
    call("date", "[t*", TEXT).strict(),
    call("time", "[t*", TEXT).never().when(is_moment),
    call("time", "i[t*", TEXT).strict().when(counts_seconds),
    call("time", "[t*", TEXT).strict(),
    call("datetime", "[t*", TEXT).never().when(is_moment),
    call("datetime", "i[t*", TEXT).strict().when(counts_seconds),
    call("datetime", "[t*", TEXT).strict(),
    call("julianday", "[t*", REAL).never().when(is_moment).grows(Growth::Positive),
    call("julianday", "i[t*", REAL).strict().when(counts_seconds).grows(Growth::Natural),
    call("julianday", "[t*", REAL).strict().grows(Growth::Natural),
    call("unixepoch", "[t*", INTEGER).never().when(is_moment),
    call("unixepoch", "[t*", REAL).strict().when(has_fraction).grows(Growth::Bounded),
    call("unixepoch", "i[t*", INTEGER).strict().when(counts_seconds),
    call("unixepoch", "[t*", INTEGER).strict(),
    call("strftime", "t[t*", TEXT).never().grows(Growth::Bounded)
        .when(|catalog, args| is_whole_format(&args[0]) && is_formatted_moment(catalog, args)),
    call("strftime", "t[t*", TEXT).never().when(is_formatted_moment),
    call("strftime", "ti[t*", TEXT).strict().when(|catalog, args| counts_seconds(catalog, &args[1..])),
    call("strftime", "t[t*", TEXT).strict().when(|_, args| is_whole_format(&args[0]))
        .grows(Growth::Bounded),
    call("strftime", "[t*", TEXT).strict(),
    call("timediff", "tt", TEXT).never()
        .when(|catalog, args| args.chunks(1).all(|arg| is_moment(catalog, arg))),
    call("timediff", "tt", TEXT).strict(),

    // Text that is no number gives NULL, and cannot meet a requirement.
    call("acos", "r", REAL).total().grows(Growth::Natural).needs(within_one, DOMAIN),
    call("acosh", "r", REAL).total().needs(|| AtLeast(0, 1), DOMAIN),
    call("asin", "r", REAL).total().grows(Growth::Bounded).needs(within_one, DOMAIN),
    call("asinh", "r", REAL).total().needs(number, DOMAIN),
    call("atan", "r", REAL).total().grows(Growth::Bounded).needs(number, DOMAIN),
    call("atan2", "rr", REAL).total().when(numbers).grows(Growth::Bounded),
    call("atan2", "rr", REAL).strict(),
    call("atanh", "r", REAL).total().needs(within_one, DOMAIN),
    call("ceil", "r", Arithmetic).total().grows(Growth::Near).needs(number, DOMAIN),
    call("ceiling", "r", Arithmetic).total().grows(Growth::Near).needs(number, DOMAIN),
    call("cos", "r", REAL).total().grows(Growth::Bounded).needs(finite_number, DOMAIN),
    call("cosh", "r", REAL).total().needs(number, DOMAIN),
    call("degrees", "r", REAL).total().needs(number, DOMAIN),
    call("exp", "r", REAL).total().needs(number, DOMAIN),
    call("floor", "r", Arithmetic).total().grows(Growth::Near).needs(number, DOMAIN),
    call("ln", "r", REAL).total().needs(|| Positive(0), DOMAIN),
    call("log", "r", REAL).total().needs(|| Positive(0), DOMAIN),
    call("log", "rr", REAL).total().needs(|| All(vec![AtLeast(0, 2), Finite(0), Positive(1)]), DOMAIN),
    call("log10", "r", REAL).total().needs(|| Positive(0), DOMAIN),
    call("log2", "r", REAL).total().needs(|| Positive(0), DOMAIN),
    call("mod", "rr", REAL).total().grows(Growth::Near)
        .needs(|| All(vec![finite_number(), NonZero(1)]), DIVISOR),
    call("pi", "", REAL).never().grows(Growth::Positive),
    call("pow", "rr", REAL).total().when(whole_power),
    call("pow", "rr", REAL).total().when(numbers).needs(|| AtLeast(0, 0), DOMAIN),
    call("pow", "rr", REAL).strict(),
    call("power", "rr", REAL).total().when(whole_power),
    call("power", "rr", REAL).total().when(numbers).needs(|| AtLeast(0, 0), DOMAIN),
    call("power", "rr", REAL).strict(),
    call("radians", "r", REAL).total().grows(Growth::Near).needs(number, DOMAIN),
    call("sin", "r", REAL).total().grows(Growth::Bounded).needs(finite_number, DOMAIN),
    call("sinh", "r", REAL).total().needs(number, DOMAIN),
    call("sqrt", "r", REAL).total().grows(Growth::Absolute).needs(|| AtLeast(0, 0), DOMAIN),
    call("tan", "r", REAL).total().needs(finite_number, DOMAIN),
    call("tanh", "r", REAL).total().grows(Growth::Bounded).needs(number, DOMAIN),
    call("trunc", "r", Arithmetic).total().grows(Growth::Near).needs(number, DOMAIN),

    call("json", "t", TEXT).total(),
    call("jsonb", "t", BLOB).total(),
    call("json_array", "[a*", TEXT).never(),
    call("jsonb_array", "[a*", BLOB).never(),
    call("json_array_insert", "t[ta*", TEXT),
    call("jsonb_array_insert", "t[ta*", BLOB),
    call("json_array_length", "t[t", INTEGER).total().when(at_root).grows(Growth::Natural),
    call("json_array_length", "t[t", INTEGER).strict().grows(Growth::Natural),
    call("json_error_position", "t", INTEGER).total(),
    call("json_extract", "tt", ANY).strict(),
    call("json_extract", "ttt[t*", TEXT).nulls(FirstArgument).when(|_, args| inner_paths(args, 1)),
    call("json_extract", "ttt[t*", TEXT),
    call("jsonb_extract", "tt[t*", ANY),
    call("json_insert", "t[ta*", TEXT).nulls(FirstArgument).when(edits_inside),
    call("json_insert", "t[ta*", TEXT),
    call("jsonb_insert", "t[ta*", BLOB).nulls(FirstArgument).when(edits_inside),
    call("jsonb_insert", "t[ta*", BLOB),
    call("json_object", "[ta*", TEXT).never(),
    call("jsonb_object", "[ta*", BLOB).never(),
    call("json_patch", "tt", TEXT).total(),
    call("jsonb_patch", "tt", BLOB).total(),
    call("json_pretty", "t[t", TEXT).nulls(FirstArgument),
    call("json_quote", "a", TEXT).never(),
    call("json_remove", "t[t*", TEXT).nulls(FirstArgument).when(|_, args| inner_paths(args, 1)),
    call("json_remove", "t[t*", TEXT),
    call("jsonb_remove", "t[t*", BLOB).nulls(FirstArgument).when(|_, args| inner_paths(args, 1)),
    call("jsonb_remove", "t[t*", BLOB),
    call("json_replace", "t[ta*", TEXT).nulls(FirstArgument).when(edits_inside),
    call("json_replace", "t[ta*", TEXT),
    call("jsonb_replace", "t[ta*", BLOB).nulls(FirstArgument).when(edits_inside),
    call("jsonb_replace", "t[ta*", BLOB),
    call("json_set", "t[ta*", TEXT).nulls(FirstArgument).when(edits_inside),
    call("json_set", "t[ta*", TEXT),
    call("jsonb_set", "t[ta*", BLOB).nulls(FirstArgument).when(edits_inside),
    call("jsonb_set", "t[ta*", BLOB),
    call("json_type", "t[t", TEXT).total().when(at_root),
    call("json_type", "t[t", TEXT).strict(),
    // For NULL it gives 0 before 3.42.
    call("json_valid", "t[i", BOOLEAN).nulls(Total),

    call("bm25", "a[r*", REAL).never(),
    call("highlight", "aitt", TEXT),
    call("snippet", "aittti", TEXT).when(|catalog, args| !is_text(catalog.base_type(args[1].ty))),
    call("snippet", "a[tttii", TEXT),
    call("offsets", "a", TEXT),
    call("matchinfo", "a[t", BLOB),

    call("avg", "r", REAL).aggregate(SkipsNulls).grows(Growth::Total).needs(|| Finite(0), NAN),
    call("count", "[a", INTEGER).aggregate(Count).grows(Growth::Natural),
    call("group_concat", "t[t", TEXT).aggregate(SkipsNullFirst),
    call("string_agg", "tt", TEXT).aggregate(SkipsNullFirst),
    call("json_group_array", "a", TEXT).aggregate(Never),
    call("jsonb_group_array", "a", BLOB).aggregate(Never),
    call("json_group_object", "ta", TEXT).aggregate(Never),
    call("jsonb_group_object", "ta", BLOB).aggregate(Never),
    call("max", "c", Common).aggregate(SkipsNulls).grows(Growth::Pick),
    call("min", "c", Common).aggregate(SkipsNulls).grows(Growth::Pick),
    call("sum", "n", Arithmetic).aggregate(SkipsNulls).grows(Growth::Total).needs(|| Finite(0), NAN),
    call("total", "r", REAL).aggregate(Never).grows(Growth::Near).needs(|| Finite(0), NAN),

    call("row_number", "", INTEGER).window(Never).rows(RowsRule::Numbering),
    call("rank", "", INTEGER).window(Never).grows(Growth::Positive),
    call("dense_rank", "", INTEGER).window(Never).grows(Growth::Positive),
    call("percent_rank", "", REAL).window(Never).grows(Growth::Natural),
    call("cume_dist", "", REAL).window(Never).grows(Growth::Positive),
    call("ntile", "i", INTEGER).window(Never).grows(Growth::Positive),
    call("lag", "c[ic", Common).window(Neighbour),
    call("lead", "c[ic", Common).window(Neighbour),
    call("first_value", "c", Common).window(FrameValue),
    call("last_value", "c", Common).window(FrameValue),
    call("nth_value", "ci", Common).window(Unknown),

    call("json_each", "t[t", JSON_NODES).total(),
    call("json_tree", "t[t", JSON_NODES).total(),
    call("jsonb_each", "t[t", JSON_NODES).total(),
    call("jsonb_tree", "t[t", JSON_NODES).total(),
    call("generate_series", "i[ii", Table("value:i! | start:i stop:i step:i rowid:i!")).never().rows(RowsRule::Keyed),
    call("pragma_table_info", "t[t", Table(COLUMNS)).never().rows(RowsRule::Keyed),
    call("pragma_table_xinfo", "t[t",
        Table("cid:i! name:t! type:t! notnull:i! dflt_value:t pk:i! hidden:i!")).never(),
    call("pragma_table_list", "[t",
        Table("schema:t! name:t! type:t! ncol:i! wr:i! strict:i!")).never(),
    call("pragma_index_list", "t[t", Table("seq:i! name:t! unique:i! origin:t! partial:i!")).never(),
    call("pragma_index_info", "t[t", Table("seqno:i! cid:i! name:t")).never(),
    call("pragma_index_xinfo", "t[t", Table("seqno:i! cid:i! name:t desc:i! coll:t! key:i!")).never(),
    call("pragma_foreign_key_list", "t[t",
        Table("id:i! seq:i! table:t! from:t! to:t on_update:t! on_delete:t! match:t!")).never(),
    call("pragma_foreign_key_check", "[tt", Table("table:t! rowid:i parent:t! fkid:i!")).never(),
    call("pragma_database_list", "", Table("seq:i! name:t! file:t")).never(),
    call("pragma_compile_options", "", Table("compile_options:t!")).never(),
    call("pragma_integrity_check", "[a", Table("integrity_check:t!")).never(),
    call("pragma_quick_check", "[a", Table("quick_check:t!")).never(),
    call("pragma_collation_list", "", Table("seq:i! name:t!")).never(),
    setting("pragma_application_id", "application_id:i!"),
    setting("pragma_auto_vacuum", "auto_vacuum:i!"),
    setting("pragma_busy_timeout", "timeout:i!"),
    setting("pragma_cache_size", "cache_size:i!"),
    setting("pragma_data_version", "data_version:i!"),
    setting("pragma_encoding", "encoding:t!"),
    setting("pragma_foreign_keys", "foreign_keys:i!"),
    setting("pragma_freelist_count", "freelist_count:i!"),
    setting("pragma_journal_mode", "journal_mode:t!"),
    setting("pragma_max_page_count", "max_page_count:i!"),
    setting("pragma_page_count", "page_count:i!"),
    setting("pragma_page_size", "page_size:i!"),
    setting("pragma_schema_version", "schema_version:i!"),
    setting("pragma_synchronous", "synchronous:i!"),
    setting("pragma_user_version", "user_version:i!"),
];

pub(super) fn constant(expr: &Expr) -> Option<&str> {
    match &expr.kind {
        ExprKind::Literal(text) => Some(text),
        _ => None,
    }
}

pub(super) fn string(expr: &Expr) -> Option<&str> {
    constant(expr).filter(|_| expr.ty == types::TEXT)
}

/// Whether every argument has a class that passes. One without a type will get a fitting one.
fn all(catalog: &Catalog, args: &[Expr], test: fn(TypeId) -> bool) -> bool {
    args.iter().all(|arg| arg.ty == TypeId::UNKNOWN || test(catalog.base_type(arg.ty)))
}

fn whole(catalog: &Catalog, args: &[Expr]) -> bool {
    args.iter().all(|arg| is_whole(catalog.base_type(arg.ty)))
}

fn numbers(catalog: &Catalog, args: &[Expr]) -> bool {
    all(catalog, args, is_number)
}

fn texts(catalog: &Catalog, args: &[Expr]) -> bool {
    all(catalog, args, is_text)
}

fn no_blobs(catalog: &Catalog, args: &[Expr]) -> bool {
    all(catalog, args, |ty| ty != types::BLOB && !is_any(ty))
}

fn whole_power(catalog: &Catalog, args: &[Expr]) -> bool {
    numbers(catalog, args) && whole(catalog, &args[1..])
}

/// A format that prints nothing gives NULL. This one starts with text or with a plain conversion.
fn prints(_: &Catalog, args: &[Expr]) -> bool {
    string(&args[0]).is_some_and(|format| match format.strip_prefix('%') {
        None => !format.is_empty(),
        Some(rest) => {
            let (flags, rest) = rest.split_at(rest.find(char::is_alphabetic).unwrap_or(0));
            flags.bytes().all(|byte| b"-+ #,!.0123456789".contains(&byte))
                && rest
                    .trim_start_matches('l')
                    .starts_with(['d', 'i', 'u', 'f', 'e', 'g', 'x', 'X', 'o', 's', 'Q', '%'])
        }
    })
}

fn at_root(_: &Catalog, args: &[Expr]) -> bool {
    args[1..].iter().all(|path| string(path) == Some("$"))
}

/// Whether every `step`th argument after the first is a path to somewhere below the root.
fn inner_paths(args: &[Expr], step: usize) -> bool {
    args[1..].iter().step_by(step).all(|path| string(path).is_some_and(|path| path.len() > 1))
}

fn edits_inside(_: &Catalog, args: &[Expr]) -> bool {
    inner_paths(args, 2)
}

fn one_finite() -> Requirement {
    Any(vec![Finite(0), Finite(1)])
}

/// Zero times an infinity is NaN.
fn factors() -> Requirement {
    All(vec![Any(vec![Finite(0), NonZero(1)]), Any(vec![Finite(1), NonZero(0)])])
}

fn within_one() -> Requirement {
    All(vec![AtLeast(0, -1), AtMost(0, 1)])
}

/// Every number meets this, and nothing else does.
fn number() -> Requirement {
    Any(vec![Positive(0), AtMost(0, 0)])
}

fn finite_number() -> Requirement {
    All(vec![number(), Finite(0)])
}
