SELECT id, team, active, role, skills, stars, fee, token, joined, profile FROM player
--> zero_or_more id bigint, team int unsigned, active tinyint, role enum, skills set, stars tinyint unsigned, fee decimal?, token binary?, joined timestamp, profile json
SELECT goals + 1 a, stars + 1 b, goals / 2 c, goals DIV 2 d, goals * 1.5 e, goals * 1e0 f, email + 1 g, -stars h FROM player
--> zero_or_more a bigint, b bigint unsigned, c decimal, d bigint, e decimal, f double, g double, h bigint
SELECT sum(goals) a, avg(stars) b, sum(height) c, max(stars) d, count(*) e, bit_or(goals) f, group_concat(nick) g FROM player
--> exactly_one a decimal?, b decimal?, c double?, d tinyint unsigned?, e bigint, f bigint unsigned, g text?

-- Signed and unsigned meet in a decimal.
SELECT coalesce(goals, 0) a, coalesce(stars, 0) b, coalesce(stars, team) c, CASE WHEN active THEN team ELSE NULL END d, coalesce(fee, height) e, if(active, team, NULL) f FROM player
--> zero_or_more a bigint, b decimal, c int unsigned, d decimal?, e double?, f int unsigned?
SELECT id FROM team UNION ALL SELECT NULL
--> one_or_more id decimal?
SELECT role + 0 a, 0x10 + 1 b, @@version c FROM player
--> zero_or_more a bigint, b bigint unsigned, c varchar?
SELECT coalesce(left_on, born) a, coalesce(seen, born) b, coalesce(left_on, 'never') c, coalesce(token, nick) d FROM player
--> zero_or_more a date, b datetime, c varchar, d varbinary?

-- FLOOR gives an integer only if one can hold it.
SELECT floor(fee) a, ceil(goals / 2) b, floor(id / 2) c, floor(height) d, round(fee) e FROM player
--> zero_or_more a bigint?, b bigint, c decimal, d double?, e decimal?
SELECT born + INTERVAL 1 DAY a, born + INTERVAL 1 HOUR b, nick + INTERVAL 1 DAY c, unix_timestamp(joined) d, unix_timestamp(seen) e FROM player
--> zero_or_more a date?, b datetime?, c varchar?, d bigint, e decimal?
SELECT str_to_date(nick, '%Y') a, str_to_date(nick, '%H') b, str_to_date(nick, '%Y %H') c FROM player
--> zero_or_more a date?, b time?, c datetime?
SELECT twice(goals) a, twice(?) b FROM player
--> zero_or_more (int) a bigint?, b bigint?

-- Parameters
SELECT id FROM player WHERE team = ? AND role = ? AND born < ? AND nick LIKE ? AND fee > ? * 2 LIMIT ?
--> zero_or_more (int unsigned, enum, date, varchar, bigint, bigint) id bigint
SELECT id FROM player WHERE ? IS NULL OR team = ?
--> zero_or_more (any?, int unsigned) id bigint
SELECT id FROM player WHERE :team IS NULL OR team = :team
--> zero_or_more (int unsigned?) id bigint
SELECT id FROM player WHERE joined > now() - INTERVAL ? DAY AND token = unhex(?)
--> at_most_one (bigint, varchar) id bigint
UPDATE player SET stars = coalesce(?, stars), goals = goals + ?, nick = ? WHERE id = ?
--> exactly_zero (tinyint unsigned?, int, varchar?, bigint)

-- Names
SELECT ID, (p.Nick), 'it', 1.50, NULL, goals+ 1, COUNT( * ) FROM player p GROUP BY id
--> zero_or_more ID bigint, Nick varchar?, it varchar, 1.50 decimal, NULL null?, goals+ 1 bigint, COUNT( * ) bigint
SELECT * FROM setting a JOIN setting b USING (hint, Name)
--> zero_or_more name varchar, hint varchar, value varchar?, value varchar?
SELECT * FROM visit v RIGHT JOIN message m USING (id)
--> zero_or_more id int, body varchar?, tag varchar?, player bigint?, note text?
SELECT * FROM visit NATURAL RIGHT JOIN setting
--> zero_or_more name varchar, value varchar?, hint varchar?, id int?, player bigint?, note text?
SELECT revision FROM player JOIN setting ON name = nick
--> zero_or_more revision int

-- The negation of a constant that is negative.
SELECT -(-(1 + 1)) AS a, -(60 * 60) AS b
--> exactly_one a decimal, b bigint
