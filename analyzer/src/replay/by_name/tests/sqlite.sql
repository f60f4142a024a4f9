-- The lines of the table :table.
WITH own AS (
    SELECT type, wr, type = 'table' AND NOT wr AND NOT EXISTS (SELECT 1 FROM pragma_index_list(:table) WHERE origin = 'pk') AS has_alias
    FROM pragma_table_list(:table) WHERE schema = 'main'
)
SELECT :table || ' ' || iif(type = 'view', 'view', 'table') FROM own
UNION ALL
SELECT printf('%s %02d %s ', :table, cid, c.name) || CASE own.type
    WHEN 'view' THEN ''
    WHEN 'virtual' THEN iif(hidden, 'hidden', '')
    ELSE lower(c.type) || iif("notnull" OR pk AND has_alias, ' not null', '') || iif(pk AND has_alias, ' counts', '') || iif(hidden, ' generated', '')
END
FROM own, pragma_table_xinfo(:table) AS c
UNION ALL
SELECT printf('%s index %s %s%s%s', :table, name,
    (SELECT group_concat(coalesce(part.name, '?')) FROM pragma_index_xinfo(i.name) AS part WHERE key),
    iif("unique", ' unique', ''), iif(partial, ' partial', ''))
FROM pragma_index_list(:table) AS i
UNION ALL
SELECT printf('%s key %s to %s', :table, group_concat("from"), parent.name)
FROM pragma_foreign_key_list(:table) AS k JOIN sqlite_schema AS parent ON parent.type = 'table' AND parent.name = k."table" COLLATE nocase
GROUP BY id
HAVING min(EXISTS (SELECT 1 FROM pragma_table_xinfo(parent.name) AS c WHERE coalesce(c.name = "to" COLLATE nocase, c.pk = seq + 1)))
    AND (count("to") > 0 OR count(*) = (SELECT max(pk) FROM pragma_table_info(parent.name)))
UNION ALL
SELECT :table || ' trigger ' || name FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = :table COLLATE nocase
