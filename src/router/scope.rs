//! Declaring routes. Nothing is checked here: the calls are recorded, and `build` runs them.

use std::sync::Arc;

use super::options::strings;
use super::{
    BuildError, Connection, Destination, Fallbacks, Redirection, Resource, RouteBuilder,
    RouteClass, Router, Target, compile,
};

/// An application's route declarations, from which a [`Router`] is built.
#[derive(Debug, Default)]
pub struct Routes {
    root: RouteScope,
}

impl Routes {
    /// Starts with no contexts, routes or middleware.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a middleware name known to every context.
    pub fn register_middleware(&mut self, name: &str) {
        self.root.register_middleware(name);
    }

    /// Names a list of registered middleware.
    pub fn middleware_group(&mut self, name: &str, members: impl IntoIterator<Item: AsRef<str>>) {
        self.root.middleware_group(name, members);
    }

    /// Declares routes in a context, which has a table of its own. A second call with the same
    /// name adds to that table, from a fresh scope.
    pub fn context(&mut self, name: &str, routes: impl FnOnce(&mut RouteScope)) {
        self.root.steps.push(Step::Context(name.to_owned(), RouteScope::filled_by(routes)));
    }

    /// Checks every declaration and compiles the tables.
    pub fn build(self) -> Result<Router, BuildError> {
        compile::router(self.root)
    }
}

/// Where routes are declared. A route takes the settings in force at that point, and a child
/// scope starts from a copy of them.
#[derive(Debug, Default)]
pub struct RouteScope {
    pub(super) steps: Vec<Step>,
}

#[derive(Debug)]
pub(super) enum Step {
    Context(String, RouteScope),
    Scope(ScopeBuilder),
    Connect(RouteBuilder<Connection>),
    Redirect(RouteBuilder<Redirection>),
    Resource(RouteBuilder<Resource>),
    Fallbacks(RouteBuilder<Fallbacks>),
    SetRouteClass(Arc<dyn RouteClass>),
    SetExtensions(Vec<String>),
    AddExtensions(Vec<String>),
    RegisterMiddleware(String),
    MiddlewareGroup(String, Vec<String>),
    ApplyMiddleware(Vec<String>),
}

/// Records a step and borrows its content back, for the caller to set options on.
macro_rules! record {
    ($scope:ident, $step:path, $content:expr) => {
        match $scope.steps.push_mut($step($content)) {
            $step(content) => content,
            _ => unreachable!("this is the step just pushed"),
        }
    };
}

impl RouteScope {
    /// Connects a template to a target, for any method.
    pub fn connect(&mut self, template: &str, target: impl Into<Target>) -> &mut RouteBuilder {
        let connection = Connection { template: template.to_owned(), target: target.into() };
        record!(self, Step::Connect, RouteBuilder::new(connection))
    }

    /// Connects a route for GET.
    pub fn get(&mut self, template: &str, target: impl Into<Target>) -> &mut RouteBuilder {
        self.connect(template, target).methods(["GET"])
    }

    /// Connects a route for POST.
    pub fn post(&mut self, template: &str, target: impl Into<Target>) -> &mut RouteBuilder {
        self.connect(template, target).methods(["POST"])
    }

    /// Connects a route for PUT.
    pub fn put(&mut self, template: &str, target: impl Into<Target>) -> &mut RouteBuilder {
        self.connect(template, target).methods(["PUT"])
    }

    /// Connects a route for PATCH.
    pub fn patch(&mut self, template: &str, target: impl Into<Target>) -> &mut RouteBuilder {
        self.connect(template, target).methods(["PATCH"])
    }

    /// Connects a route for DELETE.
    pub fn delete(&mut self, template: &str, target: impl Into<Target>) -> &mut RouteBuilder {
        self.connect(template, target).methods(["DELETE"])
    }

    /// Connects a route for HEAD.
    pub fn head(&mut self, template: &str, target: impl Into<Target>) -> &mut RouteBuilder {
        self.connect(template, target).methods(["HEAD"])
    }

    /// Connects a route for OPTIONS.
    pub fn options(&mut self, template: &str, target: impl Into<Target>) -> &mut RouteBuilder {
        self.connect(template, target).methods(["OPTIONS"])
    }

    /// Redirects a template to a target, a path (`/new`) or a URL (`https://example.com`).
    pub fn redirect(
        &mut self,
        template: &str,
        to: impl Into<Destination>,
    ) -> &mut RouteBuilder<Redirection> {
        record!(self, Step::Redirect, RouteBuilder::new(Redirection::new(template, to.into())))
    }

