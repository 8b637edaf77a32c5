//! A repository's inserts, updates and deletes. Each is one statement.

use super::builder::Builder;
use super::{Rows, col};
use crate::db::catalog::Shape;
use crate::db::connection::Outcome;
use crate::db::{Id, Kind, Row, Value, Values, quote, quote_all};
use crate::error::{Error, ErrorKind, Result};

impl Rows {
    /// With a `key`, a row that already has its values is updated instead.
    pub async fn insert(&self, given: Values, key: Option<&[&str]>) -> Result<Row> {
        self.check_may_write()?;
        let mut builder = self.builder()?;
        let row = self.stamped(given.clone(), builder.shape)?;
        let columns = quote_all(row.iter().map(|(column, _)| column));
        let values = row.into_iter().map(|(column, value)| builder.bind_for(&column, value));
        let values = values.collect::<Result<Vec<_>>>()?.join(", ");

        let mut sql = format!("INSERT INTO {} ({columns}) VALUES ({values})", builder.table);
        if let Some(key) = key {
            sql += &self.on_conflict(key, given, &mut builder)?;
        }
        sql += &format!(" RETURNING {}", self.column_list(&builder)?);

        // No row comes back when an upsert's key is held by a row of someone else's.
        let key = key.unwrap_or_default().iter().map(|&column| column.to_owned());
        let written = self.handle.run(&sql, builder.values).await?.rows.pop();
        written.ok_or_else(|| Error::new(ErrorKind::Taken(key.collect())))
    }

    pub async fn update(&self, id: Id, version: Option<i64>, mut values: Values) -> Result<Row> {
        let mut target = self.with_id(id);
        if let Some(version) = version {
            target = target.filter(col("version").eq(version));
            // A whole record's values would put the old ones back, and the next stale write would pass.
            values.remove("version");
            values.remove("updated_at");
        }
        if self.may_write()
            && let Some(row) = target.change(values, true).await?.rows.pop()
        {
            return Ok(row);
        }
        self.find_writable(id).await?;
        Err(Error::new(ErrorKind::Stale))
    }

    pub async fn update_all(&self, values: Values) -> Result<u64> {
        Ok(self.change(values, false).await?.changed)
    }

    pub async fn delete(&self, id: Id) -> Result<()> {
        if self.may_write() && self.with_id(id).delete_all().await? > 0 {
            return Ok(());
        }
        self.find_writable(id).await?;
        Err(Error::new(ErrorKind::Stale))
    }

    pub async fn delete_all(&self) -> Result<u64> {
        let mut builder = self.builder()?;
        let condition = self.write_condition(&mut builder)?;
        let sql = format!("DELETE FROM {} WHERE {condition}", builder.table);
        Ok(self.handle.run(&sql, builder.values).await?.changed)
    }

    async fn change(&self, values: Values, returning: bool) -> Result<Outcome> {
        let mut builder = self.builder()?;
        let condition = self.write_condition(&mut builder)?;
        let assignments = self.assignments(values, &mut builder)?;
        let mut sql = format!("UPDATE {} SET {assignments} WHERE {condition}", builder.table);
        if returning {
            sql += &format!(" RETURNING {}", self.column_list(&builder)?);
        }
        self.handle.run(&sql, builder.values).await
    }

    fn write_condition(&self, builder: &mut Builder<'_>) -> Result<String> {
        self.check_may_write()?;
        if self.limit.is_some() || self.offset > 0 {
            return Err(Error::internal(
                "a bulk write takes no limit or offset; filter by ids instead",
            ));
        }
        self.clone().own().condition(builder)
    }

    fn on_conflict(
        &self,
        key: &[&str],
        mut given: Values,
        builder: &mut Builder<'_>,
    ) -> Result<String> {
        let owner = self.table.owner_column();
        let fits = |columns: &&Vec<String>| {
            key.iter().all(|wanted| columns.iter().any(|column| column == wanted))
                && columns.iter().all(|column| key.contains(&&**column) || owner == Some(column))
        };
        let keys = builder.shape.unique_keys.iter().map(|unique| &unique.columns);
        let target = keys.filter(fits).max_by_key(|columns| columns.len()).ok_or_else(|| {
            Error::internal(format!("an upsert needs a unique key on {key:?} in {}", builder.table))
        })?;

        given.remove("id");
        given.remove("created_at");
        let assignments = self.assignments(given, builder)?;
        let own = self.scope(builder, true);
        Ok(format!(" ON CONFLICT ({}) DO UPDATE SET {assignments} WHERE {own}", quote_all(target)))
    }

    /// Fills in what every new row gets.
    fn stamped(&self, mut values: Values, shape: &Shape) -> Result<Values> {
        self.check_owner(&values)?;
        let now = self.handle.now();
        let owner = self.table.owner_column().zip(self.handle.account);
        let stamps: [(&'static str, Value); 4] = [
            ("id", Id::new().into()),
            ("created_at", now.into()),
            ("updated_at", now.into()),
            ("version", 1.into()),
        ];
        for (column, value) in
            stamps.into_iter().chain(owner.map(|(column, id)| (column, id.into())))
        {
            if values.get(column).is_none() && has(shape, column, value.kind()) {
                values.insert(column, value);
            }
        }
        Ok(values)
    }

    fn assignments(&self, mut values: Values, builder: &mut Builder<'_>) -> Result<String> {
        self.check_owner(&values)?;
        let mut assignments = Vec::new();
        if values.get("version").is_none() && has(builder.shape, "version", Kind::Int) {
            assignments.push(format!("version = {} + 1", builder.column("version")?));
        }
        if values.get("updated_at").is_none() && has(builder.shape, "updated_at", Kind::Timestamp) {
            values.insert("updated_at", self.handle.now());
        }
        for (column, value) in values {
            assignments.push(format!("{} = {}", quote(&column), builder.bind_for(&column, value)?));
        }
        if assignments.is_empty() {
            assignments.push(format!("id = {}", builder.column("id")?));
        }
        Ok(assignments.join(", "))
    }

    fn check_may_write(&self) -> Result<()> {
        if self.may_write() { Ok(()) } else { Err(Error::new(ErrorKind::Forbidden)) }
    }

    /// A row cannot be written in another account's name.
    fn check_owner(&self, values: &Values) -> Result<()> {
        let named = self.table.owner_column().and_then(|column| values.get(column));
        match named.zip(self.handle.account) {
            Some((named, account)) if *named != account.into() => {
                Err(Error::new(ErrorKind::Forbidden))
            }
            _ => Ok(()),
        }
    }
}

fn has(shape: &Shape, column: &str, kind: Kind) -> bool {
    shape.column(column).is_some_and(|column| column.kind == Some(kind))
}
