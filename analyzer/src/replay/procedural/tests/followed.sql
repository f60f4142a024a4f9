-- Code that we follow exactly, with no diagnostic. After `-- same as` comes plain DDL with the
-- same result. Every case starts from `base` in mod.rs.

-- case: a handler catches by name, and undoes its block
DO $$ BEGIN
  CREATE TABLE undone (a int);
  CREATE TYPE mood AS ENUM ('other');
EXCEPTION WHEN duplicate_table THEN CREATE TABLE wrong (); WHEN duplicate_object THEN CREATE TABLE caught ();
END $$;
-- same as
CREATE TABLE caught ();

-- case: handlers catch by SQLSTATE, by class and by OTHERS
DO $$ BEGIN
  BEGIN ALTER TABLE users ADD email text; EXCEPTION WHEN SQLSTATE '42701' THEN CREATE TABLE a (); END;
  BEGIN DROP TABLE nowhere; EXCEPTION WHEN syntax_error_or_access_rule_violation THEN CREATE TABLE b (); END;
  BEGIN ALTER TABLE users DROP nothing; EXCEPTION WHEN others THEN EXECUTE 'CREATE TABLE c' || SQLSTATE || ' ()'; END;
  BEGIN ALTER TABLE users DROP bio; EXCEPTION WHEN others THEN NULL; END;
END $$;
-- same as
CREATE TABLE a (); CREATE TABLE b (); CREATE TABLE c42703 (); ALTER TABLE users DROP bio;

-- case: an error passes inner handlers, is raised again, and leaves variables as they were
DO $$ DECLARE step text := 'none'; BEGIN
  BEGIN
    BEGIN step := 'inner'; RAISE EXCEPTION 'stop' USING ERRCODE = 'unique_violation';
    EXCEPTION WHEN duplicate_table THEN step := 'wrong'; END;
  EXCEPTION WHEN unique_violation THEN step := step || '_seen'; RAISE; END;
EXCEPTION WHEN integrity_constraint_violation THEN EXECUTE format('CREATE TABLE %I ()', 'done');
END $$;
-- same as
CREATE TABLE done ();

-- case: a constraint is certain under a handler that no row can reach
DO $$ BEGIN
  ALTER TABLE users ADD nick text;
  UPDATE users SET nick = email;
  ALTER TABLE users ALTER nick SET NOT NULL, ADD CONSTRAINT nick UNIQUE (nick);
EXCEPTION WHEN duplicate_column OR duplicate_object THEN NULL;
END $$;
DO $$ BEGIN
  ALTER TABLE users ALTER bio SET NOT NULL;
EXCEPTION WHEN others THEN RAISE NOTICE 'failed: %', SQLERRM; RAISE;
END $$;
-- same as
ALTER TABLE users ADD nick text NOT NULL CONSTRAINT nick UNIQUE, ALTER bio SET NOT NULL;

-- case: errors as probes
DO $$ BEGIN PERFORM 'colour'::regtype; EXCEPTION WHEN undefined_object THEN CREATE TYPE colour AS ENUM ('red'); END $$;
DO $$ BEGIN PERFORM 'users'::regclass; EXCEPTION WHEN undefined_table THEN CREATE TABLE wrong (); END $$;
DO $$ BEGIN PERFORM age FROM users; EXCEPTION WHEN undefined_column THEN ALTER TABLE users ADD age int; END $$;
DO $$ BEGIN PERFORM 1 FROM log; EXCEPTION WHEN undefined_table THEN CREATE TABLE log (); END $$;
-- same as
CREATE TYPE colour AS ENUM ('red'); ALTER TABLE users ADD age int; CREATE TABLE log ();

-- case: guards on the catalog
DO $$ BEGIN
  IF NOT EXISTS (SELECT 1 FROM pg_type t JOIN pg_enum e ON e.enumtypid = t.oid WHERE t.typname = 'mood' AND e.enumlabel = 'calm') THEN
    ALTER TYPE mood ADD VALUE 'calm';
  END IF;
  IF EXISTS (SELECT FROM information_schema.columns WHERE table_schema = current_schema() AND table_catalog = current_database()
             AND table_name = 'users' AND column_name = 'bio' AND data_type = 'character varying') THEN
    ALTER TABLE users RENAME bio TO about;
  END IF;
  IF to_regclass('public.users_pkey') IS NULL THEN DROP TABLE posts;
  ELSIF count(*) = 1 FROM pg_indexes WHERE tablename = 'posts' AND indexdef LIKE '%UNIQUE%' THEN CREATE TABLE one ();
  ELSE CREATE TABLE wrong ();
  END IF;
  PERFORM 1 FROM pg_constraint WHERE conname = 'later' AND conrelid = 'users'::regclass;
  IF NOT FOUND THEN ALTER TABLE users ADD CONSTRAINT later CHECK (id > 0); END IF;
