//! The live schema, described the same way for both engines.

mod postgres;
mod sqlite;

use std::collections::BTreeMap;

use super::connection::Connection;
use super::tokens::tokenize;
use super::{Engine, Kind, quote};
use crate::error::Result;

pub(crate) struct Catalog {
    /// Every table but the engine's own and the two that record migrations and guards.
    pub tables: BTreeMap<String, Shape>,
    /// Views, triggers and the like: what reads tables on a statement's behalf.
    pub indirect: Vec<Indirect>,
}

/// A table's columns and keys.
#[derive(Default)]
pub(crate) struct Shape {
    pub columns: Vec<Field>,
    /// The primary key first, if there is one.
    pub unique_keys: Vec<UniqueKey>,
    pub foreign_keys: Vec<ForeignKey>,
}

pub(crate) struct Field {
    pub name: String,
    /// The type as the engine spells it.
    pub declared: String,
    /// `None` for a type that the engines do not share.
    pub kind: Option<Kind>,
    pub nullable: bool,
    pub generated: bool,
}

pub(crate) struct UniqueKey {
    pub name: String,
    /// The columns, including those that its expressions read.
    pub columns: Vec<String>,
    pub primary: bool,
}

pub(crate) struct ForeignKey {
    pub name: String,
    pub columns: Vec<String>,
    pub parent: String,
    pub parent_columns: Vec<String>,
    pub on_delete: OnDelete,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum OnDelete {
    Refuse,
    Cascade,
    /// Every column of the key is reset.
    Clear,
    /// PostgreSQL's `SET NULL (column)`.
    ClearSome,
}

pub(crate) struct Indirect {
    /// Such as `view`, for messages.
    pub what: String,
    pub name: String,
    pub definition: String,
    /// Whether it reads with the caller's rights, and so under row security.
    pub as_caller: bool,
}

/// An engine's answers to the same four questions.
struct Queries {
    /// Table, column, type, nullable, generated.
    columns: &'static str,
    /// Table, key, primary, and SQL whose first parentheses hold the key's columns.
    unique_keys: &'static str,
    /// Table, key, column, parent, parent's column, delete action: a row for each column.
    foreign_keys: &'static str,
    /// What, name, definition, whether it reads as the caller.
    indirect: &'static str,
}

impl Catalog {
    pub async fn read(connection: &mut Connection) -> Result<Self> {
        let engine = connection.engine();
        let queries = if engine == Engine::Sqlite { sqlite::QUERIES } else { postgres::QUERIES };
        let mut tables = BTreeMap::<String, Shape>::new();

        let columns: Vec<(String, String, String, bool, bool)> =
            connection.all(queries.columns).await?;
        for (table, name, declared, nullable, generated) in columns {
            let field = Field { name, kind: kind_of(&declared), declared, nullable, generated };
            tables.entry(table).or_default().columns.push(field);
        }
        tables.retain(|name, _| name != "tenantry_migrations" && name != "tenantry_guards");

        let keys: Vec<(String, String, bool, String)> = connection.all(queries.unique_keys).await?;
        for (table, name, primary, definition) in keys {
            let Some(shape) = tables.get_mut(&table) else { continue };
            let columns = shape.columns_in(&definition, engine)?;
            shape.unique_keys.push(UniqueKey { name, columns, primary });
            shape.unique_keys.sort_by_key(|key| !key.primary);
        }

        let links: Vec<(String, String, String, String, String, String)> =
            connection.all(queries.foreign_keys).await?;
        for (table, name, column, parent, parent_column, action) in links {
            let Some(shape) = tables.get_mut(&table) else { continue };
            let mut key = shape.foreign_keys.pop_if(|key| key.name == name).unwrap_or(ForeignKey {
                name,
                columns: Vec::new(),
                parent,
                parent_columns: Vec::new(),
                on_delete: on_delete(&action),
            });
            key.columns.push(column);
            key.parent_columns.push(parent_column);
            shape.foreign_keys.push(key);
        }

        let indirect = connection.all(queries.indirect).await?.into_iter();
        let indirect = indirect.map(|(what, name, definition, as_caller)| Indirect {
            what,
            name,
            definition,
            as_caller,
        });
        Ok(Self { tables, indirect: indirect.collect() })
    }
}

impl Shape {
    pub fn column(&self, name: &str) -> Option<&Field> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub fn primary_key(&self) -> &[String] {
        self.unique_keys.iter().find(|key| key.primary).map_or(&[], |key| &key.columns)
    }

    /// The columns that are named within the first parentheses of `sql`.
    fn columns_in(&self, sql: &str, engine: Engine) -> Result<Vec<String>> {
        let mut depth = 0;
        let tokens = tokenize(sql, engine)?;
        let inside = tokens.iter().skip_while(|token| !token.is("(")).take_while(|token| {
            depth += i32::from(token.is("(")) - i32::from(token.is(")"));
            depth > 0
        });
        let column = |token: &super::tokens::Token<'_>| {
            self.columns.iter().find(|column| token.names(&column.name))
        };
        Ok(inside.filter_map(column).map(|column| column.name.clone()).collect())
    }
}

impl ForeignKey {
    /// Each column with the parent's column that it points at.
    pub fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        let parents = self.parent_columns.iter().map(String::as_str);
        self.columns.iter().map(String::as_str).zip(parents)
    }

    /// The SQL condition under which the row `child` points at the row `parent`.
    pub fn joins(&self, child: &str, parent: &str) -> String {
        let equal =
            |(own, parents)| format!("{parent}.{} = {child}.{}", quote(parents), quote(own));
        self.pairs().map(equal).collect::<Vec<_>>().join(" AND ")
    }

    /// The SQL condition under which the row `child` points at anything.
    pub fn is_set(&self, child: &str) -> String {
        let set = self.columns.iter().map(|own| format!("{child}.{} IS NOT NULL", quote(own)));
        set.collect::<Vec<_>>().join(" AND ")
    }
}

fn kind_of(declared: &str) -> Option<Kind> {
    match declared.split('(').next()?.trim().to_ascii_lowercase().as_str() {
        "text" | "varchar" | "character varying" => Some(Kind::Text),
        "bigint" | "integer" | "int" | "smallint" => Some(Kind::Int),
        "boolean" | "bool" => Some(Kind::Bool),
        "uuid" => Some(Kind::Id),
        "timestamptz" | "timestamp with time zone" => Some(Kind::Timestamp),
        "date" => Some(Kind::Date),
        "numeric" | "decimal_text" => Some(Kind::Decimal),
        _ => None,
    }
}

fn on_delete(action: &str) -> OnDelete {
    match action {
        "CASCADE" => OnDelete::Cascade,
        "SET NULL" | "SET DEFAULT" => OnDelete::Clear,
        "SET SOME" => OnDelete::ClearSome,
        _ => OnDelete::Refuse,
    }
}
