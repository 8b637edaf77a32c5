//! Being killed, being stopped, being crowded, and being started wrongly.

use std::cell::RefCell;

use futures_util::future::join_all;

use super::{add_token, address, eventually, sign_up, tokens};
use crate::kit::fixture;
use crate::support::database::TestDatabase;
use crate::support::smtp::SmtpServer;
use crate::support::{Program, TestApp};

#[actix_web::test]
async fn a_kill_under_load_loses_no_acknowledged_write_and_no_queued_mail() {
    let (database, mut smtp) = (TestDatabase::new().await, SmtpServer::down());
    let program =
        Program::new(database.settings()).set("MAIL_URL", &format!("smtp://{}", smtp.address()));
    let mut server = program.serve();
    let ada = sign_up(server.visitor(), "acme").await;

    let acknowledged = RefCell::new(Vec::new());
    let writers = join_all((0..8).map(async |writer| {
        for name in (0..1000).map(|number| format!("{writer}-{number}")) {
            add_token(&ada, &name).await;
            acknowledged.borrow_mut().push(name);
        }
    }));
    tokio::select! {
        _ = writers => panic!("the writers finished before the kill"),
        () = async {
            eventually("some writes are acknowledged", || acknowledged.borrow().len() >= 40).await;
            server.child.kill().unwrap();
        } => drop(server),
    }

    // Spares the wait until the mail's next attempt.
    database.execute("UPDATE jobs SET run_at = created_at WHERE run_at IS NOT NULL").await;
    smtp.come_up();
    let server = program.serve();
    let kept = tokens(&ada.through(address(&server.url))).await;
    assert!(acknowledged.borrow().iter().all(|name| kept.contains(name)), "{kept:?}");
    eventually("the mail arrives", || !smtp.messages().is_empty()).await;
    assert_eq!(smtp.commands("RCPT TO:"), ["<owner@acme.test>"]);
}

#[cfg(unix)]
#[actix_web::test]
async fn sigterm_and_ctrl_c_let_requests_in_hand_finish() {
    let database = TestDatabase::new().await;
    for signal in ["term", "int"] {
        let program = Program::new(database.settings());
        let mut server = program.serve();
        let ada = sign_up(server.visitor(), signal).await;
        let host = format!("{signal}.localhost");
        let in_hand = super::SlowPost::begin(address(&server.url), &ada, &host, "Late").await;

        let kill = format!("kill -{} {}", signal.to_uppercase(), server.child.id());
        assert!(std::process::Command::new("sh").args(["-c", &kill]).status().unwrap().success());
        server.line_with("stopping");
        assert_eq!(in_hand.finish().await, "HTTP/1.1 200 OK");
        assert!(server.child.wait().unwrap().success());
    }
}

#[actix_web::test]
async fn thirty_two_writers_on_two_instances_all_succeed() {
    let app = TestApp::run(fixture::app(), &[("WORKERS", "2")]).await;
    let other = app.beside(fixture::app(), &[]).await;
    let (ada, bo) = (app.owner_of("acme").await, other.owner_of("globex").await);

    let writers = [&ada, &bo].into_iter().cycle().zip(0..32).map(async |(browser, writer)| {
        let form = browser.visit("/notes/new").await.form();
        for number in 0..4 {
            let saved = form.clone().fill("name", &format!("{writer}-{number}")).send().await;
            assert_eq!(saved.status(), 303, "{saved}");
        }
    });
    join_all(writers).await;
    for label in ["acme", "globex"] {
        assert_eq!(
            app.tenant(label).await.repo::<fixture::notes::Note>().count().await.unwrap(),
            64
        );
    }
}

#[actix_web::test]
async fn a_program_older_than_its_database_says_so_and_changes_nothing() {
    let database = TestDatabase::new().await;
    let program = Program::new(database.settings()).set("LISTEN", "127.0.0.1:0");
    program.run(&["db", "migrate"]).unwrap();
    let newer = "INSERT INTO tenantry_migrations (name, checksum, applied_at)
                 VALUES ('29990101000000_later', '', '2999-01-01T00:00:00.000000Z')";
    database.execute(newer).await;

    for command in [&["serve"][..], &["db", "migrate"], &["account", "erase", "acme", "--yes"]] {
        let message = program.run(command).unwrap_err();
        assert!(
            message.contains("older than its database") && message.contains("_later"),
            "{message}"
        );
    }
    database.execute("DELETE FROM tenantry_migrations WHERE name LIKE '2999%'").await;
    program.run(&["db", "audit"]).unwrap();
}

#[test]
fn production_refuses_a_missing_or_weak_key_and_having_no_mail_server() {
    const KEY: &str = "3f9a1c7e5b2d8064a7c3e9f1b5d70284c6e8a0f2b4d69713e5c7a9f0b2d4861c";
    for (key, mail, cause) in [
        ("", "smtp://localhost", "SECRET_KEY"),
        ("hunter2", "smtp://localhost", "SECRET_KEY"),
        (&"a".repeat(64), "smtp://localhost", "SECRET_KEY"),
        (KEY, "", "MAIL_URL"),
    ] {
        let program = Program::new(Vec::new()).set("APP_URL", "https://www.example.test");
        let program =
            program.set("LISTEN", "127.0.0.1:0").set("SECRET_KEY", key).set("MAIL_URL", mail);
        let message = program.run(&["serve"]).unwrap_err();
        assert!(message.contains(cause) && !message.contains("hunter2"), "{message}");
        assert!(!program.folder().join("data").exists());
    }
}
