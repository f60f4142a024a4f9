CREATE TABLE members (
    id    bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    name  text NOT NULL,
    email text UNIQUE
);

CREATE TABLE loans (
    id          bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    book_id     bigint NOT NULL REFERENCES books,
    member_id   bigint NOT NULL REFERENCES members,
    due_on      date NOT NULL,
    returned_on date
);

CREATE UNIQUE INDEX one_open_loan_a_book ON loans (book_id) WHERE returned_on IS NULL;
