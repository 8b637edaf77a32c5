//! Removing files. Storage has no transactions, so the row goes first and a job follows it.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::StoredFile;
use crate::db::Id;
use crate::error::Result;
use crate::jobs::{Job, JobContext, Jobs};
use crate::tenancy::{Handle, col};

/// Longer than any request may take.
const LONGEST_UPLOAD: Duration = Duration::from_secs(25 * 60 * 60);

/// Adds the job that removes a file's contents.
pub fn register(jobs: Jobs) -> Jobs {
    jobs.register::<Discard>()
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
