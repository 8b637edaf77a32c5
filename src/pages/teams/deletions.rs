//! Deleting an account, and restoring it. Both are on the global host: the first takes a password,
//! and by the second the account's own host is closed.

use super::change::Change;
use super::settings;
use crate::identity::account_changes::{self, GRACE_DAYS};
use crate::identity::memberships;
use crate::prelude::*;
use crate::tenancy::accounts;

actions! {
    "AccountDeletions" in GLOBAL;
    ADD_FORM = get(add_form).reauthenticated();
    ADD = post(add).reauthenticated();
    RESTORE = post(restore);
}

form! {
    struct DeletionForm {
        subdomain: String = Field::text(t!("To confirm, type its subdomain")).autocomplete("off"),
    }
}

#[derive(Template)]
#[template(path = "pages/teams/delete.html")]
struct New {
    account: Account,
    form: Form<DeletionForm>,
}

async fn add_form(page: Page, id: Path<AccountId>, form: Form<DeletionForm>) -> Result<Response> {
    page.render(New { account: owned(&page, *id).await?, form })
}

async fn add(page: Page, id: Path<AccountId>, mut form: Form<DeletionForm>) -> Result<Response> {
    let account = owned(&page, *id).await?;
    if !form.valid().is_some_and(|typed| typed.subdomain.eq_ignore_ascii_case(&account.subdomain)) {
        form.reject("subdomain", t!("Type “{subdomain}”.", subdomain = account.subdomain));
        return page.invalid(New { account, form });
    }
    let change = Change::begin(&page, &account, Role::OWNER).await?;
    let end = account_changes::delete(&change, &change.account).await?;
    for owner in memberships::owners(&change, account.id).await? {
        let language = page.language_of(&owner);
        let mail = language.sync_scope(|| letter(&page, &account, end)?.to(&owner.email));
        change.send_mail(mail?).await?;
    }
    change.record(msg!("Account deleted"), &account.name).await?;
    change.commit().await?;
    page.flash(t!("{name} is deleted.", name = account.name)).redirect(pages::CHOOSER)
}

async fn restore(page: Page, id: Path<AccountId>) -> Result<Response> {
    let account = owned(&page, *id).await?;
    let change = Change::begin(&page, &account, Role::OWNER).await?;
    account_changes::restore(&change, &change.account).await?;
    change.record(msg!("Account restored"), &account.name).await?;
    change.commit().await?;
    page.flash(t!("{name} is restored.", name = account.name)).redirect(pages::CHOOSER)
}

/// An account that the user owns. No guard knows of accounts on this host.
async fn owned(page: &Page, id: AccountId) -> Result<Account> {
    let role = memberships::role_of(page.db(), id, page.signed_in()?.user.id).await?;
    match role.and_then(|name| page.site().role(&name)) {
        Some(role) if role.at_least(Role::OWNER) => accounts::find(page.db(), id).await,
        Some(_) => Err(Error::forbidden(t!("Only an owner can delete or restore an account."))),
        None => Err(Error::not_found()),
    }
}

fn letter(page: &Page, account: &Account, end: Timestamp) -> Result<Letter> {
    Ok(Letter::new(page.config(), t!("{account} was deleted", account = account.name))
        .paragraph(t!(
            "{email} has deleted {account}. Any owner can restore it until {time}, when its data will be erased for good.",
            email = page.signed_in()?.user.email,
            account = account.name,
            time = end.show()
        ))
        .button(t!("Your accounts"), page.url(pages::CHOOSER.link().absolute())?))
}
