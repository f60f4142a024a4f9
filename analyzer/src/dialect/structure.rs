//! The seam for statements: how each dialect scopes names, groups rows and carries out writes.
//!
//! The algebraizer and the inference read these as plain data, and never ask which dialect it is.

#[derive(Debug)]
pub(crate) struct Structure {
    pub(crate) names: Names,
    pub(crate) queries: Queries,
    pub(crate) writes: Writes,
}

#[derive(Debug)]
pub(crate) struct Names {
    /// A table's name stands for its row as one value.
    pub(crate) whole_rows: bool,
    pub(crate) results: Naming,
    pub(crate) aliases: AliasReach,
    /// What becomes of two columns of one name in a subquery in FROM.
    pub(crate) repeated: Repeated,
    /// What the columns of VALUES are called, and the number of the first.
    pub(crate) values: (&'static str, usize),
    pub(crate) using: UsingOrder,
    /// The ON clause of an inner join sees all that WHERE does.
    pub(crate) on_sees_all: bool,
    /// `table(a, b)` in FROM searches that table.
    pub(crate) tables_take_arguments: bool,
}

/// The name of a result column that has no alias.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Naming {
    /// What [`Typing::column_name`](super::Typing::column_name) makes of the expression.
    Inferred,
    /// A column's name as it was declared, and the text of anything else.
    Declared,
    /// A column's name as the query spells it, a string's value, and the text of anything else.
    Spelled,
}

/// Where an expression can use the aliases of its query's select list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AliasReach {
    Nowhere,
    /// After WHERE. Outside its aggregates, HAVING prefers them to columns that are not grouped.
    AfterWhere,
    /// In every other clause, where no column has the name.
    Everywhere,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Repeated {
    Kept,
    /// The second is called `name:1`.
    Numbered,
    Refused,
}

/// Where `*` shows the columns that USING or NATURAL merges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum UsingOrder {
    /// First, in the order of the list.
    Listed,
    /// Where the left side has them.
    InPlace,
    /// First, in the order of the side whose rows are all kept, and then the rest of that side.
    OfKeptSide,
}

#[derive(Debug)]
pub(crate) struct Queries {
    /// A column that is neither grouped nor aggregated shows some row of its group.
    pub(crate) bare_columns: bool,
    pub(crate) lone_having: LoneHaving,
    /// The FILTER of a window call can read an aggregate.
    pub(crate) aggregates_in_filter: bool,
    /// ROLLUP gives its total even for no rows.
    pub(crate) empty_total: bool,
    /// Under ROLLUP, what is computed from a key or a window call can see another row's value.
    pub(crate) loose_rollup: bool,
    /// ORDER BY and GROUP BY take constants, and DISTINCT can be ordered by anything.
    pub(crate) free_ordering: bool,
    pub(crate) set_ordering: SetOrdering,
    /// A negative LIMIT is none.
    pub(crate) negative_limits: bool,
    /// OFFSET surely skips the one row that DISTINCT leaves. MariaDB can forget to.
    pub(crate) offsets_distinct: bool,
    /// A subquery after IN, ANY or ALL can have a LIMIT.
    pub(crate) limit_after_in: bool,
    /// Such a subquery can select a window call. MariaDB then gives NULL for the test.
    pub(crate) windows_after_in: bool,
    /// FOR UPDATE locks the rows that are read, rather than those that are returned.
    pub(crate) locks_sources: bool,
    pub(crate) recursion: Recursion,
    /// A subquery in FROM or WITH can be merged into its reader even if it is volatile, so that
    /// each use of a column computes it anew.
    pub(crate) merges_volatile: bool,
    /// NULLIF computes its first argument once to compare it, and again to give it.
    pub(crate) nullif_recomputes: bool,
}

/// What HAVING does in a query with no aggregate and no GROUP BY.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LoneHaving {
    Groups,
    Filters,
    Refused,
}

/// What a set operation can be ordered by.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SetOrdering {
    Results,
    /// Its results, as any of its arms writes them.
    ArmItems,
    /// Any expression over its results.
    Expressions,
}

/// How a recursive query is typed. All but the first can have several recursive arms and a LIMIT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Recursion {
    /// The recursive arm must keep the types of the seed.
    Exact,
    /// A column has the type that covers every round.
    Widening,
    /// Each round is stored under the types of the seed.
    Stored,
}

