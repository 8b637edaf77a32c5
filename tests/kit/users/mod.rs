//! Signing in, the ways back in, and a user's own settings.

mod addresses;
mod limits;
mod logins;
mod mail;
mod passwords;
mod profile;
mod resets;
mod second_factor;
mod two_instances;

use std::time::Duration;

use super::fixture;
use crate::support::{Browser, PASSWORD, TestApp, Visit};

const ADA: &str = "ada@example.com";
const NEW_PASSWORD: &str = "walnut-harbour-kite";
const WRONG_PASSWORD: &str = "not-the-password";

/// Long enough for a login to need its password again before a sensitive change.
const A_WHILE: Duration = Duration::from_mins(11);

/// An app behind a proxy, and Ada, who has signed up with `acme` and is on the global host.
async fn start() -> (TestApp, Browser) {
    let app = TestApp::run(fixture::app(), &[("TRUSTED_PROXIES", "127.0.0.1")]).await;
    let ada = app.sign_up(ADA, "acme").await.on(&app.www("/"));
    (app, ada)
}

/// A new browser at a network address of its own.
fn client(app: &TestApp, number: usize) -> Browser {
    app.visitor().with_header("x-forwarded-for", &format!("203.0.113.{number}"))
}

async fn sign_in(browser: &Browser, email: &str, password: &str) -> Visit {
    let form = browser.visit("/login").await.form();
    form.fill("email", email).fill("password", password).submit().await
}

/// Another browser in which Ada is signed in, on the global host and on `acme`.
async fn another_device(app: &TestApp) -> Browser {
    let browser = app.visitor();
    assert_eq!(sign_in(&browser, ADA, PASSWORD).await.url(), app.at("acme", "/"));
    browser
}

async fn is_signed_in(browser: &Browser) -> bool {
    browser.get("/profile").await.status() == 200
}

async fn sign_out(browser: &Browser) {
    browser.visit("/profile").await.press("Sign out").await;
}

async fn verify(app: &TestApp, browser: &Browser) -> Visit {
    browser.visit(&app.mailed_link(ADA, "verify").await).await.press("Confirm").await
}

async fn ask_for_reset(browser: &Browser, email: &str) -> Visit {
    browser.visit("/password/forgot").await.form().fill("email", email).submit().await
}

async fn reset_link(app: &TestApp) -> String {
    ask_for_reset(&app.visitor(), ADA).await;
    app.mailed_link(ADA, "password").await
}

/// Sets Ada's password to `NEW_PASSWORD` from a new browser.
async fn reset(app: &TestApp) -> Visit {
    let page = app.visitor().visit(&reset_link(app).await).await;
    page.form().fill("password", NEW_PASSWORD).submit().await
}

async fn change_password(browser: &Browser, password: &str) -> Visit {
    browser.visit("/profile/password").await.form().fill("password", password).submit().await
}

async fn ask_for_address(browser: &Browser, email: &str) -> Visit {
    browser.visit("/profile/email").await.form().fill("email", email).submit().await
}

async fn subjects(app: &TestApp, email: &str) -> Vec<String> {
    app.mail_to(email).await.into_iter().map(|mail| mail.subject).collect()
}

/// Makes an API token in `acme`, and returns a program that uses it.
async fn program_of(app: &TestApp, browser: &Browser) -> Browser {
    let form = browser.visit(&app.at("acme", "/tokens/new")).await.form();
    let token = form.fill("name", "Script").submit().await.text(".secret");
    app.visitor().on(&app.at("acme", "/")).with_header("authorization", &format!("Bearer {token}"))
}

/// Whether any file of a SQLite database, or any row of these tables on PostgreSQL, holds the text.
async fn is_stored(app: &TestApp, text: &str) -> bool {
    use sqlx::Connection;

    if !app.database.is_postgres() {
        let files = std::fs::read_dir(app.database.data_dir()).unwrap();
        let mut contents = files.filter_map(|file| std::fs::read(file.unwrap().path()).ok());
        return contents.any(|bytes| String::from_utf8_lossy(&bytes).contains(text));
    }
    let mut connection = sqlx::PgConnection::connect(app.database.url()).await.unwrap();
    let everything = sqlx::query_scalar(
        "SELECT t::text FROM codes t UNION SELECT t::text FROM credentials t
         UNION SELECT t::text FROM recovery_codes t UNION SELECT t::text FROM sessions t
         UNION SELECT t::text FROM jobs t UNION SELECT t::text FROM users t",
    );
    let rows: Vec<String> = everything.fetch_all(&mut connection).await.unwrap();
    rows.iter().any(|row| row.contains(text))
}
