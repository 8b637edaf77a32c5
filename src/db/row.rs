//! Reading a query's rows into Rust types, by position.

use sqlx::postgres::PgRow;
use sqlx::sqlite::SqliteRow;
use sqlx::{Column as _, Row as _, ValueRef};

use super::{Column, Kind, Value, postgres, sqlite};
use crate::error::{Error, Result};

/// One row of a result, read from left to right.
pub struct Row {
    source: Source,
    position: usize,
}

pub(super) enum Source {
    Sqlite(SqliteRow),
    Postgres(PgRow),
}

impl Row {
    pub(super) fn new(source: Source) -> Self {
        Self { source, position: 0 }
    }

    /// Reads the next column as a kind chosen at run time.
    pub(crate) fn value(&mut self, kind: Kind) -> Result<Value> {
        let position = self.position;
        self.position += 1;
        let value = match &self.source {
            Source::Sqlite(row) => sqlite::decode(row, position, kind)?,
            Source::Postgres(row) => postgres::decode(row, position)?,
        };
        value
            .and_then(|value| value.convert(kind))
            .ok_or_else(|| self.misfit(position, &format!("{kind:?}")))
    }

    /// Reads the whole row. A column left over means that the query and the type disagree.
    pub(crate) fn parse<T: FromRow>(mut self) -> Result<T> {
        let parsed = T::from_row(&mut self)?;
        match self.name(self.position) {
            None => Ok(parsed),
            Some(name) => Err(Error::internal(format!(
                "the query returns a column `{name}` for which {} has no field",
                std::any::type_name::<T>()
            ))),
        }
    }

    fn next_is_null(&self) -> Result<bool> {
        Ok(match &self.source {
            Source::Sqlite(row) => row.try_get_raw(self.position)?.is_null(),
            Source::Postgres(row) => row.try_get_raw(self.position)?.is_null(),
        })
    }

    fn misfit(&self, position: usize, wanted: &str) -> Error {
        Error::internal(format!(
            "column {} (`{}`) cannot be read as {wanted}; \
             check the order of the columns, and use Option where one may be NULL",
            position + 1,
            self.name(position).unwrap_or_default(),
        ))
    }

    fn name(&self, position: usize) -> Option<&str> {
        match &self.source {
            Source::Sqlite(row) => row.columns().get(position).map(|column| column.name()),
            Source::Postgres(row) => row.columns().get(position).map(|column| column.name()),
        }
    }
}

/// What a query's rows can be read into: a [`Column`], a [`row!`](crate::row) or
/// [`record!`](crate::record) struct, or a tuple or an `Option` of those.
pub trait FromRow: Sized {
    /// How many columns this type takes.
    const WIDTH: usize;

    /// Reads the next [`WIDTH`](Self::WIDTH) columns.
    fn from_row(row: &mut Row) -> Result<Self>;
}

impl<T: Column> FromRow for T {
    const WIDTH: usize = 1;

    fn from_row(row: &mut Row) -> Result<Self> {
        let position = row.position;
        T::from_value(row.value(T::KIND)?)
            .ok_or_else(|| row.misfit(position, std::any::type_name::<T>()))
    }
}

/// `None` when the first column is `NULL`, as after a left join that found nothing.
impl<T: FromRow> FromRow for Option<T> {
    const WIDTH: usize = T::WIDTH;

    fn from_row(row: &mut Row) -> Result<Self> {
        if row.next_is_null()? {
            row.position += T::WIDTH;
            return Ok(None);
        }
        T::from_row(row).map(Some)
    }
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        impl<$first: FromRow, $($rest: FromRow),*> FromRow for ($first, $($rest),*) {
            const WIDTH: usize = $first::WIDTH $(+ $rest::WIDTH)*;

            fn from_row(row: &mut Row) -> Result<Self> {
                Ok(($first::from_row(row)?, $($rest::from_row(row)?),*))
            }
        }
        tuples!($($rest)*);
    };
}

tuples!(A B C D E F G H I J K L);

/// Declares a struct for the rows of hand-written SQL. Its fields follow the query's columns.
///
/// ```
/// tenantry::row! {
///     /// How many tasks a project has.
///     pub struct Totals { pub name: String, pub tasks: i64 }
/// }
/// ```
#[macro_export]
macro_rules! row {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident {
            $($(#[$field_attribute:meta])* $field_visibility:vis $field:ident: $type:ty),* $(,)?
        }
    ) => {
        #[derive(Debug, Clone, ::serde::Serialize)]
        $(#[$attribute])*
        $visibility struct $name {
            $($(#[$field_attribute])* $field_visibility $field: $type,)*
        }

        impl $crate::db::FromRow for $name {
            const WIDTH: usize = 0 $(+ <$type as $crate::db::FromRow>::WIDTH)*;

            fn from_row(row: &mut $crate::db::Row) -> $crate::error::Result<Self> {
                Ok(Self { $($field: $crate::db::FromRow::from_row(row)?,)* })
            }
        }
    };
}
