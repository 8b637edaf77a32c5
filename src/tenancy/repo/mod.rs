//! Wall one: repositories, whose every statement carries the table's scope.

mod builder;
mod filter;
mod rows;
mod writes;

use std::collections::HashMap;
use std::marker::PhantomData;

pub use self::filter::{Col, Filter, Sort, col};
use self::rows::Rows;
use super::{Handle, Record};
use crate::db::{FromRow, Id, Row, Values};
use crate::error::{Error, Result};

/// The most rows that one page may hold.
const LARGEST_PAGE: u32 = 10_000;

/// The rows of one table that a handle may see, from [`Handle::repo`].
///
/// It is also the query builder: `filter`, `sort` and the like each return a narrower repository,
/// and every read or write then applies to what is left.
///
/// ```
/// # use tenantry::{db::{Id, Values}, tenancy::{Scope, Table, Tenant, col}};
/// # const TASKS: Table = Table::new("tasks", Scope::Tenant);
/// # tenantry::record! { struct Task in TASKS { id: Id, name: String, done: bool } }
/// # async fn example(db: Tenant) -> tenantry::error::Result<()> {
/// let tasks = db.repo::<Task>();
/// let task = tasks.insert(Values::new().set("name", "Launch").set("done", false)).await?;
/// let open = tasks.filter(col("done").eq(false)).sort(col("name").asc()).page(1, 20).await?;
/// # Ok(()) }
/// ```
#[must_use]
pub struct Repo<T> {
    rows: Rows,
    record: PhantomData<fn() -> T>,
}

/// One page of rows.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Paged<T> {
    /// The rows on this page.
    pub rows: Vec<T>,
    /// The page's number, from 1.
    pub number: u32,
    /// Whether more rows follow.
    pub has_next: bool,
}

impl<T> Clone for Repo<T> {
    fn clone(&self) -> Self {
        Self { rows: self.rows.clone(), record: PhantomData }
    }
}

/// Narrowing.
impl<T: Record> Repo<T> {
    pub(super) fn new(handle: Handle) -> Self {
        Self { rows: Rows::new(handle, T::TABLE, T::COLUMNS), record: PhantomData }
    }

    /// Only the rows that also match `filter`.
    pub fn filter(&self, filter: Filter) -> Self {
        self.with(|rows| rows.filter(filter))
    }

    /// Only the rows that this handle may write.
    pub fn own(&self) -> Self {
        self.with(Rows::own)
    }

    /// Sorts by this, after any earlier sort. The last tie-break is always the id.
    pub fn sort(&self, sort: Sort) -> Self {
        self.with(|rows| rows.sort(sort))
    }

    /// Forgets the sorts so far.
    pub fn unsorted(&self) -> Self {
        self.with(Rows::unsorted)
    }

    /// Only the rows that sort after this one: the way to walk a long list without an offset.
    pub fn after(&self, row: &T) -> Self {
        self.after_values(row.values())
    }

    /// As [`after`](Self::after), given just the `id` and the columns that are sorted by.
    pub fn after_values(&self, position: Values) -> Self {
        self.with(|rows| rows.after(position))
    }

    /// At most this many rows.
    pub fn limit(&self, count: u32) -> Self {
        self.with(|rows| rows.limit(count))
    }

    /// Skips this many rows.
    pub fn offset(&self, count: u64) -> Self {
        self.with(|rows| rows.offset(count))
    }

    fn with(&self, narrow: impl FnOnce(Rows) -> Rows) -> Self {
        Self { rows: narrow(self.rows.clone()), record: PhantomData }
    }
}

/// Reading.
impl<T: Record> Repo<T> {
    /// The row with this id. Another account's hidden row is `NotFound`, as a missing one is.
    pub async fn find(&self, id: Id) -> Result<T> {
        Self::read(self.rows.find(id).await?)
    }

    /// As [`find`](Self::find), but `Forbidden` if the row is visible and someone else's.
    pub async fn find_writable(&self, id: Id) -> Result<T> {
        Self::read(self.rows.find_writable(id).await?)
    }

