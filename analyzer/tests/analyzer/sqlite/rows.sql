-- Rows that tell a proof from its near misses.
INSERT INTO sailor (id, email, badge, callsign, nick, mentor, paid, joined, prefs) VALUES
  (1, 'ann', '1', 'ann', 'Ann', NULL, 1, '2024-03-01 10:00:00', '{"a":null,"b":[1,null]}'),
  (2, 'bo', '01', 'ANN', NULL, 1, 0, 'last spring', '[1,null]'),
  (3, 'cy', 'ann', 'cy', NULL, 1, 0, '2024-03-01 10:00:00', 'null'),
  (4, '1', 'ANN', '', '', 77, 1, '2024-03-02', '"x"');
INSERT INTO boat (id, owner, name, berths, crew, length, draft, fee, photo, sold) VALUES
  (1, 1, 'ann', 2, 0, 9e999, 0.25, 10.5, x'', NULL),
  (2, 1, 'ANN', 4, 2, -9e999, 2, 10, x'00ff', '2024-03-01'),
  (3, 99, '', 1, -1, 0, 9, NULL, NULL, NULL),
  (4, 2, 'ann', 1, 1, 0.5, 1, 0, NULL, 'soon');
INSERT INTO harbour VALUES ('ann', 'ann '), ('ANN', 'bo'), (NULL, 'x'), (NULL, 'y');
INSERT INTO buoy VALUES (1, 'ann'), (NULL, NULL), (NULL, 'ann');
INSERT INTO mark VALUES (1, 'ann'), (NULL, NULL);
INSERT INTO mooring VALUES ('ann', 1, 1), ('ann', 2, NULL), ('ANN', 1, 1);
INSERT INTO rate VALUES ('ann', 0, 1), ('1', 5, '1'), ('01', 7, NULL);
INSERT INTO locker VALUES (x'01', 1, '2024-03-01', 1), ('ann', '1', NULL, NULL), (1, '01', NULL, NULL);
INSERT INTO payment VALUES (1, 'ann', NULL, 'r1'), (2, NULL, 5, 'r2');
INSERT INTO entry VALUES (1, 1);
INSERT INTO signal VALUES (1, 'ann', 0);
INSERT INTO logbook (rowid, title, body) VALUES (1, 'ann', NULL), (2, NULL, 'ann bo');
