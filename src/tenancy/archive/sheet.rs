//! A table as something to read and write wholesale, and the order in which tables can be filled.

use crate::db::catalog::{Field, ForeignKey, Shape};
use crate::db::{AccountId, Engine, Kind, Value, Values, quote, quote_all};
use crate::error::{Error, Result};
use crate::tenancy::layout::Layout;
use crate::tenancy::table::Viewer;
use crate::tenancy::{Handle, Table};

const ROWS_PER_READ: usize = 500;
/// SQLite looks each parameter up by name, so more would be slower.
const VALUES_PER_WRITE: usize = 500;

/// All rows of a table, or one account's.
pub(super) struct Sheet<'a> {
    pub name: &'a str,
    pub shape: &'a Shape,
    /// `None` for a private table.
    pub table: Option<&'a Table>,
    /// The condition for the rows in question.
    pub within: String,
    /// Columns that point at this table or a later one, and so are filled in afterwards.
    pub late: Vec<&'a str>,
    engine: Engine,
}

impl<'a> Sheet<'a> {
    /// Every table, parents before their children.
    pub fn all(layout: &'a Layout) -> Vec<Self> {
        let mut waiting: Vec<_> = layout.catalog.tables.iter().collect();
        let mut sheets = Vec::new();
        while !waiting.is_empty() {
            let waits = |key: &&ForeignKey| waiting.iter().any(|(name, _)| **name == key.parent);
            // In a cycle, start with a table whose references can wait.
            let next = waiting.iter().enumerate().min_by_key(|(_, (name, shape))| {
                let keys =
                    shape.foreign_keys.iter().filter(waits).filter(|key| key.parent != **name);
                keys.map(|key| 1 + usize::from(optional_columns(shape, key).is_empty())).max()
            });
            let Some((position, &(name, shape))) = next else { break };
            let late = shape
                .foreign_keys
                .iter()
                .filter(waits)
                .flat_map(|key| optional_columns(shape, key));
            let (table, engine) = (layout.table(name), layout.engine);
            let late = late.filter(|&column| Some(column) != table.and_then(Table::owner_column));
            sheets.push(Self {
                name,
                shape,
                table,
                within: "TRUE".into(),
                late: late.collect(),
                engine,
            });
            waiting.remove(position);
        }
        sheets
    }

    /// One account's part of every table whose rows have an owner.
    pub fn of_account(layout: &'a Layout, account: AccountId) -> Vec<Self> {
        let narrow = |sheet: Self| {
            let table = sheet.table.filter(|table| table.is_owned())?;
            Some(Self { within: owned(table, &quote(sheet.name), account), ..sheet })
        };
        Self::all(layout).into_iter().filter_map(narrow).collect()
    }

    /// The part of that which goes into an archive.
    pub fn exported(layout: &'a Layout, account: AccountId) -> Vec<Self> {
        let mut sheets = Self::of_account(layout, account);
        sheets.retain(|sheet| sheet.table.is_some_and(|table| table.exported));
        sheets
    }

