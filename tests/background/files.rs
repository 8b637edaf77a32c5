use std::cell::Cell;
use std::time::Duration;
use std::{env, fs};

use bytes::Bytes;
use futures_util::{StreamExt, TryStreamExt, stream};
use tenantry::db::{Id, Values};
use tenantry::error::{Error, ErrorKind, Result};
use tenantry::files::{self, Storage, StoredFile};
use tenantry::tenancy::archive::{ImportOptions, erase, export, import};
use tenantry::tenancy::{Handle, Record};

use super::{Folder, HOUR, MINUTE, Note, Site};

const PNG: &[u8] = b"\x89PNG\r\n\x1a\n and some pixels";

impl Site {
    fn storage(&self) -> Storage {
        Storage::open(&self.config).expect("the storage opens")
    }

    /// Sends the contents three bytes at a time.
    async fn upload(&self, db: &Handle, name: &str, contents: &'static [u8]) -> StoredFile {
        let chunks = stream::iter(contents.chunks(3)).map(|chunk| Ok(Bytes::from(chunk)));
        self.storage().store(db, name, chunks).await.expect("the file is stored")
    }

    async fn download(&self, db: &Handle, id: Id) -> Result<Vec<u8>> {
        let chunks: Vec<Bytes> = self.storage().download(db, id).await?.body.try_collect().await?;
        Ok(chunks.concat())
    }

    /// The names of the files in Acme's folder on disk.
    fn on_disk(&self) -> Vec<String> {
        let entries = fs::read_dir(self.server.data_dir().join("uploads/1")).into_iter().flatten();
        entries.flatten().map(|entry| entry.file_name().to_string_lossy().into()).collect()
    }

    async fn after(&self, time: Duration) {
        self.clock.advance(time);
        self.worker().sweep().await.expect("the sweeps run");
        self.drain().await;
    }
}

fn note(file: &StoredFile) -> Values {
    Values::new().set("text", "See the file").set("file_id", file.id)
}

#[tokio::test]
async fn a_file_is_kept_under_its_account_and_no_other_can_reach_it() {
    let site = Site::start().await;

    let file = site.upload(&site.acme, "../../logo.html", PNG).await;

    assert_eq!((&*file.name, &*file.content_type, file.size), ("logo.html", "image/png", 24));
    assert_eq!(site.on_disk(), [file.id.to_string()]);
    for error in [
        site.download(&site.globex, file.id).await.unwrap_err(),
        files::delete(&site.globex, file.id).await.unwrap_err(),
    ] {
        assert_eq!(*error.kind(), ErrorKind::NotFound);
    }
    let borrowed = site.globex.repo::<Note>().insert(note(&file)).await.unwrap_err();
    assert!(matches!(borrowed.kind(), ErrorKind::BadReference(_)));
    assert_eq!(site.download(&site.acme, file.id).await.unwrap(), PNG);
}

#[tokio::test]
async fn only_a_plain_picture_is_shown_in_the_browser() {
    let site = Site::start().await;
    let served = |file: &StoredFile| file.headers().map(|(_, value)| value)[..2].join(" | ");

    let picture = site.upload(&site.acme, "a.png", PNG).await;
    let mut page = site.upload(&site.acme, "ö\";.png", b"<html><script>").await;

    assert!(served(&picture).starts_with("image/png | inline;"));
    assert_eq!(
        served(&page),
        "text/plain | attachment; filename=\"___.png\"; filename*=UTF-8''%C3%B6_%3B.png"
    );
    page.content_type = "image/svg+xml".into();
    assert!(served(&page).starts_with("application/octet-stream | attachment;"));
}

#[tokio::test]
async fn an_upload_is_cut_off_at_the_limit_and_leaves_nothing_behind() {
    let site = Site::with(&[("MAX_UPLOAD_SIZE", "6MB")]).await;
    let (megabyte, sent) = (Bytes::from(vec![7; 1 << 20]), Cell::new(0));
    let endless =
        || stream::repeat_with(|| Ok(megabyte.clone())).inspect(|_| sent.set(sent.get() + 1));
    let dropped = endless().take(1).chain(stream::iter([Err(Error::bad_request("gone"))]));

    let too_large = site.storage().store(&site.acme, "a", endless()).await.unwrap_err();
    assert_eq!((too_large.message(), sent.get()), (Some("The file is larger than 6 MB."), 7));
    let cut_short = site.storage().store(&site.acme, "b", dropped).await.unwrap_err();
    assert_eq!(*cut_short.kind(), ErrorKind::BadRequest);
    let largest = site.storage().store(&site.acme, "c", endless().take(6)).await.unwrap();

    assert_eq!(site.on_disk(), [largest.id.to_string()]);
    assert_eq!(site.acme.repo::<StoredFile>().count().await.unwrap(), 1);
    assert_eq!(site.download(&site.acme, largest.id).await.unwrap().len(), 6 << 20);
}

