INSERT INTO sailor (email, badge, callsign, nick) VALUES (?, ?, ?, ?) RETURNING id, nick, paid, joined, mentor
--> exactly_one (text, text, text, text?) id integer, nick text?, paid integer, joined text, mentor integer?
INSERT INTO sailor (id, email, badge, callsign) VALUES (NULL, 'x', 'x', 'x') RETURNING id, rowid AS r
--> exactly_one id integer, r integer
INSERT INTO sailor (id, email, badge, callsign) VALUES (?, 'x', 'x', 'x') RETURNING id
--> exactly_one (integer) id integer
INSERT INTO buoy (label) VALUES ('x'), (?) RETURNING id, rowid AS r, label
--> one_or_more (text?) id integer?, r integer, label text?
INSERT INTO buoy DEFAULT VALUES RETURNING *
--> exactly_one id integer?, label text?
INSERT INTO buoy (rowid, id) VALUES (?, ?) RETURNING id
--> exactly_one (integer, integer?) id integer?
INSERT INTO harbour VALUES (?, ?) RETURNING code
--> exactly_one (text?, text) code text?
INSERT INTO boat VALUES (NULL, 1, 'x', 2, 1, 5, 1, NULL, NULL, NULL) RETURNING spare, draft, crew / berths AS load
--> exactly_one spare integer, draft real, load integer
INSERT INTO buoy SELECT id + 10, ? FROM boat WHERE id = ? RETURNING id
--> at_most_one (text?, integer) id integer
-- What may drop the row.
INSERT OR IGNORE INTO harbour VALUES ('ann', 'z') RETURNING name
--> at_most_one name text
INSERT OR REPLACE INTO harbour VALUES ('ann', 'z') RETURNING code
--> exactly_one code text
REPLACE INTO rate (code, cents) VALUES (?, ?) RETURNING extra
--> exactly_one (text, integer) extra any?
INSERT INTO entry VALUES (?, ?) RETURNING race
--> at_most_one (integer, integer) race integer
INSERT OR ABORT INTO entry VALUES (?, ?) RETURNING race
--> exactly_one (integer, integer) race integer
INSERT INTO payment (cash, receipt) VALUES (1, nullif(?, '')) RETURNING id
--> at_most_one (text) id integer
INSERT INTO payment (cash, receipt) VALUES (1, ?) RETURNING id
--> exactly_one (text) id integer
INSERT INTO signal (text) VALUES (?) RETURNING id
--> at_most_one (text) id integer
INSERT OR REPLACE INTO boat (owner, name, berths, crew, length) VALUES (1, 'x', 1, NULL, 1) RETURNING crew
--> exactly_one crew integer
-- Upserts.
INSERT INTO rate VALUES (?, ?, ?) ON CONFLICT DO NOTHING RETURNING cents
--> at_most_one (text, integer, any?) cents integer
INSERT INTO rate VALUES (?, 1, 1) ON CONFLICT (code) DO UPDATE SET cents = cents + excluded.cents RETURNING cents, extra
--> exactly_one (text) cents integer, extra any?
INSERT INTO rate VALUES (?, 1, 1) ON CONFLICT (code) DO UPDATE SET extra = excluded.extra RETURNING extra
--> exactly_one (text) extra any
INSERT INTO rate VALUES (?, 1, 1) ON CONFLICT DO UPDATE SET cents = ? WHERE cents > 0 RETURNING cents
--> at_most_one (text, integer) cents integer
INSERT INTO entry VALUES (?, ?) ON CONFLICT (boat, race) DO UPDATE SET race = race + 1 RETURNING race
--> exactly_one (integer, integer) race integer
INSERT INTO buoy (rowid, label) VALUES (1, 'x') ON CONFLICT (rowid) DO UPDATE SET label = 'y' RETURNING label
--> exactly_one label text
INSERT INTO sailor (email, badge, callsign, nick) VALUES ('x', 'x', 'x', ?) ON CONFLICT (lower(nick)) DO UPDATE SET paid = TRUE RETURNING id
--> exactly_one (text?) id integer
INSERT INTO boat (owner, name, berths, length) VALUES (1, ?, 1, 1) ON CONFLICT (name) WHERE sold IS NULL DO UPDATE SET crew = 1 RETURNING id
--> exactly_one (text) id integer
INSERT INTO boat (owner, name, berths, length) VALUES (1, ?, 1, 1) ON CONFLICT (name) DO NOTHING
--> 42P10 invalid-reference at ON CONFLICT (name)
INSERT INTO rate SELECT badge, 1, 1 FROM sailor WHERE TRUE ON CONFLICT (code) DO UPDATE SET cents = 2 RETURNING code
--> zero_or_more code text
-- UPDATE and DELETE.
UPDATE sailor SET nick = coalesce(?, nick), paid = NOT paid WHERE email = ? RETURNING nick, paid
--> at_most_one (text?, text) nick text?, paid integer
UPDATE sailor SET nick = badge WHERE callsign = ? RETURNING nick
--> zero_or_more (text) nick text
UPDATE boat SET fee = NULL WHERE fee IS NOT NULL RETURNING fee
--> zero_or_more fee numeric?
UPDATE boat SET (fee, sold) = (SELECT 1, 'x' FROM mooring WHERE boat = id) WHERE id = ? RETURNING fee
--> at_most_one (integer) fee numeric?
UPDATE OR IGNORE boat SET crew = ? WHERE id = ? RETURNING crew
--> at_most_one (integer, integer) crew integer
UPDATE OR REPLACE locker SET number = 1 RETURNING number
--> zero_or_more number integer
UPDATE boat AS b SET fee = m.number FROM mooring m WHERE m.boat = b.id AND b.id = ? RETURNING fee
--> at_most_one (integer) fee numeric
UPDATE signal SET text = ? WHERE id = ? RETURNING text, seen
--> at_most_one (text, integer) text text, seen integer
DELETE FROM boat WHERE id IN (:ids...) RETURNING name
--> zero_or_more (integer[]) name text
DELETE FROM boat WHERE id = ? AND sold < ? RETURNING sold, (SELECT count(*) FROM boat) AS rest
--> at_most_one (integer, text) sold text, rest integer
WITH old AS (SELECT id FROM boat WHERE sold < ?) DELETE FROM mooring WHERE boat IN old
--> exactly_zero (text)
-- Views and virtual tables.
INSERT INTO roster (email) VALUES (?) RETURNING id
--> exactly_one (text) id integer?
INSERT INTO logbook (rowid, title) VALUES (?, ?)
--> exactly_zero (integer, text?)
INSERT INTO logbook (title) VALUES ('x') RETURNING rowid, title
--> exactly_one rowid integer, title text
INSERT INTO logbook (logbook) VALUES ('optimize')
--> exactly_zero
DELETE FROM logbook WHERE rowid = ?
--> exactly_zero (integer)
-- Refusals.
DELETE FROM roster
--> 55000 wrong-object-kind at roster
UPDATE boat SET spare = 1
--> 428C9 generated-column at 1
UPDATE boat SET crew = DEFAULT
--> 42601 syntax at DEFAULT
INSERT INTO harbour VALUES ('x')
--> 42601 column-count at harbour
INSERT INTO harbour (name) VALUES ('x') RETURNING count(*)
--> 42803 grouping at count(*)
UPDATE boat SET fee = 1 FROM mooring m WHERE m.boat = id RETURNING m.number
--> 42P01 unknown-table at m
-- Several statements share their parameters, and one of them can give rows.
DELETE FROM mooring WHERE boat = :id; DELETE FROM boat WHERE id = :id AND name = :name
--> exactly_zero (integer, text)
INSERT INTO buoy (label) VALUES (?); SELECT label FROM buoy WHERE rowid = last_insert_rowid() AND id > ?; DELETE FROM mark
--> at_most_one (text?, integer) label text?
SELECT 1; SELECT 2
--> 0A000 not-allowed at SELECT 2
