//! Uploaded files: a row in `files` that is scoped like any other, and contents in [`Storage`].
//!
//! A table holds a file by a foreign key. A file that no row refers to any more is swept away, so
//! files follow their rows even through cascading deletes:
//!
//! ```sql
//! file_id UUID NOT NULL,
//! FOREIGN KEY (account_id, file_id) REFERENCES files (account_id, id)
//! ```

mod archive;
mod names;
mod removal;
#[cfg(feature = "s3")]
mod s3;
mod storage;
mod types;

pub use self::names::safe_name;
pub use self::removal::{delete, register};
pub use self::storage::{Download, Storage};
use crate::db::{Id, Timestamp};
use crate::record;
use crate::tenancy::{Scope, Table};

/// Every account's files.
pub const FILES: Table = Table::new("files", Scope::Tenant);

record! {
    /// What is known about a file without opening it.
    #[non_exhaustive]
    pub struct StoredFile in FILES {
        /// Its id.
        pub id: Id,
        /// The name it was uploaded under, made safe.
        pub name: String,
        /// Its media type, judged by its contents.
        pub content_type: String,
        /// Its length in bytes.
        pub size: i64,
        /// When it was stored.
        pub created_at: Timestamp,
    }
}

impl StoredFile {
    /// Whether it is a picture that every browser shows, and that cannot hold a script.
    pub fn is_image(&self) -> bool {
        matches!(&*self.content_type, "image/gif" | "image/jpeg" | "image/png" | "image/webp")
    }

    /// The response headers under which a browser shows a picture, saves anything else, and runs
    /// nothing. Name and type are checked again, since the row may have come from an import.
    pub fn headers(&self) -> [(&'static str, String); 5] {
        let disposition = if self.is_image() { "inline" } else { "attachment" };
        [
            ("content-type", types::passive(&self.content_type).to_owned()),
            ("content-disposition", format!("{disposition}; {}", names::parameters(&self.name))),
            ("x-content-type-options", "nosniff".to_owned()),
            ("content-security-policy", "default-src 'none'; sandbox".to_owned()),
            ("cache-control", "private, no-cache".to_owned()),
        ]
    }
}
