use std::time::Duration;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::connection::Connection;
use super::tokens::{TokenKind, tokenize};
use super::{Engine, Timestamp};
use crate::config::DatabaseUrl;
use crate::error::ErrorKind;

fn words(sql: &str, engine: Engine) -> Vec<&str> {
    let tokens = tokenize(sql, engine).unwrap().into_iter();
    tokens.filter(|token| token.kind == TokenKind::Word).map(|token| token.text).collect()
}

#[test]
fn quotes_and_comments_end_where_each_engine_ends_them() {
    let cases: [(&str, &[&str], &[&str]); 7] = [
        ("a 'b''c' \"d\"\"e\" f", &["a", "f"], &["a", "f"]),
        ("a -- b\rc\nd", &["a", "d"], &["a", "c", "d"]),
        ("a /* b /* c */ d */ e", &["a", "d", "e"], &["a", "e"]),
        ("a[b] `c`", &["a"], &["a", "b", "c"]),
        ("a $x$ b $x$ c$d $1", &["a", "b", "c$d"], &["a", "c$d"]),
        ("E'\\' a --' b", &["E", "a"], &["b"]),
        ("\u{feff}größe", &["größe"], &["\u{feff}größe"]),
    ];
    for (sql, on_sqlite, on_postgres) in cases {
        assert_eq!(words(sql, Engine::Sqlite), on_sqlite, "{sql}");
        assert_eq!(words(sql, Engine::Postgres), on_postgres, "{sql}");
    }
    for unended in ["'a", "\"a\"\"", "/* a", "/*/", "a\0"] {
        assert!(tokenize(unended, Engine::Sqlite).is_err(), "{unended}");
        assert!(tokenize(unended, Engine::Postgres).is_err(), "{unended}");
    }
}

fn timestamps() -> impl Strategy<Value = Timestamp> {
    let earliest: Timestamp = "0001-01-01T00:00:00Z".parse().unwrap();
    (0..1_u64 << 58).prop_map(move |micros| earliest + Duration::from_micros(micros))
}

proptest! {
    // Set PROPTEST_CASES to search for longer.
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_text_gives_tokens_that_each_stand_alone_or_an_error(
        sql in r#"([a-cE01 \n\r'"`\[\]$\\;.é😀\u{feff}*/-]|--|/\*|\*/|''|\$a\$){0,24}"#,
        engine in prop::sample::select(&[Engine::Sqlite, Engine::Postgres]),
    ) {
        let mut end = 0;
        for token in tokenize(&sql, engine).unwrap_or_default() {
            prop_assert_eq!(&sql[token.start..token.end()], token.text);
            prop_assert!(tokenize(&sql[end..token.start], engine).unwrap().is_empty());
            let alone = tokenize(token.text, engine).unwrap();
            prop_assert_eq!((alone.len(), alone[0].kind, alone[0].name()), (1, token.kind, token.name()));
            end = token.end();
        }
    }

    #[test]
    fn a_timestamps_text_reads_back_and_sorts_as_it_does(one in timestamps(), other in timestamps()) {
        prop_assert_eq!(one.to_string().parse::<Timestamp>().unwrap(), one);
        prop_assert_eq!(one.to_string().cmp(&other.to_string()), one.cmp(&other));
    }
}

#[test]
fn time_stops_at_the_ends_of_the_calendar() {
    let noon: Timestamp = "2027-01-05T13:00:00+01:00".parse().unwrap();

    assert_eq!((noon + Duration::MAX).to_string(), "9999-12-31T23:59:59.999999Z");
    assert_eq!((noon - Duration::MAX).to_string(), "0001-01-01T00:00:00.000000Z");
    assert_eq!(noon.until(noon - Duration::from_secs(1)), Duration::ZERO);
}

#[tokio::test]
async fn a_full_or_unreachable_database_is_unavailable_and_says_which() {
    let folder = tempfile::tempdir().unwrap();
    let open = async |name| {
        Connection::open(&DatabaseUrl::Sqlite(folder.path().join(name)), Duration::ZERO).await
    };
    let mut connection = open("small.sqlite3").await.unwrap();
    connection.script("CREATE TABLE notes (at); PRAGMA max_page_count = 4").await.unwrap();
    connection.script("INSERT INTO notes VALUES (CURRENT_TIMESTAMP)").await.unwrap();

    let full = connection.script("INSERT INTO notes VALUES (zeroblob(100000))").await.unwrap_err();
    assert!(*full.kind() == ErrorKind::Unavailable && full.to_string().contains("disk space"));
    assert_eq!(connection.all::<Timestamp>("SELECT at FROM notes").await.unwrap().len(), 1);
    connection.close().await;

    let down = open("no/such/folder").await.err().unwrap();
    assert!(*down.kind() == ErrorKind::Unavailable && down.to_string().contains("DATABASE_URL"));
}
