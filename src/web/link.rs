//! Links by reverse routing: code names an action, and the route table supplies the URL.

use std::borrow::Cow;
use std::fmt;

use super::action::EVERY_CONTEXT;
use super::{Action, Page, Site};
use crate::config::Origin;
use crate::error::{Error, Result};
use crate::router::{self, Url};
use crate::tenancy::{Account, GLOBAL, TENANT};

/// A link to an action. In a template it prints as its URL: a path on the same host, and otherwise
/// in full. One that no route fits fails the response.
#[derive(Debug, Clone)]
#[must_use]
pub struct Link {
    pub(super) context: Cow<'static, str>,
    also: Option<&'static str>,
    pub(super) to: To,
    method: &'static str,
    values: Vec<String>,
    query: Vec<(&'static str, String)>,
    extension: Option<&'static str>,
    fragment: Option<String>,
    subdomain: Option<String>,
    absolute: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum To {
    Target(&'static str),
    Name(&'static str),
    Home,
}

impl Link {
    pub(super) fn new(context: &'static str, target: &'static str, method: &'static str) -> Self {
        Self {
            context: context.into(),
            also: None,
            to: To::Target(target),
            method,
            values: Vec::new(),
            query: Vec::new(),
            extension: None,
            fragment: None,
            subdomain: None,
            absolute: false,
        }
    }

    /// The front page of a context.
    pub fn home(context: &str) -> Self {
        Self { context: context.to_owned().into(), to: To::Home, ..Self::new("", "", "GET") }
    }

    /// The route of this name, in whichever context has it.
    pub fn named(name: &'static str) -> Self {
        Self { to: To::Name(name), ..Self::new("", "", "GET") }
    }

    /// Fills the route's next placeholder. Values beyond the last become its passed arguments.
    pub fn with(mut self, value: impl fmt::Display) -> Self {
        self.values.push(value.to_string());
        self
    }

    /// Adds to the query string.
    pub fn query(mut self, name: &'static str, value: impl fmt::Display) -> Self {
        self.query.push((name, value.to_string()));
        self
    }

    /// Adds one of the route's extensions.
    pub fn extension(self, extension: &'static str) -> Self {
        Self { extension: Some(extension), ..self }
    }

    /// Adds a fragment.
    pub fn fragment(self, fragment: impl fmt::Display) -> Self {
        Self { fragment: Some(fragment.to_string()), ..self }
    }

    /// Says which account a tenant link is for. Only on a tenant's own host may this be left out.
    pub fn for_account(self, account: &Account) -> Self {
        Self { subdomain: Some(account.subdomain.clone()), ..self }
    }

    /// Spells out the configured scheme and host even on the same host, as mail needs.
    pub fn absolute(self) -> Self {
        Self { absolute: true, ..self }
    }

    /// The HTTP method of its action.
    pub fn method(&self) -> &'static str {
        self.method
    }

    pub(super) fn also_in(self, also: Option<&'static str>) -> Self {
        Self { also, ..self }
    }

    pub(super) fn or_account(self, account: &Account) -> Self {
        if self.subdomain.is_some() { self } else { self.for_account(account) }
    }

    pub(super) fn in_context(self, context: &'static str) -> Self {
        Self { context: context.into(), ..self }
    }
}

impl From<Action> for Link {
    fn from(action: Action) -> Self {
        action.link()
    }
}

/// Templates pass their values by reference.
impl<T: Clone + Into<Link>> From<&T> for Link {
    fn from(link: &T) -> Self {
        link.clone().into()
    }
}

impl fmt::Display for Link {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // An error from `fmt` would make `to_string` panic, so it is left with the page instead.
        let Ok(page) = Page::current() else {
            tracing::error!("{:?} was printed outside a request; use `JobContext::url`", self.to);
            return Ok(());
        };
        let url = page.site().write(self, Some(&page)).map_err(|error| page.fail(error));
        f.write_str(&url.unwrap_or_default())
    }
}

impl Page {
    /// The URL of a link, as seen from this page.
    pub fn url(&self, link: impl Into<Link>) -> Result<String> {
        self.site().write(&link.into(), Some(self))
    }

    /// This page's own path with an extension, if its route has that one.
    pub(super) fn path_with_extension(&self, extension: &'static str) -> Option<String> {
        let here = self.0.destination.get()?;
        let values = here.values.clone();
        self.url(Link { values, ..here.action.link().extension(extension) }).ok()
    }
}

impl Site {
    /// The full URL of a link, where there is no request to see it from.
    pub fn url(&self, link: impl Into<Link>) -> Result<String> {
        self.write(&link.into(), None)
    }

    fn write(&self, link: &Link, page: Option<&Page>) -> Result<String> {
        let here = page.map(Page::context).filter(|context| !context.is_empty());
        let named = match link.to {
            To::Name(name) => Some(self.directory.named(name)?),
            _ => None,
        };
        let stays = link.also.filter(|also| here == Some(also) && link.subdomain.is_none());
        let context = match stays.unwrap_or(&link.context) {
            EVERY_CONTEXT => here.unwrap_or(GLOBAL),
            context => named.map_or(context, |(context, _)| context),
        };
        let current = page.and_then(Page::account).map(|account| &account.subdomain);
        let subdomain = link.subdomain.as_ref().or(current);
        let same_host = here == Some(context) && (context != TENANT || subdomain == current);
        let elsewhere =
            (link.absolute || !same_host).then(|| self.origin(context, subdomain)).transpose()?;

        let mut url = named.and_then(|(_, route)| route.name()).map_or_else(Url::new, Url::named);
        match (&elsewhere, page) {
            (Some(origin), _) => url = url.origin(self.router_origin(&origin.host)).full(),
            (None, Some(page)) => url = url.origin(self.router_origin(&page.0.client.host)),
            (None, None) => {}
        }
        if let Some(here) = page.and_then(|page| page.0.destination.get()) {
            url = url.current(here.params.iter().map(|(name, value)| (&**name, &**value)));
        }
        url = link.query.iter().fold(url, |url, (name, value)| url.query(name, value));
        url = link.extension.into_iter().fold(url, Url::extension);
        url = link.fragment.as_deref().into_iter().fold(url, Url::fragment);

        let table = self.directory.table(context)?;
        let mut out = String::with_capacity(80);
        match (link.to, named) {
            (To::Target(target), _) => {
                let routes = &self.directory.endpoint(context, target)?.routes;
                table.write_link(&mut out, routes, &link.values, &url)?;
            }
            (To::Name(_), Some((_, route))) => {
                let names = route.placeholders().iter().map(|placeholder| placeholder.name());
                let args = link.values.get(route.placeholders().len()..).unwrap_or_default();
                let url =
                    names.zip(&link.values).fold(url, |url, (name, value)| url.param(name, value));
                table.write_url(&mut out, &url.args(args))?;
            }
            _ => out = elsewhere.map_or_else(|| "/".to_owned(), |origin| format!("{origin}/")),
        }
        Ok(out)
    }

    /// Where a context is served. It comes from the settings, never from a request.
    pub(crate) fn origin(&self, context: &str, subdomain: Option<&String>) -> Result<Origin> {
        let config = &self.config;
        let host = match context {
            GLOBAL => Some(config.app_url.host.clone()),
            TENANT => subdomain.map(|label| config.tenant_host(label)),
            _ => config
                .contexts
                .iter()
                .find(|(name, _)| name == context)
                .map(|(_, host)| host.clone()),
        };
        host.map(|host| config.app_url.with_host(&host)).ok_or_else(|| match context {
            TENANT => Error::internal("a tenant link has no tenant here; add `.for_account(..)`"),
            _ => Error::internal(format!("the context `{context}` has no host in CONTEXT_MAP")),
        })
    }

    pub(crate) fn router_origin<'a>(&self, host: &'a str) -> router::Origin<'a> {
        let scheme = if self.config.app_url.https { "https" } else { "http" };
        router::Origin { scheme, host, port: self.config.app_url.port }
    }
}
