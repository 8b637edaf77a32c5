//! The pages for playbooks.

use tenantry::prelude::*;

use super::{Playbook, PlaybookForm};

actions! {
    "Playbooks" in TENANT;
    INDEX = get(index);
    VIEW = get(view);
    ADD_FORM = get(add_form);
    ADD = post(add);
    EDIT_FORM = get(edit_form);
    EDIT = put(edit);
    DELETE = delete(delete);
}

#[derive(Template)]
#[template(path = "app/playbooks/index.html")]
struct Index {
    list: List<Playbook>,
}

#[derive(Template)]
#[template(path = "app/playbooks/view.html")]
struct View {
    playbook: Playbook,
}

#[derive(Template)]
#[template(path = "app/playbooks/form.html")]
struct Editor {
    title: String,
    action: Link,
    form: Form<PlaybookForm>,
}

async fn index(page: Page, tenant: Tenant) -> Result<Response> {
    let listing =
        page.listing(tenant.repo()).search(&["name", "body"]).sortable(&["name", "created_at"]);
    listing.respond(|list| Index { list }).await
}

async fn view(page: Page, tenant: Tenant, id: Path<Id>) -> Result<Response> {
    let playbook = tenant.repo::<Playbook>().find(*id).await?;
    page.render(View { playbook })
}

async fn add_form(page: Page, form: Form<PlaybookForm>) -> Result<Response> {
    page.render(adding(form))
}

async fn add(page: Page, tenant: Tenant, mut form: Form<PlaybookForm>) -> Result<Response> {
    match form.insert::<Playbook>(&tenant).await? {
        Some(playbook) => page.flash(t!("Playbook created.")).redirect(VIEW.with(playbook.id)),
        None => page.invalid(adding(form)),
    }
}

async fn edit_form(
    page: Page,
    tenant: Tenant,
    id: Path<Id>,
    mut form: Form<PlaybookForm>,
) -> Result<Response> {
    let playbook = tenant.repo::<Playbook>().find_writable(*id).await?;
    form.fill(&playbook).await?;
    page.render(editing(&playbook, form))
}

async fn edit(
    page: Page,
    tenant: Tenant,
    id: Path<Id>,
    mut form: Form<PlaybookForm>,
) -> Result<Response> {
    let playbook = tenant.repo::<Playbook>().find_writable(*id).await?;
    match form.update(&tenant, &playbook).await? {
        Some(playbook) => page.flash(t!("Playbook saved.")).redirect(VIEW.with(playbook.id)),
        None => page.invalid(editing(&playbook, form)),
    }
}

async fn delete(page: Page, tenant: Tenant, id: Path<Id>) -> Result<Response> {
    tenant.repo::<Playbook>().delete(*id).await?;
    page.flash(t!("Playbook deleted.")).redirect(INDEX)
}

fn adding(form: Form<PlaybookForm>) -> Editor {
    Editor { title: t!("New playbook"), action: ADD.link(), form }
}

fn editing(playbook: &Playbook, form: Form<PlaybookForm>) -> Editor {
    Editor { title: t!("Edit playbook"), action: EDIT.with(playbook.id), form }
}
