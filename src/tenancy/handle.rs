//! Handles: the only way to the database, each carrying whose rows it may touch.

use std::ops::Deref;
use std::sync::atomic::Ordering;
use std::time::Duration;

use super::guards::{Access, Purpose};
use super::layout::Layout;
use super::transaction::Level;
use super::{Database, Record, Repo, Sql, Transaction};
use crate::config::Config;
use crate::crypto::Keys;
use crate::db::catalog::Catalog;
use crate::db::connection::Outcome;
use crate::db::pool::Lease;
use crate::db::{AccountId, Engine, Timestamp, Value};
use crate::error::{Error, Result};

/// Access to the database on someone's behalf. [`Tenant`], [`Platform`] and [`Transaction`] all
/// dereference to this, so a function that takes `&Handle` works with any of them.
///
/// A handle is cheap to clone. It holds a connection only during a statement or a transaction.
#[derive(Clone)]
pub struct Handle {
    pub(super) database: Database,
    /// Wall one: the account that repositories filter by and stamp.
    pub(super) account: Option<AccountId>,
    /// Wall two: what the database lets through.
    pub(super) access: Access,
    pub(super) transaction: Option<Level>,
    pub(super) time_limit: Duration,
}

impl Handle {
    /// The repository of a record's table.
    pub fn repo<T: Record>(&self) -> Repo<T> {
        Repo::new(self.clone())
    }

    /// One hand-written statement, with `$1`, `$2`, … for its values. The database confines it
    /// to this handle's rows, so it needs no `WHERE account_id = …`.
    pub fn sql(&self, text: &'static str) -> Sql<'_> {
        Sql::new(self, text.into())
    }

    /// Starts a transaction, or a savepoint if this handle is already in one.
    pub async fn begin(&self) -> Result<Transaction> {
        Transaction::begin(self, Purpose::Write).await
    }

    /// A handle that reads every account's rows and writes none, outside any transaction.
    /// The reason is logged with the place of the call.
    #[track_caller]
    pub fn across_tenants(&self, reason: &'static str) -> Self {
        let place = std::panic::Location::caller();
        tracing::info!(reason, account = %self.owner(), %place, "reading across tenants");
        Self::new(self.database.clone(), Access::AcrossTenants)
    }

    /// The tenant that this handle acts for, or else the platform.
    pub fn owner(&self) -> AccountId {
        self.account.unwrap_or(AccountId::PLATFORM)
    }

    /// The present instant, by the clock that tests can move.
    pub fn now(&self) -> Timestamp {
        self.database.shared.clock.now()
    }

    /// The program's settings.
    pub fn config(&self) -> &Config {
        &self.database.shared.config
    }

    /// The keys for encrypting and signing.
    pub fn keys(&self) -> &Keys {
        &self.database.shared.keys
    }

    /// Which database is in use.
    pub fn engine(&self) -> Engine {
        self.layout().engine
    }

    /// A tenant's handle, outside any transaction. The caller has checked the right to it.
    pub(crate) fn tenant(&self, account: AccountId) -> Tenant {
        Tenant(Self::new(self.database.clone(), Access::Account(account)))
    }

    /// The platform's handle, outside any transaction. The caller has checked the right to it.
    pub(crate) fn platform(&self) -> Platform {
        self.database.platform()
    }

    /// The kit's unconfined handle, outside any transaction.
    pub(crate) fn system(&self) -> Self {
        self.database.system()
    }

    /// This handle, in the same transaction, with repositories that filter and stamp as
    /// `account`. What the database lets through does not change.
    pub(crate) fn on_behalf_of(&self, account: AccountId) -> Self {
        Self { account: Some(account), ..self.clone() }
    }

    /// As [`sql`](Self::sql), for text that the kit builds from the [`catalog`](Self::catalog).
    pub(crate) fn built_sql(&self, text: String) -> Sql<'_> {
        Sql::new(self, text.into())
    }

    /// The tables, columns and keys, as they were when the database was opened.
    pub(crate) fn catalog(&self) -> &Catalog {
        &self.layout().catalog
    }

    pub(super) fn unconfined(database: Database) -> Self {
        Self::new(database, Access::System)
    }

    fn new(database: Database, access: Access) -> Self {
        let time_limit = database.shared.config.statement_timeout;
        Self { database, account: access.account(), access, transaction: None, time_limit }
    }

    /// Begins a transaction whose statements may take as long as a whole account's rows need.
    pub(super) async fn begin_bulk(&self, purpose: Purpose) -> Result<Transaction> {
        Transaction::begin(&Self { time_limit: Duration::MAX, ..self.clone() }, purpose).await
    }

    pub(super) fn layout(&self) -> &Layout {
        &self.database.shared.layout
    }

    /// Every statement of every handle passes through here.
    pub(super) async fn run(&self, sql: &str, values: Vec<Value>) -> Result<Outcome> {
        let shared = &self.database.shared;
        let statement = shared.guards.confine(sql, self.access, &shared.layout)?;
        let values = statement.bind(values, self.access)?;
        shared.statements.fetch_add(1, Ordering::Relaxed);
        tracing::trace!(sql, "statement");

        // Boxed, so that the futures of all its callers stay small and quick to compile.
        let running: futures_util::future::BoxFuture<'_, _> = Box::pin(async {
            let text = statement.text.clone();
            if let Some(transaction) = &self.transaction {
                return transaction.run(text, values).await;
            }
            let mut lease = self.lease(statement.purpose).await?;
            if !shared.guards.needs_transaction(self.access) {
                return lease.run(text, values).await;
            }
            lease.begin(&self.begin_script(statement.purpose)).await?;
            let outcome = lease.run(text, values).await?;
            match statement.purpose {
                Purpose::Write => lease.commit().await?,
                Purpose::Read | Purpose::Snapshot => lease.commit_later(),
            }
            Ok::<_, Error>(outcome)
        });
        running.await.map_err(|error| statement.explain(error, &shared.layout))
    }

    pub(super) async fn lease(&self, purpose: Purpose) -> Result<Lease> {
        let pools = &self.database.pools;
        let pool = if purpose == Purpose::Write { &pools.writers } else { &pools.readers };
        pool.lease(self.time_limit).await
    }

    pub(super) fn begin_script(&self, purpose: Purpose) -> String {
        super::guards::begin(self.engine(), self.access, purpose, self.time_limit)
    }
}

/// The proof of acting for one account. It comes from a request on that account's host, a job
/// queued there, or [`Platform::as_tenant`]; there is no default and no other way to make one.
#[derive(Clone)]
pub struct Tenant(Handle);

impl Tenant {
    /// The account that this handle acts for.
    pub fn account_id(&self) -> AccountId {
        self.0.owner()
    }
}

impl Deref for Tenant {
    type Target = Handle;

    fn deref(&self) -> &Handle {
        &self.0
    }
}

/// The proof of acting for the operator: the admin console or a command. It writes Global tables
/// and the global rows of Mixed ones, and sees no tenant's own rows.
#[derive(Clone)]
pub struct Platform(Handle);

impl Platform {
    pub(super) fn new(database: Database) -> Self {
        Self(Handle::new(database, Access::Account(AccountId::PLATFORM)))
    }

    /// Acts as one tenant, with that tenant's rights and no more.
    pub fn as_tenant(&self, account: AccountId) -> Tenant {
        self.0.tenant(account)
    }
}

impl Deref for Platform {
    type Target = Handle;

    fn deref(&self) -> &Handle {
        &self.0
    }
}
