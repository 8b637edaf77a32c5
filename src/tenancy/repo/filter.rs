//! Conditions and sorts, as values. Columns are checked against the table when a query runs.

use std::borrow::Cow;

use crate::db::Value;

pub(super) type Name = Cow<'static, str>;

/// Names a column, to filter or sort by it: `col("done").eq(false)`, `col("name").asc()`.
pub fn col(name: impl Into<Cow<'static, str>>) -> Col {
    Col(name.into())
}

/// A column, from [`col`].
#[derive(Debug, Clone)]
pub struct Col(Name);

impl Col {
    /// Equal to the value; or `NULL`, if that is `None`.
    pub fn eq(self, value: impl Into<Value>) -> Filter {
        let value = value.into();
        if value.is_null() { self.is_null() } else { self.compare("=", value) }
    }

    /// Anything that [`eq`](Self::eq) does not match.
    pub fn ne(self, value: impl Into<Value>) -> Filter {
        !self.eq(value)
    }

    /// Less than the value.
    pub fn lt(self, value: impl Into<Value>) -> Filter {
        self.compare("<", value.into())
    }

    /// At most the value.
    pub fn le(self, value: impl Into<Value>) -> Filter {
        self.compare("<=", value.into())
    }

    /// Greater than the value.
    pub fn gt(self, value: impl Into<Value>) -> Filter {
        self.compare(">", value.into())
    }

    /// At least the value.
    pub fn ge(self, value: impl Into<Value>) -> Filter {
        self.compare(">=", value.into())
    }

    /// Equal to one of the values, of which there may be up to 16,384.
    pub fn is_in(self, values: impl IntoIterator<Item = impl Into<Value>>) -> Filter {
        Filter(Condition::In(self.0, values.into_iter().map(Into::into).collect()))
    }

    /// Has no value.
    pub fn is_null(self) -> Filter {
        Filter(Condition::Null(self.0))
    }

    /// Has a value.
    pub fn is_not_null(self) -> Filter {
        !self.is_null()
    }

    /// Smallest first. Text sorts as in a dictionary, and `NULL` comes last.
    pub fn asc(self) -> Sort {
        Sort { column: self.0, descending: false }
    }

    /// Largest first. `NULL` still comes last.
    pub fn desc(self) -> Sort {
        Sort { column: self.0, descending: true }
    }

    fn compare(self, operator: &'static str, value: Value) -> Filter {
        Filter(Condition::Compare(self.0, operator, value))
    }
}

/// A condition on rows. It can only narrow a scope, however it is combined. `!filter` negates it.
#[derive(Debug, Clone)]
#[must_use]
pub struct Filter(pub(super) Condition);

#[derive(Debug, Clone)]
pub(super) enum Condition {
    Compare(Name, &'static str, Value),
    In(Name, Vec<Value>),
    Null(Name),
    Contains(Name, String),
    Not(Box<Filter>),
    All(Vec<Filter>),
    Any(Vec<Filter>),
}

impl Filter {
    /// Rows in which one of the text columns contains `text` (up to 1,000 characters), in any
    /// letter case. No character is a wildcard, and blank text matches every row.
    pub fn search(columns: &[&'static str], text: &str) -> Self {
        let text = text.trim();
        if text.is_empty() {
            return Self::all([]);
        }
        Self::any(
            columns.iter().map(|&column| Self(Condition::Contains(column.into(), text.into()))),
        )
    }

    /// Rows that match every one of the filters.
    pub fn all(filters: impl IntoIterator<Item = Self>) -> Self {
        Self(Condition::All(filters.into_iter().collect()))
    }

    /// Rows that match at least one of the filters.
    pub fn any(filters: impl IntoIterator<Item = Self>) -> Self {
        Self(Condition::Any(filters.into_iter().collect()))
    }

    /// Rows that match both.
    pub fn and(self, other: Self) -> Self {
        Self::all([self, other])
    }

    /// Rows that match either.
    pub fn or(self, other: Self) -> Self {
        Self::any([self, other])
    }
}

impl std::ops::Not for Filter {
    type Output = Self;

    fn not(self) -> Self {
        Self(Condition::Not(Box::new(self)))
    }
}

/// An order for rows, from [`Col::asc`] or [`Col::desc`].
#[derive(Debug, Clone)]
pub struct Sort {
    pub(super) column: Name,
    pub(super) descending: bool,
}

impl Sort {
    /// The rows that come after `position` in this order, where `tie` decides among equals.
    pub(super) fn after(&self, position: Value, nullable: bool, tie: Filter) -> Filter {
        let column = || Col(self.column.clone());
        if position.is_null() {
            return column().is_null().and(tie);
        }
        // The first comparison is implied by the second, but lets an index start at the position.
        let (from, beyond) = if self.descending { ("<=", "<") } else { (">=", ">") };
        let later = column()
            .compare(from, position.clone())
            .and(column().compare(beyond, position).or(tie));
        if nullable { later.or(column().is_null()) } else { later }
    }
}
