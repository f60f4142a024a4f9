//! What a call makes of its arguments: the type of each parameter among them, and of its result.

use super::dates::{self, literal};
use super::promotion::{self, arithmetic, as_number, digits};
use super::signatures::Signature;
use super::types::{self, Kind, kind};
use crate::algebra::{Expr, ExprKind};
use crate::catalog::Catalog;
use crate::dialect::Overload;
use crate::ids::TypeId;

struct Call<'c> {
    catalog: &'c Catalog,
    name: &'c str,
    args: &'c [Expr],
    letters: Vec<u8>,
    /// The type of each argument, those that had none included.
    types: Vec<TypeId>,
}

/// An argument that has a type keeps it, since the server converts it as it reads it.
pub(super) fn fit<Id>(
    catalog: &Catalog,
    id: Id,
    signature: &Signature,
    args: &[Expr],
) -> Option<Overload<Id>> {
    let letters = signature.letters(args.len())?;
    let mut call = Call { catalog, name: &signature.name, args, letters, types: Vec::new() };
    call.types = (0..args.len()).map(|at| call.target(at)).collect();
    Some(Overload { id, returns: call.result(signature.result), targets: call.types })
}

/// The type of the system variables that programs read.
fn setting(name: &str) -> TypeId {
    match name.rsplit('.').next().unwrap_or(name).to_ascii_lowercase().as_str() {
        "version"
        | "version_comment"
        | "hostname"
        | "sql_mode"
        | "time_zone"
        | "system_time_zone"
        | "transaction_isolation"
        | "tx_isolation" => types::VARCHAR,
        name if name.starts_with("character_set_") || name.starts_with("collation_") => {
            types::VARCHAR
        }
        "autocommit" | "foreign_key_checks" | "unique_checks" | "read_only" => types::BIGINT,
        "identity"
        | "last_insert_id"
        | "max_allowed_packet"
        | "max_connections"
        | "port"
        | "server_id"
        | "warning_count"
        | "auto_increment_increment"
        | "group_concat_max_len"
        | "wait_timeout" => types::BIGINT_UNSIGNED,
        _ => types::ANY,
    }
}

