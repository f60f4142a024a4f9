CREATE EXTENSION citext;
CREATE EXTENSION hstore;
CREATE TYPE loan_state AS ENUM ('open', 'returned', 'lost');
CREATE TYPE place AS (room text, shelf int);
CREATE DOMAIN pages AS int CHECK (VALUE > 0);
CREATE DOMAIN label AS text NOT NULL;

CREATE TABLE authors (id int PRIMARY KEY, name text NOT NULL, born date, mentor int REFERENCES authors);
CREATE TABLE books (
    id int PRIMARY KEY,
    author int NOT NULL REFERENCES authors,
    editor int REFERENCES authors,
    title varchar(80) NOT NULL,
    isbn text UNIQUE,
    length pages,
    price numeric NOT NULL DEFAULT 0 UNIQUE,
    tags text[] NOT NULL DEFAULT '{}',
    meta jsonb NOT NULL DEFAULT '{}',
    kept place,
    added timestamptz NOT NULL DEFAULT now(),
    rare bool,
    doubled int GENERATED ALWAYS AS (id * 2) STORED
);
CREATE TABLE copies (
    book int REFERENCES books,
    number smallint,
    tag label DEFAULT 'new',
    PRIMARY KEY (book, number)
);
CREATE TABLE members (
    id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    login citext NOT NULL UNIQUE,
    email text,
    phone text,
    joined timestamp UNIQUE,
    gone date,
    card int,
    nick text DEFAULT 'reader',
    CHECK (num_nonnulls(email, phone) >= 1)
);
CREATE UNIQUE INDEX members_email ON members (lower(email));
CREATE UNIQUE INDEX members_card ON members (card) WHERE gone IS NULL;
CREATE TABLE loans (
    id int PRIMARY KEY,
    book int NOT NULL,
    number smallint NOT NULL,
    member bigint REFERENCES members,
    state loan_state NOT NULL DEFAULT 'open',
    ended date,
    fine numeric CHECK (fine > 0),
    FOREIGN KEY (book, number) REFERENCES copies,
    CHECK (state = 'open' OR ended IS NOT NULL),
    CHECK (ended <= current_date + 36500)
);
CREATE UNIQUE INDEX loans_current ON loans (book, number) WHERE state IN ('open', 'lost');
CREATE TABLE holds (
    id int PRIMARY KEY,
    book int,
    number smallint,
    place int UNIQUE DEFERRABLE,
    member bigint NOT NULL REFERENCES members DEFERRABLE,
    day date,
    UNIQUE NULLS NOT DISTINCT (member, day),
    FOREIGN KEY (book, number) REFERENCES copies MATCH FULL
);

-- Constraints that promise less than they seem to.
CREATE TABLE imports (id int PRIMARY KEY, author int NOT NULL, source text, batch int);
INSERT INTO imports VALUES (1, 404, NULL, NULL);
ALTER TABLE imports ADD FOREIGN KEY (author) REFERENCES authors NOT VALID;
ALTER TABLE imports ADD CHECK (source IS NOT NULL) NOT VALID, ADD NOT NULL batch NOT VALID;
CREATE TABLE vaults (id int PRIMARY KEY, name text NOT NULL);
ALTER TABLE vaults ENABLE ROW LEVEL SECURITY;
CREATE TABLE deposits (id int PRIMARY KEY, vault int NOT NULL REFERENCES vaults);
CREATE TABLE items (id int PRIMARY KEY, name text NOT NULL, CHECK (id > 0) NO INHERIT);
CREATE TABLE maps (scale int) INHERITS (items);
CREATE TABLE visits (id int PRIMARY KEY, note text) PARTITION BY RANGE (id);
CREATE TABLE visits_all PARTITION OF visits DEFAULT;

CREATE TABLE notes (id int PRIMARY KEY, body text, seen timestamptz);
CREATE FUNCTION touch() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN NEW.seen = now(); RETURN NEW; END';
CREATE TRIGGER touch BEFORE INSERT OR UPDATE ON notes FOR EACH ROW EXECUTE FUNCTION touch();
CREATE FUNCTION censor() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF NEW.id = 0 THEN RETURN NULL; END IF;
    NEW.note = nullif(NEW.note, '');
    RETURN NEW;
END $$;
CREATE TRIGGER censor BEFORE INSERT ON visits_all FOR EACH ROW EXECUTE FUNCTION censor();
CREATE TABLE outbox (id int NOT NULL);
CREATE RULE forward AS ON INSERT TO outbox DO INSTEAD
    INSERT INTO authors SELECT id + 50, name FROM authors RETURNING mentor;
CREATE TABLE labels (id int PRIMARY KEY, note int NOT NULL REFERENCES notes ON DELETE CASCADE, main bool UNIQUE);
CREATE FUNCTION keep() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END';
CREATE TRIGGER keep BEFORE DELETE ON labels FOR EACH ROW EXECUTE FUNCTION keep();
CREATE FUNCTION demote() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN UPDATE labels SET main = NULL; RETURN NEW; END';
CREATE TRIGGER demote BEFORE INSERT ON labels FOR EACH ROW EXECUTE FUNCTION demote();

CREATE DOMAIN whole AS numeric(5, 0) DEFAULT 1;
CREATE DOMAIN share AS whole;
ALTER DOMAIN share DROP DEFAULT;
CREATE DOMAIN numbers AS int[];
CREATE TABLE days (at timestamptz PRIMARY KEY);
CREATE TABLE odds (part share, amounts numeric[] UNIQUE, list numbers, day timestamp NOT NULL REFERENCES days);

CREATE VIEW dated_authors AS SELECT id, name, born FROM authors WHERE born IS NOT NULL;
CREATE VIEW shelf AS SELECT b.id, a.name, e.name AS editor
    FROM books b LEFT JOIN authors a ON a.id = b.author LEFT JOIN authors e ON e.id = b.editor;
CREATE VIEW shelf_names AS SELECT name FROM shelf;
CREATE VIEW pen_names AS SELECT id, name, name AS pen_name, length(name) AS letters FROM authors;
CREATE VIEW initials AS SELECT left(name, 1) AS initial FROM authors;
CREATE MATERIALIZED VIEW output AS SELECT author, count(*) AS n, max(isbn) AS isbn FROM books GROUP BY author;

CREATE SEQUENCE ticket;
CREATE FUNCTION by_author(who int, most int DEFAULT 10) RETURNS SETOF books
    LANGUAGE sql STABLE AS 'SELECT * FROM books WHERE author = who LIMIT most';
CREATE FUNCTION half(n int) RETURNS int LANGUAGE plpgsql IMMUTABLE STRICT AS 'BEGIN RETURN nullif(n / 2, 0); END';
CREATE FUNCTION first_of(VARIADIC items anyarray) RETURNS anyelement LANGUAGE sql AS 'SELECT items[1]';
CREATE FUNCTION span(OUT low int, OUT high int) LANGUAGE sql AS 'SELECT min(id), max(id) FROM books';
CREATE FUNCTION shout(authors) RETURNS text LANGUAGE sql AS 'SELECT upper($1.name)';
CREATE PROCEDURE bump(INOUT n int, step int DEFAULT 1) LANGUAGE sql AS 'SELECT n + step';
CREATE PROCEDURE measure(OUT size int, word text) LANGUAGE sql AS 'SELECT length(word)';
