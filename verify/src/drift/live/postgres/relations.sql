-- Tables, composite types, sequences and views. A child is created whole and joins its parent later,
-- which keeps the order of its columns.
, sequences AS (
    SELECT r.*, seqtypid, deptype, refobjid AS owner, refobjsubid AS owner_column, concat(
        CASE WHEN seqincrement <> 1 THEN ' INCREMENT BY ' || seqincrement END,
        CASE WHEN seqmin <> 1 OR seqincrement < 0 THEN ' MINVALUE ' || seqmin END,
        CASE WHEN seqmax NOT IN (32767, 2147483647, 9223372036854775807) THEN ' MAXVALUE ' || seqmax END,
        CASE WHEN seqstart <> 1 THEN ' START WITH ' || seqstart END,
        CASE WHEN seqcache <> 1 THEN ' CACHE ' || seqcache END, CASE WHEN seqcycle THEN ' CYCLE' END) AS options
    FROM relations r JOIN pg_sequence ON seqrelid = r.oid
    LEFT JOIN pg_depend ON classid = 'pg_class'::regclass AND objid = r.oid AND deptype IN ('a', 'i') AND refobjsubid > 0
), constraints AS (
    SELECT c.*, format('CONSTRAINT %I %s', conname, pg_get_constraintdef(c.oid)) AS text, convalidated AND CASE contype
        WHEN 'c' THEN c.oid NOT IN (TABLE callers)
        WHEN 'x' THEN false
        -- CREATE TABLE would drop the second of two keys on the same columns.
        ELSE relkind <> 'p' AND row_number() OVER (PARTITION BY conrelid, conkey, contype IN ('p', 'u') ORDER BY contype, c.oid) = 1
    END AS inline
    FROM relations r JOIN pg_constraint c ON conrelid = r.oid
    WHERE contype IN ('c', 'p', 'u', 'x') OR contype = 'n' AND NOT convalidated
), unchecked AS (
    -- A parent cannot adopt a child whose NOT NULL is not valid, but can get its own NOT NULL afterwards.
    SELECT inhparent, attname FROM constraints JOIN pg_inherits ON inhrelid = conrelid
    JOIN pg_attribute ON (attrelid, attnum) = (conrelid, conkey[1]) WHERE contype = 'n'
), columns AS (
    SELECT attrelid, attnum, attname, d.oid AS default_id, pg_get_expr(adbin, adrelid) AS value,
        attgenerated = '' AND (relkind = 'v' OR d.oid IN (TABLE callers)) AS late, attgenerated, attidentity,
        concat(quote_ident(attname), ' ', format_type(atttypid, atttypmod), CASE WHEN attcollation <> typcollation THEN
            (SELECT clause FROM collations WHERE oid = attcollation) END) AS head,
        convalidated AND (attrelid, attname) IN (TABLE unchecked) AS late_not_null,
        CASE WHEN attnotnull AND convalidated IS NOT false THEN concat(
            CASE WHEN conname <> concat(relname, '_', attname, '_not_null') THEN ' CONSTRAINT ' || quote_ident(conname) END,
            ' NOT NULL', CASE WHEN connoinherit THEN ' NO INHERIT' END) END AS not_null
    FROM relations r JOIN pg_attribute ON attrelid = r.oid JOIN pg_type t ON t.oid = atttypid
    LEFT JOIN pg_attrdef d ON (adrelid, adnum) = (attrelid, attnum)
    LEFT JOIN pg_constraint ON conrelid = r.oid AND contype = 'n' AND conkey = ARRAY[attnum]
    WHERE attnum > 0 AND NOT attisdropped AND relkind IN ('r', 'p', 'f', 'c', 'v')
), elements AS (
    SELECT attrelid AS relation, attnum::int AS place, '' AS name, CASE WHEN NOT late THEN default_id END AS id, concat(
        head, CASE WHEN late_not_null IS NOT true THEN not_null END, CASE
        WHEN attgenerated <> '' THEN format(' GENERATED ALWAYS AS (%s)%s', value, CASE attgenerated WHEN 's' THEN ' STORED' END)
        WHEN s.oid IS NOT NULL THEN format(' GENERATED %s AS IDENTITY (SEQUENCE NAME %s%s)',
            CASE attidentity WHEN 'a' THEN 'ALWAYS' ELSE 'BY DEFAULT' END, s.qualified, options)
        WHEN NOT late THEN ' DEFAULT ' || value END) AS text
    FROM columns LEFT JOIN sequences s ON (owner, owner_column, deptype) = (attrelid, attnum, 'i')
    UNION ALL
    SELECT conrelid, 2000 + strpos('puc', contype::text), conname::text, oid, text FROM constraints WHERE inline
), bodies AS (
    SELECT relation, array_agg(id) AS ids, string_agg(E'\n    ' || text, ',' ORDER BY place, name COLLATE "C") || E'\n' AS body
    FROM elements GROUP BY relation
)
SELECT ARRAY[r.oid, reltype, typarray] || ids || ARRAY(SELECT oid FROM sequences WHERE owner = r.oid AND deptype = 'i'),
    CASE relkind WHEN 'c' THEN 4 ELSE 7 END, 'relation', space, name, '', concat(
    'CREATE ', CASE WHEN relkind = 'c' THEN 'TYPE' WHEN relkind = 'f' THEN 'FOREIGN TABLE'
        WHEN relpersistence = 'u' THEN 'UNLOGGED TABLE' ELSE 'TABLE' END,
    ' ', qualified, CASE relkind WHEN 'c' THEN ' AS' END, ' (', body, ')',
    CASE relkind WHEN 'p' THEN ' PARTITION BY ' || pg_get_partkeydef(r.oid) END,
    (SELECT ' SERVER ' || quote_ident(srvname) FROM pg_foreign_table JOIN pg_foreign_server s ON s.oid = ftserver WHERE ftrelid = r.oid))
