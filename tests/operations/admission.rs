//! A busy tenant and slow clients leave the service to everyone else.

use futures_util::StreamExt;
use futures_util::stream::FuturesUnordered;
use tenantry::prelude::*;
use tokio::sync::Semaphore;

use super::{SlowPost, add_token, has_token};
use crate::kit::fixture;
use crate::support::TestApp;

/// With a pool of three, a lane runs one request and holds this many.
const LANE: usize = 64;

/// Reports are slow: none is ready until this is closed.
static REPORTS: Semaphore = Semaphore::const_new(0);

actions! {
    "Reports" in TENANT;
    INDEX = get(index).public();
}

async fn index(tenant: Tenant) -> Result<Response> {
    let _connection = tenant.across_tenants("a test holds a connection").begin().await?;
    assert!(REPORTS.acquire().await.is_err());
    Ok(Response::Ok().finish())
}

fn draw(routes: &mut Routes) {
    routes.context(TENANT, |r| {
        r.get("/reports", "Reports::index");
    });
}

#[actix_web::test]
async fn a_busy_tenant_is_told_to_wait_and_starves_no_other() {
    let product = fixture::app().actions(ACTIONS).routes(draw);
    let app = TestApp::run(product, &[("DATABASE_POOL_SIZE", "3")]).await;
    let (ada, bo) = (app.owner_of("acme").await, app.owner_of("globex").await);

    let mut burst: FuturesUnordered<_> = (0..LANE + 3).map(|_| ada.get("/reports")).collect();
    for _ in 0..3 {
        let refused = burst.next().await.unwrap();
        assert_eq!((refused.status(), &*refused.header("retry-after")), (503, "1"));
    }

    add_token(&bo, "Meanwhile").await;
    assert!(has_token(&bo, "Meanwhile").await);
    assert_eq!(app.visitor().get("/login").await.status(), 200);
    assert_eq!(ada.get("/up").await.status(), 200);

    REPORTS.close();
    let statuses: Vec<u16> = burst.map(|answer| answer.status()).collect().await;
    assert!(statuses.contains(&200) && statuses.iter().all(|status| [200, 503].contains(status)));
    assert_eq!(ada.get("/reports").await.status(), 200);
}

#[actix_web::test]
async fn slow_and_abandoned_clients_hold_neither_a_connection_nor_a_turn() {
    let app = TestApp::run(fixture::app(), &[("DATABASE_POOL_SIZE", "1")]).await;
    let ada = app.owner_of("acme").await;
    let begin = |name| SlowPost::begin(app.address, &ada, "acme.localhost", name);
    let (slow, abandoned) = (begin("Slow").await, begin("Abandoned").await);

    add_token(&ada, "While waiting").await;
    drop(abandoned);
    add_token(&ada, "After hanging up").await;

    assert_eq!(slow.finish().await, "HTTP/1.1 200 OK");
    assert!(has_token(&ada, "Slow").await && !has_token(&ada, "Abandoned").await);
}
