//! Seeing an account as one of its members does.

use super::accounts::VIEW as ACCOUNT;
use crate::identity::impersonations::{self, MINUTES};
use crate::identity::{memberships, users};
use crate::prelude::*;
use crate::tenancy::accounts;

actions! {
    "Impersonations" in ADMIN;
    ADD_FORM = get(add_form);
    ADD = post(add);
}

form! {
    struct ReasonForm {
        reason: String = Field::text(t!("Reason")).hint(t!("The account's admins will see this.")),
    }
}

#[derive(Template)]
#[template(path = "pages/admin/impersonate.html")]
struct New {
    account: Account,
    user: User,
    form: Form<ReasonForm>,
}

type Ids = Path<(AccountId, Id)>;

async fn add_form(page: Page, ids: Ids, form: Form<ReasonForm>) -> Result<Response> {
    let (account, user) = find(&page, *ids).await?;
    page.render(New { account, user, form })
}

async fn add(page: Page, ids: Ids, mut form: Form<ReasonForm>) -> Result<Response> {
    let (account, user) = find(&page, *ids).await?;
    let Some(ReasonForm { reason }) = form.valid() else {
        return page.invalid(New { account, user, form });
    };
    let tx = page.db().on_behalf_of(account.id).begin().await?;
    impersonations::start(&tx, page.signed_in()?.login.id, account.id, user.id).await?;
    page.audit(&tx, msg!("Impersonation started"), format!("{}: {reason}", user.email)).await?;
    tx.commit().await?;
    page.redirect(Link::home(TENANT).for_account(&account))
}

async fn find(page: &Page, (account, user): (AccountId, Id)) -> Result<(Account, User)> {
    let db = page.db();
    memberships::role_of(db, account, user).await?.ok_or_else(Error::not_found)?;
    let (account, user) = (accounts::find(db, account).await?, users::find(db, user).await?);
    let is_me = user.id == page.signed_in()?.user.id;
    if is_me || user.deactivated_at.is_some() || !account.is_active() {
        return Err(Error::invalid(t!(
            "Only another active user can be impersonated, and only in an active account."
        )));
    }
    Ok((account, user))
}

/// The banner's button, on the tenant's host.
pub mod banner {
    use crate::prelude::*;

    actions! {
        "Impersonations" in TENANT;
        // Once an impersonation has expired, the admin who presses it is no member.
        STOP = post(stop).public();
    }

    async fn stop(page: Page) -> Result<Response> {
        page.end_impersonation().await?;
        let is_admin = page.impersonator().or(page.user()).is_some_and(|user| user.platform_admin);
        match page.account().filter(|_| is_admin) {
            Some(account) => page.redirect(super::ACCOUNT.with(account.id)),
            None => page.redirect(Link::home(TENANT)),
        }
    }
}
