//! Matches a template as one regular expression. Only templates that the tree cannot settle need
//! it: placeholders that share a segment, are optional or may span slashes.

use regex::Regex;

use super::matched::{Captures, Span};
use super::template::Template;
use super::{ProblemKind, pattern};

#[derive(Debug)]
pub(super) struct Expression {
    regex: Regex,
    /// The group of each placeholder. Patterns may hold groups of their own.
    groups: Vec<usize>,
}

impl Expression {
    pub fn new(template: &Template, undecoded: bool) -> Result<Self, ProblemKind> {
        let literal = if undecoded { plain_or_encoded } else { regex::escape };
        let mut source = String::from("^");
        for (index, placeholder) in template.placeholders.iter().enumerate() {
            let value = placeholder.pattern.as_ref().map_or("[^/]+", |own| &own.expression);
            let slash = if placeholder.owns_slash { "/" } else { "" };
            let optional = if placeholder.optional { "?" } else { "" };
            source += &literal(&placeholder.before.text);
            source += &format!("(?:{slash}(?<_slot{index}>{value})){optional}");
        }
        source += &literal(&template.ending.text);
        source += if template.wildcard.is_some() { "(?:/(?<_rest>(?s:.*)))?$" } else { "/*$" };

        let regex = pattern::regex(&source)?;
        let is_slot = |name: Option<&str>| name.is_some_and(|name| name.starts_with("_slot"));
        let groups = regex.capture_names().enumerate().filter(|(_, name)| is_slot(*name));
        Ok(Self { groups: groups.map(|(group, _)| group).collect(), regex })
    }

    /// Where the path holds the placeholders' values, and the wildcard's.
    pub fn captures(&self, path: &str) -> Option<(Captures, Span)> {
        let found = self.regex.captures(path)?;
        let span = |group: Option<regex::Match>| {
            group.map_or(Span::default(), |group| Span::new(group.start(), group.end()))
        };
        let mut captures = Captures::default();
        for (value, &group) in captures.iter_mut().zip(&self.groups) {
            *value = span(found.get(group));
        }
        Some((captures, span(found.name("_rest"))))
    }
}

/// An expression for literal text in an undecoded path, where any character may be escaped.
fn plain_or_encoded(text: &str) -> String {
    let either = |c: char| {
        let plain = c.to_string();
        let encoded: String = plain.bytes().map(|byte| format!("%{byte:02X}")).collect();
        match c {
            '/' => plain,
            '%' => encoded,
            _ => format!("(?:{}|(?i:{encoded}))", regex::escape(&plain)),
        }
    };
    text.chars().map(either).collect()
}
