//! The OpenAPI 3.1 document: paths from the route table, schemas from records and forms.

use serde_json::{Map, Value, json};

use super::{DEFAULT_LIMIT, MAX_LIMIT, limiter};
use crate::db::Kind;
use crate::tenancy::{ColumnInfo, Record};
use crate::web::forms::Control;
use crate::web::{Field, FormData, Page, RouteSummary};

/// What an API controller sends and accepts.
#[derive(Clone)]
pub(crate) struct Resource {
    targets: Vec<&'static str>,
    name: &'static str,
    columns: &'static [ColumnInfo],
    fields: fn() -> Vec<Field>,
}

impl Resource {
    pub fn of<T: Record, F: FormData>(targets: Vec<&'static str>) -> Self {
        let name = std::any::type_name::<T>().rsplit("::").next().unwrap_or_default();
        Self { targets, name, columns: T::COLUMNS, fields: F::fields }
    }
}

pub(crate) fn document(page: &Page) -> Value {
    let resources = &page.site().resources;
    let mut paths = Map::new();
    for route in page.site().routes().iter().filter(|route| route.api) {
        let resource = resources.iter().find(|resource| resource.targets.contains(&&*route.target));
        let path = paths.entry(&route.path).or_insert_with(|| json!({}));
        for method in &route.methods {
            path[method.to_lowercase()] = operation(route, method, resource);
        }
    }
    let records = resources.iter().map(|resource| (resource.name, record(resource.columns)));
    let description = format!("Each token may make {} requests a minute.", limiter::PER_MINUTE);
    json!({
        "openapi": "3.1.0",
        "info": { "title": page.config().app_name, "version": "1", "description": description },
        "servers": [{ "url": page.origin().to_string() }],
        "security": [{ "token": [] }],
        "paths": paths,
        "components": {
            "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } },
            "schemas": records.chain([("Problem", problem())]).collect::<Value>(),
        },
    })
}

/// The five actions of `resources` are known by name. Any other is listed without its bodies.
fn operation(route: &RouteSummary, method: &str, resource: Option<&Resource>) -> Value {
    let placeholders = route.path.split('{').filter_map(|part| Some(part.split_once('}')?.0));
    let mut parameters: Vec<Value> = placeholders.map(path_parameter).collect();
    let mut operation = json!({ "operationId": format!("{method} {}", route.target) });
    let mut refusals = vec!["400", "401", "403", "404", "429", "503"];

    let row = resource.map_or(json!({}), |resource| reference(resource.name));
    let action = route.target.rsplit("::").next().unwrap_or_default();
    let (status, body) = match (resource, action) {
        (Some(_), "index") => {
            parameters.extend(paging_parameters());
            ("200", Some(list(row)))
        }
        (Some(_), "view") => ("200", Some(row)),
        (Some(resource), "add" | "edit") => {
            operation["requestBody"] =
                json!({ "required": true, "content": content(input(resource, action == "add")) });
            refusals.extend(["409", "413", "415", "422"]);
            (if action == "add" { "201" } else { "200" }, Some(row))
        }
        (Some(_), "delete") => {
            refusals.push("409");
            ("204", None)
        }
        _ => ("2XX", None),
    };
    operation["parameters"] = parameters.into();
    operation["responses"][status] = json!({ "description": "Done" });
    if let Some(body) = body {
        operation["responses"][status]["content"] = content(body);
    }
    for status in refusals {
        let content = json!({ "application/problem+json": { "schema": reference("Problem") } });
        operation["responses"][status] = json!({ "description": "Refused", "content": content });
    }
    operation
}

fn path_parameter(name: &str) -> Value {
    let kind = if name == "id" || name.ends_with("_id") { Kind::Id } else { Kind::Text };
    json!({ "name": name, "in": "path", "required": true, "schema": scalar(kind, false) })
}

fn paging_parameters() -> [Value; 2] {
    let limit =
        json!({ "type": "integer", "minimum": 1, "maximum": MAX_LIMIT, "default": DEFAULT_LIMIT });
    [
        json!({ "name": "limit", "in": "query", "schema": limit }),
        json!({ "name": "cursor", "in": "query", "schema": scalar(Kind::Id, false) }),
    ]
}

fn list(row: Value) -> Value {
    let properties =
        json!({ "data": { "type": "array", "items": row }, "next_cursor": scalar(Kind::Id, true) });
    object(properties, ["data", "next_cursor"])
}

fn record(columns: &[ColumnInfo]) -> Value {
    let properties =
        columns.iter().map(|column| (column.name, scalar(column.kind, column.nullable)));
    object(properties.collect(), columns.iter().map(|column| column.name))
}

/// An edit changes only the members that it sends.
fn input(resource: &Resource, creating: bool) -> Value {
    let mut fields = (resource.fields)();
    fields.retain(|field| creating || !field.create_only);
    let mut properties: Value = fields.iter().map(|field| (field.name, property(field))).collect();
    if !creating && resource.columns.iter().any(|column| column.name == "version") {
        properties["version"] =
            json!({ "type": "integer", "description": "Refuses the edit if the row has another." });
    }
    object(
        properties,
        fields.iter().filter(|field| creating && field.required).map(|field| field.name),
    )
}

fn property(field: &Field) -> Value {
    let nullable = !field.required && !field.multiple && field.control != Control::Checkbox;
    let mut schema = scalar(field.kind, nullable);
    schema["title"] = json!(field.label);
    match field.kind {
        Kind::Text if !field.choices.is_empty() => {
            let values = field.choices.iter().map(|choice| json!(choice.value));
            schema["enum"] = values.chain(nullable.then_some(Value::Null)).collect();
        }
        Kind::Text => {
            schema["minLength"] = field.min_length.max(field.required.into()).into();
            schema["maxLength"] = field.max_length.into();
        }
        Kind::Int => {
            for (keyword, bound) in [("minimum", field.min), ("maximum", field.max)] {
                if let Some(bound) = bound.and_then(|bound| i64::try_from(bound).ok()) {
                    schema[keyword] = bound.into();
                }
            }
        }
        Kind::Decimal => {
            let types = ["string", "number"].into_iter().chain(nullable.then_some("null"));
            schema["type"] = types.collect();
        }
        _ => {}
    }
    if field.multiple { json!({ "type": "array", "items": schema }) } else { schema }
}

fn scalar(kind: Kind, nullable: bool) -> Value {
    let (name, format) = match kind {
        Kind::Text => ("string", None),
        Kind::Int => ("integer", Some("int64")),
        Kind::Bool => ("boolean", None),
        Kind::Id => ("string", Some("uuid")),
        Kind::Timestamp => ("string", Some("date-time")),
        Kind::Date => ("string", Some("date")),
        Kind::Decimal => ("string", Some("decimal")),
    };
    let name = if nullable { json!([name, "null"]) } else { json!(name) };
    [("type", name)].into_iter().chain(format.map(|format| ("format", json!(format)))).collect()
}

fn problem() -> Value {
    let text = json!({ "type": "string" });
    let errors =
        json!({ "type": "object", "additionalProperties": { "type": "array", "items": text } });
    let properties = json!({
        "type": text, "title": text, "status": { "type": "integer" }, "detail": text,
        "request_id": text, "errors": errors,
    });
    object(properties, ["type", "title", "status", "detail"])
}

fn object(properties: Value, required: impl IntoIterator<Item = &'static str>) -> Value {
    json!({ "type": "object", "properties": properties, "required": Vec::from_iter(required) })
}

fn content(schema: Value) -> Value {
    json!({ "application/json": { "schema": schema } })
}

fn reference(name: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}
