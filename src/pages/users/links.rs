//! Mailed links. Mail scanners open them, so a GET only peeks, and a POST spends.

use super::letters::Recipient;
use crate::identity::codes::{self, Grant};
use crate::identity::throttle::Limit;
use crate::identity::users;
use crate::prelude::*;

/// How many links a signed-in user may have sent.
pub const REQUESTS: Limit =
    Limit { name: "mailed links", attempts: 10, window: Duration::from_hours(1) };

/// One kind of link.
pub struct MailedLink {
    /// The page that it opens, whose route takes the code.
    pub opens: Action,
    pub hours: u64,
    /// Otherwise it is good only while the address that it went to is the user's.
    pub to_new_address: bool,
}

/// What a live link proves: that its holder reads the mail to `address`.
pub struct Claim {
    pub user: User,
    pub address: String,
}

impl MailedLink {
    /// The URL of a new link.
    pub async fn issue(&self, page: &Page, tx: &Handle, to: &Recipient<'_>) -> Result<String> {
        let grant = Grant { payload: to.address.into(), user_id: to.user.map(|user| user.id) };
        let lifetime = Duration::from_hours(self.hours);
        let code = codes::issue(tx, self.opens.target(), grant, lifetime).await?;
        page.url(self.opens.with(code).absolute())
    }

    /// The sentence that says how long it lasts.
    pub fn terms(&self) -> String {
        tn!(
            "The link works once, within {n} hour.",
            "The link works once, within {n} hours.",
            self.hours
        )
    }

    pub async fn peek(&self, db: &Handle, code: &str) -> Result<Claim> {
        let grant = codes::peek(db, self.opens.target(), code).await?.ok_or_else(dead_link)?;
        let user = users::find(db, grant.user_id.ok_or_else(dead_link)?).await?;
        self.claim(user, grant)
    }

    /// Uses the link up, and locks its user.
    pub async fn spend(&self, tx: &Handle, code: &str) -> Result<Claim> {
        // The user before the code, as in every other transaction, or two could deadlock.
        let id = self.peek(tx, code).await?.user.id;
        let user = users::lock(tx, id).await?.ok_or_else(dead_link)?;
        let grant = codes::spend(tx, self.opens.target(), code).await?.ok_or_else(dead_link)?;
        self.claim(user, grant)
    }

    /// Voids the user's links of this kind.
    pub async fn void(&self, db: &Handle, user: &User) -> Result<()> {
        codes::void(db, user.id, self.opens.target()).await
    }

    fn claim(&self, user: User, grant: Grant) -> Result<Claim> {
        let address = grant.payload;
        let live = user.deactivated_at.is_none() && (self.to_new_address || address == user.email);
        if live { Ok(Claim { user, address }) } else { Err(dead_link()) }
    }
}

impl Claim {
    /// The address, if the link is the signed-in user's own. Otherwise one trusting click by the
    /// owner of an address would vouch for a stranger who had typed it in.
    pub fn address_for(self, signed_in: &User) -> Result<String> {
        if self.user.id != signed_in.id {
            return Err(Error::forbidden(t!(
                "This link is for another user than {email}. Sign out, then open it again.",
                email = signed_in.email
            )));
        }
        Ok(self.address)
    }
}

fn dead_link() -> Error {
    Error::not_found().saying(t!("This link has expired or was used already. Ask for a new one."))
}
