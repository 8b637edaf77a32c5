//! Compares the live schema with the declarations, and refuses whatever could get past the walls.

use super::layout::Layout;
use super::table::{Openness, Owner};
use super::{Scope, Table, tables};
use crate::db::catalog::{ForeignKey, Indirect, OnDelete, Shape, UniqueKey};
use crate::db::tokens::tokenize;
use crate::db::{Engine, Kind};
use crate::error::{Error, Result};

/// `kit_tables` need no declaration: without one they are private.
pub(super) fn check(layout: &Layout, kit_tables: &[String]) -> Result<()> {
    let mut problems = Vec::new();
    for name in layout.catalog.tables.keys() {
        let declarations = layout.declared.iter().filter(|table| table.name == name).count();
        let problem = match declarations {
            _ if !is_plain(name) => {
                "needs a name of lower-case letters, digits and `_`. Rename it."
            }
            0 if !kit_tables.contains(name) => {
                "is not declared. Declare who owns its rows with `Table::new(name, Scope::…)`, \
                 and register it with `app.table(&…)`."
            }
            0 | 1 => continue,
            _ => "is declared twice, differently. Keep one declaration.",
        };
        problems.push(format!("`{name}` {problem}"));
    }
    for table in &layout.declared {
        let found = match layout.catalog.tables.get(table.name) {
            Some(_) if table.openness == Openness::Private => continue,
            Some(shape) => Subject { table, shape, layout }.problems(),
            None => vec![
                "is declared, but no migration creates it. Add one, or remove the declaration."
                    .into(),
            ],
        };
        problems.extend(found.iter().map(|problem| format!("`{}` {problem}", table.name)));
    }
    for indirect in &layout.catalog.indirect {
        problems.extend(bypass(indirect, layout)?);
    }
    refuse(&problems)
}

/// Fails with all the problems at once, if there are any.
pub(super) fn refuse(problems: &[String]) -> Result<()> {
    if problems.is_empty() {
        return Ok(());
    }
    let list = problems.join("\n  - ");
    Err(Error::internal(format!(
        "the database fails the tenancy audit, so nothing was changed:\n  - {list}"
    )))
}

fn is_plain(name: &str) -> bool {
    name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
}

/// Something stored in the database that would read a table without its guard.
fn bypass(indirect: &Indirect, layout: &Layout) -> Result<Option<String>> {
    let Indirect { what, name, definition, as_caller } = indirect;
    // There is no telling what these read: a function may call another, or build its SQL.
    if matches!(what.as_str(), "virtual table" | "rule" | "SECURITY DEFINER function") {
        return Ok(Some(format!("`{name}` is a {what}, which cannot be guarded. Drop it.")));
    }
    let tokens = tokenize(definition, layout.engine)?;
    // A trigger writes, so it can do harm even where it reads nothing hidden.
    let harmless = |table: &Table| !table.hides_rows() && what != "trigger";
    let guarded =
        layout.catalog.tables.keys().filter(|table| !layout.table(table).is_some_and(harmless));
    let mut reached = guarded.filter(|table| tokens.iter().any(|token| token.names(table)));
    let fix = match (layout.engine, what.as_str()) {
        (Engine::Postgres, "view") => "Create it WITH (security_invoker = true).",
        _ => "Drop it, and put its SQL in the code that needs it.",
    };
    let reached = reached.next().filter(|_| !as_caller);
    Ok(reached
        .map(|table| format!("`{name}` is a {what} that bypasses the guard on `{table}`. {fix}")))
}

/// A declared table under examination.
struct Subject<'a> {
    table: &'a Table,
    shape: &'a Shape,
    layout: &'a Layout,
}

