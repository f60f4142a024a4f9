-- Namespaces and types.
, types AS (
    SELECT t.*, space, typname::text AS name, t.oid::regtype::text AS qualified
    FROM pg_type t JOIN spaces s ON s.oid = typnamespace
    WHERE t.oid >= 16384 AND t.oid NOT IN (TABLE implied)
), domain_checks AS (
    SELECT oid, contypid, conname, format('CONSTRAINT %I %s', conname, pg_get_constraintdef(oid)) AS text,
        convalidated AND oid NOT IN (TABLE callers) AS inline
    FROM pg_constraint WHERE contypid IN (SELECT oid FROM types) AND contype = 'c'
)
SELECT ARRAY[oid], 1, 'schema', '', space, '', format('CREATE SCHEMA %I', space)
FROM spaces WHERE space NOT IN ('pg_catalog', 'information_schema', 'public')
UNION ALL
SELECT '{}', 1, 'schema', '', 'public', '', 'DROP SCHEMA public'
WHERE NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'public')
UNION ALL
SELECT ARRAY[oid], 2, 'extension', '', extname, '', format('CREATE EXTENSION IF NOT EXISTS %I', extname)
    || CASE WHEN extnamespace IN (SELECT oid FROM spaces) THEN ' WITH SCHEMA ' || extnamespace::regnamespace ELSE '' END
FROM pg_extension WHERE extname <> 'plpgsql'
UNION ALL
SELECT ARRAY[c.oid], 3, 'collation', space, collname, '', format('CREATE COLLATION %s (PROVIDER = %s, LOCALE = %L%s)',
    c.oid::regcollation, CASE collprovider WHEN 'i' THEN 'icu' WHEN 'b' THEN 'builtin' ELSE 'libc' END,
    coalesce(to_jsonb(c) ->> 'colllocale', to_jsonb(c) ->> 'colliculocale', collcollate),
    CASE WHEN NOT collisdeterministic THEN ', DETERMINISTIC = false' END)
FROM pg_collation c JOIN spaces s ON s.oid = collnamespace
WHERE c.oid >= 16384 AND space <> 'pg_catalog' AND c.oid NOT IN (TABLE members)
UNION ALL
SELECT ARRAY[oid], 3, 'other', '', fdwname, '', format('CREATE FOREIGN DATA WRAPPER %I', fdwname)
FROM pg_foreign_data_wrapper WHERE oid NOT IN (TABLE members)
UNION ALL
-- A server's options are left out, since they can hold secrets.
SELECT ARRAY[s.oid], 3, 'other', '', srvname, '', format('CREATE SERVER %I FOREIGN DATA WRAPPER %I', srvname, fdwname)
FROM pg_foreign_server s JOIN pg_foreign_data_wrapper w ON w.oid = srvfdw WHERE s.oid NOT IN (TABLE members)
UNION ALL
SELECT ARRAY[d.oid], 3, 'other', space, dictname, '', format('CREATE TEXT SEARCH DICTIONARY %s (TEMPLATE = %s.%I%s)',
    d.oid::regdictionary, tmplnamespace::regnamespace, tmplname, ', ' || dictinitoption)
FROM pg_ts_dict d JOIN spaces s ON s.oid = dictnamespace JOIN pg_ts_template t ON t.oid = dicttemplate
WHERE d.oid >= 16384 AND d.oid NOT IN (TABLE members)
UNION ALL
SELECT ARRAY[c.oid], 3, 'other', space, cfgname, '', format('CREATE TEXT SEARCH CONFIGURATION %s (PARSER = %s.%I)',
    c.oid::regconfig, prsnamespace::regnamespace, prsname) || coalesce((
        SELECT string_agg(format(E';\nALTER TEXT SEARCH CONFIGURATION %s ADD MAPPING FOR %I WITH %s', c.oid::regconfig, alias, list), '' ORDER BY tokid)
        FROM ts_token_type(cfgparser), LATERAL (
            SELECT string_agg(mapdict::regdictionary::text, ', ' ORDER BY mapseqno) AS list
            FROM pg_ts_config_map WHERE mapcfg = c.oid AND maptokentype = tokid) m
        WHERE list IS NOT NULL), '')
FROM pg_ts_config c JOIN spaces s ON s.oid = cfgnamespace JOIN pg_ts_parser p ON p.oid = cfgparser
WHERE c.oid >= 16384 AND c.oid NOT IN (TABLE members)
UNION ALL
SELECT '{}', 3, 'type', space, name, '', 'CREATE TYPE ' || qualified FROM types WHERE typtype IN ('b', 'p')
UNION ALL
SELECT ARRAY[oid, typarray], 4, 'type', space, name, '',
    format('CREATE TYPE %s (INPUT = %s, OUTPUT = %s, INTERNALLENGTH = %s, ALIGNMENT = %s, CATEGORY = %L%s%s)',
        qualified, typinput, typoutput, CASE WHEN typlen < 0 THEN 'variable' ELSE typlen::text END,
        CASE typalign WHEN 'c' THEN 'char' WHEN 's' THEN 'int2' WHEN 'i' THEN 'int4' ELSE 'double' END, typcategory,
        CASE WHEN typbyval THEN ', PASSEDBYVALUE' END, CASE WHEN typispreferred THEN ', PREFERRED = true' END)
FROM types WHERE typtype = 'b'
UNION ALL
SELECT ARRAY[oid, typarray], 4, 'type', space, name, '', format('CREATE TYPE %s AS ENUM (%s)', qualified,
    (SELECT string_agg(quote_literal(enumlabel), ', ' ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid))
FROM types t WHERE typtype = 'e'
UNION ALL
SELECT ARRAY[t.oid, t.typarray, m.oid, m.typarray], 4, 'type', space, name, '',
    format('CREATE TYPE %s AS RANGE (SUBTYPE = %s, MULTIRANGE_TYPE_NAME = %s)', qualified, rngsubtype::regtype, m.oid::regtype)
FROM types t JOIN pg_range ON rngtypid = t.oid JOIN pg_type m ON m.oid = rngmultitypid
UNION ALL
SELECT ARRAY[t.oid, t.typarray] || ids, 4, 'type', space, name, '', concat(
    'CREATE DOMAIN ', qualified, ' AS ', format_type(t.typbasetype, t.typtypmod),
    (SELECT clause FROM collations WHERE oid = t.typcollation AND oid <> b.typcollation),
    ' DEFAULT ' || pg_get_expr(t.typdefaultbin, 0), CASE WHEN t.typnotnull THEN ' NOT NULL' END, checks)
FROM types t JOIN pg_type b ON b.oid = t.typbasetype, LATERAL (
    SELECT array_agg(oid) AS ids, string_agg(E'\n    ' || text, '' ORDER BY conname) AS checks
    FROM domain_checks WHERE contypid = t.oid AND inline) c
UNION ALL
SELECT ARRAY[c.oid], 5, 'type', space, name, '', format('ALTER DOMAIN %s ADD %s', qualified, text)
FROM types t JOIN domain_checks c ON contypid = t.oid WHERE NOT inline
