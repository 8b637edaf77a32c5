//! Following an invitation's link: as a new person, as the invited user, and as someone else.

use futures_util::future::join_all;

use super::*;
use crate::kit::fixture;

#[actix_web::test]
async fn a_new_person_joins_in_one_form_with_a_proven_address_and_no_account_of_their_own() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let link = invitation(&app, &ada, "bo@example.com", "admin").await;

    let form = app.visitor().visit(&link).await.form().fill("name", "Bo");
    let weak = form.fill("password", "passwordpassword").submit().await;
    assert!(weak.status() == 422 && !weak.error("password").is_empty(), "{weak}");
    let form = weak.form().fill("password", PASSWORD);
    let landed = form.fill("email", "cy@example.com").fill("role", "owner").submit().await;

    assert_eq!(landed.url(), app.at("acme", "/"));
    assert_eq!(landed.click("All accounts").await.texts(".tiles a"), ["acme"]);
    assert_eq!(team(&app).await, ["owner@acme.test owner", "bo@example.com admin"]);
    let acme = app.tenant("acme").await;
    let verified = acme.sql("SELECT email FROM users WHERE verified_at IS NOT NULL");
    assert_eq!(verified.all::<String>().await.unwrap(), ["bo@example.com"]);
    assert_eq!(logged(&ada).await[0], "Invitation accepted bo@example.com (admin)");
}

#[actix_web::test]
async fn a_link_survives_being_opened_and_is_spent_by_one_post_of_several() {
    let app = fixture::start().await;
    let link = invitation(&app, &app.owner_of("acme").await, "bo@example.com", "member").await;
    let mut forms = Vec::new();
    for _ in 0..3 {
        let form = app.visitor().visit(&link).await.form();
        forms.push(form.fill("name", "Bo").fill("password", PASSWORD));
    }
    assert_eq!(team(&app).await.len(), 1);

    let results = join_all(forms.into_iter().map(|form| form.submit())).await;
    assert_eq!(results.iter().filter(|result| result.url() == app.at("acme", "/")).count(), 1);
    assert!(results.iter().all(|result| result.status() < 500));
    assert_eq!(app.visitor().get(&link).await.status(), 404);
}

#[actix_web::test]
async fn a_user_who_is_signed_out_signs_in_first_and_comes_back() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    app.owner_of("globex").await;
    let link = invitation(&app, &ada, "owner@globex.test", "member").await;

    let as_newcomer = [("name", "Bo"), ("password", "another-long-phrase")];
    let login = app.visitor().post(&link, &as_newcomer).await.follow().await;
    assert_eq!(login.path(), "/login");
    assert_eq!(app.visitor().visit(&link).await.url(), login.url());
    let form = login.form().fill("email", "owner@globex.test");
    let back = form.fill("password", PASSWORD).submit().await;
    assert_eq!((back.url(), team(&app).await.len()), (&*link, 1));

    assert_eq!(back.press("Accept invitation").await.url(), app.at("acme", "/"));
    assert_eq!(back.press("Accept invitation").await.status(), 404);
}

#[actix_web::test]
async fn a_different_user_is_offered_to_switch_and_is_not_added() {
    let app = fixture::start().await;
    let (ada, other) = (app.owner_of("acme").await, app.owner_of("globex").await);
    let link = invitation(&app, &ada, "bo@example.com", "member").await;

    let page = other.visit(&link).await;
    assert!(page.text("main").contains("You are signed in as owner@globex.test"));
    assert_eq!(other.post(&link, &[("name", "Bo"), ("password", PASSWORD)]).await.status(), 403);

    let form = page.press("Switch user").await.form().fill("name", "Bo");
    assert_eq!(other.visit("/notes").await.path(), "/login");
    form.fill("password", PASSWORD).submit().await;
    assert_eq!(team(&app).await, ["owner@acme.test owner", "bo@example.com member"]);
}

#[actix_web::test]
async fn several_accounts_may_invite_one_address() {
    let app = fixture::start().await;
    let acme = invitation(&app, &app.owner_of("acme").await, "bo@example.com", "admin").await;
    let globex = invitation(&app, &app.owner_of("globex").await, "bo@example.com", "member").await;

    let bo = join(&app, &acme).await.browser;
    let chooser =
        bo.visit(&globex).await.press("Accept invitation").await.click("All accounts").await;
    assert_eq!(chooser.texts(".tiles a"), ["globex", "acme"]);
    assert_eq!(chooser.texts(".tiles .badge"), ["Member", "Admin"]);
}

#[actix_web::test]
async fn a_squatter_on_the_invited_address_does_not_get_in_and_its_owner_does() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let squatter = app.sign_up("bo@example.com", "squat").await;
    let link = invitation(&app, &ada, "bo@example.com", "admin").await;
    assert_eq!(squatter.visit(&app.at("acme", "/")).await.status(), 403);

    let bo = app.visitor();
    assert!(bo.visit(&link).await.text(".notice").contains("reset it"));
    bo.visit("/password/forgot").await.form().fill("email", "bo@example.com").submit().await;
    let reset = bo.visit(&app.mailed_link("bo@example.com", "/password/").await).await;
    reset.form().fill("password", "lantern-otter-quince").submit().await;

    assert_eq!(bo.visit(&link).await.press("Accept invitation").await.url(), app.at("acme", "/"));
    assert_eq!(squatter.visit(&app.at("acme", "/")).await.path(), "/login");
}
