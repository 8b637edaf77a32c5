//! Jobs, mail and files, below the web layer.

mod files;
mod jobs;
mod mail;

use std::sync::Arc;
use std::time::Duration;

use include_dir::{Dir, include_dir};
use tenantry::config::Config;
use tenantry::db::{Clock, Id};
use tenantry::files::FILES;
use tenantry::i18n::{KIT_CATALOGUES, Translations};
use tenantry::jobs::{FailedJob, JOBS, Jobs, Worker};
use tenantry::record;
use tenantry::tenancy::{Database, Schema, Scope, Table, Tenant};

use crate::support::database::TestDatabase;

const MINUTE: Duration = Duration::from_secs(60);
const HOUR: Duration = Duration::from_secs(60 * 60);

static MIGRATIONS: Dir = include_dir!("$CARGO_MANIFEST_DIR/tests/background/migrations");
const FOLDERS: Table = Table::new("folders", Scope::Tenant);
const NOTES: Table = Table::new("notes", Scope::Tenant);

record! { struct Folder in FOLDERS { id: Id } }
record! { struct Note in NOTES { id: Id, text: String } }

/// An installation with two accounts.
struct Site {
    config: Arc<Config>,
    clock: Clock,
    database: Database,
    acme: Tenant,
    globex: Tenant,
    server: TestDatabase,
}

impl Site {
    async fn start() -> Self {
        Self::with(&[]).await
    }

    async fn with(settings: &[(&str, &str)]) -> Self {
        let server = TestDatabase::new().await;
        let settings = settings.iter().map(|&(name, value)| (name.into(), value.into()));
        let config = Config::from_settings(server.settings().into_iter().chain(settings));
        let (config, clock) = (Arc::new(config.expect("good settings")), Clock::system());
        let database = open(&config, &clock).await;
        server
            .execute(
                "INSERT INTO accounts (id, name, subdomain, created_at) VALUES
                 (1, 'Acme', 'acme', '2027-01-01T00:00:00.000000Z'),
                 (2, 'Globex', 'globex', '2027-01-01T00:00:00.000000Z')",
            )
            .await;
        let [acme, globex] = [1, 2].map(|id| database.platform().as_tenant(id.into()));
        Self { config, clock, database, acme, globex, server }
    }

    /// A worker that knows the kit's jobs.
    fn worker(&self) -> Worker {
        worker(&self.database, tenantry::files::register(tenantry::mail::register(Jobs::new())))
    }

    /// Runs the kit's jobs that are due, and says how many there were.
    async fn drain(&self) -> usize {
        self.worker().drain().await.expect("the queue works")
    }

    async fn failed_jobs(&self) -> Vec<FailedJob> {
        tenantry::jobs::failed(&self.database.platform(), 1).await.expect("the list").rows
    }
}

async fn open(config: &Arc<Config>, clock: &Clock) -> Database {
    let schema = Schema::new().migrations(&MIGRATIONS).tables(&[&JOBS, &FILES, &FOLDERS, &NOTES]);
    Database::open(config.clone(), schema, clock.clone()).await.expect("the database opens")
}

fn worker(database: &Database, jobs: Jobs) -> Worker {
    Worker::new(database, jobs, translations())
}

fn translations() -> Translations {
    Translations::load(&[&KIT_CATALOGUES]).expect("the catalogues load")
}
