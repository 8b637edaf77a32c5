//! The migrations that a project has, and the name of its next.

use std::collections::BTreeMap;

use time::OffsetDateTime;
use time::macros::format_description;

use super::plan::Plan;
use crate::db::Engine;
use crate::db::tokens::{Token, tokenize};
use crate::error::{Context, Error, Result};

/// Adds a migration that sorts after every other, whatever the clock says, and gives its path.
pub fn add(plan: &mut Plan, name: &str, sql: &str) -> Result<String> {
    let format = format_description!("[year][month][day][hour][minute][second]");
    let now: u64 = OffsetDateTime::now_utc().format(format)?.parse()?;
    let last = paths(plan)?.pop().unwrap_or_default();
    let after_last = format!("{:0<14}", timestamp(&last)).parse::<u64>().ok();
    let stamp = after_last.map_or(now, |last| now.max(last.saturating_add(1)));
    let path = format!("migrations/{stamp}_{name}.sql");
    if file_name(&path) <= file_name(&last) {
        return Err(Error::invalid(format!(
            "no timestamp sorts after {last}. Name it like 20270105093000_add_tasks.sql."
        )));
    }
    plan.create(&path, sql)?;
    Ok(path)
}

/// The kit's and the product's, in the order in which they run.
pub fn paths(plan: &Plan) -> Result<Vec<String>> {
    let mut paths = plan.files("migrations")?;
    paths.retain(|path| path.ends_with(".sql") && !timestamp(path).is_empty());
    paths.sort_by(|one, other| file_name(one).cmp(file_name(other)));
    Ok(paths)
}

/// The tables that exist once all have run, each with the migration that made it.
pub fn tables(plan: &Plan) -> Result<BTreeMap<String, String>> {
    let mut tables = BTreeMap::new();
    for path in paths(plan)? {
        let words = words(plan, &path)?;
        let words = words.iter().map(String::as_str);
        let words = Vec::from_iter(words.filter(|word| !["if", "not", "exists"].contains(word)));
        for statement in words.split(|word| *word == ";") {
            let (old, new) = match *statement {
                ["create", "table", new, ..] => (None, Some(new)),
                ["drop", "table", old, ..] => (Some(old), None),
                ["alter", "table", old, "rename", "to", new] => (Some(old), Some(new)),
                _ => continue,
            };
            tables.retain(|table, _| Some(String::as_str(table)) != old);
            tables.extend(new.map(|table| (table.to_owned(), path.clone())));
        }
    }
    Ok(tables)
}

/// A migration's tokens in lower case, without comments or the quotes around names.
pub fn words(plan: &Plan, path: &str) -> Result<Vec<String>> {
    let engine = if path.ends_with(".sqlite.sql") { Engine::Sqlite } else { Engine::Postgres };
    let sql = plan.read(path)?;
    let tokens = tokenize(&sql, engine).context(format_args!("cannot read {path}"))?;
    Ok(tokens.iter().map(Token::name).map(str::to_lowercase).collect())
}

/// The digits that a migration's name starts with.
pub fn timestamp(path: &str) -> &str {
    file_name(path).split(|c: char| !c.is_ascii_digit()).next().unwrap_or_default()
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}
