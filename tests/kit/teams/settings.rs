//! An account's name, its subdomain and its export.

use std::io::{Cursor, read_to_string};

use super::*;
use crate::kit::fixture;

async fn move_to(browser: &Browser, label: &str) -> Visit {
    browser.visit("/settings").await.form().fill("subdomain", label).submit().await
}

#[actix_web::test]
async fn an_admin_renames_the_account() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let admin = app.member_of("acme", Role::ADMIN).await;
    let page = admin.visit("/settings").await;
    assert_eq!(page.count("main section"), 0);

    assert_eq!(page.form().fill("account_name", " ").submit().await.status(), 422);
    let saved = page.form().fill("account_name", "Acme Ltd").submit().await;
    assert_eq!(saved.text(".notice"), "Settings saved.");
    assert_eq!(ada.visit("/").await.text("h1"), "Acme Ltd");
    assert_eq!(logged(&ada).await[0], "Account renamed acme → Acme Ltd");
}

#[actix_web::test]
async fn a_former_subdomain_redirects_and_is_held_for_ninety_days() {
    let app = fixture::start().await;
    let (ada, other) = (app.owner_of("acme").await, app.owner_of("globex").await);
    assert_eq!(move_to(&ada, "globex").await.error("subdomain"), "This is already taken.");
    assert_eq!(move_to(&ada, "www").await.error("subdomain"), "This subdomain is reserved.");

    assert_eq!(move_to(&ada, " Anvils ").await.url(), app.at("anvils", "/settings"));
    assert_eq!(ada.get("/notes?q=a").await.location(), app.at("anvils", "/notes?q=a"));
    assert_eq!(move_to(&other, "acme").await.error("subdomain"), "This is already taken.");
    app.advance(90 * DAY - HOUR);
    assert_eq!(ada.get("/").await.location(), app.at("anvils", "/"));

    app.advance(HOUR);
    assert_eq!(ada.get("/").await.location(), app.www("/register"));
    app.sign_up("new@example.com", "acme").await;
    assert_eq!(owner_again(&app).await.visit(&app.at("acme", "/")).await.status(), 403);
}

#[actix_web::test]
async fn an_account_holds_five_former_subdomains_and_may_go_back_to_one() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    for label in ["b", "c", "d", "e", "f"] {
        assert_eq!(move_to(&ada, label).await.url(), app.at(label, "/settings"));
    }
    let refused = move_to(&ada, "g").await;
    assert!(refused.text(".alert").contains("5 former subdomains"), "{refused}");
    assert_eq!(ada.get(&app.at("g", "/")).await.location(), app.www("/register"));
    assert_eq!(move_to(&ada, "acme").await.url(), app.at("acme", "/settings"));
}

#[actix_web::test]
async fn an_owner_downloads_the_accounts_own_rows_and_files_and_nothing_stays_behind() {
    let app = fixture::start().await;
    let (ada, other) = (app.owner_of("acme").await, app.owner_of("globex").await);
    let note = ada.visit("/notes/new").await.form().fill("name", "Anvils");
    note.attach("file_id", "plan.txt", b"Drop from above").submit().await;
    other.visit("/notes/new").await.form().fill("name", "Lasers").submit().await;

    let export = ada.visit("/settings").await.press("Download export").await;
    assert_eq!(export.header("content-disposition"), "attachment; filename=\"acme.zip\"");
    let mut zip = zip::ZipArchive::new(Cursor::new(export.bytes())).unwrap();
    let entries = (0..zip.len()).map(|index| read_to_string(zip.by_index(index).unwrap()).unwrap());
    let text: String = entries.collect();
    assert!(
        text.contains("Anvils") && text.contains("Drop from above") && !text.contains("Lasers")
    );
    assert_eq!(app.database.data_dir().join("exports").read_dir().unwrap().count(), 0);
    assert_eq!(logged(&ada).await[0], "Account exported acme.zip");
}

#[actix_web::test]
async fn exports_are_for_owners_and_five_an_hour() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let admin = app.member_of("acme", Role::ADMIN).await;
    assert_eq!(admin.post("/settings/export", &[]).await.status(), 403);
    for expected in [200, 200, 200, 200, 200, 429] {
        assert_eq!(ada.post("/settings/export", &[]).await.status(), expected);
    }
}

#[actix_web::test]
async fn an_export_that_a_crash_left_behind_is_swept_after_a_day() {
    let app = fixture::start().await;
    let left = app.database.data_dir().join("exports/left.partial");
    std::fs::create_dir(left.parent().unwrap()).unwrap();
    std::fs::write(&left, "rows").unwrap();
    for stays in [true, false] {
        app.advance(13 * HOUR);
        app.instance.worker().sweep().await.unwrap();
        assert_eq!(left.exists(), stays);
    }
}
