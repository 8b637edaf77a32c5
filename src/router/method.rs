//! Sets of HTTP methods.

use std::fmt;

use super::ProblemKind;

pub(super) const NAMES: [&str; 7] = ["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"];

/// Stands for every method outside [`NAMES`], which only an unrestricted route accepts.
const OTHER: u8 = 1 << NAMES.len();

/// A set of HTTP methods. It displays as an `Allow` header does: `GET, POST`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Methods(u8);

impl Methods {
    const ANY: Self = Self(u8::MAX);
    pub(super) const NONE: Self = Self(0);

    /// Whether this is the set of a route that does not restrict the method.
    pub fn is_any(self) -> bool {
        self == Self::ANY
    }

    /// Whether there is no method in the set.
    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    /// Whether `method`, in any case, is in the set.
    pub fn contains(self, method: &str) -> bool {
        self.covers(Self::of(method))
    }

    /// The standard methods in the set, in upper case.
    pub fn iter(self) -> impl Iterator<Item = &'static str> {
        NAMES.into_iter().filter(move |name| self.contains(name))
    }

    /// The methods of a route; an empty list means any.
    pub(super) fn parse(names: &[String]) -> Result<Self, ProblemKind> {
        if names.is_empty() {
            return Ok(Self::ANY);
        }
        names.iter().try_fold(Self::NONE, |set, name| match Self::of(name) {
            Self(OTHER) => Err(ProblemKind::UnknownMethod(name.clone())),
            method => Ok(set.union(method)),
        })
    }

    #[inline]
    pub(super) fn of(method: &str) -> Self {
        // The commonest two compile to integer comparisons.
        match method {
            "GET" => Self(1),
            "POST" => Self(1 << 2),
            _ => Self::of_any_case(method),
        }
    }

    fn of_any_case(method: &str) -> Self {
        let position = NAMES.iter().position(|name| name.eq_ignore_ascii_case(method));
        Self(position.map_or(OTHER, |bit| 1 << bit))
    }

    pub(super) fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub(super) fn covers(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl fmt::Display for Methods {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_any() {
            return f.pad("ANY");
        }
        f.pad(&self.iter().collect::<Vec<_>>().join(", "))
    }
}
