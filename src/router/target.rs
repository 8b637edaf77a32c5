//! Targets: where a route leads.

use std::fmt;

/// The four values that name an action, in the order that ranks routes when building a URL.
pub(super) const KEYS: [&str; 4] = ["prefix", "plugin", "controller", "action"];

/// A value for each of [`KEYS`].
pub(super) type Keys<'a> = [Option<&'a str>; 4];

/// A value that may be left out (`None`) or given as "none" (`Some(None)`).
pub(super) type Given<'a> = Option<Option<&'a str>>;

#[inline]
pub(super) fn key_index(name: &str) -> Option<usize> {
    KEYS.iter().position(|key| *key == name)
}

/// The values and args that a route stands for, or the defaults of a scope.
///
/// Usually written as a string, `[Plugin.][Prefix/]Controller::action[/arg][/name=value]`:
///
/// ```
/// use tenantry::router::Target;
///
/// let target = Target::new().prefix("Admin").controller("Posts").action("view").arg("1");
/// assert_eq!(target, Target::from("Admin/Posts::view/1"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Target {
    values: Vec<(String, Option<String>)>,
    pub(super) args: Vec<String>,
    /// The string this came from, if it could not be read. Building the routes reports it.
    pub(super) malformed: Option<String>,
}

impl Target {
    /// A target with no values, for a template that captures them all.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the plugin.
    pub fn plugin(self, plugin: &str) -> Self {
        self.param("plugin", plugin)
    }

    /// Sets the prefix, such as `Admin` or `Api/V1`.
    pub fn prefix(self, prefix: &str) -> Self {
        self.param("prefix", prefix)
    }

    /// Sets the controller.
    pub fn controller(self, controller: &str) -> Self {
        self.param("controller", controller)
    }

    /// Sets the action.
    pub fn action(self, action: &str) -> Self {
        self.param("action", action)
    }

    /// Sets a named value: a fixed one, or the default of the placeholder with this name.
    pub fn param(mut self, name: &str, value: &str) -> Self {
        self.set(name, Some(value));
        self
    }

    /// Sets a named value to "none". This overrides the scope's default, and makes a placeholder
    /// that has a pattern optional.
    pub fn without(mut self, name: &str) -> Self {
        self.set(name, None);
        self
    }

    /// Adds a positional argument.
    pub fn arg(mut self, arg: &str) -> Self {
        self.args.push(arg.to_owned());
        self
    }

    /// A value by name: `controller`, `action`, `prefix`, `plugin` or a param.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.given(name).flatten()
    }

    pub(super) fn given(&self, name: &str) -> Given<'_> {
        self.values().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    pub(super) fn values(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        self.values.iter().map(|(name, value)| (name.as_str(), value.as_deref()))
    }

    pub(super) fn set(&mut self, name: &str, value: Option<&str>) {
        self.values.retain(|(known, _)| known != name);
        self.values.push((name.to_owned(), value.map(str::to_owned)));
        self.values.sort();
    }

    /// Takes all of `other`'s values, over its own.
    pub(super) fn merge(&mut self, other: &Self) {
        for (name, value) in other.values() {
            self.set(name, value);
        }
    }

    /// The prefix that `inner` makes inside this one's.
    pub(super) fn nested_prefix(&self, inner: &str) -> String {
        self.get("prefix").map_or_else(|| inner.to_owned(), |outer| format!("{outer}/{inner}"))
    }
}

impl From<&str> for Target {
    fn from(text: &str) -> Self {
        let Some((keys, items)) = parse(text) else {
            return Self { malformed: Some(text.to_owned()), ..Self::new() };
        };
        let target = items.fold(Self::new(), |target, item| match item {
            Item::Param(name, value) => target.param(name, value),
            Item::Arg(arg) => target.arg(arg),
        });
        let named = KEYS.into_iter().zip(keys).filter_map(|(name, value)| Some((name, value?)));
        named.fold(target, |target, (name, value)| target.param(name, value))
    }
}

/// Writes the string form.
impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = describe(KEYS.map(|key| self.get(key)));
        text.extend(self.args.iter().map(|arg| format!("/{arg}")));
        let params = self.values().filter(|(name, _)| key_index(name).is_none());
        text.extend(params.filter_map(|(name, value)| Some(format!("/{name}={}", value?))));
        f.pad(self.malformed.as_ref().unwrap_or(&text))
    }
}

pub(super) fn describe([prefix, plugin, controller, action]: Keys) -> String {
    let plugin = plugin.map(|plugin| format!("{plugin}.")).unwrap_or_default();
    let prefix = prefix.map(|prefix| format!("{prefix}/")).unwrap_or_default();
    format!("{plugin}{prefix}{}::{}", controller.unwrap_or_default(), action.unwrap_or_default())
}

/// What may follow the action in a string target.
pub(super) enum Item<'a> {
    Param(&'a str, &'a str),
    Arg(&'a str),
}

/// Reads a string target.
pub(super) fn parse(text: &str) -> Option<(Keys<'_>, impl Iterator<Item = Item<'_>>)> {
    let (path, call) = text.split_once("::")?;
    let (plugin, path) = path.split_once('.').map_or((None, path), |(a, b)| (Some(a), b));
    let (prefix, controller) = path.rsplit_once('/').map_or((None, path), |(a, b)| (Some(a), b));
    let mut items = call.split('/');
    let action = items.next()?;

    let is_name = |name: &str| !name.is_empty() && name.bytes().all(|b| b.is_ascii_alphanumeric());
    let is_valid = plugin.into_iter().chain([path]).flat_map(|path| path.split('/')).all(is_name)
        && !action.is_empty()
        && action.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && items.clone().all(|item| !item.is_empty() && !item.starts_with('='));
    let items = items.map(|item| {
        item.split_once('=').map_or(Item::Arg(item), |(name, value)| Item::Param(name, value))
    });
    is_valid.then_some(([prefix, plugin, Some(controller), Some(action)], items))
}
