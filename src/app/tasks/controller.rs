//! The pages for tasks.

use std::collections::HashMap;

use tenantry::prelude::*;

use super::{Task, TaskForm};
use crate::app::comments::Comment;
use crate::app::labels::Label;
use crate::app::projects::Project;

actions! {
    "Tasks" in TENANT;
    INDEX = get(index);
    VIEW = get(view);
    DOWNLOAD_ATTACHMENT = get(download_attachment);
    ADD_FORM = get(add_form);
    ADD = post(add);
    EDIT_FORM = get(edit_form);
    EDIT = put(edit);
    DELETE = delete(delete);
}

#[derive(Template)]
#[template(path = "app/tasks/index.html")]
struct Index {
    project: Project,
    list: List<Task>,
    labels: HashMap<Id, Label>,
    comments: HashMap<Id, i64>,
}

impl Index {
    fn label_of(&self, task: &Task) -> Option<&Label> {
        self.labels.get(&task.label_id?)
    }

    fn comments_on(&self, task: &Task) -> Option<i64> {
        self.comments.get(&task.id).copied()
    }
}

#[derive(Template)]
#[template(path = "app/tasks/view.html")]
struct View {
    task: Task,
    label: Option<Label>,
    attachment: Option<StoredFile>,
}

#[derive(Template)]
#[template(path = "app/tasks/form.html")]
struct Editor {
    project_id: Id,
    title: String,
    action: Link,
    form: Form<TaskForm>,
}

async fn index(page: Page, tenant: Tenant, project_id: Path<Id>) -> Result<Response> {
    let project = tenant.repo::<Project>().find(*project_id).await?;
    let listing = page
        .listing(Task::under(&tenant, project.id))
        .search(&["name", "notes"])
        .sortable(&["name", "done", "due_on"]);
    if page.extension().is_some() {
        return listing.export().await;
    }
    let list = listing.load().await?;
    let labels = tenant.repo().by_ids(list.rows.iter().filter_map(|task| task.label_id)).await?;
    let ids = list.rows.iter().map(|task| task.id);
    let comments = tenant.repo::<Comment>().count_by("task_id", ids).await?;
    page.render(Index { project, list, labels, comments })
}

async fn view(page: Page, tenant: Tenant, ids: Path<(Id, Id)>) -> Result<Response> {
    let task = Task::under(&tenant, ids.0).find(ids.1).await?;
    let label = tenant.repo().filter(col("id").eq(task.label_id)).first().await?;
    let attachment = tenant.repo().filter(col("id").eq(task.attachment_id)).first().await?;
    page.render(View { task, label, attachment })
}

async fn download_attachment(page: Page, tenant: Tenant, ids: Path<(Id, Id)>) -> Result<Response> {
    let task = Task::under(&tenant, ids.0).find(ids.1).await?;
    page.download(&tenant, task.attachment_id.ok_or_else(Error::not_found)?).await
}

async fn add_form(
    page: Page,
    tenant: Tenant,
    project_id: Path<Id>,
    form: Form<TaskForm>,
) -> Result<Response> {
    let project = tenant.repo::<Project>().find(*project_id).await?;
    page.render(adding(project.id, form))
}

async fn add(
    page: Page,
    tenant: Tenant,
    project_id: Path<Id>,
    mut form: Form<TaskForm>,
) -> Result<Response> {
    let project = tenant.repo::<Project>().find(*project_id).await?;
    form.set("project_id", project.id);
    match form.insert::<Task>(&tenant).await? {
        Some(task) => {
            page.flash(t!("Task created.")).redirect(VIEW.with(task.project_id).with(task.id))
        }
        None => page.invalid(adding(project.id, form)),
    }
}

async fn edit_form(
    page: Page,
    tenant: Tenant,
    ids: Path<(Id, Id)>,
    mut form: Form<TaskForm>,
) -> Result<Response> {
    let task = Task::under(&tenant, ids.0).find_writable(ids.1).await?;
    form.fill(&task).await?;
    page.render(editing(&task, form))
}

async fn edit(
    page: Page,
    tenant: Tenant,
    ids: Path<(Id, Id)>,
    mut form: Form<TaskForm>,
) -> Result<Response> {
    let task = Task::under(&tenant, ids.0).find_writable(ids.1).await?;
    match form.update(&tenant, &task).await? {
        Some(task) => {
            page.flash(t!("Task saved.")).redirect(VIEW.with(task.project_id).with(task.id))
        }
        None => page.invalid(editing(&task, form)),
    }
}

async fn delete(page: Page, tenant: Tenant, ids: Path<(Id, Id)>) -> Result<Response> {
    Task::under(&tenant, ids.0).delete(ids.1).await?;
    page.flash(t!("Task deleted.")).redirect(INDEX.with(ids.0))
}

fn adding(project_id: Id, form: Form<TaskForm>) -> Editor {
    Editor { project_id, title: t!("New task"), action: ADD.with(project_id), form }
}

fn editing(task: &Task, form: Form<TaskForm>) -> Editor {
    let action = EDIT.with(task.project_id).with(task.id);
    Editor { project_id: task.project_id, title: t!("Edit task"), action, form }
}
