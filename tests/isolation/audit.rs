//! The program refuses to start on a schema that would leak, and says how to mend it.

use tenantry::tenancy::{Database, Schema, Scope, Table};

use super::fixture::*;
use crate::support::database::TestDatabase;

const EXTRA: Table = Table::new("extra", Scope::Tenant);

fn with(sql: &'static str, tables: &[&Table]) -> Schema {
    schema().migration("90000103000000_extra.sql", sql).tables(tables)
}

#[tokio::test]
async fn each_flaw_is_refused_with_its_table_and_its_fix() {
    const MIXED: Table = Table::new("extra", Scope::Mixed);
    const THROUGH: Table = EXTRA.through("card_id", &CARDS);
    let flaws: [(&str, &[&Table], &str); 13] = [
        ("CREATE TABLE extra (id UUID PRIMARY KEY)", &[], "`extra` is not declared"),
        ("SELECT 1", &[&EXTRA], "no migration creates it"),
        ("CREATE TABLE extra (id UUID PRIMARY KEY)", &[&EXTRA], "Add `account_id BIGINT NOT NULL"),
        ("CREATE TABLE extra (account_id BIGINT, id UUID)", &[&EXTRA], "has no primary key"),
        ("CREATE TABLE extra (account_id BIGINT, id UUID)", &[&EXTRA, &MIXED], "is declared twice"),
        (
            "CREATE TABLE extra (account_id BIGINT, id UUID PRIMARY KEY)",
            &[&EXTRA],
            "Make it (account_id, id)",
        ),
        (
            "CREATE TABLE extra (account_id BIGINT, id UUID, PRIMARY KEY (account_id, id))",
            &[&MIXED],
            "Add `UNIQUE (id)`",
        ),
        (
            "CREATE UNIQUE INDEX one ON boards (lower(name)) WHERE account_id > 0",
            &[],
            "Make it (account_id, name)",
        ),
        ("CREATE UNIQUE INDEX one ON remarks (name)", &[], "Make it (card_id, name)"),
        (
            "ALTER TABLE menus ADD COLUMN card_id UUID REFERENCES cards (id)",
            &[],
            "`FOREIGN KEY (account_id, card_id) REFERENCES cards (account_id, id)`",
        ),
        (
            "ALTER TABLE menus ADD COLUMN side_id UUID REFERENCES recipes (id) ON DELETE CASCADE",
            &[],
            "`menus` would lose one account's rows",
        ),
        (
            "CREATE TABLE extra (id UUID PRIMARY KEY, card_id UUID NOT NULL)",
            &[&THROUGH],
            "but could outlive it",
        ),
        (
            "CREATE VIEW extra AS SELECT name FROM boards",
            &[],
            "`extra` is a view that bypasses the guard on `boards`",
        ),
    ];

    let store = TestDatabase::new().await;
    open(&store, schema()).await.unwrap();
    for (sql, tables, expected) in flaws {
        let refusal = refusal(&store, with(sql, tables)).await;
        assert!(refusal.contains(expected), "{sql}: {refusal}");
    }
    // None of those migrations was kept.
    Database::audit(&config(&store, &[]), &schema()).await.unwrap();
}

#[tokio::test]
async fn a_random_token_may_be_unique_across_tenants_if_so_declared() {
    let sql = "CREATE TABLE extra (account_id BIGINT, id UUID, token TEXT UNIQUE, PRIMARY KEY (account_id, id))";
    let store = TestDatabase::new().await;

    assert!(refusal(&store, with(sql, &[&EXTRA])).await.contains("(token) that omits the tenant"));
    open(&store, with(sql, &[&EXTRA.unique_across_tenants(&["token"])])).await.unwrap();
}

