//! Runs due jobs and sweeps. Any number of workers, in any number of processes, may share a queue.

use std::any::Any;
use std::cell::Cell;
use std::panic::AssertUnwindSafe;
use std::time::Duration;

use futures_util::future::join_all;
use futures_util::{FutureExt, StreamExt, stream};
use tokio::time::{sleep, timeout};
use tracing::Instrument;

use super::queue::{Payload, QUEUED, Queued};
use super::registry::Sweep;
use super::{Attachment, JobContext, Jobs};
use crate::db::AccountId;
use crate::error::{Context, Error, ErrorKind, Result};
use crate::i18n::Translations;
use crate::tenancy::{Database, Handle, Platform};

const CONCURRENT_JOBS: usize = 4;
const SHORTEST_POLL: Duration = Duration::from_millis(10);
const LONGEST_POLL: Duration = Duration::from_secs(1);
/// How long a lease outlasts its job's timeout, to record the outcome and allow for clock drift.
const LEASE_MARGIN: Duration = Duration::from_secs(15);
const FIRST_BACKOFF: Duration = Duration::from_secs(5);
const LONGEST_BACKOFF: Duration = Duration::from_secs(60 * 60);
const SWEEP_TIMEOUT: Duration = Duration::from_secs(30 * 60);
const SHUTDOWN_GRACE: Duration = Duration::from_secs(20);

/// Runs [`Jobs`] on the current thread.
pub struct Worker {
    platform: Platform,
    system: Handle,
    jobs: Jobs,
    translations: Translations,
    attachment: Attachment,
    last_served: Cell<AccountId>,
}

impl Worker {
    /// A worker that has not started yet.
    pub fn new(database: &Database, jobs: Jobs, translations: Translations) -> Self {
        let last_served = Cell::new(AccountId::PLATFORM);
        let (platform, system) = (database.platform(), database.system());
        Self {
            platform,
            system,
            jobs,
            translations,
            attachment: std::sync::Arc::new(()),
            last_served,
        }
    }

    pub(crate) fn attaching(self, attachment: Attachment) -> Self {
        Self { attachment, ..self }
    }

    /// Works until `shutdown` completes, then gives running jobs 20 seconds to finish.
    /// One that does not is tried again when its lease ends.
    pub async fn run(&self, shutdown: impl Future<Output = ()>) {
        let stopping = Cell::new(false);
        let claims =
            stream::unfold((), |()| async { Some((self.wait_for_job(&stopping).await?, ())) });
        let jobs = claims.for_each_concurrent(CONCURRENT_JOBS, async |(job, payload)| {
            if let Err(error) = self.perform(&job, payload).await {
                tracing::error!(job = job.name, %error, "cannot record how a job went");
            }
        });
        let sweeps = join_all(self.jobs.sweeps.iter().map(|sweep| self.keep_sweeping(sweep)));
        let grace = async {
            tokio::select! {
                () = shutdown => {}
                _ = sweeps => {}
            }
            stopping.set(true);
            QUEUED.send_replace(());
            sleep(SHUTDOWN_GRACE).await;
        };
        tokio::select! {
            () = jobs => {}
            () = grace => tracing::warn!("stopping with jobs unfinished; they will run again"),
        }
    }

    /// Runs jobs one by one until none is due, and says how many attempts it made. For tests.
    pub async fn drain(&self) -> Result<usize> {
        let mut attempts = 0;
        while let Some((job, payload)) = self.claim().await? {
            self.perform(&job, payload).await?;
            attempts += 1;
        }
        Ok(attempts)
    }

    /// Runs every sweep once, now. For tests.
    pub async fn sweep(&self) -> Result<()> {
        for sweep in &self.jobs.sweeps {
            self.run_sweep(sweep).await?;
        }
        Ok(())
    }

