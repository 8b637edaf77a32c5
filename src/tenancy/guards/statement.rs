//! Reads a statement just far enough to know what it writes, and to refuse what would get past
//! the guards: a second statement, a change of schema or settings, a private table.

use std::sync::Arc;

use sqlx::{AssertSqlSafe, SqlSafeStr, SqlStr};

use super::{Access, Purpose, postgres, sqlite};
use crate::db::tokens::{Token, TokenKind, tokenize};
use crate::db::{Engine, Value};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::tenancy::Table;
use crate::tenancy::layout::Layout;

/// A checked statement.
pub(in crate::tenancy) struct Statement {
    /// What is sent to the database.
    pub text: SqlStr,
    pub purpose: Purpose,
    engine: Engine,
    parameters: usize,
    write: Option<Write>,
}

/// A statement's change to one table.
pub(super) struct Write {
    /// `INSERT`, `UPDATE` or `DELETE`.
    pub verb: String,
    pub table: String,
}

impl Statement {
    pub(super) fn new(sql: &str, access: Access, layout: &Layout) -> Result<Self> {
        Self::check(sql, access, layout).context(format_args!("refusing `{sql}`"))
    }

    fn check(sql: &str, access: Access, layout: &Layout) -> Result<Self> {
        let mut tokens = tokenize(sql, layout.engine)?;
        tokens.pop_if(|last| last.is(";"));
        let explain = tokens.iter().take_while(|token| token.is_any(&["EXPLAIN", "QUERY", "PLAN"]));
        let tokens = tokens.get(explain.count()..).unwrap_or_default();

        check_form(tokens)?;
        let parameters = count_parameters(tokens, layout.engine)?;
        let mut writes = find_writes(tokens)?;
        if access != Access::System {
            check_names(tokens, access, layout)?;
            let upserts = tokens.array_windows().any(|[a, b]| a.is("DO") && b.is("UPDATE"));
            writes.iter().try_for_each(|write| write.check(access, layout, upserts))?;
        }

        let locks = tokens.array_windows().any(|[first, second]| is_row_lock(first, second));
        let purpose = if locks || !writes.is_empty() { Purpose::Write } else { Purpose::Read };
        let write = writes.pop();
        let text = match layout.engine {
            Engine::Sqlite => {
                sqlite::confine(sql, tokens, write.as_ref(), parameters, access, layout)
            }
            Engine::Postgres => postgres::confine(sql, access),
        };
        let text = AssertSqlSafe(Arc::<str>::from(text)).into_sql_str();
        Ok(Self { text, purpose, engine: layout.engine, parameters, write })
    }

    /// Checks the caller's values, and adds the one that SQLite's guards read.
    pub fn bind(&self, mut values: Vec<Value>, access: Access) -> Result<Vec<Value>> {
        if values.len() != self.parameters {
            let (sql, wanted, given) = (self.text.as_str(), self.parameters, values.len());
            return Err(Error::internal(format!("`{sql}` takes {wanted} values, not {given}")));
        }
        // PostgreSQL cannot store it, and SQLite's functions stop at it.
        if values.iter().any(|value| matches!(value, Value::Text(text) if text.contains('\0'))) {
            return Err(Error::bad_request("Text cannot contain the NUL character."));
        }
        if self.engine == Engine::Sqlite {
            values.push(access.account().into());
        }
        Ok(values)
    }

    /// Says which columns a broken key is about, leaving out the owner's.
    pub fn explain(&self, error: Error, layout: &Layout) -> Error {
        let kind = match (error.kind(), &self.write) {
            (ErrorKind::BadReference(_), Some(write)) if write.verb == "DELETE" => ErrorKind::InUse,
            (ErrorKind::BadReference(names), Some(write)) => {
                ErrorKind::BadReference(write.columns(names, layout))
            }
            (ErrorKind::Taken(names), Some(write)) => {
                ErrorKind::Taken(write.columns(names, layout))
            }
            (ErrorKind::Internal, _) => {
                let cause = anyhow::anyhow!("{error}, in `{}`", self.text.as_str());
                return error.caused_by(cause);
            }
            _ => return error,
        };
        Error::new(kind).caused_by(anyhow::anyhow!("{error}"))
    }
}

impl Write {
    fn check(&self, access: Access, layout: &Layout, upserts: bool) -> Result<()> {
        match access.account().zip(layout.table(&self.table)) {
            Some((_, table)) if table.append_only && (self.verb != "INSERT" || upserts) => {
                Err(forbidden(format!("rows of `{}` can only be added", self.table)))
            }
            Some((account, table)) if table.takes_writes_from(account) => Ok(()),
            _ if layout.shape(&self.table).is_err() => layout.shape(&self.table).map(drop),
            _ => Err(forbidden(format!("this handle cannot write `{}`", self.table))),
        }
    }

