//! Proving that the address given at signup is one's own. Only the second factor waits for it.

use super::letters::Recipient;
use super::links::{self, MailedLink};
use super::profile;
use crate::identity::users;
use crate::prelude::*;

const LINK: MailedLink = MailedLink { opens: CONFIRM_FORM, hours: 72, to_new_address: false };

actions! {
    "Verifications" in GLOBAL;
    ADD = post(add);
    CONFIRM_FORM = get(confirm_form);
    CONFIRM = post(confirm);
}

/// Asks before a link is spent.
#[derive(Template)]
#[template(path = "pages/users/confirm_email.html")]
pub struct Confirm {
    pub address: String,
    pub action: Link,
}

async fn add(page: Page, user: User) -> Result<Response> {
    if user.verified_at.is_some() {
        return page.flash(t!("Your address is verified.")).redirect(profile::EDIT_FORM);
    }
    links::REQUESTS.count(page.db(), &user.id.to_string()).await?;
    let tx = page.db().begin().await?;
    send(&page, &tx, &user).await?;
    tx.commit().await?;
    page.flash(t!("We sent a link to {email}.", email = user.email)).redirect(profile::EDIT_FORM)
}

async fn confirm_form(page: Page, user: User, code: Path<String>) -> Result<Response> {
    let address = LINK.peek(page.db(), &code).await?.address_for(&user)?;
    page.render(Confirm { address, action: CONFIRM.with(code) })
}

async fn confirm(page: Page, user: User, code: Path<String>) -> Result<Response> {
    let tx = page.db().begin().await?;
    let address = LINK.spend(&tx, &code).await?.address_for(&user)?;
    users::set_verified_email(&tx, user.id, &address).await?;
    LINK.void(&tx, &user).await?;
    tx.commit().await?;
    page.flash(t!("Your address is verified.")).redirect(profile::EDIT_FORM)
}

pub async fn send(page: &Page, tx: &Handle, user: &User) -> Result<()> {
    let to = Recipient::of(user);
    let url = LINK.issue(page, tx, &to).await?;
    let mail = to.letter(page, msg!("Verify your e-mail address"), |letter| {
        letter
            .paragraph(t!("Please confirm that this address is yours."))
            .button(t!("Verify my address"), url)
            .paragraph(LINK.terms())
            .paragraph(t!("If you did not sign up, you can ignore this mail."))
    })?;
    tx.send_mail(mail).await
}
