-- An outer join pads with NULL, unless a filter drops the padded rows.
SELECT a.name, b.title FROM authors a LEFT JOIN books b ON b.author = a.id
--> zero_or_more name text, title varchar?
SELECT b.title FROM authors a LEFT JOIN books b ON b.author = a.id WHERE b.length > 1
--> zero_or_more title varchar
SELECT b.title FROM authors a LEFT JOIN books b ON b.author = a.id WHERE coalesce(b.length, 2) > 1
--> zero_or_more title varchar?
SELECT b.title, a.born FROM books b RIGHT JOIN authors a ON a.born = b.added::date
--> zero_or_more title varchar?, born date?
SELECT one, b FROM authors a LEFT JOIN (SELECT 1 AS one, id FROM books) b ON b.id = a.mentor
--> zero_or_more one int4?, b record?
SELECT id, a.id AS a FROM authors a FULL JOIN notes USING (id)
--> zero_or_more id int4, a int4?
SELECT editor FROM books FULL JOIN (SELECT id AS editor FROM authors) a USING (editor)
--> zero_or_more editor int4?
SELECT j FROM notes LEFT JOIN (authors JOIN books USING (id)) j ON false
--> zero_or_more j record?

-- A foreign key promises a match.
SELECT a.name FROM books b LEFT JOIN authors a ON a.id = b.author
--> zero_or_more name text
SELECT a.name FROM books b LEFT JOIN authors a ON a.id = b.editor
--> zero_or_more name text?
SELECT a.name FROM books b LEFT JOIN authors a ON a.id = b.editor WHERE b.editor > 0
--> zero_or_more name text
SELECT a.name FROM books b LEFT JOIN authors a ON a.id = b.author AND a.born IS NOT NULL
--> zero_or_more name text?
SELECT a.name FROM books b LEFT JOIN dated_authors a ON a.id = b.author
--> zero_or_more name text?
SELECT a.name FROM books b LEFT JOIN (SELECT * FROM authors LIMIT 1) a ON a.id = b.author
--> zero_or_more name text?
SELECT a.name FROM books b LEFT JOIN authors a TABLESAMPLE bernoulli (0) ON a.id = b.author
--> zero_or_more name text?
SELECT a.name FROM books b LEFT JOIN authors a ON nullif(a.id, 1) = b.author
--> zero_or_more name text?
SELECT a.name FROM books b LEFT JOIN authors a ON a.mentor = b.author
--> zero_or_more name text?
SELECT s.name FROM copies c LEFT JOIN shelf s ON s.id = c.book
--> zero_or_more name text
SELECT b.title FROM loans l LEFT JOIN books b ON b.id = l.book
--> zero_or_more title varchar
SELECT o.n FROM books b LEFT JOIN (SELECT author, count(*) AS n FROM books GROUP BY author) o USING (author)
--> zero_or_more n int8
SELECT o.n FROM books b LEFT JOIN (SELECT editor, count(*) AS n FROM books GROUP BY editor) o USING (editor)
--> zero_or_more n int8?
SELECT o.n FROM books b LEFT JOIN output o USING (author)
--> zero_or_more n int8?
SELECT h.number, c.book FROM holds h LEFT JOIN copies c USING (book, number) WHERE h.book = 1
--> zero_or_more number int2, book int4
SELECT a.name FROM notes n LEFT JOIN books b ON b.id = n.id + 7 LEFT JOIN authors a ON a.id = b.author
--> zero_or_more name text?
SELECT a.name, b.title FROM books b FULL JOIN authors a ON a.id = b.author
--> zero_or_more name text, title varchar?

-- Foreign keys that promise nothing.
SELECT a.name FROM imports i LEFT JOIN authors a ON a.id = i.author
--> zero_or_more name text?
SELECT m.login FROM holds h LEFT JOIN members m ON m.id = h.member
--> zero_or_more login citext?
SELECT v.name FROM deposits d LEFT JOIN vaults v ON v.id = d.vault
--> zero_or_more name text?
-- A trigger skips the cascaded delete, and so leaves the row without its parent.
SELECT n.id FROM labels l LEFT JOIN notes n ON n.id = l.note
--> zero_or_more id int4?
-- The rows were equal in the time zone of the session that wrote them.
SELECT d.at FROM odds o LEFT JOIN days d ON d.at = o.day
--> zero_or_more at timestamptz?
-- A locked row may be newer than the snapshot in which its parent is looked for.
SELECT a.name FROM books b LEFT JOIN authors a ON a.id = b.author FOR UPDATE OF b
--> zero_or_more name text?

