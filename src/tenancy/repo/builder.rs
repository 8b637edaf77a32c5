//! Writes the parts of one statement about one table, and collects its values.

use super::filter::{Condition, Filter, Sort};
use crate::db::catalog::{Field, Shape};
use crate::db::{Engine, Kind, Value, quote};
use crate::error::{Error, Result};
use crate::tenancy::layout::Layout;

const LONGEST_LIST: usize = 16_384;
const LONGEST_SEARCH: usize = 1000;

pub(super) struct Builder<'a> {
    layout: &'a Layout,
    pub shape: &'a Shape,
    /// The table's name, quoted.
    pub table: String,
    pub values: Vec<Value>,
}

impl<'a> Builder<'a> {
    pub fn new(layout: &'a Layout, table: &str) -> Result<Self> {
        Ok(Self { layout, shape: layout.shape(table)?, table: quote(table), values: Vec::new() })
    }

    /// Adds a value and returns its placeholder.
    pub fn bind(&mut self, value: impl Into<Value>) -> String {
        self.values.push(value.into());
        format!("${}", self.values.len())
    }

    /// Adds a value for a column. SQLite would store any type in any column, so it is checked here.
    pub fn bind_for(&mut self, column: &str, value: Value) -> Result<String> {
        let kind = self.field(column)?.kind.unwrap_or(value.kind());
        let misfit =
            || Error::bad_request(format!("The value for `{column}` is not a valid {kind:?}."));
        Ok(self.bind(value.convert(kind).ok_or_else(misfit)?))
    }

    pub fn field(&self, column: &str) -> Result<&'a Field> {
        let unknown = || Error::internal(format!("table {} has no column `{column}`", self.table));
        self.shape.column(column).ok_or_else(unknown)
    }

    /// A column as SQL.
    pub fn column(&self, name: &str) -> Result<String> {
        Ok([&self.table, ".", &quote(&self.field(name)?.name)].concat())
    }

    pub fn condition(&mut self, Filter(condition): &Filter) -> Result<String> {
        Ok(match condition {
            Condition::Compare(name, operator, value) => {
                let column =
                    if *operator == "=" { self.column(name)? } else { self.ordered(name)? };
                format!("{column} {operator} {}", self.bind_for(name, value.clone())?)
            }
            Condition::In(name, values) => self.one_of(name, values)?,
            Condition::Null(name) => format!("{} IS NULL", self.column(name)?),
            Condition::Contains(name, text) => self.contains(name, text)?,
            Condition::Not(filter) => format!("({}) IS NOT TRUE", self.condition(filter)?),
            Condition::All(filters) => self.joined(filters, " AND ", "TRUE")?,
            Condition::Any(filters) => self.joined(filters, " OR ", "FALSE")?,
        })
    }

    /// One term of an `ORDER BY`.
    pub fn order(&self, sort: &Sort) -> Result<String> {
        let direction = if sort.descending { " DESC" } else { "" };
        let nulls = if self.field(&sort.column)?.nullable { " NULLS LAST" } else { "" };
        Ok(self.ordered(&sort.column)? + direction + nulls)
    }

    fn ordered(&self, name: &str) -> Result<String> {
        let is_text = self.field(name)?.kind == Some(Kind::Text);
        Ok(self.column(name)? + if is_text { self.layout.text_order } else { "" })
    }

    fn joined(&mut self, filters: &[Filter], joint: &str, if_none: &str) -> Result<String> {
        let parts =
            filters.iter().map(|filter| self.condition(filter)).collect::<Result<Vec<_>>>()?;
        Ok(if parts.is_empty() { if_none.into() } else { format!("({})", parts.join(joint)) })
    }

    fn one_of(&mut self, name: &str, values: &[Value]) -> Result<String> {
        let column = self.column(name)?;
        if values.len() > LONGEST_LIST {
            return Err(Error::bad_request(format!(
                "A list can hold {LONGEST_LIST} values at most."
            )));
        }
        // Repeating values up to a power of two lets lists of many lengths share a statement.
        let padded = values.iter().cycle().take(values.len().next_power_of_two());
        let list =
            padded.map(|value| self.bind_for(name, value.clone())).collect::<Result<Vec<_>>>()?;
        Ok(if list.is_empty() {
            "FALSE".into()
        } else {
            format!("{column} IN ({})", list.join(", "))
        })
    }

    /// `LIKE` folds only ASCII on SQLite, and follows the locale on PostgreSQL. A pattern that
    /// lists each letter's cases, such as `[éÉ][tT]`, means the same on both.
    fn contains(&mut self, name: &str, text: &str) -> Result<String> {
        if text.chars().count() > LONGEST_SEARCH {
            return Err(Error::bad_request(format!(
                "Search for {LONGEST_SEARCH} characters at most."
            )));
        }
        let engine = self.layout.engine;
        let pattern: String = text.chars().map(|letter| any_case(letter, engine)).collect();
        let column = format!("CAST({} AS TEXT)", self.column(name)?);
        Ok(match engine {
            Engine::Sqlite => format!("{column} GLOB {}", self.bind(format!("*{pattern}*"))),
            Engine::Postgres => format!("{column} ~ {}", self.bind(pattern)),
        })
    }
}

fn any_case(letter: char, engine: Engine) -> String {
    let upper = letter.to_uppercase().to_string();
    match (letter, engine) {
        ('*' | '?' | '[', Engine::Sqlite) => format!("[{letter}]"),
        (_, Engine::Postgres) if letter.is_ascii_punctuation() => format!("\\{letter}"),
        ('σ' | 'ς' | 'Σ', _) => "[σςΣ]".into(),
        // The upper case of ß is two letters, which a class cannot hold.
        _ if letter.is_alphabetic() && upper.chars().count() == 1 => {
            format!("[{letter}{upper}{}]", letter.to_lowercase())
        }
        _ => letter.into(),
    }
}
