//! The rate limit of API tokens. Each instance counts in memory, so that a read stays a read.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crate::db::{Id, Timestamp};
use crate::error::{Error, ErrorKind, Result};

pub(super) const PER_MINUTE: u32 = 600;
const WINDOW: Duration = Duration::from_mins(1);

/// For each token, when its window ends and how many requests it has made in it.
#[derive(Default)]
pub(crate) struct RateLimiter(Mutex<HashMap<Id, (Timestamp, u32)>>);

impl RateLimiter {
    pub fn count(&self, token: Id, now: Timestamp) -> Result<()> {
        let mut windows = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        // Clearing out only when the map would otherwise grow keeps that cheap.
        if windows.len() == windows.capacity() {
            windows.retain(|_, (ends, _)| *ends > now);
        }
        let (ends, requests) = windows.entry(token).or_insert((now, 0));
        if *ends <= now {
            (*ends, *requests) = (now + WINDOW, 0);
        }
        if *requests == PER_MINUTE {
            return Err(Error::new(ErrorKind::RateLimited(now.until(*ends))));
        }
        *requests += 1;
        Ok(())
    }
}
