//! Removing files. Storage has no transactions, so the row goes first and a job follows it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{FILES, StoredFile};
use crate::db::catalog::{Catalog, ForeignKey};
use crate::db::{AccountId, Id, quote};
use crate::error::Result;
use crate::jobs::{Job, JobContext, Jobs};
use crate::tenancy::{Handle, col};

/// Longer than any request may take.
const LONGEST_UPLOAD: Duration = Duration::from_secs(25 * 60 * 60);
/// How long a new file may wait for the row that will refer to it.
const GRACE: Duration = Duration::from_secs(60 * 60);
const SWEEP_EVERY: Duration = Duration::from_secs(10 * 60);

/// Adds the sweep for files that nothing refers to, and the job that removes their contents.
pub fn register(jobs: Jobs) -> Jobs {
    jobs.register::<Discard>().sweep("files", SWEEP_EVERY, sweep)
}

/// Deletes one of the handle's files. While a row refers to it, that is an `InUse` error.
pub async fn delete(db: &Handle, id: Id) -> Result<()> {
    let transaction = db.begin().await?;
    transaction.repo::<StoredFile>().delete(id).await?;
    transaction.enqueue(&Discard { file: id }).await?;
    transaction.commit().await
}

/// Removes the contents of an upload that is about to start, should it never get its row.
pub(super) async fn discard_later(db: &Handle, file: Id) -> Result<()> {
    db.enqueue_at(&Discard { file }, db.now() + LONGEST_UPLOAD).await
}

/// Searches outside any transaction, since that reads every file, and checks again as it deletes.
async fn sweep(context: JobContext) -> Result<()> {
    let db = context.db().system();
    let unreferenced = unreferenced(db.catalog());
    let find =
        format!("SELECT account_id, id FROM files WHERE created_at < $1 {unreferenced} LIMIT 1000");
    let delete = format!("DELETE FROM files WHERE account_id = $1 AND id = $2 {unreferenced}");
    loop {
        let found: Vec<(AccountId, Id)> =
            db.built_sql(find.clone()).bind(db.now() - GRACE).all().await?;
        if found.is_empty() {
            return Ok(());
        }
        for (account, file) in found {
            let transaction = db.begin().await?;
            if transaction.built_sql(delete.clone()).bind(account).bind(file).execute().await? > 0 {
                transaction.on_behalf_of(account).enqueue(&Discard { file }).await?;
            }
            transaction.commit().await?;
        }
    }
}

/// An `AND NOT EXISTS` for each foreign key of the live schema that points at `files`.
fn unreferenced(catalog: &Catalog) -> String {
    let condition = |table: &str, key: &ForeignKey| {
        let equal = |(own, file)| format!("holder.{} = files.{}", quote(own), quote(file));
        let join = key.pairs().map(equal).collect::<Vec<_>>().join(" AND ");
        format!(" AND NOT EXISTS (SELECT 1 FROM {} AS holder WHERE {join})", quote(table))
    };
    let conditions = catalog.tables.iter().flat_map(|(table, shape)| {
        let keys =
            shape.foreign_keys.iter().filter(|key| key.parent.eq_ignore_ascii_case(FILES.name()));
        keys.map(|key| condition(table, key))
    });
    conditions.collect()
}

/// Removes a file's contents, unless it has a row.
#[derive(Serialize, Deserialize)]
struct Discard {
    file: Id,
}

impl Job for Discard {
    const NAME: &str = "discard-file";
    /// Lasts about a day.
    const ATTEMPTS: u32 = 36;

    async fn run(self, context: JobContext) -> Result<()> {
        let db = context.db();
        if db.repo::<StoredFile>().filter(col("id").eq(self.file)).exists().await? {
            return Ok(());
        }
        context.storage()?.remove(db.owner(), self.file).await
    }
}
