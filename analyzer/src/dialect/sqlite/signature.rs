//! One row of the table of functions and operators.

use crate::algebra::{Expr, NullRule};
use crate::catalog::{Catalog, Comparison, FunctionKind};
use crate::dialect::{CallTraits, Growth, Meaning, Requirement, RowsRule};
use crate::ids::TypeId;

pub(super) type Guard = fn(&Catalog, &[Expr]) -> bool;

#[derive(Clone, Copy)]
pub(super) struct Signature {
    pub(super) name: &'static str,
    /// A letter for each parameter: the type that it gives to an argument that has none, or `c` for
    /// the common type of all arguments so marked. Those after `[` are optional, and `*` repeats
    /// the ones after `[`.
    pub(super) params: &'static str,
    pub(super) returns: Returns,
    pub(super) form: Form,
    pub(super) kind: FunctionKind,
    pub(super) nulls: NullRule,
    /// Any NULL argument gives NULL.
    pub(super) strict: bool,
    pub(super) volatile: bool,
    pub(super) traits: CallTraits,
    /// The row applies only to arguments that pass this.
    pub(super) guard: Option<Guard>,
    pub(super) needs: Option<Need>,
}

/// What the arguments must meet for the call to have a value, also in words.
type Need = (fn() -> Requirement, &'static str);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Form {
    Call,
    Operator(Option<Comparison>),
}

#[derive(Clone, Copy)]
pub(super) enum Returns {
    Fixed(TypeId),
    /// The common type of the arguments marked `c`.
    Common,
    /// An integer if all arguments are, a real if any is, and otherwise either.
    Arithmetic,
    /// A blob for a blob, and otherwise text.
    Part,
    /// Rows of these columns. `*` leaves out those after a `|`.
    Table(&'static str),
}

/// A function of which nothing is known yet.
pub(super) const fn call(name: &'static str, params: &'static str, returns: Returns) -> Signature {
    Signature {
        name,
        params,
        returns,
        form: Form::Call,
        kind: FunctionKind::Plain,
        nulls: NullRule::Unknown,
        strict: false,
        volatile: false,
        traits: CallTraits::NONE,
        guard: None,
        needs: None,
    }
}

pub(super) const fn operator(
    name: &'static str,
    params: &'static str,
    returns: Returns,
) -> Signature {
    Signature { form: Form::Operator(None), ..call(name, params, returns) }
}

pub(super) const fn comparison(name: &'static str, comparison: Comparison) -> Signature {
    let signature = call(name, "cc", Returns::Fixed(TypeId::BOOL)).total();
    Signature { form: Form::Operator(Some(comparison)), ..signature }
}

/// A pragma that gives one row.
pub(super) const fn setting(name: &'static str, columns: &'static str) -> Signature {
    call(name, "", Returns::Table(columns)).never().rows(RowsRule::Single)
}

impl Signature {
    /// NULL exactly when an argument is.
    pub(super) const fn total(self) -> Self {
        self.strict().nulls(NullRule::Total)
    }

    pub(super) const fn never(self) -> Self {
        self.nulls(NullRule::Never)
    }

    pub(super) const fn nulls(self, nulls: NullRule) -> Self {
        Signature { nulls, ..self }
    }

    pub(super) const fn strict(self) -> Self {
        Signature { strict: true, ..self }
    }

    pub(super) const fn volatile(self) -> Self {
        Signature { volatile: true, ..self }
    }

    pub(super) const fn aggregate(self, nulls: NullRule) -> Self {
        Signature { kind: FunctionKind::Aggregate, nulls, ..self }
    }

    pub(super) const fn window(self, nulls: NullRule) -> Self {
        Signature { kind: FunctionKind::Window, nulls, ..self }
    }

    pub(super) const fn when(self, guard: Guard) -> Self {
        Signature { guard: Some(guard), ..self }
    }

    pub(super) const fn needs(self, requirement: fn() -> Requirement, why: &'static str) -> Self {
        Signature { needs: Some((requirement, why)), ..self }
    }

    pub(super) const fn grows(self, growth: Growth) -> Self {
        Signature { traits: CallTraits { growth, ..self.traits }, ..self }
    }

    pub(super) const fn means(self, meaning: Meaning) -> Self {
        Signature { traits: CallTraits { meaning, ..self.traits }, ..self }
    }

    pub(super) const fn rows(self, rows: RowsRule) -> Self {
        Signature { traits: CallTraits { rows, ..self.traits }, ..self }
    }

    /// The letter for each of this many arguments, if it takes that many.
    pub(super) fn letters(&self, count: usize) -> Option<Vec<u8>> {
        let (required, optional) = self.params.split_once('[').unwrap_or((self.params, ""));
        let more = count.checked_sub(required.len())?;
        let (fits, optional) = match optional.strip_suffix('*') {
            Some(repeated) => (more % repeated.len() == 0, repeated),
            None => (more <= optional.len(), optional),
        };
        fits.then(|| required.bytes().chain(optional.bytes().cycle().take(more)).collect())
    }
}
