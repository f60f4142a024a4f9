-- A date function is sure only of constants and of the clock.
SELECT date() AS a, date('now', '-7 days', 'start of month') AS b, datetime('now', 'localtime') AS c, date('2024-02-29', '+1 year') AS d, date(CURRENT_TIMESTAMP) AS e, julianday(date('now')) AS f, datetime(0, 'unixepoch') AS g
--> exactly_one a text, b text, c text, d text, e text, f real, g text
SELECT date('soon') AS a, date('now', 'a week') AS b, date('now', '+9000 years') AS c, date('2024-13-01') AS d, strftime('%Q', 'now') AS e, date('now', ?) AS f
--> exactly_one (text) a text?, b text?, c text?, d text?, e text?, f text?
SELECT date(joined) AS a, datetime(id, 'unixepoch') AS b FROM sailor
--> zero_or_more a text?, b text?
SELECT date(joined) AS day, joined FROM sailor WHERE date(joined) = date('now')
--> zero_or_more day text, joined text
SELECT sold FROM boat WHERE date(sold) > '2024-01-01'
--> zero_or_more sold text
SELECT datetime(?, 'unixepoch') AS a, date(?) AS b
--> exactly_one (integer, text) a text?, b text?
-- Text and blobs.
SELECT substr(name, 1, 1) AS a, unicode(name) AS b, replace(name, 'a', 'b') AS c, printf('%s', sold) AS d, printf(name) AS e, hex(photo) AS f, quote(sold) AS g FROM boat
--> zero_or_more a text, b integer?, c text, d text, e text?, f text, g text
SELECT substr(photo, 1, 1) AS a, length(photo) AS b FROM boat WHERE photo IS NOT NULL
--> zero_or_more a blob?, b integer
SELECT sold FROM boat WHERE replace(name, '', sold) = name
--> zero_or_more sold text?
SELECT sold FROM boat WHERE sold NOT LIKE 'x%' ESCAPE '\'
--> zero_or_more sold text
SELECT fee FROM boat WHERE typeof(fee) = 'real'
--> zero_or_more fee numeric
SELECT fee FROM boat WHERE typeof(fee) = 'null'
--> zero_or_more fee numeric?
SELECT max(fee, 1) AS a, min(crew, 1) AS b, ifnull(fee, 0) AS c, nullif(crew, 0) AS d, sign(crew) AS e, sign(name) AS f FROM boat
--> zero_or_more a numeric?, b integer, c numeric, d integer?, e integer, f integer?
SELECT group_concat(name) AS a, group_concat(sold) AS b, group_concat(name, NULL) AS c, count() AS d FROM boat GROUP BY owner
--> zero_or_more a text, b text?, c text, d integer
SELECT group_concat(name) OVER (ROWS CURRENT ROW) AS a, group_concat(id) OVER (ROWS CURRENT ROW) AS b FROM boat
--> zero_or_more a text?, b text
SELECT lag(crew, 1, 0) OVER w AS a, lag(crew) OVER w AS b, lead(name, 1, 0) OVER w AS c, ntile(2) OVER w AS d, last_value(name) OVER w AS e, cume_dist() OVER w AS f FROM boat WINDOW w AS (ORDER BY id)
--> zero_or_more a integer, b integer?, c any, d integer, e text, f real
SELECT sum(crew) OVER (GROUPS 1 PRECEDING) AS a FROM boat
--> zero_or_more a integer
-- JSON.
SELECT prefs -> 'a' AS a, prefs ->> 'a' AS b, prefs -> '$' AS c, json_extract(prefs, '$.a', '$.b') AS d, json_valid(prefs) AS e FROM sailor
--> zero_or_more a text?, b any?, c text, d text, e integer
SELECT json_set(prefs, '$.a', nick) AS a, json_set(prefs, '$', nick) AS b, json_remove(prefs, '$.a') AS c, json_remove(prefs, '$') AS d, json_quote(nick) AS e, json_patch(prefs, '{}') AS f FROM sailor
--> zero_or_more a text, b text?, c text, d text?, e text, f text
SELECT prefs ->> 'b' AS b FROM sailor WHERE prefs ->> 'b' IS NOT NULL
--> zero_or_more b any
SELECT json_group_array(nick) AS a, json_group_object(badge, nick) AS b FROM sailor
--> exactly_one a text, b text
SELECT j.* FROM sailor, json_each(prefs) j
--> zero_or_more key any?, value any?, type text, atom any?, id integer, parent integer?, fullkey text, path text
SELECT j.value, j.fullkey FROM sailor s LEFT JOIN json_tree(s.prefs, '$.b') j
--> zero_or_more value any?, fullkey text?
SELECT json_each.value FROM json_each(?) WHERE value IS NOT NULL
--> zero_or_more (text) value any
SELECT j.json, j.root, j.rowid AS r FROM json_each('[1]') j
--> zero_or_more json any?, root text?, r integer
SELECT name, pk FROM pragma_table_info('boat')
--> zero_or_more name text, pk integer
SELECT user_version FROM pragma_user_version
--> exactly_one user_version integer
SELECT name, sql FROM sqlite_master WHERE type = 'table'
--> zero_or_more name text, sql text?
SELECT seq FROM sqlite_sequence WHERE name = ?
--> zero_or_more (text) seq integer?
-- Full-text search. Only what a search finds has a rank.
SELECT rowid, title, rank, bm25(logbook) AS score FROM logbook WHERE logbook MATCH ? ORDER BY rank
--> zero_or_more (text) rowid integer, title text?, rank real, score real
SELECT rank FROM logbook
--> zero_or_more rank real?
SELECT *, rank FROM logbook(?)
--> zero_or_more (text) title text?, body text?, rank real
SELECT title FROM logbook WHERE title MATCH 'body : ann OR ann' AND rowid = ?
--> at_most_one (integer) title text?
SELECT highlight(logbook, 0, '[', ']') AS a, snippet(logbook, -1, '[', ']', '…', ?) AS b FROM logbook WHERE logbook MATCH ?
--> zero_or_more (integer, text) a text?, b text?
SELECT title FROM logbook WHERE logbook = 'ann' AND logbook = 'bo'
--> zero_or_more title text?
SELECT b.name FROM logbook l JOIN boat b ON b.id = l.rowid WHERE l.logbook MATCH ? ORDER BY l.rank LIMIT 1
--> at_most_one (text) name text
