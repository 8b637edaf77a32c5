//! The `jobs` table: putting a job in, claiming it, and recording how it went.

use std::sync::LazyLock;
use std::time::Duration;

use tokio::sync::watch;

use super::{JOBS, Job, JobContext};
use crate::db::{AccountId, Id, Timestamp};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::i18n::Language;
use crate::tenancy::{Handle, Paged, Platform, col};
use crate::{record, row};

const PURPOSE: &str = "job";
const MAX_PAYLOAD_BYTES: usize = 32 << 20;
const MAX_ERROR_CHARACTERS: usize = 2000;
const KEEP_FINISHED: Duration = Duration::from_secs(24 * 60 * 60);
const KEEP_FAILED: Duration = Duration::from_secs(30 * 24 * 60 * 60);

/// Tells the workers of this process to look now. It is only a hint: they also poll.
pub(super) static QUEUED: LazyLock<watch::Sender<()>> = LazyLock::new(|| watch::Sender::new(()));

impl Handle {
    /// Queues a job. In a transaction, the job exists only if that commits.
    pub async fn enqueue<J: Job>(&self, job: &J) -> Result<()> {
        self.enqueue_at(job, self.now()).await
    }

    /// Queues a job that does not start before `when`.
    pub async fn enqueue_at<J: Job>(&self, job: &J, when: Timestamp) -> Result<()> {
        insert(self, J::NAME, serde_json::to_vec(job)?, when).await
    }
}

async fn insert(db: &Handle, name: &str, payload: Vec<u8>, when: Timestamp) -> Result<()> {
    if payload.len() > MAX_PAYLOAD_BYTES {
        return Err(Error::new(ErrorKind::TooLarge))
            .context(format_args!("the job `{name}` holds over 32 MB; give it ids instead"));
    }
    db.sql(
        "INSERT INTO jobs (account_id, id, name, payload, language, run_at, created_at)
         VALUES ($1, $2, $3, $4, $5, $6, $7)",
    )
    .bind(db.owner())
    .bind(Id::new())
    .bind(name)
    .bind(db.keys().encrypt(PURPOSE, &payload)?)
    .bind(Language::current().code())
    .bind(when)
    .bind(db.now())
    .execute()
    .await?;
    if when <= db.now() {
        QUEUED.send_replace(());
    }
    Ok(())
}

row! {
    /// A job as a worker last saw it. Every write names the `run_at` that was seen, so of two
    /// workers only one can claim it, and one whose lease has been taken over changes nothing.
    pub(super) struct Queued {
        pub(super) account_id: AccountId,
        pub(super) id: Id,
        pub(super) name: String,
        pub(super) language: String,
        pub(super) attempts: i64,
        run_at: Timestamp,
    }
}

impl Queued {
    /// The oldest due job of the next account after `previous` that has one. Accounts take turns,
    /// so one with a long queue delays no other.
    pub(super) async fn next(db: &Handle, previous: AccountId) -> Result<Option<Self>> {
        let now = db.now();
        let any = db.sql("SELECT id FROM jobs WHERE run_at <= $1 ORDER BY run_at LIMIT 1");
        if any.bind(now).optional::<Id>().await?.is_none() {
            return Ok(None);
        }
        let first_after = |account: i64| {
            let query = db.sql(
                "SELECT account_id, id, name, language, attempts, run_at FROM jobs
                 WHERE account_id > $1 AND run_at <= $2 ORDER BY account_id, run_at, id LIMIT 1",
            );
            query.bind(account).bind(now).optional()
        };
        match first_after(previous.into()).await? {
            None => first_after(-1).await,
            found => Ok(found),
        }
    }

