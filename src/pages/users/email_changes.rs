//! Changing one's address. The new one counts only once a link sent there has been followed.

use super::letters::Recipient;
use super::links::{self, MailedLink};
use super::verifications::Confirm;
use super::{begin_change, profile};
use crate::identity::{codes, users};
use crate::prelude::*;

const LINK: MailedLink = MailedLink { opens: CONFIRM_FORM, hours: 24, to_new_address: true };

actions! {
    "EmailChanges" in GLOBAL;
    ADD_FORM = get(add_form).reauthenticated();
    ADD = post(add).reauthenticated();
    CONFIRM_FORM = get(confirm_form);
    CONFIRM = post(confirm);
}

form! {
    struct EmailForm {
        email: Email = Field::email(t!("New e-mail address")).autocomplete("email"),
    }
}

#[derive(Template)]
#[template(path = "pages/users/change_email.html")]
struct New {
    user: User,
    form: Form<EmailForm>,
}

async fn add_form(page: Page, user: User, form: Form<EmailForm>) -> Result<Response> {
    page.render(New { user, form })
}

async fn add(page: Page, user: User, mut form: Form<EmailForm>) -> Result<Response> {
    let Some(EmailForm { email }) = form.valid() else { return page.invalid(New { user, form }) };
    links::REQUESTS.count(page.db(), &user.id.to_string()).await?;
    if let Some(holder) = users::find_by_email(page.db(), &email).await? {
        let own = holder.id == user.id;
        let reason =
            if own { t!("This is your address already.") } else { t!("This is already taken.") };
        form.reject("email", reason);
        return page.invalid(New { user, form });
    }
    let tx = begin_change(&page).await?;
    // An earlier request may have gone to a mistyped address.
    LINK.void(&tx, &user).await?;
    let to = Recipient { user: Some(&user), address: email.as_str() };
    let url = LINK.issue(&page, &tx, &to).await?;
    tx.send_mail(request_mail(&page, &to, url)?).await?;
    tx.commit().await?;
    page.flash(t!("We sent a link to {email}. Follow it to finish the change.", email = email))
        .redirect(profile::EDIT_FORM)
}

async fn confirm_form(page: Page, user: User, code: Path<String>) -> Result<Response> {
    let address = LINK.peek(page.db(), &code).await?.address_for(&user)?;
    page.render(Confirm { address, action: CONFIRM.with(code) })
}

async fn confirm(page: Page, user: User, code: Path<String>) -> Result<Response> {
    let tx = page.db().begin().await?;
    let address = LINK.spend(&tx, &code).await?.address_for(&user)?;
    users::set_verified_email(&tx, user.id, &address).await.map_err(|error| {
        match error.kind() {
            ErrorKind::Taken(_) => {
                error.saying(t!("Someone has signed up with this address since."))
            }
            _ => error,
        }
    })?;
    codes::void_all(&tx, user.id).await?;
    tx.send_mail(farewell_mail(&page, &user, &address)?).await?;
    tx.commit().await?;
    page.flash(t!("Your address is now {email}.", email = address)).redirect(profile::EDIT_FORM)
}

fn request_mail(page: &Page, to: &Recipient, url: String) -> Result<Mail> {
    to.letter(page, msg!("Confirm your new e-mail address"), |letter| {
        letter
            .paragraph(t!("Please confirm that you want to sign in with this address from now on."))
            .button(t!("Confirm my address"), url)
            .paragraph(LINK.terms())
            .paragraph(t!("If you did not ask for this, you can ignore this mail."))
    })
}

/// To the old address, which can no longer reset the password.
fn farewell_mail(page: &Page, user: &User, new_address: &str) -> Result<Mail> {
    Recipient::of(user).letter(page, msg!("Your e-mail address was changed"), |letter| {
        letter
            .paragraph(t!("You now sign in as {email}.", email = new_address))
            .paragraph(t!("If this was not you, contact us at once."))
    })
}
