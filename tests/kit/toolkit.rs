//! What product code builds on beyond a plain resource: jobs that link, members, and its own order.

use tenantry::prelude::*;

use super::fixture::notes::{Folder, Note, NoteForm};
use super::fixture::{self, notes};
use crate::support::TestApp;

#[derive(Serialize, Deserialize)]
struct RemindEveryone;

impl Job for RemindEveryone {
    const NAME: &str = "remind-everyone";

    async fn run(self, context: JobContext) -> Result<()> {
        let (db, url) = (context.db(), context.url(notes::INDEX).await?);
        for user in db.repo::<User>().all().await? {
            let subject = context.language_of(&user).sync_scope(|| t!("Sign in"));
            db.send_mail(Letter::new(db.config(), subject).button("Open", &url).to(&user.email)?)
                .await?;
        }
        Ok(())
    }
}

#[actix_web::test]
async fn a_job_writes_to_its_accounts_members_in_their_language_with_a_link() {
    let app = TestApp::run(fixture::app().job::<RemindEveryone>(), &[]).await;
    let ada = app.owner_of("acme").await;
    app.owner_of("globex").await;
    ada.post("/language", &[("language", "de")]).await;

    app.tenant("acme").await.enqueue(&RemindEveryone).await.unwrap();
    assert_eq!(app.mailed_link("owner@acme.test", "notes").await, app.at("acme", "/notes"));
    assert_eq!(app.mail_to("owner@acme.test").await[0].subject, "Anmelden");
    assert!(
        app.mail_to("owner@globex.test").await.iter().all(|mail| !mail.text.contains("/notes"))
    );
}

#[actix_web::test]
async fn the_audit_log_can_only_be_added_to() {
    let app = fixture::start().await;
    app.owner_of("acme").await.post("/tokens", &[("name", "Sync")]).await;
    let tenant = app.tenant("acme").await;

    for sql in [
        "DELETE FROM audit_events",
        "UPDATE audit_events SET subject = ''",
        "INSERT INTO audit_events SELECT * FROM audit_events WHERE TRUE
         ON CONFLICT (account_id, id) DO UPDATE SET subject = ''",
    ] {
        assert_eq!(
            *tenant.sql(sql).execute().await.unwrap_err().kind(),
            ErrorKind::Forbidden,
            "{sql}"
        );
    }
    assert_eq!(
        tenant.sql("SELECT subject FROM audit_events").all::<String>().await.unwrap(),
        ["Sync"]
    );
}

actions! {
    "Extras" in TENANT;
    BY_NAME = get(by_name);
    CURSOR = get(cursor);
    UNFILE = post(unfile);
    RIGHTS = get(rights).role(Role::OWNER).also_in(ADMIN);
}

async fn by_name(page: Page, tenant: Tenant) -> Result<String> {
    let listing = page.listing(tenant.repo::<Folder>().sort(col("name").asc())).sortable(&["name"]);
    Ok(listing.load().await?.rows.into_iter().map(|folder| folder.name).collect())
}

async fn cursor(api: Api, tenant: Tenant) -> Result<Response> {
    api.list(tenant.repo::<Folder>().sort(col("name").asc())).await
}

async fn unfile(tenant: Tenant, id: Path<Id>, mut form: Form<NoteForm>) -> Result<String> {
    let note: Note = tenant.repo().find(*id).await?;
    form.offer("folder_id", [("", "None")]);
    Ok(form.update(&tenant, &note).await?.is_some().to_string())
}

async fn rights(page: Page) -> String {
    page.may(RIGHTS).to_string()
}

async fn with_extras() -> TestApp {
    let product = fixture::app().actions(ACTIONS).allow_forms_to("https://pay.example.com").routes(
        |routes| {
            routes.context(TENANT, |r| _ = r.fallbacks().route_class(StrictDashedRoute));
            routes.context(ADMIN, |r| _ = r.fallbacks().route_class(StrictDashedRoute));
        },
    );
    TestApp::run(product, &[]).await
}

#[actix_web::test]
async fn a_querys_own_order_is_a_lists_default_and_never_upsets_a_cursor() {
    let app = with_extras().await;
    let ada = app.owner_of("acme").await;
    for name in ["b", "a", "c"] {
        app.tenant("acme")
            .await
            .repo::<Folder>()
            .insert(Values::new().set("name", name))
            .await
            .unwrap();
    }
    assert_eq!(ada.get("/extras/by-name").await.body(), "abc");
    assert_eq!(ada.get("/extras/by-name?sort=-name").await.body(), "cba");
    assert_eq!(ada.get("/extras/cursor?limit=1").await.json()["data"][0]["name"], "c");
}

#[actix_web::test]
async fn choices_that_a_handler_narrows_hold_for_an_edit_too() {
    let app = with_extras().await;
    let ada = app.owner_of("acme").await;
    let folder: Folder =
        app.tenant("acme").await.repo().insert(Values::new().set("name", "a")).await.unwrap();
    let url = format!(
        "/extras/unfile/{}",
        ada.post("/notes", &[("name", "Plan")]).await.follow().await.id()
    );

    assert_eq!(ada.post(&url, &[("folder_id", &folder.id.to_string())]).await.body(), "false");
    assert_eq!(ada.post(&url, &[("folder_id", "")]).await.body(), "true");
}

#[actix_web::test]
async fn an_action_in_two_contexts_has_each_ones_guard() {
    let app = with_extras().await;
    let ada = app.owner_of("acme").await;
    let rights = ada.get("/extras/rights").await;

    assert_eq!(rights.body(), "true");
    assert!(rights.header("content-security-policy").ends_with(" https://pay.example.com"));
    assert_eq!(ada.visit(&app.at("admin", "/extras/rights")).await.status(), 403);
    assert_eq!(app.platform_admin().await.get("/extras/rights").await.body(), "true");
}
