//! What a failure shows, and to whom.

use tenantry::prelude::*;

use super::fixture::{self, notes};
use crate::support::TestApp;

actions! {
    "Faults" in GLOBAL;
    FAIL = get(fail).public();
    PANIC = get(panics).public();
    STALL = get(stall).public();
    BROKEN_LINK = get(broken_link).public();
    UNPROVEN = get(unproven).public();
}

async fn fail() -> Result<Response> {
    Err(std::io::Error::other("the <disk> is on fire")).context("saving the report")
}

async fn panics() -> Response {
    panic!("the <disk> is on fire")
}

async fn stall() -> Response {
    std::future::pending().await
}

#[derive(Template)]
#[template(ext = "html", source = "{{ notes::INDEX }}")]
struct TenantLink;

async fn broken_link(page: Page) -> Result<Response> {
    page.render(TenantLink)
}

async fn unproven(_: Platform) -> &'static str {
    "everything"
}

fn faulty() -> App {
    fixture::app().actions(ACTIONS).routes(|routes| {
        routes.context(GLOBAL, |r| _ = r.fallbacks().route_class(StrictDashedRoute));
    })
}

#[actix_web::test]
async fn development_shows_the_causes_and_the_route_to_this_machine_only() {
    let app = TestApp::run(faulty(), &[]).await;
    let shown = app.visitor().get("/faults/fail").await;
    assert_eq!(shown.status(), 500);
    assert_eq!(shown.texts(".debug li")[..2], ["saving the report", "the <disk> is on fire"]);
    assert!(shown.texts(".debug li")[2].ends_with("Faults::fail"));
    assert!(app.visitor().get("/regster").await.text(".debug li").contains("/register"));

    let relayed = app.visitor().with_header("x-forwarded-for", "203.0.113.1");
    assert_eq!(relayed.get("/faults/fail").await.count(".debug"), 0);
    assert_eq!(relayed.get("/outbox").await.status(), 404);
    assert_eq!(app.visitor().get("/outbox").await.status(), 200);
}

#[actix_web::test]
async fn production_shows_a_request_id_and_nothing_else() {
    let settings =
        [("APP_ENV", "production"), ("SECRET_KEY", "x4Tq9bVn2LwE7sKd0RmZ5yHc8JfA1uGp6oNi3vXeBtY")];
    let app = TestApp::run(faulty(), &settings).await;
    for browser in [app.visitor(), app.visitor().with_header("accept", "application/json")] {
        for path in ["/faults/fail", "/faults/panics"] {
            let shown = browser.get(path).await;
            assert_eq!(shown.status(), 500);
            assert!(shown.body().contains(&shown.header("x-request-id")), "{shown}");
            assert!(!shown.body().contains("fire") && !shown.body().contains("Faults"), "{shown}");
        }
    }
    assert_eq!(app.visitor().get("/regster").await.count(".debug"), 0);
    assert_eq!(app.visitor().get("/outbox").await.status(), 404);
}

#[actix_web::test]
async fn a_panic_a_stall_or_a_misuse_fails_one_request_and_the_server_lives() {
    let app = TestApp::run(faulty(), &[("REQUEST_TIMEOUT", "1s")]).await;
    for (path, status, cause) in [
        ("/faults/panics", 500, "on fire"),
        ("/faults/stall", 503, "no answer within"),
        ("/faults/broken-link", 500, "has no tenant"),
        ("/faults/unproven", 500, "needs the platform admin guard"),
    ] {
        let shown = app.visitor().get(path).await;
        assert!(shown.status() == status && shown.text(".debug").contains(cause), "{shown}");
        assert_eq!(shown.header("x-frame-options"), "DENY");
        assert_eq!(app.visitor().get("/").await.status(), 200);
    }
}

#[actix_web::test]
async fn a_program_gets_the_error_as_a_problem() {
    let app = fixture::start().await;
    let missing = app.visitor().with_header("accept", "application/json").get("/missing").await;
    assert_eq!(missing.header("content-type"), "application/problem+json");
    assert_eq!(
        (&missing.json()["status"], &missing.json()["title"]),
        (&404.into(), &"Page not found".into())
    );
}
