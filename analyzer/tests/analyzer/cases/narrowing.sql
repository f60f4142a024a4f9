-- A filter passes only where it is true, so what it is strict in is set.
SELECT born, mentor FROM authors WHERE born + 1 > '2000-01-01'
--> zero_or_more born date, mentor int4?
SELECT isbn FROM books WHERE concat(isbn, '') = $1
--> zero_or_more (text) isbn text?
SELECT editor FROM books WHERE half(editor) > 0
--> zero_or_more editor int4
SELECT isbn FROM books WHERE meta - ARRAY[isbn, 'a'] = '{}'
--> zero_or_more isbn text?
SELECT isbn FROM books WHERE jsonb_delete(meta, isbn, 'a') = '{}'
--> zero_or_more isbn text?
SELECT editor, length FROM books WHERE editor = 1 AND length > 1 OR editor = 2
--> zero_or_more editor int4, length int4?
SELECT editor, length FROM books WHERE NOT (editor = 1 OR length > 1)
--> zero_or_more editor int4, length int4
SELECT editor, length FROM books WHERE NOT (editor = 1 AND length > 1)
--> zero_or_more editor int4?, length int4?
SELECT rare FROM books WHERE rare IS NOT UNKNOWN
--> zero_or_more rare bool
SELECT rare FROM books WHERE rare IS NOT FALSE
--> zero_or_more rare bool?
SELECT editor FROM books WHERE editor IS DISTINCT FROM NULL
--> zero_or_more editor int4
SELECT editor FROM books WHERE editor IS DISTINCT FROM 2
--> zero_or_more editor int4?
SELECT editor FROM books WHERE coalesce(editor, 0) > 1
--> zero_or_more editor int4
SELECT editor FROM books WHERE coalesce(editor, 2) > 1
--> zero_or_more editor int4?
SELECT editor FROM books WHERE editor NOT IN (1, 3)
--> zero_or_more editor int4
SELECT editor FROM books WHERE editor <> ALL ('{1}')
--> zero_or_more editor int4
SELECT editor FROM books WHERE editor <> ALL ($1)
--> zero_or_more (int4[]) editor int4?
SELECT editor, length FROM books WHERE (editor, length) < (5, 5)
--> zero_or_more editor int4, length int4?

-- For a row value, IS NULL and IS NOT NULL ask of every field.
SELECT kept, (kept).room FROM books WHERE kept IS NOT NULL
--> zero_or_more kept place, room text
SELECT kept, (kept).room FROM books WHERE NOT kept IS NULL
--> zero_or_more kept place, room text?
SELECT CASE WHEN kept IS NOT NULL THEN 1 WHEN kept IS NULL THEN 2 END AS n FROM books
--> zero_or_more n int4?

-- CASE narrows each branch by the tests before it, and needs no ELSE if they leave no gap.
SELECT CASE WHEN editor > 1 THEN editor ELSE 0 END AS a, CASE WHEN editor > 1 THEN 0 ELSE editor END AS b FROM books
--> zero_or_more a int4, b int4?
SELECT CASE WHEN id > 1 THEN 'a' WHEN id <= 1 THEN 'b' END AS a, CASE WHEN id > 2 THEN 'a' WHEN id < 2 THEN 'b' END AS b FROM books
--> zero_or_more a text, b text?
SELECT CASE WHEN id >= 2 THEN 1 WHEN id <= 1 THEN 2 END AS a, CASE WHEN price >= 2 THEN 1 WHEN price <= 1 THEN 2 END AS b FROM books
--> zero_or_more a int4, b int4?
SELECT CASE state WHEN 'open' THEN 1 WHEN 'returned' THEN 2 WHEN 'lost' THEN 3 END AS a, CASE state WHEN 'open' THEN 1 WHEN 'lost' THEN 3 END AS b FROM loans
--> zero_or_more a int4, b int4?
SELECT nullif(id, 0) AS a, nullif(author, 1) AS b FROM books WHERE id > 0
--> zero_or_more a int4, b int4?
SELECT greatest(editor, id) AS a, least(editor, length) AS b, coalesce(editor, id) AS c FROM books
--> zero_or_more a int4, b int4?, c int4

