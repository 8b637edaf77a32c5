//! Downloading everything that an account has.

use std::io;
use std::path::PathBuf;

use actix_web::http::header::ContentDisposition;
use bytes::{Bytes, BytesMut};
use futures_util::stream::{self, Stream, TryStreamExt};
use tokio::fs::{self, File};
use tokio::io::AsyncReadExt;

use super::change::Change;
use crate::identity::throttle::Limit;
use crate::prelude::*;
use crate::tenancy::archive;

const EXPORTS: Limit = Limit { name: "export", attempts: 5, window: Duration::from_hours(1) };
const CHUNK_BYTES: usize = 64 << 10;
const ABANDONED_AFTER: Duration = Duration::from_hours(24);

actions! {
    "AccountExports" in TENANT;
    ADD = post(add).role(Role::OWNER);
}

/// The archive is written once the answer has begun, so that `REQUEST_TIMEOUT` does not limit its
/// size. A failure breaks the download off.
async fn add(page: Page, tenant: Tenant, me: Member) -> Result<Response> {
    let name = format!("{}.zip", me.account.subdomain);
    let change = Change::begin(&page, &me.account, Role::OWNER).await?;
    EXPORTS.count(&change, &me.account.id.to_string()).await?;
    change.record(msg!("Account exported"), &name).await?;
    change.commit().await?;

    let body = stream::once(write(page, tenant)).map_ok(chunks).try_flatten();
    let body = body.map_err(|error| {
        tracing::error!("exporting an account: {error}");
        error.to_string()
    });
    Ok(Response::Ok()
        .content_type("application/zip")
        .insert_header(ContentDisposition::attachment(name))
        .streaming(body))
}

/// The file has no name by the time it is returned, so it goes when the download ends or is given up.
async fn write(page: Page, tenant: Tenant) -> Result<File> {
    let folder = folder(page.config());
    fs::create_dir_all(&folder).await?;
    let path = folder.join(format!("{}.zip", Id::new()));
    archive::export(&tenant, &page.site().storage, &path, &mut |_| {}).await?;
    let file = File::open(&path).await;
    fs::remove_file(&path).await?;
    Ok(file?)
}

fn chunks(file: File) -> impl Stream<Item = Result<Bytes>> {
    stream::try_unfold(file, async |mut file| {
        let mut chunk = BytesMut::with_capacity(CHUNK_BYTES);
        Ok((file.read_buf(&mut chunk).await? > 0).then(|| (chunk.freeze(), file)))
    })
}

/// Removes what a crash left behind.
pub async fn sweep(context: JobContext) -> Result<()> {
    let mut entries = match fs::read_dir(folder(context.db().config())).await {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(()),
        entries => entries?,
    };
    while let Some(entry) = entries.next_entry().await? {
        let written = time::OffsetDateTime::from(entry.metadata().await?.modified()?);
        if Timestamp::from(written) + ABANDONED_AFTER < context.db().now() {
            fs::remove_file(entry.path()).await?;
        }
    }
    Ok(())
}

fn folder(config: &Config) -> PathBuf {
    config.data_dir.join("exports")
}
