//! An [`App`] and its settings, compiled once at start into all that serving needs.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;

use actix_web::cookie::Key;

use super::api::{self, RateLimiter};
use super::assets::Assets;
use super::directory::{Directory, Endpoint};
use super::headers::SecurityHeaders;
use super::metrics::Metrics;
use super::middleware::Middleware;
use super::{App, NavItem, RouteSummary, handoff, landmarks, session_store, visitor};
use crate::config::Config;
use crate::crypto::Keys;
use crate::error::{Context, Error, Result};
use crate::files::Storage;
use crate::i18n::{Language, Translations};
use crate::identity::{Role, User};
use crate::router::{Match, MatchError, Outcome, Request, RouteTable, Router, Routes};
use crate::tenancy::{GLOBAL, TENANT};

/// A product that has passed the start-up checks that need no database.
pub struct Site {
    pub(crate) config: Arc<Config>,
    pub(crate) directory: Directory,
    pub(crate) roles: Vec<Role>,
    pub(crate) translations: Translations,
    pub(crate) storage: Storage,
    pub(super) middleware: HashMap<&'static str, Middleware>,
    pub(super) navigation: Vec<NavItem>,
    pub(super) assets: Assets,
    pub(super) headers: SecurityHeaders,
    pub(super) session_keys: Vec<Key>,
    pub(super) resources: Vec<api::Resource>,
    pub(super) api_limiter: RateLimiter,
    pub(super) metrics: Metrics,
}

/// What the routes make of a request.
pub(crate) enum Routing<'a> {
    Action(Match<'a>, &'a Endpoint),
    Redirect {
        status: u16,
        location: String,
    },
    /// The path is known, but only for these methods.
    WrongMethod(String),
}

impl Site {
    /// Fails, naming the cause, on a mistake in the routes, actions, roles or catalogues.
    pub fn new(app: &App, config: Arc<Config>) -> Result<Self> {
        let middleware: HashMap<_, _> = app.middleware.iter().cloned().collect();
        let actions = [&app.actions[..], handoff::ACTIONS, visitor::ACTIONS].concat();
        let mut navigation = app.navigation.clone();
        navigation.sort_by_key(NavItem::has_section);
        let site = Self {
            directory: Directory::new(draw(app, &middleware, &config)?, &actions)?,
            roles: app.roles.clone(),
            translations: Translations::load(&app.catalogues)?,
            storage: Storage::open(&config)?,
            assets: Assets::new(&app.assets),
            headers: SecurityHeaders::new(&config, &app.form_targets)?,
            session_keys: session_store::signing_keys(&Keys::new(&config)).collect(),
            resources: app.resources.clone(),
            api_limiter: RateLimiter::default(),
            metrics: Metrics::new(),
            middleware,
            navigation,
            config,
        };
        site.check()?;
        Ok(site)
    }

    fn check(&self) -> Result<()> {
        for landmark in landmarks::all() {
            self.url(landmark).context("the kit's pages are missing; mount `pages::register`")?;
        }
        for item in &self.navigation {
            self.directory
                .endpoint(item.action().context, item.action().target)
                .context("in the navigation")?;
        }
        let routes = self.directory.router.contexts().iter().flat_map(RouteTable::routes);
        for (route, name) in
            routes.flat_map(|route| route.middleware().iter().map(move |name| (route, name)))
        {
            if !self.middleware.contains_key(name.as_str()) {
                return Err(Error::internal(format!(
                    "{route}: add `{name}` with `App::middleware`"
                )));
            }
        }
        if !self.roles.contains(&Role::OWNER) {
            return Err(Error::internal(
                "the roles must include `Role::OWNER`, which signup gives",
            ));
        }
        Ok(())
    }

    /// What start-up should point out without refusing: routes that can never match.
    pub fn warnings(&self) -> Vec<String> {
        self.directory.router.warnings().iter().map(ToString::to_string).collect()
    }

    /// Every route, as the `routes` command prints it.
    pub fn routes(&self) -> Vec<RouteSummary> {
        self.directory.summaries()
    }

    /// The settings.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// The roles that members can have.
    pub fn roles(&self) -> &[Role] {
        &self.roles
    }

    pub(super) fn language_of(&self, user: &User) -> Language {
        let chosen = user.language.as_deref().and_then(|code| self.translations.find(code));
        chosen.unwrap_or_else(Language::current)
    }

    /// A role that is no longer declared grants nothing.
    pub(crate) fn role(&self, name: &str) -> Option<Role> {
        self.roles.iter().copied().find(|role| role.name() == name)
    }

    /// Finds the action that answers this method at this path.
    pub(crate) fn route<'a>(
        &'a self,
        context: &str,
        request: Request<'a>,
    ) -> Result<Routing<'a>, MatchError> {
        let table = self.directory.table(context).map_err(|_| MatchError::NotFound)?;
        let answers = |method: &str, found: &Match| {
            let method = if method == "HEAD" { "GET" } else { method };
            let endpoint = self.directory.resolve(table, found, request.path);
            found.route().redirect_status().is_some()
                || endpoint.is_some_and(|endpoint| endpoint.action.methods.contains(&method))
        };
        let find = |method| {
            table.find_where(&Request { method, ..request }, |found| answers(method, found))
        };
        let outcome = match request.method {
            "HEAD" => find("GET").or_else(|_| find("HEAD")),
            method => find(method),
        };
        match outcome {
            Ok(Outcome::Match(found)) => {
                let endpoint = self.directory.resolve(table, &found, request.path);
                endpoint
                    .map(|endpoint| Routing::Action(found, endpoint))
                    .ok_or(MatchError::NotFound)
            }
            Ok(Outcome::Redirect(to)) => {
                Ok(Routing::Redirect { status: to.status, location: to.location })
            }
            Err(MatchError::NotFound) => {
                let mut allowed: BTreeSet<_> =
                    table.allowed_methods_where(&request, answers).iter().collect();
                allowed.extend(allowed.contains("GET").then_some("HEAD"));
                let allowed = Vec::from_iter(allowed).join(", ");
                if allowed.is_empty() {
                    Err(MatchError::NotFound)
                } else {
                    Ok(Routing::WrongMethod(allowed))
                }
            }
            Err(refusal) => Err(refusal),
        }
    }

    pub(crate) fn nearest_routes(&self, context: &str, path: &str) -> Vec<String> {
        let nearest = self.directory.table(context).map(|table| table.nearest(path, 5));
        nearest.unwrap_or_default().iter().map(ToString::to_string).collect()
    }
}

/// The product's routes, and in every context the few that sign a browser in and out.
fn draw(app: &App, middleware: &HashMap<&str, Middleware>, config: &Config) -> Result<Router> {
    let mut routes = Routes::new();
    middleware.keys().for_each(|name| routes.register_middleware(name));
    let mapped = config.contexts.iter().map(|(name, _)| name.as_str());
    let with_actions = app.actions.iter().map(|action| action.context);
    let mut contexts: Vec<&str> = vec![GLOBAL, TENANT];
    for context in mapped.chain(with_actions) {
        if !contexts.contains(&context) {
            contexts.push(context);
        }
    }
    for context in contexts {
        routes.context(context, |r| {
            r.post("/logout", "Visitor::sign_out");
            r.post("/language", "Visitor::choose_language");
            r.get("/handoff", "Handoffs::issue");
            r.get("/handoff/accept", "Handoffs::accept");
        });
    }
    app.routes.iter().for_each(|draw| draw(&mut routes));
    Ok(routes.build()?)
}
