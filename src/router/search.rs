//! Finds the best route for a request by walking the tree.

use super::escape;
use super::matched::{Captures, Span};
use super::route::has_extension;
use super::tree::{Entry, Node};
use super::{MAX_PATH_LEN, Match, MatchError, Methods, Request, Route, RouteTable};

/// The caller's say in whether a match counts.
pub(super) type Filter<'f> = Option<&'f dyn Fn(&Match) -> bool>;

#[inline]
pub(super) fn best_match<'a>(
    table: &'a RouteTable,
    request: &Request<'a>,
    filter: Filter,
) -> Result<Match<'a>, MatchError> {
    let path = request.path;
    if path.len() > MAX_PATH_LEN {
        return Err(MatchError::TooLong);
    }
    let decoded = if escape::needs_decoding(path) { Some(escape::decode(path)?) } else { None };
    let whole = decoded.as_deref().unwrap_or(path);
    if !path.starts_with('/') {
        return Err(MatchError::NotFound);
    }

    let mut search = Search {
        routes: &table.routes,
        request,
        filter,
        method: Methods::of(request.method),
        text: whole,
        is_decoded: decoded.is_some(),
        extension: None,
        segments: Captures::default(),
        rank: usize::MAX,
        best: None,
    };
    search.visit(&table.tree, 0, 0);
    // Routes differ in their extensions, so each way of cutting the path gets a walk of its own.
    for extension in table.extensions.iter().filter(|listed| has_extension(path, listed)) {
        search.text = cut(whole, Some(extension));
        search.extension = Some(extension);
        search.visit(&table.tree, 0, 0);
    }
    search.best.ok_or(MatchError::NotFound)
}

struct Search<'a, 's> {
    routes: &'a [Route],
    request: &'s Request<'a>,
    filter: Filter<'s>,
    method: Methods,
    /// The decoded path, less `extension`.
    text: &'s str,
    is_decoded: bool,
    extension: Option<&'a str>,
    /// The segments that placeholders took on the way to the current node.
    segments: Captures,
    rank: usize,
    best: Option<Match<'a>>,
}

impl<'a> Search<'a, '_> {
    /// Visits a node that stands for `text[..at]`, reached past `holes` placeholders.
    fn visit(&mut self, node: &Node, at: usize, holes: usize) {
        let rest = self.text.as_bytes().get(at + 1..).unwrap_or_default();
        let segment = first_segment(rest);
        let end = at + 1 + segment.len();
        if segment.is_empty() {
            if rest.iter().all(|&byte| byte == b'/') {
                self.try_entries(&node.ends, at);
            }
        } else {
            if let Some(child) = node.literals.get(segment) {
                self.visit(child, end, holes);
            }
            if let Some(child) = node.any.as_ref().filter(|child| child.best_rank < self.rank) {
                if let Some(value) = self.segments.values.get_mut(holes) {
                    *value = Span::new(at + 1, end);
                }
                self.visit(child, end, holes + 1);
            }
            for child in node.affixed.iter().filter_map(|affixed| affixed.child(segment)) {
                self.visit(child, end, holes);
            }
        }
        if !node.tails.is_empty() {
            self.try_entries(&node.tails, at);
        }
    }

    fn try_entries(&mut self, entries: &[Entry], at: usize) {
        for entry in entries {
            let rank =
                if self.extension.is_some() { entry.rank_with_extension } else { entry.rank };
            // CakePHP quirk: HEAD does not match a GET route. The caller may ask again as GET.
            if rank < self.rank
                && entry.methods.covers(self.method)
                && let Some(route) = self.routes.get(entry.route)
                && let Some(found) = self.try_route(route, at)
            {
                self.rank = rank;
                self.best = Some(found);
            }
        }
    }

    #[inline]
    fn try_route(&self, route: &'a Route, at: usize) -> Option<Match<'a>> {
        let path = self.request.path;
        // CakePHP quirk: a route that recognises the extension never tries the uncut path.
        if !route.serves(&self.request.origin) || route.extension_of(path) != self.extension {
            return None;
        }
        let captures = match &route.expression {
            None => self.segment_captures(route, at)?,
            Some(expression) if route.undecoded => {
                expression.captures(cut(path, self.extension))?
            }
            Some(expression) => expression.captures(self.text)?,
        };
        let mut found = Match::new(route, path, captures, self.extension);
        if self.is_decoded && !route.undecoded {
            found.use_decoded(self.text)?;
        }
        if let Some(class) = &route.class {
            found.convert(&**class)?;
        }
        self.filter.is_none_or(|accept| accept(&found)).then_some(found)
    }

    /// The captures of a route whose placeholders are whole segments, if its patterns agree.
    #[inline]
    fn segment_captures(&self, route: &Route, at: usize) -> Option<Captures> {
        let accepted = route.placeholders().iter().zip(self.segments.values).all(|(slot, span)| {
            slot.pattern.as_ref().is_none_or(|pattern| pattern.accepts(span.of(self.text)))
        });
        let rest = Span::new(at + 1, self.text.len());
        accepted.then_some(Captures { rest, ..self.segments })
    }
}

fn cut<'p>(path: &'p str, extension: Option<&str>) -> &'p str {
    let stem = extension.and_then(|extension| path.strip_suffix(extension)?.strip_suffix('.'));
    stem.unwrap_or(path)
}

/// The bytes before the first slash.
#[inline]
fn first_segment(bytes: &[u8]) -> &[u8] {
    const ONES: u64 = u64::from_ne_bytes([1; 8]);
    let (words, tail) = bytes.as_chunks::<8>();
    let in_words = words.iter().enumerate().find_map(|(index, word)| {
        // A slash becomes a zero byte, and the lowest zero byte is the lowest to borrow.
        let word = u64::from_le_bytes(*word) ^ (ONES * u64::from(b'/'));
        let zeros = word.wrapping_sub(ONES) & !word & (ONES << 7);
        (zeros != 0).then(|| index * 8 + zeros.trailing_zeros() as usize / 8)
    });
    let in_tail = || Some(words.len() * 8 + tail.iter().position(|&byte| byte == b'/')?);
    in_words.or_else(in_tail).and_then(|end| bytes.get(..end)).unwrap_or(bytes)
}
