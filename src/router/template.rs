//! Templates: literal text, placeholders and a final wildcard.

use std::sync::Arc;

use super::pattern::Pattern;
use super::target::{Given, key_index};
use super::{MAX_PATH_LEN, ProblemKind, escape};

/// The most placeholders in one template. A match holds this many without allocating.
pub const MAX_PLACEHOLDERS: usize = 12;

#[derive(Debug)]
pub(super) struct Template {
    pub text: String,
    /// Each holds the literal text before it.
    pub placeholders: Vec<Placeholder>,
    /// The literal text after the last placeholder. The root's is empty.
    pub ending: Literal,
    pub wildcard: Option<Wildcard>,
    /// The length of the text before the first placeholder or wildcard, which ranks the route.
    pub lead: usize,
}

#[derive(Debug)]
pub(super) struct Literal {
    pub text: String,
    pub encoded: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Wildcard {
    /// `/*`: each segment is an arg.
    Segments,
    /// `/**`: the rest of the path is one arg.
    Rest,
}

/// A `{name}` or `:name` in a route's template.
#[derive(Debug)]
pub struct Placeholder {
    pub(super) name: String,
    pub(super) before: Literal,
    pub(super) pattern: Option<Arc<Pattern>>,
    pub(super) optional: bool,
    /// Whether it is optional and has taken the slash off the end of `before`, to go when it goes.
    pub(super) owns_slash: bool,
}

impl Placeholder {
    /// Its name, without the braces.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The regular expression it is limited to.
    pub fn pattern(&self) -> Option<&str> {
        self.pattern.as_ref().map(|pattern| pattern.source.as_str())
    }

    /// Whether a path may leave it out, which takes both a pattern and a default.
    pub fn is_optional(&self) -> bool {
        self.optional
    }

    /// Whether it stands for the prefix, plugin, controller or action.
    pub(super) fn is_key(&self) -> bool {
        key_index(&self.name).is_some()
    }

    pub(super) fn stays_in_segment(&self) -> bool {
        self.pattern.as_ref().is_none_or(|pattern| pattern.stays_in_segment)
    }

    #[inline]
    pub(super) fn accepts(&self, value: &str) -> bool {
        self.pattern.as_ref().is_none_or(|pattern| pattern.accepts(value))
    }
}

/// Gives a template one leading slash, and no doubled or trailing ones.
pub(super) fn normalize(template: &str) -> String {
    let segments: Vec<_> = template.split('/').filter(|segment| !segment.is_empty()).collect();
    format!("/{}", segments.join("/"))
}

impl Template {
    /// Reads a normalized template, asking for each placeholder's pattern and default.
    pub fn parse<'a>(
        text: String,
        mut pattern_of: impl FnMut(&str) -> Result<Option<Arc<Pattern>>, ProblemKind>,
        default_of: impl Fn(&str) -> Given<'a>,
    ) -> Result<Self, ProblemKind> {
        if text.len() > MAX_PATH_LEN || text.contains('\0') {
            return Err(ProblemKind::UnmatchableTemplate);
        }
        let (mut rest, wildcard) = match (text.strip_suffix("/*"), text.strip_suffix("/**")) {
            (Some(body), _) => (body, Some(Wildcard::Segments)),
            (_, Some(body)) => (body, Some(Wildcard::Rest)),
            _ => (text.trim_end_matches('/'), None),
        };
        let lead = next_placeholder(rest).map_or(rest, |(before, ..)| before).len().max(1);

        let mut placeholders = Vec::<Placeholder>::new();
        while let Some((before, name, after)) = next_placeholder(rest) {
            if placeholders.iter().any(|earlier| earlier.name == name) {
                return Err(ProblemKind::DuplicatePlaceholder(name.to_owned()));
            }
            if placeholders.len() == MAX_PLACEHOLDERS {
                return Err(ProblemKind::TooManyPlaceholders);
            }
            let pattern = pattern_of(name)?;
            let optional = pattern.is_some() && default_of(name).is_some();
            let without_slash = before.strip_suffix('/').filter(|_| optional);
            placeholders.push(Placeholder {
                name: name.to_owned(),
                before: Literal::new(without_slash.unwrap_or(before)),
                pattern,
                optional,
                owns_slash: without_slash.is_some(),
            });
            rest = after;
        }
        Ok(Self { ending: Literal::new(rest), text, placeholders, wildcard, lead })
    }

    pub fn position(&self, name: &str) -> Option<usize> {
        self.placeholders.iter().position(|placeholder| placeholder.name == name)
    }

    pub fn is_static(&self) -> bool {
        self.placeholders.is_empty() && self.wildcard.is_none()
    }

    /// Whether each placeholder is exactly one segment, so that the tree alone can match it.
    pub fn is_segmented(&self) -> bool {
        let ends_segment = |index: usize| match self.placeholders.get(index + 1) {
            Some(next) => next.before.text.starts_with('/'),
            None => self.ending.text.is_empty() || self.ending.text.starts_with('/'),
        };
        self.placeholders.iter().enumerate().all(|(index, placeholder)| {
            let starts_segment = placeholder.before.text.ends_with('/');
            starts_segment && ends_segment(index) && placeholder.stays_in_segment()
        })
    }
}

impl Literal {
    fn new(text: &str) -> Self {
        Self { text: text.to_owned(), encoded: escape::literal(text) }
    }
}

/// Splits `text` into what is before its first placeholder, that one's name, and what is after.
fn next_placeholder(text: &str) -> Option<(&str, &str, &str)> {
    text.match_indices(['{', ':']).find_map(|(at, opener)| {
        let (before, rest) = (&text[..at], &text[at + 1..]);
        let end = rest.find(|c: char| !c.is_ascii_alphanumeric() && c != '_' && c != '-');
        let word = &rest[..end.unwrap_or(rest.len())];
        if !word.starts_with(|c: char| c.is_ascii_alphabetic()) {
            return None;
        }
        if opener == "{" {
            return Some((before, word, rest[word.len()..].strip_prefix('}')?));
        }
        let name = word.trim_end_matches(['_', '-']);
        Some((before, name, &rest[name.len()..]))
    })
}
