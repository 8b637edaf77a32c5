//! The pages for glossary entries.

use tenantry::prelude::*;

use super::{GlossaryEntry, GlossaryEntryForm};

actions! {
    "GlossaryEntries" in TENANT;
    INDEX = get(index);
    VIEW = get(view);
    ADD_FORM = get(add_form);
    ADD = post(add);
    EDIT_FORM = get(edit_form);
    EDIT = put(edit);
    DELETE = delete(delete);
}

#[derive(Template)]
#[template(path = "app/glossary_entries/index.html")]
struct Index {
    list: List<GlossaryEntry>,
}

#[derive(Template)]
#[template(path = "app/glossary_entries/view.html")]
struct View {
    glossary_entry: GlossaryEntry,
}

#[derive(Template)]
#[template(path = "app/glossary_entries/form.html")]
struct Editor {
    title: String,
    action: Link,
    form: Form<GlossaryEntryForm>,
}

async fn index(page: Page, tenant: Tenant) -> Result<Response> {
    let listing = page
        .listing(tenant.repo())
        .search(&["name", "definition"])
        .sortable(&["name", "created_at"]);
    listing.respond(|list| Index { list }).await
}

async fn view(page: Page, tenant: Tenant, id: Path<Id>) -> Result<Response> {
    let glossary_entry = tenant.repo::<GlossaryEntry>().find(*id).await?;
    page.render(View { glossary_entry })
}

async fn add_form(page: Page, form: Form<GlossaryEntryForm>) -> Result<Response> {
    page.render(adding(form))
}

async fn add(page: Page, tenant: Tenant, mut form: Form<GlossaryEntryForm>) -> Result<Response> {
    match form.insert::<GlossaryEntry>(&tenant).await? {
        Some(glossary_entry) => {
            page.flash(t!("Glossary entry created.")).redirect(VIEW.with(glossary_entry.id))
        }
        None => page.invalid(adding(form)),
    }
}

async fn edit_form(
    page: Page,
    tenant: Tenant,
    id: Path<Id>,
    mut form: Form<GlossaryEntryForm>,
) -> Result<Response> {
    let glossary_entry = tenant.repo::<GlossaryEntry>().find_writable(*id).await?;
    form.fill(&glossary_entry).await?;
    page.render(editing(&glossary_entry, form))
}

async fn edit(
    page: Page,
    tenant: Tenant,
    id: Path<Id>,
    mut form: Form<GlossaryEntryForm>,
) -> Result<Response> {
    let glossary_entry = tenant.repo::<GlossaryEntry>().find_writable(*id).await?;
    match form.update(&tenant, &glossary_entry).await? {
        Some(glossary_entry) => {
            page.flash(t!("Glossary entry saved.")).redirect(VIEW.with(glossary_entry.id))
        }
        None => page.invalid(editing(&glossary_entry, form)),
    }
}

async fn delete(page: Page, tenant: Tenant, id: Path<Id>) -> Result<Response> {
    tenant.repo::<GlossaryEntry>().delete(*id).await?;
    page.flash(t!("Glossary entry deleted.")).redirect(INDEX)
}

fn adding(form: Form<GlossaryEntryForm>) -> Editor {
    Editor { title: t!("New glossary entry"), action: ADD.link(), form }
}

fn editing(glossary_entry: &GlossaryEntry, form: Form<GlossaryEntryForm>) -> Editor {
    Editor { title: t!("Edit glossary entry"), action: EDIT.with(glossary_entry.id), form }
}
