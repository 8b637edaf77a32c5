//! Announcements: the platform writes them, and every account reads them.

use crate::support::cast::{Cast, Rights, rights};
use crate::support::{Browser, Visit};

/// Fills in the form as `user`, and ends on the new announcement's page.
pub async fn create(_cast: &Cast, user: &Browser) -> Visit {
    let form = user.visit("/announcements/new").await.form();
    let saved = form.fill("name", "Name 30").fill("body", "Body 30").submit().await;
    assert_eq!(saved.status(), 200, "{saved}");
    saved
}

#[actix_web::test]
async fn announcements_are_created_edited_and_deleted() {
    let cast = Cast::start().await;
    let announcement = create(&cast, &cast.operator).await;
    assert_eq!(announcement.click("Announcements").await.count("tbody tr"), 1);

    let form = announcement.click("Edit").await.form();
    let saved = form.fill("name", "Changed").submit().await;
    assert_eq!(saved.text("h1"), "Changed");

    let list = saved.press("Delete").await;
    assert_eq!((list.status(), list.count("tbody tr")), (200, 0));
}

#[actix_web::test]
async fn accounts_read_the_platforms_announcements_but_cannot_write_them() {
    let cast = Cast::start().await;
    let announcement = create(&cast, &cast.operator).await;

    assert_eq!(rights(&cast.acme, &announcement).await, Rights::Read);
    assert_eq!(rights(&cast.globex, &announcement).await, Rights::Read);
    assert_eq!(rights(&cast.operator, &announcement).await, Rights::Write);
}
