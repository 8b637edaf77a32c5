//! The open database: its pools, and the source of every handle.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use super::guards::Guards;
use super::layout::Layout;
use super::schema::Intent;
use super::{Handle, Platform, Schema};
use crate::config::Config;
use crate::crypto::Keys;
use crate::db::pool::Pool;
use crate::db::{Clock, Engine};
use crate::error::Result;

/// A migrated, guarded and audited database. Clones share its connections.
///
/// The program's entry point holds this. Handlers and jobs get a [`Handle`] instead.
#[derive(Clone)]
pub struct Database {
    pub(super) shared: Arc<Shared>,
    pub(super) pools: Arc<Pools>,
}

pub(super) struct Shared {
    pub config: Arc<Config>,
    pub keys: Keys,
    pub clock: Clock,
    pub layout: Layout,
    pub guards: Guards,
    pub statements: AtomicU64,
}

/// On PostgreSQL these are one pool. SQLite has one writer at a time, so its writers queue for a
/// pool of one, in order, instead of polling the file's lock.
pub(super) struct Pools {
    pub readers: Arc<Pool>,
    pub writers: Arc<Pool>,
}

impl Database {
    /// Applies pending migrations, audits the schema against its declarations and guards every
    /// table. If any of that fails, the database is left as it was.
    pub async fn open(config: Arc<Config>, schema: Schema, clock: Clock) -> Result<Self> {
        let (layout, applied) =
            schema.prepare(&config.database, Intent::Start, clock.now()).await?;
        for migration in applied {
            tracing::info!(migration, "applied a migration");
        }
        let guards = Guards::new(&config, &layout);
        let (keys, statements) = (Keys::new(&config), AtomicU64::new(0));
        let shared = Arc::new(Shared { config, keys, clock, layout, guards, statements });
        Ok(Self { pools: Pools::new(&shared), shared })
    }

    /// Does what [`open`](Self::open) does, and also restores guards that were removed or altered.
    /// Returns the names of the migrations that it applied.
    pub async fn migrate(config: &Config, schema: &Schema) -> Result<Vec<String>> {
        let now = Clock::system().now();
        Ok(schema.prepare(&config.database, Intent::Repair, now).await?.1)
    }

    /// Compares the database with the declarations, and changes nothing. Returns how many tables
    /// it checked, or an error that lists every problem with its fix.
    pub async fn audit(config: &Config, schema: &Schema) -> Result<usize> {
        let now = Clock::system().now();
        Ok(schema.prepare(&config.database, Intent::Audit, now).await?.0.catalog.tables.len())
    }

    /// The operator's handle, which writes global rows and can act as any tenant.
    pub fn platform(&self) -> Platform {
        Platform::new(self.clone())
    }

    /// The kit's handle, which reads and writes every row of every table.
    pub(crate) fn system(&self) -> Handle {
        Handle::unconfined(self.clone())
    }

    /// The same database for another runtime's thread. A PostgreSQL connection is fastest on the
    /// thread that opened it, so there the copy has a pool of its own, which connects on demand.
    #[must_use]
    pub fn for_worker(&self) -> Self {
        match self.shared.layout.engine {
            Engine::Sqlite => self.clone(),
            Engine::Postgres => {
                Self { shared: self.shared.clone(), pools: Pools::new(&self.shared) }
            }
        }
    }

    /// How many statements handles have run, on all workers. Tests use it to catch a query per row.
    pub fn statements(&self) -> u64 {
        self.shared.statements.load(Ordering::Relaxed)
    }

    /// Closes the connections. Handles then answer that the database is unavailable.
    pub async fn close(&self) {
        self.pools.readers.close().await;
        self.pools.writers.close().await;
    }
}

impl Pools {
    fn new(shared: &Shared) -> Arc<Self> {
        let Shared { config, layout, .. } = shared;
        let pool =
            |size, setup| Pool::new(config.database.clone(), size, config.statement_timeout, setup);
        Arc::new(match layout.engine {
            Engine::Sqlite => Self {
                readers: pool(config.database_pool_size, "PRAGMA query_only = ON".into()),
                writers: pool(1, super::guards::sqlite::triggers(layout)),
            },
            Engine::Postgres => {
                let both = pool(config.database_pool_size, String::new());
                Self { readers: both.clone(), writers: both }
            }
        })
    }
}
