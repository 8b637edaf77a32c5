//! Codes that stand in for a lost authenticator app, each once. Only hashes are stored.

use super::{grouped, tidy};
use crate::crypto;
use crate::db::Id;
use crate::error::Result;
use crate::tenancy::Handle;

const COUNT: usize = 10;
/// 120 bits: too many to search, so a fast hash will do.
const BYTES: usize = 15;

/// Replaces the user's codes, and returns the new ones, which cannot be had again.
pub async fn replace(tx: &Handle, user: Id) -> Result<Vec<String>> {
    delete(tx, user).await?;
    let codes: Vec<String> = std::iter::repeat_with(random).take(COUNT).collect();
    for code in &codes {
        let insert = tx.sql("INSERT INTO recovery_codes (user_id, code_hash) VALUES ($1, $2)");
        insert.bind(user).bind(hash(code)).execute().await?;
    }
    Ok(codes)
}

pub async fn left(db: &Handle, user: Id) -> Result<i64> {
    db.sql("SELECT count(*) FROM recovery_codes WHERE user_id = $1").bind(user).one().await
}

pub(super) async fn spend(db: &Handle, user: Id, typed: &str) -> Result<bool> {
    let delete = db.sql("DELETE FROM recovery_codes WHERE user_id = $1 AND code_hash = $2");
    Ok(delete.bind(user).bind(hash(typed)).execute().await? > 0)
}

pub(super) async fn delete(db: &Handle, user: Id) -> Result<()> {
    db.sql("DELETE FROM recovery_codes WHERE user_id = $1").bind(user).execute().await.map(drop)
}

fn random() -> String {
    let bytes = totp_rs::Secret::from(rand::random::<[u8; BYTES]>().to_vec());
    grouped(&bytes.to_base32().to_lowercase(), "-")
}

fn hash(code: &str) -> String {
    crypto::digest(&tidy(code))
}
