//! Transactions, cancellation and crowds: no state outlives the statement or transaction it is for.

use std::future::poll_fn;
use std::pin::pin;
use std::task::Poll;

use futures_util::future::join_all;
use tenantry::db::Values;
use tenantry::error::ErrorKind::{Internal, Unavailable};
use tenantry::error::Result;
use tenantry::tenancy::Handle;

use super::fixture::*;
use crate::support::database::TestDatabase;

const ENDLESS: &str =
    "WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i FROM n) SELECT count(*) FROM n";

async fn world_with(settings: &[(&str, &str)]) -> World {
    World::with(TestDatabase::new().await, schema(), settings).await
}

/// Drops a future at its nth wait, as a client that hangs up does.
async fn cancel_at<T>(waits: usize, future: impl Future<Output = T>) -> Option<T> {
    let (mut future, mut left) = (pin!(future), waits);
    poll_fn(|context| match future.as_mut().poll(context) {
        Poll::Ready(output) => Poll::Ready(Some(output)),
        Poll::Pending if left == 0 => Poll::Ready(None),
        Poll::Pending => {
            left -= 1;
            Poll::Pending
        }
    })
    .await
}

#[tokio::test]
async fn a_transaction_counts_only_if_committed() {
    let World { acme, .. } = &World::new().await;

    let dropped = acme.begin().await.unwrap();
    add_board(&dropped, "dropped").await;
    let leftover = Handle::clone(&dropped);
    drop(dropped);
    assert_eq!(failure(leftover.repo::<Board>().count().await), Internal);

    let kept = acme.begin().await.unwrap();
    add_board(&kept, "kept").await;
    assert!(!acme.repo::<Board>().exists().await.unwrap());
    kept.commit().await.unwrap();
    assert_eq!(texts(acme, "SELECT name FROM remarks").await, ["kept"]);
}

#[tokio::test]
async fn a_nested_transaction_can_fail_alone() {
    let World { acme, .. } = &World::new().await;
    let outer = acme.begin().await.unwrap();
    add::<Board>(&outer, named("outer")).await;

    let failing = outer.begin().await.unwrap();
    add::<Board>(&failing, named("undone")).await;
    assert_eq!(failure(failing.repo::<Board>().insert(named("outer")).await), taken("name"));
    drop(failing);

    let inner = outer.begin().await.unwrap();
    tokio::join!(add::<Board>(&inner, named("inner")), add::<Tag>(&inner, named("at once")));
    inner.commit().await.unwrap();
    outer.commit().await.unwrap();
    assert_eq!(texts(acme, "SELECT name FROM boards").await, ["inner", "outer"]);
}

#[tokio::test]
async fn after_a_failure_a_transaction_takes_nothing_more_on_either_engine() {
    let World { acme, .. } = &World::new().await;
    let transaction = acme.begin().await.unwrap();
    add::<Board>(&transaction, named("twice")).await;
    assert_eq!(failure(transaction.repo::<Board>().insert(named("twice")).await), taken("name"));

    assert_eq!(failure(transaction.repo::<Board>().count().await), Internal);
    assert_eq!(failure(transaction.commit().await), Internal);
    assert!(!acme.repo::<Board>().exists().await.unwrap());
}

