//! Migrations: one SQL file per change, applied once, in the order of their names.
//!
//! `20270105093000_add_tasks.sql` runs on both engines. Where the SQL must differ,
//! `NAME.sqlite.sql` or `NAME.postgres.sql` takes its place there. A line
//! `-- retires: NAME, NAME` lets the files of those earlier migrations be deleted.

use std::collections::BTreeMap;

use super::connection::Connection;
use super::tokens::{Token, tokenize};
use super::{Engine, Timestamp, literal};
use crate::error::{Context, Error, Result};
use crate::{config, crypto};

/// A file's name and contents.
pub(crate) type File = (&'static str, &'static [u8]);

pub(crate) struct Migration {
    pub name: String,
    sql: String,
}

/// Every migration that this program knows, for one engine.
pub(crate) struct Migrations(Vec<Migration>);

impl Migrations {
    pub fn read(files: &[File], engine: Engine) -> Result<Self> {
        let own_suffix = if engine == Engine::Sqlite { "sqlite.sql" } else { "postgres.sql" };
        let mut variants = BTreeMap::<&str, BTreeMap<&str, &[u8]>>::new();
        for (file, contents) in files {
            let (name, suffix) = split_name(file)?;
            if variants.entry(name).or_default().insert(suffix, contents).is_some() {
                return Err(Error::internal(format!(
                    "two migrations are named {file}; rename one"
                )));
            }
        }

        let choose = |(name, variants): (&str, BTreeMap<&str, &[u8]>)| {
            let contents = variants.get(own_suffix).or(variants.get("sql")).ok_or_else(|| {
                Error::internal(format!("add {name}.{own_suffix}: its twin is for another engine"))
            })?;
            let text = config::decode_text(contents).context(format_args!("reading {name}"))?;
            Ok(Migration { name: name.to_owned(), sql: text.replace("\r\n", "\n") })
        };
        variants.into_iter().map(choose).collect::<Result<_>>().map(Self)
    }

    /// Those not applied yet, whatever their dates: a merge can bring in an older one.
    /// Fails if the database has seen migrations that this program has not.
    pub async fn pending(&self, connection: &mut Connection) -> Result<Vec<&Migration>> {
        connection
            .script(
                "CREATE TABLE IF NOT EXISTS tenantry_migrations \
                 (name TEXT PRIMARY KEY, checksum TEXT NOT NULL, applied_at TIMESTAMPTZ NOT NULL)",
            )
            .await?;
        let applied: Vec<(String, String)> =
            connection.all("SELECT name, checksum FROM tenantry_migrations ORDER BY name").await?;

        for (name, checksum) in &applied {
            match self.0.iter().find(|migration| migration.name == *name) {
                Some(migration) if migration.checksum() == *checksum => {}
                _ if self.0.iter().any(|migration| migration.retires(name)) => {}
                Some(_) => {
                    return Err(Error::internal(format!(
                        "migration {name} was edited after it was applied. \
                         Restore the file, and make the change in a new migration"
                    )));
                }
                None => {
                    return Err(Error::internal(format!(
                        "this program is older than its database, which has migration {name}. \
                         Nothing was changed. Run the newer program; or, if the file was deleted \
                         on purpose, add the line `-- retires: {name}` to a new migration"
                    )));
                }
            }
        }
        let is_new =
            |migration: &&Migration| applied.iter().all(|(name, _)| *name != migration.name);
        Ok(self.0.iter().filter(is_new).collect())
    }

    /// The names of the tables that these migrations create.
    pub fn created_tables(&self, engine: Engine) -> Result<Vec<String>> {
        let mut tables = Vec::new();
        for migration in &self.0 {
            for [create, table, name] in tokenize(&migration.sql, engine)?.array_windows() {
                if create.is("CREATE") && table.is("TABLE") {
                    tables.push(name.name().to_owned());
                }
            }
        }
        Ok(tables)
    }
}

fn split_name(file: &str) -> Result<(&str, &str)> {
    file.split_once('.')
        .filter(|(name, _)| name.starts_with(|first: char| first.is_ascii_digit()))
        .filter(|(_, suffix)| matches!(*suffix, "sql" | "sqlite.sql" | "postgres.sql"))
        .ok_or_else(|| {
            Error::internal(format!("name the migration {file} like 20270105093000_add_tasks.sql"))
        })
}

impl Migration {
    /// Applies and records the migration, within the caller's transaction.
    pub async fn apply(&self, connection: &mut Connection, now: Timestamp) -> Result<()> {
        let attempt = format!("applying migration {}", self.name);
        let sql = self.spelled_for(connection.engine()).context(&attempt)?;
        connection.script(&sql).await.context(&attempt)?;

        let (name, checksum) = (literal(&self.name), self.checksum());
        let record =
            format!("INSERT INTO tenantry_migrations VALUES ({name}, '{checksum}', '{now}')");
        connection.script(&record).await
    }

    /// Whether it might change or fill the table. Being the target of a foreign key does not count.
    pub fn mentions(&self, table: &str) -> bool {
        let words = self.sql.split(|letter: char| !letter.is_alphanumeric() && letter != '_');
        let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
        words.array_windows().any(|[before, word]| {
            word.eq_ignore_ascii_case(table) && !before.eq_ignore_ascii_case("REFERENCES")
        })
    }

    fn spelled_for(&self, engine: Engine) -> Result<String> {
        let tokens = tokenize(&self.sql, engine)?;
        let ends_transaction = |statement: &[Token<'_>]| {
            statement.first().is_some_and(|first| first.is_any(&["BEGIN", "COMMIT", "ROLLBACK"]))
        };
        if tokens.split(|token| token.is(";")).any(ends_transaction) {
            return Err(Error::internal(
                "remove BEGIN and COMMIT: migrations run in a transaction",
            ));
        }

        let mut sql = self.sql.clone();
        if engine == Engine::Sqlite {
            for declared in decimal_types(&tokens).into_iter().rev() {
                // SQLite would keep a NUMERIC as a float. Text is exact.
                sql.replace_range(declared, "DECIMAL_TEXT COLLATE decimal");
            }
        }
        Ok(sql)
    }

    fn checksum(&self) -> String {
        crypto::digest(self.sql.trim())
    }

    /// A retired migration is named in full or by its timestamp.
    fn retires(&self, name: &str) -> bool {
        let timestamp = name.split('_').next();
        self.sql
            .lines()
            .filter_map(|line| line.trim().strip_prefix("--")?.trim().strip_prefix("retires:"))
            .flat_map(|list| list.split([',', ' ']))
            .any(|retired| retired.trim_end_matches(".sql") == name || Some(retired) == timestamp)
    }
}

/// Where columns are declared `NUMERIC` or `DECIMAL`, with any precision that follows.
fn decimal_types(tokens: &[Token<'_>]) -> Vec<std::ops::Range<usize>> {
    let mut found = Vec::new();
    for (position, [before, _column, declared]) in tokens.array_windows().enumerate() {
        if before.is_any(&["(", ",", "ADD", "COLUMN"]) && declared.is_any(&["NUMERIC", "DECIMAL"]) {
            let mut after = tokens.iter().skip(position + 3);
            let has_precision = after.next().is_some_and(|next| next.is("("));
            let last = after.find(|token| token.is(")")).filter(|_| has_precision);
            found.push(declared.start..last.unwrap_or(declared).end());
        }
    }
    found
}
