//! The engine under [`Repo`](super::Repo), and its reads. It is not generic, so it is compiled once.

use std::collections::HashMap;

use super::builder::Builder;
use super::{Filter, Sort, col};
use crate::db::{FromRow, Id, Row, Values, quote};
use crate::error::{Error, ErrorKind, Result};
use crate::tenancy::guards::Access;
use crate::tenancy::table::Viewer;
use crate::tenancy::{ColumnInfo, Handle, Scope, Table, sql};

/// A query on some columns of a table, within a handle's scope.
#[derive(Clone)]
#[must_use]
pub(super) struct Rows {
    pub handle: Handle,
    pub table: &'static Table,
    columns: &'static [ColumnInfo],
    filters: Vec<Filter>,
    sorts: Vec<Sort>,
    only_own: bool,
    after: Option<Values>,
    pub limit: Option<u32>,
    pub offset: u64,
}

impl Rows {
    pub fn new(handle: Handle, table: &'static Table, columns: &'static [ColumnInfo]) -> Self {
        let (filters, sorts) = (Vec::new(), Vec::new());
        Self {
            handle,
            table,
            columns,
            filters,
            sorts,
            only_own: false,
            after: None,
            limit: None,
            offset: 0,
        }
    }

    pub fn filter(mut self, filter: Filter) -> Self {
        self.filters.push(filter);
        self
    }

    pub fn own(self) -> Self {
        Self { only_own: true, ..self }
    }

    pub fn sort(mut self, sort: Sort) -> Self {
        self.sorts.push(sort);
        self
    }

    pub fn unsorted(self) -> Self {
        Self { sorts: Vec::new(), ..self }
    }

    pub fn after(self, position: Values) -> Self {
        Self { after: Some(position), ..self }
    }

    pub fn limit(self, count: u32) -> Self {
        Self { limit: Some(count), ..self }
    }

    pub fn offset(self, count: u64) -> Self {
        Self { offset: count, ..self }
    }

    pub async fn count(&self) -> Result<i64> {
        let counts = self.summary("count(*)", "").await?;
        Ok(counts.into_iter().next().unwrap_or(0))
    }

    pub async fn exists(&self) -> Result<bool> {
        Ok(!self.summary::<i64>("1", " LIMIT 1").await?.is_empty())
    }

    pub async fn count_by(&self, column: &'static str, ids: Vec<Id>) -> Result<HashMap<Id, i64>> {
        let children = self.clone().filter(col(column).is_in(ids.iter().copied()));
        let found =
            children.summary(&format!("{}, count(*)", quote(column)), " GROUP BY 1").await?;
        Ok(ids.into_iter().map(|id| (id, 0)).chain(found).collect())
    }

    pub async fn find(&self, id: Id) -> Result<(Row, bool)> {
        self.with_id(id).fetch().await?.pop().ok_or_else(Error::not_found)
    }

    pub async fn find_writable(&self, id: Id) -> Result<(Row, bool)> {
        let (row, writable) = self.find(id).await?;
        if writable { Ok((row, writable)) } else { Err(Error::new(ErrorKind::Forbidden)) }
    }

    /// Every row, and whether this handle may write it.
    pub async fn fetch(&self) -> Result<Vec<(Row, bool)>> {
        let (sql, builder) = self.select()?;
        let rows = self.handle.run(&sql, builder.values).await?.rows;
        let (row_by_row, always) = (self.writable_varies(), self.may_write());
        let judge = |mut row| {
            let writable = if row_by_row { bool::from_row(&mut row)? } else { always };
            Ok((row, writable))
        };
        rows.into_iter().map(judge).collect()
    }

    pub async fn explain(&self) -> Result<String> {
        let (sql, builder) = self.select()?;
        sql::plan(&self.handle, &sql, builder.values).await
    }

