//! The built program: its first run, its refusals, and the `routes` and `admin` commands.

use crate::support::database::TestDatabase;
use crate::support::{Browser, PASSWORD, Program};

async fn sign_up(browser: &Browser, label: &str) {
    let form = browser
        .visit("/register")
        .await
        .form()
        .fill("name", "Ada")
        .fill("email", &format!("ada@{label}.test"));
    let form = form.fill("password", PASSWORD).fill("account_name", label).fill("subdomain", label);
    assert_eq!(form.submit().await.status(), 200);
}

#[actix_web::test]
async fn the_first_run_needs_no_setting_and_the_second_keeps_everyone_signed_in() {
    let program = Program::new(Vec::new());
    std::fs::write(
        program.folder().join(".env"),
        "\u{feff}# Saved on Windows\r\nAPP_NAME = \"Café Co\"\r\n",
    )
    .unwrap();
    let server = program.serve();
    let ada = server.visitor();
    assert_eq!(ada.visit("/").await.text(".brand"), "Café Co");
    sign_up(&ada, "acme").await;
    drop(server);

    let server = program.serve();
    let again = server.visitor();
    again.set_cookie("www.localhost", "session", &ada.cookies_of("www.localhost")["session"]);
    assert_eq!(again.get("/accounts/choose").await.texts(".tiles a"), ["acme"]);
    assert!(program.folder().join("data").is_dir());
}

#[test]
fn a_start_that_cannot_work_names_the_cause_and_the_fix() {
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let closed = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap();
    for (name, value, cause) in [
        ("LISTEN", "nowhere".to_owned(), "LISTEN"),
        ("LISTEN", taken.local_addr().unwrap().to_string(), "already in use"),
        ("DATABASE_URL", format!("postgres://ada:hunter2@{closed}/app"), "DATABASE_URL"),
    ] {
        let message = Program::new(Vec::new())
            .set("LISTEN", "127.0.0.1:0")
            .set(name, &value)
            .run(&[])
            .unwrap_err();
        assert!(message.contains(cause) && message.contains(name), "{message}");
        assert!(!message.contains("hunter2") && !message.contains("panicked"), "{message}");
    }
}

#[actix_web::test]
async fn the_printed_link_makes_one_first_admin_and_stays_out_of_the_log() {
    let database = TestDatabase::new().await;
    let program = Program::new(database.settings());
    let server = program.serve();
    let link = server.line_with("/first-admin/").trim().to_owned();
    let (ada, bo) = (server.visitor(), server.visitor());
    sign_up(&ada, "acme").await;
    sign_up(&bo, "globex").await;

    let (for_ada, for_bo) = (ada.visit(&link).await, bo.visit(&link).await);
    let console = for_ada.press("Become admin").await;
    assert!(
        console.status() == 200 && console.url().starts_with("http://admin.localhost"),
        "{console}"
    );
    assert_eq!(for_bo.press("Become admin").await.status(), 404);
    assert_eq!(bo.visit(console.url()).await.status(), 403);

    let logged = server.line_with("account=\"acme\"");
    assert!(logged.contains("request_id=") && logged.contains("status="), "{logged}");
    assert!(server.line_with("/first-admin/").contains("/first-admin/{code}"));
}

#[actix_web::test]
async fn admin_grant_and_revoke_work_while_the_server_runs() {
    let database = TestDatabase::new().await;
    let program = Program::new(database.settings());
    let server = program.serve();
    let (ada, console) = (server.visitor(), server.url.replace("www.", "admin."));
    sign_up(&ada, "acme").await;

    assert!(
        program
            .run(&["admin", "grant", "nobody@acme.test"])
            .unwrap_err()
            .contains("no user has the address")
    );
    assert_eq!(ada.visit(&console).await.status(), 403);
    program.run(&["admin", "grant", " ADA@acme.test"]).unwrap();
    assert_eq!(ada.visit(&console).await.status(), 200);
    program.run(&["admin", "revoke", "ada@acme.test"]).unwrap();
    assert_eq!(ada.visit(&console).await.status(), 403);
}

#[test]
fn routes_lists_and_explains() {
    let program = Program::new(Vec::new());
    let run = |arguments: &[&str]| program.run(&[&["routes"], arguments].concat());
    let words = |text: &str| text.split_whitespace().collect::<Vec<_>>().join(" ");
    let id = "0190f3a2-0000-7000-8000-000000000000";

    assert!(words(&run(&[]).unwrap()).contains("global POST /login Logins::add public"));
    let listed: Vec<serde_json::Value> = serde_json::from_str(&run(&["--json"]).unwrap()).unwrap();
    assert!(listed.iter().any(|route| route["path"] == "/tokens" && route["guard"] == "member"));

    let explained =
        run(&["check", &format!("http://acme.localhost:8080/tokens/{id}"), "--method", "delete"])
            .unwrap();
    assert!(
        words(&explained).contains("target Tokens::delete guard member") && explained.contains(id),
        "{explained}"
    );
    assert!(run(&["check", "/signup"]).unwrap().contains("301"));
    assert!(run(&["check", "www.localhost/regster"]).unwrap_err().contains("/register"));

    assert_eq!(
        run(&["generate", "Logins::add_form"]).unwrap().trim(),
        "http://www.localhost:8080/login"
    );
    let url = run(&["generate", "Tokens::delete", &format!("id={id}"), "tenant=acme"]).unwrap();
    assert_eq!(url.trim(), format!("http://acme.localhost:8080/tokens/{id}"));
    assert!(run(&["generate", "Tokens::delete"]).unwrap_err().contains("/tokens/{id}"));
    assert!(run(&["generate", "Nothing::here"]).unwrap_err().contains("Nothing::here"));
}
