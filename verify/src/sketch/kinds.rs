//! The values of each type. They are numbered in their order, so that `a < b` is a fact of ranks.

use rowproof_analyzer::Dialect;
use rowproof_analyzer::catalog::{Catalog, TypeKind};
use rowproof_analyzer::ids::TypeId;

use crate::database::Argument;

/// Twelve months of 28 days, so that every rank is a date.
const YEAR: i64 = 12 * 28;

/// A decimal's rank counts hundredths.
const CENTS: i64 = 100;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    /// What nothing is known of, such as SQLite's `any` or a member of a JSON object.
    Any,
    /// With its greatest length.
    Text(usize),
    /// With its greatest length, and whether it is padded to that.
    Bytes(usize, bool),
    Bool,
    /// With its least and greatest value.
    Integer(i64, i64),
    /// With its greatest rank.
    Decimal(i64),
    Uuid,
    Date,
    Time,
    Timestamp,
    Interval,
    Json,
    Bits(usize),
    Labels(Vec<String>),
    /// Over this kind, and whether it is a multirange.
    Range(Box<Kind>, bool),
    /// Its values are this text, with a number from 0 to 99 for each `#`.
    Template(&'static str),
    Array,
    Record,
}

impl Kind {
    /// `declared` is the type as it was written, which in SQLite says what a column is meant for.
    pub(super) fn of(
        catalog: &Catalog,
        dialect: Dialect,
        ty: TypeId,
        modifier: &[i32],
        declared: &str,
    ) -> Kind {
        let def = catalog.type_def(ty);
        let inner = |ty| Box::new(Kind::of(catalog, dialect, ty, &[], ""));
        match &def.kind {
            _ if ty == TypeId::BOOL => Kind::Bool,
            TypeKind::Domain(domain) if dialect == Dialect::Postgres => {
                Kind::of(catalog, dialect, domain.base, &domain.modifier, "")
            }
            TypeKind::Domain(domain) => {
                Kind::of(catalog, dialect, domain.base, modifier, &def.name)
            }
            TypeKind::Array(_) => Kind::Array,
            TypeKind::Composite(_) => Kind::Record,
            TypeKind::Enum(labels) if !labels.is_empty() => {
                Kind::Labels(labels.iter().map(|label| label.name.clone()).collect())
            }
            TypeKind::Range { subtype, .. } => Kind::Range(inner(*subtype), false),
            TypeKind::Multirange { range } => match *inner(*range) {
                Kind::Range(subtype, _) => Kind::Range(subtype, true),
                other => other,
            },
            _ if dialect == Dialect::Sqlite => Kind::of_sqlite(&def.name, declared),
            _ => {
                let written = declared.split(['(', ',', ')']).filter_map(|n| n.trim().parse().ok());
                let numbers: Vec<i32> = modifier.iter().copied().chain(written).collect();
                Kind::named(dialect, &def.name, &numbers)
            }
        }
    }

    fn of_sqlite(affinity: &str, declared: &str) -> Kind {
        let declared = format!("{affinity} {declared}").to_lowercase();
        match affinity {
            _ if declared.contains("bool") => Kind::Bool,
            "integer" => Kind::Integer(i64::MIN, i64::MAX),
            "real" => Kind::Decimal(i64::MAX),
            "blob" => Kind::Bytes(usize::MAX, false),
            _ if declared.contains("json") => Kind::Json,
            _ if declared.contains("uuid") => Kind::Uuid,
            _ if declared.contains("datetime") || declared.contains("stamp") => Kind::Timestamp,
            _ if declared.contains("date") => Kind::Date,
            _ if declared.contains("time") => Kind::Time,
            "text" => Kind::Text(usize::MAX),
            "numeric" => Kind::Decimal(i64::MAX),
            _ => Kind::Any,
        }
    }