END $$;
-- same as
ALTER TYPE mood ADD VALUE 'calm'; ALTER TABLE users RENAME bio TO about; CREATE TABLE one ();
ALTER TABLE users ADD CONSTRAINT later CHECK (id > 0);

-- case: constraints are dropped by names that the catalog gives
DO $$ DECLARE found_name text; r record; BEGIN
  SELECT tc.constraint_name INTO STRICT found_name
  FROM information_schema.table_constraints tc JOIN information_schema.key_column_usage k USING (constraint_name, table_schema)
  WHERE tc.table_name = 'posts' AND tc.constraint_type = 'FOREIGN KEY' AND k.column_name = 'author';
  EXECUTE 'ALTER TABLE posts DROP CONSTRAINT ' || quote_ident(found_name);
  FOR r IN SELECT c.conname, c.conrelid::regclass AS tab FROM pg_constraint c
           JOIN pg_attribute a ON a.attrelid = c.conrelid AND a.attnum = ANY (c.conkey)
           WHERE c.contype = 'u' AND a.attname = 'email' LOOP
    EXECUTE format('ALTER TABLE %s DROP CONSTRAINT %I', r.tab, r.conname);
  END LOOP;
END $$;
-- same as
ALTER TABLE posts DROP CONSTRAINT posts_author_fkey; ALTER TABLE users DROP CONSTRAINT users_email_key;

-- case: loops of every kind
DO $$ DECLARE name text; pair text[]; r record; n int := 0; kind text; BEGIN
  CREATE TABLE t ();
  FOR i IN REVERSE 5..1 BY 2 LOOP EXECUTE 'ALTER TABLE t ADD i' || i || ' int'; END LOOP;
  FOREACH name IN ARRAY '{a,"B c"}'::text[] LOOP EXECUTE format('ALTER TABLE t ADD %I int', name); END LOOP;
  FOREACH pair SLICE 1 IN ARRAY ARRAY[['p', 'text'], ['q', 'date']] LOOP
    EXECUTE format('ALTER TABLE t ADD %2$I %1$s', pair[2], pair[1]);
  END LOOP;
  FOR name, kind IN VALUES ('v', 'bool') LOOP EXECUTE concat_ws(' ', 'ALTER TABLE t ADD', name, kind); END LOOP;
  FOR name IN SELECT unnest(ARRAY['u1', 'u2']) LOOP
    CONTINUE WHEN name = 'u1';
    EXECUTE format('ALTER TABLE t ADD %I int', name);
  END LOOP;
  <<outer_loop>> WHILE n < 9 LOOP
    n := n + 1;
    LOOP EXIT outer_loop WHEN n = 3; EXIT; END LOOP;
    CASE n WHEN 1, 7 THEN ALTER TABLE t ADD w1 int; ELSE ALTER TABLE t ADD w2 int; END CASE;
  END LOOP;
  RETURN;
  DROP TABLE t;
END $$;
-- same as
CREATE TABLE t (i5 int, i3 int, i1 int, a int, "B c" int, p text, q date, v bool, u2 int, w1 int, w2 int);

-- case: cursors
DO $$ DECLARE tabs CURSOR (pattern text) FOR SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename LIKE pattern;
  name text;
BEGIN
  FOR r IN tabs('u%') LOOP EXECUTE format('ALTER TABLE %I ADD a int', r.tablename); END LOOP;
  OPEN tabs('p%');
  LOOP FETCH tabs INTO name; EXIT WHEN NOT FOUND; EXECUTE format('ALTER TABLE %I ADD b int', name); END LOOP;
  CLOSE tabs;
END $$;
-- same as
ALTER TABLE users ADD a int; ALTER TABLE posts ADD b int;

-- case: routines with defaults, named and variadic arguments, overloads and results
CREATE FUNCTION has_column(t regclass, c name) RETURNS boolean LANGUAGE sql
  RETURN EXISTS (SELECT FROM pg_attribute WHERE attrelid = t AND attname = has_column.c AND NOT attisdropped);
