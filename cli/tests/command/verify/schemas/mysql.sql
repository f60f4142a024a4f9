CREATE TABLE teams (id int unsigned AUTO_INCREMENT PRIMARY KEY, owner binary(16) NOT NULL, code char(2) NOT NULL UNIQUE);
CREATE TABLE people (
    id binary(16) PRIMARY KEY,
    team int unsigned NOT NULL,
    name varchar(30) NOT NULL CHECK (char_length(name) >= 5),
    shout varchar(30) AS (upper(name)) VIRTUAL,
    mood enum('sad', 'back\\slash') NOT NULL,
    admin tinyint(1) NOT NULL,
    FOREIGN KEY (team) REFERENCES teams (id)
);
ALTER TABLE teams ADD FOREIGN KEY (owner) REFERENCES people (id);
CREATE TABLE every_type (
    a tinyint unsigned NOT NULL, b mediumint NOT NULL, c bigint unsigned NOT NULL, d decimal(4, 2) NOT NULL, e float NOT NULL,
    f double NOT NULL, g date NOT NULL, h time NOT NULL, i datetime(3) NOT NULL, j timestamp NOT NULL, k year NOT NULL, l bit(4) NOT NULL,
    m set('x', 'y') NOT NULL, n json NOT NULL, o blob NOT NULL, p varbinary(4) NOT NULL, q longtext NOT NULL, r point NOT NULL
);
CREATE TABLE `log` (`key` varchar(10) PRIMARY KEY, hits int NOT NULL) ENGINE = MyISAM;
CREATE TABLE bans (hash binary(20) NOT NULL, since timestamp NOT NULL DEFAULT now(), until timestamp NOT NULL CHECK (until >= since));
-- queries
SELECT until - since FROM bans WHERE hash = ?
INSERT INTO bans (hash, until) VALUES (?, ?) RETURNING since
SELECT * FROM every_type
SELECT a FROM every_type WHERE j > now() AND json_extract(n, '$.size') = 3 AND d < ?
SELECT p.name FROM people p JOIN teams t ON t.owner = p.id WHERE t.code IN (:codes...) AND p.mood = 'back\\slash' AND p.admin
SELECT id FROM people WHERE shout = ? LIMIT ? OFFSET ?
SELECT hits FROM `log` WHERE `key` = :key OR hits = length(:key)
INSERT INTO `log` VALUES (?, 1) ON DUPLICATE KEY UPDATE hits = hits + 1
INSERT INTO people (id, team, name, mood, admin) VALUES (?, ?, ?, ?, ?)
UPDATE people JOIN teams ON teams.id = team SET name = ? WHERE code = ?
DELETE FROM `log` WHERE hits > 1000
