//! Writing an account to an archive.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;

use futures_util::TryStreamExt;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::format::{self, Listing, Manifest};
use super::sheet::Sheet;
use super::{Blobs, Draft, FILE_CONTENTS, FILES, PERMIT, Progress, Report, Totals, members};
use crate::db::{Id, Values};
use crate::error::{Context, Result};
use crate::tenancy::guards::Purpose;
use crate::tenancy::{Handle, Tenant};

type Zip<'a> = ZipWriter<BufWriter<&'a File>>;

/// Writes the account's rows, members and files to a zip file at `path`, replacing any file there
/// only once the archive is whole. The rows are those of one moment, and no credentials are among
/// them. Everything is read through the tenant's own handle, so both walls apply.
pub async fn export(
    tenant: &Tenant,
    blobs: &impl Blobs,
    path: &Path,
    report: Report<'_>,
) -> Result<Totals> {
    let (draft, file) = Draft::create(path)?;
    let mut zip = ZipWriter::new(BufWriter::new(&file));
    let (rows, file_ids) = write_rows(tenant, &mut zip, report).await?;

    let total = file_ids.len() as u64;
    for (done, id) in (1..).zip(file_ids) {
        let contents = blobs.read(PERMIT, tenant.account_id(), id).await;
        let mut contents = contents.context(format_args!("exporting file {id}"))?;
        zip.start_file(format::file_entry(id), any_size())?;
        while let Some(chunk) = contents.try_next().await? {
            zip.write_all(&chunk)?;
        }
        report(Progress { step: FILE_CONTENTS, done, total });
    }
    zip.finish()?.flush()?;
    draft.publish(file)?;
    Ok(Totals { rows, files: total })
}

/// Returns how many rows it wrote, and the ids of the files among them.
async fn write_rows(
    tenant: &Tenant,
    zip: &mut Zip<'_>,
    report: Report<'_>,
) -> Result<(u64, Vec<Id>)> {
    let db = tenant.begin_bulk(Purpose::Snapshot).await?;
    let account = db.sql("SELECT id, name, subdomain, created_at FROM accounts").one().await?;

    let mut tables = BTreeMap::new();
    for sheet in Sheet::exported(tenant.layout(), tenant.account_id()) {
        let listing = write_table(&db, &sheet, zip, report).await;
        tables.insert(
            sheet.name.to_owned(),
            listing.context(format_args!("exporting `{}`", sheet.name))?,
        );
    }
    zip.start_file(format::MEMBERS, SimpleFileOptions::default())?;
    serde_json::to_writer_pretty(&mut *zip, &members::list(&db).await?)?;

    let rows = tables.values().map(|listing| listing.rows).sum();
    let file_ids = match tables.contains_key(FILES) {
        true => db.sql("SELECT id FROM files").all().await?,
        false => Vec::new(),
    };
    let manifest =
        Manifest { tenantry_archive: format::VERSION, exported_at: db.now(), account, tables };
    zip.start_file(format::MANIFEST, SimpleFileOptions::default())?;
    serde_json::to_writer_pretty(zip, &manifest)?;
    Ok((rows, file_ids))
}

async fn write_table(
    db: &Handle,
    sheet: &Sheet<'_>,
    zip: &mut Zip<'_>,
    report: Report<'_>,
) -> Result<Listing> {
    let owner = sheet.owner_column().unwrap_or_default();
    let (total, mut done) = (sheet.count(db).await?, 0);
    zip.start_file(format::table_entry(sheet.name), any_size())?;

    let mut last: Option<Values> = None;
    while let rows = sheet.read(db, last.as_ref()).await?
        && let Some(newest) = rows.last()
    {
        last = Some(newest.clone());
        done += rows.len() as u64;
        let mut lines = Vec::new();
        for mut row in rows {
            row.remove(owner);
            serde_json::to_writer(&mut lines, &row)?;
            lines.push(b'\n');
        }
        zip.write_all(&lines)?;
        report(Progress { step: sheet.name, done, total });
    }
    let columns = sheet.fields().map(|field| field.name.clone()).filter(|name| name != owner);
    Ok(Listing { columns: columns.collect(), rows: done })
}

fn any_size() -> SimpleFileOptions {
    SimpleFileOptions::default().large_file(true)
}