CREATE PROCEDURE add_column(t regclass, c text, kind text DEFAULT 'int') LANGUAGE plpgsql AS $$
BEGIN IF NOT has_column($1, c) THEN EXECUTE format('ALTER TABLE %s ADD %I %s', t, c, kind); END IF; END $$;
CREATE FUNCTION add_all(t text, VARIADIC cs text[]) RETURNS void LANGUAGE plpgsql AS $$
DECLARE alias_of_t ALIAS FOR $1; BEGIN FOR i IN 1..array_length(cs, 1) LOOP CALL add_column(alias_of_t::regclass, cs[i]); END LOOP; END $$;
CREATE FUNCTION make(n int) RETURNS void LANGUAGE sql AS 'CREATE TABLE by_number ()';
CREATE FUNCTION make(n text) RETURNS void STRICT LANGUAGE sql AS 'CREATE TABLE by_text ()';
CALL add_column('users', kind => 'date', c => 'born');
SELECT add_all('users', 'email', 'x', 'y'), make(1), make(NULL::text);
SELECT add_all(t, 'z') FROM unnest(ARRAY['users', 'posts']) AS t;
SELECT * FROM add_all('posts', VARIADIC ARRAY['f']);
SELECT CASE WHEN has_column('users', 'id') THEN add_all('posts', 'yes') ELSE add_all('posts', 'no') END;
SELECT add_all(tablename::text, 'never') FROM pg_tables WHERE tablename = 'nowhere';
DROP ROUTINE has_column, add_column, add_all, make(int), make(text);
-- same as
ALTER TABLE users ADD born date, ADD x int, ADD y int, ADD z int;
ALTER TABLE posts ADD z int, ADD f int, ADD yes int; CREATE TABLE by_number ();

-- case: functions that return sets and OUT parameters
CREATE FUNCTION wanted() RETURNS TABLE (name text, n int) LANGUAGE plpgsql AS $$
BEGIN name := 'a'; n := 1; RETURN NEXT; RETURN QUERY SELECT 'b', 2; END $$;
DO $$ DECLARE r record; BEGIN
  FOR r IN SELECT * FROM wanted() LOOP EXECUTE format('CREATE TABLE %s%s ()', r.name, r.n); END LOOP;
END $$;
DROP FUNCTION wanted;
-- same as
CREATE TABLE a1 (); CREATE TABLE b2 ();

-- case: statements gathered by an aggregate, and a query that is executed
DO $$ DECLARE n int; BEGIN
  EXECUTE (SELECT string_agg(format('ALTER TABLE %I.%I ADD at date', schemaname, tablename), '; ' ORDER BY tablename)
           FROM pg_tables WHERE schemaname NOT IN ('pg_catalog', 'information_schema') AND tablename <> 'flag');
  EXECUTE 'SELECT count(*) FROM information_schema.columns WHERE column_name = $1' INTO n USING 'at';
  EXECUTE $sql$ DO 'BEGIN CREATE TABLE nested (); END' $sql$;
  EXECUTE 'CREATE TABLE n' || n || ' ()';
END $$;
-- same as
ALTER TABLE posts ADD at date; ALTER TABLE users ADD at date; CREATE TABLE nested (); CREATE TABLE n2 ();

-- case: every overload is dropped by its signature
CREATE FUNCTION f(a int, b varchar[]) RETURNS int RETURN 1;
CREATE FUNCTION f(m mood) RETURNS int RETURN 1;
CREATE FUNCTION g(a timestamptz) RETURNS int RETURN 1;
DO $$ DECLARE r record; BEGIN
  FOR r IN SELECT oid::regprocedure AS signature FROM pg_proc WHERE proname = 'f' LOOP EXECUTE 'DROP FUNCTION ' || r.signature; END LOOP;
  FOR r IN SELECT proname, pg_get_function_identity_arguments(oid) AS args FROM pg_proc WHERE proname = 'g' LOOP
    EXECUTE format('DROP FUNCTION %I(%s)', r.proname, r.args);
  END LOOP;
END $$;
-- same as