    /// Polls ever more slowly, and quickly again once this process queues a job: the transaction
    /// that queued it has yet to commit, so one look would come too early.
    async fn wait_for_job(&self, stopping: &Cell<bool>) -> Option<(Queued, Payload)> {
        let mut queued = QUEUED.subscribe();
        let (mut pause, mut was_failing) = (SHORTEST_POLL, false);
        while !stopping.get() {
            match self.claim().await {
                Ok(None) => was_failing = false,
                Ok(claimed) => return claimed,
                Err(_) if was_failing => {}
                Err(error) => {
                    tracing::error!(%error, "cannot read the job queue; will keep trying");
                    was_failing = true;
                }
            }
            pause = match timeout(pause, queued.changed()).await {
                Ok(_) => SHORTEST_POLL,
                Err(_) => (pause * 2).min(LONGEST_POLL),
            };
        }
        None
    }

    async fn claim(&self) -> Result<Option<(Queued, Payload)>> {
        while let Some(mut job) = Queued::next(&self.system, self.last_served.get()).await? {
            self.last_served.set(job.account_id);
            let lease = self.jobs.handler(&job.name).timeout.saturating_add(LEASE_MARGIN);
            if let Some(payload) = job.claim(&self.system, lease).await? {
                return Ok(Some((job, payload)));
            }
        }
        Ok(None)
    }

    async fn perform(&self, job: &Queued, payload: Payload) -> Result<()> {
        let handler = self.jobs.handler(&job.name);
        let attempts_left = i64::from(handler.attempts.max(1)) - job.attempts;
        let attempt = async {
            if attempts_left < 0 {
                // Perhaps it is this job that brings the process down.
                return Err(Error::internal("the process stopped during the last attempt"));
            }
            let context = JobContext::new(&self.platform, job.account_id, self.attachment.clone());
            (handler.run)(payload.decrypt(&self.system)?, context).await
        };
        let language = self.translations.negotiate(Some(&job.language), None);
        let span =
            tracing::info_span!("job", name = job.name, id = %job.id, account = %job.account_id);
        let outcome =
            guard(handler.timeout, language.scope(attempt)).instrument(span.clone()).await;

        let Err(error) = outcome else { return job.finish(&self.system).await };
        let is_last = attempts_left <= 0 || *error.kind() == ErrorKind::Invalid;
        if is_last {
            tracing::error!(parent: &span, %error, attempt = job.attempts, "job failed for good");
        } else {
            tracing::warn!(parent: &span, %error, attempt = job.attempts, "job failed; will retry");
        }
        job.fail(&self.system, &error.to_string(), (!is_last).then(|| backoff(job.attempts))).await
    }

    async fn keep_sweeping(&self, sweep: &Sweep) {
        loop {
            if let Err(error) = self.run_sweep(sweep).await {
                tracing::error!(%error, "a sweep failed");
            }
            sleep(sweep.every).await;
        }
    }

    async fn run_sweep(&self, sweep: &Sweep) -> Result<()> {
        let context = JobContext::new(&self.platform, AccountId::PLATFORM, self.attachment.clone());
        let outcome = guard(SWEEP_TIMEOUT, async { (sweep.run)(context).await }).await;
        outcome.context(format_args!("sweeping {}", sweep.name))
    }
}

/// Turns a panic or an overrun into an error.
async fn guard(limit: Duration, work: impl Future<Output = Result<()>>) -> Result<()> {
    match timeout(limit, AssertUnwindSafe(work).catch_unwind()).await {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(panic)) => Err(Error::internal(format!("panicked: {}", panic_message(&*panic)))),
        Err(_) => Err(Error::internal(format!("timed out after {limit:?}"))),
    }
}

fn panic_message(panic: &dyn Any) -> &str {
    let text = panic.downcast_ref::<String>().map(String::as_str);
    text.or_else(|| panic.downcast_ref().copied()).unwrap_or("no message")
}

/// Doubles with each attempt. The jitter keeps jobs that failed together from returning together.
fn backoff(attempts: i64) -> Duration {
    let pause = FIRST_BACKOFF * (1 << (attempts - 1).clamp(0, 16));
    pause.min(LONGEST_BACKOFF).mul_f64(rand::random_range(0.8..=1.0))
}
