//! Work that happens after the request: a durable queue in the app's own database.
//!
//! A job is queued in the caller's transaction, and runs as the tenant and in the language that
//! queued it. It runs at least once: a crash at the wrong moment runs it again.

mod queue;
mod registry;
mod worker;

use std::any::Any;
use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

pub use self::queue::{FailedJob, failed, retry};
pub use self::registry::Jobs;
pub use self::worker::Worker;
use crate::db::AccountId;
use crate::error::{Error, Result};
use crate::tenancy::{Handle, Platform, Scope, Table, Tenant};

/// The queue. The platform's own jobs belong to account 0.
pub const JOBS: Table = Table::new("jobs", Scope::Tenant).not_exported();

/// A piece of work, with what it needs to know as its fields. They are stored encrypted.
///
/// ```
/// # use tenantry::{db::Id, error::Result, jobs::{Job, JobContext}};
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct CloseTasks {
///     project: Id,
/// }
///
/// impl Job for CloseTasks {
///     const NAME: &str = "close-tasks";
///
///     async fn run(self, context: JobContext) -> Result<()> {
///         let close = context.db().sql("UPDATE tasks SET done = TRUE WHERE project_id = $1");
///         close.bind(self.project).execute().await?;
///         Ok(())
///     }
/// }
/// ```
pub trait Job: Serialize + DeserializeOwned + 'static {
    /// Names the job in the queue, so keep it when you rename the type.
    const NAME: &'static str;
    /// How often it is tried before it is listed as failed.
    const ATTEMPTS: u32 = 10;
    /// How long one attempt may take. After a crash, the job waits this long to be tried again.
    const TIMEOUT: Duration = Duration::from_secs(5 * 60);

    /// Does the work. An error or a panic leads to another attempt, except that
    /// [`Error::invalid`] says that trying again is pointless.
    fn run(self, context: JobContext) -> impl Future<Output = Result<()>>;
}

/// On whose behalf a job runs.
#[derive(Clone)]
pub struct JobContext {
    owner: Owner,
    attachment: Attachment,
}

/// What a higher layer gave the worker to hand on to its jobs.
type Attachment = Arc<dyn Any + Send + Sync>;

#[derive(Clone)]
enum Owner {
    Tenant(Tenant),
    Platform(Platform),
}

impl JobContext {
    fn new(platform: &Platform, account: AccountId, attachment: Attachment) -> Self {
        let owner = match account {
            AccountId::PLATFORM => Owner::Platform(platform.clone()),
            account => Owner::Tenant(platform.as_tenant(account)),
        };
        Self { owner, attachment }
    }

    pub(crate) fn attachment<T: Any>(&self) -> Option<&T> {
        self.attachment.downcast_ref()
    }

    /// The database, as whoever queued the job sees it. A sweep runs as the platform.
    pub fn db(&self) -> &Handle {
        match &self.owner {
            Owner::Tenant(tenant) => tenant,
            Owner::Platform(platform) => platform,
        }
    }

    /// The tenant that queued the job.
    pub fn tenant(&self) -> Result<Tenant> {
        match &self.owner {
            Owner::Tenant(tenant) => Ok(tenant.clone()),
            Owner::Platform(_) => Err(Error::invalid("This job must be queued by a tenant.")),
        }
    }

    /// The platform, if it was the one that queued the job.
    pub fn platform(&self) -> Result<Platform> {
        match &self.owner {
            Owner::Platform(platform) => Ok(platform.clone()),
            Owner::Tenant(_) => Err(Error::invalid("This job must be queued by the platform.")),
        }
    }
}
