//! The router's tests, through its public API. Most are tables of questions and answers.

mod declaring;
mod departures;
mod diagnostics;
mod inflection;
mod linear;
mod links;
mod matching;
mod properties;
mod redirects;
mod resources;
mod urls;

use super::*;

/// What a question gets when nothing matches or fits.
const NONE: &str = "none";

/// A router with one context.
struct Site(Router);

impl Site {
    fn new(routes: impl FnOnce(&mut RouteScope)) -> Self {
        Self(build(routes).unwrap())
    }

    fn table(&self) -> &RouteTable {
        self.0.context("site").unwrap()
    }

    /// Each request is `[METHOD ][scheme://host[:port]]/path[?query]`.
    #[track_caller]
    fn assert_answers(&self, cases: &[(&str, &str)]) {
        for (request, expected) in cases {
            assert_eq!(self.answer(request), *expected, "for {request}");
        }
    }

    #[track_caller]
    fn assert_urls(&self, cases: &[(Url, &str)]) {
        for (url, expected) in cases {
            assert_eq!(self.table().url(url).as_deref().unwrap_or(NONE), *expected, "for {url:?}");
        }
    }

    /// A match reads `Controller::action name=value [arg] .extension`.
    fn answer(&self, text: &str) -> String {
        match self.table().find(&request(text)) {
            Ok(Outcome::Match(found)) => summary(&found),
            Ok(Outcome::Redirect(to)) => format!("{} {}", to.status, to.location),
            Err(MatchError::NotFound) => NONE.to_owned(),
            Err(error) => format!("{error:?}"),
        }
    }

    fn matched<'a>(&'a self, text: &'a str) -> Match<'a> {
        match self.table().find(&request(text)) {
            Ok(Outcome::Match(found)) => found,
            other => panic!("{text} gave {other:?}"),
        }
    }
}

fn build(declare: impl FnOnce(&mut RouteScope)) -> Result<Router, BuildError> {
    let mut routes = Routes::new();
    routes.context("site", declare);
    routes.build()
}

fn request(text: &str) -> Request<'_> {
    let (method, url) = text.split_once(' ').unwrap_or(("GET", text));
    let (url, query) = url.split_once('?').unwrap_or((url, ""));
    let Some((scheme, rest)) = url.split_once("://").filter(|_| url.starts_with("http")) else {
        return Request::new(method, url).with_query(query);
    };
    let (authority, path) = rest.split_at(rest.find('/').unwrap());
    let (host, port) = authority.split_once(':').unwrap_or((authority, ""));
    Request { method, path, query, origin: Origin { scheme, host, port: port.parse().ok() } }
}

fn summary(found: &Match) -> String {
    let keys = [found.prefix(), found.plugin(), found.controller(), found.action()];
    let mut text = target::describe(keys);
    text.extend(found.params().map(|(name, value)| format!(" {name}={value}")));
    text.extend(found.args().map(|arg| format!(" [{arg}]")));
    text.extend(found.extension().map(|extension| format!(" .{extension}")));
    text
}
