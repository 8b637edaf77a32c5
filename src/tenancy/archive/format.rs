//! The archive's layout, and reading one without trusting it.
//!
//! ```text
//! manifest.json        the format's version, the account, and each table's columns and row count
//! members.json         the name and address of each member
//! tables/NAME.jsonl    a JSON object to a line
//! files/ID             the contents of each row of `files`
//! ```

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::File;
use std::io::{BufRead, BufReader, Read, Take};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use zip::ZipArchive;
use zip::read::ZipFile;

use super::sheet::{Sheet, kind_of};
use crate::db::catalog::Field;
use crate::db::{AccountId, Id, Timestamp, Value, Values};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::row;

pub(super) const VERSION: u32 = 1;
pub(super) const MANIFEST: &str = "manifest.json";
pub(super) const MEMBERS: &str = "members.json";

/// The most that is held in memory at once: a row, a batch of rows, the manifest or the members.
const LARGEST_PIECE: u64 = 16 << 20;

#[derive(Serialize, Deserialize)]
pub(super) struct Manifest {
    pub tenantry_archive: u32,
    pub exported_at: Timestamp,
    pub account: ArchivedAccount,
    pub tables: BTreeMap<String, Listing>,
}

row! {
    #[derive(Deserialize)]
    pub(super) struct ArchivedAccount {
        pub id: AccountId,
        pub name: String,
        pub subdomain: String,
        pub created_at: Timestamp,
    }
}

/// What the archive holds of one table. The owner's column is left out.
#[derive(Serialize, Deserialize)]
pub(super) struct Listing {
    pub columns: Vec<String>,
    pub rows: u64,
}

pub(super) fn table_entry(table: &str) -> String {
    format!("tables/{table}.jsonl")
}

pub(super) fn file_entry(id: Id) -> String {
    format!("files/{id}")
}

pub(super) fn damaged(why: impl Display) -> Error {
    Error::invalid(format!("The archive is damaged: {why}."))
}

/// Entries are only ever looked up by names that we make, and nothing is unpacked to disk.
pub(super) struct Archive(ZipArchive<BufReader<File>>);

type Entry<'a> = Take<ZipFile<'a, BufReader<File>>>;

impl Archive {
    pub fn open(path: &Path, max_bytes: u64) -> Result<(Self, Manifest)> {
        #[derive(Deserialize)]
        struct Versioned {
            tenantry_archive: u32,
        }

        let file = File::open(path).context(format_args!("opening {}", path.display()))?;
        let zip = ZipArchive::new(BufReader::new(file))
            .map_err(|why| damaged(format_args!("it is not a whole zip file ({why})")))?;
        let listed = zip.metadata();
        let entries = (0..zip.len()).filter_map(|index| listed.entry(index).ok());
        if entries.map(|entry| u128::from(entry.size())).sum::<u128>() > max_bytes.into() {
            let why = format!("The archive unpacks to more than the limit of {max_bytes} bytes.");
            return Err(Error::new(ErrorKind::TooLarge).saying(why));
        }

        let mut archive = Self(zip);
        let version = archive.json::<Versioned>(MANIFEST)?.tenantry_archive;
        if version != VERSION {
            return Err(Error::invalid(format!(
                "The archive has format {version}, and this program reads format {VERSION}. Upgrade it."
            )));
        }
        let manifest = archive.json(MANIFEST)?;
        Ok((archive, manifest))
    }

    /// Yields little more than the entry claims to hold. Its checksum is verified at its end.
    pub fn entry(&mut self, name: &str) -> Result<Entry<'_>> {
        let entry = self.0.by_name(name).map_err(|why| damaged(format_args!("{name}: {why}")))?;
        let size = entry.size();
        Ok(entry.take(size.saturating_add(1)))
    }

    pub fn json<T: DeserializeOwned>(&mut self, name: &str) -> Result<T> {
        let mut text = Vec::new();
        let read = self.entry(name)?.take(LARGEST_PIECE).read_to_end(&mut text);
        read.and_then(|_| Ok(serde_json::from_slice(bare(&text))?))
            .map_err(|why| damaged(format_args!("{name}: {why}")))
    }

    pub fn rows<'a>(&'a mut self, sheet: &Sheet<'a>, listing: &Listing) -> Result<RowReader<'a>> {
        let field = |column: &String| {
            let known = sheet.fields().find(|field| field.name == *column);
            known.ok_or_else(|| unknown(format_args!("a column `{column}` in `{}`", sheet.name)))
        };
        let fields = listing.columns.iter().map(field).collect::<Result<_>>()?;
        let name = table_entry(sheet.name);
        let lines = BufReader::new(self.entry(&name)?);
        Ok(RowReader {
            lines,
            name,
            fields,
            read: 0,
            expected: listing.rows,
            batch: sheet.rows_per_write(),
        })
    }
}

/// Without the byte order mark and the spaces that an editor may have added.
fn bare(text: &[u8]) -> &[u8] {
    text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text).trim_ascii()
}

pub(super) fn unknown(what: impl Display) -> Error {
    Error::invalid(format!(
        "The archive has {what} that this program does not import. \
         Use the version of the program that exported it."
    ))
}

pub(super) struct RowReader<'a> {
    lines: BufReader<Entry<'a>>,
    name: String,
    fields: Vec<&'a Field>,
    pub read: u64,
    expected: u64,
    batch: usize,
}

impl RowReader<'_> {
    /// The next few rows; `None` once the entry has ended as the manifest says it should.
    pub fn next_batch(&mut self) -> Result<Option<Vec<Values>>> {
        let (mut rows, mut bytes, mut line) = (Vec::new(), 0, Vec::new());
        while rows.len() < self.batch && bytes < LARGEST_PIECE {
            line.clear();
            let length = (&mut self.lines).take(LARGEST_PIECE).read_until(b'\n', &mut line);
            bytes += match length.map_err(|why| self.damaged(why))? as u64 {
                0 => break,
                LARGEST_PIECE => return Err(self.damaged("the row is larger than 16 MiB")),
                _ if bare(&line).is_empty() => continue,
                length => length,
            };
            rows.push(self.parse(bare(&line))?);
            self.read += 1;
        }
        if rows.is_empty() && self.read != self.expected {
            return Err(self.damaged(format_args!("the manifest promises {} rows", self.expected)));
        }
        Ok((!rows.is_empty()).then_some(rows))
    }

    fn parse(&self, line: &[u8]) -> Result<Values> {
        let mut object: serde_json::Map<String, Json> =
            serde_json::from_slice(line).map_err(|why| self.damaged(why))?;
        self.fields.iter().try_fold(Values::new(), |row, field| {
            let value = match object.swap_remove(&field.name) {
                Some(Json::Null) if field.nullable => Some(Value::Null(kind_of(field))),
                Some(Json::Bool(flag)) => Some(flag.into()),
                Some(Json::Number(number)) => number.as_i64().map(Value::Int),
                Some(Json::String(text)) => Some(text.into()),
                _ => None,
            };
            let value = value.and_then(|value| value.convert(kind_of(field)));
            let misfit =
                || self.damaged(format_args!("`{}` is not a valid {}", field.name, field.declared));
            Ok(row.set(field.name.clone(), value.ok_or_else(misfit)?))
        })
    }

    fn damaged(&self, why: impl Display) -> Error {
        damaged(format_args!("{}, line {}: {why}", self.name, self.read + 1))
    }
}
