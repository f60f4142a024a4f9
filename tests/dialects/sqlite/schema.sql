CREATE TABLE users (
    id   INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    bio  TEXT,
    CONSTRAINT has_name CHECK (name <> '')
);

CREATE TABLE posts (
    id        INTEGER PRIMARY KEY,
    author_id INTEGER NOT NULL REFERENCES users ON DELETE RESTRICT,
    editor_id INTEGER REFERENCES users DEFERRABLE INITIALLY DEFERRED
);

CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT) WITHOUT ROWID;
CREATE UNIQUE INDEX one_of_each_value ON settings (lower(value));

CREATE TABLE kinds (
    whole   INTEGER,
    big     BIGINT,
    ratio   REAL,
    wide    DOUBLE PRECISION,
    words   TEXT,
    short   VARCHAR(20),
    bytes   BLOB,
    number  NUMERIC,
    price   DECIMAL(10, 2),
    untyped,
    strange GEOMETRY,
    flag    BOOLEAN,
    day     DATE,
    clock   TIME,
    moment  DATETIME,
    stamp   TIMESTAMP,
    instant TIMESTAMPTZ,
    doc     JSON,
    token   UUID
);