#[derive(Debug)]
pub(crate) struct Writes {
    /// Without a column list, a row can leave out the last columns.
    pub(crate) short_rows: bool,
    /// Without a column list, a row has values for generated columns too.
    pub(crate) rows_cover_generated: bool,
    /// SET can name a column more than once.
    pub(crate) repeated_targets: bool,
    /// A value can read what was assigned before it, also in the row of an INSERT.
    pub(crate) assigns_in_order: bool,
    pub(crate) upsert: Upsert,
    /// RETURNING sees `old`, `new` and the other tables of the statement.
    pub(crate) wide_returning: bool,
    pub(crate) views: WritableViews,
    /// A column holds just what was assigned to it. Otherwise the server may convert, round or cut
    /// the value, and NULL in a counting key asks for the next number.
    pub(crate) stores_verbatim: bool,
    /// What writing one row sets off can change a row that the statement has yet to write.
    pub(crate) row_by_row: bool,
}

/// How an INSERT updates the row that is in its way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Upsert {
    /// The key must be named. A column of `excluded` is in scope without its table too.
    NamedKey,
    /// The last clause need not name a key. The new row is `excluded`.
    AnyConflict,
    /// On any key. The new row is `VALUES(column)` or has an alias, and the tables of the INSERT's
    /// query stay in scope.
    DuplicateKey,
}

/// The views that can be written to without an INSTEAD OF trigger.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum WritableViews {
    None,
    OfOneTable,
    OfJoins,
}

impl Structure {
    pub(crate) const POSTGRES: Structure = Structure {
        names: Names {
            whole_rows: true,
            results: Naming::Inferred,
            aliases: AliasReach::Nowhere,
            repeated: Repeated::Kept,
            values: ("column", 1),
            using: UsingOrder::Listed,
            on_sees_all: false,
            tables_take_arguments: false,
        },
        queries: Queries {
            bare_columns: false,
            lone_having: LoneHaving::Groups,
            aggregates_in_filter: false,
            empty_total: true,
            loose_rollup: false,
            free_ordering: false,
            set_ordering: SetOrdering::Results,
            negative_limits: false,
            offsets_distinct: true,
            limit_after_in: true,
            windows_after_in: true,
            locks_sources: false,
            recursion: Recursion::Exact,
            merges_volatile: false,
            nullif_recomputes: false,
        },
        writes: Writes {
            short_rows: true,
            rows_cover_generated: true,
            repeated_targets: false,
            assigns_in_order: false,
            upsert: Upsert::NamedKey,
            wide_returning: true,
            views: WritableViews::OfOneTable,
            stores_verbatim: true,
            row_by_row: false,
        },
    };

    pub(crate) const SQLITE: Structure = Structure {
        names: Names {
            whole_rows: false,
            results: Naming::Declared,
            aliases: AliasReach::Everywhere,
            repeated: Repeated::Numbered,
            values: ("column", 1),
            using: UsingOrder::InPlace,
            on_sees_all: true,
            tables_take_arguments: true,
        },
        queries: Queries {
            bare_columns: true,
            lone_having: LoneHaving::Refused,
            aggregates_in_filter: true,
            empty_total: true,
            loose_rollup: false,
            free_ordering: true,
            set_ordering: SetOrdering::ArmItems,
            negative_limits: true,
            offsets_distinct: true,
            limit_after_in: true,
            windows_after_in: true,
            locks_sources: false,
            recursion: Recursion::Widening,
            merges_volatile: true,
            nullif_recomputes: false,
        },
        writes: Writes {
            short_rows: false,
            rows_cover_generated: false,
            repeated_targets: true,
            assigns_in_order: false,
            upsert: Upsert::AnyConflict,
            wide_returning: false,
            views: WritableViews::None,
            stores_verbatim: false,
            row_by_row: true,
        },
    };

    pub(crate) const MYSQL: Structure = Structure {
        names: Names {
            whole_rows: false,
            results: Naming::Spelled,
            aliases: AliasReach::AfterWhere,
            repeated: Repeated::Refused,
            values: ("column_", 0),
            using: UsingOrder::OfKeptSide,
            on_sees_all: false,
            tables_take_arguments: false,
        },
        queries: Queries {
            bare_columns: true,
            lone_having: LoneHaving::Filters,
            aggregates_in_filter: false,
            empty_total: false,
            loose_rollup: true,
            free_ordering: true,
            set_ordering: SetOrdering::Expressions,
            negative_limits: false,
            offsets_distinct: false,
            limit_after_in: false,
            windows_after_in: false,
            locks_sources: true,
            recursion: Recursion::Stored,
            merges_volatile: true,
            nullif_recomputes: true,
        },
        writes: Writes {
            short_rows: false,
            rows_cover_generated: true,
            repeated_targets: true,
            assigns_in_order: true,
            upsert: Upsert::DuplicateKey,
            wide_returning: false,
            views: WritableViews::OfJoins,
            stores_verbatim: false,
            row_by_row: true,
        },
    };
}
