//! Forgery protection. Sibling tenants are one "site" to a browser, so `SameSite` is no help:
//! a write needs this host's form token, and must not come from another origin.

use std::time::Duration;

use actix_web::http::header::ORIGIN;
use subtle::ConstantTimeEq;

use super::Page;
use super::Response;
use super::middleware::Next;
use crate::error::{Error, Result};
use crate::{crypto, t};

pub(super) const FIELD: &str = "_csrf";
const HEADER: &str = "x-csrf-token";
const COOKIE: &str = "csrf";
const LIFETIME: Duration = Duration::from_hours(365 * 24);

impl Page {
    /// The token that forms send as `_csrf`, and scripts as `X-CSRF-Token`. The form helpers add it.
    pub fn csrf_token(&self) -> &str {
        self.0.csrf_token.get_or_init(|| {
            self.cookies().signed(COOKIE).unwrap_or_else(|| {
                let token = crypto::random_token();
                if let Err(error) = self.cookies().set_signed(COOKIE, &token, LIFETIME) {
                    self.fail(error);
                }
                token
            })
        })
    }
}

/// The `csrf` middleware. Applying it only moves the check earlier: dispatch makes it regardless.
pub(super) async fn middleware(page: Page, next: Next) -> Result<Response> {
    verify(&page)?;
    next.run().await
}

pub(super) fn verify(page: &Page) -> Result<()> {
    if page.is_read() || page.action().is_some_and(|action| !action.checks_forgery) {
        return Ok(());
    }
    if is_cross_origin(page) {
        return Err(Error::forbidden(t!(
            "This form was sent from another site, so it was refused."
        )));
    }
    let sent = page.header(HEADER).or_else(|| page.0.body.get()?.field(FIELD));
    match (sent, page.cookies().signed(COOKIE)) {
        (Some(sent), Some(token)) if sent.as_bytes().ct_eq(token.as_bytes()).into() => Ok(()),
        _ => Err(Error::forbidden(t!(
            "This form has expired, or your browser blocks cookies. Go back, reload the page and try again."
        ))),
    }
}

fn is_cross_origin(page: &Page) -> bool {
    let headers = &page.0.headers;
    let foreign =
        |origin: &[u8]| !origin.eq_ignore_ascii_case(page.origin().to_string().as_bytes());
    headers.get("sec-fetch-site").is_some_and(|site| site != "same-origin" && site != "none")
        || headers.get(ORIGIN).is_some_and(|origin| foreign(origin.as_bytes()))
}
