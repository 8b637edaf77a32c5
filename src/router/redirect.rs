//! Redirect routes: declaring them, and working out where one leads.

use super::{Match, Request, Route, RouteBuilder, RouteTable, Target, Url};

/// Where a redirect leads.
///
/// A string that starts with `/` or holds `://` is a location, and any other is a target.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    /// A URL, or a path on the request's origin. Placeholders in it are not filled.
    Location(String),
    /// An action, whose URL is looked up in the same table.
    Target(Target),
}

impl From<&str> for Destination {
    fn from(text: &str) -> Self {
        if text.starts_with('/') || text.contains("://") {
            Self::Location(text.to_owned())
        } else {
            Self::Target(text.into())
        }
    }
}

impl From<Target> for Destination {
    fn from(target: Target) -> Self {
        Self::Target(target)
    }
}

/// The kind of [`RouteBuilder`] that `redirect` returns.
#[derive(Debug)]
pub struct Redirection {
    template: String,
    target: Target,
    rule: RedirectRule,
}

#[derive(Debug)]
pub(super) struct RedirectRule {
    /// Without one, the redirect leads to the route's own defaults.
    pub location: Option<String>,
    pub status: u16,
    keeps_query: bool,
}

impl Redirection {
    pub(super) fn new(template: &str, to: Destination) -> Self {
        let (location, target) = match to {
            Destination::Location(location) => (Some(location), Target::new()),
            Destination::Target(target) => (None, target),
        };
        let rule = RedirectRule { location, status: 301, keeps_query: false };
        Self { template: template.to_owned(), target, rule }
    }

    pub(super) fn into_parts(self) -> (String, Target, RedirectRule) {
        (self.template, self.target, self.rule)
    }
}

impl RouteBuilder<Redirection> {
    /// Answers with this status instead of 301.
    pub fn status(&mut self, status: u16) -> &mut Self {
        self.kind.rule.status = status;
        self
    }

    /// Hands the matched args on to the target. [`persist_params`](Self::persist_params) hands on
    /// named values as well.
    pub fn persist(&mut self) -> &mut Self {
        self.options.persist.get_or_insert_default();
        self
    }

    /// Hands the request's query string on, instead of dropping it.
    pub fn keep_query(&mut self) -> &mut Self {
        self.kind.rule.keeps_query = true;
        self
    }
}

/// The answer to a request that matched a redirect route.
#[derive(Clone, Debug)]
pub struct Redirect<'a> {
    /// The route that matched.
    pub route: &'a Route,
    /// The HTTP status.
    pub status: u16,
    /// An absolute URL. Nothing in the request's path or query can change its origin.
    pub location: String,
}

impl RedirectRule {
    /// Gives nothing if the target has no URL.
    pub fn follow<'a>(
        &self,
        table: &RouteTable,
        found: &Match<'a>,
        request: &Request,
    ) -> Option<Redirect<'a>> {
        let mut location = match &self.location {
            Some(url) if url.contains("://") => url.clone(),
            Some(path) => format!("{}/{}", request.origin, path.strip_prefix('/').unwrap_or(path)),
            None => table.url(&target_of(found).origin(request.origin).full()).ok()?,
        };
        if self.keeps_query && !request.query.is_empty() {
            add_query(&mut location, request.query);
        }
        Some(Redirect { route: found.route(), status: self.status, location })
    }
}

fn target_of<'m>(found: &'m Match) -> Url<'m> {
    let route = found.route();
    let url = Url::for_values(&route.declared);
    // CakePHP quirk: any `persist` option, even an empty one, carries the args over.
    let Some(names) = &route.persist else { return url.args(&route.declared.args) };
    let values = names.iter().filter_map(|name| Some((name, found.param(name)?)));
    let url = values.fold(url, |url, (name, value)| url.param(name, value));
    found.args().fold(url, Url::arg)
}

/// Adds to the location's own query, before its fragment.
fn add_query(location: &mut String, query: &str) {
    let fragment = location.split_off(location.find('#').unwrap_or(location.len()));
    location.push(if location.contains('?') { '&' } else { '?' });
    super::escape::push_sent_query(location, query);
    location.push_str(&fragment);
}
