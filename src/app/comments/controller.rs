//! The pages for comments.

use tenantry::prelude::*;

use super::{Comment, CommentForm};
use crate::app::tasks::Task;

actions! {
    "Comments" in TENANT;
    INDEX = get(index);
    VIEW = get(view);
    ADD_FORM = get(add_form);
    ADD = post(add);
    EDIT_FORM = get(edit_form);
    EDIT = put(edit);
    DELETE = delete(delete);
}

#[derive(Template)]
#[template(path = "app/comments/index.html")]
struct Index {
    task: Task,
    list: List<Comment>,
}

#[derive(Template)]
#[template(path = "app/comments/view.html")]
struct View {
    comment: Comment,
}

#[derive(Template)]
#[template(path = "app/comments/form.html")]
struct Editor {
    task_id: Id,
    title: String,
    action: Link,
    form: Form<CommentForm>,
}

async fn index(page: Page, tenant: Tenant, task_id: Path<Id>) -> Result<Response> {
    let task = tenant.repo::<Task>().find(*task_id).await?;
    let listing = page
        .listing(Comment::under(&tenant, task.id))
        .search(&["name", "body"])
        .sortable(&["name", "created_at"]);
    listing.respond(|list| Index { task, list }).await
}

async fn view(page: Page, tenant: Tenant, ids: Path<(Id, Id)>) -> Result<Response> {
    let comment = Comment::under(&tenant, ids.0).find(ids.1).await?;
    page.render(View { comment })
}

async fn add_form(
    page: Page,
    tenant: Tenant,
    task_id: Path<Id>,
    form: Form<CommentForm>,
) -> Result<Response> {
    let task = tenant.repo::<Task>().find_writable(*task_id).await?;
    page.render(adding(task.id, form))
}

async fn add(
    page: Page,
    tenant: Tenant,
    task_id: Path<Id>,
    mut form: Form<CommentForm>,
) -> Result<Response> {
    let task = tenant.repo::<Task>().find_writable(*task_id).await?;
    form.set("task_id", task.id);
    match form.insert::<Comment>(&tenant).await? {
        Some(comment) => {
            page.flash(t!("Comment created.")).redirect(VIEW.with(comment.task_id).with(comment.id))
        }
        None => page.invalid(adding(task.id, form)),
    }
}

async fn edit_form(
    page: Page,
    tenant: Tenant,
    ids: Path<(Id, Id)>,
    mut form: Form<CommentForm>,
) -> Result<Response> {
    let comment = Comment::under(&tenant, ids.0).find_writable(ids.1).await?;
    form.fill(&comment).await?;
    page.render(editing(&comment, form))
}

async fn edit(
    page: Page,
    tenant: Tenant,
    ids: Path<(Id, Id)>,
    mut form: Form<CommentForm>,
) -> Result<Response> {
    let comment = Comment::under(&tenant, ids.0).find_writable(ids.1).await?;
    match form.update(&tenant, &comment).await? {
        Some(comment) => {
            page.flash(t!("Comment saved.")).redirect(VIEW.with(comment.task_id).with(comment.id))
        }
        None => page.invalid(editing(&comment, form)),
    }
}

async fn delete(page: Page, tenant: Tenant, ids: Path<(Id, Id)>) -> Result<Response> {
    Comment::under(&tenant, ids.0).delete(ids.1).await?;
    page.flash(t!("Comment deleted.")).redirect(INDEX.with(ids.0))
}

fn adding(task_id: Id, form: Form<CommentForm>) -> Editor {
    Editor { task_id, title: t!("New comment"), action: ADD.with(task_id), form }
}

fn editing(comment: &Comment, form: Form<CommentForm>) -> Editor {
    let action = EDIT.with(comment.task_id).with(comment.id);
    Editor { task_id: comment.task_id, title: t!("Edit comment"), action, form }
}
