//! One compiled route.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use super::expression::Expression;
use super::options::Options;
use super::pattern::Patterns;
use super::redirect::RedirectRule;
use super::target::{KEYS, key_index};
use super::template::Template;
use super::{Methods, Origin, Placeholder, ProblemKind, RouteClass, Target, escape};

/// A route of a built table. It displays as `GET /projects/{id} -> Projects::view`.
#[derive(Debug)]
pub struct Route {
    pub(super) index: usize,
    pub(super) template: Template,
    /// Present when the tree alone cannot match the template.
    pub(super) expression: Option<Box<Expression>>,
    pub(super) methods: Methods,
    pub(super) host: Option<String>,
    pub(super) port: Option<u16>,
    pub(super) extensions: Vec<String>,
    pub(super) class: Option<Arc<dyn RouteClass>>,
    pub(super) redirect: Option<Box<RedirectRule>>,
    pub(super) undecoded: bool,
    /// The target over the scope's defaults, as declared.
    pub(super) declared: Target,
    /// The same after the route class, as a match reports them.
    pub(super) defaults: Target,
    /// Whether it has a fixed value besides prefix, plugin, controller and action.
    pub(super) has_fixed_params: bool,
    pub(super) pass: Vec<String>,
    pub(super) persist: Option<Vec<String>>,
    name: Option<String>,
    middleware: Vec<String>,
}

impl Route {
    /// Its position in [`RouteTable::routes`](super::RouteTable::routes).
    pub fn index(&self) -> usize {
        self.index
    }

    /// The whole template, with its scopes' paths.
    pub fn template(&self) -> &str {
        &self.template.text
    }

    /// The placeholders, in template order.
    pub fn placeholders(&self) -> &[Placeholder] {
        &self.template.placeholders
    }

    /// Whether the template has a placeholder with this name.
    pub fn has_placeholder(&self, name: &str) -> bool {
        self.template.position(name).is_some()
    }

    /// Whether the template ends in `/*` or `/**`.
    pub fn has_wildcard(&self) -> bool {
        self.template.wildcard.is_some()
    }

    /// Whether the path chooses the action: its controller, action, prefix or plugin is a
    /// placeholder.
    pub fn is_fallback(&self) -> bool {
        self.placeholders().iter().any(Placeholder::is_key)
    }

    /// The methods it accepts.
    pub fn methods(&self) -> Methods {
        self.methods
    }

    /// Its full name.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The host it is limited to, perhaps with `*`.
    pub fn host(&self) -> Option<&str> {
        self.host.as_deref()
    }

    /// The port it is limited to.
    pub fn port(&self) -> Option<u16> {
        self.port
    }

    /// The extensions it recognises.
    pub fn extensions(&self) -> &[String] {
        &self.extensions
    }

    /// Its middleware in running order, with groups expanded and each name once.
    pub fn middleware(&self) -> &[String] {
        &self.middleware
    }

    /// Its fixed values, defaults and fixed args, spelled as a match reports them.
    pub fn defaults(&self) -> &Target {
        &self.defaults
    }

    /// The action it leads or redirects to, as `Api/V1/Projects::view` or `{controller}::index`.
    /// A redirect to a [`location`](Self::location) has none.
    pub fn target(&self) -> Option<String> {
        let keys = KEYS.map(|key| match self.template.position(key) {
            Some(_) if self.redirect.is_none() => Some(format!("{{{key}}}")),
            _ => self.defaults.get(key).map(str::to_owned),
        });
        let target = super::target::describe(keys.each_ref().map(Option::as_deref));
        self.location().is_none().then_some(target)
    }

    /// The status it redirects with, if it is a redirect.
    pub fn redirect_status(&self) -> Option<u16> {
        self.redirect.as_ref().map(|rule| rule.status)
    }

    /// The path or URL it redirects to, if it redirects to one rather than to a target.
    pub fn location(&self) -> Option<&str> {
        self.redirect.as_ref()?.location.as_deref()
    }

