//! How PostgreSQL describes its schema. What belongs to an extension is left out.

use super::Queries;

pub(super) const QUERIES: Queries = Queries {
    columns: "
        SELECT t.relname, a.attname, format_type(a.atttypid, NULL), NOT a.attnotnull,
               a.attgenerated <> ''
        FROM pg_class t JOIN pg_attribute a ON a.attrelid = t.oid
        WHERE t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
          AND t.relkind IN ('r', 'p') AND NOT t.relispartition
          AND a.attnum > 0 AND NOT a.attisdropped
          AND t.oid NOT IN (SELECT objid FROM pg_depend WHERE deptype = 'e')
        ORDER BY t.relname, a.attnum",

    unique_keys: "
        SELECT t.relname, k.relname, i.indisprimary, pg_get_indexdef(k.oid)
        FROM pg_index i JOIN pg_class t ON t.oid = i.indrelid JOIN pg_class k ON k.oid = i.indexrelid
        WHERE t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
          AND (i.indisunique OR i.indisexclusion)
        ORDER BY k.relname",

    foreign_keys: "
        SELECT t.relname, k.conname,
               (SELECT attname FROM pg_attribute WHERE attrelid = t.oid AND attnum = c.own),
               p.relname,
               (SELECT attname FROM pg_attribute WHERE attrelid = p.oid AND attnum = c.parents),
               CASE WHEN k.confdelsetcols IS NOT NULL THEN 'SET SOME'
                    WHEN k.confdeltype IN ('n', 'd') THEN 'SET NULL'
                    WHEN k.confdeltype = 'c' THEN 'CASCADE' ELSE 'NO ACTION' END
        FROM pg_constraint k JOIN pg_class t ON t.oid = k.conrelid JOIN pg_class p ON p.oid = k.confrelid,
             unnest(k.conkey, k.confkey) WITH ORDINALITY c (own, parents, position)
        WHERE t.relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
          AND k.contype = 'f' AND k.conparentid = 0
        ORDER BY t.relname, k.conname, c.position",

    indirect: "
        SELECT CASE relkind WHEN 'v' THEN 'view' ELSE 'materialized view' END, relname,
               pg_get_viewdef(oid),
               EXISTS (SELECT FROM pg_options_to_table(reloptions)
                       WHERE CASE option_name WHEN 'security_invoker' THEN option_value::boolean END)
        FROM pg_class
        WHERE relnamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
          AND relkind IN ('v', 'm') AND oid NOT IN (SELECT objid FROM pg_depend WHERE deptype = 'e')
        UNION ALL
        SELECT 'rule', rulename, '', FALSE FROM pg_rules WHERE schemaname = current_schema()
        UNION ALL
        SELECT 'SECURITY DEFINER function', proname, '', FALSE
        FROM pg_proc
        WHERE pronamespace = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
          AND prosecdef AND oid NOT IN (SELECT objid FROM pg_depend WHERE deptype = 'e')",
};
