//! Projects: each account has its own.

use crate::support::cast::{Cast, Rights, rights};
use crate::support::{Browser, Visit};

/// Fills in the form as `user`, and ends on the new project's page.
pub async fn create(_cast: &Cast, user: &Browser) -> Visit {
    let form = user.visit("/projects/new").await.form();
    let saved = form.fill("name", "Name 30").fill("description", "Description 30").submit().await;
    assert_eq!(saved.status(), 200, "{saved}");
    saved
}

#[actix_web::test]
async fn projects_are_created_edited_and_deleted() {
    let cast = Cast::start().await;
    let project = create(&cast, &cast.acme).await;
    assert_eq!(project.click("Projects").await.count("tbody tr"), 1);

    let form = project.click("Edit").await.form();
    let saved = form.fill("name", "Changed").submit().await;
    assert_eq!(saved.text("h1"), "Changed");

    let list = saved.press("Delete").await;
    assert_eq!((list.status(), list.count("tbody tr")), (200, 0));
}

#[actix_web::test]
async fn another_account_cannot_read_or_write_projects() {
    let cast = Cast::start().await;
    let project = create(&cast, &cast.acme).await;

    assert_eq!(rights(&cast.globex, &project).await, Rights::None);
    assert_eq!(rights(&cast.acme, &project).await, Rights::Write);
}

#[actix_web::test]
async fn the_api_keeps_projects_in_their_scope() {
    let cast = Cast::start().await;
    let project = create(&cast, &cast.acme).await;
    let path = format!("/api/v1{}", project.path());

    let program = cast.program_of(&cast.acme).await;
    assert_eq!(program.get(&path).await.json()["id"], project.id());
    let program = cast.program_of(&cast.globex).await;
    assert_eq!(program.get(&path).await.status(), 404);
    assert_eq!(program.send("DELETE", &path, |request| request).await.status(), 404);
}
