-- Code. It comes late, so that what needs a function brings it along, and no function brings a view early.
, routines AS (
    SELECT p.*, space, proname::text AS name, pg_get_function_identity_arguments(p.oid) AS signature
    FROM pg_proc p JOIN spaces s ON s.oid = pronamespace WHERE p.oid >= 16384 AND p.oid NOT IN (TABLE implied)
)
SELECT ARRAY[oid], 19, CASE WHEN prosqlbody IS NULL THEN 'routine' ELSE 'parsed routine' END,
    space, name, signature, rtrim(pg_get_functiondef(oid), E'\n')
FROM routines WHERE prokind <> 'a'
UNION ALL
SELECT ARRAY[oid], 19, 'routine', space, name, signature, format('CREATE AGGREGATE %I.%I(%s) (%s)',
    space, name, coalesce(nullif(pg_get_function_arguments(oid), ''), '*'), concat_ws(', ',
    'SFUNC = ' || aggtransfn, 'STYPE = ' || aggtranstype::regtype, 'INITCOND = ' || quote_literal(agginitval),
    'FINALFUNC = ' || nullif(aggfinalfn, 0)::regproc, CASE WHEN aggfinalextra THEN 'FINALFUNC_EXTRA' END,
    'COMBINEFUNC = ' || nullif(aggcombinefn, 0)::regproc, CASE aggkind WHEN 'h' THEN 'HYPOTHETICAL' END))
FROM routines JOIN pg_aggregate ON aggfnoid = oid
UNION ALL
SELECT ARRAY[o.oid], 19, 'operator', space, oprname, '', format('CREATE OPERATOR %I.%s (%s)', space, oprname, concat_ws(', ',
    'FUNCTION = ' || oprcode, 'LEFTARG = ' || nullif(oprleft, 0)::regtype, 'RIGHTARG = ' || oprright::regtype))
FROM pg_operator o JOIN spaces s ON s.oid = oprnamespace
WHERE o.oid >= 16384 AND o.oid NOT IN (TABLE implied) AND oprcode <> 0
UNION ALL
SELECT ARRAY[oid], 5, 'other', '', castsource::regtype::text, casttarget::regtype::text, concat(
    format('CREATE CAST (%s AS %s) ', castsource::regtype, casttarget::regtype),
    CASE castmethod WHEN 'f' THEN 'WITH FUNCTION ' || castfunc::regprocedure WHEN 'i' THEN 'WITH INOUT' ELSE 'WITHOUT FUNCTION' END,
    CASE castcontext WHEN 'i' THEN ' AS IMPLICIT' WHEN 'a' THEN ' AS ASSIGNMENT' END)
FROM pg_cast WHERE oid >= 16384 AND oid NOT IN (TABLE implied)
UNION ALL
SELECT ARRAY[oid], 26, 'event trigger', '', evtname, '', concat(
    format('CREATE EVENT TRIGGER %I ON %I', evtname, evtevent),
    ' WHEN TAG IN (' || (SELECT string_agg(quote_literal(tag), ', ') FROM unnest(evttags) tag) || ')',
    ' EXECUTE FUNCTION ', evtfoid::regprocedure,
    CASE evtenabled WHEN 'D' THEN format(E';\nALTER EVENT TRIGGER %I DISABLE', evtname) END)
FROM pg_event_trigger WHERE oid NOT IN (TABLE members)
