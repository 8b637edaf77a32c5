//! The link that makes the first platform admin. Only the server's own output shows it.

use crate::identity::codes::{self, Grant};
use crate::identity::users;
use crate::prelude::*;

const PURPOSE: &str = "first admin";
const LIFETIME: Duration = Duration::from_hours(24);

actions! {
    "FirstAdmin" in GLOBAL;
    ADD_FORM = get(add_form);
    ADD = post(add);
}

#[derive(Template)]
#[template(path = "pages/first_admin.html")]
struct New {
    user: User,
    code: String,
}

/// A fresh link, unless there is an admin already.
pub async fn link(db: &Handle) -> Result<Option<Link>> {
    if users::any_platform_admin(db).await? {
        return Ok(None);
    }
    let grant = Grant { payload: String::new(), user_id: None };
    Ok(Some(ADD_FORM.with(codes::issue(db, PURPOSE, grant, LIFETIME).await?)))
}

async fn add_form(page: Page, user: User, code: Path<String>) -> Result<Response> {
    let grant = codes::peek(page.db(), PURPOSE, &code).await?;
    ensure_open(page.db(), grant).await?;
    page.render(New { user, code: code.into_inner() })
}

async fn add(page: Page, user: User, code: Path<String>) -> Result<Response> {
    let tx = page.db().begin().await?;
    ensure_open(&tx, codes::spend(&tx, PURPOSE, &code).await?).await?;
    users::set_platform_admin(&tx, user.id, true).await?;
    tx.commit().await?;
    page.redirect(Link::home(ADMIN))
}

async fn ensure_open(db: &Handle, grant: Option<Grant>) -> Result<()> {
    if grant.is_none() || users::any_platform_admin(db).await? {
        let message = t!("This link has expired, or there is an admin already.");
        return Err(Error::not_found().saying(message));
    }
    Ok(())
}
