INSERT INTO authors VALUES (1, 'ann', '1950-01-01', NULL), (2, 'ANN', NULL, 1), (3, '', 'infinity', 1);
INSERT INTO books VALUES
    (1, 1, 2, 'ann', 'x1', 100, 1.0, '{a,b}', '{"a": 1}', '(hall,1)', '2024-03-01', true),
    (2, 1, NULL, 'ann', NULL, NULL, 2.00, '{}', '{"a": null}', '(,)', 'infinity', NULL),
    (3, 2, NULL, '', NULL, 7, 'NaN', '{NULL}', 'null', NULL, '2024-03-01', false);
INSERT INTO copies VALUES (1, 1, 'a'), (1, 2, 'b'), (2, 1, (SELECT tag FROM copies WHERE false));
ALTER TABLE members ALTER id RESTART;
INSERT INTO members (login, email, phone, gone, card) VALUES
    ('ann', 'ann', NULL, NULL, 1), ('bo', NULL, '555', '2020-01-01', 1), ('cy', NULL, '556', NULL, NULL);
INSERT INTO loans VALUES
    (1, 1, 1, 1, 'returned', '2024-03-01', 1), (2, 1, 1, NULL, 'open', NULL, NULL),
    (3, 2, 1, 1, 'lost', '2024-03-02', NULL);
INSERT INTO holds VALUES (1, 1, 1, 1, 1, NULL), (2, NULL, NULL, NULL, 2, NULL), (3, NULL, NULL, NULL, 1, '2024-03-01');
INSERT INTO vaults VALUES (1, 'deep');
INSERT INTO deposits VALUES (1, 1);
INSERT INTO items VALUES (1, 'globe');
INSERT INTO maps VALUES (1, 'atlas', NULL), (-1, 'sketch', 2);
INSERT INTO visits VALUES (1, NULL);
INSERT INTO notes VALUES (1, NULL, NULL);
REFRESH MATERIALIZED VIEW output;
INSERT INTO notes VALUES (2, 'gone', NULL);
INSERT INTO labels VALUES (1, 2, NULL);
COMMIT;
DELETE FROM notes WHERE id = 2;
SET TIME ZONE 'Asia/Tokyo';
INSERT INTO days VALUES ('2024-03-01'), ('infinity');
INSERT INTO odds VALUES (1, '{1.1}', NULL, '2024-03-01'), (1, '{1.2}', '{1}', 'infinity');
SET TIME ZONE 'UTC';
