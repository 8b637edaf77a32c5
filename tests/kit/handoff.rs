//! Carrying a login from the global host to another.

use std::time::Duration;

use super::fixture;
use crate::support::{Browser, PASSWORD, TestApp};

/// A browser that is signed in on the global host only.
async fn signed_in(app: &TestApp) -> Browser {
    let browser = app.visitor();
    let form = browser.visit("/login").await.form();
    form.fill("email", "owner@acme.test").fill("password", PASSWORD).send().await;
    browser
}

/// Follows the hand-off up to the URL that carries the code.
async fn code_url(browser: &Browser, wanted: &str) -> String {
    browser.get(&browser.get(wanted).await.location()).await.location()
}

async fn is_signed_in(browser: &Browser, url: &str) -> bool {
    browser.get(url).await.status() == 200
}

#[actix_web::test]
async fn signing_in_ends_on_the_page_first_asked_for() {
    let app = fixture::start().await;
    app.owner_of("acme").await;

    let login = app.visitor().visit(&app.at("acme", "/notes?q=a%26b&sort=name")).await;
    assert!(login.url().starts_with(&app.www("/login")));
    let landed =
        login.form().fill("email", "owner@acme.test").fill("password", PASSWORD).submit().await;
    assert_eq!(landed.url(), app.at("acme", "/notes?q=a%26b&sort=name"));
}

#[actix_web::test]
async fn a_code_works_once() {
    let app = fixture::start().await;
    app.owner_of("acme").await;
    let ada = signed_in(&app).await;
    let url = code_url(&ada, &app.at("acme", "/")).await;

    assert_eq!(ada.get(&url).await.status(), 302);
    ada.set_cookie("acme.localhost", "session", "");
    assert_eq!(ada.get(&url).await.status(), 400);
    assert!(!is_signed_in(&ada, &app.at("acme", "/")).await);
}

#[actix_web::test]
async fn a_code_expires_after_a_minute() {
    let app = fixture::start().await;
    app.owner_of("acme").await;
    let ada = signed_in(&app).await;
    let url = code_url(&ada, &app.at("acme", "/")).await;

    app.advance(Duration::from_secs(61));
    assert_eq!(ada.get(&url).await.status(), 400);
    assert!(!is_signed_in(&ada, &app.at("acme", "/")).await);
}

#[actix_web::test]
async fn a_code_is_worthless_on_another_host_or_in_another_browser() {
    let app = fixture::start().await;
    app.owner_of("acme").await;
    app.owner_of("globex").await;
    let (ada, thief) = (signed_in(&app).await, app.visitor());
    let url = code_url(&ada, &app.at("acme", "/")).await;

    ada.get(&app.at("globex", "/")).await;
    assert_eq!(ada.get(&url.replace("acme.", "globex.")).await.status(), 400);
    ada.set_cookie("globex.localhost", "handoff", &ada.cookies_of("acme.localhost")["handoff"]);
    assert_eq!(ada.get(&url.replace("acme.", "globex.")).await.status(), 400);

    assert_eq!(thief.get(&url).await.status(), 400);
    thief.get(&app.at("acme", "/")).await;
    assert_eq!(thief.get(&url).await.status(), 400, "with a state of its own");
    assert!(!is_signed_in(&thief, &app.at("acme", "/")).await);
    assert_eq!(ada.visit(&url).await.text("h1"), "acme");
}

#[actix_web::test]
async fn a_code_dies_with_its_login() {
    let app = fixture::start().await;
    app.owner_of("acme").await;
    let ada = signed_in(&app).await;
    let url = code_url(&ada, &app.at("acme", "/")).await;

    ada.post("/logout", &[]).await;
    assert_eq!(ada.get(&url).await.status(), 400);
}

#[actix_web::test]
async fn a_code_never_goes_outside_and_neither_does_the_browser() {
    let app = fixture::start().await;
    app.owner_of("acme").await;
    let ada = signed_in(&app).await;

    for host in [
        "example.org",
        "nobody.localhost",
        "acme.localhost.example.org",
        "acme.localhost@example.org",
        "",
    ] {
        assert_eq!(ada.get(&format!("/handoff?host={host}&state=x")).await.status(), 400, "{host}");
    }
    let begun = ada.get(&app.at("acme", "/")).await.location();
    let (begun, _) = begun.split_once("&next=").unwrap();
    for next in ["https://example.org/", "//example.org", "/%5Cexample.org", "/%09/example.org"] {
        assert_eq!(
            ada.visit(&format!("{begun}&next={next}")).await.url(),
            app.at("acme", "/"),
            "{next}"
        );
    }
}