#[tokio::test]
async fn what_is_added_behind_the_programs_back_stops_the_next_start() {
    let World { store, .. } = &World::new().await;
    let (additions, expected) = match store.is_postgres() {
        true => (
            "CREATE MATERIALIZED VIEW copy AS SELECT * FROM cards;
             CREATE FUNCTION peek() RETURNS bigint SECURITY DEFINER LANGUAGE sql AS 'SELECT count(*) FROM tags'",
            ["`copy` is a materialized view", "`peek` is a SECURITY DEFINER function"],
        ),
        false => (
            "CREATE VIRTUAL TABLE copy USING fts5 (name);
             CREATE TRIGGER spill AFTER INSERT ON terms BEGIN DELETE FROM notices; END",
            ["`copy` is a virtual table", "`spill` is a trigger"],
        ),
    };
    store.execute(additions).await;

    let refusal = refusal(store, schema()).await;
    assert!(expected.iter().all(|problem| refusal.contains(problem)), "{refusal}");
}

/// SQLite stores no guards, so there is nothing to tamper with.
#[tokio::test]
async fn a_weakened_postgres_guard_is_refused_until_migrate_restores_it() {
    let World { store, acme, globex, .. } = &World::new().await;
    add_board(globex, "globex").await;
    let config = config(store, &[]);
    let tamperings = [
        "ALTER TABLE cards DISABLE ROW LEVEL SECURITY",
        "ALTER TABLE cards NO FORCE ROW LEVEL SECURITY",
        "DROP POLICY tenantry_select ON cards",
        "ALTER POLICY tenantry_select ON cards USING (TRUE)",
        "ALTER TABLE cards DISABLE TRIGGER tenantry_references",
        "GRANT SELECT ON credentials TO PUBLIC",
    ];

    for tampering in tamperings.iter().filter(|_| store.is_postgres()) {
        store.execute(tampering).await;
        assert!(
            refusal(store, schema()).await.contains("altered guard. Run `db migrate`"),
            "{tampering}"
        );
        Database::migrate(&config, &schema()).await.unwrap();
    }
    Database::audit(&config, &schema()).await.unwrap();
    assert!(texts(acme, "SELECT name FROM cards").await.is_empty());

    if store.is_postgres() {
        store.execute("CREATE POLICY generous ON cards USING (TRUE)").await;
        assert!(refusal(store, schema()).await.contains("widens its scope (generous)"));
    }
}

#[tokio::test]
async fn a_view_that_no_guard_minds_is_allowed() {
    let store = TestDatabase::new().await;
    let view = match store.is_postgres() {
        true => {
            "CREATE VIEW menu WITH (security_invoker) AS SELECT name FROM boards UNION SELECT name FROM recipes"
        }
        false => "CREATE VIEW menu AS SELECT name FROM recipes",
    };
    let World { acme, globex, .. } = &World::with(store, with(view, &[]), &[]).await;
    add::<Board>(globex, named("private")).await;
    add::<Recipe>(globex, named("shared")).await;

    assert_eq!(texts(acme, "SELECT name FROM menu").await, ["shared"]);
}

#[tokio::test]
async fn a_changed_declaration_takes_effect_at_the_next_start() {
    let World { store, globex, .. } = &World::new().await;
    add::<Recipe>(globex, named("Soup")).await;
    let stricter = Table::new("recipes", Scope::Mixed);
    let tables = TABLES.map(|table| if *table == RECIPES { &stricter } else { table });

    let database = open(store, people(undeclared()).tables(&tables)).await.unwrap();
    assert!(
        texts(&database.platform().as_tenant(1.into()), "SELECT name FROM recipes")
            .await
            .is_empty()
    );
}

#[tokio::test]
async fn a_postgres_login_that_cannot_drop_its_privileges_is_refused() {
    let store = TestDatabase::with_ordinary_owner().await;
    if let Some((_, name)) = store.url().rsplit_once('/').filter(|_| store.is_postgres()) {
        let name = name.split('?').next().unwrap();
        store.administer(&format!("ALTER DATABASE {name} OWNER TO CURRENT_USER")).await;

        let refusal = refusal(&store, schema()).await;
        assert!(
            refusal.ends_with(&format!("run: ALTER DATABASE {name} OWNER TO {name}")),
            "{refusal}"
        );
    }
}
