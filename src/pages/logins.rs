//! Signing in.

use std::time::Duration;

use actix_web::http::header::USER_AGENT;

use super::{accounts, registrations};
use crate::identity::throttle::{self, Limit};
use crate::identity::{logins, memberships, passwords, users};
use crate::prelude::*;

/// Per client and address, so that a stranger's guesses lock out nobody but the stranger.
const GUESSES: Limit = Limit { name: "login", attempts: 10, window: Duration::from_mins(15) };

actions! {
    "Logins" in GLOBAL;
    ADD_FORM = get(add_form).public();
    ADD = post(add).public();
}

form! {
    struct LoginForm {
        email: Email = Field::email(t!("E-mail address")).autocomplete("username"),
        password: String = Field::password(t!("Password")).autocomplete("current-password"),
    }
}

#[derive(Template)]
#[template(path = "pages/logins/new.html")]
struct New {
    form: Form<LoginForm>,
}

async fn add_form(page: Page, form: Form<LoginForm>) -> Result<Response> {
    page.render(New { form })
}

async fn add(page: Page, session: Session, mut form: Form<LoginForm>) -> Result<Response> {
    let Some(attempt) = form.valid() else { return page.invalid(New { form }) };
    let Some(user) = authenticate(&page, &attempt).await? else {
        form.reject("", t!("The address or the password is wrong."));
        return page.invalid(New { form });
    };
    sign_in(&page, &session, &user).await?;
    onward(&page, &user).await
}

async fn authenticate(page: &Page, attempt: &LoginForm) -> Result<Option<User>> {
    let db = page.db();
    let guesser = format!("{} {}", throttle::client(page.client_address()), attempt.email);
    GUESSES.count(db, &guesser).await?;
    let user = users::find_by_email(db, &attempt.email).await?;
    let user = user.filter(|user| user.deactivated_at.is_none());
    if !passwords::matches(db, user.as_ref().map(|user| user.id), &attempt.password).await? {
        return Ok(None);
    }
    GUESSES.clear(db, &guesser).await?;
    Ok(user)
}

/// Starts a login in this browser, in place of any that it had.
pub async fn sign_in(page: &Page, session: &Session, user: &User) -> Result<()> {
    if let Some(earlier) = page.identity() {
        logins::end(page.db(), earlier.login.id).await?;
    }
    let agent = page.header(USER_AGENT).unwrap_or_default();
    session.attach(logins::start(page.db(), user.id, page.client_address(), agent).await?)
}

/// To the page first asked for, else to the account last used, else to the chooser.
pub async fn onward(page: &Page, user: &User) -> Result<Response> {
    if let Some(path) = page.next_path() {
        return Ok(page.redirect_to_url(&path));
    }
    let accounts = memberships::accounts_of(page.db(), user.id).await?;
    match accounts.iter().find(|(account, _)| account.is_active()) {
        Some((account, _)) => page.redirect(Link::home(TENANT).for_account(account)),
        None => page.redirect(accounts::CHOOSE),
    }
}
