//! Routes joined to actions, and checked against each other at start.

use std::collections::HashMap;

use percent_encoding::percent_decode_str;
use serde::Serialize;

use super::action::EVERY_CONTEXT;
use super::{Action, Guard};
use crate::error::{Error, Result};
use crate::router::{self, Match, Route, RouteTable, Router, Url};
use crate::tenancy::{GLOBAL, TENANT};

pub(crate) struct Directory {
    pub router: Router,
    pub endpoints: Vec<Endpoint>,
    /// One for each of the router's tables, in the same order.
    indexes: Vec<Index>,
}

/// An action in one context.
pub(crate) struct Endpoint {
    /// Its place in [`Directory::endpoints`].
    pub position: usize,
    pub context: String,
    pub action: Action,
    pub routes: router::Link,
}

#[derive(Default)]
struct Index {
    by_target: HashMap<&'static str, usize>,
    /// `None` for redirects and fallbacks.
    by_route: Vec<Option<usize>>,
}

/// A line of the `routes` command.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct RouteSummary {
    /// The context that serves it.
    pub context: String,
    /// The methods that it answers.
    pub methods: Vec<&'static str>,
    /// Its template.
    pub path: String,
    /// Its name.
    pub name: Option<String>,
    /// Its action, or where it redirects to.
    pub target: String,
    /// Who may run its action.
    pub guard: String,
    /// Whether it knows its caller by an API token.
    pub api: bool,
    /// Its middleware, in running order.
    pub middleware: Vec<String>,
}

impl RouteSummary {
    pub(crate) fn new(context: &str, route: &Route, endpoint: Option<&Endpoint>) -> Self {
        let action = endpoint.map(|endpoint| endpoint.action);
        let redirect = || {
            let to =
                route.location().map(String::from).or_else(|| route.target()).unwrap_or_default();
            format!("{} {to}", route.redirect_status().unwrap_or_default())
        };
        let any = || {
            if route.methods().is_any() { vec!["ANY"] } else { route.methods().iter().collect() }
        };
        Self {
            context: context.to_owned(),
            methods: action.map_or_else(any, |action| methods(route, &action)),
            path: route.template().to_owned(),
            name: route.name().map(Into::into),
            target: action.map_or_else(redirect, |action| action.target.to_owned()),
            guard: action.map_or(Guard::Public, |action| action.guard()).to_string(),
            api: action.is_some_and(|action| action.uses_token),
            middleware: route.middleware().to_vec(),
        }
    }
}

impl Directory {
    /// Fails with every mistake at once.
    pub fn new(router: Router, actions: &[Action]) -> Result<Self> {
        let (mut endpoints, mut indexes, mut problems) = (Vec::new(), Vec::new(), Vec::new());
        for action in actions {
            problems.extend(misplaced(action).map(|why| format!("{} {why}", action.target)));
        }
        for table in router.contexts() {
            let context = table.context();
            let mut index = Index::default();
            for action in
                actions.iter().filter(|action| [context, EVERY_CONTEXT].contains(&action.context))
            {
                let (target, position) = (action.target, endpoints.len());
                match table.link(target) {
                    Err(_) => problems
                        .push(format!("{target} has no URL in `{context}`; connect a route to it")),
                    Ok(_) if index.by_target.contains_key(target) => {
                        problems.push(format!("{target} is registered twice in `{context}`"));
                    }
                    Ok(routes) => {
                        index.by_target.insert(target, position);
                        endpoints.push(Endpoint {
                            position,
                            context: context.into(),
                            action: *action,
                            routes,
                        });
                    }
                }
            }
            for route in table.routes() {
                let target = route.target().filter(|_| !route.is_fallback());
                let position =
                    target.as_deref().and_then(|target| index.by_target.get(target).copied());
                match position.and_then(|position| endpoints.get(position)) {
                    None if target.is_some() => {
                        problems
                            .push(format!("{route} in `{context}` leads to no registered action"));
                    }
                    Some(to)
                        if route.redirect_status().is_none()
                            && methods(route, &to.action).is_empty() =>
                    {
                        problems.push(format!(
                            "{route} in `{context}`: the action answers {}",
                            to.action.method()
                        ));
                    }
                    _ => {}
                }
                index.by_route.push(position.filter(|_| route.redirect_status().is_none()));
            }
            indexes.push(index);
        }
        if !problems.is_empty() {
            return Err(Error::internal(format!(
                "the routes cannot be built:\n  - {}",
                problems.join("\n  - ")
            )));
        }
        Ok(Self { router, endpoints, indexes })
    }

