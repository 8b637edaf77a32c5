//! Which users belong to which accounts, and as what.

use super::audit_log::{self, Actor};
use super::users::{self, User, user_columns};
use super::{Email, Role};
use crate::db::{AccountId, Id};
use crate::error::Result;
use crate::tenancy::accounts::{self, Account, account_columns};
use crate::tenancy::tables::MEMBERSHIPS;
use crate::tenancy::{Handle, Subdomain, Transaction};
use crate::{msg, record};

record! {
    pub struct Membership in MEMBERSHIPS {
        pub id: Id,
        pub user_id: Id,
        pub role: String,
    }
}

/// Makes an account together with its first owner's membership.
pub async fn found_account(
    db: &Handle,
    owner: Id,
    name: &str,
    label: &Subdomain,
) -> Result<Account> {
    let tx = db.begin().await?;
    let account = accounts::create(&tx, name, label).await?;
    add(&tx, account.id, owner, Role::OWNER.name()).await?;
    tx.commit().await?;
    Ok(account)
}

/// Someone who is a member already keeps the role they have.
pub async fn add(db: &Handle, account: AccountId, user: Id, role: &str) -> Result<()> {
    db.sql(
        "INSERT INTO memberships (account_id, id, user_id, role, created_at)
         VALUES ($1, $2, $3, $4, $5) ON CONFLICT (account_id, user_id) DO NOTHING",
    )
    .bind(account)
    .bind(Id::new())
    .bind(user)
    .bind(role)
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

pub async fn set_role(db: &Handle, account: AccountId, user: Id, role: Role) -> Result<()> {
    let update = db.sql("UPDATE memberships SET role = $3 WHERE account_id = $1 AND user_id = $2");
    update.bind(account).bind(user).bind(role.name()).execute().await.map(drop)
}

pub async fn includes(db: &Handle, account: AccountId, email: &Email) -> Result<bool> {
    let query = db.sql(
        "SELECT EXISTS (SELECT 1 FROM memberships m JOIN users u ON u.id = m.user_id
                        WHERE m.account_id = $1 AND u.email = $2)",
    );
    query.bind(account).bind(email.as_str()).one().await
}

/// The owners who can sign in.
pub async fn owners(db: &Handle, account: AccountId) -> Result<Vec<User>> {
    let query = db.sql(concat!(
        "SELECT ",
        user_columns!(),
        " FROM memberships m JOIN users u ON u.id = m.user_id
         WHERE m.account_id = $1 AND m.role = $2 AND u.deactivated_at IS NULL"
    ));
    query.bind(account).bind(Role::OWNER.name()).all().await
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

/// Takes the user out of every account, unless they are the last owner of some: then it returns
/// those and changes nothing. An account that is deleted already holds nobody back.
pub async fn remove_user(tx: &Transaction, user: Id) -> Result<Vec<Account>> {
    // In the order of their ids, so that two people who leave at once cannot deadlock.
    let lock = tx.sql(concat!(
        "SELECT ",
        account_columns!("a"),
        " FROM accounts a WHERE id IN (SELECT account_id FROM memberships WHERE user_id = $1)
         ORDER BY id FOR UPDATE"
    ));
    let accounts: Vec<Account> = lock.bind(user).all().await?;
    let mut owned = Vec::new();
    for account in accounts.iter().filter(|account| account.erase_after.is_none()) {
        if is_last_owner(tx, account.id, user).await? {
            owned.push(account.clone());
        }
    }
    if owned.is_empty() {
        let email = users::find(tx, user).await?.email;
        for account in &accounts {
            let actor = Actor { email: Some(email.clone()), ..Actor::default() };
            let log = tx.on_behalf_of(account.id);
            audit_log::record(&log, actor, msg!("Member left"), &email).await?;
            remove(tx, account.id, user).await?;
        }
    }
    Ok(owned)
}

/// Whether the user is an owner and no other owner can sign in. The answer lasts only while the
/// account is locked.
pub async fn is_last_owner(db: &Handle, account: AccountId, user: Id) -> Result<bool> {
    let query = db.sql(
        "SELECT m.user_id FROM memberships m JOIN users u ON u.id = m.user_id
         WHERE m.account_id = $1 AND m.role = $2 AND (u.deactivated_at IS NULL OR u.id = $3)",
    );
    Ok(query.bind(account).bind(Role::OWNER.name()).bind(user).all::<Id>().await? == [user])
}

/// Their API tokens and the invitations that they sent go with the membership.
pub async fn remove(db: &Handle, account: AccountId, user: Id) -> Result<()> {
    let delete = db.sql("DELETE FROM memberships WHERE account_id = $1 AND user_id = $2");
    delete.bind(account).bind(user).execute().await.map(drop)
}