#[tokio::test]
async fn contents_are_removed_only_once_the_deletion_commits() {
    let site = Site::start().await;
    let file = site.upload(&site.acme, "empty", b"").await;

    let abandoned = site.acme.begin().await.unwrap();
    files::delete(&abandoned, file.id).await.unwrap();
    drop(abandoned);
    site.drain().await;
    assert_eq!(site.download(&site.acme, file.id).await.unwrap(), b"");

    files::delete(&site.acme, file.id).await.unwrap();
    site.drain().await;
    assert!(site.on_disk().is_empty());
}

#[tokio::test]
async fn a_file_follows_its_row_even_through_a_cascade() {
    let site = Site::start().await;
    let (folders, notes) = (site.acme.repo::<Folder>(), site.acme.repo::<Note>());
    let folder = folders.insert(Values::new()).await.unwrap();
    let (kept, filed) =
        (site.upload(&site.acme, "a", PNG).await, site.upload(&site.acme, "b", PNG).await);
    notes.insert(note(&kept)).await.unwrap();
    notes.insert(note(&filed).set("folder_id", folder.id)).await.unwrap();
    site.after(48 * HOUR).await;
    assert_eq!(site.on_disk().len(), 2);
    assert_eq!(*files::delete(&site.acme, kept.id).await.unwrap_err().kind(), ErrorKind::InUse);

    folders.delete(folder.id).await.unwrap();
    site.after(MINUTE).await;

    assert_eq!(site.on_disk(), [kept.id.to_string()]);
    assert_eq!(site.acme.repo::<StoredFile>().count().await.unwrap(), 1);
}

#[tokio::test]
async fn an_upload_has_an_hour_to_find_its_row() {
    let site = Site::start().await;
    let file = site.upload(&site.acme, "a", PNG).await;

    site.after(50 * MINUTE).await;
    assert!(site.download(&site.acme, file.id).await.is_ok());
    site.after(11 * MINUTE).await;

    assert!(site.on_disk().is_empty());
}

#[tokio::test]
async fn contents_whose_row_a_crash_lost_are_removed() {
    let site = Site::start().await;
    site.upload(&site.acme, "a", PNG).await;
    site.server.execute("DELETE FROM files").await;

    site.after(48 * HOUR).await;

    assert!(site.on_disk().is_empty());
}

#[tokio::test]
async fn an_upload_that_outlasts_its_account_leaves_nothing_behind() {
    let site = Site::start().await;
    let contents = stream::once(async {
        site.server.execute("DELETE FROM accounts WHERE id = 1").await;
        Ok(Bytes::from(PNG))
    });

    assert!(site.storage().store(&site.acme, "a", contents).await.is_err());

    assert!(site.on_disk().is_empty());
}

#[tokio::test]
async fn files_follow_their_account_into_export_erasure_and_import() {
    let site = Site::start().await;
    let (storage, platform) = (site.storage(), site.database.platform());
    let file = site.upload(&site.acme, "a", PNG).await;
    let neighbours = site.upload(&site.globex, "b", b"theirs").await;
    let (archive, options) = (site.server.data_dir().join("acme.zip"), ImportOptions::default());
    fs::write(site.server.data_dir().join("uploads/1/half-written#1"), "left by a crash").unwrap();

    export(&site.acme, &storage, &archive, &mut |_| {}).await.unwrap();
    for _twice in 0..2 {
        erase(&platform, &storage, site.acme.account_id(), &mut |_| {}).await.unwrap();
    }
    assert!(site.on_disk().is_empty());
    let imported = import(&platform, &storage, &archive, &options, &mut |_| {}).await.unwrap();

    assert_eq!(site.download(&platform.as_tenant(imported.account), file.id).await.unwrap(), PNG);
    assert_eq!(site.download(&site.globex, neighbours.id).await.unwrap(), b"theirs");
}

#[tokio::test]
#[ignore = "needs `--features s3`, and a local S3 with a bucket `tenantry` at TEST_S3_ENDPOINT"]
async fn s3_keeps_and_removes_files_as_a_folder_does() {
    let site = Site::with(&[
        ("STORAGE_URL", &format!("s3://tenantry/{}", Id::new())),
        ("AWS_ENDPOINT_URL", &env::var("TEST_S3_ENDPOINT").unwrap()),
        ("AWS_ACCESS_KEY_ID", "test"),
        ("AWS_SECRET_ACCESS_KEY", "test"),
    ])
    .await;
    let megabytes = stream::repeat_with(|| Ok(Bytes::from(vec![7; 1 << 20])));

    let small = site.upload(&site.acme, "small", PNG).await;
    let large = site.storage().store(&site.acme, "large", megabytes.take(6)).await.unwrap();

    assert_eq!(site.download(&site.acme, small.id).await.unwrap(), PNG);
    assert_eq!(site.download(&site.acme, large.id).await.unwrap().len(), 6 << 20);
    files::delete(&site.acme, small.id).await.unwrap();
    site.drain().await;
    // With its row put back, only the missing contents can make the download fail.
    site.acme.repo::<StoredFile>().insert(small.values()).await.unwrap();
    let error = site.download(&site.acme, small.id).await.unwrap_err();
    assert!(error.to_string().contains("not found"), "{error}");
    let (storage, platform) = (site.storage(), site.database.platform());
    erase(&platform, &storage, site.acme.account_id(), &mut |_| {}).await.unwrap();
}
