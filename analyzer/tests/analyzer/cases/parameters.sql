-- The first use that implies a type decides it.
SELECT $2 AS b, $1 + 1.5 AS a FROM books WHERE title = $3 AND length = $4 AND id = ANY ($5) LIMIT $6
--> zero_or_more (numeric, text, text, int4, int4[], int8) b text, a numeric
SELECT 1 AS one FROM books WHERE title IN ($1, $2) AND added BETWEEN $3 AND now() + $4
--> zero_or_more (varchar, varchar, timestamptz, interval) one int4
SELECT $1 BETWEEN 1 AND 2.5 AS a
--> exactly_one (int4) a bool
SELECT id FROM books UNION SELECT $1
--> one_or_more (int4) id int4
INSERT INTO authors SELECT $1, $2, $3
--> exactly_zero (int4, text, date?)
SELECT * FROM by_author(most => $1, who => $2) b, first_of($3, 1.5) WHERE false
--> exactly_zero (int4, int4, numeric) id int4, author int4, editor int4, title varchar, isbn text, length int4, price numeric, tags text[], meta jsonb, kept place, added timestamptz, rare bool, doubled int4, first_of numeric
SELECT ROW($1, $2)::place AS a, ARRAY[$3, 1] AS b, (ARRAY[1])[$4] AS c
--> exactly_one (text, int4, int4, int4) a place, b int4[], c int4?

-- A parameter is optional where NULL has a meaning, and no column forbids it.
UPDATE authors SET born = $1, name = coalesce($2, name), mentor = $3::bigint WHERE id = $4
--> exactly_zero (date?, text?, int8?, int4)
UPDATE books SET isbn = $1::text, title = $1::text, editor = $2 + 0, rare = coalesce(rare, $3)
--> exactly_zero (text, int4, bool)
INSERT INTO copies VALUES (3, 1, $1)
--> exactly_zero (text)
SELECT id FROM books WHERE ($1::int IS NULL OR id = $1) AND isbn IS DISTINCT FROM $2
--> zero_or_more (int4?, text?) id int4

-- Named parameters, and sqlc's.
SELECT :b::int AS x, :A?::text AS y, :b AS z
--> exactly_one (int4, text?) x int4, y text?, z int4
SELECT id FROM books WHERE id=@id AND isbn = sqlc.narg(isbn) AND title <> sqlc.arg('title') AND editor = $1 LIMIT:n
--> at_most_one (int4, int4, text?, text, int8) id int4
SELECT sqlc.embed(a), ':no' AS "@no", @ -1 AS n FROM notes a -- :no
--> zero_or_more id int4, body text?, seen timestamptz?, @no text, n int4
SELECT tags[:at] AS a, tags[1:id] AS b, tags[: id] AS c, meta ? :key AS d FROM books
--> zero_or_more (int4, text) a text?, b text[], c text[], d bool
SELECT tags[:id] AS a FROM books WHERE id = $1
--> at_most_one (int4) a text[]

-- A window is read after every other clause.
SELECT rank() OVER (ORDER BY $1::int8) FROM authors WHERE id = $1
--> at_most_one (int4) rank int8
SELECT coalesce($1, row_number() OVER (PARTITION BY coalesce($1, id))) AS n FROM authors
--> zero_or_more (int8?) n int8
SELECT rank() OVER (ORDER BY $1::int8), rank() OVER w FROM authors WINDOW w AS (ORDER BY $1::int2)
--> zero_or_more (int2) rank int8, rank int8
SELECT DISTINCT rank() OVER (ORDER BY max(id + $1)) FROM authors GROUP BY born ORDER BY rank() OVER (ORDER BY max(id + $1))
--> zero_or_more (int4) rank int8

-- A call that reads no column shares its type with the other such items of an IN list.
SELECT 1 IN ($1, count(*)) AS a, 1 IN ($2, sum(id)) AS b, 1 IN ($3, rank() OVER (ORDER BY max(id))) AS c FROM authors GROUP BY name
--> zero_or_more (int8, int4, int8) a bool, b bool, c bool

-- BETWEEN is two comparisons, one after the other.
SELECT id FROM authors WHERE id BETWEEN $1 AND $1::int8 + 10
--> zero_or_more (int4) id int4
