//! The tables that tenancy itself rests on.

use super::table::Owner;
use super::{Scope, Table};

/// An account reads its own row.
pub const ACCOUNTS: Table =
    Table::new("accounts", Scope::Tenant).owned_by("id").kit_written().not_exported();

/// Every host name that leads to an account.
pub(crate) const HOSTNAMES: Table = Table::private("hostnames");

/// An account reads the users who are its members.
pub const USERS: Table = Table {
    owner: Owner::Memberships,
    ..Table::new("users", Scope::Tenant).kit_written().not_exported()
};

/// Who belongs to an account, and in which role.
pub const MEMBERSHIPS: Table = Table::new("memberships", Scope::Tenant).kit_written();

pub(super) const ALL: [&Table; 4] = [&ACCOUNTS, &HOSTNAMES, &USERS, &MEMBERSHIPS];
