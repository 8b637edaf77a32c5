//! Accounts, and the host names that lead to them.

use std::time::Duration;

use super::{Handle, Subdomain, Tenant, Transaction};
use crate::db::{AccountId, Timestamp};
use crate::error::{Error, ErrorKind, Result};
use crate::{row, t};

/// How long a former label redirects to the account, and is kept from every other.
pub(crate) const HOLD_DAYS: u64 = 90;
/// Keeps one account from hoarding labels.
const MAX_HELD: i64 = 5;

row! {
    /// A tenant: one customer, with its own subdomain, members and rows.
    #[non_exhaustive]
    pub struct Account {
        /// The value of the owner column in this account's rows.
        pub id: AccountId,
        /// The name that its members gave it.
        pub name: String,
        /// Its label under the tenant domain.
        pub subdomain: String,
        /// When an operator deactivated it.
        pub deactivated_at: Option<Timestamp>,
        /// When its data goes, if its owner has deleted it.
        pub erase_after: Option<Timestamp>,
        /// When it was made.
        pub created_at: Timestamp,
    }
}

/// The columns of an [`Account`], from `accounts` under the given alias.
macro_rules! account_columns {
    ($a:literal) => {
        concat!(
            $a,
            ".id, ",
            $a,
            ".name, ",
            $a,
            ".subdomain, ",
            $a,
            ".deactivated_at, ",
            $a,
            ".erase_after, ",
            $a,
            ".created_at"
        )
    };
}
pub(crate) use account_columns;

impl Account {
    /// Whether its hosts serve it.
    pub fn is_active(&self) -> bool {
        self.deactivated_at.is_none() && self.erase_after.is_none()
    }

    /// Whether it is deleted, but still within its grace period.
    pub(crate) fn is_restorable(&self, now: Timestamp) -> bool {
        self.erase_after.is_some_and(|end| now < end)
    }
}

impl Tenant {
    /// The account that this handle acts for, as it is now.
    pub async fn account(&self) -> Result<Account> {
        find(self, self.account_id()).await
    }
}

/// Fails with `Taken(["subdomain"])` if another account has or holds the label.
pub(crate) async fn create(db: &Handle, name: &str, subdomain: &Subdomain) -> Result<Account> {
    let account = Account {
        id: AccountId::random(),
        name: name.to_owned(),
        subdomain: subdomain.as_str().to_owned(),
        deactivated_at: None,
        erase_after: None,
        created_at: db.now(),
    };
    let tx = db.begin().await?;
    tx.sql("INSERT INTO accounts (id, name, subdomain, created_at) VALUES ($1, $2, $3, $4)")
        .bind(account.id)
        .bind(name)
        .bind(subdomain.as_str())
        .bind(account.created_at)
        .execute()
        .await?;
    claim_label(&tx, account.id, subdomain).await?;
    tx.commit().await?;
    Ok(account)
}

pub(crate) async fn rename(db: &Handle, id: AccountId, name: &str) -> Result<()> {
    let update = db.sql("UPDATE accounts SET name = $2 WHERE id = $1");
    update.bind(id).bind(name).execute().await.map(drop)
}

/// Gives a locked account another label, and holds the one that it had.
pub(crate) async fn relabel(tx: &Transaction, account: &Account, label: &Subdomain) -> Result<()> {
    let hold = tx.sql("UPDATE hostnames SET held_until = $2 WHERE name = $1");
    let until = tx.now() + Duration::from_hours(HOLD_DAYS * 24);
    hold.bind(&account.subdomain).bind(until).execute().await?;
    claim_label(tx, account.id, label).await?;

    let held = tx.sql("SELECT count(*) FROM hostnames WHERE account_id = $1 AND held_until > $2");
    if held.bind(account.id).bind(tx.now()).one::<i64>().await? > MAX_HELD {
        return Err(Error::invalid(t!(
            "This account already holds {max} former subdomains. Go back to one of them, or wait until one is released.",
            max = MAX_HELD
        )));
    }
    let update = tx.sql("UPDATE accounts SET subdomain = $2 WHERE id = $1");
    update.bind(account.id).bind(label.as_str()).execute().await.map(drop)
}

async fn claim_label(db: &Handle, account: AccountId, label: &Subdomain) -> Result<()> {
    let claimed = claim_hostname(db, account, label.as_str()).await?;
    claimed.then_some(()).ok_or_else(|| Error::new(ErrorKind::Taken(vec!["subdomain".into()])))
}

/// Points a label or domain at the account, unless another account has or still holds it.
pub(crate) async fn claim_hostname(db: &Handle, account: AccountId, name: &str) -> Result<bool> {
    let claim = db.sql(
        "INSERT INTO hostnames (name, account_id) VALUES ($1, $2)
         ON CONFLICT (name) DO UPDATE SET account_id = $2, held_until = NULL
         WHERE hostnames.account_id = $2 OR hostnames.held_until <= $3",
    );
    Ok(claim.bind(name).bind(account).bind(db.now()).execute().await? == 1)
}

/// The account, active or not, that a current label, a held label or a verified domain leads to.
pub(crate) async fn find_by_hostname(db: &Handle, name: &str) -> Result<Option<Account>> {
    let query = db.sql(concat!(
        "SELECT ",
        account_columns!("a"),
        " FROM hostnames h JOIN accounts a ON a.id = h.account_id
         WHERE h.name = $1 AND (h.held_until IS NULL OR h.held_until > $2)"
    ));
    query.bind(name).bind(db.now()).optional().await
}

pub(crate) async fn find(db: &Handle, id: AccountId) -> Result<Account> {
    let sql =
        concat!("SELECT ", account_columns!("a"), " FROM accounts a WHERE id = $1 AND id > 0");
    db.sql(sql).bind(id).one().await
}

/// The account as it is now. Until the transaction ends, every other change to its team or its
/// settings waits.
pub(crate) async fn lock(tx: &Transaction, id: AccountId) -> Result<Account> {
    tx.sql("SELECT id FROM accounts WHERE id = $1 FOR UPDATE").bind(id).execute().await?;
    find(tx, id).await
}

pub(crate) async fn set_active(db: &Handle, id: AccountId, active: bool) -> Result<()> {
    let update = db.sql("UPDATE accounts SET deactivated_at = $2 WHERE id = $1");
    update.bind(id).bind((!active).then(|| db.now())).execute().await.map(drop)
}
