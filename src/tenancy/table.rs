//! The one declaration of who owns a table's rows, and the SQL conditions that follow from it.

use crate::db::catalog::ForeignKey;
use crate::db::{AccountId, quote};

/// Which of a table's rows an account reads and writes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// Reads and writes its own rows.
    Tenant,
    /// Reads its own rows and the platform's; writes its own.
    Mixed,
    /// Reads everyone's rows; writes its own.
    Shared,
    /// Reads every row; only the platform writes.
    Global,
    /// Reads and writes every row. An account column, if there is one, records who inserted.
    NoScope,
}

/// A table's declaration.
///
/// ```
/// # use tenantry::tenancy::{Scope, Table};
/// const TASKS: Table = Table::new("tasks", Scope::Tenant);
/// const COMMENTS: Table = Table::new("comments", Scope::Tenant).through("task_id", &TASKS);
/// const AUTHORS: Table = Table::new("authors", Scope::Shared).owned_by("linked_account");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Table {
    pub(super) name: &'static str,
    pub(super) scope: Scope,
    pub(super) owner: Owner,
    pub(super) openness: Openness,
    pub(super) append_only: bool,
    pub(super) exported: bool,
    pub(super) unique_across_tenants: &'static [&'static str],
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    /// The account in this column.
    Column(&'static str),
    /// Whoever owns the parent row that this column points at.
    Through(&'static str, &'static Table),
    /// Every account that the user in this row is a member of.
    Memberships,
}

/// What tenant and platform handles may do with the rows in their scope.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Openness {
    Writable,
    ReadOnly,
    Private,
}

impl Table {
    /// A table whose rows, if they have an owner, belong to the account in `account_id`.
    pub const fn new(name: &'static str, scope: Scope) -> Self {
        Self {
            name,
            scope,
            owner: Owner::Column("account_id"),
            openness: Openness::Writable,
            append_only: false,
            exported: true,
            unique_across_tenants: &[],
        }
    }

    /// A table of the kit's that no tenant or platform handle reads or writes.
    pub const fn private(name: &'static str) -> Self {
        Self { openness: Openness::Private, exported: false, ..Self::new(name, Scope::NoScope) }
    }

    /// The owning account is in this column instead of `account_id`.
    #[must_use]
    pub const fn owned_by(self, column: &'static str) -> Self {
        Self { owner: Owner::Column(column), ..self }
    }

    /// The table has no account column: a row belongs to whoever owns the row of `parent` whose
    /// `id` is in `column`. The parent may in turn be owned through its own.
    #[must_use]
    pub const fn through(self, column: &'static str, parent: &'static Table) -> Self {
        Self { owner: Owner::Through(column, parent), ..self }
    }

    /// Lets each of these columns have a unique key that omits the account. That suits a random
    /// token; with a name, one account could find out what another has chosen.
    #[must_use]
    pub const fn unique_across_tenants(self, columns: &'static [&'static str]) -> Self {
        Self { unique_across_tenants: columns, ..self }
    }

    /// Tenant and platform handles only read this table; the kit writes it.
    #[must_use]
    pub const fn kit_written(self) -> Self {
        Self { openness: Openness::ReadOnly, ..self }
    }

    /// Tenant and platform handles add rows to this table, but never change or delete one.
    #[must_use]
    pub const fn append_only(self) -> Self {
        Self { append_only: true, ..self }
    }

    /// Leaves the table out of an account's export. Its rows are still erased with the account.
    #[must_use]
    pub const fn not_exported(self) -> Self {
        Self { exported: false, ..self }
    }

    /// The table's name in the database.
    pub const fn name(&self) -> &'static str {
        self.name
    }

    /// The table's scope.
    pub const fn scope(&self) -> Scope {
        self.scope
    }

    /// Whether each row belongs to exactly one account.
    pub(super) fn is_owned(&self) -> bool {
        matches!(self.scope, Scope::Tenant | Scope::Mixed | Scope::Shared)
            && self.owner != Owner::Memberships
    }

    /// Whether some rows are hidden from some accounts.
    pub(super) fn hides_rows(&self) -> bool {
        matches!(self.scope, Scope::Tenant | Scope::Mixed) || self.openness == Openness::Private
    }

    /// The column that holds the account, where ownership is direct.
    pub(super) fn owner_column(&self) -> Option<&'static str> {
        if let Owner::Column(column) = self.owner { Some(column) } else { None }
    }

    /// Whether a row and the row of `parent` that `key` points at always have the same owner.
    pub(super) fn shares_owner(&self, key: &ForeignKey, parent: &Table) -> bool {
        match (self.owner, parent.owner) {
            _ if !self.is_owned() || !parent.is_owned() => false,
            (Owner::Through(column, _), _) => key.columns == [column],
            (Owner::Column(own), Owner::Column(parents)) => {
                key.pairs().any(|pair| pair == (own, parents))
            }
            _ => false,
        }
    }

    /// Whether there is any row here that `account` may write.
    pub(super) fn takes_writes_from(&self, account: AccountId) -> bool {
        self.openness == Openness::Writable
            && (self.scope != Scope::Global || account == AccountId::PLATFORM)
    }

    /// The SQL condition under which `viewer` reads `row`, a quoted table name or alias.
    pub(super) fn readable(&self, row: &str, viewer: Viewer<'_>) -> String {
        match self.scope {
            _ if self.openness == Openness::Private => "FALSE".into(),
            Scope::Tenant => self.owned(row, viewer),
            Scope::Mixed => self.owner_is(row, &format!("IN (0, {})", viewer.account), viewer),
            Scope::Shared | Scope::Global | Scope::NoScope => "TRUE".into(),
        }
    }

    /// The SQL condition under which `viewer` writes `row`.
    pub(super) fn writable(&self, row: &str, viewer: Viewer<'_>) -> String {
        match self.scope {
            Scope::Tenant | Scope::Mixed | Scope::Shared => self.owned(row, viewer),
            Scope::Global => format!("{} = 0", viewer.account),
            Scope::NoScope => format!("{} IS NOT NULL", viewer.account),
        }
    }

    /// The SQL condition under which `row` belongs to `viewer`.
    pub(super) fn owned(&self, row: &str, viewer: Viewer<'_>) -> String {
        self.owner_is(row, &format!("= {}", viewer.account), viewer)
    }

    fn owner_is(&self, row: &str, test: &str, viewer: Viewer<'_>) -> String {
        let schema = viewer.schema;
        match self.owner {
            Owner::Column(column) => format!("{row}.{} {test}", quote(column)),
            Owner::Through(column, parent) => {
                let (table, alias) =
                    (quote(parent.name), quote(&format!("owning {}", parent.name)));
                format!(
                    "EXISTS (SELECT 1 FROM {schema}{table} {alias} WHERE {alias}.id = {row}.{} AND {})",
                    quote(column),
                    parent.owner_is(&alias, test, viewer),
                )
            }
            Owner::Memberships => {
                format!(
                    "{row}.id IN (SELECT user_id FROM {schema}memberships WHERE account_id {test})"
                )
            }
        }
    }
}

/// How a condition refers to the account it is about.
#[derive(Clone, Copy)]
pub(super) struct Viewer<'a> {
    /// An SQL expression for the account's id.
    pub account: &'a str,
    /// What goes before the name of any other table that the condition reads.
    pub schema: &'a str,
}

impl<'a> Viewer<'a> {
    pub fn new(account: &'a str) -> Self {
        Self { account, schema: "" }
    }
}
