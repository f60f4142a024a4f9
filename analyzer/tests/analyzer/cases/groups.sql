-- Without GROUP BY there is one row, perhaps of no input. With it, no group is empty.
SELECT count(*), sum(id), array_agg(id) FROM books
--> exactly_one count int8, sum int8?, array_agg int4[]?
SELECT sum(n) FROM generate_series(1, 2) n
--> exactly_one sum int8
SELECT sum(id), sum(editor) AS b, array_agg(editor), string_agg(title, isbn), stddev(id) FROM books GROUP BY author
--> zero_or_more sum int8, b int8?, array_agg int4[], string_agg text, stddev numeric?
SELECT sum(id) FILTER (WHERE rare) AS a, sum(id) FILTER (WHERE id IS NOT NULL) AS b FROM books GROUP BY author
--> zero_or_more a int8?, b int8
SELECT max(editor) FROM books GROUP BY editor HAVING editor > 0
--> zero_or_more max int4
SELECT max(id) FROM books HAVING count(*) > 0
--> at_most_one max int4
SELECT max(id) FROM books HAVING count(*) >= 0
--> exactly_one max int4?
SELECT max(editor), max(length) AS b, stddev(editor) FROM books GROUP BY author HAVING count(editor) > 1
--> zero_or_more max int4, b int4?, stddev numeric
SELECT max(b.title) FROM authors a LEFT JOIN books b ON b.author = a.id GROUP BY a.id HAVING count(b.id) <> 0
--> zero_or_more max text
SELECT CASE WHEN count(*) = 0 THEN 0 ELSE avg(id) END AS a, sum(id) / nullif(count(*), 0) AS b FROM books
--> exactly_one a numeric, b int8?
SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY id) AS a, percentile_cont(:at?) WITHIN GROUP (ORDER BY id) AS b, rank(2) WITHIN GROUP (ORDER BY editor) FROM books GROUP BY author
--> zero_or_more (float8?) a float8, b float8?, rank int8
SELECT 1 = ANY (array_agg(id)) AS a, 1 = ANY (array_agg(editor)) AS b FROM books GROUP BY author
--> zero_or_more a bool, b bool?

-- The keys of GROUP BY are a key of the result.
SELECT count(*) FROM books WHERE author = $1 GROUP BY author
--> at_most_one (int4) count int8
SELECT count(*) FROM books WHERE author = $1 GROUP BY author, rare
--> zero_or_more (int4) count int8
SELECT a.name, count(*) FROM authors a JOIN books b ON b.author = a.id WHERE a.id = 1 GROUP BY a.name
--> at_most_one name text, count int8
SELECT a.born, a.* FROM authors a GROUP BY a.id
--> zero_or_more born date?, id int4, name text, born date?, mentor int4?
SELECT (SELECT min(b.id)) FROM books b
--> exactly_one min int4?

-- Grouping sets.
SELECT author, sum(id) FROM books GROUP BY ROLLUP (author)
--> one_or_more author int4?, sum int8?
SELECT author, title, sum(id) FROM books GROUP BY author, CUBE (title)
--> zero_or_more author int4, title varchar?, sum int8
SELECT CASE grouping(author) WHEN 1 THEN 0 ELSE author END AS a, CASE grouping(title) WHEN 1 THEN 0 ELSE author END AS b FROM books GROUP BY CUBE (author, title)
--> one_or_more a int4, b int4?
SELECT sum(id) FROM books GROUP BY ROLLUP (author) HAVING author = 1
--> at_most_one sum int8
SELECT count(*) FROM books WHERE id = 1 GROUP BY GROUPING SETS ((id), (id))
--> zero_or_more count int8
SELECT count(*) FROM books GROUP BY GROUPING SETS ((), ())
--> one_or_more count int8
SELECT count(*) FROM books GROUP BY DISTINCT GROUPING SETS ((), ())
--> exactly_one count int8

