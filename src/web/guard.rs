//! Enforcing an action's guard.

use super::{Action, Guard, Link, Page, Response, handoff, landmarks};
use crate::error::{Error, Result};
use crate::t;

impl Page {
    /// Whether the action's guard admits the user, so that pages show only links that work.
    pub fn may(&self, action: impl std::borrow::Borrow<Action>) -> bool {
        let action = action.borrow();
        let here = action.twin().filter(|twin| twin.context == self.context());
        match here.unwrap_or(*action).guard() {
            Guard::Public => true,
            Guard::SignedIn | Guard::Reauthenticated => self.user().is_some(),
            Guard::Member => self.role().is_some(),
            Guard::Role(needed) => self.role().is_some_and(|role| role.at_least(needed)),
            Guard::PlatformAdmin => self.user().is_some_and(|user| user.platform_admin),
        }
    }
}

/// `None` lets the request in. A response sends the browser off to sign in first.
pub(super) async fn check(page: &Page, action: &Action) -> Result<Option<Response>> {
    if action.guard() == Guard::Public {
        return Ok(None);
    }
    if action.uses_token {
        super::api::authenticate(page).await?;
    } else if page.identity().is_none() {
        return sign_in_first(page).map(Some);
    }
    if !page.may(action) {
        return Err(refusal(page, action.guard()));
    }
    if action.guard() == Guard::Reauthenticated
        && !page.signed_in()?.login.is_fresh(page.db().now())
    {
        return page.redirect(returning_here(page, landmarks::reauthenticate())).map(Some);
    }
    Ok(None)
}

fn sign_in_first(page: &Page) -> Result<Response> {
    if page.is_primary() {
        page.redirect(returning_here(page, landmarks::login()))
    } else {
        handoff::begin(page)
    }
}

fn returning_here(page: &Page, link: Link) -> Link {
    link.query(landmarks::NEXT, page.return_path())
}

fn refusal(page: &Page, guard: Guard) -> Error {
    let email = page.user().map_or("", |user| &user.email);
    match (guard, page.role()) {
        (Guard::Role(needed), Some(_)) => {
            Error::forbidden(t!("This needs the role {role}, or a higher one.", role = needed))
        }
        (Guard::PlatformAdmin, _) => not_an_admin(email),
        _ => not_a_member(email, &page.0.client.host),
    }
}

pub(super) fn not_a_member(email: &str, host: &str) -> Error {
    Error::forbidden(t!(
        "You are signed in as {email}, who is not a member of {host}. Ask one of its owners for an invitation, or choose another account.",
        email = email,
        host = host
    ))
}

pub(super) fn not_an_admin(email: &str) -> Error {
    Error::forbidden(t!(
        "You are signed in as {email}, who is not a platform admin.",
        email = email
    ))
}
