//! Migrations over a product's life: merges, twins, old programs, removed files.

use tenantry::tenancy::{Database, Schema, Scope, Table};

use super::fixture::*;
use crate::support::database::TestDatabase;

const NOTICE: &str =
    "INSERT INTO notices VALUES ('00000000-0000-7000-8000-000000000021', 'once');\n";

#[tokio::test]
async fn instances_that_start_together_migrate_once() {
    let store = TestDatabase::new().await;
    let (config, schema) =
        (config(&store, &[]), schema().migration("90000103000000_notice.sql", NOTICE));

    let starts =
        futures_util::future::join_all([(); 3].map(|()| Database::migrate(&config, &schema))).await;
    assert_eq!(
        starts.into_iter().filter(|applied| !applied.as_ref().unwrap().is_empty()).count(),
        1
    );
}

#[tokio::test]
async fn an_older_program_says_so_and_changes_nothing() {
    let store = TestDatabase::new().await;
    let newer = schema().migration("90000104000000_newer.sql", "SELECT 1");
    let database = open(&store, newer).await.unwrap();

    let refusal = refusal(&store, schema().migration("90000103000000_notice.sql", NOTICE)).await;
    assert!(
        refusal.contains("older than its database, which has migration 90000104000000_newer"),
        "{refusal}"
    );
    assert!(texts(&database.platform(), "SELECT name FROM notices").await.is_empty());
}

#[tokio::test]
async fn a_merged_migration_with_an_earlier_date_is_applied() {
    let store = TestDatabase::new().await;
    let (config, own) =
        (config(&store, &[]), schema().migration("90000109000000_own.sql", "SELECT 1"));
    open(&store, own.clone()).await.unwrap();
    let merged = own.migration("90000103000000_notice.sql", NOTICE);

    assert!(
        Database::audit(&config, &merged).await.unwrap_err().to_string().contains("is pending")
    );
    assert_eq!(Database::migrate(&config, &merged).await.unwrap(), ["90000103000000_notice"]);
}

#[tokio::test]
async fn an_edited_migration_is_refused_but_other_line_endings_are_not() {
    let store = TestDatabase::new().await;
    let saved_as = |sql| schema().migration("90000103000000_two.sql", sql);
    open(&store, saved_as("SELECT 1;\nSELECT 2;\n")).await.unwrap();

    open(&store, saved_as("\u{feff}SELECT 1;\r\nSELECT 2;")).await.unwrap();
    assert!(
        refusal(&store, saved_as("SELECT 3;")).await.contains("was edited after it was applied")
    );
}

#[tokio::test]
async fn each_engine_gets_its_own_twin() {
    let store = TestDatabase::new().await;
    let twins = schema()
        .migration("90000103000000_notice.sql", NOTICE)
        .migration("90000104000000_twin.sqlite.sql", "UPDATE notices SET name = 'sqlite'")
        .migration("90000104000000_twin.postgres.sql", "UPDATE notices SET name = 'postgres'");

    let platform = open(&store, twins).await.unwrap().platform();
    let engine = if store.is_postgres() { "postgres" } else { "sqlite" };
    assert_eq!(texts(&platform, "SELECT name FROM notices").await, [engine]);
}

#[tokio::test]
async fn a_broken_migration_is_named_and_undone() {
    let World { store, platform, .. } = &World::new().await;
    for (name, sql, expected) in [
        ("90000104000000_typo.sql", "ALTER TABEL boards", "applying migration 90000104000000_typo"),
        ("90000104000000_own.sql", "BEGIN; SELECT 1; COMMIT;", "remove BEGIN and COMMIT"),
        ("add_boards.sql", "SELECT 1", "name the migration add_boards.sql like"),
        ("90000103000000_notice.sql", "SELECT 1", "two migrations are named"),
    ] {
        let broken = schema().migration("90000103000000_notice.sql", NOTICE).migration(name, sql);
        let refusal = refusal(store, broken).await;
        assert!(refusal.contains(expected), "{refusal}");
    }
    assert!(texts(platform, "SELECT name FROM notices").await.is_empty());
}

