//! Runs the recorded declarations in order, checks them, and makes the tables.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::inflect::{camelize, dasherize};
use super::options::Options;
use super::pattern::Patterns;
use super::redirect::RedirectRule;
use super::scope::{ScopeKind, Step};
use super::{
    BuildError, Problem, ProblemKind, Route, RouteClass, RouteScope, RouteTable, Router,
    ScopeBuilder, Target, template,
};

pub(super) fn router(root: RouteScope) -> Result<Router, BuildError> {
    let mut compiler = Compiler::default();
    compiler.run(root, Settings::default());
    if !compiler.problems.is_empty() {
        return Err(BuildError(compiler.problems));
    }
    let tables = compiler.contexts.into_iter().map(|(name, routes)| RouteTable::new(name, routes));
    Ok(Router { tables: tables.collect() })
}

#[derive(Default)]
struct Compiler {
    contexts: Vec<(String, Vec<Route>)>,
    middleware: HashSet<String>,
    groups: HashMap<String, Vec<String>>,
    /// Each full name, with the route that has it.
    names: HashMap<String, String>,
    patterns: Patterns,
    problems: Vec<Problem>,
}

/// What a scope passes on to its routes and child scopes.
#[derive(Clone, Default)]
struct Settings {
    context: String,
    path: String,
    defaults: Target,
    name_prefix: String,
    class: Option<Arc<dyn RouteClass>>,
    extensions: Vec<String>,
    middleware: Vec<String>,
}

impl Compiler {
    fn run(&mut self, scope: RouteScope, mut settings: Settings) {
        for step in scope.steps {
            match step {
                Step::Context(name, routes) => {
                    self.routes_of(&name);
                    self.run(routes, Settings { context: name, ..Settings::default() });
                }
                Step::Scope(child) => self.enter(child, &settings),
                Step::Connect(route) => {
                    let (template, target) = (route.kind.template, route.kind.target);
                    self.add(&settings, &template, &target, route.options, None);
                }
                Step::Redirect(route) => {
                    let (template, target, rule) = route.kind.into_parts();
                    self.add(&settings, &template, &target, route.options, Some(rule));
                }
                Step::Resource(resource) => {
                    let routes = resource.connections(&settings.defaults);
                    let steps = routes.into_iter().map(Step::Connect).collect();
                    self.run(RouteScope { steps }, settings.clone());
                    self.enter(resource.kind.into_children(), &settings);
                }
                Step::Fallbacks(route) => {
                    let (index, any) = (Target::new().action("index"), Target::new());
                    self.add(&settings, "/{controller}", &index, route.options.clone(), None);
                    self.add(&settings, "/{controller}/{action}/*", &any, route.options, None);
                }
                Step::SetRouteClass(class) => settings.class = Some(class),
                Step::SetExtensions(extensions) => settings.extensions = extensions,
                Step::AddExtensions(extensions) => settings.extensions.extend(extensions),
                Step::RegisterMiddleware(name) => _ = self.middleware.insert(name),
                Step::MiddlewareGroup(name, members) => self.define_group(name, members),
                Step::ApplyMiddleware(names) => {
                    let expanded = self.expand(&names, &settings.place());
                    settings.middleware.extend(expanded);
                }
            }
        }
    }

    fn enter(&mut self, scope: ScopeBuilder, outer: &Settings) {
        let mut inner = outer.clone();
        inner.defaults.merge(&scope.defaults);
        inner.name_prefix += &scope.name_prefix;
        let name = match &scope.kind {
            ScopeKind::Plain => "",
            ScopeKind::Prefix(name) => {
                inner.defaults.set("prefix", Some(&outer.defaults.nested_prefix(&camelize(name))));
                name
            }
            ScopeKind::Plugin(name) => {
                inner.defaults.set("plugin", Some(name));
                name
            }
        };
        inner.path += &scope.path.unwrap_or_else(|| format!("/{}", dasherize(name)));
        if let Some(text) = scope.defaults.malformed {
            self.report(&inner.place(), ProblemKind::MalformedTarget(text));
        }
        self.run(scope.routes, inner);
    }

