//! The operator's console.

use std::sync::atomic::{AtomicBool, Ordering};

use super::*;
use crate::kit::fixture;

#[actix_web::test]
async fn only_platform_admins_get_in_and_only_while_they_are() {
    let app = fixture::start().await;
    let (operator, ada) = (app.platform_admin().await, app.owner_of("acme").await);
    for path in ["/", "/accounts", "/users", "/jobs"] {
        let url = app.at("admin", path);
        assert_eq!(operator.get(&url).await.status(), 200);
        assert_eq!(ada.visit(&url).await.status(), 403);
        assert_eq!(app.visitor().visit(&url).await.path(), "/login");
    }
    assert_eq!(operator.visit(&app.at("acme", "/")).await.status(), 403);
    assert_eq!(operator.get("/accounts/0").await.status(), 404);
    assert_eq!(operator.post("/accounts/0/deactivate", &[]).await.status(), 404);
    app.database.execute("UPDATE users SET platform_admin = FALSE").await;
    assert_eq!(operator.get("/accounts").await.status(), 403);
}

#[actix_web::test]
async fn accounts_are_searched_sorted_and_paged() {
    let app = fixture::start().await;
    let operator = app.platform_admin().await;
    let owner = operator.on(&app.www("/"));
    for number in 10..32 {
        let name = if number == 10 { "Ärzte 100%".into() } else { format!("Shop {number}") };
        let fields = [("account_name", &*name), ("subdomain", &format!("shop{number}"))];
        owner.post("/accounts/new", &fields).await;
    }

    let first = operator.visit("/accounts").await;
    assert_eq!((first.count("tbody tr"), &*first.text("td a")), (20, "Shop 31"));
    assert_eq!(first.click("Next").await.texts("td a"), ["Shop 11", "Ärzte 100%", "operator"]);
    assert_eq!(first.click("Name").await.text("td a"), "operator");
    for (search, found) in
        [("SHOP+2", 10), ("shop10", 1), ("ÄRZTE", 1), ("%25", 1), ("_", 0), ("'!", 0)]
    {
        let page = operator.visit(&format!("/accounts?q={search}")).await;
        assert_eq!((page.status(), page.count("tbody tr")), (200, found), "{search}");
    }
    assert_eq!(operator.visit("/accounts?page=4294967295&sort=x").await.status(), 200);
}

#[actix_web::test]
async fn users_are_searched_and_paged_and_lead_to_their_accounts() {
    let app = fixture::start().await;
    let operator = app.platform_admin().await;
    app.owner_of("acme").await;
    let rows = (0..20).map(|n| {
        format!("('{}', 'Extra', '{n}@x.test', '2026-01-01T00:00:00.000000Z')", Id::new())
    });
    let rows = Vec::from_iter(rows).join(", ");
    let twenty_more = format!("INSERT INTO users (id, name, email, created_at) VALUES {rows}");
    app.database.execute(&twenty_more).await;

    assert_eq!(operator.visit("/users").await.click("Next").await.count("tbody tr"), 2);
    let found = operator.visit("/users?q=ACME").await;
    assert_eq!(found.texts("td small"), ["owner@acme.test"]);
    assert_eq!(
        found.click("owner").await.click("acme").await.texts("td small"),
        ["owner@acme.test"]
    );
}

#[actix_web::test]
async fn the_chart_counts_each_days_signups_for_thirty_days() {
    let app = fixture::start().await;
    app.owner_of("ancient").await;
    app.advance(40 * DAY);
    // To the middle of a day, so that midnight cannot fall between two signups.
    let now = app.instance.database().platform().now().unix().unsigned_abs();
    app.advance(DAY + 12 * HOUR - Duration::from_secs(now % DAY.as_secs()));
    app.owner_of("acme").await;
    app.owner_of("globex").await;
    app.advance(2 * DAY);
    let page = app.platform_admin().await.visit("/").await;

    assert_eq!(page.texts(".tiles p"), ["4", "4", "0"]);
    assert_eq!(page.count("svg.chart[role=img][aria-labelledby=signups] rect"), 30);
    assert_eq!(page.text("#signups"), "New users in the last 30 days: 3. Most in one day: 2.");
    assert_eq!(page.texts("details td:last-child")[..4], ["1", "0", "2", "0"]);
}

