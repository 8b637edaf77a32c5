//! Which context each kind of host leads to.

use tenantry::prelude::*;

use super::fixture::{self, index};
use crate::support::{TestApp, Visit};

async fn get(app: &TestApp, host: &str, path: &str) -> Visit {
    app.visitor().with_header("host", host).get(path).await
}

#[actix_web::test]
async fn every_kind_of_host_gets_its_answer() {
    for (www, domain) in
        [("www.localhost", "localhost"), ("app.shop.example.co.uk", "shop.example.co.uk")]
    {
        let url = format!("http://{www}:8080");
        let settings = [("APP_URL", &*url), ("TENANT_DOMAIN", domain), ("APP_ENV", "development")];
        let app = TestApp::run(fixture::app(), &settings).await;
        let ada = app.owner_of("acme").await;
        app.owner_of("closed").await;
        app.database
            .execute("UPDATE accounts SET deactivated_at = created_at WHERE subdomain = 'closed'")
            .await;

        assert_eq!(app.visitor().get("/").await.text("h1"), "global");
        assert_eq!(ada.get("/").await.text("h1"), "acme");
        assert_eq!(app.platform_admin().await.visit("/accounts").await.text("h1"), "Accounts");
        for label in ["nobody", "closed"] {
            let sent = get(&app, &format!("{label}.{domain}"), "/notes").await;
            assert_eq!(
                (sent.status(), sent.location()),
                (302, format!("{url}/register")),
                "{label}"
            );
        }
        for bare in [domain, "127.0.0.1:8080", "[::1]:8080"] {
            assert_eq!(
                get(&app, bare, "/login?a=b").await.location(),
                format!("{url}/login?a=b"),
                "{bare}"
            );
        }
        let others = [
            format!("a.acme.{domain}"),
            format!("acme{domain}"),
            format!("acme.{domain}.example.org"),
        ];
        for other in
            others.iter().map(String::as_str).chain(["acme", "example.org", "192.0.2.1", "a b"])
        {
            assert_eq!(get(&app, other, "/").await.status(), 404, "{other}");
            assert_eq!(get(&app, other, "/up").await.status(), 200, "{other}");
        }
    }
}

#[actix_web::test]
async fn hosts_match_whatever_their_case_port_or_trailing_dot() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    for host in ["ACME.LocalHost", "acme.localhost.", "acme.localhost.:1234"] {
        assert_eq!(ada.with_header("host", host).get("/").await.text("h1"), "acme", "{host}");
    }
}

#[actix_web::test]
async fn inactive_tenants_go_where_the_setting_says() {
    let app = TestApp::run(fixture::app(), &[("REDIRECT_INACTIVE", "/login")]).await;
    assert_eq!(app.visitor().get(&app.at("nobody", "/")).await.location(), app.www("/login"));
}

#[actix_web::test]
async fn forwarding_headers_count_only_from_a_trusted_proxy() {
    for (proxies, heading) in [("", "global"), ("127.0.0.0/8", "Page not found")] {
        let app = TestApp::run(fixture::app(), &[("TRUSTED_PROXIES", proxies)]).await;
        let relayed = app.visitor().with_header("x-forwarded-host", "example.org");
        assert_eq!(
            relayed.with_header("forwarded", "host=example.org").get("/").await.text("h1"),
            heading
        );
    }
}

mod partners {
    use super::*;

    actions! {
        "Partners" in "partners";
        INDEX = get(index).signed_in();
        PAYOUTS = get(payouts);
        CLIENT = get(client).public();
    }

    async fn payouts(_: Platform) -> &'static str {
        "payouts"
    }

    async fn client(page: Page) -> String {
        format!("{} {}", page.client_address(), page.is_primary())
    }
}

async fn with_partners(proxies: &str) -> TestApp {
    let product = fixture::app().actions(partners::ACTIONS).routes(|routes| {
        routes.context("partners", |r| {
            r.get("/", "Partners::index");
            r.get("/payouts", "Partners::payouts");
            r.get("/client", "Partners::client");
        });
    });
    let map = "admin=admin.localhost, partners=portal.localhost";
    TestApp::run(product, &[("CONTEXT_MAP", map), ("TRUSTED_PROXIES", proxies)]).await
}

#[actix_web::test]
async fn a_clone_can_add_a_context_which_is_closed_unless_it_says_otherwise() {
    let app = with_partners("").await;
    let ada = app.owner_of("acme").await.on(&app.at("portal", "/"));

    assert_eq!(ada.visit("/").await.text("h1"), "partners");
    assert_eq!(ada.visit("/payouts").await.status(), 403);
    assert_eq!(
        app.platform_admin().await.visit(&app.at("portal", "/payouts")).await.body(),
        "payouts"
    );
    assert_eq!(ada.visit("/notes").await.status(), 404);

    let claim = ada.visit(&app.www("/accounts/new")).await.form().fill("account_name", "Portal");
    assert_eq!(
        claim.fill("subdomain", "portal").submit().await.error("subdomain"),
        "This subdomain is reserved."
    );
}

#[actix_web::test]
async fn the_client_is_the_last_address_that_no_trusted_proxy_has() {
    for (proxies, client) in
        [("", "127.0.0.1"), ("127.0.0.1", "192.0.2.9"), ("127.0.0.1,192.0.2.0/24", "198.51.100.2")]
    {
        let app = with_partners(proxies).await;
        let relayed =
            app.visitor().with_header("x-forwarded-for", "203.0.113.1, 198.51.100.2, 192.0.2.9");
        assert_eq!(
            relayed.get(&app.at("portal", "/client")).await.body(),
            format!("{client} false")
        );
    }
}
