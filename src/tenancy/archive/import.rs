//! Making an account from an archive: all of it, or nothing.

use std::io::Read;
use std::path::Path;

use bytes::Bytes;

use super::format::{self, Archive, ArchivedAccount, Manifest, damaged};
use super::restore::Restore;
use super::sheet::Sheet;
use super::{Blobs, FILE_CONTENTS, FILES, PERMIT, Progress, Report, Totals, members};
use crate::db::{AccountId, Id, Value};
use crate::error::{Error, Result};
use crate::tenancy::guards::Purpose;
use crate::tenancy::{Handle, Platform, Subdomain, accounts};

/// The choices of an [`import`].
#[derive(Debug, Clone)]
pub struct ImportOptions {
    /// Lets the archive replace the rows of the account that already has the label.
    pub replace: bool,
    /// The label to import under, instead of the archive's.
    pub subdomain: Option<String>,
    /// The most that the archive may unpack to; 64 GiB by default.
    pub max_bytes: u64,
}

impl Default for ImportOptions {
    fn default() -> Self {
        Self { replace: false, subdomain: None, max_bytes: 64 << 30 }
    }
}

/// What an [`import`] did.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Imported {
    /// The account that now holds the data.
    pub account: AccountId,
    /// Its label.
    pub subdomain: String,
    /// What was written.
    pub totals: Totals,
    /// Addresses that had no user here. Each has one now, who signs in after a password reset.
    pub new_users: Vec<String>,
    /// Members matched to a user who has not proved the address, and so may be someone else.
    pub unverified_users: Vec<String>,
    /// Optional references to global or shared rows that do not exist here, and were left empty.
    pub cleared_references: u64,
}

/// The account that an archive goes into.
struct Target {
    id: AccountId,
    subdomain: String,
    exists: bool,
}

/// Reads an archive into a new account, or over an existing one with [`ImportOptions::replace`].
///
/// The archive is not trusted: whatever it says, only that account's rows and files are written,
/// and a user is added for each unknown member. On any error, nothing has changed.
pub async fn import(
    platform: &Platform,
    blobs: &impl Blobs,
    path: &Path,
    options: &ImportOptions,
    report: Report<'_>,
) -> Result<Imported> {
    let db = platform.system();
    let (mut archive, manifest) = Archive::open(path, options.max_bytes)?;
    let target = choose_target(&db, &manifest.account, options).await?;
    let sheets = Sheet::exported(db.layout(), target.id);
    if let Some(name) =
        manifest.tables.keys().find(|name| sheets.iter().all(|sheet| sheet.name != *name))
    {
        return Err(format::unknown(format_args!("a table `{name}`")));
    }
    let mut file_ids = archived_files(&mut archive, &manifest, &sheets)?;
    file_ids.sort_unstable();
    let former_files: Vec<Id> = match sheets.iter().any(|sheet| sheet.name == FILES) {
        true => db.tenant(target.id).sql("SELECT id FROM files").all().await?,
        false => Vec::new(),
    };

    // Contents go first, so that no transaction waits for storage. No row shows them until then.
    let mut added = Vec::new();
    let imported = async {
        for (done, &id) in (1..).zip(&file_ids) {
            if former_files.is_empty() || blobs.read(PERMIT, target.id, id).await.is_err() {
                let contents = chunks(archive.entry(&format::file_entry(id))?);
                blobs.write(PERMIT, target.id, id, futures_util::stream::iter(contents)).await?;
                added.push(id);
            }
            report(Progress { step: FILE_CONTENTS, done, total: file_ids.len() as u64 });
        }
        write_rows(&db, &mut archive, &manifest, &sheets, &target, report).await
    }
    .await;

    let unwanted = match imported {
        Ok(_) => {
            former_files.into_iter().filter(|id| file_ids.binary_search(id).is_err()).collect()
        }
        Err(_) => added,
    };
    for id in unwanted {
        if let Err(error) = blobs.remove(PERMIT, target.id, id).await {
            tracing::warn!(%error, account = %target.id, %id, "cannot remove a file that no row uses");
        }
    }
    imported
}

