//! Columns and their values, for an insert or an update.

use std::borrow::Cow;

use serde::{Serialize, Serializer};

use super::Value;

/// Column names with their values, in the order they were first set.
///
/// ```
/// # use tenantry::db::Values;
/// let values = Values::new().set("name", "Moonshot").set("done", false);
/// assert_eq!(values.get("done"), Some(&false.into()));
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Values(Vec<(Cow<'static, str>, Value)>);

impl Values {
    /// No columns yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets a column, for chaining.
    #[must_use]
    pub fn set(mut self, column: impl Into<Cow<'static, str>>, value: impl Into<Value>) -> Self {
        self.insert(column, value);
        self
    }

    /// Sets a column, replacing any value it had.
    pub fn insert(&mut self, column: impl Into<Cow<'static, str>>, value: impl Into<Value>) {
        self.put(column.into(), value.into());
    }

    fn put(&mut self, column: Cow<'static, str>, value: Value) {
        match self.0.iter_mut().find(|(name, _)| *name == column) {
            Some((_, held)) => *held = value,
            None => self.0.push((column, value)),
        }
    }

    /// A column's value, if it was set.
    pub fn get(&self, column: &str) -> Option<&Value> {
        self.iter().find(|(name, _)| *name == column).map(|(_, value)| value)
    }

    /// Takes a column out.
    pub fn remove(&mut self, column: &str) -> Option<Value> {
        let position = self.0.iter().position(|(name, _)| name == column)?;
        Some(self.0.remove(position).1)
    }

    /// Every column with its value.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Value)> {
        self.0.iter().map(|(name, value)| (name.as_ref(), value))
    }
}

impl IntoIterator for Values {
    type Item = (Cow<'static, str>, Value);
    type IntoIter = std::vec::IntoIter<Self::Item>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl Serialize for Values {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter())
    }
}
