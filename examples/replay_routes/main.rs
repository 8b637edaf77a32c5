//! Replays recorded routing cases through the router's public API.
//!
//! Each line of standard input is a JSON case, `{"id", "routes", "checks"}`. Each line of output
//! is `{"id", "results"}`, with one result for each check.

mod checks;
mod declare;

use std::error::Error;
use std::io::{self, Write};

use serde_json::{Value, json};
use tenantry::router::Routes;

const CONTEXT: &str = "replay";

fn main() -> Result<(), Box<dyn Error>> {
    let mut out = io::stdout().lock();
    for (index, line) in io::stdin().lines().enumerate() {
        let line = line?;
        if line.trim().is_empty() {
            continue;
        }
        let answer = replay(&line).map_err(|error| format!("line {}: {error}", index + 1))?;
        writeln!(out, "{answer}")?;
    }
    Ok(())
}

fn replay(line: &str) -> Result<Value, Box<dyn Error>> {
    let case: Value = serde_json::from_str(line)?;
    let mut routes = Routes::new();
    let mut declared = Ok(());
    routes.context(CONTEXT, |r| declared = declare::all(r, &case["routes"]));
    declared?;

    let router = routes.build().ok();
    let table = router.as_ref().and_then(|router| router.context(CONTEXT));
    let results: Result<Vec<_>, _> =
        items(&case["checks"]).map(|check| checks::answer(table, check)).collect();
    Ok(json!({ "id": case["id"], "results": results? }))
}

// A field that is absent reads as empty.

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn number(value: &Value) -> Option<u16> {
    value.as_u64()?.try_into().ok()
}

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn texts(list: &Value) -> impl Iterator<Item = &str> {
    items(list).map(text)
}

fn entries(object: &Value) -> impl Iterator<Item = (&str, &Value)> {
    object.as_object().into_iter().flatten().map(|(key, value)| (key.as_str(), value))
}

/// The named values of a target or a request; a null is `None`.
fn values(object: &Value) -> impl Iterator<Item = (&str, Option<&str>)> {
    let is_key = |name: &str| matches!(name, "plugin" | "prefix" | "controller" | "action");
    let keys = entries(object).filter(move |(name, _)| is_key(name));
    keys.chain(entries(&object["params"])).map(|(name, value)| (name, value.as_str()))
}
