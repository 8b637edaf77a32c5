//! Legitimate but uncommon SQL, schemas and archives get the same answer on both engines.

use tenantry::db::{Decimal, Id};
use tenantry::error::ErrorKind::{Internal, Stale};
use tenantry::tenancy::{Record, Schema, Scope, Table};

use super::fixture::*;
use super::installation::{Installation, edited, replacing, with_files};
use crate::support::database::TestDatabase;

fn altered(sql: &'static str) -> Schema {
    schema().migration("90000103000000_altered.sql", sql)
}

async fn world(sql: &'static str) -> World {
    World::with(TestDatabase::with_ordinary_owner().await, altered(sql), &[]).await
}

#[tokio::test]
async fn aliases_windows_and_row_locks_work_and_see_one_tenant() {
    let World { acme, globex, .. } = &World::new().await;
    add_board(acme, "acme").await;
    add_board(globex, "globex").await;

    let mut wrong = Vec::new();
    for sql in [
        "SELECT main.name FROM boards main",
        "WITH temp AS (SELECT name FROM boards) SELECT temp.name FROM temp",
        "SELECT max(name) OVER () FROM boards",
        "SELECT b.name FROM boards b, cards c FOR UPDATE OF b, c SKIP LOCKED",
        "SELECT name FROM (SELECT name FROM boards FOR NO KEY UPDATE) locked",
        "SELECT subdomain FROM accounts FOR UPDATE",
        "UPDATE cards AS c SET name = (SELECT max(name) FROM cards WHERE name >= c.name) RETURNING name",
        "WITH b AS (SELECT name FROM boards) UPDATE cards SET name = b.name FROM b RETURNING cards.name",
    ] {
        let names = acme.sql(sql).all::<String>().await;
        if !names.as_ref().is_ok_and(|names| names == &["acme"]) {
            wrong.push((sql, names));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[tokio::test]
async fn a_report_may_name_a_column_like_a_private_table() {
    let World { acme, .. } = &World::new().await;
    let across = acme.across_tenants("a test");
    assert_eq!(across.sql("SELECT count(*) AS logins FROM users").one::<i64>().await.unwrap(), 2);
}

#[tokio::test]
async fn a_computed_decimal_compares_with_a_value_that_is_cast() {
    let World { acme, .. } = &World::new().await;
    add::<Board>(acme, named("acme").set("budget", 10)).await;

    let sql = "SELECT name FROM boards GROUP BY name HAVING sum(budget) > CAST($1 AS NUMERIC)";
    assert_eq!(acme.sql(sql).bind(Decimal::from(9)).all::<String>().await.unwrap(), ["acme"]);
}

#[tokio::test]
async fn a_row_without_its_id_cannot_break_other_tenants_lists() {
    let World { acme, globex, .. } = &World::new().await;
    add::<Recipe>(acme, named("Soup")).await;

    for sql in [
        "INSERT INTO recipes (account_id, name) VALUES (1, 'Stew')",
        "UPDATE recipes SET id = NULL",
    ] {
        assert_eq!(failure(acme.sql(sql).execute().await), Internal, "{sql}");
    }
    assert_eq!(globex.repo::<Recipe>().all().await.unwrap().len(), 1);
}

#[tokio::test]
async fn saving_a_whole_record_still_advances_its_version() {
    let World { acme, .. } = &World::new().await;
    let board: Board = add(acme, named("acme")).await;
    let boards = acme.repo::<Board>();
    let save =
        |name| boards.update_version(board.id, board.version, board.values().set("name", name));

    assert_eq!(save("first").await.unwrap().version, 2);
    assert_eq!(failure(save("second").await), Stale);
}

#[tokio::test]
async fn a_row_may_point_at_itself() {
    let World { acme, .. } = &World::new().await;
    let ((_, card, _), id) = (add_board(acme, "acme").await, Id::new());

    let root = named("root").set("id", id).set("reply_to", id).set("card_id", card.id);
    assert_eq!(add::<Remark>(acme, root).await.id, id);
}

#[tokio::test]
async fn deleting_a_global_row_cascades_within_its_own_table() {
    let World { acme, globex, platform, .. } =
        &world("ALTER TABLE tags ADD COLUMN parent_id UUID REFERENCES tags (id) ON DELETE CASCADE")
            .await;
    let (gone, kept): (Tag, Tag) =
        (add(platform, named("a")).await, add(platform, named("b")).await);
    add::<Tag>(acme, named("under a").set("parent_id", gone.id)).await;
    add::<Tag>(acme, named("under b").set("parent_id", kept.id)).await;

    assert_eq!(globex.sql("DELETE FROM tags").execute().await.unwrap(), 0);
    let all_but_one = platform.sql("DELETE FROM tags WHERE name <> 'b'");
    assert_eq!(all_but_one.execute().await.unwrap(), 1);
    assert_eq!(texts(acme, "SELECT name FROM tags").await, ["b", "under b"]);
}

#[tokio::test]
async fn one_view_of_a_shared_table_serves_both_engines() {
    let World { acme, globex, .. } = &world("CREATE VIEW dishes AS SELECT name FROM recipes").await;
    add::<Recipe>(globex, named("Soup")).await;

    assert_eq!(texts(acme, "SELECT name FROM dishes").await, ["Soup"]);
}

#[tokio::test]
async fn a_table_named_like_the_bookkeeping_is_audited_too() {
    let schema = altered("CREATE TABLE tenantry_notes (id UUID PRIMARY KEY)");
    let refusal = refusal(&TestDatabase::new().await, schema).await;
    assert!(refusal.contains("`tenantry_notes` is not declared"), "{refusal}");
}

#[tokio::test]
async fn a_key_that_would_clear_the_owner_is_refused() {
    let schema = altered(
        "CREATE TABLE pins (account_id BIGINT NOT NULL, id UUID, board_id UUID, PRIMARY KEY (account_id, id),
             FOREIGN KEY (account_id, board_id) REFERENCES boards (account_id, id) ON DELETE SET NULL)",
    );
    let schema = schema.tables(&[&Table::new("pins", Scope::Tenant)]);
    let refusal = refusal(&TestDatabase::new().await, schema).await;
    assert!(refusal.contains("`pins` would lose a row's owner"), "{refusal}");
}

#[tokio::test]
async fn whatever_runs_with_its_owners_rights_on_postgres_is_refused() {
    let store = TestDatabase::new().await;
    let definers = [
        "CREATE FUNCTION peek() RETURNS bigint SECURITY DEFINER RETURN (SELECT count(*) FROM boards)",
        "CREATE FUNCTION peek() RETURNS void SECURITY DEFINER LANGUAGE plpgsql
         AS $$ BEGIN EXECUTE 'DELETE FROM boards'; END $$",
        "CREATE RULE peek AS ON INSERT TO terms DO ALSO DELETE FROM boards",
    ];
    for sql in definers.into_iter().filter(|_| store.is_postgres()) {
        assert!(refusal(&store, altered(sql)).await.contains("`peek` is a"), "{sql}");
    }
}

#[tokio::test]
async fn replacing_keeps_a_shared_row_that_hangs_under_a_private_one() {
    let store = TestDatabase::new().await;
    let sql =
        "ALTER TABLE recipes ADD COLUMN article_id UUID REFERENCES articles (id) ON DELETE CASCADE";
    let here = Installation::of(open(&store, with_files(altered(sql))).await.unwrap(), store);
    let (acme, globex) = (here.tenant(1), here.tenant(2));
    let author: Author = add(&acme, named("acme")).await;
    let category: Category = add(&acme, named("acme").set("author_id", author.id)).await;
    let article: Article = add(&acme, named("acme").set("category_id", category.id)).await;
    let recipe: Recipe = add(&acme, named("Soup").set("article_id", article.id)).await;
    add::<Menu>(&globex, named("Lunch").set("recipe_id", recipe.id)).await;
    let (before, archive) =
        ((here.contents(1).await, here.contents(2).await), here.export(1).await);

    acme.repo::<Author>().update_all(named("renamed")).await.unwrap();
    add::<Author>(&acme, named("newer")).await;
    here.import(&archive, replacing()).await.unwrap();
    assert_eq!((here.contents(1).await, here.contents(2).await), before);
}

#[tokio::test]
async fn an_archive_saved_by_a_text_editor_imports() {
    let here = Installation::populated().await;
    let before = here.contents(1).await;

    for (entries, from, to) in [("tables/", "}\n", "}\r\n\r\n"), ("members", "[", "\u{feff}[")] {
        here.import(&edited(&here.export(1).await, entries, from, to), replacing()).await.unwrap();
    }
    assert_eq!(here.contents(1).await, before);
}