    pub fn table(&self, context: &str) -> Result<&RouteTable> {
        self.router
            .context(context)
            .ok_or_else(|| Error::internal(format!("there is no context `{context}`")))
    }

    pub fn endpoint(&self, context: &str, target: &str) -> Result<&Endpoint> {
        let position = self.index(context).and_then(|index| index.by_target.get(target));
        position.and_then(|&position| self.endpoints.get(position)).ok_or_else(|| {
            Error::internal(format!(
                "{target} is not registered in `{context}`; add it with `App::actions`"
            ))
        })
    }

    pub fn named(&self, name: &str) -> Result<(&str, &Route)> {
        let named = self.router.named(name).map(|(table, route)| (table.context(), route));
        named.ok_or_else(|| Error::internal(format!("no route is named `{name}`")))
    }

    /// The action that a match stands for. A fallback reaches only an action that has no route of
    /// its own, and only as a link to it would spell the path.
    pub fn resolve(&self, table: &RouteTable, found: &Match, path: &str) -> Option<&Endpoint> {
        if !found.route().is_fallback() {
            let position = self.index(table.context())?.by_route.get(found.route().index())?;
            return self.endpoints.get((*position)?);
        }
        let endpoint = self.endpoint(table.context(), &target_of(found)?).ok()?;
        let url = found.extension().into_iter().fold(Url::new(), Url::extension);
        let mut canonical = String::new();
        table.write_link(&mut canonical, &endpoint.routes, &path_values(found), &url).ok()?;
        let same =
            percent_decode_str(&canonical).eq(percent_decode_str(path.trim_end_matches('/')));
        (endpoint.routes.is_fallback() && same).then_some(endpoint)
    }

    /// Every route, with a fallback shown as the actions that it reaches.
    pub fn summaries(&self) -> Vec<RouteSummary> {
        let mut summaries = Vec::new();
        for (table, index) in self.router.contexts().iter().zip(&self.indexes) {
            for (route, position) in table.routes().iter().zip(&index.by_route) {
                let fixed = position.and_then(|position| self.endpoints.get(position));
                if !route.is_fallback() {
                    summaries.push(RouteSummary::new(table.context(), route, fixed));
                }
                let here =
                    self.endpoints.iter().filter(|endpoint| endpoint.context == table.context());
                for endpoint in here.filter(|endpoint| endpoint.routes.is_fallback()) {
                    let mut path = String::new();
                    let writer =
                        table.write_link(&mut path, &endpoint.routes, &[""; 0], &Url::new());
                    if writer.map(Route::index).ok().or(endpoint.routes.routes().next())
                        == Some(route.index())
                    {
                        let listed = RouteSummary::new(table.context(), route, Some(endpoint));
                        summaries.push(if path.is_empty() {
                            listed
                        } else {
                            RouteSummary { path, ..listed }
                        });
                    }
                }
            }
        }
        summaries
    }

    fn index(&self, context: &str) -> Option<&Index> {
        self.indexes
            .get(self.router.contexts().iter().position(|table| table.context() == context)?)
    }
}

/// Why an action cannot work where it is declared.
fn misplaced(action: &Action) -> Option<&'static str> {
    match action.guard() {
        _ if action.context == EVERY_CONTEXT => None,
        _ if action.uses_token && action.context != TENANT => {
            Some("takes API tokens, which only a tenant's host knows")
        }
        Guard::Member | Guard::Role(_) if action.context != TENANT => {
            Some("needs a role, which only a tenant's host knows")
        }
        Guard::Reauthenticated if action.context != GLOBAL => {
            Some("needs a password, which only the global host takes")
        }
        Guard::SignedIn if action.context == TENANT => {
            Some("would admit any account's users; make it `public` if you mean that")
        }
        _ => None,
    }
}

/// What the path held besides the target: its placeholders, then what its wildcard took.
pub(super) fn path_values(found: &Match) -> Vec<String> {
    let captured = found.params().filter(|(name, _)| found.route().has_placeholder(name));
    captured.map(|(_, value)| value).chain(found.wildcard_args()).map(Into::into).collect()
}

fn target_of(found: &Match) -> Option<String> {
    let plugin = found.plugin().map(|plugin| format!("{plugin}.")).unwrap_or_default();
    let prefix = found.prefix().map(|prefix| format!("{prefix}/")).unwrap_or_default();
    Some(format!("{plugin}{prefix}{}::{}", found.controller()?, found.action()?))
}

fn methods(route: &Route, action: &Action) -> Vec<&'static str> {
    let head = (action.method() == "GET" && !route.methods().contains("GET")).then_some("HEAD");
    action
        .methods
        .iter()
        .copied()
        .chain(head)
        .filter(|method| route.methods().contains(method))
        .collect()
}
