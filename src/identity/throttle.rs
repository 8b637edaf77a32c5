//! Rate limits counted in the database, so that every instance shares them.

use std::net::{IpAddr, Ipv6Addr};
use std::time::Duration;

use crate::crypto;
use crate::db::Timestamp;
use crate::error::{Error, ErrorKind, Result};
use crate::tenancy::Handle;

/// At most `attempts` per subject, in a window that opens with the first.
pub struct Limit {
    pub name: &'static str,
    pub attempts: i64,
    pub window: Duration,
}

impl Limit {
    /// Counts an attempt before it is made, so that parallel ones cannot slip past.
    pub async fn count(&self, db: &Handle, subject: &str) -> Result<()> {
        let wait = self.wait_after(db, subject).await?;
        wait.map_or(Ok(()), |wait| Err(Error::new(ErrorKind::RateLimited(wait))))
    }

    /// As [`count`](Self::count), for a limit that the client must not learn of.
    pub async fn allows(&self, db: &Handle, subject: &str) -> Result<bool> {
        Ok(self.wait_after(db, subject).await?.is_none())
    }

    async fn wait_after(&self, db: &Handle, subject: &str) -> Result<Option<Duration>> {
        let upsert = db.sql(
            "INSERT INTO throttles (bucket, attempts, expires_at) VALUES ($1, 1, $3)
             ON CONFLICT (bucket) DO UPDATE SET
                 attempts = CASE WHEN throttles.expires_at > $2 THEN throttles.attempts + 1 ELSE 1 END,
                 expires_at = CASE WHEN throttles.expires_at > $2 THEN throttles.expires_at ELSE $3 END
             RETURNING attempts, expires_at",
        );
        let now = db.now();
        let (attempts, expires_at): (i64, Timestamp) =
            upsert.bind(self.bucket(subject)).bind(now).bind(now + self.window).one().await?;
        Ok((attempts > self.attempts).then(|| now.until(expires_at)))
    }

    /// Takes back one attempt, which turned out to be honest.
    pub async fn refund(&self, db: &Handle, subject: &str) -> Result<()> {
        let update = db
            .sql("UPDATE throttles SET attempts = attempts - 1 WHERE bucket = $1 AND attempts > 0");
        update.bind(self.bucket(subject)).execute().await.map(drop)
    }

    /// Forgets the subject's attempts.
    pub async fn clear(&self, db: &Handle, subject: &str) -> Result<()> {
        let delete = db.sql("DELETE FROM throttles WHERE bucket = $1");
        delete.bind(self.bucket(subject)).execute().await.map(drop)
    }

    /// Hashed, because people type their password into the address field.
    fn bucket(&self, subject: &str) -> String {
        crypto::digest(&format!("{} {subject}", self.name))
    }
}

/// A client as a subject. One IPv6 subscriber holds a whole /64.
pub fn client(address: IpAddr) -> String {
    match address {
        IpAddr::V4(address) => address.to_string(),
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).to_string(),
    }
}
