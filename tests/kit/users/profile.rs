//! A user's name and language, and deleting oneself.

use tenantry::prelude::Role;

use super::*;

async fn delete(app: &TestApp, browser: &Browser) -> Visit {
    browser.visit(&app.www("/profile/delete")).await.press("Delete my user").await
}

#[actix_web::test]
async fn a_new_name_and_language_hold_on_every_host() {
    let (app, ada) = start().await;
    let form = ada.visit("/profile").await.form();
    let refused = form.clone().fill("name", " ").fill("language", "xx").submit().await;
    assert!(!refused.error("name").is_empty() && !refused.error("language").is_empty());

    let form = form.fill("name", "Ada Lovelace").fill("language", "fr");
    form.fill("email", "other@example.com").fill("platform_admin", "1").submit().await;
    let dashboard = ada.visit(&app.at("acme", "/")).await;
    assert_eq!(dashboard.texts(".user a > *"), ["Ada Lovelace", ADA]);
    assert_eq!(dashboard.attribute("html", "lang").unwrap(), "fr");
    assert_eq!(ada.visit(&app.at("admin", "/")).await.status(), 403);
}

#[actix_web::test]
async fn a_language_chosen_as_a_visitor_carries_over_at_signup() {
    let app = fixture::start().await;
    let visitor = app.visitor();
    let switcher = visitor.visit("/register").await.form_at("form.languages");
    let form = switcher.fill("language", "de").submit().await.form().fill("name", "Ada");
    let form = form.fill("email", ADA).fill("password", PASSWORD).fill("account_name", "Acme");
    let landed = form.fill("subdomain", "acme").submit().await;

    assert_eq!(landed.url(), app.at("acme", "/"));
    assert_eq!(landed.attribute("html", "lang").unwrap(), "de");
}

#[actix_web::test]
async fn a_tenants_host_changes_nothing_about_how_a_user_signs_in() {
    let (app, ada) = start().await;
    for path in ["/profile/password", "/profile/email", "/profile/two-factor", "/profile/delete"] {
        assert_eq!(ada.post(&app.at("acme", path), &[]).await.status(), 404, "{path}");
    }
}

#[actix_web::test]
async fn the_last_owner_of_an_account_cannot_delete_themselves() {
    let (app, ada) = start().await;
    app.member_of("acme", Role::ADMIN).await;
    let refused = delete(&app, &ada).await;

    assert_eq!((refused.status(), refused.texts(".alert li")), (422, vec!["acme".into()]));
    assert_eq!(ada.get(&app.at("acme", "/")).await.status(), 200);
}

#[actix_web::test]
async fn deleting_oneself_ends_every_way_in_and_frees_the_address() {
    let (app, ada) = start().await;
    let partner = app.member_of("acme", Role::OWNER).await;
    let (laptop, program) = (another_device(&app).await, program_of(&app, &ada).await);
    let link = reset_link(&app).await;

    assert_eq!(delete(&app, &ada).await.text(".notice"), "Your user is deleted.");
    assert_eq!(laptop.visit(&app.at("acme", "/")).await.path(), "/login");
    assert_eq!(program.get("/api/v1/notes").await.status(), 401);
    assert_eq!(app.visitor().get(&link).await.status(), 404);
    assert_eq!(app.sign_in(ADA, PASSWORD).await.status(), 422);
    assert!(subjects(&app, ADA).await.contains(&"Your user was deleted".into()));
    assert_eq!(partner.get("/").await.status(), 200);

    let newcomer = app.sign_up(ADA, "fresh").await;
    assert_eq!(newcomer.visit(&app.at("acme", "/")).await.status(), 403);
}
