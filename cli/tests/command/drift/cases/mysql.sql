CREATE TABLE teams (id INT UNSIGNED AUTO_INCREMENT PRIMARY KEY, name VARCHAR(40) NOT NULL, open BOOLEAN DEFAULT TRUE);
CREATE TABLE users (
    id BIGINT AUTO_INCREMENT PRIMARY KEY,
    team INT UNSIGNED NOT NULL,
    email VARCHAR(100) NOT NULL UNIQUE,
    bio TEXT,
    feels ENUM('sad', 'glad') NOT NULL DEFAULT 'glad',
    balance DECIMAL(8, 2) NOT NULL DEFAULT 0 CHECK (balance >= 0),
    extras JSON,
    seed BINARY(4) DEFAULT 0xff27,
    banned BOOL CHECK (NOT (banned OR balance > 9)),
    seen TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3) ON UPDATE CURRENT_TIMESTAMP(3),
    CONSTRAINT in_team FOREIGN KEY (team) REFERENCES teams (id) ON DELETE CASCADE
) DEFAULT CHARSET = utf8mb4;
CREATE TABLE tags (name CHAR(9) COLLATE utf8mb4_bin PRIMARY KEY, color CHAR(6) NOT NULL, INDEX (color(2)));
CREATE VIEW told AS SELECT u.id, bio FROM users u WHERE bio IS NOT NULL;
CREATE VIEW sizes AS SELECT name, COUNT(*) AS n FROM users RIGHT JOIN teams USING (id) WHERE open GROUP BY name;
CREATE TRIGGER quiet BEFORE INSERT ON tags FOR EACH ROW SET NEW.color = lower(NEW.color);

-- name: get_user
SELECT id, bio FROM users WHERE email = :email;
-- name: team_of
SELECT t.name FROM users u LEFT JOIN teams t ON t.id = u.team;
-- name: moods
SELECT feels FROM users;
-- name: add_user
INSERT INTO users (team, email) VALUES (:team, :email);
-- name: all_tags
SELECT * FROM tags;
-- name: bios
SELECT bio FROM told;

-- edit: get_user may now return many rows: unique index email on users (email) is missing --> get_user
ALTER TABLE users DROP INDEX email;
-- edit: foreign key in_team on users (team) is missing --> team_of
ALTER TABLE users DROP FOREIGN KEY in_team;
-- edit: column teams.name allows NULL --> team_of
ALTER TABLE teams MODIFY name VARCHAR(40);
-- edit: the unknown label 'calm' --> moods
ALTER TABLE users MODIFY feels ENUM('sad', 'glad', 'calm') NOT NULL DEFAULT 'glad';
-- edit: it gives users.nick no value --> add_user
ALTER TABLE users ADD nick INT NOT NULL;
-- edit: now returns id as bigint unsigned, not bigint --> get_user
ALTER TABLE users MODIFY id BIGINT UNSIGNED AUTO_INCREMENT;
-- edit: table tags has its columns in the order (color, name) --> all_tags
ALTER TABLE tags MODIFY color CHAR(6) NOT NULL FIRST;
-- edit: table tags uses the myisam engine -->
ALTER TABLE tags ENGINE = MyISAM;
-- edit: column tags.name has the collation utf8mb4_general_ci -->
ALTER TABLE tags MODIFY name CHAR(9) COLLATE utf8mb4_general_ci;
-- edit: column users.balance has the default 5.00 -->
ALTER TABLE users ALTER balance SET DEFAULT 5;
-- edit: view told has another definition --> bios
CREATE OR REPLACE VIEW told AS SELECT id, bio FROM users;
-- edit: trigger quiet on tags is missing -->
DROP TRIGGER quiet;
-- edit: no drift -->
INSERT INTO teams (name) VALUES ('counted');
