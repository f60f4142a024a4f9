-- What hangs on a relation. For a view it is delayed until the views have been created.
SELECT ARRAY[indexrelid], 10 + delay, CASE WHEN indisvalid OR i.relkind = 'I' THEN 'index' ELSE 'invalid index' END,
    space, name, i.relname::text, pg_get_indexdef(indexrelid)
FROM relations r JOIN pg_index ON indrelid = r.oid JOIN pg_class i ON i.oid = indexrelid
WHERE NOT EXISTS (SELECT FROM pg_constraint WHERE conindid = indexrelid AND conrelid = r.oid AND contype IN ('p', 'u', 'x'))
UNION ALL
SELECT '{}', 11, 'other', space, name, '', format('ALTER INDEX %s ATTACH PARTITION %s', inhparent::regclass, inhrelid::regclass)
FROM relations r JOIN pg_index ON indrelid = r.oid JOIN pg_inherits ON inhrelid = indexrelid
UNION ALL
SELECT ARRAY[c.oid], 12, 'foreign key', space, name, conname,
    format('ALTER TABLE %s ADD CONSTRAINT %I %s', qualified, conname, pg_get_constraintdef(c.oid))
FROM relations r JOIN pg_constraint c ON conrelid = r.oid WHERE contype = 'f' AND conparentid = 0
UNION ALL
SELECT ARRAY[t.oid], 13 + delay, 'trigger', space, name, tgname, pg_get_triggerdef(t.oid)
FROM relations r JOIN pg_trigger t ON tgrelid = r.oid WHERE NOT tgisinternal AND tgparentid = 0
UNION ALL
-- The triggers of a foreign key have names that differ from one database to the next.
SELECT '{}', 14, 'other', space, name, '', format('ALTER TABLE ONLY %s DISABLE TRIGGER ALL, ENABLE TRIGGER USER', qualified)
FROM relations r WHERE EXISTS (
    SELECT FROM pg_trigger JOIN pg_constraint c ON c.oid = tgconstraint
    WHERE tgrelid = r.oid AND contype = 'f' AND tgenabled IN ('D', 'R'))
UNION ALL
SELECT '{}', 15, 'trigger', space, name, tgname, format('%sONLY %s %s TRIGGER %I', verb, qualified,
    CASE tgenabled WHEN 'D' THEN 'DISABLE' WHEN 'R' THEN 'ENABLE REPLICA' ELSE 'ENABLE ALWAYS' END, tgname)
FROM relations r JOIN pg_trigger ON tgrelid = r.oid WHERE tgenabled <> 'O' AND (NOT tgisinternal OR tgconstraint = 0)
UNION ALL
SELECT '{}', 16, 'other', space, name, '', format('ALTER TABLE %s %s', qualified, concat_ws(', ',
    CASE WHEN relrowsecurity THEN 'ENABLE ROW LEVEL SECURITY' END, CASE WHEN relforcerowsecurity THEN 'FORCE ROW LEVEL SECURITY' END))
FROM relations WHERE relrowsecurity OR relforcerowsecurity
UNION ALL
SELECT ARRAY[w.oid], 24, 'rule', space, name, rulename, rtrim(pg_get_ruledef(w.oid), ';')
    || CASE ev_enabled WHEN 'D' THEN format(E';\nALTER TABLE %s DISABLE RULE %I', qualified, rulename) ELSE '' END
FROM relations r JOIN pg_rewrite w ON ev_class = r.oid WHERE ev_type <> '1'
UNION ALL
SELECT ARRAY[p.oid], 25, 'other', space, name, polname, concat(
    format('CREATE POLICY %I ON %s', polname, qualified), CASE WHEN NOT polpermissive THEN ' AS RESTRICTIVE' END,
    ' FOR ' || CASE polcmd WHEN 'r' THEN 'SELECT' WHEN 'a' THEN 'INSERT' WHEN 'w' THEN 'UPDATE' WHEN 'd' THEN 'DELETE' END,
    ' TO ' || (SELECT string_agg(id::regrole::text, ', ') FROM unnest(polroles) id WHERE id <> 0),
    ' USING (' || pg_get_expr(polqual, r.oid) || ')', ' WITH CHECK (' || pg_get_expr(polwithcheck, r.oid) || ')')
FROM relations r JOIN pg_policy p ON polrelid = r.oid
