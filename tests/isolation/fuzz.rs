//! However a statement is spelled, the guards and the engine must read it the same way.

use rand::rngs::StdRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

use super::fixture::*;

/// Each `~` stands for a gap, and `@` for the table.
const STATEMENTS: [&str; 6] = [
    "SELECT~name~FROM~@",
    "SELECT~(SELECT~max(name)~FROM~@)~",
    "~WITH~x~AS~(SELECT~name~FROM~@)~SELECT~name~FROM~x~",
    "~UPDATE~@~SET~name~=~name~||~'!'~RETURNING~name",
    "UPDATE~cards~SET~name~=~(SELECT~max(name)~FROM~@)~RETURNING~name~",
    "~DELETE~FROM~@~WHERE~name~LIKE~'g%'~RETURNING~name",
];
const TABLE: [&str; 12] = [
    "boards",
    "BOARDS",
    "\"boards\"",
    "[Boards]",
    "`boards`",
    "'boards'",
    "(boards)",
    "main.boards",
    "'main'/**/.boards",
    "public.boards",
    "U&\"b\\006Fards\"",
    "boards AS cards",
];
const GAPS: [&str; 18] = [
    "",
    "\t",
    "\r\n",
    "\x0b",
    "\x0c",
    "\u{feff}",
    " \u{feff}",
    "/**/",
    "/* ' */",
    "/* /* */",
    "/* /* */ */",
    "-- '\n",
    "--\r",
    ";",
    "'",
    "$$",
    " E'\\' ",
    " [",
];

/// Set `FUZZ_STATEMENTS` to try more.
#[tokio::test]
async fn no_spelling_of_a_statement_reaches_another_tenant() {
    let World { acme, globex, .. } = &World::new().await;
    add_board(acme, "acme").await;
    add_board(globex, "globex").await;
    let rounds = std::env::var("FUZZ_STATEMENTS").map_or(600, |count| count.parse().unwrap());
    let (mut random, mut answered) = (StdRng::seed_from_u64(1), 0);

    for _ in 0..rounds {
        let template = STATEMENTS
            .choose(&mut random)
            .unwrap()
            .replace('@', TABLE.choose(&mut random).unwrap());
        let mut gap =
            || if random.random_ratio(1, 6) { *GAPS.choose(&mut random).unwrap() } else { " " };
        let sql: &str =
            template.split('~').flat_map(|part| [part, gap()]).collect::<String>().leak();

        if let Ok(names) = acme.sql(sql).all::<String>().await {
            assert!(names.iter().all(|name| !name.contains("globex")), "{sql:?}");
            answered += 1;
        }
    }
    assert!(answered > rounds / 20, "only {answered} statements were valid");
    let theirs = "SELECT name FROM boards UNION ALL SELECT name FROM cards";
    assert_eq!(texts(globex, theirs).await, ["globex"; 2]);
}
