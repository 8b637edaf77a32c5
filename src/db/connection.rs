//! One connection to either engine.

use std::time::Duration;

use secrecy::ExposeSecret;
use sqlx::{AssertSqlSafe, Connection as _, Executor, PgConnection, SqlSafeStr, SqlStr};

use super::failure::{self, classify};
use super::sqlite::Sqlite;
use super::{Engine, FromRow, Row, Value, postgres};
use crate::config::DatabaseUrl;
use crate::error::{Context, Result};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

/// Dropping a connection closes it, which rolls back whatever it had begun.
pub(crate) enum Connection {
    Sqlite(Sqlite),
    Postgres(PgConnection),
}

/// What a statement returned, and how many rows it changed.
#[derive(Default)]
pub(crate) struct Outcome {
    pub rows: Vec<Row>,
    pub changed: u64,
}

impl Outcome {
    pub fn parse<T: FromRow>(self) -> Result<Vec<T>> {
        self.rows.into_iter().map(Row::parse).collect()
    }
}

impl Connection {
    /// Connects. `patience` is how long SQLite waits while another process writes.
    pub async fn open(url: &DatabaseUrl, patience: Duration) -> Result<Self> {
        let opened = match url {
            DatabaseUrl::Sqlite(path) => Sqlite::open(path, patience).await.map(Self::Sqlite),
            DatabaseUrl::Postgres(url) => {
                let connecting = Box::pin(postgres::open(url.expose_secret()));
                let opened = tokio::time::timeout(CONNECT_TIMEOUT, connecting).await;
                opened.unwrap_or_else(|late| Err(sqlx::Error::Io(late.into()))).map(Self::Postgres)
            }
        };
        opened
            .map_err(|error| failure::down().caused_by(failure::cause(&error)))
            .context(format_args!("connecting to {url}; check DATABASE_URL"))
    }

    pub fn engine(&self) -> Engine {
        match self {
            Self::Sqlite(_) => Engine::Sqlite,
            Self::Postgres(_) => Engine::Postgres,
        }
    }

    /// Runs a prepared statement to its end.
    pub async fn run(&mut self, sql: SqlStr, values: Vec<Value>) -> Result<Outcome> {
        match self {
            Self::Sqlite(sqlite) => sqlite.run(sql, values).await,
            Self::Postgres(connection) => postgres::run(connection, sql, values).await,
        }
        .map_err(classify)
    }

    /// Runs a query without parameters and reads its rows.
    pub async fn all<T: FromRow>(&mut self, sql: &'static str) -> Result<Vec<T>> {
        self.run(sql.into_sql_str(), Vec::new()).await?.parse()
    }

    /// Runs any number of statements without parameters, in one round trip.
    pub async fn script(&mut self, sql: &str) -> Result<()> {
        let script = AssertSqlSafe(sql);
        match self {
            Self::Sqlite(sqlite) => sqlite.connection.execute(script).await.map(drop),
            Self::Postgres(connection) => connection.execute(script).await.map(drop),
        }
        .map_err(classify)
    }

    /// Checks that the other side is still there.
    pub async fn ping(&mut self) -> Result<()> {
        match self {
            Self::Sqlite(_) => Ok(()),
            Self::Postgres(connection) => connection.ping().await.map_err(classify),
        }
    }

    /// Closes the connection and waits until SQLite has let go of its files.
    pub async fn close(self) {
        let closed = match self {
            Self::Sqlite(sqlite) => sqlite.connection.close().await,
            Self::Postgres(connection) => connection.close().await,
        };
        if let Err(error) = closed {
            tracing::debug!(%error, "a connection was already broken");
        }
    }
}
