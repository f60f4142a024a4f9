-- A parameter has the type of what it meets.
SELECT id FROM boat WHERE name = ? AND length > ? AND fee < ? AND photo = ? AND sold BETWEEN ? AND ? LIMIT ? OFFSET ?
--> zero_or_more (text, real, numeric, blob, text, text, integer, integer) id integer
SELECT id FROM boat WHERE name LIKE '%' || ? || '%' AND crew + ? > 1 AND draft * ? > 1 AND substr(name, ?) = ?
--> zero_or_more (text, integer, real, integer, text) id integer
SELECT CAST(? AS TEXT) AS a, ? AS b, ? + ? AS c, iif(?, 1, ?) AS d
--> exactly_one (text, any, numeric, numeric, integer, integer) a text, b any, c numeric?, d integer
SELECT max(?, crew) AS a, lag(name, ?, ?) OVER () AS b FROM boat
--> zero_or_more (integer, integer, text) a integer, b text
SELECT ? AS a UNION SELECT crew FROM boat
--> one_or_more (integer) a integer
SELECT id FROM boat WHERE ? IN (crew, berths)
--> zero_or_more (integer) id integer
-- It has the type of its first typed use, wherever that stands.
SELECT id FROM boat WHERE ?1 IS NULL OR name = ?1
--> zero_or_more (text?) id integer
SELECT :id AS asked, name FROM boat WHERE id = :id
--> at_most_one (integer) asked integer, name text
SELECT id FROM sailor WHERE id = $1 OR badge = $1
--> zero_or_more (integer) id integer
SELECT id FROM boat WHERE crew = ?2 AND name = ?1
--> zero_or_more (text, integer) id integer
SELECT id FROM boat WHERE name = coalesce(@name, name) AND fee IS @fee
--> zero_or_more (text?, numeric?) id integer
SELECT ? IS NULL AS absent
--> exactly_one (any?) absent integer
-- A list may be empty, and then NOT IN is true even of NULL.
SELECT fee FROM boat WHERE fee IN (:fees...)
--> zero_or_more (numeric[]) fee numeric
SELECT fee FROM boat WHERE fee NOT IN (:fees...)
--> zero_or_more (numeric[]) fee numeric?
SELECT id, name FROM boat WHERE id IN (?...) AND name NOT IN (sqlc.slice(names))
--> zero_or_more (integer[], text[]) id integer, name text
SELECT crew IN ($1...) AS a, fee IN (1) AS b, mooring.boat IN ($1...) AS c FROM boat, mooring
--> zero_or_more (integer[]) a integer, b integer?, c integer?
SELECT count(*) AS n FROM sailor WHERE email IN (:emails...)
--> exactly_one (text[]) n integer
SELECT id FROM sailor WHERE id IN (:ids...) AND id NOT IN (:ids...)
--> exactly_zero (integer[]) id integer
SELECT id FROM boat WHERE id IN (:ids...) AND crew = :ids
--> 42P02 invalid-parameter at :ids
SELECT id FROM boat WHERE (id, crew) IN (:pairs...)
--> 42P02 invalid-parameter at :pairs...
