//! What each scope lets a repository read and write.

use tenantry::db::{AccountId, Id, Values};
use tenantry::error::ErrorKind::{Forbidden, InUse, NotFound};
use tenantry::tenancy::{Filter, col};

use super::fixture::*;

#[tokio::test]
async fn another_tenants_row_is_not_found_like_a_missing_one() {
    let World { acme, globex, .. } = &World::new().await;
    let (board, ..) = add_board(globex, "globex").await;
    let boards = acme.repo::<Board>();

    for id in [board.id, Id::new()] {
        assert_eq!(failure(boards.find(id).await), NotFound);
        assert_eq!(failure(boards.update(id, named("mine")).await), NotFound);
        assert_eq!(failure(boards.delete(id).await), NotFound);
    }
}

#[tokio::test]
async fn an_or_filter_cannot_widen_the_scope() {
    let World { acme, globex, .. } = &World::new().await;
    add_board(acme, "acme").await;
    add_board(globex, "globex").await;
    let either = col("name").eq("acme").or(col("account_id").eq(globex.account_id()));
    let boards = acme.repo::<Board>().filter(either.or(Filter::all([])));

    assert_eq!(boards.count().await.unwrap(), 1);
    assert_eq!(boards.update_all(Values::new().set("archived", true)).await.unwrap(), 1);
    assert_eq!(boards.delete_all().await.unwrap(), 1);
    assert!(!globex.repo::<Board>().first().await.unwrap().unwrap().archived);
}

#[tokio::test]
async fn a_mixed_table_shows_global_rows_that_only_the_platform_writes() {
    let World { acme, globex, platform, .. } = &World::new().await;
    let global: Tag = add(platform, named("global")).await;
    add::<Tag>(acme, named("acme")).await;
    add::<Tag>(globex, named("globex")).await;
    let tags = acme.repo::<Tag>();

    let seen = tags.all().await.unwrap().into_iter().map(|tag| (tag.name, tag.writable));
    assert_eq!(seen.collect::<Vec<_>>(), [("global".into(), false), ("acme".into(), true)]);
    assert_eq!(tags.own().count().await.unwrap(), 1);
    assert_eq!(failure(tags.find_writable(global.id).await), Forbidden);
    assert_eq!(failure(tags.update(global.id, named("mine")).await), Forbidden);
    assert_eq!(failure(tags.delete(global.id).await), Forbidden);
    assert_eq!(platform.repo::<Tag>().delete_all().await.unwrap(), 1);
}

#[tokio::test]
async fn global_rows_are_read_only_and_unscoped_rows_are_everyones() {
    let World { acme, globex, platform, .. } = &World::new().await;
    let notice: Notice = add(platform, named("notice")).await;
    let term: Term = add(acme, named("term")).await;

    assert!(!acme.repo::<Notice>().find(notice.id).await.unwrap().writable);
    assert_eq!(failure(acme.repo::<Notice>().insert(named("mine")).await), Forbidden);
    assert_eq!(failure(acme.repo::<Notice>().delete(notice.id).await), Forbidden);
    assert_eq!(failure(acme.repo::<Notice>().delete(Id::new()).await), NotFound);

    globex.repo::<Term>().update(term.id, named("edited")).await.unwrap();
    let inserter: AccountId = globex.sql("SELECT account_id FROM terms").one().await.unwrap();
    assert_eq!(inserter, acme.account_id());
}

#[tokio::test]
async fn ownership_follows_a_chain_of_parents() {
    let World { acme, globex, .. } = &World::new().await;
    let author: Author = add(acme, named("author")).await;
    let category: Category = add(acme, named("category").set("author_id", author.id)).await;
    let article: Article = add(acme, named("article").set("category_id", category.id)).await;

    assert_eq!(failure(globex.repo::<Article>().find(article.id).await), NotFound);
    let planted = globex.repo::<Article>().insert(named("x").set("category_id", category.id)).await;
    assert_eq!(failure(planted), bad_reference("category_id"));

    acme.repo::<Author>().delete(author.id).await.unwrap();
    assert!(!acme.across_tenants("a test").repo::<Article>().exists().await.unwrap());
}