    fn select(&self) -> Result<(String, Builder<'_>)> {
        let mut builder = self.builder()?;
        let mut sql = String::from("SELECT ");
        if self.writable_varies() {
            sql += &format!("({}) IS TRUE, ", self.scope(&mut builder, true));
        }
        let order = self.order().map(|sort| builder.order(&sort)).collect::<Result<Vec<_>>>()?;
        let (columns, condition) = (self.column_list(&builder)?, self.condition(&mut builder)?);
        sql += &format!(
            "{columns} FROM {} WHERE {condition} ORDER BY {}",
            builder.table,
            order.join(", ")
        );

        // Both engines would plan a query anew each time its limit was bound.
        if self.limit.is_some() || self.offset > 0 {
            sql += &format!(" LIMIT {}", self.limit.map_or(i64::MAX, i64::from));
        }
        if self.offset > 0 {
            sql += &format!(
                " OFFSET {}",
                builder.bind(i64::try_from(self.offset).unwrap_or(i64::MAX))
            );
        }
        Ok((sql, builder))
    }

    async fn summary<T: FromRow>(&self, columns: &str, ending: &str) -> Result<Vec<T>> {
        let mut builder = self.builder()?;
        let condition = self.condition(&mut builder)?;
        let sql = format!("SELECT {columns} FROM {} WHERE {condition}{ending}", builder.table);
        self.handle.run(&sql, builder.values).await?.parse()
    }

    pub fn with_id(&self, id: Id) -> Self {
        Self { limit: None, offset: 0, ..self.clone() }.filter(col("id").eq(id))
    }

    pub fn builder(&self) -> Result<Builder<'_>> {
        Builder::new(self.handle.layout(), self.table.name)
    }

    pub fn column_list(&self, builder: &Builder<'_>) -> Result<String> {
        let columns = self.columns.iter().map(|column| builder.column(column.name));
        Ok(columns.collect::<Result<Vec<_>>>()?.join(", "))
    }

    /// The scope, and then each filter. None can widen the scope, since they are joined by `AND`.
    pub fn condition(&self, builder: &mut Builder<'_>) -> Result<String> {
        let mut condition = self.scope(builder, self.only_own);
        let after =
            self.after.as_ref().map(|position| self.after_filter(position, builder)).transpose()?;
        for filter in self.filters.iter().chain(&after) {
            condition += " AND ";
            condition += &builder.condition(filter)?;
        }
        Ok(condition)
    }

    /// The condition for the rows that this handle may read or, if `writing`, write.
    pub fn scope(&self, builder: &mut Builder<'_>, writing: bool) -> String {
        let confined = if writing { self.table.is_owned() } else { self.table.hides_rows() };
        match self.handle.account {
            _ if writing && !self.may_write() => "FALSE".into(),
            Some(account) if confined => {
                let account = builder.bind(account);
                let rule = if writing { Table::writable } else { Table::readable };
                rule(self.table, &builder.table, Viewer::new(&account))
            }
            _ => "TRUE".into(),
        }
    }

    /// Whether this handle may write any row of the table.
    pub fn may_write(&self) -> bool {
        match self.handle.access {
            Access::Account(account) => self.table.takes_writes_from(account),
            Access::AcrossTenants => false,
            Access::System => true,
        }
    }

    fn writable_varies(&self) -> bool {
        matches!(self.table.scope, Scope::Mixed | Scope::Shared)
    }

    /// The id breaks ties in the direction of the last sort, so that one index can serve both.
    fn order(&self) -> impl DoubleEndedIterator<Item = Sort> {
        let descending = self.sorts.last().is_some_and(|sort| sort.descending);
        let has_id = self.sorts.iter().any(|sort| sort.column == "id");
        self.sorts
            .iter()
            .cloned()
            .chain((!has_id).then(|| Sort { column: "id".into(), descending }))
    }

    fn after_filter(&self, position: &Values, builder: &Builder<'_>) -> Result<Filter> {
        self.order().try_rfold(Filter::any([]), |tie, sort| {
            let value = position.get(&sort.column).ok_or_else(|| {
                Error::internal(format!(
                    "`after` needs the row's `{}`, which is sorted by",
                    sort.column
                ))
            })?;
            Ok(sort.after(value.clone(), builder.field(&sort.column)?.nullable, tie))
        })
    }
}
