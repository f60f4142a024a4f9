-- RETURNING sees what was stored, defaults included.
INSERT INTO members (login, email) VALUES ($1, 'x') RETURNING id, email, phone, nick
--> exactly_one (citext) id int8, email text, phone text?, nick text
INSERT INTO members (login, email, nick) VALUES ($1, 'x', $2) RETURNING nick
--> exactly_one (citext, text?) nick text?
INSERT INTO authors VALUES (7, 'a', now()), (8, 'b', DEFAULT) RETURNING id, born
--> one_or_more id int4, born date?
INSERT INTO authors SELECT id + 10, title FROM books RETURNING id
--> zero_or_more id int4
INSERT INTO authors SELECT max(id) + 1, $1 FROM authors RETURNING id
--> exactly_one (text) id int4
INSERT INTO imports VALUES (5, 1, 'x', (SELECT max(id) FROM notes)) RETURNING batch
--> exactly_one batch int4
UPDATE books SET editor = 1, isbn = nullif(isbn, '') WHERE isbn = $1 AND rare RETURNING editor, isbn, rare, old.isbn AS was, old.editor AS previous
--> at_most_one (text) editor int4, isbn text?, rare bool, was text, previous int4?
UPDATE books SET (editor, isbn) = (SELECT id, name FROM authors WHERE id = 9) RETURNING editor
--> zero_or_more editor int4?
UPDATE books SET tags[$1] = $2, kept.room = $3, meta['a'] = '1' WHERE id = 3 RETURNING kept
--> at_most_one (int4, text, text) kept place
DELETE FROM holds WHERE id = 1 RETURNING WITH (NEW AS after) id, after.id AS gone
--> at_most_one id int4, gone int4?

-- A target row is changed once, however many rows match it.
UPDATE authors a SET born = NULL FROM books b WHERE b.author = a.id AND a.id = 1 RETURNING b.title
--> at_most_one title varchar
DELETE FROM loans l USING books b WHERE l.book = b.id AND b.id = 1 RETURNING l.id
--> zero_or_more id int4
UPDATE loans SET fine = 1 WHERE id = (SELECT id FROM loans LIMIT 1 FOR UPDATE SKIP LOCKED) RETURNING id
--> at_most_one id int4
UPDATE loans SET fine = 1 WHERE id IN (SELECT id FROM loans LIMIT 1 FOR UPDATE SKIP LOCKED) RETURNING id
--> zero_or_more id int4

-- The new rows obey the keys, unless code that runs between them frees one.
INSERT INTO authors SELECT 7, title FROM books RETURNING id
--> at_most_one id int4
INSERT INTO labels SELECT n, 1, true FROM generate_series(7, 8) n RETURNING id
--> one_or_more id int4
INSERT INTO odds (day) VALUES ('infinity') RETURNING part
--> exactly_one part numeric?

-- ON CONFLICT.
INSERT INTO authors VALUES ($1, 'a') ON CONFLICT DO NOTHING RETURNING id
--> at_most_one (int4) id int4
INSERT INTO authors VALUES ($1, 'a', now(), 1) ON CONFLICT (id) DO UPDATE SET born = excluded.born RETURNING born, mentor, old.name
--> exactly_one (int4) born date, mentor int4?, name text?
INSERT INTO authors AS a VALUES ($1, 'a') ON CONFLICT (id) DO UPDATE SET name = 'b' WHERE a.born IS NULL RETURNING id
--> at_most_one (int4) id int4
INSERT INTO members (login, phone, card) VALUES ('zed', '1', 1) ON CONFLICT (card) WHERE gone IS NULL DO UPDATE SET nick = 'x' RETURNING card, xmax = 0 AS inserted
--> exactly_one card int4, inserted bool
INSERT INTO members (login, email) VALUES ('zed', 'ANN') ON CONFLICT (lower(email)) DO UPDATE SET nick = DEFAULT RETURNING email, nick
--> exactly_one email text, nick text

-- Triggers, rules and views.
INSERT INTO notes VALUES (5, 'a') RETURNING body, seen
--> exactly_one body text, seen timestamptz?
INSERT INTO visits VALUES ($1, '') RETURNING id, note
--> at_most_one (int4) id int4, note text?
INSERT INTO outbox VALUES (1) RETURNING id
--> zero_or_more id int4?
INSERT INTO dated_authors (id, name, born) VALUES (9, $1, $2) RETURNING name, born
--> exactly_one (text, date?) name text, born date?
UPDATE dated_authors SET name = 'x' WHERE id = 1 RETURNING born
--> at_most_one born date

-- The rest of a statement does not see what its WITH queries write.
WITH a AS (INSERT INTO authors VALUES (9, 'a') RETURNING id), b AS (INSERT INTO books (id, author, title) SELECT 9, id, '' FROM a RETURNING author) SELECT name FROM b LEFT JOIN authors ON id = author
--> exactly_one name text?

-- MERGE.
MERGE INTO authors a USING (SELECT $1::int AS id) s ON a.id = s.id WHEN MATCHED THEN UPDATE SET born = now() WHEN NOT MATCHED THEN INSERT VALUES (s.id, '', now()) RETURNING merge_action(), born, old.id
--> exactly_one (int4) merge_action text, born date, id int4?
MERGE INTO authors a USING (SELECT $1::int AS id) s ON a.id = s.id WHEN MATCHED THEN UPDATE SET born = now() RETURNING old.id
--> at_most_one (int4) id int4
MERGE INTO holds h USING notes n ON h.id = n.id WHEN MATCHED THEN UPDATE SET day = NULL WHEN NOT MATCHED BY SOURCE THEN DELETE RETURNING h.id, n.id AS note, new.id AS kept
--> zero_or_more id int4, note int4?, kept int4?
