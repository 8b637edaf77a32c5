//! An account's data as a whole: export, import and erasure; and copies of a whole installation.
//!
//! All of it follows from the declarations and the live schema, so a new table is included
//! without any code. Rows pass through in small batches.

mod erase;
mod export;
mod format;
mod import;
mod installation;
mod members;
mod restore;
mod sheet;

use std::io;
use std::path::{Path, PathBuf};

use bytes::Bytes;
use futures_util::Stream;
use futures_util::stream::BoxStream;

pub use self::erase::erase;
pub use self::export::export;
pub use self::import::{ImportOptions, Imported, import};
use crate::db::{AccountId, Id};
use crate::error::{Context, Result};

/// The table whose rows have contents in [`Blobs`].
const FILES: &str = "files";

/// Where the contents of an account's files are kept, by the ids of its rows in `files`.
#[expect(async_fn_in_trait, reason = "archives are worked on by one thread")]
pub trait Blobs {
    /// Opens a file's contents.
    async fn read(
        &self,
        _: Permit,
        account: AccountId,
        id: Id,
    ) -> Result<BoxStream<'static, io::Result<Bytes>>>;

    /// Stores a file's contents: all of them, or nothing.
    async fn write(
        &self,
        _: Permit,
        account: AccountId,
        id: Id,
        contents: impl Stream<Item = Result<Bytes>>,
    ) -> Result<()>;

    /// Removes a file's contents, if there are any.
    async fn remove(&self, _: Permit, account: AccountId, id: Id) -> Result<()>;

    /// Removes everything that an account has stored, and fails if anything is left.
    async fn erase(&self, _: Permit, account: AccountId) -> Result<()>;
}

/// Only this module can make one, so no one else can use [`Blobs`] to name any account they like.
#[derive(Debug, Clone, Copy)]
pub struct Permit(());

const PERMIT: Permit = Permit(());

/// How far one step of a long task has come.
#[derive(Debug, Clone, Copy)]
pub struct Progress<'a> {
    /// A table's name, or `file contents`.
    pub step: &'a str,
    /// How many rows or files are done.
    pub done: u64,
    /// How many there are.
    pub total: u64,
}

/// Told of each [`Progress`]. To ignore them, pass `&mut |_| {}`.
pub type Report<'a> = &'a mut dyn FnMut(Progress<'_>);

const FILE_CONTENTS: &str = "file contents";

/// How much an archive holds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Totals {
    /// Rows, of all tables.
    pub rows: u64,
    /// Files.
    pub files: u64,
}

/// A file that takes its name only once it is whole, and is removed if it never is.
struct Draft<'a> {
    path: PathBuf,
    destination: &'a Path,
}

impl<'a> Draft<'a> {
    fn create(destination: &'a Path) -> Result<(Self, std::fs::File)> {
        let path = destination.with_added_extension(format!("{}.partial", Id::new()));
        let mut options = std::fs::File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        let file = options.write(true).create_new(true).open(&path);
        let file = file.context(format_args!("creating {}", destination.display()))?;
        Ok((Self { path, destination }, file))
    }

    fn publish(self, file: std::fs::File) -> Result<()> {
        let attempt = format!("writing {}", self.destination.display());
        file.sync_all().context(&attempt)?;
        drop(file);
        std::fs::rename(&self.path, self.destination).context(&attempt)
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        // Once published, there is nothing here to remove.
        std::fs::remove_file(&self.path).ok();
    }
}
