//! Copies of a whole installation: every account, user and login. Stored files are not included.

use std::path::Path;

use super::sheet::Sheet;
use super::{Draft, Progress, Report};
use crate::config::{Config, DatabaseUrl};
use crate::db::connection::Connection;
use crate::db::{Values, literal};
use crate::error::{Context, Error, Result};
use crate::tenancy::guards::Purpose;
use crate::tenancy::{Database, Handle};

impl Database {
    /// Writes a SQLite database, as it is at one moment, to a new file. The server may be running,
    /// and nothing is migrated first. To restore, stop the server, delete the database's `-wal`
    /// and `-shm` files, and put the copy in its place.
    pub async fn backup(config: &Config, path: &Path) -> Result<()> {
        let DatabaseUrl::Sqlite(source) = &config.database else {
            return Err(Error::invalid(
                "Back up PostgreSQL with its own tools: \
                 PGOPTIONS='-c tenantry.all_tenants=on' pg_dump --enable-row-security \"$DATABASE_URL\"",
            ));
        };
        if !source.exists() {
            return Err(Error::invalid(format!("There is no database at {}.", source.display())));
        }
        if path.exists() {
            return Err(Error::invalid(format!("{} exists. Choose a new name.", path.display())));
        }

        let (draft, file) = Draft::create(path)?;
        let name = draft.path.to_str().ok_or_else(|| Error::invalid("The path is not Unicode."))?;
        let mut connection = Connection::open(&config.database, config.statement_timeout).await?;
        let copied = connection.script(&format!("VACUUM INTO {}", literal(name))).await;
        connection.close().await;
        copied.context(format_args!("writing {}", path.display()))?;
        draft.publish(file)
    }

    /// Copies every row of every table into an unused database of either engine, opened with the
    /// same schema, and returns how many there were. It copies all or nothing, as of one moment:
    /// stop the server first, or later writes are left behind.
    pub async fn copy_to(&self, target: &Database, report: Report<'_>) -> Result<u64> {
        let from = self.system().begin_bulk(Purpose::Snapshot).await?;
        let to = target.system().begin_bulk(Purpose::Write).await?;
        let in_use =
            "SELECT EXISTS (SELECT 1 FROM users) OR EXISTS (SELECT 1 FROM accounts WHERE id <> 0)";
        if to.sql(in_use).one().await? {
            return Err(Error::invalid("The target database is in use. Copy into a new one."));
        }

        let (sources, targets) =
            (Sheet::all(&self.shared.layout), Sheet::all(&target.shared.layout));
        // The target's migrations have added rows that the source has too.
        for sheet in &targets {
            sheet.unlink(&to).await?;
        }
        for sheet in targets.iter().rev() {
            sheet.delete(&to, "TRUE").await?;
        }

        let mut rows = 0;
        for linking in [false, true] {
            for target in targets.iter().filter(|target| !linking || !target.late.is_empty()) {
                let Some(source) = sources.iter().find(|source| source.name == target.name) else {
                    continue;
                };
                let copied = copy_table((&from, source), (&to, target), linking, report).await;
                rows += copied.context(format_args!("copying `{}`", target.name))?;
            }
        }
        for source in &sources {
            target.shared.layout.shape(source.name).context("comparing the two databases")?;
        }
        to.commit().await?;
        Ok(rows)
    }
}

/// Returns how many rows it inserted. When `linking`, it fills in their late references instead.
async fn copy_table(
    (from, source): (&Handle, &Sheet<'_>),
    (to, target): (&Handle, &Sheet<'_>),
    linking: bool,
    report: Report<'_>,
) -> Result<u64> {
    let (total, mut done, mut inserted) = (source.count(from).await?, 0, 0);
    let mut last: Option<Values> = None;
    while let mut rows = source.read(from, last.as_ref()).await?
        && !rows.is_empty()
    {
        if linking {
            target.link(to, &rows).await?;
        } else {
            inserted += target.insert(to, &rows, "").await?;
        }
        done += rows.len() as u64;
        report(Progress { step: source.name, done, total });
        last = rows.pop();
    }
    if done != total {
        return Err(Error::internal(format!("read {done} of its {total} rows")));
    }
    Ok(inserted)
}
