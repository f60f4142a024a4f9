-- name: match
-- */ fn escaped() { compile_error!("a comment became code") } /*
-- ```
-- panic!("a fenced block became a test");
-- ```
--
--     panic!("an indented block became a test");
--
-- - a list, [no link] and <no tag>
-- that goes on lazily
SELECT '"#; compile_error!("SQL became code"); r#"' AS a, E'\\ \n {0} "##' AS b, $x$*/ :not_a_parameter$x$ AS c;

-- name: add-odd
INSERT INTO "odd ""table""" VALUES (:type, :self, 3, 4, 5, 6, 7, 8, 9, :größe) RETURNING *;
