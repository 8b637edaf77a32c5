//! Routes joined to actions: start-up checks, fallbacks, middleware, methods and links.

use std::sync::Arc;

use tenantry::config::Config;
use tenantry::prelude::*;
use tenantry::web::Site;

use super::fixture::{self, dashboard, notes};
use crate::support::TestApp;

actions! {
    "SalesReports" in TENANT;
    INDEX = get(index);
    BY_REGION = get(by_region);
    RESET = post(reset).role(Role::ADMIN);
    ECHO = get(echo).public();
    LINKS = get(links).public();
    BARE = post(bare);
    WEBHOOK = post(webhook).public().without_csrf();
}

async fn index() -> &'static str {
    "index"
}

async fn by_region(page: Page) -> String {
    page.args().join("|")
}

async fn reset() -> &'static str {
    "reset"
}

async fn echo(value: Path<String>) -> String {
    value.into_inner()
}

async fn links(page: Page) -> Result<String> {
    let links = [
        ECHO.with(page.query("value").unwrap_or_default()),
        notes::INDEX.link().extension("csv").query("q", "a b").fragment("top"),
        pages::LOGIN.link(),
        Link::named("dashboard").absolute(),
        BY_REGION.with("north"),
    ];
    Ok(links.map(|link| page.url(link)).into_iter().collect::<Result<Vec<_>>>()?.join("\n"))
}

async fn bare() -> &'static str {
    "bare"
}

async fn webhook(body: String) -> String {
    body
}

async fn stamp(_: Page, next: Next) -> Result<Response> {
    let mut response = next.run().await?;
    response.headers_mut().append("x-stamp".parse()?, "yes".parse()?);
    Ok(response)
}

fn product() -> App {
    fixture::app()
        .actions(ACTIONS)
        .middleware("stamp", stamp)
        .middleware("pass", |_, next| next.run())
        .routes(|routes| {
            routes.middleware_group("web", ["csrf", "stamp"]);
            routes.context(TENANT, |r| {
                r.apply_middleware(["web"]);
                r.get("/echo/{value}", "SalesReports::echo");
                r.get("/links", "SalesReports::links");
                r.post("/bare", "SalesReports::bare").middleware(["pass"]);
                r.post("/webhook", "SalesReports::webhook");
                r.redirect("/memos/*", "Notes::view").persist().keep_query();
                r.fallbacks().route_class(StrictDashedRoute);
            });
        })
}

fn site(app: App) -> Result<Site> {
    let folder = tempfile::tempdir().unwrap();
    Site::new(
        &app,
        Arc::new(Config::from_settings([("DATA_DIR", folder.path().to_str().unwrap())])?),
    )
}

#[test]
fn start_up_names_each_mistake() {
    let tenant = |draw: fn(&mut Routes)| fixture::app().routes(draw);
    let cases = [
        (
            tenant(|routes| routes.context(TENANT, |r| _ = r.get("/typo", "Notes::idnex"))),
            "/typo -> Notes::idnex",
        ),
        (
            tenant(|routes| routes.context(GLOBAL, |r| _ = r.get("/notes", "Notes::index"))),
            "no registered action",
        ),
        (
            tenant(|routes| routes.context(TENANT, |r| _ = r.redirect("/old", "Gone::index"))),
            "Gone::index",
        ),
        (
            tenant(|routes| routes.context(TENANT, |r| _ = r.get("/purge", "Notes::delete"))),
            "answers DELETE",
        ),
        (
            tenant(|routes| {
                routes.context(TENANT, |r| _ = r.get("/a", "Notes::index").middleware(["nope"]))
            }),
            "`nope`",
        ),
        (
            tenant(|routes| {
                routes.context(TENANT, |r| _ = r.get("/a", "Notes::index").name("dashboard"))
            }),
            "`dashboard`",
        ),
        (
            tenant(|routes| {
                routes.context(TENANT, |r| _ = r.get("/{a}", "Notes::index").pattern("a", "("))
            }),
            "/{a}",
        ),
        (fixture::app().actions(&[RESET]), "SalesReports::reset has no URL"),
        (fixture::app().actions(&[dashboard::INDEX]), "registered twice"),
        (
            product()
                .actions(&[Action::get(TENANT, "A::b", || actix_web::web::to(index)).signed_in()]),
            "any account's users",
        ),
        (fixture::app().navigation(&[NavItem::new(msg!("Reports"), INDEX)]), "in the navigation"),
        (fixture::app().roles(&[Role::MEMBER]), "Role::OWNER"),
    ];
    for (app, expected) in cases {
        let message =
            site(app).err().unwrap_or_else(|| panic!("{expected} was accepted")).to_string();
        assert!(message.contains(expected), "{expected} is not in: {message}");
    }
}

#[test]
fn start_up_warns_of_a_hidden_route() {
    assert_eq!(site(product()).unwrap().warnings(), [""; 0]);
    let hidden = fixture::app()
        .routes(|routes| routes.context(TENANT, |r| _ = r.get("/notes", "Dashboard::index")));
    assert!(site(hidden).unwrap().warnings().concat().contains("Dashboard::index"));
}

#[actix_web::test]
async fn a_fallback_reaches_only_registered_actions_under_one_spelling() {
    let app = TestApp::run(product(), &[]).await;
    let ada = app.owner_of("acme").await;

    assert_eq!(ada.get("/sales-reports").await.body(), "index");
    assert_eq!(ada.get("/sales-reports/by-region/north/a%2Fb").await.body(), "north|a/b");
    for other in [
        "/sales-reports/index",
        "/SalesReports",
        "/sales_reports",
        "/sales-reports/by_region",
        "/sales-reports/byRegion",
        "/sales-reports/missing",
        "/sales-reports/links",
        "/notes/add-form",
        "/dashboard",
        "/registrations/add-form",
    ] {
        assert_eq!(ada.get(other).await.status(), 404, "{other}");
    }
}

