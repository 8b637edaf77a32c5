//! Signing in.

use actix_web::http::header::USER_AGENT;

use super::users::guesses::{self, Guess};
use super::users::{challenges, password_resets};
use super::{accounts, registrations};
use crate::identity::{logins, memberships, passwords, totp, users};
use crate::prelude::*;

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
    match page.user() {
        Some(user) => onward(&page, user).await,
        None => page.render(New { form }),
    }
}

async fn add(page: Page, session: Session, mut form: Form<LoginForm>) -> Result<Response> {
    let Some(attempt) = form.valid() else { return page.invalid(New { form }) };
    let Some((tx, user)) = authenticate(&page, &attempt).await? else {
        form.reject("", t!("The address or the password is wrong."));
        return page.invalid(New { form });
    };
    admit(&page, &session, tx, &user).await
}

/// The user whose password this is, locked in a transaction so that it stays their password.
/// An unknown address takes the same steps as a wrong password.
async fn authenticate(page: &Page, attempt: &LoginForm) -> Result<Option<(Transaction, User)>> {
    let db = page.db();
    let user = users::find_by_email(db, &attempt.email).await?;
    let id = user.filter(|user| user.deactivated_at.is_none()).map(|user| user.id);
    let hash = passwords::find(db, id).await?;
    let guess = Guess::count(page, &attempt.email, hash.as_ref()).await?;
    let right = passwords::matches(hash.as_ref(), &attempt.password).await?;
    let Some(id) = id.filter(|_| right) else { return Ok(None) };
    guess.forgive(db).await?;

    let tx = db.begin().await?;
    let user = users::lock(&tx, id).await?;
    let unchanged = passwords::find(&tx, Some(id)).await? == hash;
    Ok(user.filter(|_| unchanged).map(|user| (tx, user)))
}

/// Lets in a user whose password is settled, by way of their second factor if they have one.
pub async fn admit(
    page: &Page,
    session: &Session,
    tx: Transaction,
    user: &User,
) -> Result<Response> {
    if totp::is_on(&tx, user.id).await? {
        return challenges::begin(page, tx, user).await;
    }
    finish(page, session, tx, user).await?;
    onward(page, user).await
}

/// Signs in a user who was made just now, and so has no second factor.
pub async fn sign_in(page: &Page, session: &Session, user: &User) -> Result<()> {
    finish(page, session, page.db().begin().await?, user).await
}

/// Commits a login for this browser, in place of any that it had.
pub async fn finish(page: &Page, session: &Session, tx: Transaction, user: &User) -> Result<()> {
    if let Some(earlier) = page.identity() {
        logins::end(&tx, earlier.login.id).await?;
    }
    let agent = page.header(USER_AGENT).unwrap_or_default();
    let login = logins::start(&tx, user.id, page.client_address(), agent).await?;
    if let Some(hash) = passwords::find(&tx, Some(user.id)).await? {
        guesses::remember_browser(page, &hash)?;
    }
    // The cookie counts on this host alone, and the choice should hold on every one.
    if user.language.is_none()
        && let Some(language) = page.visitors_language()
    {
        users::set_language(&tx, user.id, &language).await?;
    }
    tx.commit().await?;
    session.attach(login)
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