    fn named(dialect: Dialect, name: &str, numbers: &[i32]) -> Kind {
        let size = numbers.first().and_then(|size| usize::try_from(*size).ok());
        let integer = |bits: u32| match name.ends_with("unsigned") || name == "oid" {
            true => Kind::Integer(0, i64::MAX >> 63u32.saturating_sub(bits)),
            false => Kind::Integer(i64::MIN >> (64 - bits), i64::MAX >> (64 - bits)),
        };
        let is_mysql = dialect == Dialect::Mysql;
        match name.split([' ', '(']).next().unwrap_or(name) {
            "tinyint" if size == Some(1) => Kind::Bool,
            "tinyint" => integer(8),
            "int2" | "smallint" => integer(16),
            "mediumint" => integer(24),
            "int4" | "int" | "oid" | "xid" | "xid8" => integer(32),
            "int8" | "bigint" => integer(64),
            "year" => Kind::Integer(1901, 2155),
            "bit" if is_mysql => Kind::Integer(0, (1 << size.unwrap_or(1).min(62)) - 1),
            "bit" | "varbit" => Kind::Bits(size.unwrap_or(1).min(256)),
            "numeric" | "decimal" if size.is_some() => {
                let whole = (numbers[0] - numbers.get(1).unwrap_or(&0)).clamp(0, 15);
                Kind::Decimal(10i64.pow(whole as u32) * CENTS - 1)
            }
            "numeric" | "decimal" | "float4" | "float8" | "float" | "double" | "money" => {
                Kind::Decimal(i64::MAX)
            }
            "char" if !is_mysql => Kind::Text(1),
            "binary" => Kind::Bytes(size.unwrap_or(usize::MAX), size.is_some()),
            "bytea" | "varbinary" => Kind::Bytes(size.unwrap_or(usize::MAX), false),
            word if word.ends_with("blob") => Kind::Bytes(usize::MAX, false),
            "uuid" => Kind::Uuid,
            "date" => Kind::Date,
            "time" | "timetz" => Kind::Time,
            "timestamp" | "timestamptz" | "datetime" => Kind::Timestamp,
            "interval" => Kind::Interval,
            "json" | "jsonb" => Kind::Json,
            "inet" | "cidr" | "inet4" => Kind::Template("10.0.0.#"),
            "inet6" => Kind::Template("::ffff:10.0.0.#"),
            "macaddr" | "macaddr8" => Kind::Template("08:00:2b:01:02:#"),
            "point" | "tid" => Kind::Template("(#,1)"),
            "box" | "lseg" | "line" | "path" | "polygon" => Kind::Template("((0,0),(#,1))"),
            "circle" => Kind::Template("<(0,0),#>"),
            "xml" => Kind::Template("<a>#</a>"),
            "jsonpath" => Kind::Template("$[#]"),
            "pg_lsn" => Kind::Template("0/#"),
            "hstore" => Kind::Template("a=>#"),
            "vector" | "halfvec" => Kind::Template("[#]"),
            "geometry" | "geography" => Kind::Template("POINT(# 1)"),
            "regclass" => Kind::Template("pg_class"),
            "regconfig" => Kind::Template("simple"),
            "regtype" => Kind::Template("text"),
            "unknown" | "null" => Kind::Any,
            _ => Kind::Text(size.unwrap_or(usize::MAX)),
        }
    }

    /// The kind whose values both can take, as far as there is one.
    pub(super) fn meet(&self, other: &Kind) -> Kind {
        use Kind::*;
        match (self, other) {
            (Any, kind) | (kind, Any) => kind.clone(),
            (Text(a), Text(b)) => Text(*a.min(b)),
            (Bytes(a, fixed), Bytes(b, padded)) => Bytes(*a.min(b), *fixed || *padded),
            (Integer(a, b), Integer(c, d)) if a.max(c) <= b.min(d) => Integer(*a.max(c), *b.min(d)),
            (Decimal(a), Decimal(b)) => Decimal(*a.min(b)),
            (Decimal(most), Integer(a, b)) | (Integer(a, b), Decimal(most)) => {
                Integer(*a, (*b).min(most / CENTS).max(*a))
            }
            (Text(_), kind) | (kind, Text(_)) => kind.clone(),
            (Integer(..) | Decimal(_), Bool) | (Timestamp, Date) => other.clone(),
            _ => self.clone(),
        }
    }

    /// The least and the greatest rank.
    pub(super) fn ranks(&self) -> (i64, i64) {
        match self {
            Kind::Bool => (0, 1),
            Kind::Integer(least, most) => (*least, *most),
            Kind::Decimal(most) => (-most, *most),
            Kind::Labels(labels) => (0, labels.len() as i64 - 1),
            Kind::Date | Kind::Timestamp => (-2000 * YEAR, 7000 * YEAR),
            Kind::Time => (0, 24 * 60 - 1),
            Kind::Text(1) => (0, 25),
            _ => (0, 26 * 26 * 26 - 1),
        }
    }

    /// The rank of the value that counts as number `n`, for a small `n`.
    pub(super) fn counted(&self, n: i64) -> i64 {
        let (least, most) = self.ranks();
        let rank = if matches!(self, Kind::Decimal(_)) { n * CENTS } else { n };
        let least = least.max(0);
        if (least..=most).contains(&rank) {
            rank
        } else {
            least + n % (most - least).saturating_add(1)
        }
    }

    /// The ranks of a time that is surely over, and of one that is surely to come.
    pub(super) fn around_now(&self) -> (i64, i64) {
        match self {
            Kind::Integer(_, most) if *most > 1 << 42 => (1_000_000_000, 1 << 42),
            Kind::Integer(..) => (1_000_000_000, 2_100_000_000),
            _ => (19 * YEAR, 35 * YEAR),
        }
    }

