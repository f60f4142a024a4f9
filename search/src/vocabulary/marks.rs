//! What a form says of itself after `--`.

use std::ops::{BitAnd, BitOr, BitOrAssign};

#[derive(Clone, Copy, Default, PartialEq, Eq, Debug)]
pub(crate) struct Marks(u16);

impl Marks {
    /// SQL does not determine its result, so two databases may differ.
    pub(crate) const LOOSE: Marks = Marks(1);
    /// It can fail on some rows, and whether it does may depend on the plan.
    pub(crate) const FAILS: Marks = Marks(1 << 1);
    /// The engine lacks it.
    pub(crate) const SERVER: Marks = Marks(1 << 2);
    /// It sorts a query by all of its columns.
    pub(crate) const SORTED: Marks = Marks(1 << 3);
    /// A query that is aggregated though it has no keys.
    pub(crate) const TOTAL: Marks = Marks(1 << 4);
    /// A query with several grouping sets.
    pub(crate) const SETS: Marks = Marks(1 << 5);
    /// No join can follow this one.
    pub(crate) const LAST: Marks = Marks(1 << 6);
    /// A definition that is made after the rows are in.
    pub(crate) const LATE: Marks = Marks(1 << 7);
    /// A column that is NOT NULL.
    pub(crate) const REQUIRED: Marks = Marks(1 << 8);
    /// A column that cannot be assigned to.
    pub(crate) const GENERATED: Marks = Marks(1 << 9);
    pub(crate) const PRIMARY: Marks = Marks(1 << 10);
    /// A key that no foreign key or ON CONFLICT can name.
    pub(crate) const WEAK: Marks = Marks(1 << 11);
    /// A view that can be written to.
    pub(crate) const WRITABLE: Marks = Marks(1 << 12);
    /// An array with a NULL in it, which is no argument for a parameter.
    pub(crate) const HOLES: Marks = Marks(1 << 13);
    /// A value that no row has before a statement writes it.
    pub(crate) const FRESH: Marks = Marks(1 << 14);
    /// A write that changes rows one by one, so that a constraint may see them in any order.
    pub(crate) const STEPWISE: Marks = Marks(1 << 15);

    /// Those that hold of a statement if they hold of any part of it.
    pub(crate) const SPREADING: Marks = Marks(Marks::LOOSE.0 | Marks::FAILS.0 | Marks::STEPWISE.0);

    pub(super) fn named(word: &str) -> Option<Marks> {
        Some(match word {
            "loose" => Marks::LOOSE,
            "fails" => Marks::FAILS,
            "server" => Marks::SERVER,
            "sorted" => Marks::SORTED,
            "total" => Marks::TOTAL,
            "sets" => Marks::SETS,
            "last" => Marks::LAST,
            "late" => Marks::LATE,
            "required" => Marks::REQUIRED,
            "generated" => Marks::GENERATED,
            "primary" => Marks::PRIMARY,
            "weak" => Marks::WEAK,
            "writable" => Marks::WRITABLE,
            "holes" => Marks::HOLES,
            "stepwise" => Marks::STEPWISE,
            "fresh" => Marks::FRESH,
            _ => return None,
        })
    }

    /// Whether it has any of these.
    pub(crate) fn has(self, marks: Marks) -> bool {
        self.0 & marks.0 != 0
    }
}

impl BitOr for Marks {
    type Output = Marks;

    fn bitor(self, other: Marks) -> Marks {
        Marks(self.0 | other.0)
    }
}

impl BitAnd for Marks {
    type Output = Marks;

    fn bitand(self, other: Marks) -> Marks {
        Marks(self.0 & other.0)
    }
}

impl BitOrAssign for Marks {
    fn bitor_assign(&mut self, other: Marks) {
        self.0 |= other.0;
    }
}
