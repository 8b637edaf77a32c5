//! Answers a case's checks.

use serde_json::{Map, Value, json};
use tenantry::router::{Match, Origin, Outcome, Request, RouteTable, Url, inflect};

use crate::{entries, items, number, text, texts, values};

/// `table` is `None` if the routes did not build.
pub fn answer(table: Option<&RouteTable>, check: &Value) -> Result<Value, String> {
    Ok(match text(&check["kind"]) {
        "build" => json!({ "error": table.is_none() }),
        "parse" => table.and_then(|table| parse(table, check)).into(),
        "url" => table.and_then(|table| url(table, check)).into(),
        "inflect" => inflections(text(&check["word"])),
        other => return Err(format!("unknown check `{other}`")),
    })
}

fn parse(table: &RouteTable, check: &Value) -> Option<Value> {
    let url = text(&check["url"]);
    let (path, query) = url.split_once('?').unwrap_or((url, ""));
    let request = Request::new(text(&check["method"]), path).with_query(query).at(origin(check));
    Some(match table.find(&request).ok()? {
        Outcome::Match(found) => json!({ "match": describe(&found) }),
        Outcome::Redirect(to) => {
            json!({ "redirect": { "status": to.status, "location": to.location } })
        }
    })
}

fn describe(found: &Match) -> Map<String, Value> {
    let fields = json!({
        "plugin": found.plugin(),
        "prefix": found.prefix(),
        "controller": found.controller(),
        "action": found.action(),
        "params": found.params().collect::<Value>(),
        "pass": found.args().collect::<Value>(),
        "ext": found.extension(),
        "name": found.route().name(),
        "middleware": found.route().middleware(),
    });
    let blanks = [json!(null), json!(""), json!([]), json!({})];
    let filled = entries(&fields).filter(|(_, value)| !blanks.contains(value));
    filled.map(|(name, value)| (name.to_owned(), value.clone())).collect()
}

fn url(table: &RouteTable, check: &Value) -> Option<Value> {
    let mut url = check["name"].as_str().map_or_else(Url::new, Url::named);
    if let Some(target) = check["target"].as_str() {
        url = url.target(target);
    }
    for (name, value) in values(&check["target"]).chain(values(check)) {
        url = match value {
            Some(value) => url.param(name, value),
            None => url.without(name),
        };
    }
    for (field, value) in entries(check) {
        url = match field {
            "pass" => texts(value).fold(url, Url::arg),
            "method" => url.method(text(value)),
            "ext" => url.extension(text(value)),
            "query" => {
                items(value).fold(url, |url, pair| url.query(text(&pair[0]), text(&pair[1])))
            }
            "fragment" => url.fragment(text(value)),
            "scheme" => url.scheme(text(value)),
            "host" => url.host(text(value)),
            "port" => url.port(number(value)?),
            "full" if value == true => url.full(),
            "request" => {
                let current = values(value).filter_map(|(name, value)| Some((name, value?)));
                url.origin(origin(value)).current(current)
            }
            _ => url,
        };
    }
    Some(json!({ "url": table.url(&url).ok()? }))
}

fn origin(request: &Value) -> Origin<'_> {
    Origin {
        scheme: request["scheme"].as_str().unwrap_or(Origin::LOCALHOST.scheme),
        host: request["host"].as_str().unwrap_or(Origin::LOCALHOST.host),
        port: number(&request["port"]),
    }
}

fn inflections(word: &str) -> Value {
    json!({ "inflected": {
        "camelize": inflect::camelize(word),
        "dasherize": inflect::dasherize(word),
        "pluralize": inflect::pluralize(word),
        "singularize": inflect::singularize(word),
        "underscore": inflect::underscore(word),
        "variable": inflect::variable(word),
    } })
}
