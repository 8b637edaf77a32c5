//! API tokens. Each belongs to one membership and goes with it; only its hash is stored.

use std::time::Duration;

use super::users::{User, user_columns};
use crate::db::{AccountId, Id, Timestamp, Values};
use crate::error::Result;
use crate::tenancy::{Handle, Scope, Table};
use crate::{crypto, record};

/// Lets secret scanners recognise a token that was left in a repository.
const PREFIX: &str = "tnt_";
/// Use is recorded this coarsely, so that a read is not a write.
const TOUCH_EVERY: Duration = Duration::from_hours(1);

pub const API_TOKENS: Table = Table::new("api_tokens", Scope::Tenant).kit_written().not_exported();

record! {
    pub struct ApiToken in API_TOKENS {
        pub id: Id,
        pub user_id: Id,
        pub name: String,
        pub read_only: bool,
        pub last_used_at: Option<Timestamp>,
        pub created_at: Timestamp,
    }
}

/// Who stands behind a token.
pub struct Bearer {
    pub token: Id,
    pub read_only: bool,
    pub user: User,
    pub role: String,
}

/// Makes a token in the handle's account, and returns the secret, which cannot be had again.
pub async fn create(db: &Handle, user: Id, name: &str, read_only: bool) -> Result<String> {
    let secret = format!("{PREFIX}{}", crypto::random_token());
    let values = Values::new().set("user_id", user).set("name", name).set("read_only", read_only);
    db.repo::<ApiToken>().insert(values.set("token_hash", crypto::digest(&secret))).await?;
    Ok(secret)
}

pub async fn find(db: &Handle, account: AccountId, secret: &str) -> Result<Option<Bearer>> {
    let query = db.sql(concat!(
        "SELECT t.id, t.read_only, t.last_used_at, m.role, ",
        user_columns!(),
        " FROM api_tokens t
         JOIN memberships m ON m.account_id = t.account_id AND m.user_id = t.user_id
         JOIN users u ON u.id = t.user_id AND u.deactivated_at IS NULL
         WHERE t.account_id = $1 AND t.token_hash = $2"
    ));
    let found: Option<(Id, bool, Option<Timestamp>, String, User)> =
        query.bind(account).bind(crypto::digest(secret)).optional().await?;
    let Some((token, read_only, last_used_at, role, user)) = found else { return Ok(None) };
    if last_used_at.is_none_or(|last| last + TOUCH_EVERY <= db.now()) {
        let touch =
            db.sql("UPDATE api_tokens SET last_used_at = $3 WHERE account_id = $1 AND id = $2");
        touch.bind(account).bind(token).bind(db.now()).execute().await?;
    }
    Ok(Some(Bearer { token, read_only, user, role }))
}
