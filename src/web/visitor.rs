//! What a visitor can do on every host: sign out, and choose a language.

use std::time::Duration;

use actix_web::http::header::ACCEPT_LANGUAGE;

use super::action::EVERY_CONTEXT;
use super::{Link, Page, Response, Session, landmarks};
use crate::error::{Error, Result};
use crate::i18n::Language;
use crate::identity::{User, impersonations, logins, users};
use crate::msg;
use crate::tenancy::TENANT;

const LANGUAGE_COOKIE: &str = "language";
const LANGUAGE_LIFETIME: Duration = Duration::from_hours(365 * 24);

crate::actions! {
    "Visitor" in EVERY_CONTEXT;
    SIGN_OUT = post(sign_out).public();
    CHOOSE_LANGUAGE = post(choose_language).public();
}

async fn sign_out(page: Page, session: Session) -> Result<Response> {
    page.end_impersonation().await?;
    if let Some(identity) = page.identity() {
        logins::end(page.db(), identity.login.id).await?;
    }
    session.destroy();
    match page.next_path() {
        Some(path) => Ok(page.redirect_to_url(&path)),
        None => page.redirect(landmarks::login()),
    }
}

async fn choose_language(page: Page) -> Result<Response> {
    let code = page.0.body.get().and_then(|body| body.field("language")).unwrap_or_default();
    let language = page.site().translations.find(code).ok_or_else(Error::not_found)?;
    match page.reader() {
        Some(user) => users::set_language(page.db(), user.id, &language).await?,
        None => page.cookies().set_signed(LANGUAGE_COOKIE, language.code(), LANGUAGE_LIFETIME)?,
    }
    Ok(page.redirect_to_url(page.next_path().as_deref().unwrap_or("/")))
}

impl Page {
    /// Who is looking at the page: during an impersonation, the admin.
    pub(super) fn reader(&self) -> Option<&User> {
        self.impersonator().or(self.user())
    }

    /// What this browser chose on this host while nobody was signed in.
    pub(crate) fn visitors_language(&self) -> Option<Language> {
        self.site().translations.find(&self.cookies().signed(LANGUAGE_COOKIE)?)
    }

    /// Signs out and then shows a page of this host, for someone who is there as the wrong user.
    pub(crate) fn switch_user(&self, then: Link) -> Result<Link> {
        Ok(SIGN_OUT.link().query(landmarks::NEXT, self.url(then)?))
    }

    /// Sends the browser back to the page that had the form, if it says which that was.
    pub(crate) fn redirect_back(&self, otherwise: impl Into<Link>) -> Result<Response> {
        match self.return_path() {
            "/" => self.redirect(otherwise),
            path => Ok(self.redirect_to_url(path)),
        }
    }

    /// Ends this request's impersonation, if it is one, and says so in the account's audit log.
    pub(crate) async fn end_impersonation(&self) -> Result<()> {
        let identity = self.identity().filter(|identity| identity.impersonator.is_some());
        let (Some(identity), Some(account)) = (identity, self.account()) else { return Ok(()) };
        let tx = self.db().on_behalf_of(account.id).begin().await?;
        impersonations::end(&tx, identity.login.id, account.id).await?;
        self.audit(&tx, msg!("Impersonation ended"), &identity.user.email).await?;
        tx.commit().await
    }
}

/// The banner's button. Its action is the console's, a layer above.
pub(super) fn stop_impersonating() -> Link {
    Link::new(TENANT, "Impersonations::stop", "POST")
}

/// Until the user is known: the visitor's choice, then the browser's, then English.
pub(super) fn language(page: &Page) -> Language {
    let chosen = page.cookies().signed(LANGUAGE_COOKIE);
    page.site().translations.negotiate(chosen.as_deref(), page.header(ACCEPT_LANGUAGE))
}