#[actix_web::test]
async fn only_the_global_host_issues_codes() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    assert_eq!(ada.get("/handoff?host=acme.localhost&state=x").await.status(), 404);
}

#[actix_web::test]
async fn a_session_cookie_counts_only_on_its_own_host() {
    let app = fixture::start().await;
    let cookie = &app.owner_of("acme").await.cookies_of("acme.localhost")["session"];
    let thief = app.visitor();
    thief.set_cookie("www.localhost", "session", cookie);
    assert!(!is_signed_in(&thief, "/accounts/choose").await);
}

#[actix_web::test]
async fn a_non_member_is_told_who_they_are_and_where_to_go() {
    let app = fixture::start().await;
    app.owner_of("acme").await;
    let bo = app.owner_of("globex").await;

    let refused = bo.visit(&app.at("acme", "/notes")).await;
    assert_eq!(refused.status(), 403);
    assert!(
        refused.text("main").contains("owner@globex.test, who is not a member of acme.localhost")
    );
    assert_eq!(refused.click("Your accounts").await.texts(".tiles a"), ["globex"]);
    assert_eq!(bo.visit(&app.at("admin", "/accounts")).await.status(), 403);
}

#[actix_web::test]
async fn browsing_stores_nothing() {
    let app = fixture::start().await;
    app.owner_of("acme").await;
    let visitor = app.visitor();
    for url in
        [app.www("/"), app.www("/register"), app.at("acme", "/notes"), app.at("admin", "/accounts")]
    {
        assert_eq!(visitor.visit(&url).await.status(), 200);
    }
    for host in ["www.localhost", "acme.localhost", "admin.localhost"] {
        assert!(!visitor.cookies_of(host).contains_key("session"), "{host}");
    }
}

#[actix_web::test]
async fn a_sign_in_page_left_open_for_days_still_leads_to_the_page_asked_for() {
    let app = fixture::start().await;
    app.owner_of("acme").await;
    let login = app.visitor().visit(&app.at("acme", "/notes")).await.form();

    app.advance(Duration::from_hours(3 * 24));
    let landed = login.fill("email", "owner@acme.test").fill("password", PASSWORD).submit().await;
    assert_eq!(landed.url(), app.at("acme", "/notes"));
}

#[actix_web::test]
async fn a_subdomain_that_changes_during_a_sign_in_is_followed() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let login = app.visitor().visit(&app.at("acme", "/notes?q=a")).await.form();

    ada.visit("/settings").await.form().fill("subdomain", "anvils").submit().await;
    let landed = login.fill("email", "owner@acme.test").fill("password", PASSWORD).submit().await;
    assert_eq!(landed.url(), app.at("anvils", "/notes?q=a"));
}

#[actix_web::test]
async fn a_form_sent_to_a_former_subdomain_is_shown_again_on_the_new_one() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let tab = ada.with_header("referer", &app.at("acme", "/invitations/new"));
    let form = tab.visit("/invitations/new").await.form().fill("email", "bo@example.com");

    ada.visit("/settings").await.form().fill("subdomain", "anvils").submit().await;
    assert_eq!(form.submit().await.url(), app.at("anvils", "/invitations/new"));
}

#[actix_web::test]
async fn a_form_sent_without_a_session_leads_back_only_to_a_page_that_opens() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    for (sent_from, back_at) in [("/invitations/new", "/invitations/new"), ("/invitations", "/")] {
        let tab = ada.with_header("referer", &app.at("acme", sent_from));
        let form = tab.visit("/invitations/new").await.form();
        tab.set_cookie("acme.localhost", "session", "");
        let landed = form.submit().await;
        assert_eq!((landed.status(), landed.path()), (200, back_at));
    }
}

#[actix_web::test]
async fn a_pending_hand_off_does_not_replace_a_handlers_own_policy() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let mail = app.mail_to("owner@acme.test").await.remove(0);
    let url = app.www(&format!("/outbox/{}?next=/handoff%3Fhost=app.acme.example", mail.id));
    assert!(ada.get(&url).await.header("content-security-policy").ends_with("sandbox"));
}
