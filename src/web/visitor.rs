//! What a visitor can do on every host: sign out, and choose a language.

use std::time::Duration;

use actix_web::http::header::ACCEPT_LANGUAGE;

use super::action::EVERY_CONTEXT;
use super::{Page, Response, Session, landmarks};
use crate::error::{Error, Result};
use crate::i18n::Language;
use crate::identity::{logins, users};

const LANGUAGE_COOKIE: &str = "language";
const LANGUAGE_LIFETIME: Duration = Duration::from_hours(365 * 24);

crate::actions! {
    "Visitor" in EVERY_CONTEXT;
    SIGN_OUT = post(sign_out).public();
    CHOOSE_LANGUAGE = post(choose_language).public();
}

async fn sign_out(page: Page, session: Session) -> Result<Response> {
    if let Some(identity) = page.identity() {
        logins::end(page.db(), identity.login.id).await?;
    }
    session.destroy();
    page.redirect(landmarks::login())
}

async fn choose_language(page: Page) -> Result<Response> {
    let code = page.0.body.get().and_then(|body| body.field("language")).unwrap_or_default();
    let language = page.site().translations.find(code).ok_or_else(Error::not_found)?;
    match page.user().filter(|_| page.impersonator().is_none()) {
        Some(user) => users::set_language(page.db(), user.id, &language).await?,
        None => page.cookies().set_signed(LANGUAGE_COOKIE, language.code(), LANGUAGE_LIFETIME)?,
    }
    Ok(page.redirect_to_url(page.next_path().as_deref().unwrap_or("/")))
}

/// The user's choice, then the visitor's, then the browser's, then English.
pub(super) fn language(page: &Page) -> Language {
    let chosen = page.user().and_then(|user| user.language.clone());
    let chosen = chosen.or_else(|| page.cookies().signed(LANGUAGE_COOKIE));
    page.site().translations.negotiate(chosen.as_deref(), page.header(ACCEPT_LANGUAGE))
}
