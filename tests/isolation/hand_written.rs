//! Wall two: SQL that forgets the tenant is confined all the same.

use tenantry::db::{Id, Value};
use tenantry::error::ErrorKind::{BadRequest, Forbidden, Internal};

use super::fixture::*;
use crate::support::database::TestDatabase;

/// Acme and Globex each have a board, a card and a remark under their own name.
async fn neighbours() -> World {
    let world = World::new().await;
    add_board(&world.acme, "acme").await;
    add_board(&world.globex, "globex").await;
    world
}

#[tokio::test]
async fn a_read_sees_one_tenant_however_it_is_written() {
    let world = neighbours().await;
    for sql in [
        "SELECT name FROM boards",
        "SELECT name FROM remarks;",
        "SELECT name FROM boards WHERE name = 'acme' OR name = 'globex' OR 1 = 1",
        "SELECT c.name FROM boards b JOIN cards c ON TRUE",
        "SELECT other.name FROM boards own, boards other",
        "SELECT coalesce(r.name, b.name) FROM boards b LEFT JOIN remarks r ON r.name <> b.name",
        "SELECT (SELECT max(name) FROM cards)",
        "SELECT name FROM boards UNION SELECT name FROM cards",
        "WITH everything AS (SELECT name FROM boards) SELECT name FROM everything",
        "WITH RECURSIVE up (name) AS (SELECT name FROM cards UNION SELECT name FROM up) SELECT name FROM up",
        "/* it's */ select NAME from -- \"a comment\n BOARDS",
        "SELECT \"boards\".\"name\" FROM\"boards\"",
        "SELECT name FROM boards FOR UPDATE SKIP LOCKED",
        "SELECT subdomain FROM accounts",
        "SELECT substr(email, 5, 4) FROM users",
    ] {
        assert_eq!(texts(&world.acme, sql).await, ["acme"], "{sql}");
    }
}

#[tokio::test]
async fn a_write_with_no_where_changes_one_tenant() {
    let World { acme, globex, .. } = &neighbours().await;

    let renamed = acme.sql("UPDATE remarks SET name = name || '!' RETURNING name").all::<String>();
    assert_eq!(renamed.await.unwrap(), ["acme!"]);
    assert_eq!(acme.sql("UPDATE cards SET name = 'x'").execute().await.unwrap(), 1);
    assert_eq!(acme.sql("DELETE FROM boards").execute().await.unwrap(), 1);

    let everything = "SELECT name FROM boards UNION ALL SELECT name FROM cards UNION ALL SELECT name FROM remarks";
    assert_eq!(texts(globex, everything).await, ["globex"; 3]);
    assert_eq!(texts(&acme.across_tenants("a test"), everything).await, ["globex"; 3]);
}

#[tokio::test]
async fn a_subquery_inside_a_write_sees_one_tenant() {
    let World { acme, .. } = &neighbours().await;
    for sql in [
        "UPDATE cards SET name = (SELECT max(name) FROM cards) RETURNING name",
        "UPDATE cards SET name = b.name FROM boards b WHERE b.name >= cards.name RETURNING cards.name",
        "UPDATE cards SET name = o.name FROM cards o WHERE o.name >= cards.name RETURNING cards.name",
        "UPDATE cards SET name = name RETURNING (SELECT max(name) FROM boards)",
        "UPDATE cards SET name = name RETURNING (SELECT max(o.name) FROM cards o)",
        "WITH b AS (SELECT max(name) AS name FROM boards) UPDATE cards SET name = (SELECT name FROM b) RETURNING name",
        "INSERT INTO terms (id, name) SELECT id, name FROM boards RETURNING name",
        "INSERT INTO terms (id, name) SELECT id, 'x' FROM terms WHERE TRUE
         ON CONFLICT (id) DO UPDATE SET name = (SELECT max(name) FROM boards) RETURNING name",
        "DELETE FROM remarks WHERE name = (SELECT max(name) FROM remarks) RETURNING name",
    ] {
        assert_eq!(texts(acme, sql).await, ["acme"], "{sql}");
    }
}

