//! Deleting one's own user. The accounts that they belonged to stay.

use super::letters::Recipient;
use super::{begin_change, profile};
use crate::identity::{memberships, users};
use crate::prelude::*;

actions! {
    "UserDeletions" in GLOBAL;
    ADD_FORM = get(add_form).reauthenticated();
    ADD = post(add).reauthenticated();
}

#[derive(Template)]
#[template(path = "pages/users/delete.html")]
struct New {
    user: User,
    /// The accounts that would be left without an owner.
    sole_owner_of: Vec<Account>,
}

async fn add_form(page: Page, user: User) -> Result<Response> {
    page.render(New { user, sole_owner_of: Vec::new() })
}

async fn add(page: Page, session: Session, user: User) -> Result<Response> {
    let tx = begin_change(&page).await?;
    let sole_owner_of = memberships::remove_user(&tx, user.id).await?;
    if !sole_owner_of.is_empty() {
        return page.invalid(New { user, sole_owner_of });
    }
    users::delete(&tx, user.id).await?;
    let mail = Recipient::of(&user).letter(&page, msg!("Your user was deleted"), |letter| {
        letter.paragraph(t!("You have left all your accounts, and can no longer sign in."))
    })?;
    tx.send_mail(mail).await?;
    tx.commit().await?;
    session.destroy();
    page.flash(t!("Your user is deleted.")).redirect(pages::LOGIN)
}
