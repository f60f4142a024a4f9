CREATE TYPE mood AS ENUM ('sad', 'ok');
CREATE TYPE pair AS (a int, b int);

CREATE TABLE users (
    id       bigint PRIMARY KEY,
    name     text NOT NULL,
    bio      text,
    nickname text,
    mood     mood NOT NULL,
    token    uuid,
    born     date
);

CREATE TABLE posts (id bigint PRIMARY KEY, author_id bigint NOT NULL, rank int NOT NULL);