#[tokio::test]
async fn with_one_connection_cancelled_requests_leave_nothing_for_the_next() {
    async fn request(db: &Handle, name: &str) -> Result<()> {
        db.repo::<Tag>().all().await?;
        db.sql("UPDATE tags SET name = name").execute().await?;
        let transaction = db.begin().await?;
        transaction.sql("UPDATE tags SET name = 'half done'").execute().await?;
        let nested = transaction.begin().await?;
        nested.repo::<Tag>().update_all(named(name)).await?;
        nested.commit().await?;
        transaction.commit().await
    }
    let World { acme, globex, platform, .. } = &world_with(&[("DATABASE_POOL_SIZE", "1")]).await;
    let everyone = [(&**acme, "acme"), (globex, "globex"), (platform, "platform")];
    for (db, name) in everyone {
        add::<Tag>(db, named(name)).await;
    }
    let check = async |db: &Handle, name: &str| {
        let own = db.sql("UPDATE tags SET name = name RETURNING name").all::<String>();
        assert_eq!(own.await.unwrap(), [name]);
        let others = texts(db, "SELECT name FROM tags WHERE account_id <> 0").await;
        assert!(others.iter().all(|seen| seen == name), "{name} saw {others:?}");
    };

    let mut cancelled = 0;
    for (waits, (db, name)) in everyone.into_iter().cycle().enumerate() {
        let outcome = cancel_at(waits, request(db, name)).await;
        join_all(everyone.map(|(db, name)| check(db, name))).await;
        assert_eq!(texts(&acme.across_tenants("a test"), "SELECT name FROM tags").await.len(), 3);
        match outcome {
            Some(finished) if cancelled > 0 => return finished.unwrap(),
            Some(_) => {}
            None => cancelled += 1,
        }
    }
}

#[tokio::test]
async fn a_statement_past_its_time_is_stopped_and_frees_its_connection() {
    let settings = [("DATABASE_POOL_SIZE", "1"), ("STATEMENT_TIMEOUT", "1s")];
    let World { acme, .. } = &world_with(&settings).await;

    let transaction = acme.begin().await.unwrap();
    add::<Board>(&transaction, named("undone")).await;
    let error = transaction.sql(ENDLESS).one::<i64>().await.unwrap_err();
    assert_eq!(
        (error.kind(), error.message()),
        (&Unavailable, Some("The database took too long to answer."))
    );

    assert!(transaction.commit().await.is_err());
    add::<Board>(acme, named("next")).await;
    assert_eq!(texts(acme, "SELECT name FROM boards").await, ["next"]);
}

#[tokio::test]
async fn the_wait_for_a_connection_is_bounded() {
    let settings = [("DATABASE_POOL_SIZE", "1"), ("STATEMENT_TIMEOUT", "1s")];
    let World { acme, globex, database, .. } = &world_with(&settings).await;

    let hog = acme.begin().await.unwrap();
    assert_eq!(failure(globex.repo::<Board>().insert(named("waiting")).await), Unavailable);
    drop(hog);
    add::<Board>(globex, named("served")).await;

    database.close().await;
    assert_eq!(failure(globex.repo::<Board>().count().await), Unavailable);
}

#[tokio::test]
async fn thirty_two_writers_on_two_instances_all_get_their_turn() {
    let world = World::new().await;
    let second = open(&world.store, schema()).await.unwrap().platform().as_tenant(1.into());
    let counter: Board = add(&world.acme, named("counter")).await;

    let writers = [&world.acme, &second].into_iter().cycle().take(32).map(|tenant| {
        let tenant = tenant.clone();
        // Spawning also shows that these futures are `Send`.
        tokio::spawn(async move {
            let transaction = tenant.begin().await?;
            transaction.repo::<Board>().find(counter.id).await?;
            transaction.repo::<Board>().update(counter.id, Values::new()).await?;
            transaction.commit().await?;
            tenant.repo::<Board>().update(counter.id, Values::new()).await
        })
    });
    for outcome in join_all(writers).await {
        outcome.unwrap().unwrap();
    }
    assert_eq!(second.repo::<Board>().find(counter.id).await.unwrap().version, 65);
}

#[tokio::test]
async fn lost_connections_are_unavailable_and_then_replaced() {
    let world = World::new().await;
    let boards = world.acme.repo::<Board>();
    join_all([(); 4].map(|()| boards.count())).await;
    if world.store.is_postgres() {
        let others = "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity
                      WHERE datname = current_database() AND pid <> pg_backend_pid()";
        world.store.execute(others).await;
    }

    if let Err(error) = boards.count().await {
        assert_eq!(*error.kind(), Unavailable, "{error}");
    }
    for count in join_all([(); 4].map(|()| boards.count())).await {
        assert_eq!(count.unwrap(), 0);
    }
}