-- case: the search path
CREATE SCHEMA app;
DO $$ BEGIN PERFORM set_config('search_path', 'app, public', false); CREATE TABLE t (); END $$;
DO $$ BEGIN EXECUTE format('CREATE TABLE %I.u ()', current_schema); END $$;
RESET search_path;
CREATE PROCEDURE p() SET search_path = app LANGUAGE sql AS 'CREATE TABLE v ()';
DO $$ BEGIN CALL p(); CREATE TABLE w (); DROP PROCEDURE p; END $$;
-- same as
CREATE SCHEMA app; CREATE TABLE app.t (); CREATE TABLE app.u (); CREATE TABLE app.v (); CREATE TABLE w ();

-- case: a guard that only raises leaves the rest certain
DO $$ BEGIN
  IF EXISTS (SELECT FROM users WHERE bio IS NULL) THEN RAISE 'fill in the bios first'; END IF;
  ALTER TABLE users ALTER bio SET NOT NULL;
  IF (SELECT count(*) FROM posts) > 0 THEN RAISE EXCEPTION 'not empty'; ELSE DROP TABLE posts; END IF;
END $$;
-- same as
ALTER TABLE users ALTER bio SET NOT NULL; DROP TABLE posts;

-- case: a backfill between DDL
DO $$ DECLARE r record; done int; floor_id int := 0; query text := 'UPDATE users SET bio = bio'; BEGIN
  ALTER TABLE users ADD slug text;
  CREATE TEMP TABLE work AS SELECT id, floor_id FROM users WHERE id > floor_id;
  FOR r IN SELECT * FROM work LOOP CONTINUE WHEN r.id < 0; UPDATE users SET slug = r.id WHERE id = r.id; END LOOP;
  LOOP DELETE FROM work; GET DIAGNOSTICS done = ROW_COUNT; EXIT WHEN done = 0; END LOOP;
  FOR i IN 1..100000 LOOP done := done + 1; END LOOP;
  IF done > 5 THEN query := query || ' WHERE id > 0'; END IF;
  EXECUTE query;
  DROP TABLE work;
  ALTER TABLE users ALTER slug SET NOT NULL;
END $$;
-- same as
ALTER TABLE users ADD slug text NOT NULL;

-- case: code with no DDL is passed over
CREATE FUNCTION forever() RETURNS void LANGUAGE plpgsql AS $$ BEGIN LOOP EXIT WHEN random() < 2; END LOOP; END $$;
SELECT forever();
DO $$ DECLARE r record; BEGIN
  IF EXISTS (SELECT FROM pg_roles WHERE rolname = 'no such role') THEN GRANT SELECT ON users TO "no such role"; END IF;
  FOR r IN SELECT email FROM users LOOP EXECUTE format('ANALYZE %I', r.email); PERFORM forever(); END LOOP;
  EXECUTE format('COMMENT ON DATABASE %I IS %L', current_database(), now());
END $$;
DROP FUNCTION forever;
-- same as

-- case: partitions with bounds that we do not compute
CREATE TABLE events (at date NOT NULL) PARTITION BY RANGE (at);
DO $$ BEGIN
  FOR i IN 1..2 LOOP
    EXECUTE format('CREATE TABLE events_%s PARTITION OF events FOR VALUES FROM (%L) TO (%L)',
                   lpad(i::text, 2, '0'), current_date + i, current_date + i + 1);
  END LOOP;
END $$;
-- same as
CREATE TABLE events (at date NOT NULL) PARTITION BY RANGE (at);
CREATE TABLE events_01 PARTITION OF events FOR VALUES FROM ('2000-01-01') TO ('2000-01-02');
CREATE TABLE events_02 PARTITION OF events FOR VALUES FROM ('2000-01-02') TO ('2000-01-03');

-- case: a check is found by what it says
ALTER TABLE posts ADD CHECK (title IN ('draft', 'final')), ADD CHECK (id > 0 AND length(title) < 9);
DO $$ DECLARE old text; BEGIN
  SELECT conname INTO old FROM pg_constraint
  WHERE conrelid = 'posts'::regclass AND contype = 'c' AND pg_get_constraintdef(oid) ILIKE '%title%draft%';
  IF old IS NOT NULL THEN EXECUTE 'ALTER TABLE posts DROP CONSTRAINT ' || old; END IF;
END $$;
-- same as
ALTER TABLE posts ADD CHECK (id > 0 AND length(title) < 9);

-- case: a temporary table that we cannot define is no error
DO $$ DECLARE r record; BEGIN
  SELECT 1 AS n INTO r;
  CREATE TEMP TABLE work AS SELECT sum(r.n);
  CREATE INDEX ON work (sum);
  DROP TABLE work;
END $$;
-- same as