#[tokio::test]
async fn a_repository_writes_no_row_in_another_tenants_name() {
    let World { acme, globex, .. } = &World::new().await;
    let board: Board = add(acme, named("acme")).await;
    let theirs = || named("theirs").set("account_id", globex.account_id());

    assert_eq!(failure(acme.repo::<Board>().insert(theirs()).await), Forbidden);
    assert_eq!(failure(acme.repo::<Board>().update(board.id, theirs()).await), Forbidden);
    assert_eq!(failure(acme.repo::<Board>().update_all(theirs()).await), Forbidden);
}

#[tokio::test]
async fn a_foreign_key_to_another_tenants_row_fails_as_one_to_a_missing_row_does() {
    let World { acme, globex, platform, .. } = &World::new().await;
    let (_, card, _) = add_board(acme, "acme").await;
    let (their_board, ..) = add_board(globex, "globex").await;
    let their_tag: Tag = add(globex, named("globex")).await;
    let their_member: Id = globex.sql("SELECT id FROM users").one().await.unwrap();
    let cards = acme.repo::<Card>();

    for (column, theirs) in
        [("board_id", their_board.id), ("tag_id", their_tag.id), ("assignee_id", their_member)]
    {
        for id in [theirs, Id::new()] {
            let pointing = named("x").set("board_id", card.board_id).set(column, id);
            assert_eq!(failure(cards.insert(pointing.clone()).await), bad_reference(column));
            assert_eq!(failure(cards.update(card.id, pointing).await), bad_reference(column));
        }
    }

    let global: Tag = add(platform, named("global")).await;
    cards.update(card.id, Values::new().set("tag_id", global.id)).await.unwrap();
    platform.repo::<Tag>().delete(global.id).await.unwrap();
    assert_eq!(cards.find(card.id).await.unwrap().tag_id, None);
}

#[tokio::test]
async fn two_tenants_may_use_one_name_but_one_tenant_only_once_even_in_a_race() {
    let World { acme, globex, .. } = &World::new().await;
    add::<Board>(globex, named("Roadmap")).await;
    let boards = acme.repo::<Board>();

    let (first, second) =
        tokio::join!(boards.insert(named("Roadmap")), boards.insert(named("Roadmap")));
    assert_ne!(first.is_ok(), second.is_ok());
    assert_eq!(failure(first.and(second)), taken("name"));
}

#[tokio::test]
async fn an_upsert_on_another_tenants_key_or_id_leaves_their_row_alone() {
    let World { acme, globex, .. } = &World::new().await;
    let board: Board = add(globex, named("Roadmap")).await;
    let recipe: Recipe = add(globex, named("Soup")).await;
    let boards = acme.repo::<Board>();

    let made = boards.upsert(&["name"], named("Roadmap")).await.unwrap();
    let updated = boards.upsert(&["name"], named("Roadmap").set("archived", true)).await.unwrap();
    assert_eq!((updated.id, updated.version, updated.archived), (made.id, 2, true));

    boards.upsert(&["id"], named("Same id").set("id", board.id)).await.unwrap();
    let takeover = acme.repo::<Recipe>().upsert(&["id"], named("Mine").set("id", recipe.id)).await;
    assert_eq!(failure(takeover), taken("id"));

    let theirs = "SELECT name FROM boards WHERE version = 1 UNION SELECT name FROM recipes";
    assert_eq!(texts(globex, theirs).await, ["Roadmap", "Soup"]);
}

#[tokio::test]
async fn a_shared_parent_neither_shows_nor_deletes_its_private_children() {
    let World { acme, globex, .. } = &World::new().await;
    let recipe: Recipe = add(acme, named("Soup")).await;
    let review: Review = add(globex, named("Too salty").set("recipe_id", recipe.id)).await;
    let menu: Menu = add(globex, named("Monday").set("recipe_id", recipe.id)).await;

    assert_eq!(failure(globex.repo::<Recipe>().delete(recipe.id).await), Forbidden);
    assert!(
        texts(acme, "SELECT v.name FROM recipes r JOIN reviews v ON v.recipe_id = r.id")
            .await
            .is_empty()
    );
    assert_eq!(
        acme.repo::<Review>().count_by("recipe_id", [recipe.id]).await.unwrap()[&recipe.id],
        0
    );

    assert_eq!(failure(acme.repo::<Recipe>().delete(recipe.id).await), InUse);
    globex.repo::<Review>().delete(review.id).await.unwrap();
    acme.repo::<Recipe>().delete(recipe.id).await.unwrap();
    assert_eq!(globex.repo::<Menu>().find(menu.id).await.unwrap().recipe_id, None);
}
