-- Numbers
SELECT 1 / goals a, 1 / (stars + 1) b, 1 / greatest(goals, 1) c, 1 % nullif(goals, 0) d, if(goals = 0, 0, 1 / goals) e FROM player
--> zero_or_more a decimal?, b decimal, c decimal, d bigint?, e decimal
SELECT 1 / fee a, 1 / height b, 1 / goals c FROM player WHERE fee > 0 AND height AND goals >= 0
--> zero_or_more a decimal, b double, c decimal?
SELECT sum(goals) / count(*) a, sum(goals) / count(fee) b FROM player GROUP BY team
--> zero_or_more a decimal, b decimal?
SELECT 1 / count(*) OVER () a, 1 / count(fee) OVER () b FROM player
--> zero_or_more a decimal, b decimal?
SELECT sqrt(stars) a, sqrt(goals) b, ln(stars) c, sqrt(abs(goals)) d FROM player
--> zero_or_more a double, b double?, c double?, d double

-- Strings
SELECT repeat('*', stars) a, repeat('*', goals) b, lpad(code, 5, '0') c, lpad(code, goals, '0') d, lpad(code, 5, email) e FROM player
--> zero_or_more a varchar, b varchar?, c varchar, d varchar?, e varchar?
SELECT concat(email, nick) a, concat_ws('-', nick, email) b, sha2(email, 256) c, sha2(email, goals) d, elt(goals, email) e FROM player
--> zero_or_more a varchar?, b varchar, c varchar, d varchar?, e varchar?
SELECT nick FROM player WHERE char_length(nick) > 0
--> zero_or_more nick varchar
SELECT nick FROM player WHERE concat_ws('-', nick, goals) <> ''
--> zero_or_more nick varchar?

-- A date can have a zero in it.
SELECT year(born) a, date(joined) b, date_format(born, '%Y-%m') c, date_format(born, '%W') d, dayofweek(born) e, datediff(now(), born) f FROM player
--> zero_or_more a int, b date, c varchar, d varchar?, e int?, f int?
SELECT now() - INTERVAL 7 DAY a, now() - INTERVAL ? DAY b, dayname(curdate()) c, datediff(now(), '2024-02-29') d, datediff(now(), '2023-02-29') e
--> exactly_one (bigint) a datetime, b datetime?, c varchar, d int, e int?
SELECT DATE '2024-01-31' a, cast('2024-01-32' AS DATE) b, cast(email AS DATE) c, cast(email AS SIGNED) d FROM player
--> zero_or_more a date, b date?, c date?, d bigint
SELECT id FROM player WHERE born IS NULL
--> zero_or_more id bigint
SELECT id FROM player WHERE NOT (born IS NOT NULL)
--> zero_or_more id bigint
SELECT id FROM player WHERE goals IS NULL
--> exactly_zero id bigint

-- JSON
SELECT json_length(profile) a, json_length(email) b, json_set(profile, '$.a', nick) c, json_set(profile, email, 1) d, json_extract(profile, '$.a') e FROM player
--> zero_or_more a int, b int?, c json, d json?, e json?
SELECT json_contains(profile, '{"a": 1}') a, json_contains(profile, '{a: 1}') b FROM player
--> zero_or_more a bigint, b bigint?
SELECT j.* FROM player, JSON_TABLE(profile, '$[*]' COLUMNS (n FOR ORDINALITY, v INT PATH '$')) j
--> zero_or_more n int, v int?

-- Constraints
SELECT height FROM player WHERE role = 'keeper'
--> zero_or_more height double
SELECT t.name FROM player p LEFT JOIN team t ON t.id = p.team
--> zero_or_more name varchar
SELECT p.email FROM visit v LEFT JOIN player p ON p.id = v.player
--> zero_or_more email varchar?
SELECT MATCH (note) AGAINST (?) a FROM visit
--> zero_or_more (varchar) a double

-- A volatile column can be computed again after it was tested.
SELECT n FROM (SELECT nullif(floor(rand() * 2), 0) n FROM player) q WHERE n IS NOT NULL
--> zero_or_more n double?

-- NULLIF computes a volatile argument twice, so it can give the value that it tests for.
SELECT id FROM player WHERE nullif(floor(rand() * 2), 0) = 0 OR id = 1
--> zero_or_more id bigint