    /// Takes the job for the length of `lease` and returns its payload, unless another worker did.
    pub(super) async fn claim(&mut self, db: &Handle, lease: Duration) -> Result<Option<Payload>> {
        let until = db.now() + lease;
        let claim = db.sql(
            "UPDATE jobs SET run_at = $4, attempts = attempts + 1
             WHERE account_id = $1 AND id = $2 AND run_at = $3 RETURNING payload",
        );
        let claim = claim.bind(self.account_id).bind(self.id).bind(self.run_at).bind(until);
        let payload = claim.optional().await?;
        self.run_at = until;
        self.attempts += 1;
        Ok(payload.map(Payload))
    }

    pub(super) async fn finish(&self, db: &Handle) -> Result<()> {
        let finish = db.sql(
            "UPDATE jobs SET run_at = NULL, finished_at = $4, payload = ''
             WHERE account_id = $1 AND id = $2 AND run_at = $3",
        );
        let finish = finish.bind(self.account_id).bind(self.id).bind(self.run_at);
        finish.bind(db.now()).execute().await.map(drop)
    }

    /// Records a failed attempt. Without a `pause` before the next, it was the last.
    pub(super) async fn fail(&self, db: &Handle, why: &str, pause: Option<Duration>) -> Result<()> {
        let why: String = why.chars().filter(|&c| c != '\0').take(MAX_ERROR_CHARACTERS).collect();
        let fail = db.sql(
            "UPDATE jobs SET run_at = $4, failed_at = $5, last_error = $6
             WHERE account_id = $1 AND id = $2 AND run_at = $3",
        );
        let fail = fail.bind(self.account_id).bind(self.id).bind(self.run_at);
        let fail = fail.bind(pause.map(|pause| db.now() + pause));
        fail.bind(pause.is_none().then(|| db.now())).bind(why).execute().await.map(drop)
    }
}

/// A job's fields, still encrypted.
pub(super) struct Payload(String);

impl Payload {
    pub(super) fn decrypt(&self, db: &Handle) -> Result<Vec<u8>> {
        db.keys().decrypt(PURPOSE, &self.0).ok_or_else(|| {
            Error::internal("queued under another SECRET_KEY; add that to PREVIOUS_SECRET_KEYS")
        })
    }
}

record! {
    /// A job that will not be tried again unless someone asks.
    #[non_exhaustive]
    pub struct FailedJob in JOBS {
        /// Its id.
        pub id: Id,
        /// Who queued it.
        pub account_id: AccountId,
        /// Its [`Job::NAME`].
        pub name: String,
        /// How often it was tried.
        pub attempts: i64,
        /// Why the last attempt failed.
        pub last_error: String,
        /// When that was.
        pub failed_at: Timestamp,
    }
}

/// One page of every account's failed jobs, the latest first.
pub async fn failed(platform: &Platform, page: u32) -> Result<Paged<FailedJob>> {
    let jobs = platform.system().repo::<FailedJob>().filter(col("failed_at").is_not_null());
    jobs.sort(col("failed_at").desc()).page(page, 50).await
}

/// Gives a failed job all its attempts again.
pub async fn retry(platform: &Platform, id: Id) -> Result<()> {
    let db = platform.system();
    let retry = db.sql(
        "UPDATE jobs SET run_at = $2, attempts = 0, failed_at = NULL
         WHERE id = $1 AND failed_at IS NOT NULL RETURNING id",
    );
    retry.bind(id).bind(db.now()).one::<Id>().await?;
    QUEUED.send_replace(());
    Ok(())
}

/// Deletes in batches, so that no statement runs long or keeps SQLite's other writers waiting.
pub(super) async fn sweep(context: JobContext) -> Result<()> {
    let db = context.db().system();
    let batch = || {
        let delete = db.sql(
            "DELETE FROM jobs WHERE (account_id, id) IN (
                 SELECT account_id, id FROM jobs WHERE finished_at < $1 OR failed_at < $2 LIMIT 1000
             )",
        );
        delete.bind(db.now() - KEEP_FINISHED).bind(db.now() - KEEP_FAILED).execute()
    };
    while batch().await? > 0 {}
    Ok(())
}
