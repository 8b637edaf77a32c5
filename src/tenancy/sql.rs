//! Hand-written SQL on a handle.

use std::borrow::Cow;

use super::Handle;
use crate::db::{Engine, FromRow, Kind, Value};
use crate::error::{Error, Result};

/// One statement and its values, from [`Handle::sql`].
///
/// ```
/// # async fn example(db: tenantry::tenancy::Tenant) -> tenantry::error::Result<()> {
/// let open: Vec<(String, i64)> = db
///     .sql("SELECT p.name, count(*) FROM projects p JOIN tasks t ON t.project_id = p.id
///           WHERE t.done = $1 GROUP BY p.name")
///     .bind(false)
///     .all()
///     .await?;
/// # Ok(()) }
/// ```
#[must_use = "nothing runs until `all`, `one`, `optional` or `execute` is awaited"]
pub struct Sql<'a> {
    handle: &'a Handle,
    text: Cow<'static, str>,
    values: Vec<Value>,
}

impl<'a> Sql<'a> {
    pub(super) fn new(handle: &'a Handle, text: Cow<'static, str>) -> Self {
        Self { handle, text, values: Vec::new() }
    }

    /// Supplies the next of `$1`, `$2`, …
    pub fn bind(mut self, value: impl Into<Value>) -> Self {
        self.values.push(value.into());
        self
    }

    /// Every row.
    pub async fn all<T: FromRow>(self) -> Result<Vec<T>> {
        self.handle.run(&self.text, self.values).await?.parse()
    }

    /// The first row, or a `NotFound` error.
    pub async fn one<T: FromRow>(self) -> Result<T> {
        self.optional().await?.ok_or_else(Error::not_found)
    }

    /// The first row, if there is one.
    pub async fn optional<T: FromRow>(self) -> Result<Option<T>> {
        let rows = self.handle.run(&self.text, self.values).await?.rows;
        rows.into_iter().next().map(|row| row.parse()).transpose()
    }

    /// Runs the statement and returns how many rows it changed.
    pub async fn execute(self) -> Result<u64> {
        Ok(self.handle.run(&self.text, self.values).await?.changed)
    }

    /// The engine's plan for this query, guards included, a step to a line.
    pub async fn explain(self) -> Result<String> {
        plan(self.handle, &self.text, self.values).await
    }
}

pub(super) async fn plan(handle: &Handle, sql: &str, values: Vec<Value>) -> Result<String> {
    let (explain, columns_before) = match handle.engine() {
        Engine::Sqlite => ("EXPLAIN QUERY PLAN", 3),
        Engine::Postgres => ("EXPLAIN", 0),
    };
    let mut plan = String::new();
    for mut row in handle.run(&format!("{explain} {sql}"), values).await?.rows {
        for _ in 0..columns_before {
            row.value(Kind::Int)?;
        }
        plan += &format!("{}\n", row.value(Kind::Text)?);
    }
    Ok(plan)
}