#[tokio::test]
async fn a_row_cannot_be_given_to_or_made_for_another_tenant() {
    let World { acme, globex, .. } = &World::new().await;
    add_board(acme, "acme").await;

    assert_eq!(failure(acme.sql("UPDATE boards SET account_id = 2").execute().await), Forbidden);
    assert_eq!(failure(acme.sql("UPDATE cards SET account_id = 2").execute().await), Forbidden);
    for sql in [
        "INSERT INTO boards (account_id, id, name) VALUES (2, $1, 'planted')",
        "INSERT INTO tags (account_id, id, name) VALUES (0, $1, 'planted')",
        "INSERT INTO boards (id, name) VALUES ($1, 'ownerless')",
        "INSERT INTO notices (id, name) VALUES ($1, 'planted')",
    ] {
        assert_eq!(failure(acme.sql(sql).bind(Id::new()).execute().await), Forbidden, "{sql}");
    }
    assert!(texts(globex, "SELECT name FROM boards UNION SELECT name FROM tags").await.is_empty());
}

#[tokio::test]
async fn a_row_cannot_be_moved_under_another_tenants_parent() {
    let World { acme, globex, .. } = &World::new().await;
    add_board(acme, "acme").await;
    let (board, card, _) = add_board(globex, "globex").await;

    let moved = acme.sql("UPDATE cards SET board_id = $1").bind(board.id).execute().await;
    assert_eq!(failure(moved), bad_reference("board_id"));
    let moved = acme.sql("UPDATE remarks SET card_id = $1").bind(card.id).execute().await;
    assert_eq!(failure(moved), bad_reference("card_id"));
}

#[tokio::test]
async fn an_upsert_on_another_tenants_id_takes_nothing_over() {
    let World { acme, globex, .. } = &World::new().await;
    let tag: Tag = add(globex, named("globex")).await;

    let upsert = "INSERT INTO tags (account_id, id, name) VALUES (1, $1, 'mine')
                  ON CONFLICT (id) DO UPDATE SET name = 'mine', account_id = 1 RETURNING name";
    assert_eq!(failure(acme.sql(upsert).bind(tag.id).all::<String>().await), Forbidden);
    assert_eq!(texts(globex, "SELECT name FROM tags").await, ["globex"]);
}

#[tokio::test]
async fn the_kits_tables_are_closed_to_tenants_and_to_the_platform() {
    let World { acme, platform, .. } = &World::new().await;
    for db in [acme, &**platform, &acme.across_tenants("a test")] {
        for sql in [
            "SELECT password_hash FROM credentials",
            "SELECT name FROM hostnames",
            "UPDATE users SET platform_admin = TRUE",
            "UPDATE memberships SET role = 'owner'",
            "DELETE FROM accounts",
            "DELETE FROM sessions",
        ] {
            assert_eq!(failure(db.sql(sql).execute().await), Forbidden, "{sql}");
        }
        let disguised = "SELECT c.password_hash FROM users u, (SELECT 1) one, credentials c";
        assert!(db.sql(disguised).all::<String>().await.is_err());
    }
}

#[tokio::test]
async fn statements_that_would_lift_the_guards_are_refused() {
    let world = neighbours().await;
    let engine_specific = match world.store.is_postgres() {
        true => ["SELECT set_config('role', 'none', true)", "SELECT * INTO copy FROM boards"],
        false => ["SELECT name FROM main.boards", "SELECT name FROM \"MAIN\" . boards"],
    };
    let anywhere = [
        "DROP TABLE boards",
        "TRUNCATE boards",
        "CREATE TABLE copy AS SELECT * FROM boards",
        "RESET ROLE",
        "SET tenantry.account = 2",
        "PRAGMA foreign_keys = OFF",
        "COMMIT",
        "SELECT 1; DELETE FROM boards",
        "REPLACE INTO boards SELECT * FROM boards",
        "INSERT OR REPLACE INTO boards SELECT * FROM boards",
        "UPDATE OR REPLACE boards SET name = 'globex'",
        "UPDATE tenantry_write SET account = 2",
        "SELECT name FROM tenantry_migrations",
        "SELECT 'never closed",
        "",
    ];
    for sql in anywhere.into_iter().chain(engine_specific) {
        let error = world.acme.sql(sql).execute().await.unwrap_err();
        assert!(error.to_string().starts_with("refusing"), "{sql}: {error}");
    }
    assert_eq!(texts(&world.globex, "SELECT name FROM boards").await, ["globex"]);
}

