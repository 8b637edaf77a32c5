//! The struct that a repository reads a table's rows into.

use super::Table;
use crate::db::{ColumnType, FromRow, Id, Kind, Values};

/// A row of a declared table. Write one with [`record!`](crate::record).
pub trait Record: FromRow {
    /// The table that holds these rows.
    const TABLE: &'static Table;
    /// The columns that the fields come from, in order.
    const COLUMNS: &'static [ColumnInfo];

    /// The row's id.
    fn id(&self) -> Id;

    /// The row's columns and values.
    fn values(&self) -> Values;

    /// Notes whether the handle that read the row may also write it.
    fn set_writable(&mut self, writable: bool);
}

/// One of a record's columns.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ColumnInfo {
    /// The column's name.
    pub name: &'static str,
    /// Its type.
    pub kind: Kind,
    /// Whether it may be `NULL`.
    pub nullable: bool,
}

impl ColumnInfo {
    /// The column behind a field of type `T`. The field `r#type` is the column `type`.
    pub const fn of<T: ColumnType>(field: &'static str) -> Self {
        let name =
            if let [b'r', b'#', ..] = field.as_bytes() { field.split_at(2).1 } else { field };
        Self { name, kind: T::KIND, nullable: T::NULLABLE }
    }
}

/// Declares the struct for a table's rows. Each field is a column, and one must be `id: Id`.
///
/// The struct also gets a field `writable`, which a repository sets when the handle that read the
/// row may change it. Read by hand-written SQL, it is `false`.
///
/// ```
/// # use tenantry::{db::Id, tenancy::{Scope, Table}};
/// pub const PROJECTS: Table = Table::new("projects", Scope::Tenant);
///
/// tenantry::record! {
///     /// Something a team works on.
///     pub struct Project in PROJECTS { pub id: Id, pub name: String, pub notes: Option<String> }
/// }
/// ```
#[macro_export]
macro_rules! record {
    (
        $(#[$attribute:meta])*
        $visibility:vis struct $name:ident in $table:path {
            $($(#[$field_attribute:meta])* $field_visibility:vis $field:ident: $type:ty),* $(,)?
        }
    ) => {
        #[derive(Debug, Clone, ::serde::Serialize)]
        $(#[$attribute])*
        $visibility struct $name {
            $($(#[$field_attribute])* $field_visibility $field: $type,)*
            /// Whether the handle that read this row may change or delete it.
            #[serde(skip)]
            pub writable: bool,
        }

        impl $crate::db::FromRow for $name {
            const WIDTH: usize = <Self as $crate::tenancy::Record>::COLUMNS.len();

            fn from_row(row: &mut $crate::db::Row) -> $crate::error::Result<Self> {
                Ok(Self { $($field: $crate::db::FromRow::from_row(row)?,)* writable: false })
            }
        }

        impl $crate::tenancy::Record for $name {
            const TABLE: &'static $crate::tenancy::Table = &$table;
            const COLUMNS: &'static [$crate::tenancy::ColumnInfo] =
                &[$($crate::tenancy::ColumnInfo::of::<$type>(stringify!($field))),*];

            fn id(&self) -> $crate::db::Id {
                self.id
            }

            fn values(&self) -> $crate::db::Values {
                $crate::db::Values::new()
                    $(.set(stringify!($field).trim_start_matches("r#"), self.$field.clone()))*
            }

            fn set_writable(&mut self, writable: bool) {
                self.writable = writable;
            }
        }
    };
}
