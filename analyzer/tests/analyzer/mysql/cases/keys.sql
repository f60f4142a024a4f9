-- A string that meets a number is read as one.
SELECT id FROM player WHERE code = '1'
--> at_most_one id bigint
SELECT id FROM player WHERE code = 1
--> zero_or_more id bigint
SELECT id FROM player WHERE id = '1'
--> at_most_one id bigint
SELECT id FROM player WHERE id = 1e0
--> zero_or_more id bigint
SELECT id FROM team WHERE id = 1e0
--> at_most_one id int unsigned
SELECT t.id FROM setting s JOIN team t ON t.id = s.value WHERE s.name = ?
--> at_most_one (varchar) id int unsigned
SELECT s.name FROM team t JOIN setting s ON s.name = t.id WHERE t.id = ?
--> zero_or_more (int unsigned) name varchar

-- Two spellings can be one string.
SELECT id FROM player WHERE email = 'a' AND email = 'A'
--> at_most_one id bigint
SELECT 'a' n INTERSECT SELECT 'A'
--> at_most_one n varchar
SELECT id FROM player WHERE email = lower(?)
--> at_most_one (varchar) id bigint
SELECT id FROM player WHERE email = BINARY ?
--> at_most_one (any) id bigint
SELECT id FROM player WHERE BINARY email = 'a'
--> at_most_one id bigint
SELECT id FROM player WHERE email = ? COLLATE utf8mb4_bin
--> at_most_one (varchar) id bigint
SELECT id FROM player WHERE code = 'a' COLLATE utf8mb4_unicode_ci
--> zero_or_more id bigint
SELECT id FROM player WHERE code COLLATE utf8mb4_general_ci = 'a'
--> zero_or_more id bigint
SELECT id FROM player WHERE code = cast(1 AS CHAR)
--> at_most_one id bigint
SELECT id FROM player WHERE token = ?
--> at_most_one (binary) id bigint
SELECT p.id FROM setting s JOIN player p ON p.code = s.value WHERE s.name = ?
--> at_most_one (varchar) id bigint
SELECT p.id FROM setting s JOIN player p ON p.legacy = s.value WHERE s.name = ?
--> zero_or_more (varchar) id bigint
SELECT p.id FROM team t JOIN player p ON p.code = t.name WHERE t.name = ?
--> at_most_one (varchar) id bigint

-- Only what stands still fixes a key.
SELECT id FROM player WHERE id = last_insert_id()
--> at_most_one id bigint
SELECT id FROM player WHERE id = floor(rand() * 4)
--> zero_or_more id bigint
SELECT id FROM player WHERE id = (@n := coalesce(@n, 0) + 1)
--> zero_or_more id bigint
