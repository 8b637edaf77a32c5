//! Limits on guessing passwords at the login form.
//!
//! Any limit on an address lets strangers use it up. So a browser in which the user has signed in
//! before carries a cookie, and has an allowance of its own that nobody else can touch.

use crate::identity::passwords::PasswordHash;
use crate::identity::throttle::{self, Limit};
use crate::prelude::*;

/// One guesser at one user.
pub const IN_A_ROW: Limit = Limit { name: "login", attempts: 10, window: Duration::from_mins(15) };
/// One client at any address. Only failures count, so an office does not reach it.
const BY_CLIENT: Limit =
    Limit { name: "login by client", attempts: 100, window: Duration::from_mins(15) };
/// Any client at one address. One client alone is stopped well short of it.
const AT_ADDRESS: Limit =
    Limit { name: "login at address", attempts: 100, window: Duration::from_hours(1) };

const COOKIE: &str = "known";
const COOKIE_LIFETIME: Duration = Duration::from_hours(365 * 24);

/// A password that has been counted as wrong, ahead of being checked.
pub enum Guess {
    KnownBrowser { fingerprint: String },
    Stranger { client: String, email: String },
}

impl Guess {
    /// Fails with `RateLimited` if there have been too many.
    pub async fn count(page: &Page, email: &Email, hash: Option<&PasswordHash>) -> Result<Self> {
        let (db, cookie) = (page.db(), page.cookies().signed(COOKIE));
        let guess = match hash.map(PasswordHash::fingerprint) {
            Some(fingerprint) if cookie.as_ref() == Some(&fingerprint) => {
                Self::KnownBrowser { fingerprint }
            }
            _ => Self::Stranger {
                client: throttle::client(page.client_address()),
                email: email.to_string(),
            },
        };
        // The narrowest first, so that a guesser who has been stopped uses up nothing shared.
        IN_A_ROW.count(db, &guess.guesser()).await?;
        if let Self::Stranger { client, email } = &guess {
            BY_CLIENT.count(db, client).await?;
            AT_ADDRESS.count(db, email).await?;
        }
        Ok(guess)
    }

    /// The password was right after all.
    pub async fn forgive(self, db: &Handle) -> Result<()> {
        IN_A_ROW.clear(db, &self.guesser()).await?;
        if let Self::Stranger { client, email } = &self {
            BY_CLIENT.refund(db, client).await?;
            AT_ADDRESS.refund(db, email).await?;
        }
        Ok(())
    }

    fn guesser(&self) -> String {
        match self {
            Self::KnownBrowser { fingerprint } => fingerprint.clone(),
            Self::Stranger { client, email } => format!("{client} {email}"),
        }
    }
}

/// Marks this browser as the user's, until their password changes.
pub fn remember_browser(page: &Page, hash: &PasswordHash) -> Result<()> {
    page.cookies().set_signed(COOKIE, &hash.fingerprint(), COOKIE_LIFETIME)
}
