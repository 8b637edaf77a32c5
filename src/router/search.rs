//! Finds the best route for a request by walking the tree.

use super::matched::{Captures, Hit, Span};
use super::route::has_extension;
use super::tree::{Entry, Node};
use super::{
    MAX_PATH_LEN, Match, MatchError, Methods, Outcome, Request, Route, RouteTable, escape,
};

/// The caller's say in whether a match counts.
pub(super) type Filter<'f> = Option<&'f dyn Fn(&Match) -> bool>;

pub(super) fn find<'a>(
    table: &'a RouteTable,
    request: &Request<'a>,
    filter: Filter,
) -> Result<Outcome<'a>, MatchError> {
    let path = request.path;
    if path.len() > MAX_PATH_LEN {
        return Err(MatchError::TooLong);
    }
    let decoded = if escape::needs_decoding(path) { Some(escape::decode(path)?) } else { None };
    let whole = decoded.as_deref().unwrap_or(path);
    if !path.starts_with('/') {
        return Err(MatchError::NotFound);
    }

    let extensions = table.extensions.iter().filter(|listed| has_extension(path, listed));
    let mut search = Search {
        routes: &table.routes,
        request,
        filter,
        method: Methods::of(request.method),
        decoded: decoded.as_deref(),
        is_plain: decoded.is_none() && filter.is_none() && extensions.clone().next().is_none(),
        text: whole,
        extension: None,
        segments: Captures::default(),
        rank: usize::MAX,
        best: None,
    };
    search.visit(&table.tree, 0, 0);
    // Routes differ in their extensions, so each way of cutting the path gets a walk of its own.
    for extension in extensions {
        search.text = cut(whole, Some(extension));
        search.extension = Some(extension);
        search.visit(&table.tree, 0, 0);
    }

    let Some(hit) = &search.best else { return Err(MatchError::NotFound) };
    // Made where it is returned, since moving a match about costs as much as finding it.
    if hit.is_plain {
        return Ok(Outcome::Match(hit.as_sent(path)));
    }
    let found = hit.refined(path, decoded.as_deref()).ok_or(MatchError::NotFound)?;
    let Some(rule) = &hit.route.redirect else { return Ok(Outcome::Match(found)) };
    rule.follow(table, &found, request).map(Outcome::Redirect).ok_or(MatchError::NotFound)
}

struct Search<'a, 's> {
    routes: &'a [Route],
    request: &'s Request<'a>,
    filter: Filter<'s>,
    method: Methods,
    /// The decoded path, if it had any escapes.
    decoded: Option<&'s str>,
    /// Whether there are no escapes, extension or filter to consider.
    is_plain: bool,
    /// The text being walked: the decoded path, less `extension`.
    text: &'s str,
    extension: Option<&'a str>,
    /// The segments that placeholders took on the way to the current node.
    segments: Captures,
    rank: usize,
    best: Option<Hit<'a>>,
}

impl<'a> Search<'a, '_> {
    /// Visits a node that stands for `text[..at]`, reached past `holes` placeholders.
    fn visit(&mut self, mut node: &Node, mut at: usize, mut holes: usize) {
        loop {
            let rest = self.text.as_bytes().get(at + 1..).unwrap_or_default();
            let segment = escape::first_segment(rest);
            if segment.is_empty() {
                if rest.iter().all(|&byte| byte == b'/') {
                    self.try_entries(&node.ends, at);
                }
                break;
            }

            let end = at + 1 + segment.len();
            let literal = node.literals.get(segment);
            // Most nodes offer one way on, and then there is nothing to come back to.
            let has_other_ways = !node.affixed.is_empty() || !node.tails.is_empty();
            if let Some(child) = literal {
                if node.any.is_none() && !has_other_ways {
                    (node, at) = (child, end);
                    continue;
                }
                self.visit(child, end, holes);
            }
            if let Some(child) = node.any.as_ref().filter(|child| child.best_rank < self.rank) {
                if let Some(value) = self.segments.get_mut(holes) {
                    *value = Span::new(at + 1, end);
                }
                if !has_other_ways {
                    (node, at, holes) = (child, end, holes + 1);
                    continue;
                }
                self.visit(child, end, holes + 1);
            }
            for child in node.affixed.iter().filter_map(|affixed| affixed.child(segment)) {
                self.visit(child, end, holes);
            }
            break;
        }
        if !node.tails.is_empty() {
            self.try_entries(&node.tails, at);
        }
    }

    #[inline]
    fn try_entries(&mut self, entries: &[Entry], at: usize) {
        for entry in entries {
            let rank = self.extension.map_or(entry.rank, |_| entry.rank_with_extension);
            // CakePHP quirk: HEAD does not match a GET route. The caller may ask again as GET.
            if entry.methods.covers(self.method)
                && rank < self.rank
                && entry.patterns_accept(&self.segments, self.text)
                && let Some(route) = self.routes.get(entry.route)
            {
                let (values, extension) = (self.segments, self.extension);
                let rest = Span::new(at + 1, self.text.len());
                if self.is_plain && entry.is_plain {
                    self.best = Some(Hit { route, values, rest, extension, is_plain: true });
                    self.rank = rank;
                } else {
                    self.examine(Hit { route, values, rest, extension, is_plain: false }, rank);
                }
            }
        }
    }

    /// Runs the checks that the tree cannot, and makes a hit that passes them the best so far.
    fn examine(&mut self, mut hit: Hit<'a>, rank: usize) -> Option<()> {
        let (route, path) = (hit.route, self.request.path);
        // CakePHP quirk: a route that recognises the extension never tries the uncut path.
        if !route.serves(&self.request.origin) || route.extension_of(path) != self.extension {
            return None;
        }
        if let Some(expression) = &route.expression {
            let text = if route.undecoded { cut(path, self.extension) } else { self.text };
            (hit.values, hit.rest) = expression.captures(text)?;
        }
        let found = hit.refined(path, self.decoded)?;
        self.filter.is_none_or(|accept| accept(&found)).then_some(())?;
        (self.best, self.rank) = (Some(hit), rank);
        Some(())
    }
}

fn cut<'p>(path: &'p str, extension: Option<&str>) -> &'p str {
    let stem = extension.and_then(|extension| path.strip_suffix(extension)?.strip_suffix('.'));
    stem.unwrap_or(path)
}
