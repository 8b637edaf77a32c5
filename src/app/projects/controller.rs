//! The pages for projects.

use tenantry::prelude::*;

use super::{Project, ProjectForm};

actions! {
    "Projects" in TENANT;
    INDEX = get(index);
    VIEW = get(view);
    ADD_FORM = get(add_form);
    ADD = post(add);
    EDIT_FORM = get(edit_form);
    EDIT = put(edit);
    DELETE = delete(delete);
}

#[derive(Template)]
#[template(path = "app/projects/index.html")]
struct Index {
    list: List<Project>,
}

#[derive(Template)]
#[template(path = "app/projects/view.html")]
struct View {
    project: Project,
}

#[derive(Template)]
#[template(path = "app/projects/form.html")]
struct Editor {
    title: String,
    action: Link,
    form: Form<ProjectForm>,
}

async fn index(page: Page, tenant: Tenant) -> Result<Response> {
    let listing = page
        .listing(tenant.repo())
        .search(&["name", "description"])
        .sortable(&["name", "created_at"]);
    listing.respond(|list| Index { list }).await
}

async fn view(page: Page, tenant: Tenant, id: Path<Id>) -> Result<Response> {
    let project = tenant.repo::<Project>().find(*id).await?;
    page.render(View { project })
}

async fn add_form(page: Page, form: Form<ProjectForm>) -> Result<Response> {
    page.render(adding(form))
}

async fn add(page: Page, tenant: Tenant, mut form: Form<ProjectForm>) -> Result<Response> {
    match form.insert::<Project>(&tenant).await? {
        Some(project) => page.flash(t!("Project created.")).redirect(VIEW.with(project.id)),
        None => page.invalid(adding(form)),
    }
}

async fn edit_form(
    page: Page,
    tenant: Tenant,
    id: Path<Id>,
    mut form: Form<ProjectForm>,
) -> Result<Response> {
    let project = tenant.repo::<Project>().find_writable(*id).await?;
    form.fill(&project).await?;
    page.render(editing(&project, form))
}

async fn edit(
    page: Page,
    tenant: Tenant,
    id: Path<Id>,
    mut form: Form<ProjectForm>,
) -> Result<Response> {
    let project = tenant.repo::<Project>().find_writable(*id).await?;
    match form.update(&tenant, &project).await? {
        Some(project) => page.flash(t!("Project saved.")).redirect(VIEW.with(project.id)),
        None => page.invalid(editing(&project, form)),
    }
}

async fn delete(page: Page, tenant: Tenant, id: Path<Id>) -> Result<Response> {
    tenant.repo::<Project>().delete(*id).await?;
    page.flash(t!("Project deleted.")).redirect(INDEX)
}

fn adding(form: Form<ProjectForm>) -> Editor {
    Editor { title: t!("New project"), action: ADD.link(), form }
}

fn editing(project: &Project, form: Form<ProjectForm>) -> Editor {
    Editor { title: t!("Edit project"), action: EDIT.with(project.id), form }
}
