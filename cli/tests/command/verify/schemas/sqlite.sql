PRAGMA journal_mode = WAL;
CREATE TABLE teams (id INTEGER PRIMARY KEY, owner INTEGER NOT NULL REFERENCES people, code TEXT NOT NULL UNIQUE CHECK (code GLOB '[A-Z][A-Z]*'));
CREATE TABLE people (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    team INTEGER NOT NULL REFERENCES teams DEFERRABLE INITIALLY DEFERRED,
    name TEXT NOT NULL COLLATE NOCASE CHECK (length(name) >= 5),
    shout TEXT GENERATED ALWAYS AS (upper(name)),
    admin BOOLEAN NOT NULL CHECK (admin IN (0, 1)),
    born DATETIME NOT NULL,
    extra TEXT NOT NULL CHECK (json_valid(extra)),
    avatar BLOB,
    height REAL
);
CREATE TABLE "order" (team INTEGER, number INTEGER, note ANY, PRIMARY KEY (team, number), FOREIGN KEY (team) REFERENCES teams) STRICT, WITHOUT ROWID;
CREATE TABLE tags (name TEXT NOT NULL UNIQUE ON CONFLICT ROLLBACK);
CREATE VIRTUAL TABLE notes USING fts5 (title, body);
CREATE TRIGGER tag_teams AFTER INSERT ON teams BEGIN INSERT OR IGNORE INTO tags VALUES (new.code); END;
CREATE TABLE badges (tag TEXT NOT NULL, shown INTEGER NOT NULL, size INTEGER NOT NULL, mark BLOB);
CREATE TRIGGER known_tag BEFORE INSERT ON badges BEGIN
    SELECT RAISE(ABORT, 'no such tag') WHERE NOT EXISTS (SELECT 1 FROM tags WHERE name = NEW.tag);
END;
-- queries
SELECT * FROM badges WHERE shown = TRUE AND mark = x'00ff'
SELECT size FROM badges WHERE size = 'large' OR size = 2.5 OR size > 3
SELECT * FROM people WHERE admin AND born < datetime('now') AND height > ?
SELECT id FROM people WHERE shout = :name AND extra ->> '$.plan' = 'pro'
SELECT p.name FROM people p JOIN teams t ON t.owner = p.id WHERE t.code IN (:codes...) AND p.avatar = :avatar
SELECT id FROM people WHERE id IN (SELECT value FROM json_each(?))
SELECT note FROM "order" WHERE team = ?1 AND number > ?1 LIMIT ?2
SELECT title FROM notes WHERE notes MATCH ?
SELECT a.name FROM tags a, tags b WHERE a.name < b.name
INSERT INTO "order" (team, number) VALUES (?, ?) ON CONFLICT DO UPDATE SET note = 1 RETURNING number
INSERT INTO tags VALUES (?)
UPDATE people SET name = ? WHERE id = ? RETURNING shout
DELETE FROM "order" WHERE team = ?
INSERT INTO tags VALUES (:tag); INSERT INTO "order" VALUES (:team, 1, :tag) RETURNING number
