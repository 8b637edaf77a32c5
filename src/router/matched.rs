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
/// allocates only for a path with percent-escapes or a value that the route class converts.
#[derive(Clone, Debug)]
pub struct Match<'a> {
    route: &'a Route,
    /// What `captures` point into.
    text: Cow<'a, str>,
    captures: Captures,
    /// What separates the args of a `/*` in `text`: a slash, unless an arg might hold one.
    separator: char,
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
        captured.or_else(|| self.route.parsed_defaults.get(name))
    }

    /// The named values besides plugin, prefix, controller and action: the placeholders in
    /// template order, then the fixed ones.
    pub fn params(&self) -> impl Iterator<Item = (&str, &str)> {
        self.values().filter(|(name, _)| key_index(name).is_none())
    }

    /// Every named value, as [`Url::current`](super::Url::current) wants them.
    pub fn values(&self) -> impl Iterator<Item = (&str, &str)> {
        let placeholders = self.route.placeholders().iter().map(|slot| slot.name());
        let fixed = self.route.fixed.iter().map(|fixed| fixed.name.as_str());
        placeholders.chain(fixed).filter_map(|name| Some((name, self.param(name)?)))
    }

    /// The positional args: the values named by `pass`, the fixed args, then the wildcard's.
    pub fn args(&self) -> impl Iterator<Item = &str> {
        let route = self.route;
        let passed = route.pass.iter().filter_map(|name| {
            let captured = route.template.position(name).and_then(|slot| self.captured(slot));
            captured.or_else(|| route.defaults.get(name))
        });
        passed.chain(route.defaults.args.iter().map(String::as_str)).chain(self.wildcard_args())
    }

    /// Just the args that a final `/*` or `/**` took.
    pub fn wildcard_args(&self) -> impl Iterator<Item = &str> {
        let most = match self.route.template.wildcard {
            None => 0,
            Some(Wildcard::Rest) => 1,
            Some(Wildcard::Segments) => usize::MAX,
        };
        let rest = self.captures.rest.of(&self.text);
        rest.splitn(most, self.separator).filter(|arg| !arg.is_empty())
    }

    /// The extension that was cut off the path, without its dot.
    pub fn extension(&self) -> Option<&'a str> {
        self.extension
    }

    #[inline]
    pub(super) fn new(
        route: &'a Route,
        path: &'a str,
        captures: Captures,
        extension: Option<&'a str>,
    ) -> Self {
        let (text, converted) = (Cow::Borrowed(path), Vec::new());
        Self { route, text, captures, separator: '/', extension, converted }
    }

    /// Points the captures into the decoded path, with its escaped slashes restored. Fails if
    /// that gives a placeholder a slash which its pattern refuses.
    pub(super) fn use_decoded(&mut self, decoded: &str) -> Option<()> {
        // Among the args of a `/*` the two kinds of slash swap roles, so they stay distinct.
        let splits = self.route.template.wildcard == Some(Wildcard::Segments);
        let restore = |(at, c): (usize, char)| match c {
            ESCAPED_SLASH => '/',
            '/' if splits && self.captures.rest.contains(at) => ESCAPED_SLASH,
            other => other,
        };
        self.text = Cow::Owned(decoded.char_indices().map(restore).collect());
        self.separator = ESCAPED_SLASH;

        let mut values = self.route.placeholders().iter().zip(self.captures.values);
        let accepted = values.all(|(placeholder, span)| {
            !span.of(decoded).contains(ESCAPED_SLASH) || placeholder.accepts(span.of(&self.text))
        });
        accepted.then_some(())
    }

    /// Runs the captures through the route's class. Fails if it refuses one.
    pub(super) fn convert(&mut self, class: &dyn RouteClass) -> Option<()> {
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
        Some(self.captures.values.get(slot)?.of(&self.text)).filter(|value| !value.is_empty())
    }
}

/// Where a path holds each placeholder's value, and the wildcard's.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Captures {
    pub values: [Span; MAX_PLACEHOLDERS],
    pub rest: Span,
}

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