/// The label alone decides which existing account is meant; the archive's id never does.
async fn choose_target(
    db: &Handle,
    archived: &ArchivedAccount,
    options: &ImportOptions,
) -> Result<Target> {
    let typed = options.subdomain.as_ref().unwrap_or(&archived.subdomain);
    let label = Subdomain::parse(typed, db.config())
        .map_err(|why| Error::invalid(format!("Cannot import as {typed:?}. {why}")))?;
    let subdomain = label.as_str().to_owned();

    let by_label = db.sql("SELECT id FROM accounts WHERE subdomain = $1").bind(&subdomain);
    let by_id = db.sql("SELECT subdomain FROM accounts WHERE id = $1").bind(archived.id);
    let usable = (1..1 << 53).contains(&i64::from(archived.id));
    let (id, exists) = match (by_label.optional().await?, by_id.optional::<String>().await?) {
        (Some(id), _) if options.replace => (id, true),
        (Some(_), _) => {
            return Err(Error::invalid(format!(
                "The account {subdomain} exists. Pass --replace to overwrite its data with the archive's."
            )));
        }
        (None, None) if usable => (archived.id, false),
        (None, _) => (AccountId::random(), false),
    };
    Ok(Target { id, subdomain, exists })
}

fn archived_files(
    archive: &mut Archive,
    manifest: &Manifest,
    sheets: &[Sheet<'_>],
) -> Result<Vec<Id>> {
    let mut ids = Vec::new();
    if let Some((sheet, listing)) =
        sheets.iter().find(|sheet| sheet.name == FILES).zip(manifest.tables.get(FILES))
    {
        let mut reader = archive.rows(sheet, listing)?;
        while let Some(rows) = reader.next_batch()? {
            for row in rows {
                let Some(&Value::Id(id)) = row.get("id") else {
                    return Err(damaged("a file has no id"));
                };
                ids.push(id);
            }
        }
    }
    Ok(ids)
}

fn chunks(mut entry: impl Read) -> impl Iterator<Item = Result<Bytes>> {
    std::iter::from_fn(move || {
        let mut chunk = Vec::new();
        match entry.by_ref().take(64 << 10).read_to_end(&mut chunk) {
            Ok(0) => None,
            Ok(_) => Some(Ok(chunk.into())),
            Err(why) => Some(Err(damaged(format_args!("a file's contents: {why}")))),
        }
    })
}

async fn write_rows(
    db: &Handle,
    archive: &mut Archive,
    manifest: &Manifest,
    sheets: &[Sheet<'_>],
    target: &Target,
    report: Report<'_>,
) -> Result<Imported> {
    let db = db.begin_bulk(Purpose::Write).await?;
    write_account(&db, &manifest.account, target).await?;
    let users = members::find_or_create(&db, archive.json(format::MEMBERS)?).await?;

    let mut restore = Restore { db: &db, account: target.id, users: &users.ids, cleared: 0 };
    if target.exists {
        restore.clear(sheets).await?;
    }
    restore.fill(archive, manifest, sheets, report).await?;
    let cleared_references = restore.cleared;
    db.commit().await?;

    let rows = manifest.tables.values().map(|listing| listing.rows).sum();
    let files = manifest.tables.get(FILES).map_or(0, |listing| listing.rows);
    Ok(Imported {
        account: target.id,
        subdomain: target.subdomain.clone(),
        totals: Totals { rows, files },
        new_users: users.created,
        unverified_users: users.unverified,
        cleared_references,
    })
}

async fn write_account(db: &Handle, archived: &ArchivedAccount, target: &Target) -> Result<()> {
    let Target { id, subdomain, exists } = target;
    if *exists {
        let rename = db.sql("UPDATE accounts SET name = $2 WHERE id = $1 RETURNING id");
        return rename.bind(*id).bind(&archived.name).one::<AccountId>().await.map(drop);
    }
    let account =
        db.sql("INSERT INTO accounts (id, name, subdomain, created_at) VALUES ($1, $2, $3, $4)");
    account
        .bind(*id)
        .bind(&archived.name)
        .bind(subdomain)
        .bind(archived.created_at)
        .execute()
        .await?;

    if !accounts::claim_hostname(db, *id, subdomain).await? {
        return Err(Error::invalid(format!(
            "The label {subdomain} is still held for an account that was renamed. Import under another."
        )));
    }
    Ok(())
}
