-- MATCH FULL holds of the row that is stored, and not of the one that a conflict turns away.
INSERT INTO holds (id, book, member) VALUES (1, 1, 1) ON CONFLICT (id) DO UPDATE SET place = NULL RETURNING day
--> exactly_one day date?
INSERT INTO holds (id, book, number, member) VALUES (1, 1, nullif($1, 0), 1) ON CONFLICT (id) DO UPDATE SET day = NULL RETURNING nullif($1, 0) AS n
--> exactly_one (int4) n int4?
INSERT INTO holds (id, book, number, member) VALUES (1, 1, nullif($1, 0), 1) ON CONFLICT (id) DO UPDATE SET book = 1 RETURNING number
--> exactly_one (int4) number int2
