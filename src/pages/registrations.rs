//! Signing up: a user, an account and its owner's membership, all or none.

use super::users::verifications;
use super::{accounts, logins};
use crate::identity::throttle::{self, Limit};
use crate::identity::{memberships, passwords, users};
use crate::prelude::*;

/// Roomy enough for an office or a classroom behind one address.
const SIGNUPS: Limit = Limit { name: "signup", attempts: 50, window: Duration::from_hours(1) };

actions! {
    "Registrations" in GLOBAL;
    ADD_FORM = get(add_form).public();
    ADD = post(add).public();
}

form! {
    struct SignupForm {
        name: String = Field::text(t!("Your name")).max_length(100).autocomplete("name"),
        email: Email = Field::email(t!("E-mail address")).autocomplete("email"),
        password: String = new_password_field(t!("Password")),
        account_name: String = accounts::name_field(),
        subdomain: String = accounts::subdomain_field(),
    }
}

#[derive(Template)]
#[template(path = "pages/registrations/new.html")]
struct New {
    form: Form<SignupForm>,
}

async fn add_form(page: Page, form: Form<SignupForm>) -> Result<Response> {
    page.render(New { form })
}

async fn add(page: Page, session: Session, mut form: Form<SignupForm>) -> Result<Response> {
    let Some((user, account)) = sign_up(&page, &mut form).await? else {
        return page.invalid(New { form });
    };
    logins::sign_in(&page, &session, &user).await?;
    page.redirect(Link::home(TENANT).for_account(&account))
}

async fn sign_up(page: &Page, form: &mut Form<SignupForm>) -> Result<Option<(User, Account)>> {
    form.validate();
    let subdomain = accounts::free_subdomain(page, form).await?;
    let known = ["name", "email", "account_name"].map(|name| form.value(name).unwrap_or_default());
    refuse_weak_password(form, &known).await?;
    let (Some(signup), Some(subdomain)) = (form.valid(), subdomain) else { return Ok(None) };

    SIGNUPS.count(page.db(), &throttle::client(page.client_address())).await?;
    let hash = passwords::hash(&signup.password).await?;
    let tx = page.db().begin().await?;
    let created = users::create(&tx, &signup.name, &signup.email, &hash).await;
    let Some(user) = form.catch(created)? else { return Ok(None) };
    let founded = memberships::found_account(&tx, user.id, &signup.account_name, &subdomain).await;
    let Some(account) = form.catch(founded)? else { return Ok(None) };
    verifications::send(page, &tx, &user).await?;
    tx.commit().await?;
    Ok(Some((user, account)))
}

pub fn new_password_field(label: String) -> Field {
    let hint = t!(
        "At least {min} characters. A few unrelated words work well.",
        min = passwords::MIN_LENGTH
    );
    Field::password(label).hint(hint).autocomplete("new-password")
}

/// Puts the reason on a validated form's `password` field, if it is too easy to guess.
/// `known` is the person's own details; the app's name counts as one.
pub async fn refuse_weak_password(form: &mut Fields, known: &[String]) -> Result<()> {
    let known = [known, std::slice::from_ref(&Page::current()?.config().app_name)].concat();
    if let Some(password) = form.value::<String>("password")
        && let Some(reason) = passwords::weakness(&password, &known).await?
    {
        form.reject("password", reason);
    }
    Ok(())
}
