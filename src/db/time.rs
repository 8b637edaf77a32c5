//! Instants as both engines store them, and a clock that tests can move.

use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::Duration;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use time::OffsetDateTime;
use time::format_description::well_known::Rfc3339;

/// An instant in UTC, to the microsecond, within the years 1 to 9999.
///
/// It is written as RFC 3339 with six decimals, so its text sorts as the instant does.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Timestamp {
    micros: i64,
}

impl Timestamp {
    const EARLIEST: i64 = -62_135_596_800_000_000;
    const LATEST: i64 = 253_402_300_799_999_999;

    /// How long after this instant `later` is; zero if it is not later.
    pub fn until(self, later: Self) -> Duration {
        Duration::from_micros(u64::try_from(later.micros - self.micros).unwrap_or(0))
    }

    /// The day, in UTC.
    pub fn date(self) -> super::Date {
        OffsetDateTime::from(self).date()
    }

    /// Whole seconds since 1970.
    pub fn unix(self) -> i64 {
        self.micros.div_euclid(1_000_000)
    }

    fn clamped(micros: i64) -> Self {
        Self { micros: micros.clamp(Self::EARLIEST, Self::LATEST) }
    }
}

fn micros(duration: Duration) -> i64 {
    i64::try_from(duration.as_micros()).unwrap_or(i64::MAX)
}

impl Add<Duration> for Timestamp {
    type Output = Self;

    fn add(self, duration: Duration) -> Self {
        Self::clamped(self.micros.saturating_add(micros(duration)))
    }
}

impl Sub<Duration> for Timestamp {
    type Output = Self;

    fn sub(self, duration: Duration) -> Self {
        Self::clamped(self.micros.saturating_sub(micros(duration)))
    }
}

impl From<OffsetDateTime> for Timestamp {
    fn from(time: OffsetDateTime) -> Self {
        Self::clamped(time.unix_timestamp() * 1_000_000 + i64::from(time.microsecond()))
    }
}

impl From<Timestamp> for OffsetDateTime {
    fn from(timestamp: Timestamp) -> Self {
        Self::UNIX_EPOCH.saturating_add(time::Duration::microseconds(timestamp.micros))
    }
}

impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let time = OffsetDateTime::from(*self);
        let (hour, minute, second, micro) = time.to_hms_micro();
        write!(f, "{}T{hour:02}:{minute:02}:{second:02}.{micro:06}Z", time.date())
    }
}

impl fmt::Debug for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for Timestamp {
    type Err = time::error::Parse;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        OffsetDateTime::parse(text, &Rfc3339).map(Self::from)
    }
}

impl Serialize for Timestamp {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Timestamp {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

/// Where the program reads the time. Clones share one clock.
#[derive(Debug, Clone)]
pub struct Clock {
    micros_ahead: Arc<AtomicI64>,
}

impl Clock {
    /// The machine's own time.
    pub fn system() -> Self {
        Self { micros_ahead: Arc::default() }
    }

    /// The present instant.
    pub fn now(&self) -> Timestamp {
        let now = Timestamp::from(OffsetDateTime::now_utc());
        Timestamp::clamped(now.micros.saturating_add(self.micros_ahead.load(Ordering::Relaxed)))
    }

    /// Moves the clock forward, so that a test need not wait.
    pub fn advance(&self, duration: Duration) {
        self.micros_ahead.fetch_add(micros(duration), Ordering::Relaxed);
    }
}
