//! Secrets that work once and expire: hand-off codes, mailed links and logins that await their
//! second factor. Only hashes are stored.

use std::time::Duration;

use crate::crypto;
use crate::db::Id;
use crate::error::Result;
use crate::row;
use crate::tenancy::Handle;

row! {
    /// What a code was issued for.
    pub struct Grant {
        pub payload: String,
        pub user_id: Option<Id>,
    }
}

/// Returns the code, which is good for this `purpose` alone.
pub async fn issue(db: &Handle, purpose: &str, grant: Grant, lifetime: Duration) -> Result<String> {
    let code = crypto::random_token();
    db.sql(
        "INSERT INTO codes (code_hash, purpose, user_id, payload, expires_at)
         VALUES ($1, $2, $3, $4, $5)",
    )
    .bind(crypto::digest(&code))
    .bind(purpose)
    .bind(grant.user_id)
    .bind(grant.payload)
    .bind(db.now() + lifetime)
    .execute()
    .await?;
    Ok(code)
}

/// Reads a code without using it up, for the page that asks before acting.
pub async fn peek(db: &Handle, purpose: &str, code: &str) -> Result<Option<Grant>> {
    let query = db.sql(
        "SELECT payload, user_id FROM codes
         WHERE code_hash = $1 AND purpose = $2 AND expires_at > $3",
    );
    query.bind(crypto::digest(code)).bind(purpose).bind(db.now()).optional().await
}

/// Uses a code up. Of several requests at once, one gets it.
pub async fn spend(db: &Handle, purpose: &str, code: &str) -> Result<Option<Grant>> {
    let delete = db.sql(
        "DELETE FROM codes WHERE code_hash = $1 AND purpose = $2 AND expires_at > $3
         RETURNING payload, user_id",
    );
    delete.bind(crypto::digest(code)).bind(purpose).bind(db.now()).optional().await
}

/// Voids the user's codes of one purpose.
pub async fn void(db: &Handle, user: Id, purpose: &str) -> Result<()> {
    let delete = db.sql("DELETE FROM codes WHERE user_id = $1 AND purpose = $2");
    delete.bind(user).bind(purpose).execute().await.map(drop)
}

/// Voids every code of the user.
pub async fn void_all(db: &Handle, user: Id) -> Result<()> {
    db.sql("DELETE FROM codes WHERE user_id = $1").bind(user).execute().await.map(drop)
}
