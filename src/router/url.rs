//! Describing a URL to build.

use super::target::{self, Given, Item, KEYS, Keys, key_index};
use super::{Origin, Target, UrlError};

/// What a URL should lead to, for [`RouteTable::url`](super::RouteTable::url) to build.
///
/// ```
/// # use tenantry::router::Url;
/// Url::to("Projects::view").arg("7").extension("json").query("fields", "name");
/// Url::named("dashboard").fragment("today").full();
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Url<'a> {
    pub(super) name: Option<&'a str>,
    /// Left unread until needed, since most targets are found by their text.
    pub(super) target: Option<&'a str>,
    /// A later one overrides an earlier one.
    values: Vec<(&'a str, Option<&'a str>)>,
    pub(super) args: Vec<&'a str>,
    pub(super) method: Option<&'a str>,
    pub(super) extension: Option<&'a str>,
    pub(super) query: Vec<(&'a str, &'a str)>,
    pub(super) fragment: Option<&'a str>,
    pub(super) scheme: Option<&'a str>,
    pub(super) host: Option<&'a str>,
    pub(super) port: Option<u16>,
    pub(super) full: bool,
    pub(super) origin: Option<Origin<'a>>,
    current: Vec<(&'a str, &'a str)>,
}

impl<'a> Url<'a> {
    /// A URL relative to the [`current`](Self::current) request: the plugin, prefix and
    /// controller are its own unless given, and so is the action within the same controller.
    #[inline]
    pub fn new() -> Self {
        Self::default()
    }

    /// The URL of a string target, which has no plugin or prefix unless it names one.
    #[inline]
    pub fn to(target: &'a str) -> Self {
        Self::new().target(target)
    }

    /// The URL of the route with this full name. Values not given come from its defaults.
    #[inline]
    pub fn named(name: &'a str) -> Self {
        Self { name: Some(name), ..Self::new() }
    }

    /// Takes values and args from a string target.
    #[inline]
    pub fn target(self, target: &'a str) -> Self {
        Self { target: Some(target), ..self }
    }

    /// Gives the controller.
    pub fn controller(self, controller: &'a str) -> Self {
        self.param("controller", controller)
    }

    /// Gives the action.
    pub fn action(self, action: &'a str) -> Self {
        self.param("action", action)
    }

    /// Gives a named value, `prefix` and `plugin` included. One that the route has no use for
    /// is dropped, not put in the query.
    #[inline]
    pub fn param(mut self, name: &'a str, value: &'a str) -> Self {
        self.values.push((name, Some(value)));
        self
    }

    /// Gives a named value as "none": it is not taken from the current request, and an optional
    /// placeholder is left out.
    pub fn without(mut self, name: &'a str) -> Self {
        self.values.push((name, None));
        self
    }

    /// Adds a positional argument.
    #[inline]
    pub fn arg(mut self, arg: &'a str) -> Self {
        self.args.push(arg);
        self
    }

    /// Adds several positional arguments.
    pub fn args(mut self, args: &'a [impl AsRef<str>]) -> Self {
        self.args.extend(args.iter().map(AsRef::as_ref));
        self
    }

    /// Says which method the URL is for. By target, that is otherwise GET.
    #[inline]
    pub fn method(self, method: &'a str) -> Self {
        Self { method: Some(method), ..self }
    }

    /// Adds an extension, which the route must recognise.
    pub fn extension(self, extension: &'a str) -> Self {
        Self { extension: Some(extension).filter(|text| !text.is_empty()), ..self }
    }

    /// Adds a pair to the query string.
    pub fn query(mut self, key: &'a str, value: &'a str) -> Self {
        self.query.push((key, value));
        self
    }

    /// Adds a fragment.
    pub fn fragment(self, fragment: &'a str) -> Self {
        Self { fragment: Some(fragment).filter(|text| !text.is_empty()), ..self }
    }

    /// Asks for an absolute URL with this scheme.
    pub fn scheme(self, scheme: &'a str) -> Self {
        Self { scheme: Some(scheme), full: true, ..self }
    }

    /// Asks for an absolute URL on this host.
    pub fn host(self, host: &'a str) -> Self {
        Self { host: Some(host), full: true, ..self }
    }

    /// Asks for an absolute URL with this port.
    pub fn port(self, port: u16) -> Self {
        Self { port: Some(port), full: true, ..self }
    }

    /// Asks for an absolute URL.
    pub fn full(self) -> Self {
        Self { full: true, ..self }
    }

    /// Gives the current request's origin, which supplies what an absolute URL was not given.
    pub fn origin(self, origin: Origin<'a>) -> Self {
        Self { origin: Some(origin), ..self }
    }

    /// Gives the current request's values, usually [`Match::values`](super::Match::values).
    pub fn current(mut self, values: impl IntoIterator<Item = (&'a str, &'a str)>) -> Self {
        self.current.extend(values);
        self
    }

    /// Gives all of a target's values, but not its args.
    pub(super) fn for_values(target: &'a Target) -> Self {
        Self { values: target.values().collect(), ..Self::new() }
    }

    /// Spells everything out as values and args: the string target's, under those given, and in
    /// a look-up by target all four keys.
    pub(super) fn expanded(&self) -> Result<Self, UrlError> {
        let mut url = Self { values: Vec::new(), args: Vec::new(), ..self.clone() };
        if let Some(text) = self.target {
            let malformed = || UrlError::MalformedTarget(text.to_owned());
            let (keys, items) = target::parse(text).ok_or_else(malformed)?;
            for item in items {
                match item {
                    Item::Param(name, value) => url.values.push((name, Some(value))),
                    Item::Arg(arg) => url.args.push(arg),
                }
            }
            url.values.extend(KEYS.into_iter().zip(keys).filter(|(_, key)| key.is_some()));
        } else if self.name.is_none() {
            url.values.extend(KEYS.into_iter().zip(self.inherited_keys()));
        }
        url.values.extend(&self.values);
        url.args.extend(&self.args);
        Ok(url)
    }

    fn inherited_keys(&self) -> Keys<'a> {
        let [prefix, plugin, controller, action] = KEYS.map(|key| self.current_value(key));
        let same_controller = self.given("controller").is_none_or(|given| given == controller);
        [prefix, plugin, controller, action.filter(|_| same_controller).or(Some("index"))]
    }

    pub(super) fn keys(&self) -> Keys<'a> {
        KEYS.map(|key| self.given(key).flatten())
    }

    /// Whether a prefix, plugin, controller or action was given as a value.
    #[inline]
    pub(super) fn gives_keys(&self) -> bool {
        self.values.iter().any(|(name, _)| key_index(name).is_some())
    }

    #[inline]
    pub(super) fn given(&self, name: &str) -> Given<'a> {
        self.values.iter().rfind(|(given, _)| *given == name).map(|(_, value)| *value)
    }

    pub(super) fn current_value(&self, name: &str) -> Option<&'a str> {
        self.current.iter().find(|(known, _)| *known == name).map(|(_, value)| *value)
    }
}