#[tokio::test]
async fn a_migration_sees_every_row_and_may_change_guarded_columns() {
    let world = World::with(TestDatabase::with_ordinary_owner().await, schema(), &[]).await;
    add_board(&world.acme, "acme").await;
    add_board(&world.globex, "globex").await;
    let change = "UPDATE boards SET name = upper(name);
                  ALTER TABLE boards DROP COLUMN due;
                  ALTER TABLE boards ADD COLUMN price DECIMAL(10, 2) NOT NULL DEFAULT 0;
                  ALTER TABLE cards RENAME COLUMN tag_id TO label_id;
                  ALTER TABLE cards DROP COLUMN assignee_id;
                  DROP TABLE articles;";
    let tables: Vec<_> = TABLES.into_iter().filter(|table| **table != ARTICLES).collect();

    let changed =
        people(undeclared()).migration("90000103000000_change.sql", change).tables(&tables);
    let globex = open(&world.store, changed).await.unwrap().platform().as_tenant(2.into());
    assert_eq!(texts(&globex, "SELECT name FROM boards WHERE price = 0.00").await, ["GLOBEX"]);

    // The instance that was already running carries on, and is still confined.
    assert_eq!(texts(&world.acme, "UPDATE boards SET name = name RETURNING name").await, ["ACME"]);
}

#[tokio::test]
async fn retired_migrations_may_be_deleted() {
    const REMOVAL: &str =
        "-- retires: 90000101000000_trial.sql, 90000102000000\nDROP TABLE IF EXISTS notices;";
    let before = Schema::new()
        .migration(
            "90000101000000_trial.sql",
            "CREATE TABLE notices (id UUID PRIMARY KEY, name TEXT)",
        )
        .migration("90000102000000_notice.sql", NOTICE);
    let after = Schema::new().migration("90000103000000_removal.sql", REMOVAL);
    let (used, fresh) = (TestDatabase::new().await, TestDatabase::new().await);
    open(&used, before.tables(&[&NOTICES])).await.unwrap();

    for store in [&used, &used, &fresh] {
        open(store, after.clone()).await.unwrap();
    }
}

#[tokio::test]
async fn starting_or_adding_a_table_beside_a_running_server_waits_for_no_reader() {
    let World { store, acme, .. } = &World::new().await;
    // On PostgreSQL this holds locks that reinstalling any guard would have to wait for.
    let running = acme.across_tenants("a test").begin().await.unwrap();
    running.sql("SELECT count(*) FROM cards, accounts").execute().await.unwrap();

    assert!(Database::migrate(&config(store, &[]), &schema()).await.unwrap().is_empty());

    let sql = "CREATE TABLE extra (account_id BIGINT PRIMARY KEY REFERENCES accounts (id))";
    let extended = schema().migration("90000103000000_extra.sql", sql);
    open(store, extended.tables(&[&Table::new("extra", Scope::Tenant)])).await.unwrap();
}

#[tokio::test]
async fn renaming_an_owner_column_carries_the_guards_of_its_descendants_along() {
    const AUTHORS: Table = Table::new("authors", Scope::Tenant);
    const CATEGORIES: Table =
        Table::new("categories", Scope::Tenant).through("author_id", &AUTHORS);
    const ARTICLES: Table =
        Table::new("articles", Scope::Tenant).through("category_id", &CATEGORIES);
    let World { store, acme, .. } = &World::new().await;
    let author: Author = add(acme, named("acme")).await;
    add::<Category>(acme, named("acme").set("author_id", author.id)).await;

    let sql = "ALTER TABLE authors RENAME COLUMN linked_account TO account_id";
    let renamed = people(undeclared()).migration("90000103000000_rename.sql", sql);
    let renamed = renamed.tables(&TABLES[..9]).tables(&[&AUTHORS, &CATEGORIES, &ARTICLES]);
    let platform = open(store, renamed).await.unwrap().platform();

    assert_eq!(texts(&platform.as_tenant(1.into()), "SELECT name FROM categories").await, ["acme"]);
    assert!(texts(&platform.as_tenant(2.into()), "SELECT name FROM categories").await.is_empty());
}
