CREATE TABLE events (id bigint NOT NULL, at date NOT NULL, place point NOT NULL, price money NOT NULL) PARTITION BY RANGE (at);
CREATE TABLE events_2024 PARTITION OF events FOR VALUES FROM ('2024-01-01') TO ('2025-01-01');
CREATE TABLE bookings (id serial PRIMARY KEY, during tsrange NOT NULL, slug text NOT NULL, EXCLUDE USING gist (during WITH &&));
CREATE FUNCTION fill_slug() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.slug := 'b' || NEW.id; RETURN NEW; END $$;
CREATE TRIGGER fill_slug BEFORE INSERT ON bookings FOR EACH ROW EXECUTE FUNCTION fill_slug();
CREATE INDEX CONCURRENTLY ON bookings (slug);
-- queries
SELECT * FROM events WHERE id = $1
SELECT price FROM events_2024
INSERT INTO bookings (during) VALUES ($1) RETURNING slug
