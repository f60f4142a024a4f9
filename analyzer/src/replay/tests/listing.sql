-- The server's catalog in the form of listing.rs: an object, a line's place, and the line.
WITH spaces AS (
    SELECT oid, nspname::text AS name FROM pg_namespace
    WHERE nspname !~ '^pg_' AND nspname <> 'information_schema'
), members AS (
    SELECT objid FROM pg_depend WHERE deptype = 'e'
), types AS (
    SELECT t.oid, coalesce(e.typname || '[]', t.typname) AS name
    FROM pg_type t LEFT JOIN pg_type e ON e.typarray = t.oid
), relations AS (
    SELECT c.*, s.name || '.' || relname AS name FROM pg_class c JOIN spaces s ON s.oid = relnamespace
    WHERE relkind NOT IN ('i', 'I', 't') AND c.oid NOT IN (TABLE members) AND reltype NOT IN (TABLE members)
)
SELECT 'schema ' || name, 0, '' FROM spaces
UNION ALL
SELECT 'extension ' || extname, 0, 'in ' || extnamespace::regnamespace FROM pg_extension WHERE extname <> 'plpgsql'
UNION ALL
SELECT name, 0, concat_ws(' ',
    CASE relkind WHEN 'r' THEN 'table' WHEN 'p' THEN 'partitioned' WHEN 'f' THEN 'foreign' WHEN 'v' THEN 'view'
        WHEN 'm' THEN 'materialized' WHEN 'S' THEN 'sequence' ELSE 'composite' END,
    (SELECT 'under ' || string_agg(p.relname, ',' ORDER BY inhseqno)
        FROM pg_inherits JOIN pg_class p ON p.oid = inhparent WHERE inhrelid = r.oid),
    (SELECT 'of ' || typname FROM pg_type WHERE oid = reloftype),
    (SELECT 'for ' || t.relname || '.' || attname FROM pg_depend JOIN pg_class t ON t.oid = refobjid
        JOIN pg_attribute ON (attrelid, attnum) = (refobjid, refobjsubid)
        WHERE r.relkind = 'S' AND classid = 'pg_class'::regclass AND objid = r.oid),
    CASE WHEN relrowsecurity THEN 'row-security' END)
FROM relations r
UNION ALL
SELECT r.name, attnum, concat_ws(' ', attname, t.name,
    (SELECT 'collate ' || collname FROM pg_collation
        WHERE oid = attcollation AND NOT collisdeterministic AND relkind IN ('r', 'p')),
    CASE WHEN attnotnull THEN concat_ws(' ', 'not-null', conname,
        CASE WHEN NOT convalidated THEN 'not-valid' END, CASE WHEN connoinherit THEN 'no-inherit' END) END,
    CASE WHEN attgenerated <> '' THEN 'generated' WHEN atthasdef THEN 'default'
        WHEN attidentity = 'a' THEN 'identity always' WHEN attidentity = 'd' THEN 'identity' END)
FROM relations r JOIN pg_attribute ON attrelid = r.oid JOIN types t ON t.oid = atttypid
LEFT JOIN pg_constraint ON conrelid = r.oid AND contype = 'n' AND conkey = ARRAY[attnum]
WHERE attnum > 0 AND relkind <> 'S'
UNION ALL
SELECT r.name, 2000, concat_ws(' ',
    CASE contype WHEN 'p' THEN 'primary-key' WHEN 'u' THEN 'unique' WHEN 'x' THEN 'exclusion'
        ELSE CASE WHEN indisunique THEN 'unique-index' ELSE 'index' END END,
    i.relname,
    (SELECT '(' || string_agg(coalesce(attname, '*'), ',' ORDER BY place) || ')'
        FROM unnest(indkey) WITH ORDINALITY k (number, place)
        LEFT JOIN pg_attribute ON (attrelid, attnum) = (r.oid, number) WHERE place <= indnkeyatts),
    CASE WHEN indpred IS NOT NULL THEN 'partial' END,
    CASE WHEN indnullsnotdistinct THEN 'nulls-not-distinct' END,
    CASE WHEN NOT indimmediate THEN 'deferrable' END,
    CASE WHEN NOT indisvalid THEN 'not-valid' END,
    CASE WHEN i.relispartition THEN 'part' END)
FROM relations r JOIN pg_index ON indrelid = r.oid JOIN pg_class i ON i.oid = indexrelid
LEFT JOIN pg_constraint ON conindid = indexrelid AND contype IN ('p', 'u', 'x')
UNION ALL
SELECT r.name, 2000, concat_ws(' ',
    CASE contype WHEN 'c' THEN 'check' ELSE 'foreign-key' END,
    conname,
    (SELECT '(' || string_agg(a.attname || '=' || b.attname, ',' ORDER BY place) || ')'
        FROM unnest(conkey, confkey) WITH ORDINALITY k (own, theirs, place)
        JOIN pg_attribute a ON (a.attrelid, a.attnum) = (conrelid, own)
        JOIN pg_attribute b ON (b.attrelid, b.attnum) = (confrelid, theirs)),
    (SELECT relname FROM pg_class WHERE oid = confrelid),
    CASE WHEN confmatchtype = 'f' THEN 'match-full' END,
    CASE WHEN condeferrable THEN 'deferrable' END,
    CASE WHEN NOT convalidated THEN 'not-valid' END,
    CASE WHEN contype = 'c' AND connoinherit THEN 'no-inherit' END)
