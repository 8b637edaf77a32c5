//! Proving who one is again, ahead of an action that is guarded with `.reauthenticated()`.

use super::{begin_change, challenges, guesses, password_resets, profile};
use crate::identity::{logins, passwords, totp};
use crate::prelude::*;

actions! {
    "Reauthentications" in GLOBAL;
    ADD_FORM = get(add_form);
    ADD = post(add);
}

form! {
    struct ProofForm {
        password: String = Field::password(t!("Password")).autocomplete("current-password"),
        code: String = challenges::code_field(),
    }
}

#[derive(Template)]
#[template(path = "pages/users/reauthenticate.html")]
struct New {
    user: User,
    form: Form<ProofForm>,
    needs_code: bool,
}

async fn add_form(page: Page, user: User, form: Form<ProofForm>) -> Result<Response> {
    let needs_code = totp::is_on(page.db(), user.id).await?;
    page.render(New { user, form, needs_code })
}

async fn add(
    page: Page,
    session: Session,
    user: User,
    mut form: Form<ProofForm>,
) -> Result<Response> {
    let needs_code = totp::is_on(page.db(), user.id).await?;
    form.validate();
    if !check_password(&page, &user, &mut form).await? {
        return page.invalid(New { user, form, needs_code });
    }
    if needs_code {
        challenges::count_guess(page.db(), user.id).await?;
    }
    let code: String = form.value("code").unwrap_or_default();
    let tx = begin_change(&page).await?;
    if needs_code && !challenges::spend_code(&page, &tx, &user, &code).await? {
        form.reject("code", challenges::wrong_code());
        return page.invalid(New { user, form, needs_code });
    }
    logins::refresh(&tx, page.signed_in()?.login.id).await?;
    tx.commit().await?;
    session.renew();
    match page.next_path() {
        Some(path) => Ok(page.redirect_to_url(&path)),
        None => page.redirect(profile::EDIT_FORM),
    }
}

/// Guesses count per login, so someone at one of the user's devices cannot block the others.
async fn check_password(page: &Page, user: &User, form: &mut Fields) -> Result<bool> {
    let Some(password) = form.value::<String>("password") else { return Ok(false) };
    let (db, guesser) = (page.db(), page.signed_in()?.login.id.to_string());
    guesses::IN_A_ROW.count(db, &guesser).await?;
    let hash = passwords::find(db, Some(user.id)).await?;
    if !passwords::matches(hash.as_ref(), &password).await? {
        form.reject("password", t!("This is not your password."));
        return Ok(false);
    }
    guesses::IN_A_ROW.clear(db, &guesser).await?;
    Ok(true)
}
