//! Glossary entries: every account reads and writes them all.

use crate::support::cast::{Cast, Rights, rights};
use crate::support::{Browser, Visit};

/// Fills in the form as `user`, and ends on the new glossary entry's page.
pub async fn create(_cast: &Cast, user: &Browser) -> Visit {
    let form = user.visit("/glossary-entries/new").await.form();
    let saved = form.fill("name", "Name 30").fill("definition", "Definition 30").submit().await;
    assert_eq!(saved.status(), 200, "{saved}");
    saved
}

#[actix_web::test]
async fn glossary_entries_are_created_edited_and_deleted() {
    let cast = Cast::start().await;
    let glossary_entry = create(&cast, &cast.acme).await;
    assert_eq!(glossary_entry.click("Glossary entries").await.count("tbody tr"), 1);

    let form = glossary_entry.click("Edit").await.form();
    let saved = form.fill("name", "Changed").submit().await;
    assert_eq!(saved.text("h1"), "Changed");

    let list = saved.press("Delete").await;
    assert_eq!((list.status(), list.count("tbody tr")), (200, 0));
}

#[actix_web::test]
async fn another_account_reads_and_writes_glossary_entries() {
    let cast = Cast::start().await;
    let glossary_entry = create(&cast, &cast.acme).await;

    assert_eq!(rights(&cast.globex, &glossary_entry).await, Rights::Write);
}
