//! Export, erase and import; backups and copies of an installation.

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
use tenantry::error::{Error, ErrorKind, Result};
use tenantry::files::StoredFile;
use tenantry::tenancy::archive::{self, Blobs, ImportOptions, Imported, Permit};
use tenantry::tenancy::{Database, Handle, Schema, Tenant};

use super::fixture::*;
use crate::support::database::TestDatabase;

#[derive(Default, Clone, Debug, PartialEq)]
struct Memory(RefCell<BTreeMap<(AccountId, Id), Bytes>>);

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
struct Installation {
    platform: tenantry::tenancy::Platform,
    database: Database,
    blobs: Memory,
    store: TestDatabase,
}

fn with_files(schema: Schema) -> Schema {
    schema.tables(&[&tenantry::files::FILES])
}

impl Installation {
    /// Acme and Globex have rows in every table, and Globex's menu has Acme's recipe.
    async fn populated() -> Self {
        let store = TestDatabase::with_ordinary_owner().await;
        let this = Self::of(open(&store, with_files(schema())).await.unwrap(), store);
        let global: Tag = add(&this.platform, named("global")).await;
        let recipe = this.populate(&this.tenant(1), "acme", global.id).await;
        this.populate(&this.tenant(2), "globex", global.id).await;
        add::<Menu>(&this.tenant(2), named("borrowed").set("recipe_id", recipe.id)).await;
        this
    }

    /// No accounts, and always on SQLite, so that a run on PostgreSQL crosses engines.
    async fn empty() -> Self {
        let store = TestDatabase::new().await;
        let config =
            Config::from_settings([("DATA_DIR", store.data_dir().to_str().unwrap())]).unwrap();
        let schema = with_files(undeclared().tables(&TABLES));
        Self::of(Database::open(config.into(), schema, Clock::system()).await.unwrap(), store)
    }

