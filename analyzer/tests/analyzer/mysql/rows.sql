INSERT INTO team VALUES (1, NULL, 'a'), (2, 1, 'b'), (3, 2, 'c');
INSERT INTO player (id, team, email, code, legacy, token, nick, active, role, stars, goals, fee, height, born, left_on, profile) VALUES
    (1, 1, 'a', '1', 'a', 'a', 'a', 1, 'keeper', 0, 0, NULL, 1.9, '0000-00-00', NULL, '{}'),
    (2, 1, 'b', '01', 'ä', 'A', NULL, 2, 'back', 255, -1, 0, NULL, '9999-12-31', '2024-02-00', '[1, null]'),
    (3, 2, '', 'a', NULL, NULL, NULL, 0, 'back', 1, 2, 1.5, 0, '0000-00-00', '2024-01-01', 'null'),
    (4, 2, '1', 'A', NULL, NULL, '', 1, 'forward', 1, 1, 1.5, NULL, '2000-01-01', NULL, '{"a": 1}');
INSERT INTO visit VALUES (1, 1, NULL), (2, 99, 'late again');
INSERT INTO setting VALUES ('a', NULL, NULL), ('b', 'a', 'a');