    /// The rank of a constant, rounded down.
    pub(super) fn rank_of(&self, text: &str) -> Option<i64> {
        let mut numbers = text.split(|c: char| !c.is_ascii_digit()).map(str::parse::<i64>);
        let mut number = |most: i64| Some(numbers.next()?.ok()?.min(most));
        match self {
            Kind::Bool | Kind::Integer(..) | Kind::Any => {
                text.parse().ok().or_else(|| Some(text.parse::<f64>().ok()?.floor() as i64))
            }
            Kind::Decimal(_) => Some((text.parse::<f64>().ok()? * CENTS as f64).round() as i64),
            Kind::Labels(labels) => labels.iter().position(|it| it == text).map(|at| at as i64),
            Kind::Date | Kind::Timestamp => {
                Some((number(9999)? - 2001) * YEAR + (number(12)? - 1) * 28 + number(28)? - 1)
            }
            Kind::Time => Some(number(23)? * 60 + number(59)?),
            Kind::Interval if text.starts_with('0') => Some(0),
            _ => None,
        }
    }

    /// The value of this rank. A string gets the `length` if one is asked for.
    pub(super) fn value(&self, rank: i64, length: Option<usize>) -> Argument {
        let date = || {
            let (year, day) = (2001 + rank.div_euclid(YEAR), rank.rem_euclid(YEAR));
            format!("{year:04}-{:02}-{:02}", 1 + day / 28, 1 + day % 28)
        };
        let digits = |count: usize, base: i64| {
            let digit =
                move |place: usize| base.checked_pow(place as u32).map_or(0, |it| rank / it);
            (0..count).rev().map(move |place| digit(place).rem_euclid(base) as u8)
        };
        let letters = |count| digits(count, 26).map(|digit| char::from(b'a' + digit)).collect();
        Argument::Text(match self {
            Kind::Bool | Kind::Integer(..) => return Argument::Integer(rank),
            Kind::Decimal(_) if rank % CENTS == 0 => return Argument::Integer(rank / CENTS),
            Kind::Decimal(_) => return Argument::Real(rank as f64 / CENTS as f64),
            Kind::Bytes(most, padded) => {
                let count = length.unwrap_or(if *padded { *most } else { 2 }).min(*most);
                return Argument::Blob(digits(count, 256).collect());
            }
            Kind::Any => letters(length.unwrap_or(3)),
            Kind::Text(most) => letters(length.unwrap_or(3).min(*most)),
            Kind::Uuid => format!("00000000-0000-4000-8000-{rank:012}"),
            Kind::Date => date(),
            Kind::Time => format!("{:02}:{:02}:00", rank / 60, rank % 60),
            Kind::Timestamp => format!("{} 00:00:00", date()),
            Kind::Interval => format!("{rank} seconds"),
            Kind::Json => format!("{{\"a\": {rank}}}"),
            Kind::Bits(count) => digits(*count, 2).map(|bit| char::from(b'0' + bit)).collect(),
            Kind::Labels(labels) => labels[rank.rem_euclid(labels.len() as i64) as usize].clone(),
            Kind::Range(over, many) => {
                let end = |n| over.value(over.counted(n), None).text().unwrap_or_default();
                let range = format!("[\"{}\",\"{}\")", end(rank), end(rank + 1));
                if *many { format!("{{{range}}}") } else { range }
            }
            Kind::Template(text) => text.replace('#', &(rank % 100).to_string()),
            Kind::Array => "{}".to_owned(),
            Kind::Record => "()".to_owned(),
        })
    }

    /// The value that a constant's text stands for.
    pub(super) fn constant(&self, text: &str) -> Argument {
        match self {
            Kind::Bool | Kind::Integer(..) | Kind::Decimal(_) | Kind::Any => {
                // A number with more digits than a float has stays text.
                let number = Argument::typed("numeric", Some(text));
                let is_exact = number.text().is_some_and(|spelled| spelled == text);
                if is_exact { number } else { text.into() }
            }
            Kind::Bytes(..) => {
                match Argument::typed("blob", Some(&format!("\\{}", text.trim_start_matches('\\'))))
                {
                    Argument::Text(_) => text.into(),
                    bytes => bytes,
                }
            }
            _ => text.into(),
        }
    }

    /// Values on which functions tend to give NULL, or no rows.
    pub(super) fn oddities(&self, dialect: Dialect) -> &'static [&'static str] {
        match self {
            Kind::Text(_) | Kind::Any => &["", "", " "],
            Kind::Bytes(_, false) => &["\\x"],
            Kind::Integer(0.., _) => &["0"],
            Kind::Integer(..) | Kind::Decimal(_) => &["0", "0", "-1"],
            Kind::Json => &["{}", "[]", "null", "[null]"],
            Kind::Date | Kind::Timestamp if dialect == Dialect::Postgres => &["infinity"],
            Kind::Range(_, false) => &["empty", "(,)"],
            Kind::Range(_, true) => &["{}"],
            _ => &[],
        }
    }
}
