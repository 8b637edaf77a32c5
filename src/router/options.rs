//! The options that every kind of route takes.

use std::collections::HashMap;
use std::sync::Arc;

use super::{RouteClass, Target};

/// A route being declared. Chain calls on it to set its options.
///
/// `Kind` adds the options of a [`Resource`](super::Resource) or a
/// [`Redirection`](super::Redirection). Where one declaration makes several routes, each of
/// them gets the options.
#[derive(Debug)]
pub struct RouteBuilder<Kind = Connection> {
    pub(super) kind: Kind,
    pub(super) options: Options,
}

/// The kind of [`RouteBuilder`] that `connect`, `get`, `post` and the like return.
#[derive(Debug)]
pub struct Connection {
    pub(super) template: String,
    pub(super) target: Target,
}

/// The kind of [`RouteBuilder`] that `fallbacks` returns.
#[derive(Debug)]
#[non_exhaustive]
pub struct Fallbacks;

#[derive(Clone, Debug, Default)]
pub(super) struct Options {
    pub name: Option<String>,
    pub patterns: HashMap<String, String>,
    pub pass: Option<Vec<String>>,
    pub persist: Option<Vec<String>>,
    pub methods: Vec<String>,
    pub host: Option<String>,
    pub port: Option<u16>,
    /// `None` takes the scope's.
    pub extensions: Option<Vec<String>>,
    pub middleware: Vec<String>,
    pub class: Option<Arc<dyn RouteClass>>,
    pub undecoded: bool,
}

impl<Kind> RouteBuilder<Kind> {
    pub(super) fn new(kind: Kind) -> Self {
        Self { kind, options: Options::default() }
    }

    /// Names the route, after its scopes' name prefixes. A full name is unique across contexts.
    pub fn name(&mut self, name: &str) -> &mut Self {
        self.options.name = Some(name.to_owned());
        self
    }

    /// Limits a placeholder to a regular expression, such as those in [`pattern`](super::pattern).
    pub fn pattern(&mut self, placeholder: &str, pattern: &str) -> &mut Self {
        self.options.patterns.insert(placeholder.to_owned(), pattern.to_owned());
        self
    }

    /// Reports these values as args too, and fills their placeholders from args in a URL.
    pub fn pass(&mut self, names: impl IntoIterator<Item: AsRef<str>>) -> &mut Self {
        self.options.pass = Some(strings(names));
        self
    }

    /// Carries these values over from the current request when building a URL. A redirect
    /// carries them, and its args, over to its target.
    pub fn persist_params(&mut self, names: impl IntoIterator<Item: AsRef<str>>) -> &mut Self {
        self.options.persist = Some(strings(names));
        self
    }

    /// Accepts only these methods. The routes of a resource keep their own.
    pub fn methods(&mut self, methods: impl IntoIterator<Item: AsRef<str>>) -> &mut Self {
        self.options.methods = strings(methods);
        self
    }

    /// Accepts only this host, in which `*` stands for any run of characters.
    pub fn host(&mut self, host: &str) -> &mut Self {
        self.options.host = Some(host.to_owned());
        self
    }

    /// Accepts only this port.
    pub fn port(&mut self, port: u16) -> &mut Self {
        self.options.port = Some(port);
        self
    }

    /// Recognises these extensions instead of the scope's. An empty list changes nothing.
    pub fn extensions(&mut self, extensions: impl IntoIterator<Item: AsRef<str>>) -> &mut Self {
        self.options.extensions = Some(strings(extensions)).filter(|list| !list.is_empty());
        self
    }

    /// Runs these middleware and groups *instead of* the scope's. An empty list changes nothing.
    pub fn middleware(&mut self, names: impl IntoIterator<Item: AsRef<str>>) -> &mut Self {
        self.options.middleware = strings(names);
        self
    }

    /// Converts values with this class instead of the scope's. Redirects have no class.
    pub fn route_class(&mut self, class: impl RouteClass) -> &mut Self {
        self.options.class = Some(Arc::new(class));
        self
    }

    /// With `false`, captures are matched and reported as they were sent, escapes and all.
    pub fn urldecode(&mut self, decode: bool) -> &mut Self {
        self.options.undecoded = !decode;
        self
    }
}

pub(super) fn strings(items: impl IntoIterator<Item: AsRef<str>>) -> Vec<String> {
    items.into_iter().map(|item| item.as_ref().to_owned()).collect()
}
