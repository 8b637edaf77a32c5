//! The pages for labels, on the accounts' hosts and on the admin host.

use tenantry::prelude::*;

use super::{Label, LabelForm};

actions! {
    "Labels" in TENANT;
    INDEX = get(index).also_in(ADMIN);
    VIEW = get(view).also_in(ADMIN);
    ADD_FORM = get(add_form).also_in(ADMIN);
    ADD = post(add).also_in(ADMIN);
    EDIT_FORM = get(edit_form).also_in(ADMIN);
    EDIT = put(edit).also_in(ADMIN);
    DELETE = delete(delete).also_in(ADMIN);
}

#[derive(Template)]
#[template(path = "app/labels/index.html")]
struct Index {
    list: List<Label>,
}

#[derive(Template)]
#[template(path = "app/labels/view.html")]
struct View {
    label: Label,
}

#[derive(Template)]
#[template(path = "app/labels/form.html")]
struct Editor {
    title: String,
    action: Link,
    form: Form<LabelForm>,
}

async fn index(page: Page, db: Handle) -> Result<Response> {
    let listing = page.listing(db.repo()).search(&["name"]).sortable(&["name", "created_at"]);
    listing.respond(|list| Index { list }).await
}

async fn view(page: Page, db: Handle, id: Path<Id>) -> Result<Response> {
    let label = db.repo::<Label>().find(*id).await?;
    page.render(View { label })
}

async fn add_form(page: Page, form: Form<LabelForm>) -> Result<Response> {
    page.render(adding(form))
}

async fn add(page: Page, db: Handle, mut form: Form<LabelForm>) -> Result<Response> {
    match form.insert::<Label>(&db).await? {
        Some(label) => page.flash(t!("Label created.")).redirect(VIEW.with(label.id)),
        None => page.invalid(adding(form)),
    }
}

async fn edit_form(
    page: Page,
    db: Handle,
    id: Path<Id>,
    mut form: Form<LabelForm>,
) -> Result<Response> {
    let label = db.repo::<Label>().find_writable(*id).await?;
    form.fill(&label).await?;
    page.render(editing(&label, form))
}

async fn edit(page: Page, db: Handle, id: Path<Id>, mut form: Form<LabelForm>) -> Result<Response> {
    let label = db.repo::<Label>().find_writable(*id).await?;
    match form.update(&db, &label).await? {
        Some(label) => page.flash(t!("Label saved.")).redirect(VIEW.with(label.id)),
        None => page.invalid(editing(&label, form)),
    }
}

async fn delete(page: Page, db: Handle, id: Path<Id>) -> Result<Response> {
    db.repo::<Label>().delete(*id).await?;
    page.flash(t!("Label deleted.")).redirect(INDEX)
}

fn adding(form: Form<LabelForm>) -> Editor {
    Editor { title: t!("New label"), action: ADD.link(), form }
}

fn editing(label: &Label, form: Form<LabelForm>) -> Editor {
    Editor { title: t!("Edit label"), action: EDIT.with(label.id), form }
}