impl Call<'_> {
    fn target(&self, at: usize) -> TypeId {
        let (arg, letter) = (&self.args[at], self.letters[at]);
        let peers = self.args.iter().zip(&self.letters).filter(|(_, other)| **other == letter);
        let peers = promotion::common(peers.map(|(peer, _)| peer.ty));
        match letter {
            b'n' if arg.ty == TypeId::BOOL => types::BIGINT,
            // As in `flags + 0x10`.
            b'n' if arg.ty == types::VARBINARY && literal(arg).is_some() => types::BIGINT_UNSIGNED,
            _ if arg.ty != TypeId::UNKNOWN => arg.ty,
            _ if arg.kind == ExprKind::Null => types::NULL,
            b'c' | b'e' => peers.unwrap_or(types::ANY),
            b'n' => match peers.map(|ty| (ty, kind(ty))) {
                Some((TypeId::BOOL | types::FLAG | types::UNSIGNED_FLAG, _)) => types::BIGINT,
                Some((ty, Kind::Integer { .. } | Kind::Float)) => ty,
                Some((_, other)) => as_number(other).id(),
                None => types::DOUBLE,
            },
            b'v' => match dates::shift(self.name, self.args) {
                Some((.., unit)) if unit.contains('_') => types::VARCHAR,
                _ => types::BIGINT,
            },
            b'i' | b'N' | b'h' => types::BIGINT,
            b'r' => types::DOUBLE,
            b'k' => TypeId::BOOL,
            b'b' => types::VARBINARY,
            b'g' => Kind::Geometry.id(),
            b't' if self.name.contains("time") && self.name != "time" => types::TIME,
            b'd' | b'D' | b't' | b'T' => types::DATETIME,
            b'j' => types::JSON,
            b'a' => types::ANY,
            _ => types::VARCHAR,
        }
    }

    fn kind(&self, at: usize) -> Kind {
        kind(self.types[at])
    }

    fn digits(&self, at: usize) -> u32 {
        match self.args[at].ty {
            TypeId::UNKNOWN => self.kind(at).digits(),
            _ => digits(self.catalog, &self.args[at]),
        }
    }

    fn lettered(&self, letters: &[u8]) -> Vec<TypeId> {
        let marked = self.types.iter().zip(&self.letters).filter(|(_, own)| letters.contains(own));
        marked.map(|(ty, _)| *ty).collect()
    }

    /// Whether an argument, read as a time, can have a fraction of a second.
    fn has_fraction(&self, at: usize) -> bool {
        match literal(&self.args[at]) {
            Some(text) => text.contains('.'),
            None => {
                let of = self.kind(at);
                of.has_fraction() || !(of.is_temporal() || of.is_whole() || of == Kind::Null)
            }
        }
    }

    fn result(&self, rule: &str) -> TypeId {
        let timed = self.letters.iter().enumerate().filter(|(_, letter)| b"dDtTi".contains(letter));
        let fraction = || timed.clone().any(|(at, _)| self.has_fraction(at));
        let precise = || self.args.first().is_some_and(|digits| literal(digits) != Some("0"));
        match rule {
            "condition" => TypeId::BOOL,
            "unsigned" => types::BIGINT_UNSIGNED,
            // MySQL works on the bytes of a binary string, where MariaDB reads a number.
            "bits"
                if matches!(self.kind(0), Kind::Bytes(_)) && literal(&self.args[0]).is_none() =>
            {
                types::ANY
            }
            "bits" => types::BIGINT_UNSIGNED,
            "first" => self.types[0],
            "last" => self.types[self.types.len() - 1],
            "common" => {
                let results = self.lettered(b"c").into_iter().filter(|ty| *ty != types::NULL);
                promotion::common(results).unwrap_or(types::NULL)
            }
            "compared" => promotion::compared(&self.types).unwrap_or(types::ANY),
            "part" => promotion::string([self.kind(0)].into_iter()),
            "joined" => self.joined(),
            "listed" => promotion::string([kind(self.joined()), kind(types::TEXT)].into_iter()),
            "now" => Kind::Datetime { fraction: precise() }.id(),
            "time-now" => Kind::Time { fraction: precise() }.id(),
            "time-of" => Kind::Time { fraction: fraction() }.id(),
            "datetime-of" => Kind::Datetime { fraction: fraction() }.id(),
            "seconds" if fraction() => Kind::Decimal(types::NARROW_DIGITS).id(),
            "seconds" => types::BIGINT,
            "extracted" if literal(&self.args[0]).is_some_and(|unit| !unit.contains('_')) => {
                TypeId::INT4
            }
            "extracted" => types::BIGINT,
            "added" => match self.kind(0) {
                Kind::Time { .. } => Kind::Time { fraction: fraction() }.id(),
                first if first.has_date() => Kind::Datetime { fraction: fraction() }.id(),
                _ => types::VARCHAR,
            },
            "setting" => setting(literal(&self.args[0]).unwrap_or_default()),
            "shifted" => self.shifted(),
            "parsed" => self.parsed(),
            _ => types::named(rule).unwrap_or_else(|| self.number(rule)),
        }
    }

    fn may_be_negative_constant(&self) -> bool {
        let varies = |part: &Expr| {
            matches!(part.kind, ExprKind::Column(_) | ExprKind::Param(_) | ExprKind::Subquery(_))
        };
        let has_minus = |part: &Expr| match &part.kind {
            ExprKind::Literal(text) => text.starts_with('-'),
            ExprKind::Operator(id) => self.catalog.operator(*id).name == "-",
            _ => false,
        };
        let arg = &self.args[0];
        !arg.args.is_empty() && arg.find(&varies).is_none() && arg.find(&has_minus).is_some()
    }

    /// A constant such as `x'0a'` takes the character set of the text beside it.
    fn joined(&self) -> TypeId {
        let is_string = |at: &usize| b"sP".contains(&self.letters[*at]);
        let parts = || (0..self.args.len()).filter(is_string);
        let is_constant = |at: usize| literal(&self.args[at]).is_some();
        let has_text = parts().any(|at| self.kind(at).has_collation() && !is_constant(at));
        promotion::string(
            parts().filter(|at| !(has_text && is_constant(*at))).map(|at| self.kind(at)),
        )
    }

    fn number(&self, rule: &str) -> TypeId {
        let (first, digits) = (as_number(self.kind(0)), self.digits(0));
        let exact =
            |digits| if first.is_real() { types::DOUBLE } else { Kind::Decimal(digits).id() };
        match rule {
            "sum" => arithmetic(&self.types, digits.max(self.digits(1)) + 1),
            "product" => arithmetic(&self.types, digits + self.digits(1)),
            "quotient" => match (as_number(self.kind(1)), literal(&self.args[1])) {
                (Kind::Double, _) => types::DOUBLE,
                (_, Some(text)) => {
                    exact(digits + text.split('.').nth(1).map_or(0, str::len) as u32)
                }
                // The result gains a digit for each that the divisor has after its point.
                (Kind::Decimal(_), None) => exact(digits + 2),
                _ => exact(digits),
            },
            "whole-part" => {
                let unsigned = self.kind(0).is_unsigned() || self.kind(1).is_unsigned();
                Kind::Integer { bytes: 8, unsigned }.id()
            }
            "remainder" => match arithmetic(&self.types, digits.max(self.digits(1))) {
                ty if ty.is_integer() => first.id(),
                ty => ty,
            },
            // The server computes a constant first, and negates a negative one as a decimal.
            "negative" if first.is_whole() && self.may_be_negative_constant() => exact(digits),
            "negative" if first.is_whole() => types::BIGINT,
            "whole" if matches!(first, Kind::Decimal(..=types::NARROW_DIGITS)) => types::BIGINT,
            "total" => exact(u32::MAX),
            "mean" => exact(digits),
            _ => first.id(),
        }
    }

    fn shifted(&self) -> TypeId {
        let Some((_, amount, unit)) = dates::shift(self.name, self.args) else { return types::ANY };
        let date = kind(self.lettered(b"D")[0]);
        let fraction = date.has_fraction()
            || unit.ends_with("microsecond")
            || (unit == "second" && !kind(amount.ty).is_whole() && amount.ty != TypeId::UNKNOWN);
        match date {
            Kind::Date if dates::is_whole_days(unit) => types::DATE,
            Kind::Time { .. } => Kind::Time { fraction }.id(),
            _ if date.has_date() => Kind::Datetime { fraction }.id(),
            _ => types::VARCHAR,
        }
    }

    /// `STR_TO_DATE` gives the parts that a constant format has.
    fn parsed(&self) -> TypeId {
        let Some(format) = literal(&self.args[1]) else {
            return Kind::Datetime { fraction: true }.id();
        };
        let letters = || dates::specifiers(format).filter(|letter| *letter != '%');
        let is_time = |letter: char| dates::TIME_SPECIFIERS.contains(letter);
        let fraction = letters().any(|letter| letter == 'f');
        // Without a month or a year, days count towards a time.
        let is_span = letters().all(|letter| is_time(letter) || "deD".contains(letter));
        match (letters().any(is_time), is_span) {
            (false, _) => types::DATE,
            (true, true) => Kind::Time { fraction }.id(),
            (true, false) => Kind::Datetime { fraction }.id(),
        }
    }
}
