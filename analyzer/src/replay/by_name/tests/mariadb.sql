-- The lines of the current database. A view that is broken has no columns, and is left out.
SELECT concat(table_name, CASE table_type WHEN 'VIEW' THEN ' view' WHEN 'SEQUENCE' THEN ' sequence' ELSE ' table' END)
FROM information_schema.tables
WHERE table_schema = database() AND table_name IN (SELECT table_name FROM information_schema.columns WHERE table_schema = database())
UNION ALL
SELECT concat(c.table_name, ' ', lpad(ordinal_position - 1, greatest(2, length(ordinal_position - 1)), '0'), ' ', column_name, if(table_type = 'VIEW', '', concat(
    ' ', data_type, if(column_type LIKE '%unsigned%' AND data_type NOT IN ('enum', 'set'), ' unsigned', ''), if(is_nullable = 'NO', ' not null', ''),
    if(extra LIKE '%auto_increment%', ' counts', ''), if(is_generated = 'ALWAYS', ' generated', ''),
    if(extra LIKE '%INVISIBLE%', ' hidden', ''), if(collation_name LIKE '%\_bin', ' bin', ''))))
FROM information_schema.columns AS c JOIN information_schema.tables AS t ON BINARY t.table_name = c.table_name
WHERE c.table_schema = database() AND t.table_schema = database() AND table_type <> 'SEQUENCE'
UNION ALL
SELECT concat(table_name, ' index ', index_name, ' ',
    group_concat(column_name, if(sub_part IS NULL OR index_type = 'SPATIAL', '', concat('(', sub_part, ')')) ORDER BY seq_in_index), if(min(non_unique), '', ' unique'))
FROM information_schema.statistics WHERE table_schema = database() GROUP BY BINARY table_name, index_name
UNION ALL
SELECT concat(table_name, ' key ', constraint_name, ' ', group_concat(column_name ORDER BY ordinal_position), ' to ', referenced_table_name)
FROM information_schema.key_column_usage
WHERE table_schema = database()
    AND BINARY referenced_table_name IN (SELECT table_name FROM information_schema.tables WHERE table_schema = database())
GROUP BY BINARY table_name, constraint_name
UNION ALL
SELECT concat(table_name, ' check ', constraint_name) FROM information_schema.check_constraints WHERE constraint_schema = database()
UNION ALL
SELECT concat(event_object_table, ' trigger ', trigger_name) FROM information_schema.triggers WHERE trigger_schema = database()
UNION ALL
SELECT concat(lower(routine_name), ' routine of ', (
    SELECT count(*) FROM information_schema.parameters AS p
    WHERE specific_schema = database() AND p.specific_name = r.specific_name AND p.routine_type = r.routine_type AND ordinal_position > 0))
FROM information_schema.routines AS r WHERE routine_schema = database()
