//! Writing an archive's rows. The kit's handle does it, so each row is confined here instead:
//! its owner is stamped, and its references must lead to rows that the account may see.

use std::collections::{HashMap, HashSet};

use super::format::{Archive, Listing, Manifest};
use super::sheet::{Sheet, optional_columns, owned};
use super::{Progress, Report};
use crate::db::catalog::{ForeignKey, OnDelete};
use crate::db::{AccountId, Id, Kind, Value, Values, quote, quote_all};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::tenancy::table::Viewer;
use crate::tenancy::tables::{MEMBERSHIPS, USERS};
use crate::tenancy::{Handle, Scope};

pub(super) struct Restore<'a> {
    pub db: &'a Handle,
    pub account: AccountId,
    /// From a member's id in the archive to that user's id here.
    pub users: &'a HashMap<Id, Id>,
    /// How many references led nowhere and were left empty.
    pub cleared: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Pass {
    Insert,
    /// Fills in the references that had to wait for later rows.
    Link,
}

impl Restore<'_> {
    /// Deletes the account's rows, except Shared ones that other accounts' rows point at,
    /// and the rows that those need.
    pub async fn clear(&self, sheets: &[Sheet<'_>]) -> Result<()> {
        for sheet in sheets {
            sheet.unlink(self.db).await?;
        }
        let holders = holders(self.db, sheets);
        for sheet in sheets.iter().rev() {
            let mut unused = String::from("TRUE");
            for (child, key) in holders.iter().filter(|(_, key)| key.parent == sheet.name) {
                let (child, points) = (quote(child), key.joins("child", &quote(sheet.name)));
                unused += &format!(" AND NOT EXISTS (SELECT 1 FROM {child} child WHERE {points})");
            }
            sheet
                .delete(self.db, &unused)
                .await
                .context(format_args!("clearing `{}`", sheet.name))?;
        }
        Ok(())
    }

    pub async fn fill(
        &mut self,
        archive: &mut Archive,
        manifest: &Manifest,
        sheets: &[Sheet<'_>],
        report: Report<'_>,
    ) -> Result<()> {
        let holders = holders(self.db, sheets);
        for pass in [Pass::Insert, Pass::Link] {
            for sheet in
                sheets.iter().filter(|sheet| pass == Pass::Insert || !sheet.late.is_empty())
            {
                let Some(listing) = manifest.tables.get(sheet.name) else { continue };
                let kept = holders.iter().any(|(_, key)| key.parent == sheet.name);
                let filled = self.fill_table(archive, sheet, listing, pass, kept, report).await;
                filled.map_err(|error| explain(error, sheet.name))?;
            }
        }
        Ok(())
    }

    async fn fill_table(
        &mut self,
        archive: &mut Archive,
        sheet: &Sheet<'_>,
        listing: &Listing,
        pass: Pass,
        some_kept: bool,
        report: Report<'_>,
    ) -> Result<()> {
        let on_conflict = if some_kept { overwrite_own(sheet) } else { String::new() };
        let mut reader = archive.rows(sheet, listing)?;
        while let Some(mut rows) = reader.next_batch()? {
            if let Some(owner) = sheet.owner_column() {
                rows.iter_mut().for_each(|row| row.insert(owner, self.account));
            }
            for key in &sheet.shape.foreign_keys {
                let is_late =
                    key.columns.iter().any(|column| sheet.late.contains(&column.as_str()));
                if is_late == (pass == Pass::Link) {
                    self.resolve(sheet, key, &mut rows).await?;
                }
            }
            if pass == Pass::Link {
                sheet.link(self.db, &rows).await?;
            } else if sheet.insert(self.db, &rows, &on_conflict).await? != rows.len() as u64 {
                return Err(Error::new(ErrorKind::Taken(sheet.primary_key().to_vec())));
            }
            report(Progress { step: sheet.name, done: reader.read, total: listing.rows });
        }
        Ok(())
    }

    /// Makes each row's reference lead to a row that the account may see, or clears it, or fails.
    async fn resolve(
        &mut self,
        sheet: &Sheet<'_>,
        key: &ForeignKey,
        rows: &mut [Values],
    ) -> Result<()> {
        let parent = self.db.layout().table(&key.parent);
        let same_owner =
            sheet.table.zip(parent).is_some_and(|(table, parent)| table.shares_owner(key, parent));
        let condition = match parent {
            // The stamped owner is a part of the key, so the database checks the rest.
            _ if same_owner && sheet.owner_column().is_some() => return Ok(()),
            Some(parent) if same_owner => owned(parent, "parent", self.account),
            // A row may name a former member, but only a listed member can be made one.
            Some(&USERS) => {
                self.rename_users(key, rows, sheet.name == MEMBERSHIPS.name)?;
                "TRUE".into()
            }
            Some(parent) => parent.readable("parent", Viewer::new(&self.account.to_string())),
            None => "FALSE".into(),
        };

        let found = self.find_parents(sheet, key, rows, &condition).await?;
        let optional = optional_columns(sheet.shape, key);
        for row in rows
            .iter_mut()
            .filter(|row| target(key, row).is_some_and(|target| !found.contains(&target)))
        {
            if optional.is_empty() || same_owner {
                return Err(Error::new(ErrorKind::BadReference(key.columns.clone())));
            }
            for &column in &optional {
                let kind = row.get(column).map_or(Kind::Id, Value::kind);
                row.insert(column.to_owned(), Value::Null(kind));
            }
            self.cleared += 1;
        }
        Ok(())
    }

    fn rename_users(
        &self,
        key: &ForeignKey,
        rows: &mut [Values],
        members_only: bool,
    ) -> Result<()> {
        for row in rows {
            for column in &key.columns {
                let Some(Value::Id(archived)) = row.get(column) else { continue };
                match self.users.get(archived) {
                    Some(&id) => row.insert(column.clone(), id),
                    None if members_only => {
                        return Err(Error::new(ErrorKind::BadReference(key.columns.clone())));
                    }
                    None => {}
                }
            }
        }
        Ok(())
    }

    /// Which of the rows that these point at exist and meet `condition`.
    async fn find_parents(
        &self,
        sheet: &Sheet<'_>,
        key: &ForeignKey,
        rows: &[Values],
        condition: &str,
    ) -> Result<HashSet<Vec<String>>> {
        let own: Vec<&str> = key.columns.iter().map(String::as_str).collect();
        let mut values = Vec::new();
        let wanted: Vec<_> = rows.iter().map(|row| sheet.tuple(&own, row, &mut values)).collect();
        let (parent, columns, wanted) =
            (quote(&key.parent), quote_all(&key.parent_columns), wanted.join(", "));
        let sql = format!(
            "SELECT {columns} FROM {parent} parent WHERE ({columns}) IN (VALUES {wanted}) AND {condition}"
        );

        let found = self.db.run(&sql, values).await?.rows.into_iter();
        found
            .map(|mut row| own.iter().map(|_| Ok(row.value(Kind::Text)?.to_string())).collect())
            .collect()
    }
}

/// What a row's key holds, as text; `None` if it points at nothing.
fn target(key: &ForeignKey, row: &Values) -> Option<Vec<String>> {
    let text =
        |column: &String| row.get(column).filter(|value| !value.is_null()).map(Value::to_string);
    key.columns.iter().map(text).collect()
}

/// The keys, each with its table, whose parents [`Restore::clear`] keeps: any key to a Shared table,
/// and any through which a kept row would be deleted with its parent, or hold on to it.
fn holders<'a>(db: &'a Handle, sheets: &[Sheet<'_>]) -> Vec<(&'a str, &'a ForeignKey)> {
    let mut holders: Vec<(&str, &ForeignKey)> = Vec::new();
    for sheet in sheets.iter().rev() {
        let shared = sheet.table.is_some_and(|table| table.scope == Scope::Shared);
        for (child, shape) in &db.catalog().tables {
            let kept = holders.iter().any(|(_, key)| key.parent == *child) && child != sheet.name;
            let keys = shape.foreign_keys.iter().filter(|key| {
                let needs = matches!(key.on_delete, OnDelete::Refuse | OnDelete::Cascade);
                key.parent == sheet.name && (shared || kept && needs)
            });
            holders.extend(keys.map(|key| (child.as_str(), key)));
        }
    }
    holders
}

/// Updates in place a row that [`Restore::clear`] kept, but never another account's.
fn overwrite_own(sheet: &Sheet<'_>) -> String {
    let assignments = sheet.fields().map(|field| format!("{0} = excluded.{0}", quote(&field.name)));
    let (key, assignments) =
        (quote_all(sheet.primary_key()), assignments.collect::<Vec<_>>().join(", "));
    format!("ON CONFLICT ({key}) DO UPDATE SET {assignments} WHERE {}", sheet.within)
}

fn explain(error: Error, table: &str) -> Error {
    match error.kind() {
        ErrorKind::Taken(columns) => Error::invalid(format!(
            "A row of `{table}` has the same ({}) as one that is already here. If the account that \
             was exported is still in this installation, replace or erase it: its rows cannot exist twice.",
            columns.join(", "),
        )),
        ErrorKind::BadReference(columns) => Error::invalid(format!(
            "A row of `{table}` needs a row that is neither in the archive nor visible here, for ({}).",
            columns.join(", "),
        )),
        _ if error.message().is_some() => error,
        _ => error.saying(format!("The archive's rows do not fit `{table}`.")),
    }
}
