CREATE TABLE teams (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL) STRICT;
CREATE TABLE users (
    id INTEGER PRIMARY KEY,
    team INTEGER NOT NULL REFERENCES teams,
    mail TEXT NOT NULL COLLATE NOCASE, -- as it was typed
    bio TEXT CHECK (bio <> '')
);
CREATE UNIQUE INDEX users_email ON users (mail);
CREATE TABLE tags (name TEXT NOT NULL UNIQUE, color TEXT NOT NULL);
CREATE VIEW told AS SELECT id, bio FROM users WHERE bio IS NOT NULL -- some are shy
;
CREATE TRIGGER forget AFTER DELETE ON teams BEGIN DELETE FROM users WHERE team = old.id; END;
CREATE VIRTUAL TABLE search USING fts5(body);
ALTER TABLE users RENAME mail TO email;
ALTER TABLE users ADD score REAL NOT NULL DEFAULT 0;

-- name: get_user
SELECT id, bio FROM users WHERE email = :email;
-- name: add_user
INSERT INTO users (team, email) VALUES (:team, :email) RETURNING id;
-- name: get_tag
SELECT color FROM tags WHERE name = :name;
-- name: all_tags
SELECT * FROM tags;
-- name: bios
SELECT bio FROM told;

-- edit: get_user may now return many rows: unique index users_email on users (email) is missing --> get_user
DROP INDEX users_email;
-- edit: covers the rows where (score > 0) --> get_user
DROP INDEX users_email; CREATE UNIQUE INDEX users_email ON users (email) WHERE score > 0;
-- edit: (email COLLATE --> get_user
DROP INDEX users_email; CREATE UNIQUE INDEX users_email ON users (email COLLATE RTRIM);
-- edit: column users.score is missing -->
ALTER TABLE users DROP score;
-- edit: column tags.rank is not in the schema --> all_tags
ALTER TABLE tags ADD rank INTEGER;
-- edit: column tags.color allows NULL --> get_tag all_tags
DROP TABLE tags; CREATE TABLE tags (name TEXT NOT NULL UNIQUE, color TEXT);
-- edit: get_tag may now return many rows --> get_tag
DROP TABLE tags; CREATE TABLE tags (name TEXT NOT NULL, color TEXT NOT NULL);
-- edit: now returns color as integer, not text --> get_tag all_tags
DROP TABLE tags; CREATE TABLE tags (name TEXT NOT NULL UNIQUE, color INTEGER NOT NULL);
-- edit: view told has another definition --> bios
DROP VIEW told; CREATE VIEW told AS SELECT id, bio FROM users;
-- edit: trigger skip on users is not in the schema --> add_user
CREATE TRIGGER skip BEFORE INSERT ON users BEGIN SELECT RAISE(IGNORE); END;
-- edit: trigger forget on teams is missing -->
DROP TRIGGER forget;
-- edit: no drift -->
DROP TABLE tags; CREATE TABLE "tags" (name text not null, color text not null, unique (name)); ANALYZE;
