//! What each page asks of the database, so that a query per row or a lost index fails here.

use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection, SqliteConnection};
use tenantry::prelude::*;

use super::{add_token, sign_up};
use crate::kit::fixture::{self, notes::Note};
use crate::support::database::TestDatabase;
use crate::support::{Browser, Program, TestApp};

/// The statements of a second visit, since a first may record that the account was entered.
async fn statements(app: &TestApp, browser: &Browser, url: &str) -> u64 {
    browser.get(url).await;
    let before = app.instance.database().statements();
    assert_eq!(browser.get(url).await.status(), 200, "{url}");
    app.instance.database().statements() - before
}

#[actix_web::test]
async fn a_list_takes_one_statement_for_who_is_asking_and_one_for_its_rows() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    for name in ["One", "Two", "Three"] {
        ada.post("/notes", &[("name", name)]).await;
    }
    assert_eq!(statements(&app, &ada, "/notes").await, 2);
    assert_eq!(statements(&app, &ada, "/notes?q=t&sort=name").await, 2);
    for free in ["/", "/login", "/register", "/up"] {
        assert_eq!(statements(&app, &app.visitor(), free).await, 0, "{free}");
    }
}

/// Every page without a placeholder is found from the routes, so a new one is covered at once.
#[actix_web::test]
async fn no_page_takes_more_statements_for_more_rows() {
    const MOST: u64 = 6;
    let app = fixture::start().await;
    let ada = app.platform_admin().await.on(&app.at("operator", "/"));
    app.database.execute("UPDATE users SET verified_at = created_at").await;
    let routes = app.instance.site().routes().into_iter().filter(|route| {
        let is_page = route.methods.contains(&"GET") && !route.api && route.guard != "public";
        is_page && !route.path.contains(['{', '*']) && !route.path.starts_with("/handoff")
    });
    let urls = Vec::from_iter(routes.map(|route| match &*route.context {
        GLOBAL => app.www(&route.path),
        TENANT => app.at("operator", &route.path),
        other => app.at(other, &route.path),
    }));
    assert!(urls.len() > 10, "{urls:?}");

    let mut counts = Vec::new();
    for (round, role) in [Role::ADMIN, Role::MEMBER].into_iter().enumerate() {
        let name = format!("row{round}");
        app.member_of("operator", role).await;
        app.sign_in("owner@operator.test", crate::support::PASSWORD).await;
        add_token(&ada, &name).await;
        let account = [("account_name", &*name), ("subdomain", &name)];
        let form = ada.visit(&app.www("/accounts/new")).await.form_at("main form");
        account.iter().fold(form, |form, (field, value)| form.fill(field, value)).submit().await;
        ada.post("/invitations", &[("email", &format!("{name}@a.test")), ("role", "member")]).await;

        for url in &urls {
            counts.push((url, statements(&app, &ada, url).await));
        }
    }
    let (with_few, with_more) = counts.split_at(urls.len());
    assert_eq!(with_few, with_more);
    assert!(counts.iter().all(|(_, count)| *count <= MOST), "{with_more:?}");
}

#[actix_web::test]
async fn a_list_is_read_in_order_from_an_index() {
    let app = fixture::start().await;
    if app.database.is_postgres() {
        // Or else it would rightly prefer to scan so small a table.
        let name = app.database.url().rsplit('/').next().unwrap().split('?').next().unwrap();
        app.database.execute(&format!("ALTER DATABASE {name} SET enable_seqscan = off")).await;
        app.database.execute(&format!("ALTER DATABASE {name} SET enable_bitmapscan = off")).await;
    }
    app.owner_of("acme").await;
    let newest = app.tenant("acme").await.repo::<Note>().sort(col("id").desc()).limit(21);
    let plan = newest.explain().await.unwrap();
    assert!(plan.contains("(account_id") && plan.to_lowercase().contains("index"), "{plan}");
    assert!(!plan.contains("Sort") && !plan.contains("B-TREE"), "{plan}");
}

/// The statement is private to the kit, so this takes it from the log of the built program.
#[actix_web::test]
async fn a_session_with_its_login_and_memberships_is_found_without_a_scan() {
    let database = TestDatabase::new().await;
    let program = Program::new(database.settings()).set("LOG_LEVEL", "trace");
    let server = program.serve();
    sign_up(server.visitor(), "acme").await;
    let logged = server.line_with("SELECT s.state");
    let sql: String = serde_json::from_str(logged.split_once("sql=").unwrap().1).unwrap();
    let sql = sql.replace("$4", "CURRENT_TIMESTAMP");
    let sql = ["$1", "$2", "$3"].iter().fold(sql, |sql, text| sql.replace(text, "'text'"));

    if database.is_postgres() {
        let mut connection = PgConnection::connect(database.url()).await.unwrap();
        connection.execute("SET enable_seqscan = off").await.unwrap();
        let explain = sqlx::query_scalar(AssertSqlSafe(format!("EXPLAIN {sql}")));
        let plan: Vec<String> = explain.fetch_all(&mut connection).await.unwrap();
        let count = |text| plan.iter().filter(|line| line.contains(text)).count();
        // An index without a condition is read from end to end.
        let lookups = count("Index Scan") + count("Index Only Scan");
        assert_eq!((count("Seq Scan"), lookups), (0, count("Index Cond")), "{plan:#?}");
    } else {
        let mut connection = SqliteConnection::connect(database.url()).await.unwrap();
        let explain = sqlx::query_as(AssertSqlSafe(format!("EXPLAIN QUERY PLAN {sql}")));
        let plan: Vec<(i64, i64, i64, String)> = explain.fetch_all(&mut connection).await.unwrap();
        let scans = |line: &str| line.contains("SCAN") || line.contains("AUTOMATIC");
        assert!(plan.len() > 4 && !plan.iter().any(|step| scans(&step.3)), "{plan:#?}");
    }
}
