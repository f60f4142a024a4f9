-- Code that depends on rows. `flag` is empty, or has the row ('users'). After `-- expect` come the
-- diagnostics, and the tables that differ from `base`: `?` marks a doubted one, `!` a column that
-- is proved not null, and the brackets the constraints that prove something.

-- case: tightening is left out
DO $$ BEGIN IF EXISTS (SELECT FROM flag) THEN
  ALTER TABLE users ALTER bio SET NOT NULL, ADD CONSTRAINT bio_key UNIQUE (bio), ADD CHECK (bio <> '');
END IF; END $$;
ALTER TABLE users DROP CONSTRAINT IF EXISTS bio_key;
-- expect

-- case: what may be created is present, with the constraints that come with it
DO $$ BEGIN IF current_setting('server_version_num')::int >= 150000 THEN
  CREATE TABLE t (a int, b int);
  ALTER TABLE t ADD PRIMARY KEY (a);
  ALTER TABLE users ADD n int DEFAULT 0;
  ALTER TABLE users ALTER n SET NOT NULL;
  IF EXISTS (SELECT FROM flag) THEN ALTER TABLE t ALTER b SET NOT NULL; END IF;
END IF; END $$;
-- expect
t(a!, b) [t_pkey]
users(id!, email!, bio, n!) [users_email_key, users_pkey]

-- case: a NOT NULL that may be dropped is gone
DO $$ BEGIN IF EXISTS (SELECT FROM flag) THEN ALTER TABLE users ALTER email DROP NOT NULL; END IF; END $$;
-- expect
warning
users(id!, email, bio) [users_email_key, users_pkey]

-- case: a key that may be dropped
DO $$ BEGIN IF EXISTS (SELECT FROM flag) THEN ALTER TABLE users DROP CONSTRAINT users_email_key; END IF; END $$;
-- expect
warning
users?(id!, email!, bio) [users_pkey]

-- case: a table that may be dropped stays
DO $$ BEGIN IF EXISTS (SELECT FROM flag) THEN DROP TABLE users CASCADE; END IF; END $$;
-- expect
warning
posts?(id!, author!, title) [posts_author_fkey, posts_pkey]
users?(id!, email!, bio) [users_email_key, users_pkey]

-- case: a table that may be replaced
DO $$ BEGIN IF EXISTS (SELECT FROM flag) THEN DROP TABLE posts; CREATE TABLE posts (title text NOT NULL); END IF; END $$;
-- expect
warning
posts?(title!) []

-- case: two ways create the same thing differently
DO $$ BEGIN IF EXISTS (SELECT FROM flag) THEN
  CREATE TABLE t (a int NOT NULL); ALTER TABLE users ADD x int NOT NULL DEFAULT 0; CREATE TABLE same (a int NOT NULL);
ELSE
  CREATE TABLE t (a int); ALTER TABLE users ADD IF NOT EXISTS x int; CREATE TABLE same (a int NOT NULL);
END IF; END $$;
-- expect
warning
same(a!) []
t?(a!) []
users?(id!, email!, bio, x!) [users_email_key, users_pkey]

-- case: what follows a RETURN that may be taken is uncertain, up to the end of the routine
CREATE FUNCTION f() RETURNS void LANGUAGE plpgsql AS $$ BEGIN
  IF EXISTS (SELECT FROM flag) THEN RETURN; END IF;
  ALTER TABLE users ALTER bio SET NOT NULL;
END $$;
DO $$ BEGIN PERFORM f(); ALTER TABLE posts ALTER title SET NOT NULL; END $$;
-- expect
posts(id!, author!, title!) [posts_author_fkey, posts_pkey]

-- case: an EXIT that may be taken, and a variable that depends on it
DO $$ DECLARE done boolean := false; BEGIN
  FOR i IN 1..2 LOOP
    EXIT WHEN EXISTS (SELECT FROM flag);
    ALTER TABLE users ALTER bio SET NOT NULL;
    done := true;
  END LOOP;
  IF done THEN ALTER TABLE posts ALTER title SET NOT NULL; END IF;
  ALTER TABLE posts ADD UNIQUE (title);
