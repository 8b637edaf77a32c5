//! Labels: each account has its own, and sees the platform's too.

use crate::support::cast::{Cast, Rights, rights};
use crate::support::{Browser, Visit};

/// Fills in the form as `user`, and ends on the new label's page.
pub async fn create(cast: &Cast, user: &Browser) -> Visit {
    let n = cast.fresh_number();
    let form = user.visit("/labels/new").await.form();
    let saved = form.fill("name", &format!("Name {n}")).submit().await;
    assert_eq!(saved.status(), 200, "{saved}");
    saved
}

#[actix_web::test]
async fn labels_are_created_edited_and_deleted() {
    let cast = Cast::start().await;
    let label = create(&cast, &cast.acme).await;
    assert_eq!(label.click("Labels").await.count("tbody tr"), 1);

    let form = label.click("Edit").await.form();
    let saved = form.fill("name", "Changed").submit().await;
    assert_eq!(saved.text("h1"), "Changed");

    let list = saved.press("Delete").await;
    assert_eq!((list.status(), list.count("tbody tr")), (200, 0));
}

#[actix_web::test]
async fn another_account_cannot_read_or_write_labels() {
    let cast = Cast::start().await;
    let label = create(&cast, &cast.acme).await;

    assert_eq!(rights(&cast.globex, &label).await, Rights::None);
    assert_eq!(rights(&cast.acme, &label).await, Rights::Write);
}

#[actix_web::test]
async fn accounts_read_the_platforms_labels_but_cannot_write_them() {
    let cast = Cast::start().await;
    let label = create(&cast, &cast.operator).await;

    assert_eq!(rights(&cast.acme, &label).await, Rights::Read);
    assert_eq!(rights(&cast.globex, &label).await, Rights::Read);
    assert_eq!(rights(&cast.operator, &label).await, Rights::Write);
}
