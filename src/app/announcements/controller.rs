//! The pages for announcements, on the accounts' hosts and on the admin host.

use tenantry::prelude::*;

use super::{Announcement, AnnouncementForm};

actions! {
    "Announcements" in ADMIN;
    INDEX = get(index).also_in(TENANT);
    VIEW = get(view).also_in(TENANT);
    ADD_FORM = get(add_form);
    ADD = post(add);
    EDIT_FORM = get(edit_form);
    EDIT = put(edit);
    DELETE = delete(delete);
}

#[derive(Template)]
#[template(path = "app/announcements/index.html")]
struct Index {
    list: List<Announcement>,
}

#[derive(Template)]
#[template(path = "app/announcements/view.html")]
struct View {
    announcement: Announcement,
}

#[derive(Template)]
#[template(path = "app/announcements/form.html")]
struct Editor {
    title: String,
    action: Link,
    form: Form<AnnouncementForm>,
}

async fn index(page: Page, db: Handle) -> Result<Response> {
    let listing =
        page.listing(db.repo()).search(&["name", "body"]).sortable(&["name", "created_at"]);
    listing.respond(|list| Index { list }).await
}

async fn view(page: Page, db: Handle, id: Path<Id>) -> Result<Response> {
    let announcement = db.repo::<Announcement>().find(*id).await?;
    page.render(View { announcement })
}

async fn add_form(page: Page, form: Form<AnnouncementForm>) -> Result<Response> {
    page.render(adding(form))
}

async fn add(page: Page, db: Handle, mut form: Form<AnnouncementForm>) -> Result<Response> {
    match form.insert::<Announcement>(&db).await? {
        Some(announcement) => {
            page.flash(t!("Announcement created.")).redirect(VIEW.with(announcement.id))
        }
        None => page.invalid(adding(form)),
    }
}

async fn edit_form(
    page: Page,
    db: Handle,
    id: Path<Id>,
    mut form: Form<AnnouncementForm>,
) -> Result<Response> {
    let announcement = db.repo::<Announcement>().find_writable(*id).await?;
    form.fill(&announcement).await?;
    page.render(editing(&announcement, form))
}

async fn edit(
    page: Page,
    db: Handle,
    id: Path<Id>,
    mut form: Form<AnnouncementForm>,
) -> Result<Response> {
    let announcement = db.repo::<Announcement>().find_writable(*id).await?;
    match form.update(&db, &announcement).await? {
        Some(announcement) => {
            page.flash(t!("Announcement saved.")).redirect(VIEW.with(announcement.id))
        }
        None => page.invalid(editing(&announcement, form)),
    }
}

async fn delete(page: Page, db: Handle, id: Path<Id>) -> Result<Response> {
    db.repo::<Announcement>().delete(*id).await?;
    page.flash(t!("Announcement deleted.")).redirect(INDEX)
}

fn adding(form: Form<AnnouncementForm>) -> Editor {
    Editor { title: t!("New announcement"), action: ADD.link(), form }
}

fn editing(announcement: &Announcement, form: Form<AnnouncementForm>) -> Editor {
    Editor { title: t!("Edit announcement"), action: EDIT.with(announcement.id), form }
}
