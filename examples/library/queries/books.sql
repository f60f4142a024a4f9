-- name: add_author
-- Adds an author, or finds the one of that name.
INSERT INTO authors (name) VALUES (:name)
ON CONFLICT (name) DO UPDATE SET name = excluded.name
RETURNING id;

-- name: add_book
INSERT INTO books (author_id, title, subtitle, genre, tags)
VALUES (:author_id, :title, :subtitle, :genre, :tags)
RETURNING id;

-- name: get_book
-- A book with its author.
SELECT b.title, b.subtitle, a.name AS author
FROM books b
JOIN authors a ON a.id = b.author_id
WHERE b.id = :id;

-- name: shelf
-- Every book, and who has it now.
SELECT b.title, b.genre, b.tags, m.name AS borrower
FROM books b
LEFT JOIN loans l ON l.book_id = b.id AND l.returned_on IS NULL
LEFT JOIN members m ON m.id = l.member_id
ORDER BY b.title;
