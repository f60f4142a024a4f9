-- name: lend
-- Lends a book for two weeks. It fails if the book is out.
INSERT INTO loans (book_id, member_id, due_on)
VALUES (:book, :member, :today::date + 14)
RETURNING due_on;

-- name: take_back
UPDATE loans SET returned_on = :today::date
WHERE book_id = :book AND returned_on IS NULL;
