//! The yardstick of `benches/load`: the list of projects from Actix, sqlx and Askama alone, with one
//! query and no login, guard, translation or log. It shows the most that this stack can do.
//!
//! It takes `LISTEN`, `DATABASE_URL`, and in `PAGE` a file with a real list page, whose rows it
//! replaces so that both send as many bytes.

use std::env;

use actix_web::error::{ErrorInternalServerError as fault, ErrorNotFound};
use actix_web::web::{self, Data, Form};
use actix_web::{App, HttpRequest, HttpResponse, HttpServer, Result};
use askama::Template;
use sqlx::pool::PoolOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteSynchronous};
use sqlx::{PgPool, SqlitePool};
use time::OffsetDateTime;
use uuid::Uuid;
use uuid::fmt::Hyphenated;

const LIST: &str =
    "SELECT id, name, created_at FROM projects WHERE account_id = $1 ORDER BY id DESC LIMIT 20";
const INSERT: &str = "INSERT INTO projects (account_id, id, name, version, created_at)
    VALUES ($1, $2, $3, 1, $4)";

#[derive(Clone)]
enum Database {
    Sqlite { readers: SqlitePool, writer: SqlitePool },
    Postgres(PgPool),
}

/// What comes before and after the rows.
#[derive(Clone)]
struct Frame(String, String);

#[derive(Template)]
#[template(
    ext = "html",
    source = r#"{{ frame.0|safe }}<tbody>
    {%- for (id, name, created_at) in rows %}
    <tr>
      <td><a href="/projects/{{ id }}">{{ name }}</a></td>
      <td>{{ created_at.date() }}</td>
    </tr>
    {%- endfor %}
  </tbody>{{ frame.1|safe }}"#
)]
struct Index<'a> {
    frame: &'a Frame,
    rows: Vec<(Uuid, String, OffsetDateTime)>,
}

#[derive(serde::Deserialize)]
struct Project {
    name: String,
}

#[actix_web::main]
async fn main() -> anyhow::Result<()> {
    let page = std::fs::read_to_string(env::var("PAGE")?)?;
    let (before, rest) = page.split_once("<tbody>").unwrap_or_default();
    let frame = Frame(before.into(), rest.split_once("</tbody>").unwrap_or_default().1.into());

    let url = env::var("DATABASE_URL")?;
    let connect: Box<dyn Fn() -> Database + Send + Sync> = if url.starts_with("sqlite:") {
        let options = url.parse::<SqliteConnectOptions>()?.synchronous(SqliteSynchronous::Normal);
        let readers = pool(10).connect_lazy_with(options.clone());
        let shared = Database::Sqlite { readers, writer: pool(1).connect_lazy_with(options) };
        Box::new(move || shared.clone())
    } else {
        // A pool for each worker is much faster than a shared one.
        let options: sqlx::postgres::PgConnectOptions = url.parse()?;
        Box::new(move || Database::Postgres(pool(10).connect_lazy_with(options.clone())))
    };
    let connect = std::sync::Arc::new(connect);

    let server = HttpServer::new(move || {
        App::new()
            .app_data(Data::new(connect()))
            .app_data(Data::new(frame.clone()))
            .service(web::resource("/projects").get(index).post(add))
    });
    Ok(server.tcp_nodelay(true).bind(env::var("LISTEN")?)?.run().await?)
}

fn pool<Engine: sqlx::Database>(size: u32) -> PoolOptions<Engine> {
    PoolOptions::new().max_connections(size).test_before_acquire(false)
}

async fn index(
    request: HttpRequest,
    db: Data<Database>,
    frame: Data<Frame>,
) -> Result<HttpResponse> {
    let account = account(&request)?;
    let rows = match &**db {
        Database::Postgres(pool) => sqlx::query_as(LIST).bind(account).fetch_all(pool).await,
        Database::Sqlite { readers, .. } => {
            let rows = sqlx::query_as(LIST).bind(account).fetch_all(readers).await;
            let row = |(id, name, time): (Hyphenated, _, _)| (id.into_uuid(), name, time);
            rows.map(|rows| rows.into_iter().map(row).collect())
        }
    };
    let page = Index { frame: &frame, rows: rows.map_err(fault)? }.render().map_err(fault)?;
    Ok(HttpResponse::Ok().content_type("text/html; charset=utf-8").body(page))
}

async fn add(
    request: HttpRequest,
    db: Data<Database>,
    form: Form<Project>,
) -> Result<HttpResponse> {
    let (account, id, now) = (account(&request)?, Uuid::now_v7(), OffsetDateTime::now_utc());
    let inserted = match &**db {
        Database::Postgres(pool) => {
            let insert = sqlx::query(INSERT).bind(account).bind(id).bind(&form.name).bind(now);
            insert.execute(pool).await.map(drop)
        }
        Database::Sqlite { writer, .. } => {
            let insert = sqlx::query(INSERT).bind(account).bind(id.hyphenated());
            insert.bind(&form.name).bind(now).execute(writer).await.map(drop)
        }
    };
    inserted.map_err(fault)?;
    Ok(HttpResponse::SeeOther().insert_header(("location", format!("/projects/{id}"))).finish())
}

/// The host `tenant7.example.test` is account 7.
fn account(request: &HttpRequest) -> Result<i64> {
    let host = request.headers().get("host").and_then(|host| host.to_str().ok());
    let number = host.and_then(|host| host.strip_prefix("tenant")?.split('.').next()?.parse().ok());
    number.ok_or_else(|| ErrorNotFound("no such tenant"))
}
