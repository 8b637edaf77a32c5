//! What was acknowledged is there after the process is killed, and nothing half-written is.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use tenantry::config::Config;
use tenantry::db::Clock;
use tenantry::tenancy::{Database, col};

use super::fixture::*;

const AS_WRITER: &str = "TENANTRY_TEST_WRITER";

/// The test starts itself a second time, as the process to kill.
#[tokio::test]
async fn acknowledged_writes_survive_a_kill() {
    if std::env::var_os(AS_WRITER).is_some() {
        return write_until_killed().await;
    }
    let store = crate::support::database::TestDatabase::new().await;
    let mut writer = Command::new(std::env::current_exe().unwrap())
        .args(["acknowledged_writes_survive_a_kill", "--nocapture"])
        .env(AS_WRITER, "1")
        .envs(store.settings())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let lines = BufReader::new(writer.stdout.take().unwrap()).lines().map_while(Result::ok);
    let mut saved = lines.filter_map(|line| Some(line.split_once("saved ")?.1.to_owned()));

    let mut acknowledged: Vec<String> = saved.by_ref().take(30).collect();
    writer.kill().unwrap();
    writer.wait().unwrap();
    acknowledged.extend(saved);

    let World { acme, .. } = &World::with(store, schema(), &[]).await;
    let found = acme.repo::<Remark>().filter(col("name").is_in(&acknowledged)).all().await.unwrap();
    assert!(acknowledged.len() >= 30 && found.len() == acknowledged.len());
    let unfinished = "SELECT name FROM boards EXCEPT SELECT name FROM remarks";
    assert!(texts(acme, unfinished).await.is_empty());
}

async fn write_until_killed() {
    let settings = ["DATABASE_URL", "DATA_DIR"].map(|name| (name, std::env::var(name).unwrap()));
    let config = Config::from_settings(settings).unwrap().into();
    let database = Database::open(config, schema(), Clock::system()).await.unwrap();
    let acme = database.platform().as_tenant(1.into());

    for number in 0..100_000 {
        let transaction = acme.begin().await.unwrap();
        add_board(&transaction, &number.to_string()).await;
        transaction.commit().await.unwrap();
        println!("saved {number}");
    }
}
