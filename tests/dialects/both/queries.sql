-- name: get_user
SELECT name AS "fullName", bio FROM users WHERE id = ?;

-- name: add_user
INSERT INTO users (id, name, bio) VALUES (:id, :name, :bio);

-- name: add_post
INSERT INTO posts (id, author_id) VALUES (:id, :author);

-- name: all_users
SELECT * FROM users ORDER BY id;

-- name: named
SELECT id FROM users WHERE name IN (:names...) OR bio IN (:names...) ORDER BY id;

-- name: posts_by
SELECT id, author_id FROM posts WHERE author_id IN (sqlc.slice(authors)) AND id > sqlc.arg(after);
