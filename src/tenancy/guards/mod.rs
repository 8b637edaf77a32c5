//! Wall two: the database itself confines each statement to its handle's rows.
//!
//! [`statement`] refuses what no guard could confine. The rest is up to row security on
//! [`postgres`], and to filtered stand-ins for the tables, with triggers, on [`sqlite`].

mod installer;
mod postgres;
pub(super) mod sqlite;
mod statement;

use std::collections::HashMap;
use std::sync::{Arc, PoisonError, RwLock};
use std::time::Duration;

use secrecy::ExposeSecret;

use self::statement::Statement;
use super::Table;
use super::layout::Layout;
use super::schema::Intent;
use super::table::Viewer;
use crate::config::{Config, DatabaseUrl};
use crate::db::catalog::{ForeignKey, Shape};
use crate::db::connection::Connection;
use crate::db::failure::BAD_REFERENCE;
use crate::db::migrations::Migration;
use crate::db::{AccountId, Engine, literal, quote};
use crate::error::Result;

/// Statements are built from a program's own text, so this is rarely reached.
const CACHED_STATEMENTS: usize = 2000;

/// What the database lets a handle do.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Access {
    /// What the declarations give this tenant, or the platform.
    Account(AccountId),
    /// Read every row of every table that is not private.
    AcrossTenants,
    /// Anything.
    System,
}

impl Access {
    pub fn account(self) -> Option<AccountId> {
        if let Self::Account(account) = self { Some(account) } else { None }
    }
}

/// What a connection is wanted for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    Read,
    /// Several reads that see the database as it was at the first.
    Snapshot,
    Write,
}

type Cache = RwLock<HashMap<Box<str>, Arc<Statement>>>;

pub(super) struct Guards {
    /// A statement is checked once for each kind of handle: tenant, platform, across, system.
    checked: [Cache; 4],
    engine: Engine,
    /// Without prepared statements a query is two exchanges, and a pooler keeps those on one
    /// server only within a transaction.
    behind_pooler: bool,
}

impl Guards {
    pub fn new(config: &Config, layout: &Layout) -> Self {
        let behind_pooler = matches!(&config.database, DatabaseUrl::Postgres(url)
            if url.expose_secret().contains("statement-cache-capacity=0"));
        Self { checked: Default::default(), engine: layout.engine, behind_pooler }
    }

    /// Checks `sql` and returns it as it must be sent.
    pub fn confine(&self, sql: &str, access: Access, layout: &Layout) -> Result<Arc<Statement>> {
        let [tenant, platform, across_tenants, system] = &self.checked;
        let cache = match access {
            Access::Account(AccountId::PLATFORM) => platform,
            Access::Account(_) => tenant,
            Access::AcrossTenants => across_tenants,
            Access::System => system,
        };
        if let Some(statement) = cache.read().unwrap_or_else(PoisonError::into_inner).get(sql) {
            return Ok(statement.clone());
        }

        let statement = Arc::new(Statement::new(sql, access, layout)?);
        let mut cache = cache.write().unwrap_or_else(PoisonError::into_inner);
        if cache.len() >= CACHED_STATEMENTS {
            cache.clear();
        }
        cache.insert(sql.into(), statement.clone());
        Ok(statement)
    }

    /// Whether even a single statement must run after [`begin`].
    pub fn needs_transaction(&self, access: Access) -> bool {
        self.engine == Engine::Postgres && (access != Access::System || self.behind_pooler)
    }
}

/// The script that opens a transaction.
pub(super) fn begin(engine: Engine, access: Access, purpose: Purpose, limit: Duration) -> String {
    match (engine, purpose) {
        (Engine::Sqlite, Purpose::Write) => "BEGIN IMMEDIATE".into(),
        (Engine::Sqlite, _) => "BEGIN".into(),
        (Engine::Postgres, _) => postgres::begin(access, purpose, limit),
    }
}

/// Fails if the guards could not be put in force for this login.
pub(super) async fn check_login(connection: &mut Connection) -> Result<()> {
    match connection.engine() {
        Engine::Sqlite => Ok(()),
        Engine::Postgres => installer::check_login(connection).await,
    }
}

/// Sees to it that the guards stored in the database are those that the declarations call for.
/// SQLite stores none: its guards are made anew for each connection and statement.
pub(super) async fn ensure(
    connection: &mut Connection,
    layout: &Layout,
    intent: Intent,
) -> Result<()> {
    match layout.engine {
        Engine::Sqlite => Ok(()),
        Engine::Postgres => installer::ensure(connection, layout, intent).await,
    }
}

/// Takes the stored guards out of these migrations' way, until [`ensure`] runs later in the same transaction.
pub(super) async fn lift(connection: &mut Connection, migrations: &[&Migration]) -> Result<()> {
    match connection.engine() {
        Engine::Sqlite => Ok(()),
        Engine::Postgres => installer::lift(connection, migrations).await,
    }
}

/// A foreign key sees every row, so a trigger must check that the writer can see the parent.
struct ReferenceCheck {
    /// When the `NEW` row points at nothing that the writer may read.
    dangles: String,
    /// When it points elsewhere than the `OLD` row did.
    changed: String,
    message: String,
}

impl ReferenceCheck {
    fn all(table: &Table, shape: &Shape, layout: &Layout, viewer: Viewer<'_>) -> Vec<Self> {
        let only_names_the_owner = |key: &ForeignKey| {
            key.columns.iter().all(|column| Some(&**column) == table.owner_column())
        };
        let keys = shape.foreign_keys.iter().filter(|key| !only_names_the_owner(key));
        // A row in another account's name is refused for that, whatever it points at.
        let applies = table.owner_column().map_or("TRUE".into(), |_| table.writable("NEW", viewer));
        keys.map(|key| Self::new(table, key, &applies, layout, viewer)).collect()
    }

    fn new(
        table: &Table,
        key: &ForeignKey,
        applies: &str,
        layout: &Layout,
        viewer: Viewer<'_>,
    ) -> Self {
        let mut found = layout.table(&key.parent).map_or("FALSE".into(), |parent| {
            format!(
                "EXISTS (SELECT 1 FROM {}{} parent WHERE {} AND {})",
                viewer.schema,
                quote(parent.name),
                key.joins("NEW", "parent"),
                parent.readable("parent", viewer),
            )
        });
        // A row that points at itself is not in the table yet.
        if key.parent == table.name {
            found += &format!(" OR {}", key.joins("NEW", "NEW"));
        }
        let changed = key
            .columns
            .iter()
            .map(|column| format!("NEW.{0} IS DISTINCT FROM OLD.{0}", quote(column)));
        Self {
            dangles: format!("{applies} AND {} AND ({found}) IS NOT TRUE", key.is_set("NEW")),
            changed: changed.collect::<Vec<_>>().join(" OR "),
            message: literal(&format!("{BAD_REFERENCE}{}", key.columns.join(", "))),
        }
    }
}