#[actix_web::test]
async fn a_fallback_keeps_the_actions_methods_and_guard() {
    let app = TestApp::run(product(), &[]).await;
    let ada = app.owner_of("acme").await;
    let member = app.member_of("acme", Role::MEMBER).await;

    let read = ada.get("/sales-reports/reset").await;
    assert_eq!((read.status(), read.header("allow")), (405, "POST".into()));
    assert_eq!(member.post("/sales-reports/reset", &[]).await.status(), 403);
    assert_eq!(app.visitor().get(&app.at("acme", "/sales-reports")).await.status(), 302);
    assert_eq!(ada.get(&app.www("/sales-reports")).await.status(), 404);
    assert_eq!(ada.post("/sales-reports/reset", &[]).await.body(), "reset");
}

#[actix_web::test]
async fn a_routes_own_middleware_replaces_the_scopes_but_never_the_guard_or_the_form_token() {
    let app = TestApp::run(product(), &[]).await;
    let ada = app.owner_of("acme").await;
    let visitor = app.visitor().on(&app.at("acme", "/"));

    assert_eq!(ada.get("/sales-reports").await.header("x-stamp"), "yes");
    let bare = ada.post("/bare", &[]).await;
    assert_eq!((bare.body(), bare.header("x-stamp")), ("bare", String::new()));
    assert_eq!(ada.send("POST", "/bare", |post| post).await.status(), 403);
    assert!(visitor.post("/bare", &[]).await.location().starts_with(&app.www("/")));
    assert_eq!(
        visitor.send("POST", "/webhook", |post| post.form(&[("a", "b")])).await.body(),
        "a=b"
    );
}

#[actix_web::test]
async fn methods_are_answered_as_http_says() {
    let app = TestApp::run(product(), &[]).await;
    let ada = app.owner_of("acme").await;
    let note = ada.post("/notes", &[("name", "Keep")]).await.location();

    let head = ada.send("HEAD", &note, |head| head).await;
    assert_eq!((head.status(), head.bytes().len()), (200, 0));
    let wrong = ada.post(&note, &[]).await;
    assert_eq!(
        (wrong.status(), wrong.header("allow")),
        (405, "DELETE, GET, HEAD, PATCH, PUT".into())
    );

    let token = ada.csrf_token().await;
    let delete = [("_csrf", &*token), ("_method", "DELETE")];
    ada.send("GET", &format!("{note}?_method=DELETE"), |get| get.form(&delete)).await;
    ada.send("PUT", &note, |put| put.form(&delete)).await;
    assert_eq!(ada.post(&note, &[("_method", "GET")]).await.status(), 400);
    assert_eq!(ada.get(&note).await.status(), 200);
    assert_eq!(ada.post(&note, &[("_method", "delete")]).await.status(), 303);
    assert_eq!(ada.get(&note).await.status(), 404);
}

#[actix_web::test]
async fn unreadable_addresses_are_refused() {
    let app = TestApp::run(product(), &[]).await;
    let ada = app.owner_of("acme").await;
    for path in [
        "/echo/%FF",
        "/echo/%zz",
        "/echo/a%00",
        "/notes?q=%00",
        "/notes?q=%FF",
        &format!("/echo/{}", "a".repeat(5000)),
    ] {
        assert_eq!(ada.get(path).await.status(), 400, "{path}");
    }
    assert_eq!(ada.get("/notes/12").await.status(), 404);
}

#[actix_web::test]
async fn links_carry_any_value_and_name_the_host_of_another_context() {
    let app = TestApp::run(product(), &[]).await;
    let ada = app.owner_of("acme").await;

    assert_eq!(ada.get("/links").await.status(), 500, "an empty value fits no route");
    for value in ["a/b", "100%", "%2F", "a+b c", "Grüße 世界", "?#&"] {
        let encoded: String = url::form_urlencoded::byte_serialize(value.as_bytes()).collect();
        let links = ada.get(&format!("/links?value={encoded}")).await;
        let (echo, rest) = links.body().split_once('\n').unwrap();
        assert_eq!(ada.get(echo).await.body(), value);
        let expected = [
            "/notes.csv?q=a+b#top",
            &app.www("/login"),
            &app.at("acme", "/"),
            "/sales-reports/by-region/north",
        ];
        assert_eq!(rest, expected.join("\n"));
    }
}

#[test]
fn a_tenant_link_without_a_tenant_is_an_error() {
    let refusal = site(product()).unwrap().url(notes::INDEX).unwrap_err();
    assert!(refusal.to_string().contains("for_account"));
}

#[actix_web::test]
async fn redirects_keep_the_query_and_stay_on_the_host() {
    let app = TestApp::run(product(), &[]).await;
    let ada = app.owner_of("acme").await;

    let signup = app.visitor().get("/signup?plan=pro").await;
    assert_eq!((signup.status(), signup.location()), (301, app.www("/register?plan=pro")));
    assert_eq!(ada.get("/memos/7?a=b").await.location(), app.at("acme", "/notes/7?a=b"));
    assert!(
        ada.get("/memos//example.org").await.location().starts_with(&app.at("acme", "/notes/"))
    );
}