-- A valid CHECK is never false.
SELECT ended FROM loans WHERE state <> 'open'
--> zero_or_more ended date
SELECT ended FROM loans WHERE state = 'lost'
--> zero_or_more ended date
SELECT ended, fine FROM loans WHERE state <> 'lost'
--> zero_or_more ended date?, fine numeric?
SELECT coalesce(email, phone) AS a, coalesce(email, nick) AS b FROM members
--> zero_or_more a text, b text?
SELECT id FROM loans WHERE fine = 0
--> exactly_zero id int4
SELECT id FROM loans WHERE fine = 0.5
--> zero_or_more id int4
-- It was evaluated on another day.
SELECT id FROM loans WHERE ended > current_date + 36500
--> zero_or_more id int4
SELECT source, batch FROM imports
--> zero_or_more source text?, batch int4?
SELECT name FROM ONLY items WHERE id < 0
--> exactly_zero name text
SELECT name FROM items WHERE id < 0
--> zero_or_more name text

-- A generated column is as its expression is. A NOT NULL domain keeps no NULL out of a table.
SELECT doubled FROM books
--> zero_or_more doubled int4
SELECT tag FROM copies
--> zero_or_more tag text?

-- Contradictions.
SELECT id FROM books WHERE id = 1 AND id = 2
--> exactly_zero id int4
SELECT id FROM books WHERE id = 1 AND id = ' 1'
--> at_most_one id int4
SELECT id FROM books WHERE price = 1.0 AND price = 1.00
--> at_most_one id int4
SELECT id FROM books WHERE title = 'ann' AND title = 'ANN'
--> exactly_zero id int4
SELECT id FROM members WHERE login = 'ann' AND login = 'ANN'
--> at_most_one id int8
SELECT id FROM books WHERE title < isbn COLLATE "C" AND title > isbn COLLATE "pg_c_utf8"
--> zero_or_more id int4
SELECT id FROM books WHERE isbn = NULL
--> exactly_zero id int4
SELECT id FROM books WHERE random() < 0.5 AND random() >= 0.5
--> zero_or_more id int4

-- Only a function that is known to be total keeps NULL out.
SELECT upper(title) AS a, half(id) AS b, meta -> 'a' AS c, meta::int AS d, tags[1] AS e, tags[1:1] AS f FROM books WHERE id = 0
--> at_most_one a text, b int4?, c jsonb?, d int4?, e text?, f text[]
SELECT format('%s', isbn) AS a, format(isbn) AS b, concat(isbn) AS c, concat(VARIADIC nullif(tags, '{}')) AS d FROM books
--> zero_or_more a text, b text?, c text, d text?
SELECT extract(year FROM added) AS a, extract(month FROM added) AS b, extract(month FROM now() - interval '1 day') AS c FROM books
--> zero_or_more a numeric, b numeric?, c numeric
SELECT to_char(added, 'YYYY') AS a, to_char(added, '') AS b FROM books WHERE isfinite(added)
--> zero_or_more a text, b text?
SELECT array_length(tags, 1) AS a, array_length(tags, 2) AS b FROM books WHERE cardinality(tags) > 0
--> zero_or_more a int4, b int4?
SELECT array_length(tags, 1) AS a FROM books
--> zero_or_more a int4?
SELECT jsonb_path_exists(meta, '$.a') AS a, jsonb_path_exists(meta, 'strict $.a', silent => true) AS b FROM books
--> zero_or_more a bool, b bool?

-- Whether an array can hold NULL.
SELECT id = ANY ($1) AS a, id = ANY (ARRAY[1, editor]) AS b, title = ANY (tags) AS c, title = ANY (array_remove(tags, NULL)) AS d FROM books
--> zero_or_more (int4[]) a bool, b bool?, c bool?, d bool
SELECT 1 = ANY (:ids[?]) AS a
--> exactly_one (int4[]) a bool?
SELECT unnest(enum_range(NULL::loan_state)) AS state
--> zero_or_more state loan_state
WITH RECURSIVE r (a, b) AS (SELECT ARRAY[1], ARRAY[1] UNION ALL SELECT a || 2, b || NULL::int FROM r WHERE cardinality(a) < 3) SELECT 0 = ANY (a) AS a, 0 = ANY (b) AS b FROM r
--> one_or_more a bool, b bool?
SELECT unnest(ARRAY(SELECT list FROM odds)) AS list
--> zero_or_more list int4[]?

-- Values that are equal can still be told apart by their types, and a record by its fields.
SELECT CASE WHEN pg_column_size(1) = pg_column_size(1::int8) THEN 1 END AS n
--> exactly_one n int4?
SELECT CASE WHEN r IS NULL THEN 1 WHEN r IS NOT NULL THEN 2 END AS n FROM (SELECT ROW(1, NULL::int) AS r UNION ALL SELECT ROW(1, 2)) s
--> one_or_more n int4?