    /// Every row.
    pub async fn all(&self) -> Result<Vec<T>> {
        self.rows.fetch().await?.into_iter().map(Self::read).collect()
    }

    /// The first row, if there is one.
    pub async fn first(&self) -> Result<Option<T>> {
        Ok(self.limit(1).all().await?.pop())
    }

    /// Page `number` (from 1) of `size` rows (1 to 10,000), in one query.
    pub async fn page(&self, number: u32, size: u32) -> Result<Paged<T>> {
        if !(1..=LARGEST_PAGE).contains(&size) {
            return Err(Error::bad_request(format!("A page holds 1 to {LARGEST_PAGE} rows.")));
        }
        let number = number.max(1);
        let skipped = u64::from(number - 1) * u64::from(size);
        let mut rows = self.with(|rows| rows.offset(skipped).limit(size + 1)).all().await?;
        let has_next = rows.len() > size as usize;
        rows.truncate(size as usize);
        Ok(Paged { rows, number, has_next })
    }

    /// How many rows match, whatever the limit and offset.
    pub async fn count(&self) -> Result<i64> {
        self.rows.count().await
    }

    /// Whether any row matches.
    pub async fn exists(&self) -> Result<bool> {
        self.rows.exists().await
    }

    /// The rows with these ids, such as the parents of a page, in one query.
    pub async fn by_ids(&self, ids: impl IntoIterator<Item = Id>) -> Result<HashMap<Id, T>> {
        let rows = self.filter(col("id").is_in(ids)).all().await?;
        Ok(rows.into_iter().map(|row| (row.id(), row)).collect())
    }

    /// How many rows point at each of `ids` through `column`, zeros included, in one query.
    pub async fn count_by(
        &self,
        column: &'static str,
        ids: impl IntoIterator<Item = Id>,
    ) -> Result<HashMap<Id, i64>> {
        self.rows.count_by(column, ids.into_iter().collect()).await
    }

    /// The engine's plan for [`all`](Self::all), guards included, a step to a line.
    pub async fn explain(&self) -> Result<String> {
        self.rows.explain().await
    }

    fn read((mut row, writable): (Row, bool)) -> Result<T> {
        let mut record = <T as FromRow>::from_row(&mut row)?;
        record.set_writable(writable);
        Ok(record)
    }
}

/// Writing. A row that is visible but someone else's is `Forbidden`; a hidden one is `NotFound`.
impl<T: Record> Repo<T> {
    /// Inserts a row. The id and the owner are filled in, and so are `created_at`, `updated_at`
    /// and `version` where the table has them.
    pub async fn insert(&self, values: impl Into<Values>) -> Result<T> {
        Self::read((self.rows.insert(values.into(), None).await?, true))
    }

    /// Inserts a row, or updates this account's row that has the same values in `key`. Those
    /// columns, with the owner's, must make up a unique key.
    pub async fn upsert(&self, key: &[&str], values: impl Into<Values>) -> Result<T> {
        Self::read((self.rows.insert(values.into(), Some(key)).await?, true))
    }

    /// Changes some columns of a row, and advances its `updated_at` and `version`.
    pub async fn update(&self, id: Id, values: impl Into<Values>) -> Result<T> {
        Self::read((self.rows.update(id, None, values.into()).await?, true))
    }

    /// As [`update`](Self::update), but `Stale` if the row is no longer at `version`.
    pub async fn update_version(
        &self,
        id: Id,
        version: i64,
        values: impl Into<Values>,
    ) -> Result<T> {
        Self::read((self.rows.update(id, Some(version), values.into()).await?, true))
    }

    /// Changes every matching row that this handle may write, and says how many.
    pub async fn update_all(&self, values: impl Into<Values>) -> Result<u64> {
        self.rows.update_all(values.into()).await
    }

    /// Deletes a row; `InUse` if a foreign key holds on to it.
    pub async fn delete(&self, id: Id) -> Result<()> {
        self.rows.delete(id).await
    }

    /// Deletes every matching row that this handle may write, and says how many.
    pub async fn delete_all(&self) -> Result<u64> {
        self.rows.delete_all().await
    }
}
