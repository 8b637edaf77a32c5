//! The jobs and sweeps that a worker knows.

use std::any::TypeId;
use std::collections::HashMap;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use futures_util::future::LocalBoxFuture;

use super::{Job, JobContext, queue};
use crate::error::{Context, Error, Result};

type Work = LocalBoxFuture<'static, Result<()>>;

/// The jobs and sweeps that a [`Worker`](super::Worker) runs.
#[derive(Clone)]
pub struct Jobs {
    handlers: HashMap<&'static str, Handler>,
    pub(super) sweeps: Vec<Sweep>,
}

/// A [`Job`] without its type.
#[derive(Clone, Copy)]
pub(super) struct Handler {
    job: TypeId,
    pub(super) attempts: u32,
    pub(super) timeout: Duration,
    pub(super) run: fn(Vec<u8>, JobContext) -> Work,
}

#[derive(Clone)]
pub(super) struct Sweep {
    pub(super) name: &'static str,
    pub(super) every: Duration,
    pub(super) run: Arc<dyn Fn(JobContext) -> Work + Send + Sync>,
}

impl Jobs {
    /// No jobs yet, and the sweep that clears old ones out of the queue.
    pub fn new() -> Self {
        let jobs = Self { handlers: HashMap::new(), sweeps: Vec::new() };
        jobs.sweep("jobs", Duration::from_secs(60 * 60), queue::sweep)
    }

    /// Adds a kind of job.
    ///
    /// # Panics
    /// If another kind has the same name, since each would be given the other's data.
    #[must_use]
    pub fn register<J: Job>(mut self) -> Self {
        let handler = Handler {
            job: TypeId::of::<J>(),
            attempts: J::ATTEMPTS,
            timeout: J::TIMEOUT,
            run: |payload, context| {
                Box::pin(async move {
                    let job: J = serde_json::from_slice(&payload).context("reading the job")?;
                    job.run(context).await
                })
            },
        };
        let namesake = self.handlers.insert(J::NAME, handler);
        let is_unique = namesake.is_none_or(|namesake| namesake.job == handler.job);
        assert!(is_unique, "two kinds of job are named `{}`; change one's NAME", J::NAME);
        self
    }

    /// Adds work that runs as the platform, at start and then `every` so often. Each instance runs
    /// it, so it must do no harm when run twice at once.
    #[must_use]
    pub fn sweep<F: Future<Output = Result<()>> + 'static>(
        mut self,
        name: &'static str,
        every: Duration,
        run: impl Fn(JobContext) -> F + Send + Sync + 'static,
    ) -> Self {
        let run = Arc::new(move |context| run(context).boxed_local());
        self.sweeps.push(Sweep { name, every, run });
        self
    }

    pub(super) fn handler(&self, name: &str) -> Handler {
        self.handlers.get(name).copied().unwrap_or(Handler::UNKNOWN)
    }
}

impl Default for Jobs {
    fn default() -> Self {
        Self::new()
    }
}

impl Handler {
    /// Fails like any job, since during a deploy a newer instance may know it at the next attempt.
    const UNKNOWN: Self = Self {
        job: TypeId::of::<()>(),
        attempts: 10,
        timeout: Duration::from_secs(1),
        run: |_, _| {
            let why = "no job of this name is known; register it with App::job";
            Box::pin(std::future::ready(Err(Error::internal(why))))
        },
    };
}
