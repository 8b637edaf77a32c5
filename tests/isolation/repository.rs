//! A repository gives the same answers on both engines.

use tenantry::db::{Decimal, Id, Values};
use tenantry::error::ErrorKind::{BadRequest, Internal, Stale};
use tenantry::tenancy::{Filter, Repo, col};
use time::macros::date;

use super::fixture::*;

async fn with_boards(names: &[&str]) -> (World, Repo<Board>) {
    let world = World::new().await;
    for name in names {
        add::<Board>(&world.acme, named(name)).await;
    }
    let boards = world.acme.repo();
    (world, boards)
}

async fn names(boards: Repo<Board>) -> Vec<String> {
    boards.all().await.unwrap().into_iter().map(|board| board.name).collect()
}

#[tokio::test]
async fn every_type_comes_back_as_it_went_in() {
    let (world, boards) = with_boards(&[]).await;
    let (budget, now) = ("12345678901234567890.10".parse::<Decimal>().unwrap(), world.acme.now());
    let values =
        named("1e3").set("type", "").set("budget", budget).set("due", date!(2027 - 02 - 03));

    let id = boards.insert(values.set("updated_at", now)).await.unwrap().id;
    let board = boards.find(id).await.unwrap();

    assert_eq!((&*board.name, board.r#type.as_deref()), ("1e3", Some("")));
    assert_eq!(board.budget.unwrap().to_string(), "12345678901234567890.10");
    assert_eq!((board.due, board.updated_at), (Some(date!(2027 - 02 - 03)), Some(now)));
}

#[tokio::test]
async fn decimals_compare_as_numbers() {
    let (world, boards) = with_boards(&[]).await;
    for budget in ["10", "9.50", "-2", "100.25"] {
        boards.insert(named(budget).set("budget", budget)).await.unwrap();
    }

    assert_eq!(names(boards.sort(col("budget").asc())).await, ["-2", "9.50", "10", "100.25"]);
    assert_eq!(names(boards.filter(col("budget").eq(Decimal::new(95, 1)))).await, ["9.50"]);
    assert_eq!(
        texts(&world.acme, "SELECT name FROM boards WHERE budget > 9.75").await,
        ["10", "100.25"]
    );
    let total: Decimal = world.acme.sql("SELECT sum(budget) FROM boards").one().await.unwrap();
    assert_eq!(total, Decimal::new(11775, 2));
}

#[tokio::test]
async fn text_sorts_as_in_a_dictionary() {
    let sorted = [
        "1",
        "apfel",
        "Apfel",
        "Äpfel",
        "b",
        "éclair",
        "Ecole",
        "Straße",
        "Strauch",
        "Zoo",
        "яблоко",
    ];
    let mut shuffled = sorted;
    shuffled.sort_unstable();
    let (_world, boards) = with_boards(&shuffled).await;

    assert_eq!(names(boards.sort(col("name").asc())).await, sorted);
}

#[tokio::test]
async fn search_ignores_case_in_any_script_and_has_no_wildcards() {
    let all = ["100% sure", "a_b", "axb", "ÉCOLE", "Привет", "[x]*?", "a\\b.c", "Größe", "ΟΔΟΣ"];
    let (_world, boards) = with_boards(&all).await;
    let search = |text| boards.filter(Filter::search(&["name", "type"], text));

    for (text, found) in [
        ("%", "100% sure"),
        ("A_B", "a_b"),
        (" école ", "ÉCOLE"),
        ("пРИВ", "Привет"),
        ("[X]*?", "[x]*?"),
        ("\\", "a\\b.c"),
        (".", "a\\b.c"),
        ("GRÖß", "Größe"),
        ("οδος", "ΟΔΟΣ"),
    ] {
        assert_eq!(names(search(text)).await, [found], "{text}");
    }
    assert_eq!(names(search("  ")).await, all);
    assert_eq!(
        failure(boards.filter(Filter::search(&["name"], &"x".repeat(1001))).all().await),
        BadRequest
    );
    assert!(!boards.filter(Filter::search(&["name"], &"é".repeat(1000))).exists().await.unwrap());
}

#[tokio::test]
async fn nulls_come_last_and_after_continues_any_order() {
    let (_world, boards) = with_boards(&[]).await;
    for (name, kind) in
        [("1", None), ("2", Some("b")), ("3", Some("A")), ("4", None), ("5", Some("b"))]
    {
        boards.insert(named(name).set("type", kind)).await.unwrap();
    }

    for (sort, expected) in [(col("type").asc(), "32514"), (col("type").desc(), "52341")] {
        let sorted = boards.sort(sort);
        assert_eq!(names(sorted.clone()).await.concat(), expected);
        for (position, board) in sorted.all().await.unwrap().iter().enumerate() {
            assert_eq!(names(sorted.after(board)).await.concat(), expected[position + 1..]);
        }
    }
    assert_eq!(names(boards.filter(col("type").ne("b"))).await.concat(), "134");
    assert_eq!(names(boards.filter(col("type").eq(None::<String>))).await.concat(), "14");
    assert_eq!(
        names(boards.filter(col("name").is_in(["1", "3", "5"])).offset(1)).await.concat(),
        "35"
    );
    assert!(!boards.filter(col("id").is_in(Vec::<Id>::new())).exists().await.unwrap());
}

#[tokio::test]
async fn a_page_with_its_parents_and_child_counts_takes_three_queries() {
    let (world, boards) = with_boards(&[]).await;
    for name in ["a", "b", "c", "d", "e"] {
        add_board(&world.acme, name).await;
    }
    let (cards, before) = (world.acme.repo::<Card>(), world.database.statements());

    let page = cards.page(2, 2).await.unwrap();
    let parents = boards.by_ids(page.rows.iter().map(|card| card.board_id)).await.unwrap();
    let ids = page.rows.iter().map(|card| card.id);
    let remarks = world.acme.repo::<Remark>().count_by("card_id", ids).await.unwrap();

    assert_eq!(world.database.statements() - before, 3);
    let seen = page.rows.iter().map(|card| (&*parents[&card.board_id].name, remarks[&card.id]));
    assert_eq!(seen.collect::<Vec<_>>(), [("c", 1), ("d", 1)]);
    assert!(page.has_next && !cards.page(3, 2).await.unwrap().has_next);
    assert!(cards.page(u32::MAX, 10_000).await.unwrap().rows.is_empty());
}

#[tokio::test]
async fn an_update_from_an_old_version_is_stale() {
    let (_world, boards) = with_boards(&["first"]).await;
    let read = boards.first().await.unwrap().unwrap();

    let saved = boards.update_version(read.id, read.version, named("second")).await.unwrap();
    assert!(saved.version == 2 && saved.updated_at >= read.updated_at);
    assert_eq!(failure(boards.update_version(read.id, read.version, named("third")).await), Stale);
}

#[tokio::test]
async fn an_unknown_column_or_a_value_of_the_wrong_type_is_an_error() {
    let (_world, boards) = with_boards(&["a"]).await;

    assert_eq!(failure(boards.filter(col("nmae").eq("nmae")).all().await), Internal);
    assert_eq!(failure(boards.sort(col("name\"; --").asc()).all().await), Internal);
    assert_eq!(failure(boards.limit(1).delete_all().await), Internal);
    assert_eq!(failure(boards.update_all(Values::new().set("due", "soon")).await), BadRequest);
    assert_eq!(failure(boards.insert(named("a\0")).await), BadRequest);
}
