CREATE TYPE feeling AS ENUM ('low', 'glad');
CREATE DOMAIN code AS varchar(8) NOT NULL DEFAULT 'none' CHECK (VALUE <> '');
CREATE FUNCTION twice(n int, times int DEFAULT 2) RETURNS int LANGUAGE sql IMMUTABLE AS 'SELECT n * times';
CREATE TABLE crews (id serial PRIMARY KEY, title text NOT NULL, code code, size int CHECK (twice(size) > 0));
CREATE TABLE users (
    id bigint GENERATED ALWAYS AS IDENTITY (START 10) PRIMARY KEY,
    team int NOT NULL REFERENCES crews,
    email text NOT NULL UNIQUE,
    feels feeling NOT NULL DEFAULT 'low',
    since timestamptz DEFAULT '2020-01-01',
    trial interval day DEFAULT '3 days',
    loud text GENERATED ALWAYS AS (upper(email)) STORED
);
CREATE INDEX ON users (lower(email)) WHERE feels = 'low';
CREATE VIEW named AS SELECT * FROM crews WHERE crews.title <> '';
-- The engine keeps the text of a definition under the names that it was written with.
ALTER TABLE crews RENAME TO teams;
ALTER TABLE teams RENAME title TO name;
ALTER TABLE teams ADD motto text;
ALTER SEQUENCE crews_id_seq RENAME TO team_numbers;
ALTER TYPE feeling RENAME VALUE 'low' TO 'sad';
ALTER TYPE feeling RENAME TO mood;

-- name: get_user
SELECT id, feels FROM users WHERE email = :email;
-- name: team_of
SELECT t.name FROM users u LEFT JOIN teams t ON t.id = u.team;
-- name: titles
SELECT title FROM named;

-- edit: get_user may now return many rows: users_email_key is missing --> get_user
ALTER TABLE users DROP CONSTRAINT users_email_key;
-- edit: users_team_fkey is missing --> team_of
ALTER TABLE users DROP CONSTRAINT users_team_fkey;
-- edit: column teams.name allows NULL --> team_of
ALTER TABLE teams ALTER name DROP NOT NULL;
-- edit: the unknown label 'calm' --> get_user
ALTER TYPE mood ADD VALUE 'calm';
-- edit: view named is missing --> titles
DROP VIEW named;
-- edit: table extra is not in the schema -->
CREATE TABLE extra (id int);
