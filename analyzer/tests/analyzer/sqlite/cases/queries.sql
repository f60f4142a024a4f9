-- A column is named as it is declared, and anything else by its text.
SELECT ID, s.Email, [nick], (badge), id+1, count( * ), 'a', "no column", -id, badge COLLATE NOCASE FROM sailor s GROUP BY id
--> zero_or_more id integer, email text, nick text?, badge text, id+1 integer, count( * ) integer, 'a' text, "no column" text, -id integer, badge COLLATE NOCASE text
SELECT * FROM (SELECT id, ID, crew + 1 FROM boat)
--> zero_or_more id integer, ID:1 integer, crew + 1 integer
SELECT * FROM (VALUES (1, 'a'), (2, NULL))
--> one_or_more column1 integer, column2 text?
SELECT * FROM mooring JOIN (SELECT 1 AS number, 2 AS other) USING (number)
--> zero_or_more harbour text, number integer, boat integer?, other integer
-- A bare column shows a row of its group, and is NULL if there is none.
SELECT name, max(crew) AS most FROM boat
--> exactly_one name text?, most integer?
SELECT name, max(crew) AS most FROM boat GROUP BY owner
--> zero_or_more name text, most integer
SELECT name, max(fee) AS most FROM boat GROUP BY owner
--> zero_or_more name text, most numeric?
SELECT name, max(crew) FILTER (WHERE crew > 5) AS most FROM boat GROUP BY owner
--> zero_or_more name text, most integer?
SELECT name, count(*) AS n FROM boat HAVING count(*) > 0
--> at_most_one name text, n integer
SELECT name FROM boat WHERE id = ? GROUP BY owner
--> at_most_one (integer) name text
SELECT b.name, count(m.number) AS n FROM boat b LEFT JOIN mooring m ON m.boat = b.id WHERE b.id = ? GROUP BY b.id
--> at_most_one (integer) name text, n integer
-- Aliases reach every clause.
SELECT fee * 2 AS twice FROM boat WHERE twice > 1
--> zero_or_more twice numeric
SELECT owner AS o, sum(fee) AS total FROM boat GROUP BY o HAVING total > 1 ORDER BY -total
--> zero_or_more o integer, total numeric
SELECT fee AS crew FROM boat WHERE crew > 0
--> zero_or_more crew numeric?
-- Compound queries and recursion take the type that covers all their rows.
SELECT NULL AS a UNION SELECT NULL UNION ALL SELECT crew FROM boat
--> one_or_more a integer?
SELECT crew FROM boat UNION SELECT draft FROM boat ORDER BY crew
--> zero_or_more crew numeric
SELECT crew FROM boat UNION ALL SELECT name FROM boat
--> zero_or_more crew any
SELECT fee FROM boat INTERSECT SELECT crew FROM boat
--> zero_or_more fee numeric
WITH n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n LIMIT 5) SELECT i FROM n
--> one_or_more i integer
WITH RECURSIVE n (i) AS (SELECT 8 UNION ALL SELECT i / 2.0 FROM n WHERE i > 1) SELECT i FROM n
--> one_or_more i numeric
WITH RECURSIVE n (i, up) AS (SELECT 1, NULL UNION ALL SELECT i + 1, i FROM n WHERE i < 3) SELECT * FROM n
--> one_or_more i integer, up integer?
WITH RECURSIVE up AS (SELECT id, mentor FROM sailor WHERE id = ? UNION SELECT s.id, s.mentor FROM sailor s JOIN up ON up.mentor = s.id) SELECT * FROM up
--> zero_or_more (integer) id integer, mentor integer?
SELECT s.id, b.id FROM sailor s FULL JOIN boat b ON b.owner = s.id
--> zero_or_more id integer?, id integer?
SELECT id FROM sailor FULL JOIN boat USING (id)
--> zero_or_more id integer
-- IN, and rows.
SELECT fee FROM boat WHERE fee NOT IN ()
--> zero_or_more fee numeric?
SELECT fee FROM boat WHERE fee IN ()
--> exactly_zero fee numeric
SELECT fee FROM boat WHERE fee NOT IN (1, 2)
--> zero_or_more fee numeric
SELECT crew IN (1, fee) AS a, crew IN (1, 2) AS b, fee IN () AS c, crew IN (SELECT id FROM buoy) AS d FROM boat
--> zero_or_more a integer?, b integer, c integer, d integer?
SELECT fee FROM boat WHERE (crew, fee) IN (VALUES (1, 0), (2, 10))
--> zero_or_more fee numeric
SELECT fee FROM boat WHERE (crew, fee) IN ((1, 0), (2, 10))
--> zero_or_more fee numeric
SELECT fee FROM boat WHERE (crew, fee) > (?, ?)
--> zero_or_more (integer, numeric) fee numeric?
SELECT id FROM boat WHERE (SELECT 1, 2) = (id, berths)
--> at_most_one id integer
SELECT id FROM boat WHERE (id, fee) IS (SELECT 3, NULL)
--> at_most_one id integer
SELECT id FROM boat WHERE (id, crew) BETWEEN (1, 0) AND (2, 0)
--> zero_or_more id integer
SELECT fee FROM boat WHERE fee NOT NULL
--> zero_or_more fee numeric
SELECT fee FROM boat WHERE fee IS crew
--> zero_or_more fee numeric
-- Refusals.
SELECT nmae FROM boat
--> 42703 unknown-column at nmae
SELECT now()
--> 42883 unknown-function at now
SELECT substr(name) FROM boat
--> 42883 unknown-function at substr
SELECT coalesce(name) FROM boat
--> 42883 unknown-function at coalesce
SELECT group_concat(DISTINCT name, ',') FROM boat
--> 0A000 not-allowed at group_concat(DISTINCT name, ',')
SELECT name COLLATE nocas FROM boat ORDER BY 1
--> 42704 unknown-object at nocas
SELECT (id, crew) = 1 FROM boat
--> 42804 type-mismatch at (id, crew)
SELECT (id, crew) FROM boat
--> 42601 column-count at (id, crew)
SELECT id FROM boat WHERE id IN (SELECT id, crew FROM boat)
--> 42601 column-count at id IN (SELECT id, crew FROM boat)
SELECT id FROM boat WHERE count(*) > 1
--> 42803 grouping at count(*)
SELECT id FROM boat HAVING id > 1
--> 42803 grouping at id > 1
SELECT row_number() FROM boat
--> 42809 wrong-object-kind at row_number()
SELECT lower(name) OVER () FROM boat
--> 42809 wrong-object-kind at lower(name) OVER ()
SELECT count(DISTINCT name) OVER () FROM boat
--> 0A000 not-allowed at count(DISTINCT name) OVER ()
SELECT json_each('[]')
--> 0A000 not-allowed at json_each('[]')
SELECT * FROM lower('a')
--> 42809 wrong-object-kind at lower('a')
SELECT id FROM sailor, boat
--> 42702 ambiguous-column at id
SELECT id FROM boat UNION SELECT id, crew FROM boat
--> 42601 column-count at SELECT id, crew FROM boat
SELECT 1 AS one FROM boat HAVING count(*) > 1
--> 42803 grouping at count(*)
SELECT name FROM boat ORDER BY max(crew)
--> 42803 grouping at max(crew)
