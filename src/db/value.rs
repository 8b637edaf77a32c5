//! The seven column types that both engines share, and the Rust types that fit them.

use std::fmt;

use serde::{Serialize, Serializer};
use time::macros::format_description;

use super::{AccountId, Date, Decimal, Id, Timestamp};

/// A column's type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// `TEXT`
    Text,
    /// `BIGINT`
    Int,
    /// `BOOLEAN`
    Bool,
    /// `UUID`
    Id,
    /// `TIMESTAMPTZ`
    Timestamp,
    /// `DATE`
    Date,
    /// `NUMERIC`
    Decimal,
}

impl Kind {
    /// Reads a value of this kind from the text that [`Value`] displays.
    pub fn parse(self, text: &str) -> Option<Value> {
        match self {
            Self::Text => Some(Value::Text(text.to_owned())),
            Self::Int => text.parse().ok().map(Value::Int),
            Self::Bool => text.parse().ok().map(Value::Bool),
            Self::Id => text.parse().ok().map(Value::Id),
            Self::Timestamp => text.parse().ok().map(Value::Timestamp),
            Self::Date => {
                Date::parse(text, format_description!("[year]-[month]-[day]")).ok().map(Value::Date)
            }
            Self::Decimal => text.parse().ok().map(Value::Decimal),
        }
    }
}

/// What one column of one row holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// No value. PostgreSQL needs the type even so.
    Null(Kind),
    /// Any Unicode text without NUL.
    Text(String),
    /// A whole number.
    Int(i64),
    /// True or false.
    Bool(bool),
    /// A row's id.
    Id(Id),
    /// An instant.
    Timestamp(Timestamp),
    /// A day.
    Date(Date),
    /// An exact number of up to 28 digits.
    Decimal(Decimal),
}

impl Value {
    /// Whether this is SQL's `NULL`.
    pub fn is_null(&self) -> bool {
        matches!(self, Self::Null(_))
    }

    /// The type of column that holds this value.
    pub fn kind(&self) -> Kind {
        match self {
            Self::Null(kind) => *kind,
            Self::Text(_) => Kind::Text,
            Self::Int(_) => Kind::Int,
            Self::Bool(_) => Kind::Bool,
            Self::Id(_) => Kind::Id,
            Self::Timestamp(_) => Kind::Timestamp,
            Self::Date(_) => Kind::Date,
            Self::Decimal(_) => Kind::Decimal,
        }
    }

    /// The same value as another kind, if nothing is lost on the way.
    pub(crate) fn convert(self, kind: Kind) -> Option<Self> {
        match (self, kind) {
            (value, _) if value.kind() == kind => Some(value),
            (Self::Null(_), _) => Some(Self::Null(kind)),
            (Self::Int(number @ (0 | 1)), Kind::Bool) => Some(Self::Bool(number == 1)),
            (Self::Decimal(number), Kind::Int) => kind.parse(&number.normalize().to_string()),
            (value, _) => kind.parse(&value.to_string()),
        }
    }
}

/// The plain, language-neutral form; `NULL` is empty.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null(_) => Ok(()),
            Self::Text(text) => text.fmt(f),
            Self::Int(number) => number.fmt(f),
            Self::Bool(flag) => flag.fmt(f),
            Self::Id(id) => id.fmt(f),
            Self::Timestamp(time) => time.fmt(f),
            Self::Date(date) => date.fmt(f),
            Self::Decimal(number) => number.fmt(f),
        }
    }
}

/// Plain JSON. A decimal is a string, so that no reader rounds it.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null(_) => serializer.serialize_none(),
            Self::Int(number) => serializer.serialize_i64(*number),
            Self::Bool(flag) => serializer.serialize_bool(*flag),
            other => serializer.collect_str(other),
        }
    }
}

/// A Rust type that is stored in one column. Implement it for your own enums and newtypes.
pub trait Column: Sized {
    /// The column's type.
    const KIND: Kind;

    /// The value to store.
    fn into_value(self) -> Value;

    /// Reads a stored value back; `None` if it does not fit this type.
    fn from_value(value: Value) -> Option<Self>;
}

macro_rules! columns {
    ($($type:ty => $kind:ident),*) => {$(
        impl Column for $type {
            const KIND: Kind = Kind::$kind;

            fn into_value(self) -> Value {
                Value::$kind(self.into())
            }

            fn from_value(value: Value) -> Option<Self> {
                if let Value::$kind(inner) = value { Some(inner.into()) } else { None }
            }
        }
    )*};
}

columns!(
    String => Text, i64 => Int, AccountId => Int, bool => Bool,
    Id => Id, Timestamp => Timestamp, Date => Date, Decimal => Decimal
);

/// What a record's field can be: a [`Column`], or an `Option` of one where it may be `NULL`.
pub trait ColumnType: Into<Value> {
    /// The column's type.
    const KIND: Kind;
    /// Whether the column may be `NULL`.
    const NULLABLE: bool;
}

impl<T: Column> ColumnType for T {
    const KIND: Kind = <T as Column>::KIND;
    const NULLABLE: bool = false;
}

impl<T: Column> ColumnType for Option<T> {
    const KIND: Kind = <T as Column>::KIND;
    const NULLABLE: bool = true;
}

impl<T: Column> From<T> for Value {
    fn from(column: T) -> Self {
        column.into_value()
    }
}

impl<T: Column> From<Option<T>> for Value {
    fn from(column: Option<T>) -> Self {
        column.map_or(Self::Null(<T as Column>::KIND), T::into_value)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<&String> for Value {
    fn from(text: &String) -> Self {
        Self::Text(text.clone())
    }
}

impl From<Option<&str>> for Value {
    fn from(text: Option<&str>) -> Self {
        text.map(str::to_owned).into()
    }
}