    fn add(
        &mut self,
        settings: &Settings,
        template: &str,
        target: &Target,
        mut options: Options,
        redirect: Option<RedirectRule>,
    ) {
        let template = template::normalize(&format!("{}{template}", settings.path));
        let place = if *target == Target::new() {
            format!("`{template}` in context `{}`", settings.context)
        } else {
            format!("`{template}` ({target}) in context `{}`", settings.context)
        };

        options.name = options.name.map(|name| format!("{}{name}", settings.name_prefix));
        if let Some(name) = &options.name {
            self.claim_name(name, &place);
        }
        options.class = options.class.or(settings.class.clone()).filter(|_| redirect.is_none());
        options.extensions.get_or_insert_with(|| settings.extensions.clone());
        // CakePHP quirk: a route's own middleware replaces its scope's instead of adding to it.
        options.middleware = match options.middleware.as_slice() {
            [] => settings.middleware.clone(),
            own => self.expand(own, &place),
        };
        let mut seen = HashSet::new();
        options.middleware.retain(|name| seen.insert(name.clone()));

        let route = settings
            .complete(target)
            .and_then(|target| Route::new(template, target, options, redirect, &mut self.patterns));
        match route {
            Ok(route) => self.routes_of(&settings.context).push(route),
            Err(kind) => self.report(&place, kind),
        }
    }

    fn claim_name(&mut self, name: &str, place: &str) {
        match self.names.get(name).cloned() {
            Some(first) => {
                self.report(place, ProblemKind::DuplicateName { name: name.to_owned(), first });
            }
            None => _ = self.names.insert(name.to_owned(), place.to_owned()),
        }
    }

    fn define_group(&mut self, name: String, members: Vec<String>) {
        let place = format!("the middleware group `{name}`");
        if self.middleware.contains(&name) {
            self.report(&place, ProblemKind::GroupNameTaken);
        }
        for member in &members {
            if self.middleware.contains(member) {
                continue;
            }
            if self.groups.contains_key(member) {
                self.report(&place, ProblemKind::NestedGroup(member.clone()));
            } else {
                self.report(&place, ProblemKind::UnknownMiddleware(member.clone()));
            }
        }
        self.groups.insert(name, members);
    }

    /// Replaces each group by its members.
    fn expand(&mut self, names: &[String], place: &str) -> Vec<String> {
        let mut expanded = Vec::new();
        for name in names {
            if let Some(members) = self.groups.get(name) {
                expanded.extend_from_slice(members);
            } else if self.middleware.contains(name) {
                expanded.push(name.clone());
            } else {
                self.report(place, ProblemKind::UnknownMiddleware(name.clone()));
            }
        }
        expanded
    }

    fn routes_of(&mut self, context: &str) -> &mut Vec<Route> {
        match self.contexts.iter().position(|(name, _)| name == context) {
            Some(known) => &mut self.contexts[known].1,
            None => &mut self.contexts.push_mut((context.to_owned(), Vec::new())).1,
        }
    }

    fn report(&mut self, place: &str, kind: ProblemKind) {
        self.problems.push(Problem { place: place.to_owned(), kind });
    }
}

impl Settings {
    /// A route's target, over the scope's defaults.
    fn complete(&self, target: &Target) -> Result<Target, ProblemKind> {
        if let Some(text) = &target.malformed {
            return Err(ProblemKind::MalformedTarget(text.clone()));
        }
        for (name, value) in target.values() {
            let differs = self.defaults.given(name).is_some_and(|default| default != value);
            if differs && value.is_some() && name != "prefix" {
                return Err(ProblemKind::ConflictingDefault(name.to_owned()));
            }
        }
        let mut complete = self.defaults.clone();
        complete.merge(target);
        complete.args.clone_from(&target.args);
        Ok(complete)
    }

    fn place(&self) -> String {
        format!("the scope `{}` in context `{}`", template::normalize(&self.path), self.context)
    }
}
