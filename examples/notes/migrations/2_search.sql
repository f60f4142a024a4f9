CREATE VIRTUAL TABLE search USING fts5 (title, body, content = 'notes', content_rowid = 'id');

CREATE TRIGGER index_note AFTER INSERT ON notes BEGIN
    INSERT INTO search (rowid, title, body) VALUES (new.id, new.title, new.body);
END;
