//! Tasks as JSON, under `/api/v1`.

use tenantry::prelude::*;

use super::{Task, TaskForm};
use crate::app::projects::Project;

actions! {
    "Api/V1/Tasks" in TENANT;
    INDEX = get(index);
    VIEW = get(view);
    ADD = post(add);
    EDIT = put(edit);
    DELETE = delete(delete);
}

async fn index(api: Api, tenant: Tenant, project_id: Path<Id>) -> Result<Response> {
    let project = tenant.repo::<Project>().find(*project_id).await?;
    api.list(Task::under(&tenant, project.id)).await
}

async fn view(api: Api, tenant: Tenant, ids: Path<(Id, Id)>) -> Result<Response> {
    let task = Task::under(&tenant, ids.0).find(ids.1).await?;
    api.ok(&task)
}

async fn add(
    api: Api,
    tenant: Tenant,
    project_id: Path<Id>,
    mut form: Form<TaskForm>,
) -> Result<Response> {
    let project = tenant.repo::<Project>().find(*project_id).await?;
    form.set("project_id", project.id);
    match form.insert::<Task>(&tenant).await? {
        Some(task) => api.created(VIEW.with(task.project_id).with(task.id), &task),
        None => api.invalid(&form),
    }
}

async fn edit(
    api: Api,
    tenant: Tenant,
    ids: Path<(Id, Id)>,
    mut form: Form<TaskForm>,
) -> Result<Response> {
    let task = Task::under(&tenant, ids.0).find_writable(ids.1).await?;
    match form.update(&tenant, &task).await? {
        Some(task) => api.ok(&task),
        None => api.invalid(&form),
    }
}

async fn delete(api: Api, tenant: Tenant, ids: Path<(Id, Id)>) -> Result<Response> {
    Task::under(&tenant, ids.0).delete(ids.1).await?;
    api.no_content()
}
