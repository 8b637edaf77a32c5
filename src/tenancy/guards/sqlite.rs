//! Row security for SQLite, which has none.
//!
//! **Reads.** For each table that a statement could be naming, a `WITH` clause of the same name
//! is put in front, holding only the account's rows:
//!
//! ```sql
//! WITH projects AS NOT MATERIALIZED (SELECT * FROM main.projects WHERE account_id = $1)
//! SELECT name FROM projects
//! ```
//!
//! SQLite folds it into the query, so indexes work as usual, and the connection holds no state.
//!
//! **Writes.** A write's target always means the real table. There, temporary triggers skip other
//! accounts' rows and refuse rows that would not be the writer's. They learn who is writing from
//! a one-row table that every write sets first, in the same trip to the connection's thread.

use super::statement::{Write, is_row_lock, named};
use super::{Access, ReferenceCheck};
use crate::db::catalog::{OnDelete, Shape};
use crate::db::failure::NOT_YOURS;
use crate::db::tokens::Token;
use crate::db::{literal, quote};
use crate::tenancy::layout::Layout;
use crate::tenancy::table::{Openness, Viewer};
use crate::tenancy::{Scope, Table};

const WRITER: Viewer<'_> =
    Viewer { account: "(SELECT account FROM temp.tenantry_write)", schema: "main." };

