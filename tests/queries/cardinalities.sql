-- name: add_users
INSERT INTO users (name, mood, mail, scores) VALUES ('ada', :mood, :mail, :scores), ('bob', DEFAULT, NULL, NULL)
RETURNING id;

-- name: add_post
INSERT INTO posts (id, author_id, shown) VALUES (:id, :author, :shown);

-- name: user_named
SELECT mood, mail, scores FROM users WHERE name = :name;

-- name: shown_posts
SELECT u.name, p.shown FROM posts p LEFT JOIN users u ON u.id = p.author_id WHERE p.shown @> :day::int;

-- name: tally
SELECT count(*) AS users, max(bio) AS bio FROM users;

-- name: nameless_users
SELECT id FROM users WHERE name = '';
