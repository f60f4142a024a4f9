-- A column that is not grouped shows some row, if there is one.
SELECT email, count(*) n FROM player GROUP BY team
--> zero_or_more email varchar, n bigint
SELECT email, count(*) n FROM player WHERE goals > 5
--> exactly_one email varchar?, n bigint
SELECT email, count(*) n FROM player HAVING n > 0
--> at_most_one email varchar, n bigint
SELECT q.id FROM player p LEFT JOIN (SELECT id FROM team GROUP BY name > '') q ON q.id = p.team
--> zero_or_more id int unsigned?
SELECT q.name FROM player p LEFT JOIN (SELECT id, name FROM team GROUP BY id) q ON q.id = p.team
--> zero_or_more name varchar

-- Aliases
SELECT sum(fee) fee FROM player GROUP BY team HAVING fee > 0
--> zero_or_more fee decimal
SELECT fee AS goals FROM player GROUP BY team HAVING max(goals) > -5
--> zero_or_more goals decimal?
SELECT fee AS goals FROM player GROUP BY goals HAVING goals > -5
--> zero_or_more goals decimal?
SELECT fee AS goals FROM player HAVING goals > -5
--> zero_or_more goals decimal
SELECT p.id FROM player p JOIN team t ON t.id = p.team GROUP BY id HAVING id > 0 ORDER BY id + 1
--> zero_or_more id bigint
SELECT rank() OVER (ORDER BY f) r, fee f, (SELECT f) g FROM player
--> zero_or_more r bigint, f decimal?, g decimal?
SELECT a.value AS name FROM setting a JOIN setting b USING (name) WHERE a.value = 'a' GROUP BY name
--> at_most_one name varchar
SELECT fee f, f + 1 FROM player
--> 42703 unknown-column at f
SELECT id FROM player HAVING goals > 0
--> 42703 unknown-column at goals
SELECT fee f FROM player WHERE f > 0
--> 42703 unknown-column at f

-- ROLLUP has no total for no rows, and its groups are never empty.
SELECT team, sum(goals) n FROM player GROUP BY team WITH ROLLUP
--> zero_or_more team int unsigned?, n decimal
SELECT team FROM player GROUP BY team WITH ROLLUP HAVING team IS NOT NULL
--> zero_or_more team int unsigned
SELECT goals + 1 n FROM player GROUP BY goals + 1 WITH ROLLUP HAVING n * 2 > -5
--> zero_or_more n bigint?

SELECT coalesce(goals + 1, 0) a, concat(ifnull(nick, ''), '!') b FROM player GROUP BY goals + 1, ifnull(nick, '') WITH ROLLUP
--> zero_or_more a bigint, b varchar?
SELECT ifnull(goals, ?) n FROM player GROUP BY ifnull(goals, ?) WITH ROLLUP
--> zero_or_more (int, int) n int?
SELECT if(EXISTS (SELECT 1 FROM team t WHERE t.id = p.team), p.team, 'none') n FROM player p GROUP BY p.team WITH ROLLUP
--> zero_or_more n varchar?

SELECT if(team IS NULL, 'all', team) n FROM player GROUP BY team WITH ROLLUP
--> zero_or_more n varchar

-- MariaDB gets these wrong.
SELECT if(q.id IS NULL, 1, q.id) a, coalesce(q.id, 1) b, q.id FROM (SELECT id FROM player) q JOIN player p ON p.id = q.id GROUP BY q.id WITH ROLLUP
--> zero_or_more a bigint?, b bigint, id bigint?
SELECT a FROM (SELECT team a, team b FROM player GROUP BY team WITH ROLLUP) q WHERE b > 0
--> zero_or_more a int unsigned?
SELECT 1 IN (SELECT rank() OVER (ORDER BY id) FROM team) n
--> exactly_one n bigint?
SELECT row_number() OVER (ORDER BY u.id) DIV 4 n FROM team t LEFT JOIN team u ON u.id = t.id GROUP BY u.id WITH ROLLUP
--> zero_or_more n bigint?
SELECT DISTINCT t.id FROM team t, team u WHERE t.id = 1 LIMIT 5 OFFSET 1
--> at_most_one id int unsigned

SELECT DISTINCT team FROM player ORDER BY goals, NULL
--> zero_or_more team int unsigned
SELECT id FROM team UNION SELECT team FROM player ORDER BY id + 1 LIMIT 1
--> at_most_one id int unsigned
SELECT count(*) n FROM player FOR UPDATE
--> exactly_one n bigint
SELECT group_concat(DISTINCT email ORDER BY id) n FROM player GROUP BY team
--> zero_or_more n text
SELECT * FROM (SELECT p.id, t.id FROM player p, team t) q
--> 42712 duplicate-name at (SELECT p.id, t.id FROM player p, team t) q
SELECT id FROM team WHERE id IN (SELECT team FROM player LIMIT 1)
--> 0A000 not-allowed at 1
SELECT team FROM (SELECT 1 n) team
--> 42703 unknown-column at team

-- A recursive query has the types of its seed.
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 0.6 FROM r WHERE n < 3) SELECT n FROM r
--> one_or_more n bigint
WITH RECURSIVE r (a, b) AS (SELECT 1, 1 UNION ALL SELECT a + 1, b FROM r WHERE a < 3 UNION ALL SELECT a + 2, NULL FROM r WHERE a < 3) SELECT * FROM r
--> one_or_more a bigint, b bigint?
