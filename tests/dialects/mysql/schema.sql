CREATE TABLE users (
    id   BIGINT AUTO_INCREMENT PRIMARY KEY,
    name VARCHAR(40) NOT NULL UNIQUE,
    bio  TEXT,
    CONSTRAINT has_name CHECK (name <> '')
);

CREATE TABLE posts (
    id        BIGINT PRIMARY KEY,
    author_id BIGINT NOT NULL,
    editor_id BIGINT,
    CONSTRAINT by_a_user FOREIGN KEY (author_id) REFERENCES users (id)
);

CREATE TABLE kinds (
    flag    BOOLEAN,
    tiny    TINYINT,
    small   SMALLINT,
    medium  MEDIUMINT,
    whole   INT,
    big     BIGINT,
    utiny   TINYINT UNSIGNED,
    usmall  SMALLINT UNSIGNED,
    umedium MEDIUMINT UNSIGNED,
    uwhole  INT UNSIGNED,
    ubig    BIGINT UNSIGNED,
    single  FLOAT,
    wide    DOUBLE,
    price   DECIMAL(20, 4),
    huge    DECIMAL(65, 30),
    one_bit BIT(1),
    a_byte  BIT(8),
    bits    BIT(64),
    vintage YEAR,
    code    CHAR(3),
    short   VARCHAR(40),
    exact   VARCHAR(20) COLLATE utf8mb4_bin,
    words   TEXT,
    token   BINARY(16),
    few     VARBINARY(20),
    bytes   LONGBLOB,
    place   POINT,
    doc     JSON,
    day     DATE,
    clock   TIME(6),
    moment  DATETIME(6),
    instant TIMESTAMP(6) NULL,
    mood    ENUM('sad', 'very happy'),
    perks   SET('tea', 'parking', 'day off'),
    native  UUID,
    address INET6
) DEFAULT CHARSET = utf8mb4;
