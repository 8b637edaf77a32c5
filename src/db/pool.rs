//! A pool that takes a connection back only when its state is known.
//!
//! sqlx's own pool pings every connection that returns, because it cannot tell whether a
//! statement was cut short. A [`Lease`] can, so a clean connection costs no round trip, one
//! with an open transaction is rolled back, and any other is closed.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use sqlx::SqlStr;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use super::connection::{Connection, Outcome};
use super::{Value, failure, lock};
use crate::config::DatabaseUrl;
use crate::error::{Context, ErrorKind, Result};

/// How long a caller queues for a connection before hearing that the database is busy.
const LONGEST_WAIT: Duration = Duration::from_secs(5);
/// A connection idle for longer is checked before use: the server may have restarted.
const TRUSTED_FOR: Duration = Duration::from_secs(1);

pub(crate) struct Pool {
    url: DatabaseUrl,
    /// Run on each new connection.
    setup: String,
    size: u32,
    wait: Duration,
    turns: Arc<Semaphore>,
    idle: Mutex<Vec<(Connection, Instant)>>,
}

impl Pool {
    /// A pool that connects on demand. Callers queue for `patience` or [`LONGEST_WAIT`] at most.
    pub fn new(url: DatabaseUrl, size: u32, patience: Duration, setup: String) -> Arc<Self> {
        let turns = Arc::new(Semaphore::new(size as usize));
        let wait = patience.min(LONGEST_WAIT);
        Arc::new(Self { url, setup, size, wait, turns, idle: Mutex::default() })
    }

    /// Lends a connection, first come first served. Each statement on it may take `limit`.
    pub async fn lease(self: &Arc<Self>, limit: Duration) -> Result<Lease> {
        let turn = timeout(self.wait, self.turns.clone().acquire_owned())
            .await
            .map_err(|_| failure::busy())
            .context("waiting for a connection; all are in use, or held by open transactions")?
            .map_err(|_| failure::down())
            .context("the database was closed")?;

        let idle = lock(&self.idle).pop();
        let connection = match idle {
            Some((connection, since)) if since.elapsed() < TRUSTED_FOR => connection,
            doubtful => Box::pin(self.revive(doubtful.map(|(connection, _)| connection))).await?,
        };
        let loan = Loan { connection, pool: self.clone(), _turn: turn };
        Ok(Lease { loan: Some(loan), limit, ending: None })
    }

    async fn revive(&self, idle: Option<Connection>) -> Result<Connection> {
        if let Some(mut connection) = idle
            && let Ok(Ok(())) = timeout(self.wait, connection.ping()).await
        {
            return Ok(connection);
        }
        let mut connection = Connection::open(&self.url, self.wait).await?;
        if !self.setup.is_empty() {
            connection.script(&self.setup).await?;
        }
        Ok(connection)
    }

    /// Waits briefly for connections to come back, closes them, and lends no more.
    pub async fn close(&self) {
        let _all_back = timeout(self.wait, self.turns.acquire_many(self.size)).await;
        self.turns.close();
        let idle = std::mem::take(&mut *lock(&self.idle));
        for (connection, _) in idle {
            connection.close().await;
        }
    }
}

/// A connection on loan.
pub(crate) struct Lease {
    /// Taken out while a statement runs, so that cancelling the statement closes the connection.
    loan: Option<Loan>,
    limit: Duration,
    /// What must still be sent to end an open transaction.
    ending: Option<&'static str>,
}

struct Loan {
    connection: Connection,
    pool: Arc<Pool>,
    _turn: OwnedSemaphorePermit,
}

impl Lease {
    /// Opens a transaction with this script. Dropping the lease rolls it back.
    pub async fn begin(&mut self, script: &str) -> Result<()> {
        self.ending = Some("ROLLBACK");
        self.script(script).await
    }

    pub async fn commit(mut self) -> Result<()> {
        self.script("COMMIT").await?;
        self.ending = None;
        Ok(())
    }

    /// Commits in the background. Only for a transaction that wrote nothing: no one hears the result.
    pub fn commit_later(mut self) {
        self.ending = Some("COMMIT");
    }

    pub async fn run(&mut self, sql: SqlStr, values: Vec<Value>) -> Result<Outcome> {
        let mut loan = self.loan.take().ok_or_else(failure::down)?;
        let result = timeout(self.limit, loan.connection.run(sql, values)).await;
        self.settle(loan, result.unwrap_or_else(|_| Err(failure::too_slow())))
    }

    pub async fn script(&mut self, sql: &str) -> Result<()> {
        let mut loan = self.loan.take().ok_or_else(failure::down)?;
        let result = timeout(self.limit, loan.connection.script(sql)).await;
        self.settle(loan, result.unwrap_or_else(|_| Err(failure::too_slow())))
    }

    /// Keeps the connection unless it may be broken or still at work.
    fn settle<T>(&mut self, loan: Loan, result: Result<T>) -> Result<T> {
        if result.as_ref().is_err_and(|error| *error.kind() == ErrorKind::Unavailable) {
            // What broke this connection may have broken the idle ones, so check each before use.
            for (_, since) in lock(&loan.pool.idle).iter_mut() {
                *since = since.checked_sub(TRUSTED_FOR).unwrap_or(*since);
            }
        } else {
            self.loan = Some(loan);
        }
        result
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some(mut loan) = self.loan.take() else { return };
        let Some(ending) = self.ending else { return loan.give_back() };
        if let Ok(runtime) = tokio::runtime::Handle::try_current() {
            runtime.spawn(async move {
                if let Ok(Ok(())) = timeout(LONGEST_WAIT, loan.connection.script(ending)).await {
                    loan.give_back();
                }
            });
        }
    }
}

impl Loan {
    fn give_back(self) {
        lock(&self.pool.idle).push((self.connection, Instant::now()));
    }
}
