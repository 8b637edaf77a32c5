//! Deleting an account, its grace period, and its erasure.

use super::*;
use crate::kit::fixture;

async fn delete(owner: &Browser) -> Visit {
    let form = owner.visit("/settings").await.click("Delete account").await.form();
    form.fill("subdomain", "acme").submit().await
}

async fn notes(app: &TestApp) -> Vec<String> {
    app.instance.worker().drain().await.unwrap();
    let everyone = app.instance.database().platform().across_tenants("a test looks for leftovers");
    everyone.sql("SELECT name FROM notes ORDER BY name").all().await.unwrap()
}

async fn write_note(browser: &Browser, name: &str) {
    let form = browser.visit("/notes/new").await.form().fill("name", name);
    form.attach("file_id", "note.txt", name.as_bytes()).submit().await;
}

fn stored_files(path: &std::path::Path) -> usize {
    let within =
        |entries: std::fs::ReadDir| entries.map(|entry| stored_files(&entry.unwrap().path())).sum();
    path.read_dir().map_or(1, within)
}

#[actix_web::test]
async fn deleting_takes_a_fresh_password_and_the_subdomain_and_tells_every_owner() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let partner = app.member_of("acme", Role::OWNER).await;
    let stale = ada.visit("/settings").await.click("Delete account").await.form();
    app.advance(HOUR);
    assert_eq!(stale.fill("subdomain", "acme").submit().await.path(), "/reauthenticate");

    let asked = ada.visit("/settings").await.click("Delete account").await;
    let page = asked.form().fill("password", PASSWORD).submit().await;
    assert_eq!(
        page.form().fill("subdomain", "acne").submit().await.error("subdomain"),
        "Type “acme”."
    );
    assert_eq!(partner.get("/").await.status(), 200);

    let chooser = page.form().fill("subdomain", " ACME").submit().await;
    assert_eq!(chooser.texts(".tiles .badge"), ["Owner", "Deleted"]);
    assert_eq!(partner.get("/").await.location(), app.www("/register"));
    assert_eq!(app.mail_to("owner2@acme.test").await[0].subject, "acme was deleted");
}

#[actix_web::test]
async fn only_an_owner_deletes_or_restores() {
    let app = fixture::start().await;
    let (ada, stranger) = (app.owner_of("acme").await, app.owner_of("globex").await);
    let admin = app.member_of("acme", Role::ADMIN).await;
    let account = app.www(&format!("/accounts/{}", app.tenant("acme").await.account_id()));

    for verb in ["delete", "restore"] {
        let (url, fields) = (format!("{account}/{verb}"), [("subdomain", "acme")]);
        assert_eq!(admin.post(&url, &fields).await.status(), 403);
        assert_eq!(stranger.post(&url, &fields).await.status(), 404);
        assert_eq!(ada.post(&url, &fields).await.status(), 303);
        assert_eq!(admin.visit(&app.www("/accounts/choose")).await.count(".tiles form"), 0);
        assert_eq!(ada.post(&url, &fields).await.status(), 422);
    }
}

#[actix_web::test]
async fn a_restored_account_is_whole_and_a_second_deletion_has_its_own_grace() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    write_note(&ada, "Anvils").await;
    delete(&ada).await;

    app.advance(30 * DAY - HOUR);
    let chooser = app.sign_in("owner@acme.test", PASSWORD).await;
    let ada = chooser.press("Restore").await.click("acme").await.browser;
    assert_eq!(logged(&ada).await, ["Account restored acme", "Account deleted acme"]);
    delete(&ada).await;

    app.advance(DAY);
    assert_eq!(notes(&app).await, ["Anvils"]);
    ada.visit(&app.www("/accounts/choose")).await.press("Restore").await;
    app.advance(30 * DAY);
    assert_eq!(notes(&app).await, ["Anvils"]);
}

#[actix_web::test]
async fn after_thirty_days_its_rows_and_files_are_erased_and_its_subdomain_is_free() {
    let app = fixture::start().await;
    let (ada, other) = (app.owner_of("acme").await, app.owner_of("globex").await);
    write_note(&ada, "Anvils").await;
    write_note(&other, "Lasers").await;
    invite(&ada, "bo@example.com", "member").await;
    ada.post("/settings/domains", &[("name", "acme.example")]).await;
    delete(&ada).await;
    let taken = other.visit("/settings").await.form().fill("subdomain", "acme").submit().await;
    assert_eq!(taken.status(), 422);

    app.advance(30 * DAY - HOUR);
    let chooser = app.sign_in("owner@acme.test", PASSWORD).await;
    assert_eq!(notes(&app).await, ["Anvils", "Lasers"]);
    app.advance(HOUR);
    assert_eq!(chooser.press("Restore").await.status(), 422);

    assert_eq!(notes(&app).await, ["Lasers"]);
    assert_eq!(stored_files(&app.database.data_dir().join("uploads")), 1);
    assert_eq!(app.sign_in("owner@acme.test", PASSWORD).await.count(".tiles li"), 0);
    app.sign_up("new@example.com", "acme").await;
}

#[actix_web::test]
async fn restoring_does_not_undo_an_operators_deactivation() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    app.database.execute("UPDATE accounts SET deactivated_at = created_at").await;

    let form = ada.visit(&app.www("/accounts/choose")).await.click("Delete account").await.form();
    let chooser = form.fill("subdomain", "acme").submit().await.press("Restore").await;
    assert_eq!(chooser.texts(".tiles .badge"), ["Owner", "Inactive"]);
    assert_eq!(ada.get("/").await.location(), app.www("/register"));
}
