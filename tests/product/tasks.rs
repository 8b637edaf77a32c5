//! Tasks: each account has its own.

use crate::support::cast::{Cast, Rights, rights};
use crate::support::{Browser, Visit};

/// Fills in the form as `user`, and ends on the new task's page.
pub async fn create(cast: &Cast, user: &Browser) -> Visit {
    let project = super::projects::create(cast, user).await;
    let list = user.visit(project.path()).await.click("Tasks").await;
    let form = list.click("New task").await.form();
    let saved = form
        .fill("name", "Name 30")
        .fill("notes", "Notes 30")
        .fill("done", "true")
        .fill("due_on", "2030-01-31")
        .attach("attachment_id", "notes.txt", b"Hello")
        .submit()
        .await;
    assert_eq!(saved.status(), 200, "{saved}");
    saved
}

#[actix_web::test]
async fn tasks_are_created_edited_and_deleted() {
    let cast = Cast::start().await;
    let task = create(&cast, &cast.acme).await;
    assert_eq!(task.click("Tasks").await.count("tbody tr"), 1);

    let form = task.click("Edit").await.form();
    let saved = form.fill("name", "Changed").submit().await;
    assert_eq!(saved.text("h1"), "Changed");

    let list = saved.press("Delete").await;
    assert_eq!((list.status(), list.count("tbody tr")), (200, 0));
}

#[actix_web::test]
async fn another_account_cannot_read_or_write_tasks() {
    let cast = Cast::start().await;
    let task = create(&cast, &cast.acme).await;

    assert_eq!(rights(&cast.globex, &task).await, Rights::None);
    assert_eq!(rights(&cast.acme, &task).await, Rights::Write);
}

#[actix_web::test]
async fn tasks_are_found_only_under_their_own_project() {
    let cast = Cast::start().await;
    let first = create(&cast, &cast.acme).await;
    let second = create(&cast, &cast.acme).await;

    let misplaced = second.path().replace(second.id(), first.id());
    assert_eq!(second.browser.get(&misplaced).await.status(), 404);
    assert_eq!(second.click("Tasks").await.count("tbody tr"), 1);
}

#[actix_web::test]
async fn the_api_keeps_tasks_in_their_scope() {
    let cast = Cast::start().await;
    let task = create(&cast, &cast.acme).await;
    let path = format!("/api/v1{}", task.path());

    let program = cast.program_of(&cast.acme).await;
    assert_eq!(program.get(&path).await.json()["id"], task.id());
    let program = cast.program_of(&cast.globex).await;
    assert_eq!(program.get(&path).await.status(), 404);
    assert_eq!(program.send("DELETE", &path, |request| request).await.status(), 404);
}
