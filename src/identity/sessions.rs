//! Server-side sessions, and the one query that tells who is asking and for which account.

use std::time::Duration;

use super::logins::{self, Login};
use super::users::{User, user_columns};
use super::{impersonations, memberships};
use crate::crypto;
use crate::db::Id;
use crate::error::Result;
use crate::tenancy::Handle;
use crate::tenancy::accounts::{Account, account_columns};

/// How long a session without a login outlives its last change.
const VISITOR_LIFETIME: Duration = Duration::from_hours(24);

/// What a session cookie stands for on one host.
pub struct Found {
    pub state: String,
    /// The account that the host leads to, active or not.
    pub account: Option<Account>,
    pub identity: Option<Identity>,
}

/// A signed-in person, as this host sees them.
pub struct Identity {
    pub login: Login,
    pub user: User,
    /// The name of their role in the host's account, if they are a member.
    pub role: Option<String>,
    /// Their most recently used active accounts, latest first.
    pub recent_accounts: Vec<Account>,
    /// The platform admin who is acting as `user`.
    pub impersonator: Option<User>,
}

/// One row per recent account, so that a page with its switcher costs no second query.
const FIND: &str = concat!(
    "SELECT s.state, l.id, l.authenticated_at, l.last_seen_at, l.created_at, ",
    user_columns!(),
    ", ",
    account_columns!("a"),
    ", m.role, ",
    account_columns!("recent"),
    " FROM sessions s
     LEFT JOIN logins l ON l.id = s.login_id
     LEFT JOIN users u ON u.id = l.user_id
     LEFT JOIN hostnames h ON h.name = $3 AND (h.held_until IS NULL OR h.held_until > $4)
     LEFT JOIN accounts a ON a.id = h.account_id
     LEFT JOIN memberships m ON m.account_id = h.account_id AND m.user_id = l.user_id
     LEFT JOIN memberships used ON used.user_id = l.user_id
     LEFT JOIN accounts recent ON recent.id = used.account_id
     WHERE s.key_hash = $1 AND s.host = $2 AND s.expires_at > $4
     ORDER BY COALESCE(used.last_used_at, used.created_at) DESC LIMIT 8"
);
type Joined =
    (String, Option<Login>, Option<User>, Option<Account>, Option<String>, Option<Account>);

/// Reads a session. It is `None` on any host but its own, and once its login has ended.
pub async fn find(
    db: &Handle,
    key: &str,
    host: &str,
    hostname: Option<&str>,
) -> Result<Option<Found>> {
    let query = db.sql(FIND).bind(crypto::digest(key)).bind(host).bind(hostname).bind(db.now());
    let mut rows = query.all::<Joined>().await?.into_iter();
    let Some((state, login, user, account, role, latest)) = rows.next() else { return Ok(None) };
    let (Some(login), Some(user)) = (login, user) else {
        return Ok(Some(Found { state, account, identity: None }));
    };
    if !login.is_live(db.now()) || user.deactivated_at.is_some() {
        return Ok(None);
    }
    logins::touch(db, &login).await?;

    let recent = latest.into_iter().chain(rows.filter_map(|row| row.5));
    let recent_accounts = recent.filter(Account::is_active).collect();
    let mut identity = Identity { login, user, role, recent_accounts, impersonator: None };
    if let Some(account) = account.as_ref().filter(|account| account.is_active()) {
        identity = enter(db, identity, account).await?;
    }
    Ok(Some(Found { state, account, identity: Some(identity) }))
}

async fn enter(db: &Handle, identity: Identity, account: &Account) -> Result<Identity> {
    if let Some((user, role)) = impersonations::find(db, &identity, account.id).await? {
        return Ok(Identity {
            login: identity.login,
            user,
            role: Some(role),
            recent_accounts: Vec::new(),
            impersonator: Some(identity.user),
        });
    }
    let latest = identity.recent_accounts.first().map(|account| account.id);
    if identity.role.is_some() && latest != Some(account.id) {
        memberships::mark_used(db, account.id, identity.user.id).await?;
    }
    Ok(identity)
}

/// Stores a new session and returns its key, of which only the hash is kept.
pub async fn create(db: &Handle, host: &str, login: Option<Id>, state: &str) -> Result<String> {
    let key = crypto::random_token();
    let lifetime = if login.is_some() { logins::ABSOLUTE_TIMEOUT } else { VISITOR_LIFETIME };
    db.sql(
        "INSERT INTO sessions (key_hash, host, login_id, state, expires_at)
         VALUES ($1, $2, $3, $4, $5)",
    )
    .bind(crypto::digest(&key))
    .bind(host)
    .bind(login)
    .bind(state)
    .bind(db.now() + lifetime)
    .execute()
    .await?;
    Ok(key)
}

/// Never inserts: a request still in flight must not undo a logout.
pub async fn update(db: &Handle, key: &str, state: &str) -> Result<()> {
    let update = db.sql(
        "UPDATE sessions
         SET state = $2, expires_at = CASE WHEN login_id IS NULL THEN $3 ELSE expires_at END
         WHERE key_hash = $1",
    );
    let expiry = db.now() + VISITOR_LIFETIME;
    update.bind(crypto::digest(key)).bind(state).bind(expiry).execute().await.map(drop)
}

pub async fn delete(db: &Handle, key: &str) -> Result<()> {
    let delete = db.sql("DELETE FROM sessions WHERE key_hash = $1");
    delete.bind(crypto::digest(key)).execute().await.map(drop)
}
