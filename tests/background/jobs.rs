use std::cell::Cell;
use std::future::pending;
use std::rc::Rc;
use std::time::Duration;

use futures_util::future::try_join_all;
use serde::{Deserialize, Serialize};
use tenantry::db::Values;
use tenantry::error::{Error, ErrorKind, Result};
use tenantry::i18n::format_integer;
use tenantry::jobs::{Job, JobContext, Jobs, Worker, retry};
use tenantry::tenancy::{Database, Handle};
use tokio::sync::Notify;

use super::{HOUR, MINUTE, Note, Site, open, translations};

thread_local! {
    /// Each test has a thread of its own, and its jobs run on it.
    static STARTED: Rc<Notify> = Rc::default();
    static RELEASED: Rc<Notify> = Rc::default();
    static TICKETS: Cell<i64> = const { Cell::new(0) };
}

#[derive(Serialize, Deserialize)]
enum Chore {
    /// Writes the number in the job's language.
    Write(i64),
    /// Writes how many of its kind ran before it.
    TakeTicket,
    /// Says that it has started, and writes once it is released.
    Wait,
    Fail,
    GiveUp,
    Panic,
}

impl Job for Chore {
    const NAME: &str = "chore";
    const ATTEMPTS: u32 = 3;

    async fn run(self, context: JobContext) -> Result<()> {
        let number = match self {
            Self::Write(number) => number,
            Self::TakeTicket => TICKETS.replace(TICKETS.get() + 1),
            Self::Wait => {
                STARTED.with(|started| started.notify_one());
                RELEASED.with(Rc::clone).notified().await;
                0
            }
            Self::Fail => return Err(Error::internal("out of \0paper")),
            Self::GiveUp => return Err(Error::invalid("no such printer")),
            Self::Panic => panic!("on fire"),
        };
        let note = Values::new().set("text", format_integer(number));
        context.db().repo::<Note>().insert(note).await.map(drop)
    }
}

#[derive(Serialize, Deserialize)]
struct Endless;

impl Job for Endless {
    const NAME: &str = "endless";
    const ATTEMPTS: u32 = 1;
    const TIMEOUT: Duration = Duration::from_millis(1);

    async fn run(self, _: JobContext) -> Result<()> {
        pending().await
    }
}

fn worker(database: &Database) -> Worker {
    super::worker(database, Jobs::new().register::<Chore>().register::<Endless>())
}

async fn notes(db: &Handle) -> Vec<String> {
    db.sql("SELECT text FROM notes ORDER BY id").all().await.expect("the notes")
}

async fn started() {
    STARTED.with(Rc::clone).notified().await;
}

fn release() {
    RELEASED.with(|released| released.notify_one());
}

/// Lets a worker start a waiting job, and then drops it as `kill -9` would.
async fn crash_during_job(database: &Database) {
    let worker = worker(database);
    tokio::select! {
        _ = worker.drain() => panic!("no job was waiting"),
        () = started() => {}
    }
}

#[tokio::test]
async fn a_job_runs_once_as_whoever_queued_it_and_in_their_language() {
    let site = Site::start().await;
    let (platform, german) = (site.database.platform(), translations().find("de").unwrap());
    german.scope(site.acme.enqueue(&Chore::Write(1000))).await.unwrap();
    platform.enqueue(&Chore::Write(2000)).await.unwrap();

    assert_eq!(worker(&site.database).drain().await.unwrap(), 2);
    site.clock.advance(HOUR);
    assert_eq!(worker(&site.database).drain().await.unwrap(), 0);

    assert_eq!(notes(&site.acme).await, ["1.000"]);
    assert_eq!(notes(&platform).await, ["2,000"]);
    assert!(notes(&site.globex).await.is_empty());
}

#[tokio::test]
async fn a_job_waits_for_its_commit_and_for_its_time() {
    let site = Site::start().await;
    let abandoned = site.acme.begin().await.unwrap();
    abandoned.enqueue(&Chore::Write(1)).await.unwrap();
    drop(abandoned);
    let transaction = site.acme.begin().await.unwrap();
    transaction.enqueue_at(&Chore::Write(2), site.clock.now() + HOUR).await.unwrap();
    transaction.commit().await.unwrap();

    assert_eq!(worker(&site.database).drain().await.unwrap(), 0);
    site.clock.advance(HOUR);
    worker(&site.database).drain().await.unwrap();

    assert_eq!(notes(&site.acme).await, ["2"]);
}

#[tokio::test]
async fn instances_that_share_a_queue_run_each_job_once() {
    let site = Site::start().await;
    let other = open(&site.config, &site.clock).await;
    for number in 0..20 {
        site.acme.enqueue(&Chore::Write(number)).await.unwrap();
    }

    let workers = [&site.database, &site.database, &other, &other].map(worker);
    let attempts = try_join_all(workers.iter().map(Worker::drain)).await.unwrap();

    assert_eq!(attempts.iter().sum::<usize>(), 20);
    assert_eq!(notes(&site.acme).await.len(), 20);
}

