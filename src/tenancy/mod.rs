//! Who owns which rows, and the two walls that keep one account's from another.
//!
//! A [`Table`] is declared once. From that declaration come the [`Repo`]'s filter (wall one),
//! the guards that confine hand-written [`Sql`] in the database (wall two), the audit that
//! compares both with the live schema, and an account's export and erasure.
//! `docs/tenancy.md` explains how to choose a [`Scope`], and what each wall stops.

pub(crate) mod accounts;
pub mod archive;
mod audit;
mod database;
mod guards;
mod handle;
mod host;
mod layout;
mod record;
mod repo;
mod schema;
mod sql;
mod subdomain;
mod table;
pub mod tables;
mod transaction;

pub use self::accounts::Account;
pub use self::database::Database;
pub use self::handle::{Handle, Platform, Tenant};
pub(crate) use self::host::Host;
pub use self::host::{ADMIN, GLOBAL, TENANT};
pub use self::record::{ColumnInfo, Record};
pub use self::repo::{Col, Filter, Paged, Repo, Sort, col};
pub use self::schema::Schema;
pub use self::sql::Sql;
pub(crate) use self::subdomain::Subdomain;
pub use self::table::{Scope, Table};
pub use self::transaction::Transaction;
