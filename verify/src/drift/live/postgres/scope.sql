-- What the other files here share. Each gives rows of: the OIDs that a statement creates, its phase,
-- the kind, schema, owner and part of what it defines, and its text.
WITH members AS (
    SELECT objid FROM pg_depend WHERE deptype = 'e'
), implied AS (
    SELECT objid FROM pg_depend WHERE deptype IN ('e', 'i') AND objsubid = 0 AND objid >= 16384
), spaces AS (
    SELECT oid, nspname::text AS space FROM pg_namespace
    WHERE nspname !~ '^pg_(temp|toast)' AND oid NOT IN (TABLE members)
), relations AS (
    SELECT c.*, space, relname::text AS name, c.oid::regclass::text AS qualified,
        CASE WHEN relkind IN ('v', 'm') THEN 10 ELSE 0 END AS delay,
        CASE relkind WHEN 'f' THEN 'ALTER FOREIGN TABLE ' ELSE 'ALTER TABLE ' END AS verb
    FROM pg_class c JOIN spaces s ON s.oid = relnamespace
    WHERE c.oid >= 16384 AND c.oid NOT IN (TABLE members) AND reltype NOT IN (TABLE members)
), callers AS (
    -- What calls a function is added after its table, since the function may take a row of that table.
    SELECT objid FROM pg_depend
    WHERE refclassid = 'pg_proc'::regclass AND refobjid >= 16384 AND refobjid NOT IN (TABLE members)
), collations AS (
    SELECT oid, format(' COLLATE %s', oid::regcollation) AS clause FROM pg_collation
)
