//! How SQLite describes its schema.

use super::Queries;

pub(super) const QUERIES: Queries = Queries {
    columns: r#"
        SELECT t.name, c.name, c.type, NOT (c."notnull" OR c.pk), c.hidden > 1
        FROM pragma_table_list t, pragma_table_xinfo(t.name) c
        WHERE t.schema = 'main' AND t.type = 'table' AND t.name NOT GLOB 'sqlite_*'
        ORDER BY t.name, c.cid"#,

    // An INTEGER PRIMARY KEY has no index, so primary keys are read from the columns.
    unique_keys: r#"
        SELECT t.name, t.name || '_pkey', TRUE,
               '(' || group_concat('"' || c.name || '"', ', ' ORDER BY c.pk) || ')'
        FROM sqlite_schema t, pragma_table_info(t.name) c
        WHERE t.type = 'table' AND c.pk > 0
        GROUP BY t.name
        UNION ALL
        SELECT t.name, i.name, FALSE, coalesce(
            (SELECT sql FROM sqlite_schema WHERE name = i.name),
            (SELECT '(' || group_concat('"' || name || '"', ', ' ORDER BY seqno) || ')'
             FROM pragma_index_info(i.name)))
        FROM sqlite_schema t, pragma_index_list(t.name) i
        WHERE t.type = 'table' AND i."unique" AND i.origin <> 'pk'"#,

    // A key that names no parent columns means the parent's primary key.
    foreign_keys: r#"
        SELECT t.name, t.name || '_fkey' || k.id, k."from",
               coalesce((SELECT name FROM sqlite_schema WHERE name = k."table" COLLATE NOCASE), k."table"),
               coalesce(k."to", (SELECT name FROM pragma_table_info(k."table") WHERE pk = k.seq + 1), ''),
               k.on_delete
        FROM sqlite_schema t, pragma_foreign_key_list(t.name) k
        WHERE t.type = 'table'
        ORDER BY t.name, k.id DESC, k.seq"#,

    indirect: "
        SELECT CASE type WHEN 'table' THEN 'virtual table' ELSE type END, name, sql, FALSE
        FROM sqlite_schema
        WHERE type IN ('view', 'trigger') OR sql LIKE 'CREATE VIRTUAL TABLE%'",
};