#[actix_web::test]
async fn a_deactivated_account_redirects_until_it_is_reactivated() {
    let app = TestApp::run(fixture::app(), &[("REDIRECT_INACTIVE", "/closed")]).await;
    let (operator, ada) = (app.platform_admin().await, app.owner_of("acme").await);

    let list = operator.visit("/accounts").await.press("Deactivate").await;
    assert_eq!(list.text(".notice"), "acme is deactivated.");
    assert_eq!(ada.get("/notes").await.location(), app.www("/closed"));
    assert_eq!(operator.visit(&app.at("operator", "/")).await.status(), 200);

    let search = app.at("admin", "/accounts?q=acme");
    let list = operator.with_header("referer", &search).visit(&search).await;
    assert_eq!(list.press("Reactivate").await.url(), search);
    assert_eq!(ada.get("/notes").await.status(), 200);
    assert_eq!(logged(&ada).await, ["Account reactivated acme", "Account deactivated acme"]);
}

#[actix_web::test]
async fn a_deactivated_user_is_signed_out_for_good_and_signs_in_again_once_reactivated() {
    let app = fixture::start().await;
    let (operator, ada) = (app.platform_admin().await, app.owner_of("acme").await);
    let token = ada.post("/tokens", &[("name", "Script")]).await.text(".secret");
    let script = app.visitor().with_header("authorization", &format!("Bearer {token}"));
    let api = app.at("acme", "/api/v1/notes");

    let list = operator.visit("/users").await.press("Deactivate").await;
    assert_eq!(script.get(&api).await.status(), 401);
    assert_eq!(app.sign_in("owner@acme.test", PASSWORD).await.status(), 422);

    list.press("Reactivate").await;
    assert_eq!(ada.visit("/notes").await.path(), "/login");
    assert_eq!(script.get(&api).await.status(), 200);
    assert_eq!(logged(&owner_again(&app).await).await[1], "User deactivated owner@acme.test");
}

#[actix_web::test]
async fn an_admin_cannot_deactivate_themselves() {
    let app = fixture::start().await;
    let operator = app.platform_admin().await;
    let own = user_id(&app, "owner@operator.test").await;
    assert_eq!(operator.post(&format!("/users/{own}/deactivate"), &[]).await.status(), 422);
    let list = operator.get("/users").await;
    assert_eq!((list.status(), list.count("td form")), (200, 0));
}

static REPAIRED: AtomicBool = AtomicBool::new(false);

#[derive(Serialize, Deserialize)]
struct Fragile;

impl Job for Fragile {
    const NAME: &str = "fragile";

    async fn run(self, _: JobContext) -> Result<()> {
        if REPAIRED.load(Ordering::Relaxed) { Ok(()) } else { Err(Error::invalid("<b>Jam</b>")) }
    }
}

#[actix_web::test]
async fn a_failed_job_is_listed_with_its_error_and_runs_again_on_retry() {
    let app = TestApp::run(fixture::app().job::<Fragile>(), &[]).await;
    let operator = app.platform_admin().await;
    app.tenant("operator").await.enqueue(&Fragile).await.unwrap();
    app.instance.worker().drain().await.unwrap();

    let page = operator.visit("/jobs").await;
    assert_eq!(page.text("td"), "fragile <b>Jam</b>");
    assert_eq!(page.click("Account").await.text("h1"), "operator");
    REPAIRED.store(true, Ordering::Relaxed);
    page.press("Retry").await;
    assert_eq!(app.instance.worker().drain().await.unwrap(), 1);
    assert_eq!(operator.visit("/jobs").await.text(".empty"), "No job has failed.");
}
