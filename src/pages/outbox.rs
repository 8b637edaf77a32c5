//! The mail that development would have sent. It holds sign-in links, so only this machine sees it.

use actix_web::http::header::{CONTENT_SECURITY_POLICY, ContentType};

use crate::mail::{Outbox, SavedMail};
use crate::prelude::*;

/// Mail is styled inline, and nothing in it may run.
const MAIL_POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; sandbox";

actions! {
    "Outbox" in GLOBAL;
    INDEX = get(index).public();
    HTML = get(html).public();
}

#[derive(Template)]
#[template(path = "pages/outbox.html")]
struct Index {
    mails: Vec<SavedMail>,
}

async fn index(page: Page) -> Result<Response> {
    page.render(Index { mails: outbox(&page)?.list().await? })
}

async fn html(page: Page, id: Path<Id>) -> Result<Response> {
    let html = outbox(&page)?.read(*id).await?.html;
    let mut response = Response::Ok();
    Ok(response
        .content_type(ContentType::html())
        .insert_header((CONTENT_SECURITY_POLICY, MAIL_POLICY))
        .body(html))
}

fn outbox(page: &Page) -> Result<Outbox> {
    page.is_debug().then(|| Outbox::new(page.config())).ok_or_else(Error::not_found)
}

fn is_link(line: &str) -> bool {
    line.starts_with("http://") || line.starts_with("https://")
}
