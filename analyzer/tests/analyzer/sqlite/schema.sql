-- A sailing club, with one of each kind of key, collation and declared type.
CREATE TABLE sailor (
  id INTEGER PRIMARY KEY,
  email TEXT NOT NULL COLLATE NOCASE UNIQUE,
  badge TEXT NOT NULL UNIQUE,
  callsign TEXT NOT NULL COLLATE NOCASE,
  nick VARCHAR(20),
  mentor INTEGER REFERENCES sailor,
  paid BOOLEAN NOT NULL DEFAULT FALSE,
  joined DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
  prefs JSON NOT NULL DEFAULT '{}'
);
CREATE UNIQUE INDEX sailor_callsign ON sailor (callsign COLLATE BINARY);
CREATE UNIQUE INDEX sailor_nick ON sailor (lower(nick));
CREATE TABLE boat (
  id INTEGER PRIMARY KEY AUTOINCREMENT,
  owner INTEGER NOT NULL REFERENCES sailor (id),
  name TEXT NOT NULL,
  berths INTEGER NOT NULL CHECK (berths > 0),
  crew INTEGER NOT NULL DEFAULT 0,
  length REAL NOT NULL,
  draft REAL NOT NULL DEFAULT 1 CHECK (draft BETWEEN 0.25 AND 9),
  fee DECIMAL(8, 2),
  photo BLOB,
  sold DATE,
  spare INTEGER GENERATED ALWAYS AS (berths - crew)
);
CREATE UNIQUE INDEX boat_name ON boat (name COLLATE NOCASE) WHERE sold IS NULL;
CREATE TABLE harbour (code TEXT PRIMARY KEY, name TEXT NOT NULL COLLATE RTRIM UNIQUE);
CREATE TABLE buoy (id INT PRIMARY KEY, label TEXT);
CREATE TABLE mark (id INTEGER PRIMARY KEY DESC, label TEXT);
CREATE TABLE mooring (harbour TEXT, number INTEGER, boat INTEGER, PRIMARY KEY (harbour, number)) WITHOUT ROWID;
CREATE TABLE rate (code TEXT PRIMARY KEY, cents INT NOT NULL, extra ANY) STRICT;
CREATE TABLE locker (key UUID PRIMARY KEY NOT NULL, tag UNIQUE, day DATE UNIQUE, number INTEGER UNIQUE);
CREATE TABLE payment (
  id INTEGER PRIMARY KEY,
  card TEXT,
  cash INTEGER,
  receipt TEXT NOT NULL ON CONFLICT IGNORE,
  CHECK ((card IS NULL) + (cash IS NULL) = 1)
);
CREATE TABLE entry (race INTEGER NOT NULL, boat INTEGER NOT NULL, UNIQUE (race, boat) ON CONFLICT IGNORE);
CREATE TABLE signal (id INTEGER PRIMARY KEY, text TEXT NOT NULL, seen INTEGER NOT NULL DEFAULT 0);
CREATE TRIGGER no_blank_signal BEFORE INSERT ON signal WHEN new.text = '' BEGIN SELECT RAISE(IGNORE); END;
CREATE TRIGGER count_signal AFTER UPDATE OF text ON signal BEGIN
  UPDATE signal SET seen = seen + 1 WHERE id = new.id;
END;
CREATE VIRTUAL TABLE logbook USING fts5(title, body);
CREATE VIEW fleet (boat, name, owner) AS
  SELECT b.id, b.name, s.email FROM boat b LEFT JOIN sailor s ON s.id = b.owner;
CREATE VIEW roster AS SELECT id, email FROM sailor;
CREATE TRIGGER enrol INSTEAD OF INSERT ON roster BEGIN
  INSERT INTO sailor (email, badge, callsign) VALUES (new.email, new.email, new.email);
END;
