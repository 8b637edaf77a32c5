//! Turns either engine's errors into the same [`ErrorKind`]s.

use sqlx::error::DatabaseError;
use sqlx::sqlite::SqliteError;

use crate::error::{Error, ErrorKind};

/// How a guard's message starts when a row points at one it may not. The columns follow.
pub(crate) const BAD_REFERENCE: &str = "no such row for ";
/// A guard's message when a row would belong to someone else.
pub(crate) const NOT_YOURS: &str = "the row would not belong to this account";

/// `Taken` and `BadReference` hold what the engine named: columns, or else a key.
pub(super) fn classify(error: sqlx::Error) -> Error {
    let classified = match &error {
        sqlx::Error::Database(cause) => match cause.message().strip_prefix(BAD_REFERENCE) {
            Some(columns) => Error::new(ErrorKind::BadReference(names(columns))),
            None if cause.try_downcast_ref::<SqliteError>().is_some() => sqlite(cause.as_ref()),
            None => postgres(cause.as_ref()),
        },
        sqlx::Error::Io(_) | sqlx::Error::Tls(_) | sqlx::Error::WorkerCrashed => down(),
        _ => Error::new(ErrorKind::Internal),
    };
    classified.caused_by(cause(&error))
}

/// The engine's own words. sqlx would repeat them, and add a line number of the server's C source.
pub(super) fn cause(error: &sqlx::Error) -> anyhow::Error {
    let words = error.as_database_error().map(|refusal| refusal.message().to_owned());
    anyhow::anyhow!(words.unwrap_or_else(|| error.to_string()))
}

/// The codes are listed at <https://sqlite.org/rescode.html>.
fn sqlite(error: &dyn DatabaseError) -> Error {
    let message = error.message();
    let code = error.code().and_then(|code| code.parse::<u32>().ok()).unwrap_or_default();
    if let Some(key) = message.strip_prefix("UNIQUE constraint failed: ") {
        return Error::new(ErrorKind::Taken(names(key.trim_start_matches("index "))));
    }
    match code & 0xff {
        5 | 6 => busy(),
        7 | 13 => full(),
        10 | 14 => unavailable("The database file cannot be read or written."),
        18 => Error::new(ErrorKind::TooLarge),
        19 if message == NOT_YOURS => Error::new(ErrorKind::Forbidden),
        19 if message.starts_with("FOREIGN KEY") => Error::new(ErrorKind::BadReference(Vec::new())),
        19 if message.starts_with("CHECK") => Error::new(ErrorKind::Invalid),
        _ => Error::new(ErrorKind::Internal),
    }
}

/// The codes are listed at <https://www.postgresql.org/docs/current/errcodes-appendix.html>.
fn postgres(error: &dyn DatabaseError) -> Error {
    let key = || error.constraint().map(str::to_owned).into_iter().collect();
    match error.code().as_deref().unwrap_or_default() {
        "23505" => Error::new(ErrorKind::Taken(key())),
        "23503" | "23001" => Error::new(ErrorKind::BadReference(key())),
        "23514" | "22001" | "22003" => Error::new(ErrorKind::Invalid),
        "42501" => Error::new(ErrorKind::Forbidden),
        "54000" => Error::new(ErrorKind::TooLarge),
        "53100" | "53200" => full(),
        "57014" => too_slow(),
        "40001" | "40P01" | "53300" | "55P03" => busy(),
        code if code.starts_with("08") || code.starts_with("57") || code.starts_with("58") => {
            down()
        }
        _ => Error::new(ErrorKind::Internal),
    }
}

/// Reads `labels.account_id, labels.name` or `'labels_by_name'`.
fn names(list: &str) -> Vec<String> {
    let bare = |name: &str| name.rsplit('.').next().unwrap_or(name).trim_matches('\'').to_owned();
    list.split(", ").map(bare).collect()
}

pub(super) fn busy() -> Error {
    unavailable("The database is busy.")
}

pub(super) fn too_slow() -> Error {
    unavailable("The database took too long to answer.")
}

pub(super) fn down() -> Error {
    unavailable("The database cannot be reached.")
}

fn full() -> Error {
    unavailable("The database has run out of disk space or memory.")
}

fn unavailable(cause: &str) -> Error {
    Error::new(ErrorKind::Unavailable).saying(cause)
}
