//! What the program expects of its database, and bringing a database up to that.

use std::time::Duration;

use include_dir::{Dir, include_dir};

use super::layout::Layout;
use super::{Table, audit, guards, tables};
use crate::config::DatabaseUrl;
use crate::db::connection::Connection;
use crate::db::migrations::{File, Migrations};
use crate::db::{Engine, Timestamp};
use crate::error::{Context, Error, ErrorKind, Result};

static KIT_MIGRATIONS: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/migrations/kit");

/// How long to wait for another process that is migrating the same SQLite file.
const PATIENCE: Duration = Duration::from_secs(600);

/// The migrations and table declarations of a program, the kit's included.
#[derive(Clone)]
pub struct Schema {
    files: Vec<File>,
    tables: Vec<Table>,
}

/// How far [`Schema::prepare`] may go in changing the database.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Intent {
    /// Change nothing.
    Audit,
    /// Migrate, and follow changed declarations.
    Start,
    /// Also put back guards that someone removed or altered.
    Repair,
}

impl Default for Schema {
    fn default() -> Self {
        Self::new()
    }
}

impl Schema {
    /// The kit's migrations, and the tables of accounts and their members.
    pub fn new() -> Self {
        Self { files: sql_files(&KIT_MIGRATIONS), tables: Vec::new() }.tables(&tables::ALL)
    }

    /// Adds the `.sql` files that lie directly in an embedded folder.
    #[must_use]
    pub fn migrations(mut self, folder: &Dir<'static>) -> Self {
        self.files.extend(sql_files(folder));
        self
    }

    /// Adds one migration, such as a test's, under a file name like `20270105093000_tasks.sql`.
    #[must_use]
    pub fn migration(mut self, file_name: &'static str, sql: &'static str) -> Self {
        self.files.push((file_name, sql.as_bytes()));
        self
    }

    /// Adds table declarations.
    #[must_use]
    pub fn tables(mut self, tables: &[&Table]) -> Self {
        for table in tables {
            if !self.tables.contains(table) {
                self.tables.push(**table);
            }
        }
        self
    }

    /// Migrates, audits and guards, in one transaction under a lock: of two instances that start
    /// at once, one does the work, and a migration that fails the audit is not kept.
    /// Also returns the names of the migrations that it applied.
    pub(super) async fn prepare(
        &self,
        url: &DatabaseUrl,
        intent: Intent,
        now: Timestamp,
    ) -> Result<(Layout, Vec<String>)> {
        let mut connection = connect(url, intent).await?;
        let prepared = async {
            lock(&mut connection).await?;
            guards::check_login(&mut connection).await?;
            let applied = self.migrate(&mut connection, intent, now).await?;
            let layout = Layout::read(&mut connection, &self.tables).await?;
            audit::check(&layout, &kit_tables(layout.engine)?)?;
            guards::ensure(&mut connection, &layout, intent).await?;
            connection.script(if intent == Intent::Audit { "ROLLBACK" } else { "COMMIT" }).await?;
            Ok((layout, applied))
        }
        .await;
        connection.close().await;
        prepared
    }

    async fn migrate(
        &self,
        connection: &mut Connection,
        intent: Intent,
        now: Timestamp,
    ) -> Result<Vec<String>> {
        let migrations = Migrations::read(&self.files, connection.engine())?;
        let pending = migrations.pending(connection).await?;
        let Some(first) = pending.first() else { return Ok(Vec::new()) };
        if intent == Intent::Audit {
            let name = &first.name;
            return Err(Error::internal(format!("migration {name} is pending; run `db migrate`")));
        }

        // A migration must see every row, and be free to change any column.
        guards::lift(connection, &pending).await?;
        for migration in &pending {
            migration.apply(connection, now).await?;
        }
        check_references(connection).await?;
        Ok(pending.iter().map(|migration| migration.name.clone()).collect())
    }
}

fn sql_files(folder: &Dir<'static>) -> Vec<File> {
    let named = folder.files().filter_map(|file| {
        let name = file.path().file_name()?.to_str()?;
        (name.ends_with(".sql") && !name.starts_with('.')).then_some((name, file.contents()))
    });
    named.collect()
}

/// A table of the kit's that nobody declares is private.
fn kit_tables(engine: Engine) -> Result<Vec<String>> {
    Migrations::read(&sql_files(&KIT_MIGRATIONS), engine)?.created_tables(engine)
}

async fn connect(url: &DatabaseUrl, intent: Intent) -> Result<Connection> {
    if let DatabaseUrl::Sqlite(path) = url {
        if intent == Intent::Audit && !path.exists() {
            return Err(Error::internal(format!("{url} does not exist yet; run `db migrate`")));
        }
        let folder = path.parent().unwrap_or(path);
        std::fs::create_dir_all(folder).context(format_args!("creating {}", folder.display()))?;
    }
    Connection::open(url, PATIENCE).await
}

/// Begins a transaction that no other instance's can overlap.
async fn lock(connection: &mut Connection) -> Result<()> {
    if connection.engine() == Engine::Postgres {
        // The number spells "tenantry".
        return connection.script("BEGIN; SELECT pg_advisory_xact_lock(8387231245791425145)").await;
    }
    // SQLite does not wait for its turn when two processes switch a new file to WAL at once.
    for _ in 0..100 {
        match connection.script("PRAGMA journal_mode = WAL").await {
            Err(error) if *error.kind() == ErrorKind::Unavailable => {
                tokio::time::sleep(Duration::from_millis(10)).await;
            }
            _ => break,
        }
    }
    // With foreign keys on, rebuilding a table would delete the rows that point at it.
    connection.script("PRAGMA journal_mode = WAL; PRAGMA foreign_keys = OFF; BEGIN IMMEDIATE").await
}

/// SQLite migrates with foreign keys off, so they are checked afterwards.
async fn check_references(connection: &mut Connection) -> Result<()> {
    const DANGLING: &str = r#"SELECT "table", parent FROM pragma_foreign_key_check LIMIT 1"#;

    if connection.engine() == Engine::Sqlite
        && let Some((table, parent)) = connection.all::<(String, String)>(DANGLING).await?.pop()
    {
        return Err(Error::internal(format!(
            "the migrations leave rows of `{table}` pointing at missing rows of `{parent}`. \
             Nothing cascades during a migration on SQLite: delete or update those rows too"
        )));
    }
    Ok(())
}
