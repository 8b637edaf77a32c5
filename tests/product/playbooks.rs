//! Playbooks: every account reads them all, and writes its own.

use crate::support::cast::{Cast, Rights, rights};
use crate::support::{Browser, Visit};

/// Fills in the form as `user`, and ends on the new playbook's page.
pub async fn create(_cast: &Cast, user: &Browser) -> Visit {
    let form = user.visit("/playbooks/new").await.form();
    let saved = form.fill("name", "Name 30").fill("body", "Body 30").submit().await;
    assert_eq!(saved.status(), 200, "{saved}");
    saved
}

#[actix_web::test]
async fn playbooks_are_created_edited_and_deleted() {
    let cast = Cast::start().await;
    let playbook = create(&cast, &cast.acme).await;
    assert_eq!(playbook.click("Playbooks").await.count("tbody tr"), 1);

    let form = playbook.click("Edit").await.form();
    let saved = form.fill("name", "Changed").submit().await;
    assert_eq!(saved.text("h1"), "Changed");

    let list = saved.press("Delete").await;
    assert_eq!((list.status(), list.count("tbody tr")), (200, 0));
}

#[actix_web::test]
async fn another_account_reads_playbooks_but_cannot_write_them() {
    let cast = Cast::start().await;
    let playbook = create(&cast, &cast.acme).await;

    assert_eq!(rights(&cast.globex, &playbook).await, Rights::Read);
    assert_eq!(rights(&cast.acme, &playbook).await, Rights::Write);
}
