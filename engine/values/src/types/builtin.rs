//! The built-in types that the engine has.

use std::sync::LazyLock;

use super::{Kind, Type};

pub(super) const RECORD: u32 = 2249;

/// The OID, the array's OID or zero, the name in `pg_type`, the name in messages, and the kind.
const SCALARS: &[(u32, u32, &str, &str, Kind)] = &[
    (16, 1000, "bool", "boolean", Kind::Bool),
    (17, 1001, "bytea", "bytea", Kind::Bytea),
    (18, 1002, "char", "\"char\"", Kind::Char),
    (19, 1003, "name", "name", Kind::Name),
    (20, 1016, "int8", "bigint", Kind::Int8),
    (21, 1005, "int2", "smallint", Kind::Int2),
    (23, 1007, "int4", "integer", Kind::Int4),
    (24, 1008, "regproc", "regproc", Kind::Reg(24)),
    (25, 1009, "text", "text", Kind::Text),
    (26, 1028, "oid", "oid", Kind::Oid),
    (114, 199, "json", "json", Kind::Json),
    (650, 651, "cidr", "cidr", Kind::Cidr),
    (700, 1021, "float4", "real", Kind::Float4),
    (701, 1022, "float8", "double precision", Kind::Float8),
    (705, 0, "unknown", "unknown", Kind::Text),
    (829, 1040, "macaddr", "macaddr", Kind::MacAddr),
    (869, 1041, "inet", "inet", Kind::Inet),
    (1042, 1014, "bpchar", "character", Kind::Bpchar),
    (1043, 1015, "varchar", "character varying", Kind::Varchar),
    (1082, 1182, "date", "date", Kind::Date),
    (1083, 1183, "time", "time without time zone", Kind::Time),
    (1114, 1115, "timestamp", "timestamp without time zone", Kind::Timestamp),
    (1184, 1185, "timestamptz", "timestamp with time zone", Kind::TimestampTz),
    (1186, 1187, "interval", "interval", Kind::Interval),
    (1266, 1270, "timetz", "time with time zone", Kind::TimeTz),
    (1560, 1561, "bit", "bit", Kind::Bit),
    (1562, 1563, "varbit", "bit varying", Kind::VarBit),
    (1700, 1231, "numeric", "numeric", Kind::Numeric),
    (2202, 2207, "regprocedure", "regprocedure", Kind::Reg(2202)),
    (2205, 2210, "regclass", "regclass", Kind::Reg(2205)),
    (2206, 2211, "regtype", "regtype", Kind::Reg(2206)),
    (RECORD, 2287, "record", "record", Kind::Record),
    (2275, 1263, "cstring", "cstring", Kind::Text),
    (2278, 0, "void", "void", Kind::Void),
    (2950, 2951, "uuid", "uuid", Kind::Uuid),
    (3614, 3643, "tsvector", "tsvector", Kind::TsVector),
    (3615, 3645, "tsquery", "tsquery", Kind::TsQuery),
    (3734, 3735, "regconfig", "regconfig", Kind::Reg(3734)),
    (3802, 3807, "jsonb", "jsonb", Kind::Jsonb),
    (4072, 4073, "jsonpath", "jsonpath", Kind::JsonPath),
    (4089, 4090, "regnamespace", "regnamespace", Kind::Reg(4089)),
    (4096, 4097, "regrole", "regrole", Kind::Reg(4096)),
];

/// The start of the names, the subtype, and the OIDs of the range, the multirange and their arrays.
const RANGES: &[(&str, u32, [u32; 4])] = &[
    ("int4", 23, [3904, 3905, 4451, 6150]),
    ("num", 1700, [3906, 3907, 4532, 6151]),
    ("ts", 1114, [3908, 3909, 4533, 6152]),
    ("tstz", 1184, [3910, 3911, 4534, 6153]),
    ("date", 1082, [3912, 3913, 4535, 6155]),
    ("int8", 20, [3926, 3927, 4536, 6157]),
];

/// With their names in `pg_type`, by OID.
static TYPES: LazyLock<Vec<(String, Type)>> = LazyLock::new(|| {
    let mut types = Vec::new();
    let mut add = |name: &str, ty: &Type, array: u32| {
        types.push((name.to_owned(), ty.clone()));
        if array != 0 {
            types.push((format!("_{name}"), Type::array(array, ty.clone())));
        }
    };
    for (oid, array, name, shown, kind) in SCALARS {
        let ty = Type::new(*oid, *shown, kind.clone());
        add(name, &ty, *array);
        for (prefix, _, oids) in RANGES.iter().filter(|range| range.1 == *oid) {
            let range = Type::new(oids[0], format!("{prefix}range"), Kind::Range(ty.clone()));
            add(range.name(), &range, oids[1]);
            let many = Type::new(oids[2], format!("{prefix}multirange"), Kind::Multirange(range));
            add(many.name(), &many, oids[3]);
        }
    }
    types.sort_by_key(|(_, ty)| ty.oid());
    types
});

impl Type {
    /// `None` for a type that the engine lacks, such as `money`.
    pub fn builtin(oid: u32) -> Option<Type> {
        let found = TYPES.binary_search_by_key(&oid, |(_, ty)| ty.oid());
        found.ok().map(|index| TYPES[index].1.clone())
    }

    /// A built-in type by its name in `pg_type`, such as `int4` or `_text`.
    pub fn named(name: &str) -> Option<Type> {
        TYPES.iter().find(|entry| entry.0 == name).map(|entry| entry.1.clone())
    }
}
