//! Verifying an address, and changing it.

use super::*;

const NEW: &str = "ada@lovelace.test";

async fn address_of(browser: &Browser) -> String {
    browser.visit("/profile").await.text("#email p")
}

#[actix_web::test]
async fn a_verification_link_is_spent_only_by_a_post_and_once() {
    let (app, ada) = start().await;
    let link = app.mailed_link(ADA, "verify").await;
    let page = ada.visit(&link).await;
    assert_eq!(address_of(&ada).await, "ada@example.com Not verified");

    assert_eq!(page.press("Confirm").await.text("#email p"), "ada@example.com Verified");
    assert_eq!(page.press("Confirm").await.status(), 404);
}

#[actix_web::test]
async fn a_verification_link_expires_and_can_be_sent_again() {
    let (app, ada) = start().await;
    let link = app.mailed_link(ADA, "verify").await;
    app.advance(Duration::from_hours(72));
    assert_eq!(ada.post(&link, &[]).await.status(), 404);

    ada.visit("/profile").await.press("Send the link again").await;
    assert_eq!(verify(&app, &ada).await.text("#email .badge"), "Verified");
    ada.post("/verify", &[]).await;
    assert_eq!(app.mail_to(ADA).await.len(), 2);
}

#[actix_web::test]
async fn a_link_confirms_an_address_only_for_the_user_who_asked() {
    let (app, ada) = start().await;
    let bo = app.owner_of("globex").await;
    ask_for_address(&ada, NEW).await;
    for link in [app.mailed_link(ADA, "verify").await, app.mailed_link(NEW, "email").await] {
        assert_eq!(bo.post(&link, &[]).await.status(), 403);
        let phone = app.visitor();
        assert!(phone.post(&link, &[]).await.location().contains("/login"));

        let form = phone.visit(&link).await.form().fill("email", ADA).fill("password", PASSWORD);
        let done = form.submit().await.press("Confirm").await;
        assert_eq!(done.text("#email .badge"), "Verified");
    }
}

#[actix_web::test]
async fn a_new_address_counts_once_it_is_proven_and_the_old_one_is_told() {
    let (app, ada) = start().await;
    ask_for_address(&ada, " Ada@Lovelace.test").await;
    let page = ada.visit(&app.mailed_link(NEW, "email").await).await;
    assert!(address_of(&ada).await.starts_with(ADA));
    assert_eq!(app.sign_in(NEW, PASSWORD).await.status(), 422);

    assert_eq!(page.press("Confirm").await.text("#email p"), "ada@lovelace.test Verified");
    assert_eq!(app.sign_in(NEW, PASSWORD).await.status(), 200);
    assert_eq!(app.sign_in(ADA, PASSWORD).await.status(), 422);
    assert!(app.mail_to(ADA).await.iter().any(|mail| mail.text.contains(NEW)));
    assert_eq!(page.press("Confirm").await.status(), 404);
}

#[actix_web::test]
async fn links_are_void_once_their_address_is_no_longer_the_users() {
    let (app, ada) = start().await;
    let links = [reset_link(&app).await, app.mailed_link(ADA, "verify").await];
    ask_for_address(&ada, NEW).await;
    ada.post(&app.mailed_link(NEW, "email").await, &[]).await;
    for link in links {
        assert_eq!(ada.get(&link).await.status(), 404);
    }

    ask_for_reset(&ada, NEW).await;
    let link = app.mailed_link(NEW, "password").await;
    app.database.execute("UPDATE users SET email = 'changed@by.hand'").await;
    assert_eq!(ada.get(&link).await.status(), 404);
}

#[actix_web::test]
async fn a_change_of_address_lapses_after_a_day_or_with_the_next_request() {
    let (app, ada) = start().await;
    ask_for_address(&ada, "typo@example.com").await;
    ask_for_address(&ada, NEW).await;
    let mistyped = app.mailed_link("typo@example.com", "email").await;
    assert_eq!(ada.post(&mistyped, &[]).await.status(), 404);

    let link = app.mailed_link(NEW, "email").await;
    app.advance(Duration::from_hours(24));
    assert_eq!(ada.post(&link, &[]).await.status(), 404);
}

#[actix_web::test]
async fn someone_elses_address_is_refused_also_if_they_came_later() {
    let (app, ada) = start().await;
    assert_eq!(ask_for_address(&ada, ADA).await.error("email"), "This is your address already.");
    ask_for_address(&ada, NEW).await;
    let link = app.mailed_link(NEW, "email").await;
    app.sign_up(NEW, "globex").await;

    let refused = ada.post(&link, &[]).await;
    assert!(refused.status() == 422 && refused.text("main").contains("Someone has signed up"));
    assert_eq!(ask_for_address(&ada, NEW).await.error("email"), "This is already taken.");
    assert!(address_of(&ada).await.starts_with(ADA));
}