END $$;
-- expect
posts(id!, author!, title) [posts_author_fkey, posts_pkey, posts_title_key]

-- case: a later turn of a loop sees other values than the first
DO $$ DECLARE n int := 0; r record; BEGIN
  FOR r IN SELECT FROM flag, (VALUES (1), (2)) v LOOP
    IF n > 0 THEN ALTER TABLE users ALTER email DROP NOT NULL; END IF;
    n := n + 1;
  END LOOP;
END $$;
-- expect
warning
users(id!, email, bio) [users_email_key, users_pkey]

-- case: a handler may hide that rows refused a constraint
INSERT INTO users SELECT 1, name FROM flag;
DO $$ BEGIN
  ALTER TABLE posts ALTER title SET NOT NULL;
  ALTER TABLE users ALTER bio SET NOT NULL;
EXCEPTION WHEN not_null_violation THEN ALTER TABLE posts ALTER author DROP NOT NULL;
END $$;
-- expect
warning
posts(id!, author, title) [posts_author_fkey, posts_pkey]

-- case: a handler may hide a RAISE that depends on rows
DO $$ BEGIN
  ALTER TABLE users ALTER bio SET NOT NULL;
  IF EXISTS (SELECT FROM flag) THEN RAISE 'no'; END IF;
EXCEPTION WHEN raise_exception THEN NULL;
END $$;
-- expect

-- case: a handler waits for something that we cannot see
DO $$ BEGIN ALTER TABLE users ALTER bio SET NOT NULL; EXCEPTION WHEN lock_not_available THEN NULL; END $$;
-- expect

-- case: the known part of a name narrows the doubt
DO $$ DECLARE r record; BEGIN
  FOR r IN SELECT substr(name, 3) AS rest FROM flag LOOP
    EXECUTE format('ALTER TABLE %I ALTER email DROP NOT NULL', 'us' || r.rest);
  END LOOP;
END $$;
-- expect
warning
users?(id!, email!, bio) [users_email_key, users_pkey]

-- case: an unknown column of a known table
DO $$ BEGIN EXECUTE format('ALTER TABLE posts ADD %I int', (SELECT coalesce(max(name), 'x') FROM flag)); END $$;
-- expect
warning
posts?(id!, author!, title) [posts_author_fkey, posts_pkey]

-- case: a string that is wholly unknown
DO $$ DECLARE code text; BEGIN FOR code IN SELECT name FROM flag WHERE name LIKE 'ALTER%' LOOP EXECUTE code; END LOOP; END $$;
-- expect
warning
flag?(name) []
posts?(id!, author!, title) [posts_author_fkey, posts_pkey]
users?(id!, email!, bio) [users_email_key, users_pkey]

-- case: harmless DDL under unknown names
CREATE TABLE events (at date) PARTITION BY RANGE (at);
DO $$ DECLARE part text := 'events_' || to_char(now(), 'YYYY'); r record; BEGIN
  IF to_regclass(part) IS NULL THEN
    EXECUTE format('CREATE TABLE %I (LIKE events)', part);
    EXECUTE format('ALTER TABLE %I SET (fillfactor = 90), ALTER at SET DEFAULT now()', part);
    EXECUTE format('ALTER TABLE events ATTACH PARTITION %I FOR VALUES FROM (%L) TO (%L)', part, current_date, current_date + 1);
  END IF;
  EXECUTE format('CREATE TABLE %I PARTITION OF events DEFAULT', part || '_rest');
  FOR r IN SELECT name FROM flag LOOP
    EXECUTE format('CREATE INDEX ON %I (id); ANALYZE %1$I; ALTER TABLE %1$I ADD UNIQUE (bio)', r.name);
    EXECUTE format('DROP TABLE IF EXISTS %I', 'old_' || r.name);
  END LOOP;
END $$;
-- expect
events(at) []

-- case: a table under an unknown name may be missed
DO $$ BEGIN EXECUTE format('CREATE TABLE %I ()', 'copy_' || to_char(now(), 'YYYY')); END $$;
-- expect
warning

