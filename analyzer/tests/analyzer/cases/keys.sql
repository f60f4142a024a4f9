-- A key that is fixed to one value leaves at most one row.
SELECT name FROM authors WHERE id = $1 + 1
--> at_most_one (int4) name text
SELECT name FROM authors WHERE id = mentor
--> zero_or_more name text
SELECT name FROM authors WHERE id = nextval('ticket')
--> zero_or_more name text
SELECT name FROM authors WHERE id = (SELECT nextval('ticket'))
--> at_most_one name text
SELECT name FROM authors WHERE id IN ($1, $2)
--> zero_or_more (int4, int4) name text
SELECT name FROM authors WHERE NOT id <> $1
--> at_most_one (int4) name text
SELECT tag FROM copies WHERE (book, number) = ($1, 1)
--> at_most_one (int4) tag text?
SELECT number FROM copies WHERE book = $1
--> zero_or_more (int4) number int2
SELECT name FROM authors WHERE id BETWEEN $1 AND $1
--> at_most_one (int4) name text
SELECT name FROM authors WHERE id BETWEEN $1 AND $2
--> zero_or_more (int4, int4) name text

-- NULLs do not collide, unless the key says so.
SELECT id FROM books WHERE isbn = $1
--> at_most_one (text) id int4
SELECT id FROM books WHERE isbn IS NOT DISTINCT FROM $1
--> zero_or_more (text?) id int4
SELECT id FROM holds WHERE member = 1 AND day IS NOT DISTINCT FROM $1
--> at_most_one (date?) id int4

-- Through a conversion that keeps different values apart.
SELECT name FROM authors WHERE id::text = $1
--> at_most_one (text) name text
SELECT name FROM authors WHERE id - 1 = $1::numeric
--> at_most_one (numeric) name text
SELECT name FROM authors WHERE id / 2 = 1
--> zero_or_more name text
SELECT name FROM authors WHERE id::text::char(1) = $1
--> zero_or_more (bpchar) name text
SELECT part FROM odds WHERE amounts::whole[] = '{1}'
--> zero_or_more part numeric?
-- Two local times can be one instant.
SELECT id FROM members WHERE joined = $1
--> at_most_one (timestamp) id int8
SELECT id FROM members WHERE joined = $1::timestamptz
--> zero_or_more (timestamptz) id int8
-- Equal values need not be identical.
SELECT DISTINCT upper(name) FROM authors WHERE name = $1
--> at_most_one (text) upper text
SELECT DISTINCT fine::text FROM loans WHERE fine = $1
--> zero_or_more (numeric) fine text

-- Expression and partial indexes.
SELECT id FROM members WHERE lower(email) = $1
--> at_most_one (text) id int8
SELECT id FROM members WHERE email = $1
--> at_most_one (text) id int8
SELECT id FROM members WHERE upper(email) = $1
--> zero_or_more (text) id int8
SELECT id FROM members WHERE card = $1 AND gone IS NULL
--> at_most_one (int4) id int8
SELECT id FROM members WHERE card = $1
--> zero_or_more (int4) id int8
SELECT id FROM loans WHERE book = 1 AND number = 1 AND state = 'open'
--> at_most_one id int4
SELECT id FROM loans WHERE book = 1 AND number = 1 AND state <> 'open'
--> zero_or_more id int4

-- Keys that do not hold of every row that is read.
SELECT id FROM holds WHERE place = 1
--> zero_or_more id int4
SELECT name FROM items WHERE id = 1
--> zero_or_more name text
SELECT name FROM ONLY items WHERE id = 1
--> at_most_one name text
SELECT note FROM visits WHERE id = 1
--> at_most_one note text?

-- LIMIT.
SELECT id FROM books LIMIT 1 OFFSET $1
--> at_most_one (int8) id int4
SELECT id FROM books ORDER BY author FETCH FIRST ROW WITH TIES
--> zero_or_more id int4
SELECT id FROM books LIMIT least($1, 1)
--> zero_or_more (int4) id int4
SELECT id FROM books LIMIT 0
--> exactly_zero id int4
SELECT count(*) FROM books LIMIT 5
--> exactly_one count int8
SELECT count(*) FROM books LIMIT $1
--> at_most_one (int8) count int8
SELECT count(*) FROM books OFFSET 1
--> exactly_zero count int8
VALUES (1), (2) LIMIT 1
--> exactly_one column1 int4
VALUES (1), (2) LIMIT NULL
--> one_or_more column1 int4

