//! Turns a case's route ops into calls on a scope.

use serde_json::Value;
use tenantry::router::{
    DashedRoute, Destination, InflectedRoute, Inflection, PlainRoute, Resource, RouteBuilder,
    RouteScope, Target,
};

use crate::{entries, items, number, text, texts, values};

type Declared = Result<(), String>;

pub fn all(r: &mut RouteScope, ops: &Value) -> Declared {
    items(ops).try_for_each(|op| one(r, op))
}

fn one(r: &mut RouteScope, op: &Value) -> Declared {
    let (name, template) = (text(&op["name"]), text(&op["template"]));
    match text(&op["op"]) {
        "connect" => return options(r.connect(template, target(&op["target"])), &op["options"]),
        verb @ ("get" | "post" | "put" | "patch" | "delete" | "head" | "options") => {
            let route = r.connect(template, target(&op["target"]));
            options(route, &op["options"])?;
            route.methods([verb]);
        }
        "redirect" => {
            let to = match op["location"].as_str() {
                Some(location) => Destination::Location(location.to_owned()),
                None => Destination::Target(target(&op["target"])),
            };
            let route = r.redirect(template, to);
            if let Some(status) = number(&op["status"]) {
                route.status(status);
            }
            return options(route, &op["options"]);
        }
        "resources" => return resource(r.resources(name), op),
        "fallbacks" => return route_class(r.fallbacks(), &op["route_class"]),
        "scope" | "prefix" | "plugin" => return scope(r, op),
        "set_route_class" => match text(&op["route_class"]) {
            "Route" => r.set_route_class(PlainRoute),
            "InflectedRoute" => r.set_route_class(InflectedRoute),
            "DashedRoute" => r.set_route_class(DashedRoute),
            other => return Err(format!("unknown route class `{other}`")),
        },
        "set_extensions" => r.set_extensions(texts(&op["extensions"])),
        "add_extensions" => r.add_extensions(texts(&op["extensions"])),
        "register_middleware" => r.register_middleware(name),
        "middleware_group" => r.middleware_group(name, texts(&op["names"])),
        "apply_middleware" => r.apply_middleware(texts(&op["names"])),
        other => return Err(format!("unknown op `{other}`")),
    }
    Ok(())
}

fn scope(r: &mut RouteScope, op: &Value) -> Declared {
    let mut declared = Ok(());
    let children = |r: &mut RouteScope| declared = all(r, &op["children"]);
    let scope = match text(&op["op"]) {
        "prefix" => r.prefix(text(&op["name"]), children),
        "plugin" => r.plugin(text(&op["name"]), children),
        _ => r.scope(text(&op["path"]), children),
    };
    scope.defaults(target(&op["defaults"])).name_prefix(text(&op["name_prefix"]));
    if let Some(path) = op["path"].as_str() {
        scope.path(path);
    }
    declared
}

fn resource(resource: &mut RouteBuilder<Resource>, op: &Value) -> Declared {
    for (field, value) in entries(op) {
        match field {
            "path" => resource.path(text(value)),
            "prefix" => resource.prefix(text(value)),
            "id" => resource.id(text(value)),
            "only" => resource.only(texts(value)),
            "inflect" if value == "underscore" => resource.inflect(Inflection::Underscore),
            _ => continue,
        };
    }
    for (key, action) in entries(&op["actions"]) {
        resource.action(key, text(action));
    }
    for row in items(&op["map"]) {
        let key = text(&row["key"]);
        let methods = row.get("methods").map_or(vec!["GET"], |methods| texts(methods).collect());
        resource.map_route(key, methods, row["path"].as_str().unwrap_or(key), text(&row["action"]));
    }
    let mut declared = Ok(());
    resource.nest(|r| declared = all(r, &op["children"]));
    declared.and(options(resource, &op["options"]))
}

fn options<Kind>(route: &mut RouteBuilder<Kind>, options: &Value) -> Declared {
    for (option, value) in entries(options) {
        match option {
            "name" => route.name(text(value)),
            "pass" => route.pass(texts(value)),
            "persist" => route.persist_params(texts(value)),
            "methods" => route.methods(texts(value)),
            "host" => route.host(text(value)),
            "port" => route.port(number(value).ok_or("a port must be a number up to 65535")?),
            "extensions" => route.extensions(texts(value)),
            "middleware" => route.middleware(texts(value)),
            "urldecode" => route.urldecode(value != false),
            "patterns" | "route_class" | "multibyte" => continue,
            other => return Err(format!("unknown option `{other}`")),
        };
    }
    for (placeholder, pattern) in entries(&options["patterns"]) {
        route.pattern(placeholder, text(pattern));
    }
    route_class(route, &options["route_class"])
}

fn route_class<Kind>(route: &mut RouteBuilder<Kind>, class: &Value) -> Declared {
    match text(class) {
        "" => route,
        "Route" => route.route_class(PlainRoute),
        "InflectedRoute" => route.route_class(InflectedRoute),
        "DashedRoute" => route.route_class(DashedRoute),
        other => return Err(format!("unknown route class `{other}`")),
    };
    Ok(())
}

fn target(target: &Value) -> Target {
    if let Some(text) = target.as_str() {
        return text.into();
    }
    let named = values(target).fold(Target::new(), |target, (name, value)| match value {
        Some(value) => target.param(name, value),
        None => target.without(name),
    });
    texts(&target["pass"]).fold(named, Target::arg)
}
