//! A platform admin acting as a member: for one login, in one account, for a while.

use std::time::Duration;

use super::sessions::Identity;
use super::users::{User, user_columns};
use crate::db::{AccountId, Id};
use crate::error::Result;
use crate::tenancy::Handle;

pub const MINUTES: u64 = 30;
const LIFETIME: Duration = Duration::from_mins(MINUTES);

pub async fn start(db: &Handle, login: Id, account: AccountId, user: Id) -> Result<()> {
    let upsert = db.sql(
        "INSERT INTO impersonations (login_id, account_id, user_id, expires_at)
         VALUES ($1, $2, $3, $4)
         ON CONFLICT (login_id, account_id) DO UPDATE SET user_id = $3, expires_at = $4",
    );
    upsert.bind(login).bind(account).bind(user).bind(db.now() + LIFETIME).execute().await.map(drop)
}

/// The member, with their role's name, whom this login is acting as in the account.
pub async fn find(
    db: &Handle,
    admin: &Identity,
    account: AccountId,
) -> Result<Option<(User, String)>> {
    if !admin.user.platform_admin {
        return Ok(None);
    }
    let query = db.sql(concat!(
        "SELECT ",
        user_columns!(),
        ", m.role FROM impersonations i
         JOIN users u ON u.id = i.user_id AND u.deactivated_at IS NULL
         JOIN memberships m ON m.account_id = i.account_id AND m.user_id = i.user_id
         WHERE i.login_id = $1 AND i.account_id = $2 AND i.expires_at > $3"
    ));
    query.bind(admin.login.id).bind(account).bind(db.now()).optional().await
}

pub async fn end(db: &Handle, login: Id, account: AccountId) -> Result<()> {
    let delete = db.sql("DELETE FROM impersonations WHERE login_id = $1 AND account_id = $2");
    delete.bind(login).bind(account).execute().await.map(drop)
}
