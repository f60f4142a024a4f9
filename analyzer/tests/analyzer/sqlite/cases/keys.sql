-- The rowid, and the column that is declared exactly INTEGER PRIMARY KEY, are never NULL.
SELECT id, rowid, OID, _rowid_ AS r FROM sailor WHERE rowid = ?
--> at_most_one (integer) id integer, id integer, id integer, r integer
SELECT id, rowid AS r FROM buoy
--> zero_or_more id integer?, r integer
SELECT id FROM mark
--> zero_or_more id integer?
SELECT label FROM buoy WHERE rowid = ?
--> at_most_one (integer) label text?
SELECT rowid FROM mooring
--> 42703 unknown-column at rowid
-- Another primary key allows NULL, unless the table is STRICT or WITHOUT ROWID.
SELECT code FROM harbour
--> zero_or_more code text?
SELECT code FROM harbour WHERE code = ?
--> at_most_one (text) code text
SELECT name FROM harbour WHERE code IS ?
--> zero_or_more (text?) name text
SELECT name FROM harbour WHERE code IS 'ann'
--> at_most_one name text
SELECT code, extra FROM rate WHERE code IS ?
--> at_most_one (text?) code text, extra any?
SELECT harbour, number, boat FROM mooring
--> zero_or_more harbour text, number integer, boat integer?
SELECT boat FROM mooring WHERE (harbour, number) = (?, ?)
--> at_most_one (text, integer) boat integer?
-- A foreign key promises nothing.
SELECT s.email FROM boat b LEFT JOIN sailor s ON s.id = b.owner WHERE b.id = ?
--> at_most_one (integer) email text?
-- A key holds under the collation of its index, and under any stricter one.
SELECT id FROM sailor WHERE email = ?
--> at_most_one (text) id integer
SELECT id FROM sailor WHERE email = ? COLLATE BINARY
--> at_most_one (text) id integer
SELECT id FROM sailor WHERE email = 'ann' AND email = 'ANN'
--> at_most_one id integer
SELECT id FROM sailor WHERE badge = 'ann' AND badge = 'ANN'
--> exactly_zero id integer
SELECT id FROM sailor WHERE badge = ? COLLATE NOCASE
--> zero_or_more (text) id integer
SELECT id FROM sailor WHERE badge COLLATE NOCASE = ?
--> zero_or_more (text) id integer
SELECT id FROM sailor WHERE callsign = ?
--> zero_or_more (text) id integer
SELECT id FROM sailor WHERE callsign = ? COLLATE BINARY
--> at_most_one (text) id integer
SELECT id FROM sailor WHERE callsign COLLATE BINARY = ?
--> at_most_one (text) id integer
SELECT id FROM sailor WHERE callsign IN (?)
--> zero_or_more (text) id integer
SELECT id FROM boat WHERE name = ? AND sold IS NULL
--> at_most_one (text) id integer
SELECT id FROM boat WHERE name = ? COLLATE NOCASE AND sold IS NULL
--> at_most_one (text) id integer
SELECT id FROM boat WHERE name = ? COLLATE NOCASE
--> zero_or_more (text) id integer
SELECT code FROM harbour WHERE name = 'ann' AND name = 'ann  '
--> at_most_one code text?
SELECT id FROM sailor WHERE lower(nick) = lower(?)
--> at_most_one (text) id integer
-- The left column decides, also under CAST and `+`. A function's result has no collation.
SELECT b.id FROM sailor a JOIN sailor b ON b.badge = a.email WHERE a.id = ?
--> at_most_one (integer) id integer
SELECT b.id FROM sailor a JOIN sailor b ON a.email = b.badge WHERE a.id = ?
--> zero_or_more (integer) id integer
SELECT b.id FROM sailor a JOIN sailor b ON +a.email = b.badge WHERE a.id = ?
--> zero_or_more (integer) id integer
SELECT b.id FROM sailor a JOIN sailor b ON CAST(a.email AS TEXT) = b.badge WHERE a.id = ?
--> zero_or_more (integer) id integer
SELECT b.id FROM sailor a JOIN sailor b ON lower(a.email) = b.badge WHERE a.id = ?
--> at_most_one (integer) id integer
SELECT b.id FROM sailor a JOIN sailor b ON coalesce(a.email, '') = b.badge WHERE a.id = ?
--> at_most_one (integer) id integer
SELECT id FROM sailor WHERE (SELECT email FROM sailor WHERE id = 1) = badge
--> at_most_one id integer
SELECT id FROM sailor WHERE badge = lower('ANN' COLLATE NOCASE)
--> zero_or_more id integer
SELECT s.id FROM (SELECT 'ann' COLLATE NOCASE AS k) t JOIN sailor s ON t.k = s.badge
--> zero_or_more id integer
SELECT s.id FROM (SELECT max(email COLLATE NOCASE) AS k FROM sailor WHERE id = 1) t JOIN sailor s ON t.k = s.badge
--> zero_or_more id integer
SELECT id FROM sailor WHERE badge IN (SELECT 'ann' COLLATE NOCASE)
--> zero_or_more id integer
-- Groups and DISTINCT follow the collation too.
SELECT count(*) AS n FROM sailor WHERE callsign = ? GROUP BY callsign
--> at_most_one (text) n integer
SELECT count(*) AS n FROM sailor WHERE callsign = ? GROUP BY callsign COLLATE BINARY
--> zero_or_more (text) n integer
SELECT DISTINCT callsign FROM sailor WHERE callsign = 'ann'
--> at_most_one callsign text
SELECT DISTINCT callsign || '' AS c FROM sailor WHERE callsign = 'ann'
--> zero_or_more c text
SELECT k FROM (SELECT DISTINCT callsign || '' AS k FROM sailor) WHERE k COLLATE NOCASE = 'ann'
--> zero_or_more k text
-- Numeric affinity on the other side makes '1' and '01' equal.
SELECT id FROM sailor WHERE badge = 1
--> at_most_one id integer
SELECT id FROM sailor WHERE badge = 1 AND badge = '1'
--> at_most_one id integer
SELECT id FROM sailor WHERE badge = CAST(? AS INTEGER)
--> zero_or_more (integer) id integer
SELECT id FROM sailor WHERE badge = CAST(1 + 0 AS INTEGER)
--> zero_or_more id integer
SELECT id FROM sailor WHERE badge = (SELECT id FROM boat WHERE id = 1)
--> zero_or_more id integer
SELECT s.id FROM boat b JOIN sailor s ON s.badge = b.id WHERE b.id = ?
--> zero_or_more (integer) id integer
SELECT s.id FROM boat b JOIN sailor s ON s.badge = +b.id WHERE b.id = ?
--> at_most_one (integer) id integer
SELECT s.id FROM boat b JOIN sailor s ON s.badge IN (b.id) WHERE b.id = ?
--> at_most_one (integer) id integer
SELECT b.id FROM sailor s JOIN boat b ON b.id = s.badge WHERE s.id = ?
--> at_most_one (integer) id integer
SELECT id FROM boat WHERE id = '1' AND id = '01'
--> at_most_one id integer
SELECT id FROM boat WHERE id = 1.0
--> at_most_one id integer
SELECT id FROM boat WHERE crew > 0.5 AND crew < 1.5
--> zero_or_more id integer
SELECT id FROM boat WHERE length > 0 AND length < 1
--> zero_or_more id integer
SELECT id FROM boat WHERE crew > 0 AND crew < 1
--> exactly_zero id integer
SELECT r.code FROM (SELECT id AS code FROM boat WHERE id = 1) b JOIN rate r USING (code)
--> zero_or_more code text
-- Columns without affinity, and with a numeric one that was not meant.
SELECT key FROM locker WHERE tag = ?
--> at_most_one (any) key any
SELECT key FROM locker WHERE tag = CAST(1 AS INTEGER)
--> zero_or_more key any
SELECT tag FROM locker WHERE key = ?
--> at_most_one (any) tag any?
SELECT tag FROM locker WHERE day = '2024-03-01'
--> at_most_one tag any?
SELECT tag FROM locker WHERE day = date('now')
--> at_most_one tag any?
SELECT l.tag FROM boat b JOIN locker l ON l.day = b.sold WHERE b.id = ?
--> at_most_one (integer) tag any?
SELECT k FROM (SELECT id AS k FROM boat UNION SELECT badge FROM sailor) WHERE k = '1'
--> zero_or_more k any
-- What stays the same through a statement, and what does not.
SELECT name FROM boat WHERE id = last_insert_rowid()
--> at_most_one name text
SELECT name FROM boat WHERE id = abs(random()) % 4
--> zero_or_more name text
SELECT name FROM boat WHERE id = (SELECT abs(random()) % 4)
--> at_most_one name text
SELECT name FROM boat WHERE likely(id = ?)
--> at_most_one (integer) name text
SELECT id FROM sailor WHERE badge LIKE 'ann'
--> zero_or_more id integer
-- LIMIT. A negative one is none.
SELECT id FROM boat LIMIT ?, 1
--> at_most_one (integer) id integer
SELECT id FROM boat LIMIT 1, ?
--> zero_or_more (integer) id integer
SELECT id FROM boat LIMIT -1
--> zero_or_more id integer
SELECT count(*) AS n FROM boat LIMIT -1 OFFSET -1
--> exactly_one n integer
SELECT count(*) AS n FROM boat LIMIT ?
--> at_most_one (integer) n integer
SELECT id FROM boat LIMIT 0
--> exactly_zero id integer
SELECT (SELECT id FROM boat) AS first
--> exactly_one first integer?
SELECT name, owner FROM fleet WHERE boat = ?
--> at_most_one (integer) name text, owner text?
