//! Signing up, and the chooser.

use futures_util::future::join_all;

use super::fixture;
use crate::support::{Browser, PASSWORD, Visit};

async fn sign_up(browser: &Browser, email: &str, subdomain: &str) -> Visit {
    let form = browser.visit("/register").await.form().fill("name", "Ada").fill("email", email);
    form.fill("password", PASSWORD)
        .fill("account_name", "Acme Ltd")
        .fill("subdomain", subdomain)
        .submit()
        .await
}

#[actix_web::test]
async fn signup_ends_signed_in_on_the_new_subdomain() {
    let app = fixture::start().await;
    let landed = sign_up(&app.visitor(), "  Ada@Example.COM ", " ACME ").await;

    assert_eq!(landed.url(), app.at("acme", "/"));
    assert_eq!(landed.text("h1"), "Acme Ltd");
    assert_eq!(landed.text(".user small"), "ada@example.com");
    assert_eq!(app.sign_in("ADA@example.com ", PASSWORD).await.url(), app.at("acme", "/"));
}

#[actix_web::test]
async fn a_subdomain_must_be_a_free_dns_label() {
    let app = fixture::start().await;
    app.owner_of("acme").await;
    let (visitor, too_long) = (app.visitor(), "a".repeat(64));

    for (typed, reason) in [
        ("Acme", "already taken"),
        ("www", "reserved"),
        ("ADMIN", "reserved"),
        ("a.b", "only the letters"),
        ("a_b", "only the letters"),
        ("münchen", "only the letters"),
        ("\u{212a}elvin\u{17f}", "only the letters"),
        ("-a", "Start and end"),
        ("a-", "Start and end"),
        ("xn--acme", "hyphens"),
        (&too_long, "1 to 63"),
        (" ", "required"),
    ] {
        let refused = sign_up(&visitor, "bo@example.com", typed).await;
        assert_eq!(refused.status(), 422, "{typed}");
        assert!(refused.error("subdomain").contains(reason), "{typed}: {refused}");
        assert_eq!(refused.form().value("subdomain"), typed);
        assert_eq!(refused.form().value("password"), "");
    }
}

#[actix_web::test]
async fn a_refused_signup_leaves_neither_user_nor_account() {
    let app = fixture::start().await;
    app.owner_of("acme").await;

    let refused = sign_up(&app.visitor(), "OWNER@acme.test", "globex").await;
    assert_eq!((refused.status(), refused.error("email")), (422, "This is already taken.".into()));
    assert_eq!(
        sign_up(&app.visitor(), "bo@example.com", "globex").await.url(),
        app.at("globex", "/")
    );
}

#[actix_web::test]
async fn of_signups_that_race_for_a_subdomain_one_wins_and_the_rest_leave_nothing() {
    let app = fixture::start().await;
    let people = ["a", "b", "c", "d"].map(|name| (app.visitor(), format!("{name}@example.com")));
    let results =
        join_all(people.iter().map(|(browser, email)| sign_up(browser, email, "acme"))).await;

    assert_eq!(results.iter().filter(|result| result.status() == 200).count(), 1);
    for (result, (_, email)) in
        results.iter().zip(&people).filter(|(result, _)| result.status() != 200)
    {
        assert_eq!(result.error("subdomain"), "This is already taken.");
        assert_eq!(app.sign_in(email, PASSWORD).await.status(), 422);
    }
}

#[actix_web::test]
async fn the_chooser_lists_accounts_last_used_first_and_makes_new_ones() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    app.owner_of("strangers").await;

    let form = ada.visit(&app.www("/accounts/choose")).await.click("New account").await.form();
    let second = form.fill("account_name", "Globex").fill("subdomain", "globex").submit().await;
    assert_eq!(second.url(), app.at("globex", "/"));
    assert_eq!(second.text(".switcher summary strong"), "Globex");
    assert_eq!(second.texts(".switcher li"), ["acme", "All accounts"]);
    assert_eq!(second.click("All accounts").await.texts(".tiles a"), ["Globex", "acme"]);

    let chooser = second.click("acme").await.click("All accounts").await;
    assert_eq!(chooser.texts(".tiles a"), ["acme", "Globex"]);
    assert_eq!(chooser.attribute("a.switcher", "href").unwrap(), "/accounts/choose");
    assert_eq!(app.sign_in("owner@acme.test", PASSWORD).await.url(), app.at("acme", "/"));
}

#[actix_web::test]
async fn two_tabs_work_in_two_accounts() {
    let app = fixture::start().await;
    let acme = app.owner_of("acme").await;
    let form = acme.visit(&app.www("/accounts/new")).await.form();
    let globex =
        form.fill("account_name", "Globex").fill("subdomain", "globex").submit().await.browser;

    let (in_acme, in_globex) =
        (acme.visit("/notes/new").await.form(), globex.visit("/notes/new").await.form());
    in_acme.fill("name", "Anvils").submit().await;
    in_globex.fill("name", "Lasers").submit().await;

    assert_eq!(acme.visit("/notes").await.texts("tbody tr"), ["Anvils"]);
    assert_eq!(globex.visit("/notes").await.texts("tbody tr"), ["Lasers"]);
}
