//! Invitations into an account. Each has one link that works, and only its hash is stored.

use std::time::Duration;

use super::audit_log::{self, Actor};
use super::{Email, Role, memberships};
use crate::db::{AccountId, Id, Timestamp, Values};
use crate::error::{Error, Result};
use crate::tenancy::accounts::{self, Account, account_columns};
use crate::tenancy::{Handle, Scope, Table, Transaction, col};
use crate::{crypto, msg, record, row, t};

pub const LIFETIME_DAYS: u64 = 7;
/// How long an expired invitation stays listed, to be sent again.
const KEPT_FOR: Duration = Duration::from_hours(30 * 24);
const MAX_OPEN: i64 = 200;

pub const INVITATIONS: Table = Table::new("invitations", Scope::Tenant)
    .unique_across_tenants(&["code_hash"])
    .kit_written()
    .not_exported();

record! {
    /// An invitation, as its account sees it.
    pub struct Invitation in INVITATIONS {
        pub id: Id,
        pub email: Email,
        pub role: String,
        pub expires_at: Timestamp,
    }
}

row! {
    /// An invitation, as the holder of its link sees it.
    pub struct Offer {
        id: Id,
        pub email: Email,
        pub role: String,
        pub inviter: String,
    }
}

/// Invites an address into the handle's account, and returns the code for the link. An earlier
/// link to the same address stops working.
pub async fn issue(db: &Handle, inviter: Id, email: &Email, role: Role) -> Result<String> {
    let others = db.repo::<Invitation>().filter(col("email").ne(email.as_str()));
    if others.count().await? >= MAX_OPEN {
        return Err(Error::invalid(t!(
            "An account can have {max} open invitations. Revoke some first.",
            max = MAX_OPEN
        )));
    }
    let code = crypto::random_token();
    let values = Values::new()
        .set("email", email.as_str())
        .set("role", role.name())
        .set("inviter_id", inviter)
        .set("code_hash", crypto::digest(&code))
        .set("expires_at", db.now() + Duration::from_hours(LIFETIME_DAYS * 24));
    db.repo::<Invitation>().upsert(&["email"], values).await?;
    Ok(code)
}

/// What a link offers, without using it up.
pub async fn find(db: &Handle, code: &str) -> Result<(Offer, Account)> {
    let query = db.sql(concat!(
        "SELECT i.id, i.email, i.role, u.name, ",
        account_columns!("a"),
        " FROM invitations i
         JOIN accounts a ON a.id = i.account_id
         JOIN users u ON u.id = i.inviter_id AND u.deactivated_at IS NULL
         WHERE i.code_hash = $1 AND i.expires_at > $2"
    ));
    let found: Option<(Offer, Account)> =
        query.bind(crypto::digest(code)).bind(db.now()).optional().await?;
    found.filter(|(_, account)| account.is_active()).ok_or_else(dead_link)
}

/// Uses a link up and makes the user a member, if theirs is the invited address. Having the link
/// also proves that address.
pub async fn accept(tx: &Transaction, code: &str, user: Id, actor: Actor) -> Result<()> {
    let (offer, account) = find(tx, code).await?;
    let verify = tx.sql(
        "UPDATE users SET verified_at = COALESCE(verified_at, $3) WHERE id = $1 AND email = $2",
    );
    if verify.bind(user).bind(offer.email.as_str()).bind(tx.now()).execute().await? == 0 {
        return Err(Error::forbidden(t!("This invitation is for someone else.")));
    }
    // Whoever held the lock before may have used the link, revoked it or removed its sender.
    accounts::lock(tx, account.id).await?;
    let (offer, account) = find(tx, code).await?;
    let db = tx.on_behalf_of(account.id);
    db.repo::<Invitation>().delete(offer.id).await?;
    memberships::add(&db, account.id, user, &offer.role).await?;
    let subject = format!("{} ({})", offer.email, offer.role);
    audit_log::record(&db, actor, msg!("Invitation accepted"), &subject).await
}

/// Revokes what a member has sent for a role that is no longer theirs to give.
pub async fn withdraw(db: &Handle, account: AccountId, inviter: Id, role: Role) -> Result<()> {
    let delete =
        db.sql("DELETE FROM invitations WHERE account_id = $1 AND inviter_id = $2 AND role = $3");
    delete.bind(account).bind(inviter).bind(role.name()).execute().await.map(drop)
}

pub(super) async fn sweep(db: &Handle) -> Result<()> {
    let delete = db.sql("DELETE FROM invitations WHERE expires_at <= $1");
    delete.bind(db.now() - KEPT_FOR).execute().await.map(drop)
}

fn dead_link() -> Error {
    Error::not_found().saying(t!(
        "This invitation has expired, was used already, or was withdrawn. Ask for a new one."
    ))
}