-- case: calls from a write, or from a filter, may happen
CREATE FUNCTION run(code text) RETURNS boolean LANGUAGE plpgsql AS $$ BEGIN EXECUTE code; RETURN true; END $$;
DELETE FROM flag WHERE run('ALTER TABLE users ALTER email DROP NOT NULL');
SELECT run('ALTER TABLE users ALTER bio SET NOT NULL') FROM flag;
SELECT run('ALTER TABLE posts ALTER title SET NOT NULL') LIMIT 0;
-- expect
warning
users(id!, email, bio) [users_email_key, users_pkey]

-- case: one of several rows in no order
DO $$ DECLARE tab text; BEGIN
  SELECT tablename INTO tab FROM pg_tables WHERE tablename IN ('users', 'posts') LIMIT 1;
  EXECUTE format('ALTER TABLE %I ADD UNIQUE (id)', tab);
END $$;
-- expect

-- case: constraints that are saved, dropped and added again keep their names
ALTER TABLE posts ADD CONSTRAINT titled CHECK (title <> ''), ADD CONSTRAINT late FOREIGN KEY (id) REFERENCES users DEFERRABLE;
DO $$ DECLARE r record; BEGIN
  FOR r IN SELECT conname, pg_get_constraintdef(oid) AS def FROM pg_constraint WHERE conrelid = 'posts'::regclass AND contype IN ('p', 'f', 'c') LOOP
    EXECUTE format('ALTER TABLE posts DROP CONSTRAINT %I', r.conname);
    EXECUTE format('ALTER TABLE posts ADD CONSTRAINT %I %s', r.conname, r.def);
  END LOOP;
END $$;
ALTER TABLE posts DROP CONSTRAINT titled;
ALTER TABLE posts RENAME CONSTRAINT late TO later;
-- expect

-- case: a write in code with no DDL goes past the foreign keys
SET session_replication_role = replica;
DO $$ BEGIN INSERT INTO posts SELECT 1, 1 FROM flag; END $$;
-- expect
posts(id!, author!, title) [posts_pkey]

-- case: a key that may have been added can be referred to
DO $$ BEGIN ALTER TABLE users ADD UNIQUE (bio); EXCEPTION WHEN others THEN NULL; END $$;
CREATE TABLE t (bio varchar(200) REFERENCES users (bio));
-- expect
t(bio) [t_bio_fkey]

-- case: a column may have become another kind of text
DO $$ BEGIN ALTER TABLE users ALTER bio TYPE text; EXCEPTION WHEN feature_not_supported THEN NULL; END $$;
-- expect

-- case: a column may have another type
DO $$ BEGIN ALTER TABLE posts ALTER title TYPE int USING title::int; EXCEPTION WHEN others THEN NULL; END $$;
-- expect
warning

-- case: later code does not count on what may have been created
DO $$ BEGIN IF EXISTS (SELECT FROM flag) THEN
  CREATE TABLE t (a int NOT NULL); CREATE TABLE u (a int NOT NULL); CREATE TABLE v (); ALTER TABLE posts ADD x int NOT NULL;
END IF; END $$;
CREATE TABLE IF NOT EXISTS t (a int);
ALTER TABLE posts ADD COLUMN IF NOT EXISTS x int;
DO $$ BEGIN IF NOT EXISTS (SELECT FROM pg_tables WHERE tablename = 'u') THEN CREATE TABLE u (a int); END IF; END $$;
DO $$ BEGIN IF to_regclass('v') IS NOT NULL THEN ALTER TABLE users ALTER bio SET NOT NULL; END IF; END $$;
-- expect
warning
warning
warning
posts?(id!, author!, title, x!) [posts_author_fkey, posts_pkey]
t?(a!) []
u?(a!) []
v() []

-- case: an error that rows cause is raised again to an outer handler
INSERT INTO users SELECT 1, name FROM flag;
DO $$ BEGIN
  BEGIN ALTER TABLE users ALTER bio SET NOT NULL; EXCEPTION WHEN others THEN RAISE; END;
EXCEPTION WHEN not_null_violation THEN NULL;
END $$;
-- expect