    /// An engine names either a key or its columns.
    fn columns(&self, names: &[String], layout: &Layout) -> Vec<String> {
        let shape = layout.catalog.tables.get(&self.table).into_iter();
        let mut keys = shape.flat_map(|shape| {
            let unique = shape.unique_keys.iter().map(|key| (&key.name, &key.columns));
            unique.chain(shape.foreign_keys.iter().map(|key| (&key.name, &key.columns)))
        });
        let key = keys.find(|(name, _)| names.first() == Some(name));
        let mut columns = key.map_or(names, |(_, columns)| columns).to_vec();
        if columns.len() > 1 {
            let owner = layout.table(&self.table).and_then(Table::owner_column);
            columns.retain(|column| Some(column.as_str()) != owner);
        }
        columns
    }
}

fn check_form(tokens: &[Token<'_>]) -> Result<()> {
    const STARTS: [&str; 6] = ["SELECT", "WITH", "VALUES", "INSERT", "UPDATE", "DELETE"];

    if !tokens.first().is_some_and(|first| first.is_any(&STARTS)) {
        return Err(Error::internal(
            "a handle runs SELECT, INSERT, UPDATE and DELETE only. \
             Change the schema in a migration, and start a transaction with `begin()`",
        ));
    }
    if tokens.iter().any(|token| token.is(";")) {
        return Err(Error::internal("send one statement at a time"));
    }
    Ok(())
}

/// SQLite would read a missing value as NULL, so the count is checked here for both engines.
fn count_parameters(tokens: &[Token<'_>], engine: Engine) -> Result<usize> {
    let mut count = 0;
    for token in tokens {
        let foreign_style = engine == Engine::Sqlite && token.is_any(&["?", ":", "@", "#"]);
        if token.kind == TokenKind::Parameter || foreign_style {
            let number = token.text.strip_prefix('$').and_then(|digits| digits.parse::<u16>().ok());
            let number = number.filter(|&number| number > 0).ok_or_else(|| {
                Error::internal("write parameters as $1, $2, …, and casts as CAST(x AS type)")
            })?;
            count = count.max(usize::from(number));
        }
    }
    Ok(count)
}

/// PostgreSQL allows several, within a `WITH`.
fn find_writes(tokens: &[Token<'_>]) -> Result<Vec<Write>> {
    let mut writes = Vec::new();
    let mut rest = tokens;
    loop {
        rest = match rest {
            [] => return Ok(writes),
            // `FOR UPDATE` locks rows, and `DO UPDATE` is part of an insert.
            [before, update, rest @ ..]
                if before.is_any(&["FOR", "KEY", "DO"]) && update.is("UPDATE") =>
            {
                rest
            }
            [verb, word, rest @ ..]
                if verb.is("INSERT") && word.is("INTO") || verb.is("DELETE") && word.is("FROM") =>
            {
                writes.push(target(verb, rest)?);
                rest
            }
            [verb, rest @ ..] if verb.is("UPDATE") => {
                writes.push(target(verb, rest)?);
                rest
            }
            [word, ..] if word.is("INTO") => return Err(not_a_plain_write()),
            [_, rest @ ..] => rest,
        };
    }
}

fn target(verb: &Token<'_>, rest: &[Token<'_>]) -> Result<Write> {
    match rest {
        [word, ..] if word.is_any(&["OR", "ONLY"]) => Err(not_a_plain_write()),
        [_, dot, ..] if dot.is(".") => Err(not_a_plain_write()),
        [table, ..] => Ok(Write {
            verb: verb.text.to_ascii_uppercase(),
            table: table.name().to_ascii_lowercase(),
        }),
        [] => Err(not_a_plain_write()),
    }
}

fn not_a_plain_write() -> Error {
    Error::internal(
        "write with a plain `INSERT INTO table`, `UPDATE table` or `DELETE FROM table`, \
         and settle conflicts with ON CONFLICT",
    )
}

pub(super) fn is_row_lock(first: &Token<'_>, second: &Token<'_>) -> bool {
    first.is("FOR") && second.is_any(&["UPDATE", "SHARE", "NO", "KEY"])
}

fn check_names(tokens: &[Token<'_>], access: Access, layout: &Layout) -> Result<()> {
    let private: Vec<&str> = layout.private().collect();
    for [before, token] in tokens.array_windows() {
        let is_table = before.is_any(&["FROM", "JOIN"]);
        // Reading across tenants has no role of its own on PostgreSQL to stop it, so any mention counts.
        let could_be_table = !before.is("AS") && !token.text.starts_with('\'');
        let suspect = is_table || access == Access::AcrossTenants && could_be_table;
        if suspect && private.iter().any(|table| token.names(table)) {
            return Err(forbidden(format!("`{}` is private to the kit", token.name())));
        }
    }

    let escape = match layout.engine {
        Engine::Sqlite => sqlite::escape(tokens, layout),
        Engine::Postgres => named(tokens, &["set_config"]),
    };
    match escape.or_else(|| named(tokens, &["tenantry_migrations", "tenantry_guards"])) {
        Some(name) => Err(Error::internal(format!("`{name}` would get past the guards"))),
        None => Ok(()),
    }
}

/// The first of `names` that is among the tokens.
pub(super) fn named(tokens: &[Token<'_>], names: &[&str]) -> Option<String> {
    names.iter().find(|name| tokens.iter().any(|token| token.names(name))).map(ToString::to_string)
}

fn forbidden(cause: String) -> Error {
    Error::new(ErrorKind::Forbidden).caused_by(anyhow::anyhow!(cause))
}
