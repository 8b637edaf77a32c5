//! Projects as JSON, under `/api/v1`.

use tenantry::prelude::*;

use super::{Project, ProjectForm};

actions! {
    "Api/V1/Projects" in TENANT;
    INDEX = get(index);
    VIEW = get(view);
    ADD = post(add);
    EDIT = put(edit);
    DELETE = delete(delete);
}

async fn index(api: Api, tenant: Tenant) -> Result<Response> {
    api.list(tenant.repo::<Project>()).await
}

async fn view(api: Api, tenant: Tenant, id: Path<Id>) -> Result<Response> {
    let project = tenant.repo::<Project>().find(*id).await?;
    api.ok(&project)
}

async fn add(api: Api, tenant: Tenant, mut form: Form<ProjectForm>) -> Result<Response> {
    match form.insert::<Project>(&tenant).await? {
        Some(project) => api.created(VIEW.with(project.id), &project),
        None => api.invalid(&form),
    }
}

async fn edit(
    api: Api,
    tenant: Tenant,
    id: Path<Id>,
    mut form: Form<ProjectForm>,
) -> Result<Response> {
    let project = tenant.repo::<Project>().find_writable(*id).await?;
    match form.update(&tenant, &project).await? {
        Some(project) => api.ok(&project),
        None => api.invalid(&form),
    }
}

async fn delete(api: Api, tenant: Tenant, id: Path<Id>) -> Result<Response> {
    tenant.repo::<Project>().delete(*id).await?;
    api.no_content()
}