impl Subject<'_> {
    fn problems(&self) -> Vec<String> {
        if self.table.is_owned()
            && let Some(problem) = self.owner()
        {
            return vec![problem];
        }
        let unique = self.shape.unique_keys.iter().filter_map(|key| self.unique_key(key));
        let foreign = self.shape.foreign_keys.iter().filter_map(|key| self.foreign_key(key));
        self.identity().into_iter().chain(unique).chain(foreign).collect()
    }

    fn owner(&self) -> Option<String> {
        match self.table.owner {
            Owner::Column(column) => {
                let kind = self.shape.column(column).and_then(|column| column.kind);
                (kind != Some(Kind::Int)).then(|| {
                    format!(
                        "has no owner. Add `{column} BIGINT NOT NULL REFERENCES accounts (id)`, \
                         or declare the owner with `owned_by` or `through`."
                    )
                })
            }
            Owner::Through(column, parent) => self.parent(column, parent),
            Owner::Memberships => None,
        }
    }

    fn parent(&self, column: &str, parent: &Table) -> Option<String> {
        let name = parent.name;
        let required = self.shape.column(column).is_some_and(|column| !column.nullable);
        let links = |key: &&ForeignKey| key.parent == name && key.pairs().eq([(column, "id")]);
        let problem = match self.shape.foreign_keys.iter().find(links) {
            _ if self.layout.table(name) != Some(parent) || !parent.is_owned() => {
                "which is not declared as Tenant, Mixed or Shared. Add that declaration.".into()
            }
            _ if self.table.scope == Scope::Mixed && parent.scope == Scope::Tenant => {
                "whose global rows tenants cannot see. Make both Mixed, or both Tenant.".into()
            }
            Some(key)
                if required && matches!(key.on_delete, OnDelete::Refuse | OnDelete::Cascade) =>
            {
                let keyed = self.layout.catalog.tables.get(name).is_some_and(has_unique_id);
                (!keyed).then_some("whose ids may repeat. Add `UNIQUE (id)` to it.")?.into()
            }
            _ => format!(
                "but could outlive it. Declare `{column} UUID NOT NULL REFERENCES {name} (id) ON DELETE CASCADE`."
            ),
        };
        Some(format!("is owned through `{name}`, {problem}"))
    }

    fn identity(&self) -> Option<String> {
        if self.shape.primary_key().is_empty() {
            return Some(
                "has no primary key. Add one, such as `PRIMARY KEY (account_id, id)`.".into(),
            );
        }
        let shown_to_others = matches!(self.table.scope, Scope::Mixed | Scope::Shared);
        (shown_to_others && self.shape.column("id").is_some() && !has_unique_id(self.shape)).then(
            || {
                "shows one account's rows to another, so ids must not repeat. Add `UNIQUE (id)`."
                    .into()
            },
        )
    }

    /// A unique key sees every row, so without the owner it tells one account of another's values.
    fn unique_key(&self, key: &UniqueKey) -> Option<String> {
        let (Owner::Column(owner) | Owner::Through(owner, _)) = self.table.owner else {
            return None;
        };
        let harmless = match key.columns.as_slice() {
            _ if !self.table.hides_rows() || self.table.name == tables::ACCOUNTS.name => true,
            columns if columns.iter().any(|column| column == owner) => true,
            [column] if self.table.unique_across_tenants.contains(&column.as_str()) => true,
            [column] => column == "id" && self.needs_unique_id(),
            _ => false,
        };
        let columns = key.columns.join(", ");
        (!harmless).then(|| {
            format!("has a unique key on ({columns}) that omits the tenant. Make it ({owner}, {columns}).")
        })
    }

    /// Whether something must find this table's rows by `id` alone.
    fn needs_unique_id(&self) -> bool {
        let lacks_owner = |table: &Table| !table.is_owned() || table.owner_column().is_none();
        let points_here =
            |shape: &Shape| shape.foreign_keys.iter().any(|key| key.parent == self.table.name);
        self.table.scope == Scope::Mixed
            || lacks_owner(self.table)
            || self
                .layout
                .reachable()
                .any(|(table, shape)| lacks_owner(table) && points_here(shape))
    }

    fn foreign_key(&self, key: &ForeignKey) -> Option<String> {
        let parent = self.layout.table(&key.parent)?;
        let (columns, name) = (key.columns.join(", "), parent.name);
        let owners =
            self.table.owner_column().zip(parent.owner_column()).filter(|_| self.table.is_owned());
        let holds_owner =
            owners.is_some_and(|(own, _)| key.pairs().any(|(column, _)| column == own));

        match (parent.scope, owners) {
            _ if holds_owner && key.on_delete == OnDelete::Clear => Some(format!(
                "would lose a row's owner when its row in `{name}` is deleted. On ({columns}), \
                 leave out ON DELETE SET NULL, and clear the reference before deleting."
            )),
            _ if self.table.shares_owner(key, parent) || name == tables::ACCOUNTS.name => None,
            (Scope::Tenant, Some((own, parents))) => Some(format!(
                "has a foreign key on ({columns}) that omits the tenant. Make it \
                 `FOREIGN KEY ({own}, {columns}) REFERENCES {name} ({parents}, {})`.",
                key.parent_columns.join(", "),
            )),
            (Scope::Shared | Scope::NoScope, _)
                if key.on_delete == OnDelete::Cascade && self.table.scope != Scope::NoScope =>
            {
                Some(format!(
                    "would lose one account's rows when another deletes from `{name}`. \
                     On ({columns}), replace ON DELETE CASCADE with ON DELETE SET NULL, or leave it out."
                ))
            }
            _ => None,
        }
    }
}

fn has_unique_id(shape: &Shape) -> bool {
    shape.unique_keys.iter().any(|key| key.columns == ["id"])
}
