//! The transaction in which an account's team or settings change.

use std::fmt::Display;
use std::ops::Deref;

use super::roster;
use crate::identity::memberships;
use crate::pages::users::hold_login;
use crate::prelude::*;
use crate::tenancy::accounts;

/// Holds the account's lock, so changes take turns and each sees what the one before it did.
pub struct Change {
    page: Page,
    tx: Transaction,
    pub account: Account,
    /// Who is making the change, and the role that they have under the lock.
    pub user: Id,
    pub role: Role,
}

impl Change {
    /// Checks the role again, since it may have been taken away after the guard saw it.
    pub async fn begin(page: &Page, account: &Account, needed: Role) -> Result<Self> {
        let change = Self::begin_as_anyone(page, account).await?;
        if change.role.at_least(needed) { Ok(change) } else { Err(overtaken()) }
    }

    /// For what a member of any rank may do.
    pub async fn begin_as_anyone(page: &Page, account: &Account) -> Result<Self> {
        if page.impersonator().is_some() {
            return Err(Error::forbidden(t!(
                "While impersonating, you can look at the team and the settings, but not act on them."
            )));
        }
        let user = page.signed_in()?.user.id;
        let tx = page.db().on_behalf_of(account.id).begin().await?;
        // The user before the account, as in every other transaction, or two could deadlock.
        hold_login(page, &tx).await?;
        let account = accounts::lock(&tx, account.id).await?;
        let role = memberships::role_of(&tx, account.id, user).await?;
        let role = role.and_then(|name| page.site().role(&name)).ok_or_else(overtaken)?;
        Ok(Self { page: page.clone(), tx, account, user, role })
    }

    /// Refuses to give or touch the role of this name if it ranks above the user's own.
    pub fn must_manage(&self, role: &str) -> Result<()> {
        if roster::manages(&self.page, self.role, role) { Ok(()) } else { Err(roster::outranked()) }
    }

    /// Refuses to let the account lose its last owner.
    pub async fn must_keep_an_owner_without(&self, user: Id) -> Result<()> {
        if memberships::is_last_owner(self, self.account.id, user).await? {
            return Err(Error::invalid(t!(
                "An account needs an owner, and this is its last. Make someone else an owner first."
            )));
        }
        Ok(())
    }

    /// Adds to the account's audit log.
    pub async fn record(&self, event: Msg, subject: impl Display) -> Result<()> {
        self.page.audit(self, event, subject).await
    }

    pub async fn commit(self) -> Result<()> {
        self.tx.commit().await
    }
}

impl Deref for Change {
    type Target = Transaction;

    fn deref(&self) -> &Transaction {
        &self.tx
    }
}

fn overtaken() -> Error {
    Error::forbidden(t!("Your role in this account has just changed, so nothing was done."))
}
