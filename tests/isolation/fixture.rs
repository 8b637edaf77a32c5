//! Tables of every scope, and a database in which Acme and Globex use them.

use std::fmt::Debug;
use std::sync::Arc;

use tenantry::config::Config;
use tenantry::db::{Clock, Date, Decimal, Id, Timestamp, Values};
use tenantry::error::{ErrorKind, Result};
use tenantry::record;
use tenantry::tenancy::{Database, Handle, Platform, Record, Schema, Scope, Table, Tenant};

use crate::support::database::TestDatabase;

pub const TAGS: Table = Table::new("tags", Scope::Mixed);
pub const BOARDS: Table = Table::new("boards", Scope::Tenant);
pub const CARDS: Table = Table::new("cards", Scope::Tenant);
pub const REMARKS: Table = Table::new("remarks", Scope::Tenant).through("card_id", &CARDS);
pub const RECIPES: Table = Table::new("recipes", Scope::Shared);
pub const REVIEWS: Table = Table::new("reviews", Scope::Tenant);
pub const MENUS: Table = Table::new("menus", Scope::Tenant);
pub const NOTICES: Table = Table::new("notices", Scope::Global);
pub const TERMS: Table = Table::new("terms", Scope::NoScope);
pub const AUTHORS: Table = Table::new("authors", Scope::Tenant).owned_by("linked_account");
pub const CATEGORIES: Table =
    Table::new("categories", Scope::Tenant).through("author_id", &AUTHORS);
pub const ARTICLES: Table =
    Table::new("articles", Scope::Tenant).through("category_id", &CATEGORIES);

pub const TABLES: [&Table; 12] = [
    &TAGS,
    &BOARDS,
    &CARDS,
    &REMARKS,
    &RECIPES,
    &REVIEWS,
    &MENUS,
    &NOTICES,
    &TERMS,
    &AUTHORS,
    &CATEGORIES,
    &ARTICLES,
];

record! {
    pub struct Board in BOARDS {
        pub id: Id,
        pub name: String,
        pub r#type: Option<String>,
        pub budget: Option<Decimal>,
        pub due: Option<Date>,
        pub archived: bool,
        pub version: i64,
        pub updated_at: Option<Timestamp>,
    }
}
record! { pub struct Card in CARDS { pub id: Id, pub name: String, pub board_id: Id, pub tag_id: Option<Id> } }
record! { pub struct Remark in REMARKS { pub id: Id, pub name: String } }
record! { pub struct Tag in TAGS { pub id: Id, pub name: String } }
record! { pub struct Recipe in RECIPES { pub id: Id, pub name: String } }
record! { pub struct Review in REVIEWS { pub id: Id, pub name: String } }
record! { pub struct Menu in MENUS { pub id: Id, pub name: String, pub recipe_id: Option<Id> } }
record! { pub struct Notice in NOTICES { pub id: Id, pub name: String } }
record! { pub struct Term in TERMS { pub id: Id, pub name: String } }
record! { pub struct Author in AUTHORS { pub id: Id, pub name: String } }
record! { pub struct Category in CATEGORIES { pub id: Id, pub name: String } }
record! { pub struct Article in ARTICLES { pub id: Id, pub name: String } }

/// The fixture's tables, with no declarations and no rows.
pub fn undeclared() -> Schema {
    Schema::new().migration("90000101000000_fixture.sql", include_str!("fixture.sql"))
}

pub fn people(schema: Schema) -> Schema {
    schema.migration("90000102000000_people.sql", include_str!("people.sql"))
}

pub fn schema() -> Schema {
    people(undeclared()).tables(&TABLES)
}

pub fn config(store: &TestDatabase, settings: &[(&str, &str)]) -> Arc<Config> {
    let extra = settings.iter().map(|&(name, value)| (name.to_owned(), value.to_owned()));
    Arc::new(Config::from_settings(store.settings().into_iter().chain(extra)).unwrap())
}

pub async fn open(store: &TestDatabase, schema: Schema) -> Result<Database> {
    Database::open(config(store, &[]), schema, Clock::system()).await
}

/// Why the database cannot be opened with this schema.
pub async fn refusal(store: &TestDatabase, schema: Schema) -> String {
    open(store, schema).await.err().expect("a refusal to start").to_string()
}

pub struct World {
    pub acme: Tenant,
    pub globex: Tenant,
    pub platform: Platform,
    pub database: Database,
    pub store: TestDatabase,
}

impl World {
    pub async fn new() -> Self {
        Self::with(TestDatabase::new().await, schema(), &[]).await
    }

    pub async fn with(store: TestDatabase, schema: Schema, settings: &[(&str, &str)]) -> Self {
        let database =
            Database::open(config(&store, settings), schema, Clock::system()).await.unwrap();
        let platform = database.platform();
        let (acme, globex) = (platform.as_tenant(1.into()), platform.as_tenant(2.into()));
        Self { acme, globex, platform, database, store }
    }
}

pub fn named(name: &str) -> Values {
    Values::new().set("name", name)
}

pub async fn add<T: Record>(db: &Handle, values: Values) -> T {
    db.repo::<T>().insert(values).await.unwrap()
}

/// A board, a card on it and a remark on that, all with this name.
pub async fn add_board(db: &Handle, name: &str) -> (Board, Card, Remark) {
    let board: Board = add(db, named(name)).await;
    let card: Card = add(db, named(name).set("board_id", board.id)).await;
    let remark = add(db, named(name).set("card_id", card.id)).await;
    (board, card, remark)
}

/// The one text column of a query, sorted.
pub async fn texts(db: &Handle, sql: &'static str) -> Vec<String> {
    let mut texts: Vec<String> = db.sql(sql).all().await.unwrap();
    texts.sort();
    texts
}

#[track_caller]
pub fn failure<T: Debug>(result: Result<T>) -> ErrorKind {
    result.unwrap_err().kind().clone()
}

pub fn taken(column: &str) -> ErrorKind {
    ErrorKind::Taken(vec![column.to_owned()])
}

pub fn bad_reference(column: &str) -> ErrorKind {
    ErrorKind::BadReference(vec![column.to_owned()])
}