    fn of(database: Database, store: TestDatabase) -> Self {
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

    async fn add_file(&self, db: &Handle, name: &str) {
        let file: StoredFile =
            add(db, named(name).set("content_type", "text/plain").set("size", 4)).await;
        self.blobs.0.borrow_mut().insert((db.owner(), file.id), name.to_owned().into());
    }

    fn tenant(&self, id: i64) -> Tenant {
        self.platform.as_tenant(id.into())
    }

    async fn export(&self, account: i64) -> PathBuf {
        let path = self.store.data_dir().join(format!("{}.zip", Id::new()));
        archive::export(&self.tenant(account), &self.blobs, &path, &mut |_| {}).await.unwrap();
        path
    }

    /// All that an account has, as its archive's entries.
    async fn contents(&self, account: i64) -> BTreeMap<String, String> {
        let mut entries = unzip(&self.export(account).await);
        entries.remove("manifest.json");
        entries
    }

    async fn import(&self, path: &Path, options: ImportOptions) -> Result<Imported> {
        archive::import(&self.platform, &self.blobs, path, &options, &mut |_| {}).await
    }

    async fn erase(&self, account: i64) -> Result<u64> {
        archive::erase(&self.platform, &self.blobs, account.into(), &mut |_| {}).await
    }
}

fn replacing() -> ImportOptions {
    ImportOptions { replace: true, ..ImportOptions::default() }
}

fn unzip(path: &Path) -> BTreeMap<String, String> {
    let mut zip = zip::ZipArchive::new(File::open(path).unwrap()).unwrap();
    let entries = (0..zip.len()).map(|index| {
        let (mut entry, mut text) = (zip.by_index(index).unwrap(), String::new());
        entry.read_to_string(&mut text).unwrap();
        (entry.name().unwrap().into_owned(), text)
    });
    entries.collect()
}

/// A copy of an archive in which `from` is replaced by `to`, in entries whose names start so.
fn edited(path: &Path, entries: &str, from: &str, to: &str) -> PathBuf {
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

#[tokio::test]
async fn export_erase_and_import_give_back_the_same_rows() {
    let here = Installation::populated().await;
    let (acme, globex, blobs) =
        (here.contents(2).await, here.contents(1).await, here.blobs.clone());
    let archive = here.export(2).await;
    let text = unzip(&archive).into_values().collect::<String>();
    assert!(text.contains("bo@globex.test") && !text.contains("acme") && !text.contains("hash"));

    assert_eq!(here.erase(2).await.unwrap(), 13);
    let left = "SELECT name FROM remarks UNION SELECT name FROM articles UNION SELECT name FROM files
                UNION SELECT name FROM terms WHERE account_id IS NOT NULL UNION SELECT name FROM users";
    assert_eq!(texts(&here.platform.across_tenants("a test"), left).await, ["Ada", "Bo", "acme"]);
    assert_eq!((here.contents(1).await, here.blobs.0.borrow().len()), (globex.clone(), 1));

    let imported = here.import(&archive, ImportOptions::default()).await.unwrap();
    assert_eq!(
        (imported.totals.rows, imported.totals.files, imported.cleared_references),
        (12, 1, 0)
    );
    assert_eq!((here.contents(2).await, here.contents(1).await, here.blobs), (acme, globex, blobs));
}

#[tokio::test]
async fn erasing_clears_others_optional_references_and_stops_at_required_ones() {
    let here = Installation::populated().await;
    let (acme, globex) = (here.tenant(1), here.tenant(2));
    let recipe = acme.repo::<Recipe>().own().first().await.unwrap().unwrap();
    let review: Review = add(&globex, named("Too salty").set("recipe_id", recipe.id)).await;
    let before = here.contents(1).await;

    assert!(here.erase(1).await.unwrap_err().to_string().contains("1 row(s) in `reviews`"));
    assert_eq!(here.contents(1).await, before);

    globex.repo::<Review>().delete(review.id).await.unwrap();
    here.erase(1).await.unwrap();
    assert_eq!(globex.repo::<Menu>().first().await.unwrap().unwrap().recipe_id, None);
    assert_eq!(here.erase(1).await.unwrap(), 0);
    assert_eq!(failure(here.erase(0).await), ErrorKind::Invalid);
}

#[tokio::test]
async fn replacing_needs_the_flag_and_keeps_the_neighbours_references() {
    let here = Installation::populated().await;
    let (before, neighbour, blobs) =
        (here.contents(1).await, here.contents(2).await, here.blobs.clone());
    let (archive, acme) = (here.export(1).await, here.tenant(1));
    add_board(&acme, "newer").await;
    here.add_file(&acme, "newer").await;
    acme.repo::<Recipe>().update_all(named("renamed")).await.unwrap();

    let refusal = here.import(&archive, ImportOptions::default()).await.unwrap_err();
    assert!(refusal.to_string().contains("Pass --replace"));
    here.import(&archive, replacing()).await.unwrap();
    assert_eq!(
        (here.contents(1).await, here.contents(2).await, here.blobs),
        (before, neighbour, blobs)
    );
}

#[tokio::test]
async fn an_account_moves_to_another_installation_and_back() {
    let (here, there) = (Installation::populated().await, Installation::empty().await);
    let many = here.tenant(1).begin().await.unwrap();
    for number in 0..510 {
        add::<Tag>(&many, named(&number.to_string())).await;
    }
    many.commit().await.unwrap();
    let mut before = here.contents(1).await;

    let imported = there.import(&here.export(1).await, ImportOptions::default()).await.unwrap();
    assert_eq!(
        (imported.new_users, imported.cleared_references),
        (vec!["ada@acme.test".into()], 1)
    );
    assert!(!there.tenant(1).sql("SELECT platform_admin FROM users").one::<bool>().await.unwrap());
    here.import(&there.export(1).await, replacing()).await.unwrap();

    // The global tag does not exist over there, so the card has lost it.
    let mut after = here.contents(1).await;
    assert_ne!(before.remove("tables/cards.jsonl"), after.remove("tables/cards.jsonl"));
    assert_eq!(before, after);
}

#[tokio::test]
async fn members_are_matched_by_address() {
    let here = Installation::populated().await;
    let archive = edited(&here.export(1).await, "members", "ada@acme.test", " BO@globex.test");

    let imported = here.import(&archive, replacing()).await.unwrap();
    assert_eq!(imported.unverified_users, ["bo@globex.test"]);
    let assignees = "SELECT u.name FROM cards c JOIN users u ON u.id = c.assignee_id";
    assert_eq!(texts(&here.tenant(1), assignees).await, ["Bo"]);
}

#[tokio::test]
async fn a_second_copy_beside_the_original_is_refused_clearly() {
    let here = Installation::populated().await;
    let (blobs, options) =
        (here.blobs.clone(), ImportOptions { subdomain: Some("copy".into()), ..replacing() });

    let refusal = here.import(&here.export(1).await, options).await.unwrap_err();
    assert!(refusal.to_string().contains("its rows cannot exist twice"), "{refusal}");
    assert_eq!(
        here.platform
            .across_tenants("a test")
            .sql("SELECT count(*) FROM accounts")
            .one::<i64>()
            .await
            .unwrap(),
        4
    );
    assert_eq!(here.blobs, blobs);
}

#[tokio::test]
async fn a_damaged_or_forged_archive_changes_nothing() {
    let here = Installation::populated().await;
    let archive = here.export(1).await;
    let id_in =
        async |account, sql| here.tenant(account).sql(sql).one::<Id>().await.unwrap().to_string();
    let both = async |sql| (id_in(1, sql).await, id_in(2, sql).await);
    let card = both("SELECT id FROM cards").await;
    let user = both("SELECT id FROM users").await;
    let recipe = both("SELECT r.id FROM recipes r JOIN accounts a ON a.id = r.account_id").await;
    here.tenant(1).repo::<StoredFile>().delete_all().await.unwrap();
    here.blobs.0.borrow_mut().retain(|(owner, _), _| *owner != 1.into());
    let before = (here.contents(1).await, here.contents(2).await, here.blobs.clone());

    for (entries, from, to, expected) in [
        ("manifest", "\"tenantry_archive\": 1", "\"tenantry_archive\": 2", "has format 2"),
        ("manifest", "\"rows\": 2", "\"rows\": 3", "the manifest promises 3 rows"),
        ("manifest", "\"menus\"", "\"credentials\"", "a table `credentials`"),
        ("manifest", "\"budget\"", "\"salary\"", "a column `salary`"),
        ("manifest", "\"acme\"", "\"admin\"", "reserved"),
        ("members", "ada@acme.test", "nobody", "no valid address"),
        ("tables/boards", "2027-02-03", "soon", "boards.jsonl, line 1: `due`"),
        ("tables/tags", "}", "", "tags.jsonl, line 1"),
        (
            "tables/remarks",
            &card.0,
            &card.1,
            "neither in the archive nor visible here, for (card_id)",
        ),
        ("tables/memberships", &user.0, &user.1, "for (user_id)"),
        ("tables/recipes", &recipe.0, &recipe.1, "has the same (id)"),
    ] {
        let refusal =
            here.import(&edited(&archive, entries, from, to), replacing()).await.unwrap_err();
        assert!(refusal.to_string().contains(expected), "{entries}: {refusal}");
    }

    let whole = std::fs::read(edited(&archive, "", "", "")).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.windows(2).position(|bytes| bytes == b"Zo").unwrap()] = b'z';
    for bytes in [&flipped, &whole[..whole.len() / 2], b""] {
        std::fs::write(archive.with_extension("broken"), bytes).unwrap();
        let refusal =
            here.import(&archive.with_extension("broken"), replacing()).await.unwrap_err();
        assert!(refusal.to_string().starts_with("The archive is damaged"), "{refusal}");
    }
    assert_eq!(
        failure(here.import(&archive, ImportOptions { max_bytes: 100, ..replacing() }).await),
        ErrorKind::TooLarge
    );
    assert_eq!((here.contents(1).await, here.contents(2).await, here.blobs), before);
}

#[tokio::test]
async fn a_whole_installation_is_copied_to_another_engine_and_back() {
    let (here, mut there) = (Installation::populated().await, Installation::empty().await);
    let store = TestDatabase::with_ordinary_owner().await;
    let mut back = Installation::of(
        open(&store, with_files(undeclared().tables(&TABLES))).await.unwrap(),
        store,
    );
    (there.blobs, back.blobs) = (here.blobs.clone(), here.blobs.clone());

    let mut steps = Vec::new();
    let rows = here
        .database
        .copy_to(&there.database, &mut |progress| steps.push(progress.step.to_owned()))
        .await
        .unwrap();
    assert_eq!(there.database.copy_to(&back.database, &mut |_| {}).await.unwrap(), rows);

    assert!(steps.iter().any(|table| table == "credentials"));
    assert_eq!(
        (back.contents(1).await, back.contents(2).await),
        (here.contents(1).await, here.contents(2).await)
    );
    assert_eq!(
        failure(here.database.copy_to(&back.database, &mut |_| {}).await),
        ErrorKind::Invalid
    );
}

#[tokio::test]
async fn a_live_sqlite_database_is_backed_up_and_restored() {
    let (world, restored) = (World::new().await, TestDatabase::new().await);
    add_board(&world.acme, "kept").await;
    let unfinished = world.acme.begin().await.unwrap();
    add_board(&unfinished, "unfinished").await;
    let copy = restored.data_dir().join("test.sqlite3");

    let backup = Database::backup(world.acme.config(), &copy).await;
    if world.store.is_postgres() {
        return assert!(backup.unwrap_err().to_string().contains("pg_dump"));
    }
    backup.unwrap();
    assert_eq!(failure(Database::backup(world.acme.config(), &copy).await), ErrorKind::Invalid);
    let restored = World::with(restored, schema(), &[]).await;
    assert_eq!(texts(&restored.acme, "SELECT name FROM remarks").await, ["kept"]);
}