    pub fn owner_column(&self) -> Option<&'static str> {
        self.table.and_then(Table::owner_column)
    }

    pub fn fields(&self) -> impl Iterator<Item = &'a Field> {
        self.shape.columns.iter().filter(|field| !field.generated)
    }

    pub fn primary_key(&self) -> &'a [String] {
        self.shape.primary_key()
    }

    pub fn rows_per_write(&self) -> usize {
        (VALUES_PER_WRITE / self.shape.columns.len()).max(1)
    }

    pub async fn count(&self, db: &Handle) -> Result<u64> {
        let sql = format!("SELECT count(*) FROM {} WHERE {}", quote(self.name), self.within);
        Ok(db.built_sql(sql).one::<i64>().await?.unsigned_abs())
    }

    /// The next rows after `last`, by primary key; none at the end.
    pub async fn read(&self, db: &Handle, last: Option<&Values>) -> Result<Vec<Values>> {
        // Within one account the owner is constant, and an index starts sooner without it.
        let constant =
            self.owner_column().filter(|_| self.within != "TRUE" && self.primary_key().len() > 1);
        let key = self
            .primary_key()
            .iter()
            .map(String::as_str)
            .filter(|&column| Some(column) != constant);
        let key: Vec<&str> = key.collect();
        if key.is_empty() {
            return Err(Error::internal(format!(
                "`{}` needs a primary key to be copied",
                self.name
            )));
        }

        let columns: Vec<_> = self.fields().map(|field| self.as_text_if_foreign(field)).collect();
        let (table, order) = (quote(self.name), quote_all(&key));
        let mut sql = format!("SELECT {} FROM {table} WHERE {}", columns.join(", "), self.within);
        let mut values = Vec::new();
        if let Some(last) = last {
            sql += &format!(" AND ({order}) > {}", self.tuple(&key, last, &mut values));
        }
        sql += &format!(" ORDER BY {order} LIMIT {ROWS_PER_READ}");

        let rows = db.run(&sql, values).await?.rows.into_iter();
        rows.map(|mut row| {
            self.fields().try_fold(Values::new(), |values, field| {
                Ok(values.set(field.name.clone(), row.value(kind_of(field))?))
            })
        })
        .collect()
    }

    /// Inserts rows that all have the same columns, leaving the [`late`](Self::late) ones empty.
    /// Returns how many were written.
    pub async fn insert(&self, db: &Handle, rows: &[Values], on_conflict: &str) -> Result<u64> {
        let mut written = 0;
        for rows in rows.chunks(self.rows_per_write()) {
            let columns: Vec<&str> =
                rows.iter().take(1).flat_map(Values::iter).map(|(name, _)| name).collect();
            let mut values = Vec::new();
            let tuples: Vec<_> = rows
                .iter()
                .map(|row| self.tuple(&columns, &self.early(row), &mut values))
                .collect();
            let (table, columns) = (quote(self.name), quote_all(columns));
            let sql = format!(
                "INSERT INTO {table} ({columns}) VALUES {} {on_conflict}",
                tuples.join(", ")
            );
            written += db.run(&sql, values).await?.changed;
        }
        Ok(written)
    }

    /// Fills in the [`late`](Self::late) columns of rows that were inserted.
    pub async fn link(&self, db: &Handle, rows: &[Values]) -> Result<()> {
        let key: Vec<&str> = self.primary_key().iter().map(String::as_str).collect();
        for row in rows {
            for &column in self
                .late
                .iter()
                .filter(|column| row.get(column).is_some_and(|value| !value.is_null()))
            {
                let mut values = Vec::new();
                let (target, which) =
                    (self.tuple(&[column], row, &mut values), self.tuple(&key, row, &mut values));
                let (table, column, key) = (quote(self.name), quote(column), quote_all(&key));
                let sql = format!(
                    "UPDATE {table} SET {column} = {target} WHERE ({key}) = {which} AND {}",
                    self.within
                );
                db.run(&sql, values).await?;
            }
        }
        Ok(())
    }

    /// Empties the [`late`](Self::late) columns, so that tables can be cleared children first.
    pub async fn unlink(&self, db: &Handle) -> Result<()> {
        for column in self.late.iter().map(|column| quote(column)) {
            let (table, within) = (quote(self.name), &self.within);
            let sql = format!(
                "UPDATE {table} SET {column} = NULL WHERE {column} IS NOT NULL AND {within}"
            );
            db.built_sql(sql).execute().await?;
        }
        Ok(())
    }

    /// Deletes the rows that also meet `condition`.
    pub async fn delete(&self, db: &Handle, condition: &str) -> Result<u64> {
        let sql = format!("DELETE FROM {} WHERE {} AND {condition}", quote(self.name), self.within);
        db.built_sql(sql).execute().await
    }

    /// `($1, $2)` for some of a row's columns, whose values are added to `values`.
    pub fn tuple(&self, columns: &[&str], row: &Values, values: &mut Vec<Value>) -> String {
        let fields = columns.iter().filter_map(|column| self.shape.column(column));
        let placeholders = fields.map(|field| {
            values.push(row.get(&field.name).cloned().unwrap_or(Value::Null(kind_of(field))));
            let number = values.len();
            match self.engine {
                Engine::Postgres if field.kind.is_none() => {
                    format!("CAST(${number} AS {})", field.declared)
                }
                Engine::Sqlite if is_blob(field) => format!("unhex(substr(${number}, 3))"),
                _ => format!("${number}"),
            }
        });
        format!("({})", placeholders.collect::<Vec<_>>().join(", "))
    }

    fn early(&self, row: &Values) -> Values {
        let mut row = row.clone();
        for column in &self.late {
            row.remove(column);
        }
        row
    }

    /// A type that the engines do not share travels as text; bytes as PostgreSQL writes them.
    fn as_text_if_foreign(&self, field: &Field) -> String {
        let column = quote(&field.name);
        match field.kind {
            Some(_) => column,
            None if is_blob(field) => {
                format!(r"iif({column} IS NULL, NULL, '\x' || hex({column}))")
            }
            None => format!("CAST({column} AS TEXT)"),
        }
    }
}

pub(super) fn kind_of(field: &Field) -> Kind {
    field.kind.unwrap_or(Kind::Text)
}

fn is_blob(field: &Field) -> bool {
    field.declared.eq_ignore_ascii_case("BLOB")
}

/// The condition under which `row` belongs to `account`.
pub(super) fn owned(table: &Table, row: &str, account: AccountId) -> String {
    table.owned(row, Viewer::new(&account.to_string()))
}

/// The columns of a key that may be `NULL`, which is how a reference is cleared.
pub(super) fn optional_columns<'a>(shape: &Shape, key: &'a ForeignKey) -> Vec<&'a str> {
    let optional = |column: &&str| shape.column(column).is_some_and(|field| field.nullable);
    key.columns.iter().map(String::as_str).filter(optional).collect()
}
