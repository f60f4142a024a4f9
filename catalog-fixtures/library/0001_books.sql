CREATE TYPE genre AS ENUM ('fiction', 'history', 'science');

CREATE TABLE authors (
    id   bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name text NOT NULL UNIQUE
);

CREATE TABLE books (
    id        bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    author_id bigint NOT NULL REFERENCES authors,
    title     text NOT NULL,
    subtitle  text,
    genre     genre NOT NULL,
    tags      text[] NOT NULL DEFAULT '{}'
);
