-- name: add_note
-- It fails if the title is taken.
INSERT INTO notes (title, body, due) VALUES (:title, :body, :due) RETURNING id;

-- name: add_tag
INSERT INTO tags (note_id, tag) VALUES (:note, :tag) ON CONFLICT DO NOTHING;

-- name: pin
UPDATE notes SET pinned = TRUE WHERE id IN (:ids...);

-- name: tagged
-- The notes that have any of these tags, pinned ones first.
SELECT title, pinned, due
FROM notes
WHERE id IN (SELECT note_id FROM tags WHERE tag IN (:tags...))
ORDER BY pinned DESC, title;

-- name: search
-- The titles of the notes with these words, best match first.
SELECT notes.title
FROM search JOIN notes ON notes.id = search.rowid
WHERE search MATCH :words
ORDER BY search.rank;
