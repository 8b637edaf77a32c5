//! The second factor: six digits from an authenticator app (RFC 6238), or a recovery code.

pub mod recovery_codes;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use unicode_normalization::UnicodeNormalization;

use crate::db::{Id, Timestamp};
use crate::error::Result;
use crate::tenancy::Handle;

/// What the user's app and this server share.
pub struct Secret(totp_rs::Secret);

/// What a code turned out to be.
#[derive(PartialEq)]
pub enum Proof {
    App,
    RecoveryCode,
}

impl Secret {
    pub fn random() -> Self {
        Self(rand::random::<[u8; 20]>().into())
    }

    pub fn from_base32(text: &str) -> Option<Self> {
        totp_rs::Secret::try_from_base32(text).ok().map(Self)
    }

    pub fn to_base32(&self) -> String {
        self.0.to_base32()
    }

    /// What the QR code holds.
    pub fn url(&self, app_name: &str, email: &str) -> String {
        let [issuer, email] =
            [app_name, email].map(|text| utf8_percent_encode(text, NON_ALPHANUMERIC));
        format!("otpauth://totp/{issuer}:{email}?secret={}&issuer={issuer}", self.to_base32())
    }

    /// The 30-second step whose code this is. One either side of now counts too, as clocks drift.
    pub fn step_of(&self, typed: &str, now: Timestamp) -> Option<i64> {
        let totp = totp_rs::Builder::new().with_secret(self.0.clone()).with_skew(1).build().ok()?;
        totp.check(&tidy(typed), now.unix().try_into().ok()?)?.try_into().ok()
    }

    fn encrypt(&self, db: &Handle, user: Id) -> Result<String> {
        db.keys().encrypt(&purpose(user), self.0.as_bytes())
    }

    fn decrypt(db: &Handle, user: Id, encrypted: &str) -> Option<Self> {
        db.keys().decrypt(&purpose(user), encrypted).map(|bytes| Self(bytes.into()))
    }
}

pub async fn is_on(db: &Handle, user: Id) -> Result<bool> {
    Ok(encrypted_secret(db, user).await?.is_some())
}

/// `step` is that of the code with which the user showed that their app works. It is now used.
pub async fn turn_on(db: &Handle, user: Id, secret: &Secret, step: i64) -> Result<()> {
    let update =
        db.sql("UPDATE credentials SET totp_secret = $2, totp_step = $3 WHERE user_id = $1");
    update.bind(user).bind(secret.encrypt(db, user)?).bind(step).execute().await.map(drop)
}

pub async fn turn_off(tx: &Handle, user: Id) -> Result<()> {
    let update = tx.sql("UPDATE credentials SET totp_secret = NULL WHERE user_id = $1");
    update.bind(user).execute().await?;
    recovery_codes::delete(tx, user).await
}

/// Uses up a code of either kind. Of several requests at once, one gets it.
pub async fn spend(db: &Handle, user: Id, typed: &str) -> Result<Option<Proof>> {
    if spend_app_code(db, user, typed).await? {
        return Ok(Some(Proof::App));
    }
    Ok(recovery_codes::spend(db, user, typed).await?.then_some(Proof::RecoveryCode))
}

async fn spend_app_code(db: &Handle, user: Id, typed: &str) -> Result<bool> {
    let Some(encrypted) = encrypted_secret(db, user).await? else { return Ok(false) };
    let Some(secret) = Secret::decrypt(db, user, &encrypted) else {
        tracing::warn!(%user, "no key opens this TOTP secret; add the old one to PREVIOUS_SECRET_KEYS");
        return Ok(false);
    };
    let Some(step) = secret.step_of(typed, db.now()) else { return Ok(false) };
    // Encrypting afresh moves the secret to the current key.
    let update = db.sql(
        "UPDATE credentials SET totp_secret = $2, totp_step = $3
         WHERE user_id = $1 AND totp_step < $3 AND totp_secret IS NOT NULL",
    );
    Ok(update.bind(user).bind(secret.encrypt(db, user)?).bind(step).execute().await? > 0)
}

async fn encrypted_secret(db: &Handle, user: Id) -> Result<Option<String>> {
    let query = db
        .sql("SELECT totp_secret FROM credentials WHERE user_id = $1 AND totp_secret IS NOT NULL");
    query.bind(user).optional().await
}

/// A key per user, so that a secret copied to another row is worthless.
fn purpose(user: Id) -> String {
    format!("totp-secret {user}")
}

/// Splits a secret into fours, for reading.
pub fn grouped(text: &str, separator: &str) -> String {
    let groups: Vec<_> = text.as_bytes().chunks(4).map(String::from_utf8_lossy).collect();
    groups.join(separator)
}

/// A code without its spaces and hyphens, whatever the keyboard's case and width.
fn tidy(typed: &str) -> String {
    typed.nfkc().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
