INSERT INTO team (id, name) VALUES (NULL, ?) RETURNING id, name, parent
--> exactly_one (varchar) id int unsigned, name varchar, parent int unsigned?
INSERT INTO team (id, name) VALUES (0, 'new') RETURNING nullif(id, 0) a, nullif(id, 4) b
--> exactly_one a int unsigned?, b int unsigned?
INSERT IGNORE INTO team SET name = ? RETURNING id
--> at_most_one (varchar) id int unsigned
INSERT INTO setting SELECT 'z', nick, NULL FROM player WHERE id < 2 RETURNING name
--> at_most_one name varchar
REPLACE INTO setting SELECT 'z', nick, NULL FROM player RETURNING name
--> zero_or_more name varchar
INSERT INTO setting (name, value) VALUES ('y', concat(name, '!'))
--> exactly_zero
INSERT INTO setting VALUES ('y')
--> 42601 column-count at setting
INSERT INTO message (body, tag) VALUES ('', 'a') RETURNING body, tag
--> exactly_one body varchar?, tag varchar

-- The row in the way keeps what is not set, and a later value sees an earlier one.
INSERT INTO setting VALUES (?, ?, 'x') ON DUPLICATE KEY UPDATE value = VALUES(hint) RETURNING hint
--> exactly_one (varchar, varchar?) hint varchar?
INSERT INTO setting VALUES ('a', 'x', 'x') ON DUPLICATE KEY UPDATE value = VALUES(hint) RETURNING value
--> exactly_one value varchar
INSERT INTO setting VALUES ('a', 'x', 'x') ON DUPLICATE KEY UPDATE value = 'y', hint = if(value IS NULL, 'z', NULL) RETURNING hint
--> exactly_one hint varchar?
INSERT INTO setting (name) SELECT code FROM player p ON DUPLICATE KEY UPDATE value = p.nick
--> exactly_zero
INSERT INTO team (name) VALUES (?) ON DUPLICATE KEY UPDATE id = last_insert_id(id)
--> exactly_zero (varchar)
-- MySQL only
INSERT INTO setting (name, value) VALUES (?, ?) AS new ON DUPLICATE KEY UPDATE value = new.value
--> exactly_zero (varchar, varchar?)
-- MySQL only
INSERT INTO setting (name, value) VALUES (?, ?) AS new (n, v) ON DUPLICATE KEY UPDATE value = v
--> exactly_zero (varchar, varchar?)

UPDATE player p JOIN team t ON t.id = p.team SET nick = ?, t.name = ? WHERE p.id = ?
--> exactly_zero (varchar?, varchar, bigint)
UPDATE player p JOIN team t ON t.id = p.team SET id = 1
--> 42702 ambiguous-column at id
UPDATE player p JOIN (SELECT 1 n) q SET q.n = 2
--> 42809 wrong-object-kind at q
UPDATE roster SET nick = ? WHERE id = ?
--> exactly_zero (varchar?, bigint)
UPDATE player SET player.goals = 1, goals = 2 ORDER BY id LIMIT ?
--> exactly_zero (bigint)
DELETE v FROM visit v LEFT JOIN player p ON p.id = v.player WHERE p.id IS NULL
--> exactly_zero
DELETE x FROM visit v JOIN player p ON p.id = v.player
--> 42P01 unknown-table at x
DELETE FROM setting WHERE value IS NOT NULL ORDER BY name LIMIT 1 RETURNING value
--> at_most_one value varchar

-- Deleting one row can set another's column to NULL before its turn comes.
DELETE FROM team WHERE parent IS NOT NULL ORDER BY name RETURNING parent
--> zero_or_more parent int unsigned?
DELETE FROM team WHERE parent IS NOT NULL AND id = 3 RETURNING parent
--> at_most_one parent int unsigned
