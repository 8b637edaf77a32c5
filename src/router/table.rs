//! The built router and its tables.

use super::method::NAMES;
use super::reverse::ReverseIndex;
use super::tree::Node;
use super::{
    Link, Match, MatchError, Methods, Outcome, Request, Route, Url, UrlError, Warning, diagnose,
    reverse, search,
};

/// The compiled routes: one [`RouteTable`] for each context.
#[derive(Debug)]
pub struct Router {
    pub(super) tables: Vec<RouteTable>,
}

impl Router {
    /// The table of one context.
    pub fn context(&self, name: &str) -> Option<&RouteTable> {
        self.tables.iter().find(|table| table.context == name)
    }

    /// Every table, in the order the contexts were first declared.
    pub fn contexts(&self) -> &[RouteTable] {
        &self.tables
    }

    /// The route with this full name, and the table it is in.
    pub fn named(&self, name: &str) -> Option<(&RouteTable, &Route)> {
        self.tables.iter().find_map(|table| Some((table, table.named(name)?)))
    }

    /// The routes that can never match because an earlier one takes all their requests.
    pub fn warnings(&self) -> Vec<Warning<'_>> {
        self.tables.iter().flat_map(diagnose::hidden_routes).collect()
    }
}

/// The routes of one context. It matches requests and builds URLs.
#[derive(Debug)]
pub struct RouteTable {
    context: String,
    pub(super) routes: Vec<Route>,
    pub(super) tree: Node,
    /// Every extension that some route recognises.
    pub(super) extensions: Vec<String>,
    pub(super) reverse: ReverseIndex,
}

impl RouteTable {
    /// The name of its context.
    pub fn context(&self) -> &str {
        &self.context
    }

    /// Its routes, in declaration order.
    pub fn routes(&self) -> &[Route] {
        &self.routes
    }

    /// The route with this full name.
    pub fn named(&self, name: &str) -> Option<&Route> {
        self.routes.get(self.reverse.position_of(name)?)
    }

    /// Matches a request.
    pub fn find<'a>(&'a self, request: &Request<'a>) -> Result<Outcome<'a>, MatchError> {
        search::find(self, request, None)
    }

    /// Like [`find`](Self::find), passing over the matches that `accept` refuses: fallbacks to
    /// an action that does not exist, say. It is asked about redirect routes too, and may be
    /// asked about a match that a better one then beats.
    pub fn find_where<'a>(
        &'a self,
        request: &Request<'a>,
        accept: impl Fn(&Match) -> bool,
    ) -> Result<Outcome<'a>, MatchError> {
        search::find(self, request, Some(&accept))
    }

    /// The methods with which this request would match, whatever its own: the `Allow` of a 405.
    pub fn allowed_methods(&self, request: &Request) -> Methods {
        self.allowed_methods_where(request, |_, _| true)
    }

    /// Like [`allowed_methods`](Self::allowed_methods), counting only the matches that `accept`
    /// takes for the method.
    pub fn allowed_methods_where(
        &self,
        request: &Request,
        accept: impl Fn(&str, &Match) -> bool,
    ) -> Methods {
        let allowed = NAMES.into_iter().filter(|method| {
            self.find_where(&Request { method, ..*request }, |found| accept(method, found)).is_ok()
        });
        allowed.map(Methods::of).fold(Methods::NONE, Methods::union)
    }

    /// Builds a URL with the first route that fits.
    #[inline]
    pub fn url(&self, url: &Url) -> Result<String, UrlError> {
        let mut out = String::with_capacity(64);
        self.write_url(&mut out, url)?;
        Ok(out)
    }

    /// Appends a URL to `out`, and tells which route wrote it. An error leaves `out` as it was.
    pub fn write_url(&self, out: &mut String, url: &Url) -> Result<&Route, UrlError> {
        reverse::write(self, out, url)
    }

    /// Looks up the routes to a string target once, for building many URLs with them. Fails if
    /// no route leads there.
    pub fn link(&self, target: &str) -> Result<Link, UrlError> {
        Link::new(self, target)
    }

    /// Up to `count` routes whose templates are most like `path`, the closest first.
    pub fn nearest(&self, path: &str, count: usize) -> Vec<&Route> {
        diagnose::nearest(self, path, count)
    }

    pub(super) fn new(context: String, mut routes: Vec<Route>) -> Self {
        for (index, route) in routes.iter_mut().enumerate() {
            route.index = index;
        }
        let mut extensions: Vec<_> = routes.iter().flat_map(Route::extensions).cloned().collect();
        extensions.sort();
        extensions.dedup();
        let (tree, reverse) = (Node::root(&routes), ReverseIndex::new(&routes));
        Self { context, routes, tree, extensions, reverse }
    }
}