FROM relations r JOIN pg_type t ON t.oid = reltype LEFT JOIN bodies ON relation = r.oid
WHERE relkind IN ('r', 'p', 'f', 'c')
UNION ALL
SELECT ARRAY[oid], 6, 'relation', space, name, '',
    concat('CREATE SEQUENCE ', qualified, ' AS ' || nullif(seqtypid::regtype::text, 'bigint'), options)
FROM sequences WHERE deptype IS DISTINCT FROM 'i'
UNION ALL
SELECT '{}', 8, 'other', r.space, r.name, '', format('ALTER SEQUENCE %s OWNED BY %s.%I', s.qualified, r.qualified, attname)
FROM sequences s JOIN relations r ON r.oid = owner JOIN pg_attribute ON (attrelid, attnum) = (owner, owner_column)
WHERE deptype = 'a'
UNION ALL
SELECT ARRAY[default_id], 8 + delay * 2, 'column', space, name, attname,
    format('%sONLY %s ALTER %I SET DEFAULT %s', verb, qualified, attname, value)
FROM relations r JOIN columns ON attrelid = r.oid WHERE late AND value IS NOT NULL
UNION ALL
SELECT '{}', 10, 'column', space, name, attname, format('%s%s ALTER %I SET NOT NULL', verb, qualified, attname)
FROM relations r JOIN columns ON attrelid = r.oid WHERE late_not_null
UNION ALL
SELECT ARRAY[c.oid, nullif(conindid, 0)], CASE WHEN contype IN ('c', 'n') THEN 8 ELSE 10 END,
    CASE WHEN contype IN ('c', 'n') THEN 'check' ELSE 'index' END, space, name, conname,
    format('%sONLY %s ADD %s', verb, qualified, text)
FROM relations r JOIN constraints c ON conrelid = r.oid WHERE NOT inline
UNION ALL
SELECT '{}', 8, 'other', space, name, '', format('ALTER TABLE %s OF %s', qualified, reloftype::regtype)
FROM relations WHERE reloftype <> 0
UNION ALL
SELECT '{}', 9, 'other', space, name, to_char(inhseqno, 'FM0000'), CASE WHEN relispartition
    THEN format('ALTER TABLE %s ATTACH PARTITION %s %s', inhparent::regclass, qualified, pg_get_expr(relpartbound, r.oid))
    ELSE format('%s%s INHERIT %s', verb, qualified, inhparent::regclass) END
FROM relations r JOIN pg_inherits ON inhrelid = r.oid WHERE relkind IN ('r', 'p', 'f')
UNION ALL
SELECT ARRAY[r.oid, reltype, typarray, w.oid], 18, 'relation', space, name, '', concat(
    CASE relkind WHEN 'v' THEN 'CREATE VIEW ' ELSE 'CREATE MATERIALIZED VIEW ' END, qualified,
    ' WITH (' || array_to_string(reloptions, ', ') || ')', E' AS\n', rtrim(pg_get_viewdef(r.oid), ';'),
    CASE WHEN NOT relispopulated THEN E'\nWITH NO DATA' END)
FROM relations r JOIN pg_type t ON t.oid = reltype JOIN pg_rewrite w ON ev_class = r.oid AND ev_type = '1'
