//! What a member may do in an account.

use std::fmt;

use crate::i18n::Msg;
use crate::msg;

/// A rung on the ladder of an account's members: it may do all that lower ranks may.
#[derive(Debug, Clone, Copy)]
pub struct Role {
    name: &'static str,
    label: Msg,
    rank: u16,
}

impl Role {
    /// May do everything, including add domains, and export and delete the account. Rank 300.
    pub const OWNER: Self = Self::new("owner", msg!(context: "role", "Owner"), 300);
    /// Manages the team and the settings, but cannot touch or make an owner. Rank 200.
    pub const ADMIN: Self = Self::new("admin", msg!(context: "role", "Admin"), 200);
    /// Works with the account's data. Rank 100.
    pub const MEMBER: Self = Self::new("member", msg!(context: "role", "Member"), 100);

    /// A role of your own. `name` is stored with each membership, so keep it once it is in use.
    pub const fn new(name: &'static str, label: Msg, rank: u16) -> Self {
        Self { name, label, rank }
    }

    /// The name under which it is stored.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Whether this role ranks as high as `other`, or higher.
    pub fn at_least(&self, other: Self) -> bool {
        self.rank >= other.rank
    }

    /// Whether this role may give `other` to someone, or take it away.
    pub(crate) fn manages(&self, other: Self) -> bool {
        self.at_least(Self::ADMIN) && self.at_least(other)
    }
}

impl PartialEq for Role {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Role {}

/// The label, in the current language.
impl fmt::Display for Role {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.label.fmt(f)
    }
}
