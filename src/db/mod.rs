//! SQLite and PostgreSQL behind one set of types: values, rows, connections and migrations.
//!
//! Nothing here knows about tenants. Queries go through the handles of [`crate::tenancy`].

pub(crate) mod catalog;
mod collation;
pub(crate) mod connection;
pub(crate) mod failure;
mod id;
pub(crate) mod migrations;
pub(crate) mod pool;
mod postgres;
mod row;
mod sqlite;
#[cfg(test)]
mod tests;
mod time;
pub(crate) mod tokens;
mod value;
mod values;

pub use ::time::Date;
pub use rust_decimal::Decimal;

pub use self::id::{AccountId, Id};
pub use self::row::{FromRow, Row};
pub use self::time::{Clock, Timestamp};
pub use self::value::{Column, ColumnType, Kind, Value};
pub use self::values::Values;

/// Which database is in use, for the rare statement that must differ.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Engine {
    /// SQLite, built into the program.
    Sqlite,
    /// PostgreSQL 15 or later.
    Postgres,
}

/// A table or column name as SQL, whatever keyword it resembles.
pub(crate) fn quote(name: &str) -> String {
    ["\"", &name.replace('"', "\"\""), "\""].concat()
}

/// Several names as a comma-separated SQL list.
pub(crate) fn quote_all(names: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    names.into_iter().map(|name| quote(name.as_ref())).collect::<Vec<_>>().join(", ")
}

/// Text as an SQL literal, for statements that cannot take parameters.
pub(crate) fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// Locks a mutex whose contents stay valid even if a holder panicked.
pub(crate) fn lock<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
