//! An installation with rows in every table and files in memory, and ways to look into archives.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use bytes::Bytes;
use futures_util::stream::{self, BoxStream};
use futures_util::{Stream, StreamExt, TryStreamExt};
use tenantry::config::Config;
use tenantry::db::{AccountId, Clock, Id, Values};
use tenantry::error::{Error, Result};
use tenantry::files::StoredFile;
use tenantry::tenancy::archive::{self, Blobs, ImportOptions, Imported, Permit};
use tenantry::tenancy::{Database, Handle, Platform, Schema, Tenant};

use super::fixture::*;
use crate::support::database::TestDatabase;

#[derive(Default, Clone, Debug, PartialEq)]
pub struct Memory(pub RefCell<BTreeMap<(AccountId, Id), Bytes>>);

impl Blobs for Memory {
    async fn read(
        &self,
        _: Permit,
        account: AccountId,
        id: Id,
    ) -> Result<BoxStream<'static, io::Result<Bytes>>> {
        let contents = self.0.borrow().get(&(account, id)).cloned().ok_or_else(Error::not_found)?;
        Ok(stream::iter([Ok(contents)]).boxed())
    }

    async fn write(
        &self,
        _: Permit,
        account: AccountId,
        id: Id,
        contents: impl Stream<Item = Result<Bytes>>,
    ) -> Result<()> {
        let chunks: Vec<Bytes> = contents.try_collect().await?;
        self.0.borrow_mut().insert((account, id), chunks.concat().into());
        Ok(())
    }

    async fn remove(&self, _: Permit, account: AccountId, id: Id) -> Result<()> {
        self.0.borrow_mut().remove(&(account, id));
        Ok(())
    }

    async fn erase(&self, _: Permit, account: AccountId) -> Result<()> {
        self.0.borrow_mut().retain(|(owner, _), _| *owner != account);
        Ok(())
    }
}

/// A database with its storage.
pub struct Installation {
    pub platform: Platform,
    pub database: Database,
    pub blobs: Memory,
    store: TestDatabase,
}

pub fn with_files(schema: Schema) -> Schema {
    schema.tables(&[&tenantry::files::FILES])
}

impl Installation {
    /// Acme and Globex have rows in every table, and Globex's menu has Acme's recipe.
    pub async fn populated() -> Self {
        let store = TestDatabase::with_ordinary_owner().await;
        let this = Self::of(open(&store, with_files(schema())).await.unwrap(), store);
        let global: Tag = add(&this.platform, named("global")).await;
        let recipe = this.populate(&this.tenant(1), "acme", global.id).await;
        this.populate(&this.tenant(2), "globex", global.id).await;
        add::<Menu>(&this.tenant(2), named("borrowed").set("recipe_id", recipe.id)).await;
        this
    }

    /// No accounts, and always on SQLite, so that a run on PostgreSQL crosses engines.
    pub async fn empty() -> Self {
        let store = TestDatabase::new().await;
        let config =
            Config::from_settings([("DATA_DIR", store.data_dir().to_str().unwrap())]).unwrap();
        let schema = with_files(undeclared().tables(&TABLES));
        Self::of(Database::open(config.into(), schema, Clock::system()).await.unwrap(), store)
    }

    pub fn of(database: Database, store: TestDatabase) -> Self {
        Self { platform: database.platform(), database, blobs: Memory::default(), store }
    }

    async fn populate(&self, db: &Handle, name: &str, global: Id) -> Recipe {
        let (board, card, remark) = add_board(db, name).await;
        let member: Id = db.sql("SELECT id FROM users").one().await.unwrap();
        let typed = named("Zoë \"\n\\")
            .set("budget", "0.10")
            .set("due", "2027-02-03")
            .set("archived", true);
        db.repo::<Board>().update(board.id, typed).await.unwrap();
        db.repo::<Card>()
            .update(card.id, Values::new().set("assignee_id", member).set("tag_id", global))
            .await
            .unwrap();
        // An earlier row points at a later one.
        let later: Remark = add(db, named(name).set("card_id", card.id)).await;
        db.repo::<Remark>()
            .update(remark.id, Values::new().set("reply_to", later.id))
            .await
            .unwrap();

        let author: Author = add(db, named(name)).await;
        let category: Category = add(db, named(name).set("author_id", author.id)).await;
        add::<Article>(db, named(name).set("category_id", category.id)).await;
        add::<Tag>(db, named(name)).await;
        add::<Term>(db, named(name)).await;
        self.add_file(db, name).await;
        add(db, named(name)).await
    }

    pub async fn add_file(&self, db: &Handle, name: &str) {
        let file: StoredFile =
            add(db, named(name).set("content_type", "text/plain").set("size", 4)).await;
        self.blobs.0.borrow_mut().insert((db.owner(), file.id), name.to_owned().into());
    }

    pub fn tenant(&self, id: i64) -> Tenant {
        self.platform.as_tenant(id.into())
    }

    pub async fn export(&self, account: i64) -> PathBuf {
        let path = self.store.data_dir().join(format!("{}.zip", Id::new()));
        archive::export(&self.tenant(account), &self.blobs, &path, &mut |_| {}).await.unwrap();
        path
    }

    /// All that an account has, as its archive's entries.
    pub async fn contents(&self, account: i64) -> BTreeMap<String, String> {
        let mut entries = unzip(&self.export(account).await);
        entries.remove("manifest.json");
        entries
    }

    pub async fn import(&self, path: &Path, options: ImportOptions) -> Result<Imported> {
        archive::import(&self.platform, &self.blobs, path, &options, &mut |_| {}).await
    }

    pub async fn erase(&self, account: i64) -> Result<u64> {
        archive::erase(&self.platform, &self.blobs, account.into(), &mut |_| {}).await
    }
}

pub fn replacing() -> ImportOptions {
    ImportOptions { replace: true, ..ImportOptions::default() }
}

pub fn unzip(path: &Path) -> BTreeMap<String, String> {
    let mut zip = zip::ZipArchive::new(File::open(path).unwrap()).unwrap();
    let entries = (0..zip.len()).map(|index| {
        let (mut entry, mut text) = (zip.by_index(index).unwrap(), String::new());
        entry.read_to_string(&mut text).unwrap();
        (entry.name().unwrap().into_owned(), text)
    });
    entries.collect()
}

/// A copy of an archive in which `from` is replaced by `to`, in entries whose names start so.
pub fn edited(path: &Path, entries: &str, from: &str, to: &str) -> PathBuf {
    let copy = path.with_extension("edited");
    let mut zip = zip::ZipWriter::new(File::create(&copy).unwrap());
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (name, text) in unzip(path) {
        let text = if name.starts_with(entries) { text.replace(from, to) } else { text };
        zip.start_file(name, stored).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
    copy
}