    /// Connects the REST routes of a controller: `index`, `add`, `view`, `edit` and `delete`.
    pub fn resources(&mut self, controller: &str) -> &mut RouteBuilder<Resource> {
        record!(self, Step::Resource, RouteBuilder::new(Resource::new(controller)))
    }

    /// Connects `/{controller}` and `/{controller}/{action}/*`.
    pub fn fallbacks(&mut self) -> &mut RouteBuilder<Fallbacks> {
        record!(self, Step::Fallbacks, RouteBuilder::new(Fallbacks))
    }

    /// Declares routes under a path.
    pub fn scope(&mut self, path: &str, routes: impl FnOnce(&mut Self)) -> &mut ScopeBuilder {
        self.child(ScopeKind::Plain, Self::filled_by(routes)).path(path)
    }

    /// Declares routes whose controllers have a prefix: `Api/V1` is served under `/api/v1`.
    pub fn prefix(&mut self, name: &str, routes: impl FnOnce(&mut Self)) -> &mut ScopeBuilder {
        self.child(ScopeKind::Prefix(name.to_owned()), Self::filled_by(routes))
    }

    /// Mounts a module that brings its own routes: `HelpDesk` is served under `/help-desk`.
    pub fn plugin(&mut self, name: &str, routes: impl FnOnce(&mut Self)) -> &mut ScopeBuilder {
        self.child(ScopeKind::Plugin(name.to_owned()), Self::filled_by(routes))
    }

    /// Sets the class of the routes that follow.
    pub fn set_route_class(&mut self, class: impl RouteClass) {
        self.steps.push(Step::SetRouteClass(Arc::new(class)));
    }

    /// Replaces the extensions that the following routes recognise.
    pub fn set_extensions(&mut self, extensions: impl IntoIterator<Item: AsRef<str>>) {
        self.steps.push(Step::SetExtensions(strings(extensions)));
    }

    /// Adds to the extensions that the following routes recognise.
    pub fn add_extensions(&mut self, extensions: impl IntoIterator<Item: AsRef<str>>) {
        self.steps.push(Step::AddExtensions(strings(extensions)));
    }

    /// Makes a middleware name known from here on, in every scope and context.
    pub fn register_middleware(&mut self, name: &str) {
        self.steps.push(Step::RegisterMiddleware(name.to_owned()));
    }

    /// Names a list of registered middleware from here on, in every scope and context.
    pub fn middleware_group(&mut self, name: &str, members: impl IntoIterator<Item: AsRef<str>>) {
        self.steps.push(Step::MiddlewareGroup(name.to_owned(), strings(members)));
    }

    /// Adds middleware or groups to the routes that follow.
    pub fn apply_middleware(&mut self, names: impl IntoIterator<Item: AsRef<str>>) {
        self.steps.push(Step::ApplyMiddleware(strings(names)));
    }

    fn filled_by(routes: impl FnOnce(&mut Self)) -> Self {
        let mut scope = Self::default();
        routes(&mut scope);
        scope
    }

    fn child(&mut self, kind: ScopeKind, routes: Self) -> &mut ScopeBuilder {
        record!(self, Step::Scope, ScopeBuilder { kind, routes, ..ScopeBuilder::default() })
    }
}

/// The options of a `scope`, `prefix` or `plugin`. They apply to all the routes inside it.
#[derive(Debug, Default)]
pub struct ScopeBuilder {
    pub(super) kind: ScopeKind,
    pub(super) path: Option<String>,
    pub(super) defaults: Target,
    pub(super) name_prefix: String,
    pub(super) routes: RouteScope,
}

#[derive(Debug, Default)]
pub(super) enum ScopeKind {
    #[default]
    Plain,
    Prefix(String),
    Plugin(String),
}

impl ScopeBuilder {
    /// Serves the routes under this path, instead of the one made from the name.
    pub fn path(&mut self, path: &str) -> &mut Self {
        self.path = Some(path.to_owned());
        self
    }

    /// Gives every route these values.
    pub fn defaults(&mut self, defaults: impl Into<Target>) -> &mut Self {
        self.defaults = defaults.into();
        self
    }

    /// Puts this text in front of every route's name.
    pub fn name_prefix(&mut self, prefix: &str) -> &mut Self {
        prefix.clone_into(&mut self.name_prefix);
        self
    }
}
