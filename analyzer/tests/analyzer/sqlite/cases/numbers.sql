-- A division by zero gives NULL.
SELECT crew / berths AS a, berths / crew AS b, crew % berths AS c, berths % crew AS d FROM boat
--> zero_or_more a integer, b integer?, c integer, d integer?
SELECT crew / 2 AS a, crew / 2.0 AS b, crew / 0 AS c, crew / -1 AS d, crew / 0.0 AS e FROM boat
--> zero_or_more a integer, b real, c integer?, d integer, e real?
SELECT berths / crew AS a FROM boat WHERE crew <> 0
--> zero_or_more a integer
SELECT berths / crew AS a FROM boat WHERE crew
--> zero_or_more a integer
SELECT berths / crew AS a FROM boat WHERE crew >= 0
--> zero_or_more a integer?
SELECT berths / crew AS a FROM boat WHERE crew > 0.5
--> zero_or_more a integer
SELECT berths / crew AS a FROM boat WHERE crew IN (1, 2)
--> zero_or_more a integer
SELECT berths / ? AS a FROM boat
--> zero_or_more (integer) a integer?
SELECT CASE WHEN crew = 0 THEN 0 ELSE berths / crew END AS a, iif(crew > 0, berths / crew, 0) AS b FROM boat
--> zero_or_more a integer, b integer
SELECT berths / nullif(crew, 0) AS a, berths / coalesce(nullif(crew, 0), 1) AS b FROM boat
--> zero_or_more a integer?, b integer
SELECT berths / max(crew, 1) AS a, berths / min(crew, 1) AS b, berths / (abs(crew) + 1) AS c, berths / (crew + 1) AS d FROM boat
--> zero_or_more a integer, b integer?, c integer, d integer?
SELECT crew / (length(name) + 1) AS a, crew / length(name) AS b, crew / (berths * 1.0) AS c, crew / CAST(berths AS REAL) AS d FROM boat
--> zero_or_more a integer, b integer?, c real, d real
SELECT 1 / draft AS a, 1 % draft AS b, 1 / CAST(draft AS INTEGER) AS c, 1 / round(draft) AS d FROM boat
--> zero_or_more a real, b real?, c integer?, d real?
SELECT 1 / name AS a FROM boat WHERE name <> '' AND name > 0
--> zero_or_more a numeric?
SELECT sum(crew) / count(*) AS a, sum(crew) / sum(berths) AS b, 1 / sum(crew) AS c, 100.0 * count(sold) / count(*) AS d, 1 / count(sold) AS e FROM boat GROUP BY owner
--> zero_or_more a integer, b integer, c integer?, d real, e integer?
SELECT 1 / count(*) AS a FROM boat
--> exactly_one a integer?
SELECT 1 / count(*) AS a FROM boat HAVING count(*) > 0
--> at_most_one a integer
SELECT 1.0 / count(*) OVER () AS a, 1.0 / rank() OVER (ORDER BY id) AS b, 1.0 / sum(berths) OVER () AS c FROM boat
--> zero_or_more a real, b real, c real
SELECT 1 / sum(draft) OVER (ROWS 1 PRECEDING) AS a FROM boat
--> zero_or_more a real?
-- A real can be infinite, and what would be NaN is NULL.
SELECT length + 1 AS a, length - length AS b, length * 2 AS c, length * crew AS d, length * berths AS e, length / 2 AS f FROM boat
--> zero_or_more a real, b real?, c real, d real?, e real, f real
SELECT draft - draft AS a, draft * crew AS b, length / draft AS c, crew * 0.5 + berths * 1.5 AS d FROM boat
--> zero_or_more a real, b real, c real, d real
SELECT length / length AS a FROM boat WHERE length > 0
--> zero_or_more a real?
SELECT sum(length) AS a, avg(length) AS b, total(length) AS c, max(length) AS d FROM boat GROUP BY owner
--> zero_or_more a real?, b real?, c real?, d real
SELECT sum(draft) AS a, avg(crew) AS b, total(crew) AS c, avg(crew) - avg(berths) AS d FROM boat GROUP BY owner
--> zero_or_more a real, b real, c real, d real
SELECT sum(length) OVER () AS a, sum(draft) OVER () AS b FROM boat
--> zero_or_more a real?, b real
SELECT julianday('now') - julianday('2024-01-01') AS a, 9e999 - 9e999 AS b
--> exactly_one a real, b real?
-- The class of a result.
SELECT crew + 1 AS a, crew + 1.0 AS b, fee + 1 AS c, fee * 1.5 AS d, name + 1 AS e, -crew AS f, crew & 1 AS g, draft % 2 AS h FROM boat
--> zero_or_more a integer, b real, c numeric?, d real?, e numeric, f integer, g integer, h real
SELECT sum(crew) AS a, sum(draft) AS b, sum(fee) AS c, sum(crew > 0) AS d, coalesce(sum(draft), 0) AS e, coalesce(sum(draft), 0.0) AS f FROM boat
--> exactly_one a integer?, b real?, c numeric?, d integer?, e numeric, f real
SELECT strftime('%s', 'now') - 60 AS a, '5' + 1 AS b, 0x10 AS c, 9223372036854775808 AS d, -9223372036854775808 AS e, 1e3 AS f
--> exactly_one a integer, b integer, c integer, d real, e integer, f real
SELECT CAST(name AS INT) AS a, CAST(name AS FLOAT) AS b, CAST(name AS DECIMAL(5, 2)) AS c, CAST(crew AS VARCHAR(3)) AS d, CAST(name AS BLOB) AS e, CAST(sold AS DATE) AS f FROM boat
--> zero_or_more a integer, b real, c numeric, d text, e blob, f numeric?
SELECT coalesce(sold, crew) AS a, iif(crew, 1, 0.5) AS b, CASE crew WHEN 1 THEN 'one' END AS c, NULL AS d, max(crew, draft) AS e FROM boat
--> zero_or_more a any, b numeric, c text?, d any?, e numeric
-- Any value is a condition, and a condition is a number.
SELECT sold FROM boat WHERE sold
--> zero_or_more sold text
SELECT id FROM sailor WHERE badge
--> zero_or_more id integer
SELECT fee FROM boat WHERE NOT fee
--> zero_or_more fee numeric
SELECT fee FROM boat WHERE fee IS NOT TRUE
--> zero_or_more fee numeric?
SELECT id FROM sailor WHERE paid AND paid = 0
--> exactly_zero id integer
SELECT id FROM boat WHERE crew AND crew <> TRUE
--> zero_or_more id integer
SELECT coalesce(card, cash) AS way FROM payment
--> zero_or_more way any
SELECT cash FROM payment WHERE card IS NULL
--> zero_or_more cash integer
SELECT spare FROM boat
--> zero_or_more spare integer
-- A constant shifts a bound.
SELECT 1 / (crew - 3) AS a, 1 / (2 - crew) AS b, 1 / (crew + 2) AS c, 1 / (crew + 1) AS d FROM boat WHERE crew BETWEEN -1 AND 2
--> zero_or_more a integer, b integer?, c integer, d integer?
