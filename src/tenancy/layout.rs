//! The declarations beside the live schema: all that is known about the tables.

use super::Table;
use super::table::Openness;
use crate::db::Engine;
use crate::db::catalog::{Catalog, Shape};
use crate::db::connection::Connection;
use crate::error::{Error, Result};

pub(super) struct Layout {
    pub engine: Engine,
    pub catalog: Catalog,
    pub declared: Vec<Table>,
    /// What follows a text column to sort it as a dictionary would.
    pub text_order: &'static str,
}

impl Layout {
    pub async fn read(connection: &mut Connection, declared: &[Table]) -> Result<Self> {
        const ICU: &str = "SELECT TRUE WHERE to_regcollation('\"und-x-icu\"') IS NOT NULL";

        let engine = connection.engine();
        let text_order = match engine {
            Engine::Sqlite => " COLLATE dictionary",
            Engine::Postgres if connection.all::<bool>(ICU).await?.is_empty() => "",
            Engine::Postgres => " COLLATE \"und-x-icu\"",
        };
        let catalog = Catalog::read(connection).await?;
        Ok(Self { engine, catalog, declared: declared.to_vec(), text_order })
    }

    /// The declaration of a table that tenants can reach.
    pub fn table(&self, name: &str) -> Option<&Table> {
        self.reachable().map(|(table, _)| table).find(|table| table.name.eq_ignore_ascii_case(name))
    }

    pub fn shape(&self, table: &str) -> Result<&Shape> {
        self.catalog.tables.get(table).ok_or_else(|| {
            Error::internal(format!(
                "there is no table `{table}`; create it in a migration, and register it with `app.table`"
            ))
        })
    }

    /// Every table that tenants can reach.
    pub fn reachable(&self) -> impl Iterator<Item = (&Table, &Shape)> {
        let open = self.declared.iter().filter(|table| table.openness != Openness::Private);
        open.filter_map(|table| Some((table, self.catalog.tables.get(table.name)?)))
    }

    /// Every other table.
    pub fn private(&self) -> impl Iterator<Item = &str> {
        self.catalog.tables.keys().map(String::as_str).filter(|name| self.table(name).is_none())
    }
}
