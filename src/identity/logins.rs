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

row! {
    pub struct Login {
        pub id: Id,
        pub authenticated_at: Timestamp,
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

pub(super) async fn sweep(db: &Handle) -> Result<()> {
    let delete = db.sql("DELETE FROM logins WHERE last_seen_at <= $1 OR created_at <= $2");
    delete.bind(db.now() - IDLE_TIMEOUT).bind(db.now() - ABSOLUTE_TIMEOUT).execute().await.map(drop)
}