/// The statement as SQLite must get it. The account follows the statement's own parameters.
pub(super) fn confine(
    sql: &str,
    tokens: &[Token<'_>],
    write: Option<&Write>,
    parameters: usize,
    access: Access,
    layout: &Layout,
) -> String {
    let account = format!("${}", parameters + 1);
    let mut text = without_row_locks(sql, tokens);

    let stand_ins =
        stand_ins(tokens, access, layout, Viewer { account: &account, schema: "main." });
    match tokens {
        _ if stand_ins.is_empty() => {}
        [with, last, ..] if with.is("WITH") && last.is("RECURSIVE") => {
            text.insert_str(last.end(), &format!(" {stand_ins}, "));
        }
        [with, ..] if with.is("WITH") => text.insert_str(with.end(), &format!(" {stand_ins}, ")),
        [first, ..] => text.insert_str(first.start, &format!("WITH {stand_ins} ")),
        [] => {}
    }

    let Some(Write { verb, table }) = write else { return text };
    let guarded = if access == Access::System { "NULL".into() } else { literal(table) };
    format!(
        "UPDATE temp.tenantry_write SET account = {account}, verb = '{verb}', target = {guarded}; {text}"
    )
}

/// A name in any position counts: a stand-in that turns out not to be used costs nothing.
fn stand_ins(tokens: &[Token<'_>], access: Access, layout: &Layout, viewer: Viewer<'_>) -> String {
    let tables =
        layout.catalog.tables.keys().filter(|name| tokens.iter().any(|token| token.names(name)));
    let stand_in = |name: &String| {
        let quoted = quote(name);
        let readable = match (access, layout.table(name)) {
            (Access::Account(_), Some(table)) if table.hides_rows() => {
                table.readable(&quoted, viewer)
            }
            (Access::Account(_) | Access::AcrossTenants, None) => {
                return Some(format!(
                    "{quoted} AS (SELECT * FROM \"{name} is private to the kit\")"
                ));
            }
            _ => return None,
        };
        Some(format!("{quoted} AS NOT MATERIALIZED (SELECT * FROM main.{quoted} WHERE {readable})"))
    };
    tables.filter_map(stand_in).collect::<Vec<_>>().join(", ")
}

/// Blanks out `FOR UPDATE [OF a, b] [SKIP LOCKED]`. A writer here has the whole database to itself,
/// so the lock is already held, and one statement serves both engines.
fn without_row_locks(sql: &str, tokens: &[Token<'_>]) -> String {
    const WORDS: [&str; 10] =
        ["FOR", "NO", "KEY", "UPDATE", "SHARE", "OF", ",", "SKIP", "LOCKED", "NOWAIT"];

    let mut text = sql.to_owned();
    for (position, [first, second]) in tokens.array_windows().enumerate() {
        if is_row_lock(first, second) {
            let clause = tokens.array_windows().skip(position);
            let clause = clause
                .take_while(|[before, word]| word.is_any(&WORDS) || before.is_any(&["OF", ","]));
            let end = clause.last().map_or(second.end(), |[_, last]| last.end());
            text.replace_range(first.start..end, &" ".repeat(end - first.start));
        }
    }
    text
}

/// The name, if there is one, that would reach a table behind its stand-in, or samples of its rows.
/// `main` is also a fine alias, so it counts only before a table.
pub(super) fn escape(tokens: &[Token<'_>], layout: &Layout) -> Option<String> {
    let is_table = |token: &Token<'_>| layout.catalog.tables.keys().any(|name| token.names(name));
    let mut triples = tokens.array_windows();
    match triples.find(|[schema, dot, name]| schema.names("main") && dot.is(".") && is_table(name))
    {
        Some([_, _, table]) => Some(format!("main.{}", table.name())),
        None => named(tokens, &["sqlite_stat4", "dbstat", "tenantry_write"]),
    }
}

/// The script that guards a writing connection.
pub(in crate::tenancy) fn triggers(layout: &Layout) -> String {
    let mut script = String::from(
        "CREATE TEMP TABLE tenantry_write (account, verb, target);
         INSERT INTO temp.tenantry_write VALUES (NULL, NULL, NULL);",
    );
    for (table, shape) in layout.reachable() {
        if table.openness == Openness::Writable {
            script += &table_triggers(table, shape, layout);
        }
    }
    script
}

/// Only the statement's own target is guarded. What a foreign key then does to other rows is the
/// schema's decision, as it is under PostgreSQL's row security.
fn table_triggers(table: &Table, shape: &Shape, layout: &Layout) -> String {
    let foreign = |row| format!("({}) IS NOT TRUE", table.writable(row, WRITER));
    let abort = |message: &str, when: &str| format!("SELECT RAISE(ABORT, {message}) WHERE {when};");
    let verb = "(SELECT verb FROM temp.tenantry_write)";
    let not_yours = literal(NOT_YOURS);

    let skip = |when: &str| format!("SELECT RAISE(IGNORE) WHERE {when};");
    let mut on_insert = String::new();
    // An upsert that runs into another account's row is an error, not a silent nothing.
    let mut on_update = abort(&not_yours, &format!("{verb} = 'INSERT' AND {}", foreign("OLD")));
    on_update += &skip(&foreign("OLD"));
    for ReferenceCheck { dangles, changed, message } in
        ReferenceCheck::all(table, shape, layout, WRITER)
    {
        on_insert += &abort(&message, &dangles);
        on_update += &abort(&message, &format!("({changed}) AND {dangles}"));
    }
    let mut new_row = abort(&not_yours, &foreign("NEW"));
    // SQLite lets a primary key be NULL, and one such row would break every list that shows it.
    for column in shape.primary_key() {
        let message = literal(&format!("NOT NULL constraint failed: {}.{column}", table.name));
        new_row += &abort(&message, &format!("NEW.{} IS NULL", quote(column)));
    }
    let on_delete = skip(&format!("{} AND NOT ({})", foreign("OLD"), cascading(table, shape)));

    let trigger = |event: &str, condition: &str, body: &str| {
        format!(
            "CREATE TEMP TRIGGER {} BEFORE {event} ON main.{}
             WHEN (SELECT target FROM temp.tenantry_write) = {} AND {condition} BEGIN {body} END;",
            quote(&format!("tenantry {event} {}", table.name)),
            quote(table.name),
            literal(table.name),
        )
    };
    trigger("INSERT", "TRUE", &(on_insert + &new_row))
        + &trigger("UPDATE", &format!("{verb} <> 'DELETE'"), &(on_update + &new_row))
        + &trigger("DELETE", "TRUE", &on_delete)
}

/// When `OLD` goes because the platform has just deleted its parent in the same Mixed table.
fn cascading(table: &Table, shape: &Shape) -> String {
    let keys = shape.foreign_keys.iter().filter(|key| {
        table.scope == Scope::Mixed
            && key.parent == table.name
            && key.on_delete == OnDelete::Cascade
    });
    keys.fold("FALSE".into(), |others, key| {
        format!(
            "{others} OR {} = 0 AND {} AND NOT EXISTS (SELECT 1 FROM main.{} parent WHERE {})",
            WRITER.account,
            key.is_set("OLD"),
            quote(table.name),
            key.joins("OLD", "parent"),
        )
    })
}
