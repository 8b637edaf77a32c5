//! Files, from a form to a download.

use super::fixture;
use crate::support::{Browser, TestApp, Visit};

const PNG: &[u8] = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR";

async fn upload(browser: &Browser, name: &str, file_name: &str, content: &[u8]) -> Visit {
    let form = browser.visit("/notes/new").await.form().fill("name", name);
    form.attach("file_id", file_name, content).submit().await
}

async fn download(note: &Visit) -> Visit {
    note.browser.get(&format!("{}/file", note.path())).await
}

#[actix_web::test]
async fn a_file_comes_back_whole_and_only_to_its_own_account() {
    let app = fixture::start().await;
    let (ada, bo) = (app.owner_of("acme").await, app.owner_of("globex").await);
    let content: Vec<u8> = PNG.iter().copied().chain((0..=255).cycle().take(300_000)).collect();
    let note = upload(&ada, "Logo", "../../Übersicht.txt", &content).await;

    let file = download(&note).await;
    assert_eq!((file.bytes(), &*file.header("content-type")), (&content[..], "image/png"));
    assert!(file.header("content-disposition").ends_with("UTF-8''%C3%9Cbersicht.txt"));
    assert_eq!(bo.get(&format!("{}/file", note.path())).await.status(), 404);

    let id = note.click("Edit").await.attribute("[name=file_id][checked]", "value").unwrap();
    let stolen = bo.post("/notes", &[("name", "Stolen"), ("file_id", &id)]).await;
    assert_eq!(stolen.error("file_id"), "Choose one of the options.");
}

#[actix_web::test]
async fn nothing_uploaded_is_served_as_active_content() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    for (name, content) in [
        ("a.html", "<html><script>1</script>"),
        ("b.svg", "<svg onload='1'/>"),
        ("c.png", "<script>"),
        ("d.js", "alert(1)"),
    ] {
        let file = download(&upload(&ada, name, name, content.as_bytes()).await).await;
        let kind = file.header("content-type");
        assert!(
            kind.starts_with("text/plain") || kind == "application/octet-stream",
            "{name}: {kind}"
        );
        assert!(file.header("content-disposition").starts_with("attachment"), "{name}");
        assert!(file.header("content-security-policy").contains("sandbox"), "{name}");
    }
}

#[actix_web::test]
async fn a_file_survives_a_refused_form_and_an_edit_until_it_is_replaced_or_removed() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;

    let refused = upload(&ada, "", "first.txt", b"first").await;
    assert!(refused.texts("label").contains(&"Keep first.txt".into()));
    let note = refused.form().fill("name", "Notes").submit().await;
    let note = note.click("Edit").await.form().attach("file_id", "", b"").submit().await;
    assert_eq!(download(&note).await.body(), "first");

    let note =
        note.click("Edit").await.form().attach("file_id", "second.txt", b"second").submit().await;
    assert_eq!(download(&note).await.body(), "second");
    let note = note.click("Edit").await.form().fill("file_id", "").submit().await;
    assert_eq!(download(&note).await.status(), 404);
}

#[actix_web::test]
async fn a_file_over_the_limit_is_refused_and_leaves_no_row() {
    let app = TestApp::run(fixture::app(), &[("MAX_UPLOAD_SIZE", "1KB")]).await;
    let ada = app.owner_of("acme").await;

    assert_eq!(upload(&ada, "Small", "a.txt", &[b'a'; 1000]).await.status(), 200);
    assert_eq!(upload(&ada, "Large", "b.txt", &[b'b'; 2000]).await.status(), 413);
    let files = app.tenant("acme").await.repo::<tenantry::prelude::StoredFile>();
    assert_eq!(files.count().await.unwrap(), 1);
}