FROM relations r JOIN pg_constraint c ON conrelid = r.oid
-- The server also keeps a key for each partition of the referenced table.
WHERE contype IN ('c', 'f')
    AND NOT EXISTS (SELECT FROM pg_constraint p WHERE p.oid = c.conparentid AND p.confrelid <> c.confrelid)
UNION ALL
SELECT r.name, 2000, concat_ws(' ', 'trigger', tgname,
    CASE WHEN tgtype & 64 > 0 THEN 'instead' WHEN tgtype & 2 > 0 THEN 'before' ELSE 'after' END,
    CASE WHEN tgtype & 4 > 0 THEN 'insert' END, CASE WHEN tgtype & 16 > 0 THEN 'update' END,
    CASE WHEN tgtype & 8 > 0 THEN 'delete' END, CASE WHEN tgtype & 32 > 0 THEN 'truncate' END,
    CASE WHEN tgtype & 1 > 0 THEN 'row' END, proname, CASE WHEN tgenabled IN ('D', 'R') THEN 'disabled' END)
FROM relations r JOIN pg_trigger ON tgrelid = r.oid JOIN pg_proc p ON p.oid = tgfoid WHERE NOT tgisinternal
UNION ALL
SELECT r.name, 2000, concat_ws(' ', 'rule', rulename,
    CASE ev_type WHEN '2' THEN 'update' WHEN '3' THEN 'insert' ELSE 'delete' END,
    CASE WHEN is_instead THEN 'instead' END)
FROM relations r JOIN pg_rewrite ON ev_class = r.oid WHERE ev_type <> '1'
UNION ALL
SELECT 'type ' || s.name || '.' || typname, 0, concat_ws(' ',
    CASE typtype WHEN 'e' THEN 'enum' WHEN 'd' THEN 'domain' WHEN 'r' THEN 'range' WHEN 'm' THEN 'multirange'
        WHEN 'p' THEN 'shell' ELSE 'base' END,
    (SELECT string_agg(enumlabel, ',' ORDER BY enumsortorder) FROM pg_enum WHERE enumtypid = t.oid),
    (SELECT name FROM types WHERE oid IN (typbasetype, (SELECT rngsubtype FROM pg_range WHERE rngtypid = t.oid))),
    CASE WHEN typnotnull THEN 'not-null' END,
    CASE WHEN typdefaultbin IS NOT NULL THEN 'default' END,
    (SELECT string_agg(conname, ',' ORDER BY conname) FROM pg_constraint WHERE contypid = t.oid),
    (SELECT 'array ' || typname FROM pg_type WHERE oid = t.typarray))
FROM pg_type t JOIN spaces s ON s.oid = typnamespace
WHERE typtype <> 'c' AND t.oid NOT IN (TABLE members) AND t.oid NOT IN (SELECT typarray FROM pg_type)
UNION ALL
SELECT 'routine ' || s.name || '.' || proname, 0, concat_ws(' ',
    CASE prokind WHEN 'p' THEN 'procedure' WHEN 'a' THEN 'aggregate' ELSE 'function' END,
    (SELECT '(' || coalesce(string_agg(name, ',' ORDER BY place), '') || ')'
        FROM unnest(proargtypes) WITH ORDINALITY a (oid, place) JOIN types USING (oid)),
    CASE WHEN proretset THEN 'setof' END, (SELECT name FROM types WHERE oid = prorettype),
    (SELECT 'out ' || string_agg(coalesce(label, '') || ':' || name, ',' ORDER BY place)
        FROM unnest(proallargtypes, proargmodes, proargnames) WITH ORDINALITY a (oid, mode, label, place)
        JOIN types USING (oid) WHERE mode IN ('o', 'b', 't')),
    CASE WHEN provariadic <> 0 THEN 'variadic' END,
    CASE WHEN pronargdefaults > 0 THEN 'defaults ' || pronargdefaults END,
    CASE WHEN proisstrict THEN 'strict' END, CASE WHEN provolatile = 'v' THEN 'volatile' END)
FROM pg_proc p JOIN spaces s ON s.oid = pronamespace WHERE p.oid NOT IN (TABLE members)
UNION ALL
SELECT 'operator ' || s.name || '.' || oprname, 0, concat_ws(' ',
    (SELECT name FROM types WHERE oid = oprleft), (SELECT name FROM types WHERE oid = oprright),
    (SELECT name FROM types WHERE oid = oprresult))
FROM pg_operator o JOIN spaces s ON s.oid = oprnamespace WHERE o.oid NOT IN (TABLE members) AND oprcode <> 0
UNION ALL
SELECT 'cast ' || a.name || ' to ' || b.name, 0,
    CASE castcontext WHEN 'i' THEN 'implicit' WHEN 'a' THEN 'assignment' ELSE 'explicit' END
FROM pg_cast c JOIN types a ON a.oid = castsource JOIN types b ON b.oid = casttarget
WHERE c.oid >= 16384 AND castsource NOT IN (TABLE members) AND casttarget NOT IN (TABLE members)
UNION ALL
SELECT 'collation ' || s.name || '.' || collname, 0, CASE WHEN collisdeterministic THEN '' ELSE 'nondeterministic' END
FROM pg_collation JOIN spaces s ON s.oid = collnamespace
UNION ALL
SELECT 'event trigger ' || evtname, 0, CASE evtenabled WHEN 'D' THEN 'disabled' ELSE '' END FROM pg_event_trigger
