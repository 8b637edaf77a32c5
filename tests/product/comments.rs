//! Comments: each belongs to whoever owns its task.

use crate::support::cast::{Cast, Rights, rights};
use crate::support::{Browser, Visit};

/// Fills in the form as `user`, and ends on the new comment's page.
pub async fn create(cast: &Cast, user: &Browser) -> Visit {
    let task = super::tasks::create(cast, user).await;
    let list = user.visit(task.path()).await.click("Comments").await;
    let form = list.click("New comment").await.form();
    let saved = form.fill("name", "Name 30").fill("body", "Body 30").submit().await;
    assert_eq!(saved.status(), 200, "{saved}");
    saved
}

#[actix_web::test]
async fn comments_are_created_edited_and_deleted() {
    let cast = Cast::start().await;
    let comment = create(&cast, &cast.acme).await;
    assert_eq!(comment.click("Comments").await.count("tbody tr"), 1);

    let form = comment.click("Edit").await.form();
    let saved = form.fill("name", "Changed").submit().await;
    assert_eq!(saved.text("h1"), "Changed");

    let list = saved.press("Delete").await;
    assert_eq!((list.status(), list.count("tbody tr")), (200, 0));
}

#[actix_web::test]
async fn another_account_cannot_read_or_write_comments() {
    let cast = Cast::start().await;
    let comment = create(&cast, &cast.acme).await;

    assert_eq!(rights(&cast.globex, &comment).await, Rights::None);
    assert_eq!(rights(&cast.acme, &comment).await, Rights::Write);
}

#[actix_web::test]
async fn comments_are_found_only_under_their_own_task() {
    let cast = Cast::start().await;
    let first = create(&cast, &cast.acme).await;
    let second = create(&cast, &cast.acme).await;

    let misplaced = second.path().replace(second.id(), first.id());
    assert_eq!(second.browser.get(&misplaced).await.status(), 404);
    assert_eq!(second.click("Comments").await.count("tbody tr"), 1);
}
