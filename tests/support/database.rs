//! A fresh, empty database for one test: SQLite, or PostgreSQL when `TEST_DATABASE_URL` is set.

use std::path::Path;

use sqlx::{AssertSqlSafe, Connection, Executor, PgConnection, SqliteConnection};
use tempfile::TempDir;

/// A database and a data folder, both removed when this is dropped.
pub struct TestDatabase {
    url: String,
    data_dir: TempDir,
    /// The PostgreSQL server's URL, and the name of this database on it.
    postgres: Option<(String, String)>,
}

impl TestDatabase {
    /// On PostgreSQL, the login is the one in `TEST_DATABASE_URL`.
    pub async fn new() -> Self {
        let data_dir = tempfile::tempdir().expect("a temporary folder");
        let Some(server) = std::env::var("TEST_DATABASE_URL").ok().filter(|url| !url.is_empty())
        else {
            let url = format!("sqlite:{}", data_dir.path().join("test.sqlite3").display());
            return Self { url, data_dir, postgres: None };
        };

        let name = format!("tenantry_test_{}", uuid::Uuid::now_v7().simple());
        on_postgres(&server, format!("CREATE DATABASE {name} TEMPLATE template0")).await;
        let mut url = url::Url::parse(&server).expect("TEST_DATABASE_URL is a URL");
        url.set_path(&name);
        Self { url: url.into(), data_dir, postgres: Some((server, name)) }
    }

    /// On PostgreSQL, the login is a new role that owns the database and has no other rights.
    pub async fn with_ordinary_owner() -> Self {
        let mut database = Self::new().await;
        if let Some((server, name)) = &database.postgres {
            let role = format!("CREATE ROLE {name} LOGIN PASSWORD '{name}'");
            on_postgres(server, format!("{role}; ALTER DATABASE {name} OWNER TO {name}")).await;
            let mut url = url::Url::parse(&database.url).expect("a URL");
            url.set_username(name).and(url.set_password(Some(name))).expect("a URL with a host");
            database.url = url.into();
        }
        database
    }

    /// The value for `DATABASE_URL`.
    pub fn url(&self) -> &str {
        &self.url
    }

    /// The value for `DATA_DIR`.
    pub fn data_dir(&self) -> &Path {
        self.data_dir.path()
    }

    /// Whether this run tests PostgreSQL.
    pub fn is_postgres(&self) -> bool {
        self.postgres.is_some()
    }

    /// `DATABASE_URL` and `DATA_DIR`, for `Config::from_settings` or a command's environment.
    pub fn settings(&self) -> Vec<(String, String)> {
        vec![
            ("DATABASE_URL".to_owned(), self.url().to_owned()),
            ("DATA_DIR".to_owned(), self.data_dir().display().to_string()),
        ]
    }

    /// Runs SQL on the PostgreSQL server as the login in `TEST_DATABASE_URL`.
    pub async fn administer(&self, sql: &str) {
        let (server, _) = self.postgres.as_ref().expect("a run on PostgreSQL");
        on_postgres(server, sql.to_owned()).await;
    }

    /// Runs SQL behind the program's back, as an operator at a database shell would.
    pub async fn execute(&self, sql: &str) {
        if self.is_postgres() {
            return on_postgres(&self.url, sql.to_owned()).await;
        }
        let mut connection = SqliteConnection::connect(&self.url).await.expect("the SQLite file");
        connection.execute(AssertSqlSafe(sql)).await.expect(sql);
        connection.close().await.expect("the SQLite file closes");
    }
}

impl Drop for TestDatabase {
    fn drop(&mut self) {
        let Some((server, name)) = self.postgres.take() else { return };
        // The test's own runtime cannot be blocked on from within.
        let cleanup = std::thread::spawn(move || {
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
            runtime.expect("a runtime").block_on(async {
                on_postgres(&server, format!("DROP DATABASE {name} WITH (FORCE)")).await;
                on_postgres(&server, format!("DROP ROLE IF EXISTS {name}")).await;
            });
        });
        assert!(cleanup.join().is_ok() || std::thread::panicking(), "the database was left behind");
    }
}

async fn on_postgres(url: &str, sql: String) {
    let mut connection = PgConnection::connect(url).await.expect("TEST_DATABASE_URL answers");
    connection.execute(AssertSqlSafe(sql.as_str())).await.expect(&sql);
    connection.close().await.expect("the connection closes");
}
