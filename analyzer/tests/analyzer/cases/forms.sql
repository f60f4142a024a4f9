-- Precedence and lexical forms.
SELECT -2 ^ 2 AS a, NOT 1 = 2 IS NULL AS b, 'a' || 1 + 2 AS c, true = 'a' || 'c' ~ 'b' AS d, 1 ISNULL, ~ 1 + 1 AS e, 2*-1 AS f
--> exactly_one a float8, b bool, c text, d bool, ?column? bool, e int4, f int4
SELECT -2147483648 AS a, 2147483648 AS b, 0x1F AS c, 1_0.5e1 AS d, x'1F' AS e, E'\x41\'' AS f, U&'\0041' AS U&"\0042", $q$'$q$ AS g /* a /* b */ */
--> exactly_one a int4, b int8, c int4, d numeric, e bit, f text, B text, g text
SELECT 1 OPERATOR(pg_catalog.+) 1 name, 2 "Order", 3 AS select, double precision '1', interval '1' day, timestamp(0) with time zone '2024-01-01', char 'ab', N'a'
--> exactly_one name int4, Order int4, select int4, float8 float8, interval interval, timestamptz timestamptz, bpchar bpchar, bpchar bpchar
SELECT 1::float(24), 1::dec(3, 1), 'a'::national character varying(3), '{1}'::int ARRAY, 'a'::"char", CAST(1 AS bit)
--> exactly_one float4 float4, numeric numeric, varchar varchar, int4 int4[], char char, bit bit
((SELECT 1 AS n) UNION (SELECT (SELECT 2) + 1)) ORDER BY n USING > FETCH FIRST (1 + 1) ROWS ONLY
--> one_or_more n int4
TABLE vaults
--> zero_or_more id int4, name text
SELECT FROM books
--> exactly_zero

-- Calls that SQL spells with keywords.
SELECT substring('ab' FOR 1), substring('ab' SIMILAR 'a%' ESCAPE '#') AS b, overlay('a' PLACING 'b' FROM 1), trim(TRAILING FROM 'a'), position('a' IN 'b'), normalize('a', NFKC), 'a' IS NOT NFC NORMALIZED
--> exactly_one substring text, b text?, overlay text, rtrim text, position int4, normalize text, ?column? bool
SELECT now() AT LOCAL, (now(), now()) OVERLAPS (now(), interval '1 day'), 'a' NOT SIMILAR TO 'b', 'a' LIKE 'b' ESCAPE '#' AS c, 1 BETWEEN SYMMETRIC 2 AND 0 AS d, current_role, localtime(0)
--> exactly_one timezone timestamp, overlaps bool, ?column? bool, c bool, d bool, current_role name, localtime time
SELECT JSON_OBJECT('a': 1, 'b' VALUE meta), JSON_ARRAY(1 RETURNING text), json_object('{a,b}') AS old, JSON('1'), JSON_SCALAR(editor), JSON_SERIALIZE(meta), title IS JSON ARRAY FROM books
--> zero_or_more json_object jsonb, json_array text, old json, json json, json_scalar json?, json_serialize text, ?column? bool
SELECT JSON_EXISTS(meta, '$.a' PASSING 1 AS x), JSON_VALUE(meta, '$.a' RETURNING int DEFAULT 0 ON EMPTY), JSON_QUERY(meta, '$.a' WITH WRAPPER), JSON_ARRAY(SELECT id FROM notes) FROM books
--> zero_or_more json_exists bool, json_value int4?, json_query jsonb?, json_array json?
SELECT JSON_ARRAYAGG(editor ORDER BY id), JSON_OBJECTAGG(id: title RETURNING jsonb) FROM books GROUP BY author
--> zero_or_more json_arrayagg json, json_objectagg jsonb
SELECT j.* FROM JSON_TABLE('[{"b": []}]', '$[*]' COLUMNS (NESTED '$.b[*]' COLUMNS (m FOR ORDINALITY), n FOR ORDINALITY, a int PATH '$.a', e bool EXISTS PATH '$.a')) j
--> zero_or_more n int4, a int4?, e bool, m int4?