    /// Compiles a route whose options have been completed from its scope.
    pub(super) fn new(
        template: String,
        mut defaults: Target,
        options: Options,
        redirect: Option<RedirectRule>,
        patterns: &mut Patterns,
    ) -> Result<Self, ProblemKind> {
        let pattern_of =
            |name: &str| options.patterns.get(name).map(|text| patterns.compile(text)).transpose();
        let template = Template::parse(template, pattern_of, |name| defaults.given(name))?;
        let needs_expression = options.undecoded || !template.is_segmented();
        let expression = needs_expression.then(|| Expression::new(&template, options.undecoded));
        if let Some(rule) = redirect.as_ref().filter(|rule| !(300..400).contains(&rule.status)) {
            return Err(ProblemKind::BadStatus(rule.status));
        }

        if defaults.get("action").is_none() && template.position("action").is_none() {
            defaults.set("action", Some("index"));
        }
        let is_param = |name| key_index(name).is_none() && template.position(name).is_none();
        let has_fixed_params = defaults.values().any(|(name, _)| is_param(name));
        Ok(Self {
            index: 0,
            has_fixed_params,
            defaults: parsed(&defaults, options.class.as_deref()),
            declared: defaults,
            template,
            expression: expression.transpose()?.map(Box::new),
            methods: Methods::parse(&options.methods)?,
            host: options.host,
            port: options.port,
            extensions: checked_extensions(&options.extensions.unwrap_or_default())?,
            class: options.class,
            redirect: redirect.map(Box::new),
            undecoded: options.undecoded,
            pass: options.pass.unwrap_or_default(),
            persist: options.persist,
            name: options.name,
            middleware: options.middleware,
        })
    }

    /// The defaults that are not placeholders', as declared.
    pub(super) fn fixed(&self) -> impl Iterator<Item = (&str, Option<&str>)> {
        self.declared.values().filter(|(name, _)| !self.has_placeholder(name))
    }

    #[inline]
    pub(super) fn serves(&self, origin: &Origin) -> bool {
        self.host.as_ref().is_none_or(|pattern| host_matches(pattern, origin.host))
            && self.port.is_none_or(|port| origin.port_or_default() == Some(port))
    }

    /// The extension that an undecoded path ends in.
    #[inline]
    pub(super) fn extension_of(&self, path: &str) -> Option<&str> {
        // CakePHP quirk: the first listed wins rather than the longest, and a trailing slash
        // hides the extension.
        self.extensions.iter().map(String::as_str).find(|listed| has_extension(path, listed))
    }

    /// A value as this route's URLs spell it.
    #[inline]
    pub(super) fn generate<'v>(&self, name: &str, value: &'v str) -> Cow<'v, str> {
        self.class.as_ref().map_or(value.into(), |class| class.generate(name, value))
    }

    pub(super) fn persists(&self, name: &str) -> bool {
        self.persist.iter().flatten().any(|persisted| persisted == name)
    }
}

impl fmt::Display for Route {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {} -> ", self.methods, self.template())?;
        if let Some(status) = self.redirect_status() {
            write!(f, "{status} ")?;
        }
        f.write_str(self.target().as_deref().or(self.location()).unwrap_or_default())
    }
}

fn parsed(defaults: &Target, class: Option<&dyn RouteClass>) -> Target {
    let mut parsed = defaults.clone();
    for (name, value) in defaults.values() {
        if let Some(converted) = class.zip(value).and_then(|(class, v)| class.parse(name, v)) {
            parsed.set(name, Some(&converted));
        }
    }
    parsed
}

fn checked_extensions(listed: &[String]) -> Result<Vec<String>, ProblemKind> {
    let mut extensions = Vec::<String>::new();
    for written in listed {
        let extension = written.trim_start_matches('.');
        if extension.is_empty() || !escape::is_unreserved(extension) {
            return Err(ProblemKind::BadExtension(written.clone()));
        }
        if !extensions.iter().any(|known| known == extension) {
            extensions.push(extension.to_owned());
        }
    }
    Ok(extensions)
}

#[inline]
pub(super) fn has_extension(path: &str, extension: &str) -> bool {
    let dot = path.len().checked_sub(extension.len() + 1).and_then(|at| path.as_bytes().get(at));
    dot == Some(&b'.') && path.ends_with(extension)
}

/// CakePHP quirk: `*` runs over dots too, so `*.example.com` accepts `a.b.example.com`.
pub(super) fn host_matches(pattern: &str, host: &str) -> bool {
    let mut pieces = pattern.split('*').map(str::as_bytes);
    let first = pieces.next().unwrap_or_default();
    let Some((start, mut rest)) = host.as_bytes().split_at_checked(first.len()) else {
        return false;
    };
    let Some(last) = pieces.next_back() else { return host.eq_ignore_ascii_case(pattern) };
    for piece in pieces.filter(|piece| !piece.is_empty()) {
        let found = rest.windows(piece.len()).position(|text| text.eq_ignore_ascii_case(piece));
        let Some(after) = found.and_then(|at| rest.get(at + piece.len()..)) else { return false };
        rest = after;
    }
    let end = rest.len().checked_sub(last.len()).and_then(|at| rest.get(at..));
    start.eq_ignore_ascii_case(first) && end.is_some_and(|end| end.eq_ignore_ascii_case(last))
}
