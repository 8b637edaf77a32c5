//! Which users belong to which accounts, and as what.

use super::Role;
use crate::db::{AccountId, Id};
use crate::error::Result;
use crate::tenancy::accounts::{self, Account, account_columns};
use crate::tenancy::{Handle, Subdomain};

/// Makes an account together with its first owner's membership.
pub async fn found_account(
    db: &Handle,
    owner: Id,
    name: &str,
    label: &Subdomain,
) -> Result<Account> {
    let tx = db.begin().await?;
    let account = accounts::create(&tx, name, label).await?;
    add(&tx, account.id, owner, Role::OWNER).await?;
    tx.commit().await?;
    Ok(account)
}

/// Someone who is a member already keeps the role they have.
pub async fn add(db: &Handle, account: AccountId, user: Id, role: Role) -> Result<()> {
    db.sql(
        "INSERT INTO memberships (account_id, id, user_id, role, created_at)
         VALUES ($1, $2, $3, $4, $5) ON CONFLICT (account_id, user_id) DO NOTHING",
    )
    .bind(account)
    .bind(Id::new())
    .bind(user)
    .bind(role.name())
    .bind(db.now())
    .execute()
    .await
    .map(drop)
}

/// The name of the user's role in the account, if they are a member.
pub async fn role_of(db: &Handle, account: AccountId, user: Id) -> Result<Option<String>> {
    let query = db.sql("SELECT role FROM memberships WHERE account_id = $1 AND user_id = $2");
    query.bind(account).bind(user).optional().await
}

/// Every account of the user, active or not, with their role's name; last used first.
pub async fn accounts_of(db: &Handle, user: Id) -> Result<Vec<(Account, String)>> {
    let query = db.sql(concat!(
        "SELECT ",
        account_columns!("a"),
        ", m.role FROM memberships m JOIN accounts a ON a.id = m.account_id
         WHERE m.user_id = $1 ORDER BY COALESCE(m.last_used_at, m.created_at) DESC"
    ));
    query.bind(user).all().await
}

pub async fn mark_used(db: &Handle, account: AccountId, user: Id) -> Result<()> {
    let update =
        db.sql("UPDATE memberships SET last_used_at = $3 WHERE account_id = $1 AND user_id = $2");
    update.bind(account).bind(user).bind(db.now()).execute().await.map(drop)
}
