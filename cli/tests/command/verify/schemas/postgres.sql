CREATE SCHEMA billing AUTHORIZATION rowproof_no_such_role;
CREATE TYPE mood AS ENUM ('sad', 'it''s ok', 'happy');
CREATE DOMAIN email AS text CHECK (VALUE ~ '^[^@\s]+@[^@\s]+\.[a-z]{2,}$');
CREATE DOMAIN percent AS numeric(4, 1) NOT NULL CHECK (VALUE BETWEEN 50 AND 100);
CREATE TYPE address AS (street text, contact email);

CREATE TABLE teams (id bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY, owner int NOT NULL, code char(2) NOT NULL UNIQUE CHECK (code = upper(code)));
CREATE TABLE people (
    id serial PRIMARY KEY,
    team bigint NOT NULL REFERENCES teams,
    boss int REFERENCES people,
    email email NOT NULL,
    lowered text GENERATED ALWAYS AS (lower(email)) STORED UNIQUE,
    mood mood NOT NULL,
    score percent,
    home address NOT NULL,
    aliases email[] NOT NULL CHECK (cardinality(aliases) > 0),
    deleted_at timestamptz
);
ALTER TABLE teams ADD FOREIGN KEY (owner) REFERENCES people;
CREATE UNIQUE INDEX ON people (team) WHERE deleted_at IS NULL AND mood = 'happy';
CREATE TABLE logins (email text NOT NULL REFERENCES people (lowered), token bytea NOT NULL CHECK (length(token) = 32));

CREATE TABLE billing."Orders" (
    team bigint REFERENCES teams,
    "number" int CHECK ("number" >= 1000),
    state text NOT NULL CHECK (state IN ('open', 'paid')),
    opened date NOT NULL,
    paid date CHECK (paid > opened),
    card text CHECK (card LIKE '4___-%'),
    iban text CHECK (char_length(iban) BETWEEN 15 AND 34),
    rate numeric(3, 2) NOT NULL CHECK (rate > 0 AND rate < 1),
    extra jsonb NOT NULL CHECK (jsonb_typeof(extra) = 'object'),
    CHECK ((state = 'paid') = (paid IS NOT NULL)),
    CHECK (num_nonnulls(card, iban) = 1),
    PRIMARY KEY (team, "number")
);
CREATE TABLE billing.lines (team bigint, "number" int, amount int NOT NULL, FOREIGN KEY (team, "number") REFERENCES billing."Orders" MATCH FULL DEFERRABLE INITIALLY DEFERRED);
CREATE MATERIALIZED VIEW totals AS SELECT team, sum(amount) AS total FROM billing.lines GROUP BY team;
CREATE VIEW active AS SELECT id, email, mood FROM people WHERE deleted_at IS NULL;
CREATE FUNCTION members(bigint) RETURNS SETOF people LANGUAGE sql STABLE AS 'SELECT * FROM people WHERE team = $1';

CREATE TABLE every_type (
    a bool NOT NULL, b int2 NOT NULL, c float4 NOT NULL, d varchar(1) NOT NULL, e uuid NOT NULL, f time NOT NULL, g timetz NOT NULL,
    h interval NOT NULL, i json NOT NULL, j inet NOT NULL, k cidr NOT NULL, l macaddr NOT NULL, m bit(3) NOT NULL, n varbit NOT NULL,
    o tsvector NOT NULL, p int4range NOT NULL, q tstzmultirange NOT NULL, r mood[] NOT NULL, s address[] NOT NULL, t jsonb[] NOT NULL,
    u "char" NOT NULL, v oid NOT NULL, w timestamp NOT NULL, x numeric(2, 2) NOT NULL
);
CREATE TABLE settings (one bool PRIMARY KEY DEFAULT true CHECK (one), theme text NOT NULL);
INSERT INTO settings VALUES (true, 'dark');
-- queries
SELECT * FROM every_type
SELECT a FROM every_type WHERE o @@ to_tsquery('simple', $1) AND p @> $2::int AND r && $3 AND $4 = ANY(r)
SELECT theme FROM settings
SELECT p.email, b.email AS boss, t.code FROM people p JOIN people b ON b.id = p.boss JOIN teams t ON t.id = b.team WHERE p.mood = 'it''s ok' AND t.code = $1
SELECT token FROM logins WHERE email = $1
SELECT id FROM people WHERE lowered = $1 AND deleted_at < now() - interval '30 days' AND (home).street = $2
SELECT o.card, l.amount FROM billing."Orders" o JOIN billing.lines l USING (team, "number") WHERE o.state = 'paid' AND o.paid >= $1 AND o.opened < $2 AND l.amount > 500 LIMIT $3 OFFSET $4
SELECT iban FROM billing."Orders" WHERE extra -> 'plan' ->> 'name' = 'pro' AND (extra ->> 'seats')::int > 10 AND iban IS NOT NULL
SELECT id FROM people WHERE deleted_at > now() - interval '1 day' AND deleted_at <= now()
SELECT total FROM totals WHERE team = ANY($1)
SELECT email FROM active a WHERE mood = $1 AND NOT EXISTS (SELECT FROM logins WHERE email = a.email)
SELECT t.id FROM teams t LEFT JOIN billing."Orders" o ON o.team = t.id WHERE o.team IS NULL
SELECT team FROM billing.lines GROUP BY team HAVING count(*) > 1
SELECT email FROM members($1)
WITH RECURSIVE up AS (SELECT id, boss FROM people WHERE id = $1 UNION SELECT p.id, p.boss FROM people p JOIN up ON p.id = up.boss) SELECT id FROM up
INSERT INTO people (team, email, mood, score, home, aliases) VALUES ($1, $2, $3, $4, $5, $6) RETURNING id
INSERT INTO billing."Orders" (team, "number", state, opened, iban, rate, extra) VALUES ($1, $2, 'open', $3, $4, $5, $6) ON CONFLICT DO NOTHING RETURNING "number"
INSERT INTO billing.lines SELECT * FROM unnest($1::bigint[], $2::int[], $3::int[])
INSERT INTO billing.lines SELECT team, "number", amount FROM jsonb_to_recordset($1) AS r (team bigint, "number" int, amount int) WHERE team IS NOT NULL
UPDATE billing."Orders" SET state = 'paid', paid = $3 WHERE team = $1 AND "number" = $2 AND state = 'open' RETURNING paid
UPDATE people SET deleted_at = now() WHERE id = (SELECT id FROM people WHERE mood = 'sad' AND score > 90 ORDER BY id LIMIT 1 FOR UPDATE) RETURNING id
DELETE FROM logins USING people WHERE lowered = logins.email AND id = $1