-- Keys through joins.
SELECT a.name FROM books b JOIN authors a ON a.id = b.author WHERE b.id = 1
--> at_most_one name text
SELECT b.title FROM books b JOIN authors a ON a.id = b.author WHERE a.id = 1
--> zero_or_more title varchar
SELECT n.body FROM authors a LEFT JOIN notes n ON n.id = a.mentor WHERE a.id = 1
--> at_most_one body text?
SELECT a.name FROM authors a LEFT JOIN notes n ON n.id = a.id AND a.id = 1
--> zero_or_more name text
SELECT b.id FROM authors a, LATERAL (SELECT id FROM books WHERE author = a.id LIMIT 1) b WHERE a.id = 1
--> at_most_one id int4
SELECT DISTINCT b.id FROM authors a, LATERAL (SELECT id FROM books WHERE author = a.id LIMIT 1) b
--> zero_or_more id int4
SELECT DISTINCT c.n FROM authors a, LATERAL (SELECT count(*) FILTER (WHERE author = a.id) AS n FROM books WHERE id = 1 GROUP BY id) c
--> zero_or_more n int8
SELECT c.n, a.name FROM (SELECT count(*) AS n FROM books) c LEFT JOIN authors a ON a.id = c.n
--> exactly_one n int8, name text?
SELECT c.n FROM (SELECT count(*) AS n FROM books) c JOIN authors a ON a.id = c.n
--> at_most_one n int8
SELECT a.name FROM authors a FULL JOIN notes n USING (id) WHERE id = $1
--> at_most_one (int4) name text?
SELECT a.name FROM authors a FULL JOIN notes n ON n.id = a.id AND n.body > '' WHERE coalesce(a.id, n.id) = $1
--> zero_or_more (int4) name text?

-- Subqueries.
SELECT (SELECT a.n FROM (SELECT max(b.id) AS n) a FULL JOIN (SELECT max(b.id) AS n) c USING (n) LIMIT 1) FROM books b
--> exactly_one n int4?
SELECT (SELECT name FROM authors WHERE id = b.author) AS a, (SELECT name FROM authors WHERE id = b.editor) AS e FROM books b
--> zero_or_more a text, e text?
SELECT (SELECT count(*) FROM loans) AS a, (SELECT count(*) FROM loans GROUP BY book LIMIT 1) AS b, (SELECT max(id) FROM loans) AS c
--> exactly_one a int8, b int8?, c int4?
SELECT (SELECT max(id) FROM books WHERE author = b.author) AS a, (SELECT max(id) FROM books WHERE author = b.id) AS b FROM books b
--> zero_or_more a int4, b int4?
SELECT DISTINCT (SELECT count(*) FILTER (WHERE author = a.id) FROM books) AS n FROM authors a
--> zero_or_more n int8
SELECT editor FROM books b WHERE EXISTS (SELECT FROM authors WHERE id = b.editor)
--> zero_or_more editor int4
SELECT editor FROM books b WHERE EXISTS (SELECT count(*) FROM authors WHERE id = b.editor)
--> zero_or_more editor int4?
SELECT editor FROM books WHERE editor NOT IN (SELECT id FROM notes WHERE id > 5)
--> zero_or_more editor int4?
SELECT id IN (SELECT author FROM books) AS a, id IN (SELECT editor FROM books) AS b, id > ALL (SELECT editor FROM books) AS c FROM authors
--> zero_or_more a bool, b bool?, c bool?
SELECT name FROM authors WHERE id IN (SELECT author FROM books WHERE id = $1)
--> at_most_one (int4) name text
SELECT name FROM authors a WHERE id IN (SELECT author FROM books WHERE author = a.id LIMIT 1)
--> zero_or_more name text
WITH one AS (SELECT author FROM books LIMIT 1) SELECT name FROM authors a WHERE EXISTS (SELECT FROM one WHERE author = a.id)
--> at_most_one name text
-- The server may run this subquery again for each row, and it then picks other rows.
SELECT name FROM authors WHERE id IN (SELECT author FROM books ORDER BY random() LIMIT 1)
--> zero_or_more name text
WITH one AS (SELECT author FROM books ORDER BY random() LIMIT 1) SELECT name FROM authors JOIN one ON author = id
--> at_most_one name text
SELECT unnest(ARRAY(SELECT id FROM books)) AS a FROM notes
--> zero_or_more a int4
SELECT unnest(ARRAY(SELECT editor FROM books)) AS a FROM notes
--> zero_or_more a int4?
SELECT (SELECT max(id) FROM books) AS a, (SELECT max(id) FROM loans) AS b, (SELECT max(id) FROM books WHERE id > 9) AS c FROM books
--> zero_or_more a int4, b int4?, c int4?
SELECT (SELECT max(id) FROM notes) AS a FROM authors LEFT JOIN notes ON false
--> zero_or_more a int4?
