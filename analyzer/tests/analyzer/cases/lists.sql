-- A list parameter is an array.
SELECT id FROM books WHERE id IN ($1...) AND title NOT IN (:titles...) AND rare = length IN (sqlc.slice(lengths))
--> zero_or_more (int4[], text[], int4[]) id int4
SELECT editor IN (:ids...) AS a, id NOT IN (:ids...) AS b FROM books
--> zero_or_more (int4[]) a bool?, b bool

-- It may be empty, and then NOT IN lets a NULL through.
SELECT editor FROM books WHERE editor IN (:ids...)
--> zero_or_more (int4[]) editor int4
SELECT editor FROM books WHERE editor NOT IN (:ids...)
--> zero_or_more (int4[]) editor int4?

-- Without the dots it is one value.
SELECT id FROM books WHERE id IN (:id)
--> at_most_one (int4) id int4