#[tokio::test]
async fn wrong_values_get_the_same_error_on_both_engines() {
    let World { acme, .. } = &neighbours().await;
    let by_name = || acme.sql("SELECT name FROM boards WHERE name = $1");

    assert_eq!(failure(by_name().all::<String>().await), Internal);
    assert_eq!(failure(by_name().bind("a").bind("b").all::<String>().await), Internal);
    assert_eq!(failure(by_name().bind("a\0b").all::<String>().await), BadRequest);
    assert_eq!(failure(by_name().bind("acme").all::<i64>().await), Internal);
    assert_eq!(
        by_name().bind(Value::from(None::<String>)).optional::<String>().await.unwrap(),
        None
    );
    assert_eq!(failure(acme.sql("SELECT name, id FROM boards").all::<String>().await), Internal);
}

#[tokio::test]
async fn rows_of_a_join_are_read_by_position() {
    tenantry::row! { struct Total { name: String, cards: i64 } }
    let World { acme, .. } = &neighbours().await;
    add::<Board>(acme, named("empty")).await;

    let sql = "SELECT b.name, (SELECT sum(version) FROM boards), r.id, r.name, b.archived
               FROM boards b LEFT JOIN remarks r ON r.name = b.name ORDER BY b.name";
    let rows: Vec<(Total, Option<Remark>, bool)> = acme.sql(sql).all().await.unwrap();

    let seen = rows.iter().map(|(total, remark, _)| (&*total.name, total.cards, remark.is_some()));
    assert_eq!(seen.collect::<Vec<_>>(), [("acme", 2, true), ("empty", 2, false)]);
}

#[tokio::test]
async fn reading_across_tenants_is_for_that_handle_alone_and_never_writes() {
    let World { acme, .. } = &neighbours().await;
    let across = acme.across_tenants("a test");

    assert_eq!(texts(&across, "SELECT name FROM remarks").await, ["acme", "globex"]);
    assert!(across.repo::<Board>().all().await.unwrap().iter().all(|board| !board.writable));
    assert_eq!(texts(acme, "SELECT name FROM remarks").await, ["acme"]);

    assert_eq!(failure(across.sql("DELETE FROM terms").execute().await), Forbidden);
    assert_eq!(
        failure(across.begin().await.unwrap().repo::<Board>().delete_all().await),
        Forbidden
    );
}

#[tokio::test]
async fn with_no_tenant_at_all_no_tenants_rows_are_seen() {
    let World { platform, .. } = &neighbours().await;
    for db in [&**platform, &platform.as_tenant(404.into())] {
        assert!(
            texts(db, "SELECT name FROM boards UNION SELECT name FROM remarks").await.is_empty()
        );
        assert_eq!(db.sql("DELETE FROM boards").execute().await.unwrap(), 0);
    }
}

#[tokio::test]
async fn an_ordinary_postgres_owner_is_confined_too_and_sees_nothing_by_default() {
    let world = World::with(TestDatabase::with_ordinary_owner().await, schema(), &[]).await;
    add_board(&world.acme, "acme").await;
    add_board(&world.globex, "globex").await;

    assert_eq!(texts(&world.acme, "SELECT name FROM remarks").await, ["acme"]);
    assert!(
        world.acme.sql("SELECT c.password_hash FROM users, credentials c").execute().await.is_err()
    );
    if world.store.is_postgres() {
        world.store.execute("DELETE FROM boards").await;
    }
    let across = world.platform.across_tenants("a test");
    assert_eq!(texts(&across, "SELECT name FROM boards").await, ["acme", "globex"]);
}

#[tokio::test]
async fn a_query_that_names_no_account_still_uses_the_accounts_index() {
    let World { acme, .. } = &neighbours().await;
    let by_hand =
        acme.sql("SELECT id, name FROM boards ORDER BY id LIMIT 20").explain().await.unwrap();
    let by_repository = acme.repo::<Board>().limit(20).explain().await.unwrap();

    for plan in [by_hand, by_repository] {
        assert!(
            plan.contains("(account_id=?)") || plan.contains("Index Cond: (account_id ="),
            "{plan}"
        );
        assert!(!plan.contains("MATERIALIZE") && !plan.contains("TEMP B-TREE"), "{plan}");
    }
}
