-- name: add_user
INSERT INTO users (name, bio, mood, mail, scores, nicknames)
VALUES (:name, :bio, :mood, :mail, :scores, :nicknames[?])
RETURNING id AS "id: UserId";

-- name: GetUser :one
SELECT name AS "fullName", bio, mood, mail, scores, nicknames FROM users WHERE id = $1;

-- name: set_bio
UPDATE users SET bio = :bio WHERE name = :name;

-- name: posts_by
SELECT id, editor_id FROM posts WHERE author_id = ANY(:authors) ORDER BY id;

-- name: echo_contact
SELECT :contact::contact;

-- name: whole_posts
SELECT p FROM posts p;

-- name: post_ids
SELECT id FROM posts WHERE author_id IN (:authors...);
