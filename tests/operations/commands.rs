//! The `db` and `account` commands, through the built program while it serves.

use std::io::Write;
use std::process::Stdio;

use super::{add_token, address, has_token, sign_up};
use crate::support::database::TestDatabase;
use crate::support::{Browser, PASSWORD, Program};

async fn has_member(browser: &Browser, email: &str) -> bool {
    browser.get("/members").await.body().contains(email)
}

/// Checks that a command fails with one line that holds `cause`.
fn refuses(program: &Program, command: &str, cause: &str) {
    let message = program.run(&Vec::from_iter(command.split(' '))).unwrap_err();
    assert!(message.contains(cause) && message.lines().count() == 1, "{command}: {message}");
}

#[actix_web::test]
async fn the_audit_passes_once_migrated_and_names_a_table_nobody_declared() {
    let database = TestDatabase::new().await;
    let program = Program::new(database.settings());
    refuses(&program, "db audit", "db migrate");
    assert!(program.run(&["db", "migrate"]).unwrap().contains("Applied"));
    assert!(!program.run(&["db", "migrate"]).unwrap().contains("Applied"));
    assert!(program.run(&["db", "audit"]).unwrap().contains("match their declarations"));

    database.execute("CREATE TABLE strays (id BIGINT PRIMARY KEY)").await;
    assert!(program.run(&["db", "audit"]).unwrap_err().contains("strays"));
}

#[actix_web::test]
async fn a_backup_of_a_live_database_restores_rows_and_logins() {
    let program = Program::new(Vec::new());
    refuses(&program, "db backup", "no database");
    let server = program.serve();
    let ada = sign_up(server.visitor(), "acme").await;
    add_token(&ada, "Before").await;

    program.run(&["db", "backup", "--to", "copy.sqlite"]).unwrap();
    refuses(&program, "db backup --to copy.sqlite", "exists");
    refuses(&program, "db backup --to no/such/folder", "no/such/folder");
    add_token(&ada, "After").await;
    let data = program.folder().join("data");
    program.run(&["db", "backup"]).unwrap();
    assert_eq!(std::fs::read_dir(data.join("backups")).unwrap().count(), 1);
    drop(server);

    // The steps of docs/deployment.md.
    for name in ["database.sqlite", "database.sqlite-wal", "database.sqlite-shm"] {
        std::fs::remove_file(data.join(name)).unwrap();
    }
    std::fs::copy(program.folder().join("copy.sqlite"), data.join("database.sqlite")).unwrap();
    let server = program.serve();
    let ada = ada.through(address(&server.url));
    assert!(has_token(&ada, "Before").await && !has_token(&ada, "After").await);
}

#[actix_web::test]
async fn a_copy_of_the_installation_keeps_passwords_and_logins() {
    let (program, target) = (Program::new(Vec::new()), TestDatabase::new().await);
    let copy = ["db", "copy", "--to", target.url()];
    refuses(&program, "db copy --to sqlite:other.sqlite", "does not exist");
    let server = program.serve();
    let ada = sign_up(server.visitor(), "acme").await;
    add_token(&ada, "Moved").await;

    refuses(&program, "db copy --to mysql://localhost/app", "neither PostgreSQL nor SQLite");
    assert!(program.run(&copy).unwrap().contains("Copied"));
    assert!(program.run(&copy).unwrap_err().contains("in use"));
    drop(server);

    let program = program.set("DATABASE_URL", target.url());
    let server = program.serve();
    assert!(has_token(&ada.through(address(&server.url)), "Moved").await);
    let login = server.visitor().visit("/login").await.form().fill("email", "owner@acme.test");
    assert!(login.fill("password", PASSWORD).submit().await.url().contains("//acme."));
}

#[actix_web::test]
async fn an_account_is_exported_erased_and_imported_while_another_carries_on() {
    let database = TestDatabase::new().await;
    let program = Program::new(database.settings());
    let server = program.serve();
    let ada = sign_up(server.visitor(), "acme").await;
    let bo = sign_up(server.visitor(), "globex").await;

    program.run(&["account", "export", " ACME ", "--to", "acme.zip"]).unwrap();
    refuses(&program, "account export globex --to acme.zip", "exists");
    refuses(&program, "account export initech --to initech.zip", "No account");
    refuses(&program, "account import acme.zip", "--replace");
    refuses(&program, "account import missing.zip", "missing.zip");
    std::fs::write(program.folder().join("notes.txt"), "not an archive").unwrap();
    refuses(&program, "account import notes.txt", "archive");

    program.run(&["account", "erase", "acme", "--yes"]).unwrap();
    assert!(ada.get("/").await.location().ends_with("/register"));
    refuses(&program, "account erase acme --yes", "No account");

    program.run(&["account", "import", "acme.zip"]).unwrap();
    assert!(has_member(&ada, "owner@acme.test").await);
    program.run(&["account", "import", "acme.zip", "--replace"]).unwrap();
    program.run(&["account", "import", "acme.zip", "--as", "acme-copy"]).unwrap();
    assert_eq!(ada.visit(&server.url.replace("www.", "acme-copy.")).await.status(), 200);
    assert!(has_member(&bo, "owner@globex.test").await);
}

#[actix_web::test]
async fn erasing_asks_for_the_label_first() {
    let program = Program::new(Vec::new());
    let server = program.serve();
    let ada = sign_up(server.visitor(), "acme").await;
    let erases_on = |answer: &str| {
        let mut command = program.command();
        command.args(["account", "erase", "acme"]).stdin(Stdio::piped());
        let mut child = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        child.stdin.take().unwrap().write_all(answer.as_bytes()).unwrap();
        child.wait().unwrap().success()
    };

    assert!(!erases_on("") && !erases_on("y\n"));
    assert_eq!(ada.get("/").await.status(), 200);
    assert!(erases_on("acme\r\n"));
    assert_eq!(ada.get("/").await.status(), 302);
}
