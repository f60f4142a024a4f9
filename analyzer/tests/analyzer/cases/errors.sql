-- Syntax that the server refuses.
SELECT 1 < 2 < 3
--> 42601 syntax at <
SELECT id FROM books JOIN authors
--> 42601 syntax at authors
UPDATE books SET id = 1 LIMIT 1
--> 42601 syntax at LIMIT
SELECT id, order FROM books
--> 42601 syntax at order
SELECT 1abc
--> 42601 syntax at 1abc
SELEC 1
--> 42601 syntax at SELEC
SELECT 1; SELECT 2
--> 42601 syntax at SELECT 2

-- Names. One run reports each fault, and none that only follows from another.
SELECT nmae, b.titel FROM authors, books b WHERE bron IS NULL ORDER BY 1
--> 42703 unknown-column at nmae; 42703 unknown-column at titel; 42703 unknown-column at bron
SELECT a.name, title, missing FROM autors a JOIN books ON author = a.id
--> 42P01 unknown-table at autors
SELECT x + 1 FROM (SELECT nmae AS x FROM authors) s
--> 42703 unknown-column at nmae
SELECT id FROM authors, books
--> 42702 ambiguous-column at id
SELECT authors.id FROM authors a
--> 42P01 unknown-table at authors
SELECT 1 FROM authors a, (SELECT a.id) s
--> 42P01 unknown-table at a
SELECT 1 FROM authors a RIGHT JOIN LATERAL (SELECT a.id) s ON true
--> 42P10 invalid-reference at a.id
SELECT 1 FROM books, books
--> 42712 duplicate-name at books
SELECT 1 FROM (SELECT 1) s (a, b)
--> 42P10 invalid-reference at b
SELECT nope.f()
--> 3F000 unknown-schema at nope
SELECT 1::itn
--> 42704 unknown-type at itn
SELECT sum(id) OVER w FROM books
--> 42704 unknown-object at w

-- Types.
SELECT lenght('a')
--> 42883 unknown-function at lenght
SELECT id FROM books WHERE title = 1
--> 42883 unknown-operator at =
SELECT '1' + '2'
--> 42725 ambiguous-call at +
SELECT id FROM books WHERE id
--> 42804 type-mismatch at id
SELECT 1 UNION SELECT now()
--> 42804 type-mismatch at now()
SELECT to_json($1)
--> 42804 type-mismatch at to_json
SELECT now()::int
--> 42846 invalid-cast at now()
SELECT id FROM loans WHERE state = 'opne'
--> 22P02 invalid-literal at 'opne'
SELECT id FROM books ORDER BY meta::json
--> 42883 unknown-operator at meta::json
SELECT 1 = ANY (2)
--> 42809 wrong-object-kind at 2
SELECT ARRAY[]
--> 42P18 untyped-parameter at ARRAY[]
SELECT $1 IS NULL
--> 42P18 untyped-parameter at $1
SELECT $2::int
--> 42P18 untyped-parameter at $2
SELECT 1 FROM books WHERE $1 IS NULL OR id = $1
--> 42P08 untyped-parameter at $1
INSERT INTO authors VALUES ($1, $1)
--> 42P08 untyped-parameter at $1
SELECT $0
--> 42P02 invalid-parameter at $0
SELECT nextval('tiket')
--> 42P01 unknown-table at 'tiket'
SELECT kept = '(hall,1)' FROM books
--> 0A000 not-allowed at '(hall,1)'
SELECT concat(VARIADIC 1)
--> 42804 type-mismatch at 1

-- Structure.
SELECT percentile_cont(price) WITHIN GROUP (ORDER BY id) FROM books
--> 42803 grouping at price
WITH RECURSIVE r (path) AS (SELECT title FROM books UNION SELECT path || '' FROM r) SELECT 1
--> 42804 type-mismatch at title
WITH RECURSIVE r (n) AS (SELECT 1 UNION (SELECT 2 EXCEPT TABLE r)) SELECT 1
--> 42P19 invalid-recursion at r
SELECT title, count(*) FROM books GROUP BY isbn
--> 42803 grouping at title
SELECT (SELECT b.title) FROM books b GROUP BY author
--> 42803 grouping at b.title
SELECT id FROM books WHERE max(id) > 1
--> 42803 grouping at max(id)
SELECT max(sum(id)) FROM books
--> 42803 grouping at sum(id)
SELECT id FROM books WHERE rank() OVER () = 1
--> 42P20 windowing at rank() OVER ()
SELECT rank() FROM books
--> 42809 wrong-object-kind at rank()
SELECT DISTINCT id FROM books ORDER BY title
--> 42P10 invalid-reference at title
SELECT id FROM books ORDER BY 2
--> 42P10 invalid-reference at 2
SELECT (SELECT 1, 2)
--> 42601 column-count at SELECT 1, 2
SELECT CASE WHEN rare THEN unnest(tags) END FROM books
--> 0A000 not-allowed at unnest(tags)
SELECT count(*) FROM books FOR UPDATE
--> 0A000 not-allowed at FOR UPDATE
SELECT 1 FROM authors a LEFT JOIN books b ON b.author = a.id FOR SHARE
--> 0A000 not-allowed at FOR SHARE
WITH RECURSIVE r AS (SELECT * FROM r) SELECT 1
--> 42P19 invalid-recursion at r
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 0.5 FROM r) SELECT 1
--> 42804 type-mismatch at 1

-- Writes.
INSERT INTO authors (id, name) VALUES (1)
--> 42601 column-count at name
INSERT INTO authors (id, id) VALUES (1, 2)
--> 42701 duplicate-name at id
UPDATE authors SET born = 1
--> 42804 type-mismatch at 1
INSERT INTO members (id, login) VALUES (1, 'a')
--> 428C9 generated-column at 1
INSERT INTO members (login) VALUES ('a') ON CONFLICT (card) DO NOTHING
--> 42P10 invalid-reference at ON CONFLICT (card)
DELETE FROM shelf
--> 55000 wrong-object-kind at shelf
SELECT (WITH gone AS (DELETE FROM notes RETURNING id) SELECT id FROM gone)
--> 0A000 not-allowed at gone
SELECT id FROM dated_authors TABLESAMPLE bernoulli (50)
--> 0A000 not-allowed at dated_authors
WITH some_books AS (SELECT id FROM books) SELECT id FROM some_books b TABLESAMPLE system (50)
--> 0A000 not-allowed at some_books
SELECT 1 UNION (SELECT id FROM books FOR UPDATE)
--> 0A000 not-allowed at FOR UPDATE
SELECT sum(author) FILTER (WHERE count(*) > 1) OVER () FROM books GROUP BY author
--> 42803 grouping at count(*)
DELETE FROM shelf_names
--> 55000 wrong-object-kind at shelf_names
UPDATE pen_names SET name = 'a', pen_name = 'b'
--> 42601 duplicate-name at 'b'
UPDATE pen_names SET name = 'a', pen_name = DEFAULT
--> 42601 duplicate-name at DEFAULT
UPDATE pen_names SET letters = 3
--> 0A000 not-allowed at 3
INSERT INTO initials DEFAULT VALUES
--> 55000 wrong-object-kind at initials
