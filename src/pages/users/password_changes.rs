//! Choosing a new password, and all that ends with the old one.

use super::{begin_change, guesses, letters, password_resets, profile};
use crate::identity::passwords::{self, PasswordHash};
use crate::identity::{codes, logins};
use crate::pages::registrations::{new_password_field, refuse_weak_password};
use crate::prelude::*;

actions! {
    "PasswordChanges" in GLOBAL;
    ADD_FORM = get(add_form).reauthenticated();
    ADD = post(add).reauthenticated();
}

form! {
    pub struct PasswordForm {
        password: String = new_password_field(t!("New password")),
    }
}

#[derive(Template)]
#[template(path = "pages/users/change_password.html")]
struct New {
    user: User,
    form: Form<PasswordForm>,
}

async fn add_form(page: Page, user: User, form: Form<PasswordForm>) -> Result<Response> {
    page.render(New { user, form })
}

async fn add(
    page: Page,
    session: Session,
    user: User,
    mut form: Form<PasswordForm>,
) -> Result<Response> {
    let Some(hash) = chosen(&mut form, &user).await? else {
        return page.invalid(New { user, form });
    };
    let tx = begin_change(&page).await?;
    replace(&page, &tx, &user, &hash).await?;
    logins::end_all(&tx, user.id, Some(page.signed_in()?.login.id)).await?;
    tx.commit().await?;
    session.renew();
    guesses::remember_browser(&page, &hash)?;
    page.flash(t!("Password changed. Your other devices are signed out."))
        .redirect(profile::EDIT_FORM)
}

/// The hash of the form's password, or `None` with the reason on the field.
pub async fn chosen(form: &mut Form<PasswordForm>, user: &User) -> Result<Option<PasswordHash>> {
    form.validate();
    refuse_weak_password(form, &[user.name.clone(), user.email.clone()]).await?;
    let Some(chosen) = form.valid() else { return Ok(None) };
    passwords::hash(&chosen.password).await.map(Some)
}

/// Sets the password, voids mailed links and half-finished logins, and tells the user.
pub async fn replace(page: &Page, tx: &Handle, user: &User, hash: &PasswordHash) -> Result<()> {
    passwords::set(tx, user.id, hash).await?;
    codes::void_all(tx, user.id).await?;
    password_resets::MAILS.clear(tx, &user.email).await?;
    let news = || t!("The password of {email} was changed just now.", email = user.email);
    letters::notify(page, tx, user, msg!("Your password was changed"), news).await
}