-- Overloads, polymorphism and conversions.
SELECT 1::int2 + 1::int8 AS a, 1::real * 2 AS b, length('a'::char(2)) AS c, array_append('{1}'::int[], 1.5) AS d, text(1) AS e, first_of(VARIADIC ARRAY['a']) AS f, int4range(1, 2) @> 1 AS g
--> exactly_one a int8, b float8, c int4, d numeric[], e text, f text?, g bool
SELECT coalesce(title, isbn) AS a, coalesce(isbn, title) AS b, CASE WHEN rare THEN length ELSE 1.5 END AS c, ARRAY[tags] AS d, length AS e FROM books WHERE false
--> exactly_zero a varchar, b text, c numeric, d text[], e int4
SELECT ('a=>1'::hstore)['a'], lower(login), login || 'a' AS c FROM members
--> zero_or_more hstore text?, lower text, c text

-- Rows and records.
SELECT (b.kept).*, (b).id, (ROW(1, 'a'::text)).f2, (span()).high, public.books.id AS qualified FROM books, books b
--> zero_or_more room text?, shelf int4?, id int4, f2 text, high int4?, qualified int4
SELECT a, a.shout, (s).one FROM authors a, (SELECT 1 AS one) s
--> zero_or_more a authors, shout text?, one int4
SELECT * FROM ROWS FROM (span(), jsonb_to_record('{}') AS (a int), upper('a')) WITH ORDINALITY
--> exactly_one low int4?, high int4?, a int4?, upper text, ordinality int8
SELECT e, value FROM jsonb_array_elements('[1]') e
--> zero_or_more e jsonb, value jsonb
SELECT u.*, u.id AS again FROM authors JOIN notes USING (id) AS u
--> zero_or_more id int4, again int4
WITH RECURSIVE later AS (SELECT * FROM r), r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 3) SEARCH DEPTH FIRST BY n SET ord CYCLE n SET looped USING path SELECT * FROM later, r
--> one_or_more n int4, n int4, ord record[], looped bool, path record[]
SELECT nullif(kept, kept) FROM books
--> zero_or_more nullif place?
SELECT relname, c.column_name FROM pg_class JOIN information_schema.columns c ON c.table_name = relname WHERE oid = 'notes'::regclass
--> zero_or_more relname name, column_name name?

-- Statements that are no queries.
SHOW time zone
--> exactly_one TimeZone text
EXPLAIN (ANALYZE false, FORMAT json) SELECT id FROM books
--> exactly_one QUERY PLAN json
CALL bump(1)
--> exactly_one n int4?
CALL measure(NULL, 'a')
--> exactly_one size int4?
CREATE TEMP TABLE scratch AS SELECT id FROM books WHERE id = $1
--> exactly_zero (int4)
SELECT id INTO TEMP scratch FROM books
--> exactly_zero
LOCK TABLE books IN SHARE MODE
--> exactly_zero
SET LOCAL statement_timeout = '1s';
--> exactly_zero
FETCH 1 FROM some_cursor
--> - unsupported at FETCH

-- Rare spellings.
SELECT 1 and, name(a), TREAT(id AS int), 'books_pkey'::regclass, 'int[]'::regtype, u FROM authors a, session_user u
--> zero_or_more and int4, name text, int4 int4, regclass regclass, regtype regtype, u name
SELECT JSON_ARRAYAGG(meta), JSON_ARRAY(SELECT meta FROM books), JSON_OBJECT('a': $1) FROM books
--> exactly_one (text) json_arrayagg jsonb?, json_array jsonb?, json_object json
WITH RECURSIVE r (path) AS (SELECT title::varchar FROM books UNION SELECT path || '' FROM r) SELECT * FROM r
--> zero_or_more path varchar