-- A frame that holds the current row is not empty.
SELECT sum(id) OVER () AS a, sum(editor) OVER () AS b, count(editor) OVER () AS c FROM books
--> zero_or_more a int8, b int8?, c int8
SELECT sum(id) OVER (ORDER BY id ROWS 1 PRECEDING) AS a, sum(id) OVER (ORDER BY id ROWS BETWEEN 1 FOLLOWING AND 2 FOLLOWING) AS b FROM books
--> zero_or_more a int8, b int8?
SELECT sum(id) OVER (ROWS CURRENT ROW EXCLUDE TIES) AS a, sum(id) OVER (ROWS CURRENT ROW EXCLUDE GROUP) AS b FROM books
--> zero_or_more a int8, b int8?
SELECT sum(id) OVER (ORDER BY added RANGE '1 day' PRECEDING) AS a, sum(id) OVER (ORDER BY added RANGE '1 month -29 days' PRECEDING) AS b FROM books
--> zero_or_more a int8, b int8?
SELECT lag(id) OVER () AS a, lag(id, 1, 0) OVER () AS b, lag(editor, 1, 0) OVER () AS c, lag(id, editor, 0) OVER () AS d FROM books
--> zero_or_more a int4?, b int4, c int4?, d int4?
-- A filter above the window says nothing of the other rows of the frame.
SELECT total, first FROM (SELECT editor, sum(editor) OVER w AS total, first_value(editor) OVER w AS first FROM books WINDOW w AS (ORDER BY id DESC)) w WHERE editor = 2
--> zero_or_more total int8, first int4?
SELECT first_value(editor) OVER (), nth_value(id, 2) OVER (ORDER BY id) FROM books WHERE editor > 0
--> zero_or_more first_value int4, nth_value int4?
SELECT id FROM (SELECT id, author, row_number() OVER (PARTITION BY author) AS n FROM books) r WHERE n = 1 AND author = 1
--> at_most_one id int4
SELECT id FROM (SELECT id, author, rank() OVER (PARTITION BY author) AS n FROM books) r WHERE n = 1 AND author = 1
--> zero_or_more id int4
SELECT id FROM (SELECT id, row_number() OVER (PARTITION BY author) AS n FROM books) r WHERE n = 1
--> zero_or_more id int4
SELECT id FROM (SELECT id, row_number() OVER () AS n FROM books) r WHERE n < 2
--> at_most_one id int4
SELECT id FROM (SELECT id, row_number() OVER () AS n FROM books) r WHERE n <= 2
--> zero_or_more id int4
SELECT DISTINCT count(*) OVER () FROM books
--> at_most_one count int8
SELECT DISTINCT count(*) OVER (ORDER BY id) FROM books
--> zero_or_more count int8

-- A collected array has a first element.
SELECT (array_agg(id))[1] AS a, (array_agg(id))[2] AS b, (array_agg(editor))[1] AS c, (array_agg(ARRAY[id]))[1] AS d FROM books GROUP BY author
--> zero_or_more a int4, b int4?, c int4?, d int4?

-- A subquery is a key however many brackets it is in.
SELECT (SELECT a.born) FROM authors a GROUP BY GROUPING SETS (((SELECT a.born)), (a.name))
--> zero_or_more born date?

-- The server can fold a key to a constant, and then no condition sees the NULL of a set that leaves it out.
SELECT coalesce($1, id) AS k FROM authors GROUP BY ROLLUP (1) HAVING coalesce($1, id) IS NOT NULL
--> zero_or_more (int4?) k int4?
SELECT k FROM (SELECT CASE WHEN $1 THEN 0 ELSE id END AS k FROM authors GROUP BY ROLLUP (1) UNION ALL SELECT 1) s WHERE k >= 0
--> zero_or_more (bool) k int4?
SELECT coalesce($1, id) AS k FROM authors GROUP BY ROLLUP (1) HAVING GROUPING(coalesce($1, id)) = 0
--> zero_or_more (int4?) k int4
SELECT coalesce(mentor, 0) + 1 AS k FROM authors GROUP BY ROLLUP (1) HAVING coalesce(mentor, 0) + 1 IS NOT NULL
--> zero_or_more k int4
