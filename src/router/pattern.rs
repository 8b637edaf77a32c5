//! Patterns for placeholders. Any expression of the `regex` crate will do; these are ready-made.

use std::collections::HashMap;
use std::sync::Arc;

use regex::Regex;

use super::ProblemKind;
use super::escape::ESCAPED_SLASH;

/// ASCII digits.
pub const ID: &str = "[0-9]+";
/// A hyphenated UUID, in either case.
pub const UUID: &str = "[0-9A-Fa-f]{8}(?:-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}";
/// [`ID`] or [`UUID`]: what a resource's `{id}` matches by default.
pub const ID_OR_UUID: &str = "[0-9]+|[0-9A-Fa-f]{8}(?:-[0-9A-Fa-f]{4}){3}-[0-9A-Fa-f]{12}";
/// `1000` to `2999`.
pub const YEAR: &str = "[12][0-9]{3}";
/// `01` to `12`.
pub const MONTH: &str = "0[1-9]|1[012]";
/// `01` to `31`.
pub const DAY: &str = "0[1-9]|[12][0-9]|3[01]";

/// Compiles each distinct pattern once, however many routes use it.
#[derive(Default)]
pub(super) struct Patterns(HashMap<String, Arc<Pattern>>);

impl Patterns {
    pub fn compile(&mut self, source: &str) -> Result<Arc<Pattern>, ProblemKind> {
        if let Some(pattern) = self.0.get(source) {
            return Ok(pattern.clone());
        }
        let pattern = Arc::new(Pattern::new(source)?);
        self.0.insert(source.to_owned(), pattern.clone());
        Ok(pattern)
    }
}

#[derive(Debug)]
pub(super) struct Pattern {
    pub source: String,
    /// The source, adapted to a path that is being matched.
    pub expression: String,
    /// Whether every match is a non-empty piece of one path segment.
    pub stays_in_segment: bool,
    test: Test,
}

/// Ids are in most URLs, so they are checked without a regular expression.
#[derive(Debug)]
enum Test {
    Id,
    Uuid,
    IdOrUuid,
    Regex(Regex),
}

impl Pattern {
    fn new(source: &str) -> Result<Self, ProblemKind> {
        let source = without_anchors(source);
        let (test, expression, stays_in_segment) = match source {
            ID => (Test::Id, source.to_owned(), true),
            UUID => (Test::Uuid, source.to_owned(), true),
            ID_OR_UUID => (Test::IdOrUuid, source.to_owned(), true),
            _ => {
                // Alone first, or `a)(b` would pass by closing the group around it.
                regex(source)?;
                let (expression, takes_slashes) = equate_slashes(source);
                let whole = regex(&format!("^(?:{expression})$"))?;
                let stays_in_segment = !takes_slashes && !whole.is_match("");
                (Test::Regex(whole), expression, stays_in_segment)
            }
        };
        Ok(Self { source: source.to_owned(), expression, stays_in_segment, test })
    }

    /// Whether the whole of `value` matches.
    #[inline]
    pub fn accepts(&self, value: &str) -> bool {
        match &self.test {
            Test::Id => is_id(value),
            Test::Uuid => is_uuid(value),
            Test::IdOrUuid => is_uuid(value) || is_id(value),
            Test::Regex(whole) => whole.is_match(value),
        }
    }

    /// Whether what it accepts can go into a URL unescaped.
    pub fn is_url_safe(&self) -> bool {
        !matches!(self.test, Test::Regex(_))
    }

    /// Whether it is certain to accept all that `other` does.
    pub fn covers(&self, other: &Self) -> bool {
        self.source == other.source
            || matches!((&*self.source, &*other.source), (ID_OR_UUID, ID | UUID) | (r"\d+", ID))
    }
}

pub(super) fn regex(source: &str) -> Result<Regex, ProblemKind> {
    Regex::new(source).map_err(|error| {
        // The last line has the reason; those before it draw the pattern.
        let message = error.to_string();
        let reason = message.lines().last().unwrap_or_default().trim_start_matches("error: ");
        ProblemKind::BadPattern { pattern: source.to_owned(), reason: reason.to_owned() }
    })
}

/// A pattern always matches a whole value, and in the middle of a template `^` would never match.
fn without_anchors(source: &str) -> &str {
    let source = source.strip_prefix('^').unwrap_or(source);
    source.strip_suffix('$').filter(|rest| !rest.ends_with('\\')).unwrap_or(source)
}

/// Rewrites a valid pattern to treat [`ESCAPED_SLASH`] exactly as it treats `/`, and tells whether
/// any of its characters, classes or escapes matches a slash.
fn equate_slashes(mut source: &str) -> (String, bool) {
    let (mut rewritten, mut takes_slashes) = (String::new(), false);
    while let Some(start) = source.find(['/', '.', '[', '\\']) {
        let (plain, rest) = source.split_at(start);
        // A class or an escape ends as soon as it makes sense by itself.
        let Some(atom) = (1..=rest.len()).find_map(|end| Regex::new(rest.get(..end)?).ok()) else {
            return (rewritten + source, true);
        };
        let takes = |c: char| atom.find(&c.to_string()).is_some_and(|found| !found.is_empty());
        takes_slashes |= takes('/');
        rewritten += plain;
        rewritten += &match (takes('/'), takes(ESCAPED_SLASH)) {
            (true, false) => format!("(?:{atom}|{ESCAPED_SLASH})"),
            (false, true) => format!("[{atom}&&[^{ESCAPED_SLASH}]]"),
            _ => atom.to_string(),
        };
        source = &rest[atom.as_str().len()..];
    }
    (rewritten + source, takes_slashes)
}

fn is_id(value: &str) -> bool {
    !value.is_empty() && value.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_uuid(value: &str) -> bool {
    const SHAPE: &[u8; 36] = b"xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx";
    let Ok(bytes) = <&[u8; 36]>::try_from(value.as_bytes()) else { return false };
    // No early exit, so that the compiler checks many bytes at once.
    bytes.iter().zip(SHAPE).fold(true, |valid, (&byte, &shape)| {
        let is_hex = (byte.wrapping_sub(b'0') < 10) | ((byte | 0x20).wrapping_sub(b'a') < 6);
        valid & ((shape == b'x') & is_hex | (shape == b'-') & (byte == b'-'))
    })
}
