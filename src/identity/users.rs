//! People. A user stands apart from accounts, and may belong to any number of them.

use super::Email;
use super::passwords::PasswordHash;
use crate::db::{Id, Timestamp};
use crate::error::Result;
use crate::i18n::Language;
use crate::row;
use crate::tenancy::Handle;

row! {
    /// A person who can sign in. As a handler's argument, the one who is signed in.
    pub struct User {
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
