//! What matching a request gives.

use std::borrow::Cow;

use super::escape::ESCAPED_SLASH;
use super::target::key_index;
use super::template::Wildcard;
use super::{MAX_PATH_LEN, MAX_PLACEHOLDERS, Redirect, Route, RouteClass};

/// What to do with a request.
#[derive(Clone, Debug)]
pub enum Outcome<'a> {
    /// Run an action.
    Match(Match<'a>),
    /// Send the visitor elsewhere.
    Redirect(Redirect<'a>),
}

/// A route with the values that a path gave it. It borrows from the table and the path, and
/// copies text only for a path with percent-escapes or a value that the route class converts.
#[derive(Clone, Debug)]
pub struct Match<'a> {
    route: &'a Route,
    /// What the spans point into: the path, or what `use_decoded` made of it.
    text: Cow<'a, str>,
    values: Captures,
    /// What the wildcard took.
    rest: Span,
    extension: Option<&'a str>,
    /// The captures that the route class changed, by position.
    converted: Vec<(usize, String)>,
}

impl<'a> Match<'a> {
    /// The route that matched, which knows its index, name and middleware.
    pub fn route(&self) -> &'a Route {
        self.route
    }

    /// The plugin.
    pub fn plugin(&self) -> Option<&str> {
        self.param("plugin")
    }

    /// The prefix, such as `Api/V1`.
    pub fn prefix(&self) -> Option<&str> {
        self.param("prefix")
    }

    /// The controller.
    pub fn controller(&self) -> Option<&str> {
        self.param("controller")
    }

    /// The action.
    pub fn action(&self) -> Option<&str> {
        self.param("action")
    }

    /// A value by name, captured or fixed.
    pub fn param(&self, name: &str) -> Option<&str> {
        let captured = self.route.template.position(name).and_then(|slot| self.converted(slot));
        captured.or_else(|| self.route.defaults.get(name))
    }

    /// The named values besides plugin, prefix, controller and action: the placeholders in
    /// template order, then the fixed ones.
    pub fn params(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values().filter(|(name, _)| key_index(name).is_none())
    }

    /// Every named value, as [`Url::current`](super::Url::current) wants them.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        let placeholders = self.route.placeholders().iter().map(|slot| slot.name());
        let fixed = self.route.fixed().map(|(name, _)| name);
        placeholders.chain(fixed).filter_map(|name| Some((name, self.param(name)?)))
    }

    /// The positional args: the values named by `pass`, the fixed args, then the wildcard's.
    pub fn args(&self) -> impl Iterator<Item = &str> {
        let route = self.route;
        let passed = route.pass.iter().filter_map(|name| {
            let captured = route.template.position(name).and_then(|slot| self.captured(slot));
            captured.or_else(|| route.declared.get(name))
        });
        passed.chain(route.declared.args.iter().map(String::as_str)).chain(self.wildcard_args())
    }

    /// Just the args that a final `/*` or `/**` took.
    pub fn wildcard_args(&self) -> impl Iterator<Item = &str> {
        let most = match self.route.template.wildcard {
            None => 0,
            Some(Wildcard::Rest) => 1,
            Some(Wildcard::Segments) => usize::MAX,
        };
        let rest = self.rest.of(&self.text);
        let separator = if matches!(self.text, Cow::Owned(_)) { ESCAPED_SLASH } else { '/' };
        rest.splitn(most, separator).filter(|arg| !arg.is_empty())
    }

    /// The extension that was cut off the path, without its dot.
    pub fn extension(&self) -> Option<&'a str> {
        self.extension
    }

    /// Points the spans into the decoded path, with its escaped slashes restored.
    fn use_decoded(&mut self, decoded: &str) {
        // Among the args of a `/*` the two kinds of slash swap roles, so they stay distinct.
        let splits = self.route.template.wildcard == Some(Wildcard::Segments);
        let restore = |(at, c): (usize, char)| match c {
            ESCAPED_SLASH => '/',
            '/' if splits && self.rest.contains(at) => ESCAPED_SLASH,
            other => other,
        };
        self.text = Cow::Owned(decoded.char_indices().map(restore).collect());
    }

    /// Runs the captures through the route's class. Fails if it refuses one.
    fn convert(&mut self, class: &dyn RouteClass) -> Option<()> {
        for (slot, placeholder) in self.route.placeholders().iter().enumerate() {
            let Some(captured) = self.captured(slot) else { continue };
            let parsed = class.parse(placeholder.name(), captured)?;
            if parsed != captured {
                self.converted.push((slot, parsed.into_owned()));
            }
        }
        Some(())
    }

    fn converted(&self, slot: usize) -> Option<&str> {
        let changed = self.converted.iter().find(|(changed, _)| *changed == slot);
        changed.map(|(_, value)| value.as_str()).or_else(|| self.captured(slot))
    }

    /// An empty capture counts as left out.
    fn captured(&self, slot: usize) -> Option<&str> {
        Some(self.values.get(slot)?.of(&self.text)).filter(|value| !value.is_empty())
    }
}

/// A route whose template a path matches.
#[derive(Clone, Copy)]
pub(super) struct Hit<'a> {
    pub route: &'a Route,
    pub values: Captures,
    pub rest: Span,
    pub extension: Option<&'a str>,
    /// Whether it is known to need no decoding, converting or redirecting.
    pub is_plain: bool,
}

impl<'a> Hit<'a> {
    /// The match, with its captures just as the path has them.
    #[inline]
    pub fn as_sent(&self, path: &'a str) -> Match<'a> {
        let Self { route, values, rest, extension, .. } = *self;
        Match { route, text: Cow::Borrowed(path), values, rest, extension, converted: Vec::new() }
    }

    /// The match, decoded and converted. Fails if the route class refuses a value.
    pub fn refined(&self, path: &'a str, decoded: Option<&str>) -> Option<Match<'a>> {
        let (route, mut found) = (self.route, self.as_sent(path));
        if let Some(decoded) = decoded.filter(|_| !route.undecoded) {
            found.use_decoded(decoded);
        }
        if let Some(class) = &route.class {
            found.convert(&**class)?;
        }
        Some(found)
    }
}

/// Where a path holds each placeholder's value.
pub(super) type Captures = [Span; MAX_PLACEHOLDERS];

/// A range of a path, kept small so that a match is cheap to move.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Span {
    start: u16,
    end: u16,
}

const _: () = assert!(MAX_PATH_LEN < u16::MAX as usize);

impl Span {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u16, end: end as u16 }
    }

    #[inline]
    pub fn of(self, text: &str) -> &str {
        text.get(self.start.into()..self.end.into()).unwrap_or_default()
    }

    fn contains(self, at: usize) -> bool {
        (usize::from(self.start)..usize::from(self.end)).contains(&at)
    }
}
