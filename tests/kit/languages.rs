//! Which language a page is in.

use std::path::Path;

use super::fixture;
use crate::support::{Browser, PASSWORD};

async fn language(browser: &Browser) -> String {
    browser.visit("/").await.attribute("html", "lang").unwrap()
}

#[test]
fn every_string_is_translated_with_its_placeholders() {
    let problems = tenantry::i18n::problems(Path::new(env!("CARGO_MANIFEST_DIR"))).unwrap();
    assert!(
        problems.is_empty(),
        "run `cargo run -- i18n extract`, then translate:\n{}",
        problems.join("\n")
    );
}

#[actix_web::test]
async fn the_browsers_language_is_used_and_english_failing_that() {
    let app = fixture::start().await;
    for (asked, given) in
        [("de-AT", "de"), ("ja, fr;q=0.8, de;q=0.5", "fr"), ("ja", "en"), ("*;;q=x", "en")]
    {
        assert_eq!(
            language(&app.visitor().with_header("accept-language", asked)).await,
            given,
            "{asked}"
        );
    }
    let german = app.visitor().with_header("accept-language", "de");
    let refused = german.visit("/login").await.form().submit().await;
    assert_eq!(
        (refused.text("h1"), refused.error("email")),
        ("Anmelden".into(), "Bitte ausfüllen.".into())
    );
}

#[actix_web::test]
async fn the_switcher_wins_over_the_browser_and_returns_to_the_page() {
    let app = fixture::start().await;
    let visitor = app.visitor().with_header("accept-language", "de");
    let switched = visitor
        .visit("/register?a=b")
        .await
        .form_at(".languages")
        .fill("language", "fr")
        .submit()
        .await;
    assert_eq!(switched.url(), app.www("/register?a=b"));
    assert_eq!(language(&visitor).await, "fr");
}

#[actix_web::test]
async fn a_users_choice_follows_them_to_every_host_and_browser() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    ada.visit("/").await.form_at(".languages").fill("language", "de").submit().await;

    assert_eq!(language(&ada.on(&app.www("/"))).await, "de");
    let elsewhere = app.sign_in("owner@acme.test", PASSWORD).await.browser;
    assert_eq!(language(&elsewhere.with_header("accept-language", "fr")).await, "de");
}