#[tokio::test]
async fn a_long_queue_does_not_hold_up_another_account() {
    let site = Site::start().await;
    for tenant in [&site.acme, &site.acme, &site.acme, &site.globex] {
        tenant.enqueue(&Chore::TakeTicket).await.unwrap();
    }

    worker(&site.database).drain().await.unwrap();

    assert_eq!(notes(&site.acme).await, ["0", "2", "3"]);
    assert_eq!(notes(&site.globex).await, ["1"]);
}

#[tokio::test]
async fn a_failing_job_backs_off_is_listed_and_can_be_retried() {
    let site = Site::start().await;
    let (worker, platform) = (worker(&site.database), site.database.platform());
    site.acme.enqueue(&Chore::Fail).await.unwrap();

    let mut attempts = Vec::new();
    for _ in 0..4 {
        attempts.push(worker.drain().await.unwrap());
        site.clock.advance(MINUTE);
    }

    assert_eq!(attempts, [1, 1, 1, 0]);
    let job = site.failed_jobs().await.remove(0);
    assert_eq!((job.account_id, job.attempts), (site.acme.account_id(), 3));
    assert_eq!((job.name.as_str(), job.last_error.as_str()), ("chore", "out of paper"));

    retry(&platform, job.id).await.unwrap();
    assert_eq!(*retry(&platform, job.id).await.unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(worker.drain().await.unwrap(), 1);
    assert!(site.failed_jobs().await.is_empty());
}

#[tokio::test]
async fn a_panic_a_timeout_and_a_refusal_fail_only_their_own_job() {
    let site = Site::start().await;
    site.acme.enqueue(&Endless).await.unwrap();
    for chore in [Chore::GiveUp, Chore::Panic, Chore::Write(1)] {
        site.acme.enqueue(&chore).await.unwrap();
    }

    for _ in 0..3 {
        worker(&site.database).drain().await.unwrap();
        site.clock.advance(MINUTE);
    }

    let failed = site.failed_jobs().await;
    assert_eq!(
        Vec::from_iter(failed.iter().map(|job| (job.last_error.as_str(), job.attempts))),
        [("panicked: on fire", 3), ("no such printer", 1), ("timed out after 1ms", 1)]
    );
    assert_eq!(notes(&site.acme).await, ["1"]);
}

#[tokio::test]
async fn a_job_that_one_version_does_not_know_waits_for_one_that_does() {
    let site = Site::start().await;
    site.acme.enqueue(&Chore::Write(1)).await.unwrap();

    assert_eq!(site.drain().await, 1);
    site.clock.advance(MINUTE);
    worker(&site.database).drain().await.unwrap();

    assert_eq!(notes(&site.acme).await, ["1"]);
}

#[tokio::test]
async fn a_job_survives_a_crash_once_its_lease_has_ended() {
    let site = Site::start().await;
    site.acme.enqueue(&Chore::Wait).await.unwrap();
    crash_during_job(&site.database).await;
    release();

    assert_eq!(worker(&site.database).drain().await.unwrap(), 0);
    site.clock.advance(Chore::TIMEOUT + MINUTE);
    worker(&site.database).drain().await.unwrap();

    assert_eq!(notes(&site.acme).await, ["0"]);
}

#[tokio::test]
async fn a_job_that_keeps_crashing_the_process_is_given_up() {
    let site = Site::start().await;
    site.acme.enqueue(&Chore::Wait).await.unwrap();
    for _ in 0..Chore::ATTEMPTS {
        crash_during_job(&site.database).await;
        site.clock.advance(HOUR);
    }

    worker(&site.database).drain().await.unwrap();

    assert!(site.failed_jobs().await[0].last_error.contains("process stopped"));
}

#[tokio::test]
async fn a_running_worker_sweeps_takes_new_jobs_and_finishes_them_before_it_stops() {
    let site = Site::start().await;
    let sweep = async |context: JobContext| context.db().enqueue(&Chore::Wait).await;
    let worker =
        super::worker(&site.database, Jobs::new().register::<Chore>().sweep("a", HOUR, sweep));

    let shutdown = async {
        started().await;
        // The release comes only after this future has told the worker to stop.
        tokio::spawn(async { release() });
    };
    worker.run(shutdown).await;

    assert_eq!(notes(&site.database.platform()).await, ["0"]);
}

#[tokio::test]
async fn an_idle_worker_only_reads() {
    let site = Site::start().await;
    let writer = site.acme.begin().await.unwrap();
    writer.enqueue(&Chore::Write(1)).await.unwrap();
    let before = site.database.statements();

    assert_eq!(worker(&site.database).drain().await.unwrap(), 0);

    assert_eq!(site.database.statements() - before, 1);
}

#[tokio::test]
async fn finished_jobs_are_swept_after_a_day_and_failed_ones_after_a_month() {
    let site = Site::start().await;
    let worker = worker(&site.database);
    site.acme.enqueue(&Chore::Write(1)).await.unwrap();
    site.acme.enqueue(&Chore::GiveUp).await.unwrap();
    worker.drain().await.unwrap();
    site.acme.enqueue(&Chore::Write(2)).await.unwrap();

    for (hours, left) in [(23, 3), (2, 2), (30 * 24, 1)] {
        site.clock.advance(hours * HOUR);
        worker.sweep().await.unwrap();
        assert_eq!(site.acme.sql("SELECT count(*) FROM jobs").one::<i64>().await.unwrap(), left);
    }
}
