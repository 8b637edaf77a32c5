//! Export, erase and import; backups and copies of an installation.

use tenantry::db::Id;
use tenantry::error::ErrorKind;
use tenantry::files::StoredFile;
use tenantry::tenancy::Database;
use tenantry::tenancy::archive::ImportOptions;

use super::fixture::*;
use super::installation::*;
use crate::support::database::TestDatabase;

#[tokio::test]
async fn export_erase_and_import_give_back_the_same_rows() {
    let here = Installation::populated().await;
    let (globex, acme, blobs) =
        (here.contents(2).await, here.contents(1).await, here.blobs.clone());
    let archive = here.export(2).await;
    let text = unzip(&archive).into_values().collect::<String>();
    assert!(text.contains("bo@globex.test") && !text.contains("acme") && !text.contains("hash"));

    assert_eq!(here.erase(2).await.unwrap(), 13);
    let left = "SELECT name FROM remarks UNION SELECT name FROM articles UNION SELECT name FROM files
                UNION SELECT name FROM terms WHERE account_id IS NOT NULL UNION SELECT name FROM users";
    assert_eq!(texts(&here.platform.across_tenants("a test"), left).await, ["Ada", "Bo", "acme"]);
    assert_eq!((here.contents(1).await, here.blobs.0.borrow().len()), (acme.clone(), 1));

    let imported = here.import(&archive, ImportOptions::default()).await.unwrap();
    assert_eq!(
        (imported.totals.rows, imported.totals.files, imported.cleared_references),
        (12, 1, 0)
    );
    assert_eq!((here.contents(2).await, here.contents(1).await, here.blobs), (globex, acme, blobs));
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

#[tokio::test]
async fn columns_of_types_that_only_one_engine_has_make_the_round_trip() {
    let store = TestDatabase::new().await;
    let schema = with_files(schema())
        .migration(
            "90000103000000_odd.sqlite.sql",
            "ALTER TABLE tags ADD raw BLOB; ALTER TABLE tags ADD ratio REAL",
        )
        .migration(
            "90000103000000_odd.postgres.sql",
            "ALTER TABLE tags ADD raw BYTEA; ALTER TABLE tags ADD ratio FLOAT8",
        );
    let fill = match store.is_postgres() {
        true => r"UPDATE tags SET raw = '\x0099', ratio = 0.25",
        false => "UPDATE tags SET raw = x'0099', ratio = 0.25",
    };
    let here = Installation::of(open(&store, schema).await.unwrap(), store);
    add::<Tag>(&here.tenant(1), named("filled")).await;
    here.tenant(1).sql(fill).execute().await.unwrap();
    add::<Tag>(&here.tenant(1), named("empty")).await;
    let before = here.contents(1).await;

    here.import(&here.export(1).await, replacing()).await.unwrap();
    assert!(before["tables/tags.jsonl"].contains(r#""raw":"\\x0099","ratio":"0.25""#));
    assert_eq!(here.contents(1).await, before);
}
