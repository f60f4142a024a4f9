-- Each line is an expression, then ` -> `, then its value as text, or NULL, or `?` if we do not
-- know it. They run on `base` and the objects of `more` in expressions.rs.
NULL = 1 -> NULL
NULL IS NOT DISTINCT FROM NULL -> true
true OR (SELECT name FROM flag) = 'a' -> true
false AND random() > 2 -> false
true AND (SELECT count(*) FROM flag) = 0 -> ?
NULL AND true -> NULL
1 NOT IN (2, NULL) -> NULL
2 BETWEEN 1 AND 3 -> true
(1, 'a') IN ((2, 'a'), (1, 'a')) -> true
7 / 2 + 7 % 2 * -1 -> 2
greatest(1, 3) - least(1, 3) -> 2
coalesce(nullif('a', 'a'), 'b') -> b
CASE 2 WHEN 1 THEN 'a' WHEN 2 THEN 'b' END -> b
CASE WHEN random() < 2 THEN 'same' ELSE 'same' END -> same
'a' || NULL -> NULL
'a' || 1 || true -> a1true
concat('a', NULL, true, 2) -> at2
concat_ws(',', 'a', NULL, 'b') -> a,b
format('%I %I %I %I %I', 'a', 'A"b', 'user', 'int', 'name') -> a "A""b" "user" "int" name
format('%L %L %L %s%%', 'it''s', NULL, 'a\b', NULL) -> 'it''s' NULL E'a\\b' %
format('%2$s %s %1$-3s|%3s', 'a', 'b', 'c') -> b c a  |  b
format('%s%s', VARIADIC ARRAY['a', 'b']) -> ab
quote_nullable(NULL) || quote_literal(1) -> NULL'1'
upper(left('abc', -1)) || right('abc', -1) || substr('abc', 0, 2) || substring('abc' FROM 3) -> ABbcac
trim(BOTH 'x' FROM 'xax') || rtrim('b  ') || lpad('1', 3, '0') || rpad('abc', 2) || repeat('z', 2) -> ab001abzz
split_part('a.b', '.', 2) || position('b' IN 'ab') || length('é') || replace('aba', 'a', 'c') -> b21cbc
'abcd'::varchar(2) -> ab
regexp_replace('t_new_new', '_new$', '') || regexp_replace('a1b2', '\d', '', 'g') -> t_newab
regexp_replace('ab', 'a|ab', '') -> ?
'p_2024' ~ '^p_\d{4}$' AND 'P' ~* 'p' AND 'a' !~ 'b' -> true
'a_c' LIKE 'a\_%' AND 'ABC' ILIKE '_b%' AND 'abc' NOT LIKE '%b' -> true
'log_' || now() LIKE 'log%' -> true
'log_' || now() = 'users' -> false
'log_' || now() LIKE '%x' -> ?
'b' > 'B' -> ?
array_to_string(array_remove(ARRAY['a', 'b'] || 'c'::text || ARRAY['d'], 'b'), '-') -> a-c-d
string_to_array('a,b', ',') -> {a,b}
array_length('{}'::int[], 1) -> NULL
cardinality(ARRAY[[1, 2], [3, 4]]) + array_position(ARRAY[5, 6], 6) + (ARRAY[7])[1] -> 13
(ARRAY[7])[2] -> NULL
'b' = ANY ('{a,b}') AND 3 <> ALL (ARRAY[1, 2]) AND ARRAY[1, 2] @> ARRAY[2] AND NOT ARRAY[1] && ARRAY[2] -> true
(SELECT string_agg(n::text, ',' ORDER BY n DESC) FROM generate_series(1, 5, 2) n) -> 5,3,1
(SELECT count(*) FROM generate_series(2, 1)) -> 0
(SELECT string_agg(a || b, ',') FROM unnest(ARRAY['a', 'b'], ARRAY[1, 2]) AS u (a, b)) -> a1,b2
(SELECT max(n) FROM unnest(ARRAY['a', 'b']) WITH ORDINALITY AS u (name, n)) -> 2
(WITH v (n) AS (VALUES (2), (1), (2)) SELECT count(DISTINCT n) FILTER (WHERE n > 0) FROM v) -> 2
ARRAY(SELECT 2 UNION SELECT 1 UNION SELECT 2 EXCEPT SELECT 3 ORDER BY 1) -> {1,2}
ARRAY(VALUES (3), (1), (2) ORDER BY 1 LIMIT 1 OFFSET 1) -> {2}
(SELECT 1 WHERE false) -> NULL
EXISTS (SELECT FROM flag) -> ?
EXISTS (SELECT count(*) FROM flag) -> true
EXISTS (SELECT FROM pg_roles WHERE rolname = 'x') -> ?
EXISTS (SELECT FROM pg_class WHERE relname = 'users' AND reltuples > 0) -> ?
EXISTS (SELECT FROM pg_class WHERE relname = 'nowhere' AND reltuples > 0) -> false
EXISTS (SELECT FROM pg_tables t RIGHT JOIN flag ON false) -> ?
EXISTS (SELECT FROM pg_type WHERE typname = 'uuid') -> true
EXISTS (SELECT FROM pg_proc WHERE proname = 'gen_random_uuid') -> true
EXISTS (SELECT FROM pg_extension WHERE extname = 'citext') -> false
EXISTS (SELECT FROM information_schema.schemata WHERE schema_name = 'App') -> true
to_regclass('"App".log') || ' ' || to_regclass('public.USERS') || ' ' || 'posts_pkey'::regclass -> "App".log users posts_pkey
to_regclass('log') -> NULL
to_regtype('int8[]') || ' ' || 'mood'::regtype || ' ' || to_regnamespace('"App"') -> bigint[] mood "App"
to_regtype('nothing') IS NULL AND to_regprocedure('touch()') IS NOT NULL AND to_regprocedure('touch(int)') IS NULL AND to_regproc('touch') IS NOT NULL -> true
current_schemas(false) -> {public}
(SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = 'users'::regclass AND attname = 'bio') -> character varying(200)
(SELECT t.typname FROM pg_attribute a, pg_type t, pg_class c WHERE a.atttypid = t.oid AND a.attrelid = c.oid AND c.relname = 'posts' AND attnum = 2) -> int4
(SELECT string_agg(pg_get_constraintdef(oid), ', ' ORDER BY conname) FROM pg_constraint WHERE conrelid = 'users'::regclass) -> UNIQUE (email), NOT NULL email, NOT NULL id, PRIMARY KEY (id)
(SELECT pg_get_constraintdef(oid) LIKE '%REFERENCES users%' FROM pg_constraint WHERE conname = 'posts_author_fkey') -> true
(SELECT a.attname FROM pg_index i JOIN pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = i.indkey[0] WHERE i.indexrelid = 'users_email_key'::regclass) -> email
(SELECT attname FROM pg_constraint c CROSS JOIN LATERAL unnest(c.confkey) k (n) JOIN pg_attribute ON attrelid = confrelid AND attnum = k.n WHERE conname = 'posts_author_fkey') -> id
ARRAY(SELECT relname FROM pg_class c LEFT JOIN pg_index i ON i.indrelid = c.oid WHERE relkind = 'r' AND relnamespace = 'public'::regnamespace AND i.indrelid IS NULL ORDER BY 1) -> {flag}
ARRAY(SELECT table_name FROM information_schema.columns WHERE table_schema = 'public' GROUP BY 1 HAVING count(*) = 3 ORDER BY table_name DESC) -> {users,posts}
ARRAY(SELECT tablename FROM pg_tables t WHERE schemaname = 'public' AND NOT EXISTS (SELECT FROM pg_indexes WHERE tablename = t.tablename)) -> {flag}
(SELECT column_default IS NOT NULL FROM information_schema.columns WHERE table_name = 'log' AND column_name = 'at') -> true
(SELECT pg_table_is_visible('"App".log'::regclass)) -> false
(SELECT pg_get_constraintdef(oid) LIKE '%price%' AND pg_get_constraintdef(oid) NOT LIKE '%mood%' FROM pg_constraint WHERE conname = 'log_price_check') -> true
(SELECT pg_get_constraintdef(oid) LIKE '%::numeric%' FROM pg_constraint WHERE conname = 'log_price_check') -> ?
text('a') || name('b') -> ab
