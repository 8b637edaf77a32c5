//! Removing an account for good.

use super::sheet::{Sheet, optional_columns, owned};
use super::{Blobs, PERMIT, Progress, Report};
use crate::db::catalog::{ForeignKey, OnDelete};
use crate::db::{AccountId, quote};
use crate::error::{Context, Error, Result};
use crate::tenancy::guards::Purpose;
use crate::tenancy::{Handle, Platform};

/// Deletes an account with all its rows and files, checks that none is left, and returns how many
/// rows there were. Running it again is harmless, and finishes the work if storage had failed.
///
/// Users stay, since they may belong elsewhere, and so do the rows it added to a NoScope table.
/// Another account's optional reference to one of its Shared rows is cleared. A required one
/// stops the erasure, with nothing changed.
pub async fn erase(
    platform: &Platform,
    blobs: &impl Blobs,
    account: AccountId,
    report: Report<'_>,
) -> Result<u64> {
    if account == AccountId::PLATFORM {
        return Err(Error::invalid("The platform cannot be erased."));
    }
    let rows = erase_rows(&platform.system(), account, report).await?;
    let erased = blobs.erase(PERMIT, account).await;
    erased
        .context(format_args!("the rows of account {account} are erased, but not all its files"))?;
    Ok(rows)
}

async fn erase_rows(system: &Handle, account: AccountId, report: Report<'_>) -> Result<u64> {
    let db = system.begin_bulk(Purpose::Write).await?;
    // A new row must lock its account to refer to it, so none can slip in from here on.
    db.sql("SELECT id FROM accounts WHERE id = $1 FOR UPDATE").bind(account).execute().await?;

    for sheet in Sheet::all(system.layout()).iter().rev() {
        forget_inserter(&db, sheet, account).await?;
        for key in sheet.shape.foreign_keys.iter().filter(|key| key.on_delete == OnDelete::Refuse) {
            release(&db, sheet, key, account).await?;
        }
    }

    let sheets = Sheet::of_account(system.layout(), account);
    let mut rows = 0;
    for sheet in &sheets {
        rows += sheet.count(&db).await?;
        sheet.unlink(&db).await?;
    }
    for sheet in sheets.iter().rev() {
        let done =
            sheet.delete(&db, "TRUE").await.context(format_args!("erasing `{}`", sheet.name))?;
        // Now, while the parents through which these rows are owned can still be found.
        if sheet.count(&db).await? > 0 {
            return Err(Error::internal(format!(
                "rows of `{}` survived, so nothing was erased",
                sheet.name
            )));
        }
        report(Progress { step: sheet.name, done, total: done });
    }
    db.commit().await?;
    Ok(rows)
}

/// Rows that belong to nobody stay, without the record of who added them.
async fn forget_inserter(db: &Handle, sheet: &Sheet<'_>, account: AccountId) -> Result<()> {
    let unowned = sheet.table.is_some_and(|table| !table.is_owned());
    if let Some(field) =
        sheet.owner_column().and_then(|name| sheet.shape.column(name)).filter(|_| unowned)
    {
        let (table, column) = (quote(sheet.name), quote(&field.name));
        let nobody = (!field.nullable).then_some(AccountId::PLATFORM);
        let sql = format!("UPDATE {table} SET {column} = $1 WHERE {column} = $2");
        db.built_sql(sql).bind(nobody).bind(account).execute().await?;
    }
    Ok(())
}

/// Deals with rows that are not the account's, but hold on to one of its rows through `key`.
async fn release(
    db: &Handle,
    sheet: &Sheet<'_>,
    key: &ForeignKey,
    account: AccountId,
) -> Result<()> {
    let Some(parent) = db.layout().table(&key.parent).filter(|parent| parent.is_owned()) else {
        return Ok(());
    };
    let table = quote(sheet.name);
    let mut holding = format!(
        "EXISTS (SELECT 1 FROM {} parent WHERE {} AND {})",
        quote(parent.name),
        key.joins(&table, "parent"),
        owned(parent, "parent", account),
    );
    match sheet.table {
        None => return sheet.delete(db, &holding).await.map(drop),
        Some(child) if child.shares_owner(key, parent) => return Ok(()),
        Some(child) if child.is_owned() => {
            holding += &format!(" AND ({}) IS NOT TRUE", owned(child, &table, account))
        }
        Some(_) => {}
    }

    if let Some(column) = optional_columns(sheet.shape, key).first() {
        let sql = format!("UPDATE {table} SET {} = NULL WHERE {holding}", quote(column));
        return db.built_sql(sql).execute().await.map(drop);
    }
    match db.built_sql(format!("SELECT count(*) FROM {table} WHERE {holding}")).one::<i64>().await?
    {
        0 => Ok(()),
        count => Err(Error::invalid(format!(
            "Nothing was erased: others have {count} row(s) in `{}` that need this account's rows in `{}`. \
             Delete those first, or let ({}) be NULL.",
            sheet.name,
            parent.name,
            key.columns.join(", "),
        ))),
    }
}
