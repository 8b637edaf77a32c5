//! Where the contents of files are kept: a folder, or an S3-compatible bucket.

use std::io;
use std::path::PathBuf;
use std::pin::pin;
use std::sync::Arc;

use bytes::Bytes;
use futures_util::stream::BoxStream;
use futures_util::{Stream, StreamExt, TryStreamExt};
use object_store::buffered::BufWriter;
use object_store::local::LocalFileSystem;
use object_store::path::Path;
use object_store::{ObjectStore, ObjectStoreExt};
use tokio::io::AsyncWriteExt;

use super::types::{SNIFFED_BYTES, sniff};
use super::{StoredFile, removal, safe_name};
use crate::config::{Config, StorageUrl};
use crate::db::{AccountId, Id, Values};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::i18n::format_bytes;
use crate::jobs::JobContext;
use crate::t;
use crate::tenancy::Handle;

/// A larger file is written in parts of this size, which is the smallest that S3 takes.
const PART_BYTES: usize = 5 << 20;

/// The contents of every account's files. It grants nothing by itself: each call takes a handle,
/// and reaches only that handle's files. Cheap to clone.
#[derive(Clone)]
pub struct Storage {
    store: Arc<dyn ObjectStore>,
    /// The folder behind `store`, if it is local.
    folder: Option<PathBuf>,
}

/// A file that is open for reading. Holds no database connection.
#[non_exhaustive]
pub struct Download {
    /// Its row, which also gives the [`headers`](StoredFile::headers) to send it under.
    pub file: StoredFile,
    /// Its contents.
    pub body: BoxStream<'static, io::Result<Bytes>>,
}

impl Storage {
    /// The storage that `STORAGE_URL` names.
    pub fn open(config: &Config) -> Result<Self> {
        match &config.storage {
            StorageUrl::Local(folder) => {
                let attempt = format!("opening the folder {}; check STORAGE_URL", folder.display());
                std::fs::create_dir_all(folder).context(&attempt)?;
                let store = LocalFileSystem::new_with_prefix(folder).context(&attempt)?;
                Ok(Self { store: Arc::new(store.with_fsync(true)), folder: Some(folder.clone()) })
            }
            #[cfg(feature = "s3")]
            StorageUrl::S3 { bucket, prefix } => {
                Ok(Self { store: super::s3::open(config, bucket, prefix)?, folder: None })
            }
            #[cfg(not(feature = "s3"))]
            StorageUrl::S3 { .. } => Err(Error::internal("S3 needs a build with `--features s3`")),
        }
    }

    /// Keeps `contents` as a new file of the handle's account, and stops reading as soon as they
    /// pass `MAX_UPLOAD_SIZE`. Some row must refer to the file within an hour, or it is swept away.
    ///
    /// Call this before beginning a transaction, which would hold a connection for as long as the
    /// sender takes, and leave the contents behind if it rolled back.
    pub async fn store(
        &self,
        db: &Handle,
        name: &str,
        contents: impl Stream<Item = Result<Bytes>>,
    ) -> Result<StoredFile> {
        let id = Id::new();
        // Queued first, so that even a crash leaves no contents without a row.
        removal::discard_later(db, id).await?;
        let limit = db.config().max_upload_bytes;
        let (size, head) = self.write(db.owner(), id, contents, limit).await?;

        let values = Values::new().set("id", id).set("name", safe_name(name));
        let values = values.set("content_type", sniff(&head)).set("size", i64::try_from(size)?);
        let inserted = db.repo::<StoredFile>().insert(values).await;
        if inserted.as_ref().is_err_and(|error| matches!(error.kind(), ErrorKind::BadReference(_)))
        {
            // The account was erased during the upload, and the job above with it.
            self.remove(db.owner(), id).await?;
        }
        inserted
    }

    /// Opens one of the handle's files. Another account's is not found.
    pub async fn download(&self, db: &Handle, id: Id) -> Result<Download> {
        let file = db.repo::<StoredFile>().find(id).await?;
        Ok(Download { file, body: self.read(db.owner(), id).await? })
    }

    /// Returns the size, and the first bytes.
    pub(super) async fn write(
        &self,
        account: AccountId,
        id: Id,
        contents: impl Stream<Item = Result<Bytes>>,
        limit: u64,
    ) -> Result<(u64, Vec<u8>)> {
        let writer = BufWriter::with_capacity(self.store.clone(), key(account, id), PART_BYTES);
        let mut writer = writer.with_max_concurrency(1);
        let (mut size, mut head) = (0, Vec::new());
        let copy = async {
            let mut contents = pin!(contents);
            while let Some(chunk) = contents.try_next().await? {
                size += chunk.len() as u64;
                if size > limit {
                    let why = t!("The file is larger than {size}.", size = format_bytes(limit));
                    return Err(Error::new(ErrorKind::TooLarge).saying(why));
                }
                head.extend(chunk.iter().take(SNIFFED_BYTES - head.len()));
                writer.put(chunk).await.context("storing a file")?;
            }
            Ok(())
        };
        if let Err(error) = copy.await {
            if let Err(error) = writer.abort().await {
                tracing::warn!(%error, "cannot remove the parts of a refused upload");
            }
            return Err(error);
        }
        writer.shutdown().await.context("storing a file")?;
        Ok((size, head))
    }

    pub(super) async fn read(
        &self,
        account: AccountId,
        id: Id,
    ) -> Result<BoxStream<'static, io::Result<Bytes>>> {
        let found = self.store.get(&key(account, id)).await.context("reading a file's contents")?;
        Ok(found.into_stream().map_err(io::Error::from).boxed())
    }

    pub(super) async fn remove(&self, account: AccountId, id: Id) -> Result<()> {
        match self.store.delete(&key(account, id)).await {
            Err(object_store::Error::NotFound { .. }) => Ok(()),
            removed => removed.context("removing a file's contents"),
        }
    }

    /// Removes all of an account's contents, whether or not they have a row.
    pub(super) async fn erase(&self, account: AccountId) -> Result<()> {
        let list = || self.store.list(Some(&Path::from(account.to_string())));
        if let Some(folder) = &self.folder {
            // Listing would miss the half-written files that a crash leaves.
            match tokio::fs::remove_dir_all(folder.join(account.to_string())).await {
                Err(error) if error.kind() == io::ErrorKind::NotFound => {}
                removed => removed?,
            }
        }
        let keys = list().map_ok(|object| object.location).boxed();
        self.store.delete_stream(keys).try_for_each(async |_| Ok(())).await?;
        match list().try_next().await? {
            Some(left) => Err(Error::internal(format!("{} is still in storage", left.location))),
            None => Ok(()),
        }
    }
}

impl JobContext {
    /// The storage, for a job that reads or makes files.
    pub fn storage(&self) -> Result<Storage> {
        Storage::open(self.db().config())
    }
}

/// Made of ids alone, so nothing that a person typed ever reaches a path.
fn key(account: AccountId, id: Id) -> Path {
    Path::from(format!("{account}/{id}"))
}
