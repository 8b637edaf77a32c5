//! A login is one authentication in one browser. Every host's session points at it, so ending it
//! signs that browser out everywhere.

use std::net::IpAddr;
use std::time::Duration;

use crate::db::{Id, Timestamp};
use crate::error::Result;
use crate::row;
use crate::tenancy::Handle;

pub const IDLE_TIMEOUT: Duration = Duration::from_hours(7 * 24);
pub const ABSOLUTE_TIMEOUT: Duration = Duration::from_hours(30 * 24);

/// How long a typed password counts as proof for sensitive changes.
const FRESH_FOR: Duration = Duration::from_mins(10);
/// Activity is recorded this coarsely, so that reading a page is not a write.
const TOUCH_EVERY: Duration = Duration::from_mins(5);
const MAX_USER_AGENT: usize = 300;
const MAX_LISTED: i64 = 100;

row! {
    pub struct Login {
        pub id: Id,
        pub authenticated_at: Timestamp,
        pub last_seen_at: Timestamp,
        pub created_at: Timestamp,
    }
}

row! {
    /// A login as its user is shown it.
    pub struct Device {
        pub id: Id,
        pub client_address: String,
        pub user_agent: String,
        pub last_seen_at: Timestamp,
        pub created_at: Timestamp,
    }
}

impl Login {
    pub fn is_live(&self, now: Timestamp) -> bool {
        now < self.last_seen_at + IDLE_TIMEOUT && now < self.created_at + ABSOLUTE_TIMEOUT
    }

    pub fn is_fresh(&self, now: Timestamp) -> bool {
        now < self.authenticated_at + FRESH_FOR
    }
}

pub async fn start(db: &Handle, user: Id, address: IpAddr, user_agent: &str) -> Result<Id> {
    let id = Id::new();
    db.sql(
        "INSERT INTO logins
             (id, user_id, client_address, user_agent, authenticated_at, last_seen_at, created_at)
         VALUES ($1, $2, $3, $4, $5, $5, $5)",
    )
    .bind(id)
    .bind(user)
    .bind(address.to_string())
    .bind(user_agent.chars().take(MAX_USER_AGENT).collect::<String>())
    .bind(db.now())
    .execute()
    .await?;
    Ok(id)
}

pub async fn exists(db: &Handle, id: Id) -> Result<bool> {
    db.sql("SELECT EXISTS (SELECT 1 FROM logins WHERE id = $1)").bind(id).one().await
}

/// The user's live logins, last used first.
pub async fn devices_of(db: &Handle, user: Id) -> Result<Vec<Device>> {
    db.sql(
        "SELECT id, client_address, user_agent, last_seen_at, created_at FROM logins
         WHERE user_id = $1 AND last_seen_at > $2 AND created_at > $3
         ORDER BY last_seen_at DESC LIMIT $4",
    )
    .bind(user)
    .bind(db.now() - IDLE_TIMEOUT)
    .bind(db.now() - ABSOLUTE_TIMEOUT)
    .bind(MAX_LISTED)
    .all()
    .await
}

/// Records that the user has just proved who they are again. The login lasts no longer for it.
pub async fn refresh(db: &Handle, id: Id) -> Result<()> {
    let update = db.sql("UPDATE logins SET authenticated_at = $2 WHERE id = $1");
    update.bind(id).bind(db.now()).execute().await.map(drop)
}

pub async fn touch(db: &Handle, login: &Login) -> Result<()> {
    if db.now() >= login.last_seen_at + TOUCH_EVERY {
        let update = db.sql("UPDATE logins SET last_seen_at = $2 WHERE id = $1");
        update.bind(login.id).bind(db.now()).execute().await?;
    }
    Ok(())
}

pub async fn end(db: &Handle, id: Id) -> Result<()> {
    db.sql("DELETE FROM logins WHERE id = $1").bind(id).execute().await.map(drop)
}

/// Ends a login if it is this user's, and tells whether it was.
pub async fn end_own(db: &Handle, user: Id, id: Id) -> Result<bool> {
    let delete = db.sql("DELETE FROM logins WHERE user_id = $1 AND id = $2");
    Ok(delete.bind(user).bind(id).execute().await? > 0)
}

/// Ends the user's logins, but for the one to keep.
pub async fn end_all(db: &Handle, user: Id, keep: Option<Id>) -> Result<()> {
    let delete = db.sql("DELETE FROM logins WHERE user_id = $1 AND id IS DISTINCT FROM $2");
    delete.bind(user).bind(keep).execute().await.map(drop)
}

pub(super) async fn sweep(db: &Handle) -> Result<()> {
    let delete = db.sql("DELETE FROM logins WHERE last_seen_at <= $1 OR created_at <= $2");
    delete.bind(db.now() - IDLE_TIMEOUT).bind(db.now() - ABSOLUTE_TIMEOUT).execute().await.map(drop)
}