-- DISTINCT, VALUES and set operations.
SELECT DISTINCT ON (author) id FROM books WHERE author = 1
--> at_most_one id int4
SELECT DISTINCT author, title FROM books WHERE author = 1
--> zero_or_more author int4, title varchar
SELECT word FROM (VALUES (1, 'a'), (2, NULL)) v (n, word) WHERE n = 1
--> at_most_one word text
SELECT word FROM (VALUES (1, 'a'), (1, NULL)) v (n, word) WHERE n = 1
--> one_or_more word text?
SELECT id FROM books WHERE id = $1 UNION SELECT id FROM authors WHERE id = $1
--> at_most_one (int4) id int4
SELECT id FROM books WHERE id = $1 UNION ALL SELECT id FROM authors WHERE id = $1
--> zero_or_more (int4) id int4
SELECT n FROM (SELECT 'b' AS kind, id, id AS n FROM books UNION ALL SELECT 'a', id, mentor FROM authors) u WHERE kind = 'b' AND id = 1
--> at_most_one n int4
SELECT editor FROM books INTERSECT ALL SELECT id FROM authors WHERE id = $1
--> at_most_one (int4) editor int4
SELECT editor FROM books EXCEPT SELECT id FROM authors WHERE id = $1
--> zero_or_more (int4) editor int4?
SELECT 1 AS n UNION SELECT id FROM books
--> one_or_more n int4

-- Views and WITH queries keep their facts, each use for itself.
SELECT * FROM dated_authors WHERE id = 1
--> at_most_one id int4, name text, born date
SELECT * FROM shelf WHERE id = 1
--> at_most_one id int4, name text, editor text?
SELECT * FROM output WHERE author = 1
--> at_most_one author int4, n int8, isbn text?
WITH w AS (SELECT * FROM authors) SELECT a.born, b.born AS other FROM w a, w b WHERE a.id = 1 AND a.born < now()
--> zero_or_more born date, other date?
WITH RECURSIVE up (id, mentor) AS (SELECT id, mentor FROM authors WHERE id = 3 UNION ALL SELECT a.id, a.mentor FROM authors a JOIN up ON a.id = up.mentor) SELECT * FROM up
--> zero_or_more id int4, mentor int4?
WITH RECURSIVE r (n, a, b) AS (SELECT 1, 1, 1 UNION ALL SELECT n + 1, b, NULL FROM r WHERE n < 4) SELECT * FROM r
--> one_or_more n int4, a int4?, b int4?

-- Functions that give rows.
SELECT n FROM generate_series(1, 3) n
--> one_or_more n int4
SELECT n FROM generate_series(1, $1) n
--> zero_or_more (int4) n int4
SELECT n FROM generate_series(1, 9) n WHERE n = $1
--> at_most_one (int4) n int4
SELECT n FROM unnest($1::int[]) n WHERE n = 1
--> zero_or_more (int4[]) n int4
SELECT n FROM unnest($1::int[]) WITH ORDINALITY u (n, at) WHERE at = 1
--> at_most_one (int4[]) n int4
SELECT unnest(ARRAY[1, 2]) AS a, generate_series(1, 3) AS b
--> one_or_more a int4?, b int4?
SELECT generate_series(1, id) AS n FROM books WHERE id = 2
--> zero_or_more n int4
SELECT id, title FROM by_author(1) WHERE id = 1
--> zero_or_more id int4, title varchar?
SELECT * FROM span()
--> exactly_one low int4?, high int4?
SELECT last_value FROM ticket
--> exactly_one last_value int8
SELECT * FROM unnest(ARRAY[1, 2], ARRAY[3, 4]) u (a, b)
--> one_or_more a int4, b int4
SELECT * FROM unnest(ARRAY[1, 2], ARRAY[3]) u (a, b)
--> one_or_more a int4?, b int4?
