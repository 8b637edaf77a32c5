//! Each account's record of security-relevant events. Product code can add to it.

use crate::db::{Id, Timestamp, Values};
use crate::error::Result;
use crate::i18n::Msg;
use crate::record;
use crate::tenancy::{Handle, Scope, Table};

/// Tenant handles add to it, so that an entry can share a transaction with the product's change.
pub const AUDIT_EVENTS: Table = Table::new("audit_events", Scope::Tenant).append_only();

record! {
    /// People are named by address and not by key, so that an entry outlives them.
    pub struct AuditEvent in AUDIT_EVENTS {
        pub id: Id,
        /// English, and translated when it is shown.
        pub event: String,
        pub subject: String,
        pub actor: Option<String>,
        pub impersonator: Option<String>,
        pub client_address: Option<String>,
        pub created_at: Timestamp,
    }
}

#[derive(Default)]
pub struct Actor {
    pub email: Option<String>,
    pub impersonator: Option<String>,
    pub client_address: Option<String>,
}

/// Adds an entry to the handle's account.
pub async fn record(db: &Handle, actor: Actor, event: Msg, subject: &str) -> Result<()> {
    let values = Values::new()
        .set("event", event.source())
        .set("subject", subject)
        .set("actor", actor.email)
        .set("impersonator", actor.impersonator)
        .set("client_address", actor.client_address);
    db.repo::<AuditEvent>().insert(values).await.map(drop)
}
