//! Deleting an account, and shutting a user out. Both can be undone, a deletion only for a while.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{codes, logins};
use crate::db::{AccountId, Id, Timestamp};
use crate::error::{Error, Result};
use crate::files::Storage;
use crate::jobs::{Job, JobContext};
use crate::t;
use crate::tenancy::{Account, Handle, archive};

pub const GRACE_DAYS: u64 = 30;

/// Closes a locked account at once, and returns when its data will go.
pub async fn delete(db: &Handle, account: &Account) -> Result<Timestamp> {
    if account.erase_after.is_some() {
        return Err(Error::invalid(t!("This account is deleted already.")));
    }
    let when = db.now() + Duration::from_hours(GRACE_DAYS * 24);
    set_erase_after(db, account.id, Some(when)).await?;
    // As the platform's, since the account's own jobs are erased with it.
    let platform = db.on_behalf_of(AccountId::PLATFORM);
    platform.enqueue_at(&EraseAccount { account: account.id }, when).await?;
    Ok(when)
}

/// Undoes the deletion of a locked account.
pub async fn restore(db: &Handle, account: &Account) -> Result<()> {
    if !account.is_restorable(db.now()) {
        return Err(Error::invalid(t!("This account is not deleted, or its time has run out.")));
    }
    set_erase_after(db, account.id, None).await
}

async fn set_erase_after(db: &Handle, id: AccountId, when: Option<Timestamp>) -> Result<()> {
    let update = db.sql("UPDATE accounts SET erase_after = $2 WHERE id = $1");
    update.bind(id).bind(when).execute().await.map(drop)
}

/// Erases a deleted account, unless it has been restored since.
#[derive(Serialize, Deserialize)]
pub struct EraseAccount {
    account: AccountId,
}

impl Job for EraseAccount {
    const NAME: &str = "erase-account";
    const TIMEOUT: Duration = Duration::from_hours(1);

    async fn run(self, context: JobContext) -> Result<()> {
        let platform = context.platform()?;
        let db = platform.system();
        // The lock waits for a restore that began in the last moment.
        let tx = db.begin().await?;
        let query = tx.sql("SELECT erase_after FROM accounts WHERE id = $1 FOR UPDATE");
        let found = query.bind(self.account).optional::<Option<Timestamp>>().await?;
        tx.commit().await?;
        // With no row left, an earlier attempt failed at the files.
        if found.is_none_or(|when| when.is_some_and(|when| when <= db.now())) {
            let storage = Storage::open(db.config())?;
            archive::erase(&platform, &storage, self.account, &mut |_| {}).await?;
        }
        Ok(())
    }
}

/// Either way the user's logins and mailed links end, so that none outlasts a deactivation.
pub async fn set_user_active(db: &Handle, user: Id, active: bool) -> Result<()> {
    let update = db.sql("UPDATE users SET deactivated_at = $2 WHERE id = $1");
    update.bind(user).bind((!active).then(|| db.now())).execute().await?;
    logins::end_all(db, user, None).await?;
    codes::void_all(db, user).await
}
