//! People. A user stands apart from accounts, and may belong to any number of them.

use super::Email;
use super::passwords::PasswordHash;
use crate::db::{Id, Timestamp};
use crate::error::Result;
use crate::i18n::Language;
use crate::record;
use crate::tenancy::Handle;
use crate::tenancy::tables::USERS;

record! {
    /// A person who can sign in. As a handler's argument, the one who is signed in; in a tenant's
    /// repository, its members.
    #[non_exhaustive]
    pub struct User in USERS {
        /// The same in every account.
        pub id: Id,
        /// What they want to be called.
        pub name: String,
        /// Their address, in lower case.
        pub email: String,
        /// The code of the language they chose, if they did.
        pub language: Option<String>,
        /// Whether they may enter the operator's console.
        pub platform_admin: bool,
        /// When they proved that the address is theirs.
        pub verified_at: Option<Timestamp>,
        /// When an operator shut them out.
        pub deactivated_at: Option<Timestamp>,
        /// When they signed up.
        pub created_at: Timestamp,
    }
}

/// The columns of a [`User`], from `users u`.
macro_rules! user_columns {
    () => {
        "u.id, u.name, u.email, u.language, u.platform_admin, u.verified_at, u.deactivated_at,
         u.created_at"
    };
}
pub(crate) use user_columns;

/// Fails with `Taken(["email"])` if the address is registered.
pub async fn create(db: &Handle, name: &str, email: &Email, hash: &PasswordHash) -> Result<User> {
    let id = Id::new();
    let tx = db.begin().await?;
    tx.sql("INSERT INTO users (id, name, email, created_at) VALUES ($1, $2, $3, $4)")
        .bind(id)
        .bind(name)
        .bind(email.as_str())
        .bind(tx.now())
        .execute()
        .await?;
    super::passwords::set(&tx, id, hash).await?;
    let user = find(&tx, id).await?;
    tx.commit().await?;
    Ok(user)
}

pub async fn find(db: &Handle, id: Id) -> Result<User> {
    db.sql(concat!("SELECT ", user_columns!(), " FROM users u WHERE id = $1")).bind(id).one().await
}

pub async fn find_by_email(db: &Handle, email: &Email) -> Result<Option<User>> {
    let query = db.sql(concat!("SELECT ", user_columns!(), " FROM users u WHERE email = $1"));
    query.bind(email.as_str()).optional().await
}

/// The user, if still there and active. Until the transaction ends, nothing else changes how they
/// sign in, so a reset cannot be outrun by a request that began under the old password.
pub async fn lock(tx: &Handle, id: Id) -> Result<Option<User>> {
    let query = tx.sql(concat!(
        "SELECT ",
        user_columns!(),
        " FROM users u WHERE id = $1 AND deactivated_at IS NULL FOR UPDATE"
    ));
    query.bind(id).optional().await
}

pub async fn set_name(db: &Handle, id: Id, name: &str) -> Result<()> {
    db.sql("UPDATE users SET name = $2 WHERE id = $1").bind(id).bind(name).execute().await.map(drop)
}

/// Gives the user an address that they have just proved to be theirs. Fails with
/// `Taken(["email"])` if it is someone else's.
pub async fn set_verified_email(db: &Handle, id: Id, email: &str) -> Result<()> {
    let update = db.sql("UPDATE users SET email = $2, verified_at = $3 WHERE id = $1");
    update.bind(id).bind(email).bind(db.now()).execute().await.map(drop)
}

/// Hands an unverified user to the owner of their address. Whoever signed up may have been someone
/// else, so all that would let that person back in without a password goes.
pub async fn reclaim(tx: &Handle, user: &User) -> Result<()> {
    tx.sql("DELETE FROM api_tokens WHERE user_id = $1").bind(user.id).execute().await?;
    tx.sql("DELETE FROM invitations WHERE inviter_id = $1").bind(user.id).execute().await?;
    set_verified_email(tx, user.id, &user.email).await
}

/// Their password, logins and mailed links go with them.
pub async fn delete(db: &Handle, id: Id) -> Result<()> {
    db.sql("DELETE FROM users WHERE id = $1").bind(id).execute().await.map(drop)
}

pub async fn set_language(db: &Handle, id: Id, language: &Language) -> Result<()> {
    let update = db.sql("UPDATE users SET language = $2 WHERE id = $1");
    update.bind(id).bind(language.code()).execute().await.map(drop)
}

pub async fn set_platform_admin(db: &Handle, id: Id, admin: bool) -> Result<()> {
    let update = db.sql("UPDATE users SET platform_admin = $2 WHERE id = $1");
    update.bind(id).bind(admin).execute().await.map(drop)
}

pub async fn any_platform_admin(db: &Handle) -> Result<bool> {
    db.sql("SELECT EXISTS (SELECT 1 FROM users WHERE platform_admin)").one().await
}
