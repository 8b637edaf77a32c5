//! Who someone is, and which accounts they belong to.
//!
//! Most of this happens before there is a tenant, so these functions take the kit's own unscoped
//! handle and none of them is reachable from product code.

pub mod account_changes;
pub mod api_tokens;
pub mod audit_log;
pub mod codes;
mod dns;
pub mod domains;
mod email;
pub mod impersonations;
pub mod invitations;
pub mod logins;
pub mod memberships;
pub mod passwords;
mod role;
pub mod sessions;
pub mod throttle;
pub mod totp;
pub mod users;

pub use email::Email;
pub use role::Role;
pub use users::User;

use crate::error::Result;
use crate::jobs::JobContext;
use crate::tenancy::Table;

/// The tables that an account may read. The rest of this layer's are private to the kit.
pub const TABLES: &[&Table] = &[
    &api_tokens::API_TOKENS,
    &audit_log::AUDIT_EVENTS,
    &domains::CUSTOM_DOMAINS,
    &invitations::INVITATIONS,
];

/// Deletes what has expired. Every read checks expiry itself, so this only frees space.
pub async fn sweep(context: JobContext) -> Result<()> {
    let db = &context.db().system();
    for statement in [
        "DELETE FROM codes WHERE expires_at <= $1",
        "DELETE FROM hostnames WHERE held_until <= $1",
        "DELETE FROM impersonations WHERE expires_at <= $1",
        "DELETE FROM sessions WHERE expires_at <= $1",
        "DELETE FROM throttles WHERE expires_at <= $1",
    ] {
        db.sql(statement).bind(db.now()).execute().await?;
    }
    invitations::sweep(db).await?;
    logins::sweep(db).await
}
