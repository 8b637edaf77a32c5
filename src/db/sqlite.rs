//! SQLite: opening a connection, and its spelling of our values.
//!
//! Ids, times, dates and decimals are stored as text that sorts correctly, so the same literal
//! works in a migration for either engine and the file is readable with the `sqlite3` shell.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use futures_util::TryStreamExt;
use sqlx::sqlite::{SqliteConnectOptions, SqliteConnection, SqliteRow};
use sqlx::{ConnectOptions, Either, Executor, Row as _, SqlStr, TypeInfo, ValueRef};

use super::connection::Outcome;
use super::row::{Row, Source};
use super::{Decimal, Kind, Value, collation};

/// How many virtual-machine steps pass between checks that someone still wants the result.
const STEPS_BETWEEN_CHECKS: i32 = 20_000;

pub(crate) struct Sqlite {
    pub(super) connection: SqliteConnection,
    /// Dropping this stops a statement that is still running on the connection's thread.
    _wanted: Arc<()>,
}

impl Sqlite {
    /// Opens the file. `patience` is how long to wait while another process writes.
    pub(super) async fn open(path: &Path, patience: Duration) -> sqlx::Result<Self> {
        let mut connection = SqliteConnectOptions::new()
            .filename(path)
            .create_if_missing(true)
            .busy_timeout(patience)
            .pragma("synchronous", "NORMAL")
            .pragma("temp_store", "MEMORY")
            // In KiB. Each connection has a cache of its own, and the system caches the file for all.
            .pragma("cache_size", "-512")
            // Without it, a row that a conflict replaces would not pass the delete guard.
            .pragma("recursive_triggers", "ON")
            .collation("decimal", collation::decimal)
            .collation("dictionary", collation::dictionary)
            .statement_cache_capacity(256)
            .row_buffer_size(1024)
            .disable_statement_logging()
            .connect()
            .await?;

        let wanted = Arc::new(());
        let watcher = Arc::downgrade(&wanted);
        let still_wanted = move || watcher.strong_count() > 0;
        connection.lock_handle().await?.set_progress_handler(STEPS_BETWEEN_CHECKS, still_wanted);
        Ok(Self { connection, _wanted: wanted })
    }

    pub(super) async fn run(&mut self, sql: SqlStr, values: Vec<Value>) -> sqlx::Result<Outcome> {
        let mut query = sqlx::query(sql);
        for value in values {
            query = match value {
                Value::Null(_) => query.bind(None::<i64>),
                Value::Text(text) => query.bind(text),
                Value::Int(number) => query.bind(number),
                Value::Bool(flag) => query.bind(flag),
                other => query.bind(other.to_string()),
            };
        }

        let mut outcome = Outcome::default();
        let mut results = self.connection.fetch_many(query);
        while let Some(result) = results.try_next().await? {
            match result {
                Either::Left(done) => outcome.changed = done.rows_affected(),
                Either::Right(row) => outcome.rows.push(Row::new(Source::Sqlite(row))),
            }
        }
        Ok(outcome)
    }
}

/// Reads a column; `None` if what it holds is no value of ours.
pub(super) fn decode(row: &SqliteRow, index: usize, kind: Kind) -> sqlx::Result<Option<Value>> {
    let raw = row.try_get_raw(index)?;
    if raw.is_null() {
        return Ok(Some(Value::Null(kind)));
    }
    Ok(match raw.type_info().name() {
        "INTEGER" => Some(Value::Int(row.try_get_unchecked(index)?)),
        "REAL" => {
            Decimal::try_from(row.try_get_unchecked::<f64, _>(index)?).ok().map(Value::Decimal)
        }
        "TEXT" => {
            let text: &str = row.try_get_unchecked(index)?;
            // `CURRENT_TIMESTAMP` is in UTC, but does not say so.
            kind.parse(text).or_else(|| kind.parse(&format!("{text}Z")))
        }
        _ => None,
    })
}
