//! Help for the developer: routes that can never match, and routes like a path that did not.

use std::collections::HashMap;
use std::fmt;

use super::route::host_matches;
use super::{Placeholder, Route, RouteTable};

/// A route that no request reaches. It can still build URLs.
#[derive(Clone, Copy, Debug)]
pub struct Warning<'a> {
    /// The context of both routes.
    pub context: &'a str,
    /// The route that never matches.
    pub hidden: &'a Route,
    /// The earlier route that takes its requests.
    pub by: &'a Route,
}

impl fmt::Display for Warning<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { context, hidden, by } = self;
        write!(f, "in context `{context}`, `{hidden}` never matches: the earlier `{by}` hides it")
    }
}

pub(super) fn hidden_routes(table: &RouteTable) -> Vec<Warning<'_>> {
    // A longer lead is tried first and a shorter one matches more, so only an equal one can hide.
    let mut by_lead = HashMap::<_, Vec<&Route>>::new();
    let mut warnings = Vec::new();
    for route in table.routes() {
        let earlier = by_lead.entry(route.template().get(..route.template.lead)).or_default();
        if let Some(by) = earlier.iter().find(|earlier| hides(earlier, route)) {
            warnings.push(Warning { context: table.context(), hidden: route, by });
        }
        earlier.push(route);
    }
    warnings
}

/// Errs towards "no": patterns are compared as text, not as languages.
fn hides(first: &Route, second: &Route) -> bool {
    let hosts = |own| second.host().is_some_and(|other| host_matches(own, other));
    first.methods.covers(second.methods)
        && (first.template.is_static() || !second.template.is_static())
        && first.host().is_none_or(hosts)
        && first.port.is_none_or(|port| second.port == Some(port))
        && first.undecoded == second.undecoded
        && !class_may_refuse_more(first, second)
        && template_covers(first, second)
        && extensions_cover(first, second)
}

fn extensions_cover(first: &Route, second: &Route) -> bool {
    let (own, other) = (segments(first), segments(second));
    // An extension that `first` does not list may still end up in its last value or its wildcard.
    let takes_any_ending = match own.last().map(Vec::as_slice) {
        Some([Piece::Hole(last)]) if last.pattern.is_none() => true,
        None => first.has_wildcard(),
        Some(_) => other.get(own.len()).is_some_and(|next| is_always_one_segment(next)),
    };
    let cuts_literal_text = first.extension_of(second.template()).is_some();
    let cuts_alike = |own: &String| first.extension_of(&format!(".{own}")) == Some(own);
    !cuts_literal_text && (takes_any_ending || second.extensions.iter().all(cuts_alike))
}

fn class_may_refuse_more(first: &Route, second: &Route) -> bool {
    let names =
        |route: &Route| -> Vec<_> { route.placeholders().iter().map(|p| p.name.clone()).collect() };
    let same = format!("{:?}", first.class) == format!("{:?}", second.class);
    first.class.is_some()
        && !first.placeholders().is_empty()
        && !(same && names(first) == names(second))
}

fn template_covers(first: &Route, second: &Route) -> bool {
    let (own, other) = (segments(first), segments(second));
    let lengths_agree = match first.has_wildcard() {
        true => own.len() <= other.len(),
        false => own.len() == other.len() && !second.has_wildcard(),
    };
    lengths_agree && own.iter().zip(&other).all(|(own, other)| segment_covers(own, other))
}

fn segment_covers(own: &[Piece], other: &[Piece]) -> bool {
    match (own, other) {
        ([Piece::Hole(hole)], _) if hole.pattern.is_none() => is_always_one_segment(other),
        ([Piece::Hole(hole)], [Piece::Text(text)]) => hole.accepts(text),
        _ => {
            own.len() == other.len()
                && own.iter().zip(other).all(|pair| match pair {
                    (Piece::Text(own), Piece::Text(other)) => own == other,
                    (Piece::Hole(own), Piece::Hole(other)) => hole_covers(own, other),
                    _ => false,
                })
        }
    }
}

fn is_always_one_segment(segment: &[Piece]) -> bool {
    segment.iter().all(|piece| match piece {
        Piece::Text(_) => true,
        Piece::Hole(hole) => hole.stays_in_segment() && !hole.optional,
    })
}

fn hole_covers(own: &Placeholder, other: &Placeholder) -> bool {
    let pattern_covers = match (&own.pattern, &other.pattern) {
        (None, _) => other.stays_in_segment(),
        (Some(own), Some(other)) => own.covers(other),
        (Some(_), None) => false,
    };
    pattern_covers && (own.optional || !other.optional)
}

enum Piece<'a> {
    Text(&'a str),
    Hole(&'a Placeholder),
}

/// A template's pieces, segment by segment, without its wildcard.
fn segments(route: &Route) -> Vec<Vec<Piece<'_>>> {
    let texts = route.placeholders().iter().map(|hole| (&hole.before, Some(hole)));
    let mut segments = Vec::<Vec<Piece>>::new();
    for (literal, hole) in texts.chain([(&route.template.ending, None)]) {
        for (index, text) in literal.text.split('/').enumerate() {
            if index > 0 {
                segments.push(Vec::new());
            }
            if let Some(segment) = segments.last_mut().filter(|_| !text.is_empty()) {
                segment.push(Piece::Text(text));
            }
        }
        if hole.is_some_and(|hole| hole.owns_slash) {
            segments.push(Vec::new());
        }
        if let Some(segment) = segments.last_mut() {
            segment.extend(hole.map(Piece::Hole));
        }
    }
    segments
}

/// How much of a path is compared, which bounds the work that a long one can cause.
const COMPARED_CHARS: usize = 200;

/// The cost of a segment that is missing, surplus or wholly different.
const MISMATCH: usize = 10;

pub(super) fn nearest<'t>(table: &'t RouteTable, path: &str, count: usize) -> Vec<&'t Route> {
    let path: String = path.chars().take(COMPARED_CHARS).collect();
    let path = super::escape::decode(&path).unwrap_or(path);
    let wanted: Vec<_> = path.split('/').filter(|segment| !segment.is_empty()).collect();
    let mut routes: Vec<_> = table.routes().iter().collect();
    routes.sort_by_cached_key(|route| {
        let own = segments(route);
        let compared = wanted.get(..own.len()).filter(|_| route.has_wildcard()).unwrap_or(&wanted);
        let absorbed = wanted.len() - compared.len();
        edit_distance(&own, compared, MISMATCH, |own, text| segment_cost(own, text)) + 3 * absorbed
    });
    routes.truncate(count);
    routes
}

/// A placeholder costs a little even when it fits, so that a near miss on real text comes first.
fn segment_cost(own: &[Piece], text: &str) -> usize {
    match own {
        [Piece::Text(own)] => {
            let letters = |text: &str| text.to_lowercase().chars().collect::<Vec<_>>();
            let (own, text) = (letters(own), letters(text));
            let edits = edit_distance(&own, &text, 1, |a, b| usize::from(a != b));
            (edits * MISMATCH).div_ceil(own.len().max(text.len()))
        }
        [Piece::Hole(hole)] if !hole.is_key() && hole.accepts(text) => 2,
        _ => MISMATCH / 2,
    }
}

fn edit_distance<A, B>(a: &[A], b: &[B], gap: usize, swap: impl Fn(&A, &B) -> usize) -> usize {
    let mut row: Vec<_> = (0..=b.len()).map(|gaps| gaps * gap).collect();
    for (index, x) in a.iter().enumerate() {
        let mut left = (index + 1) * gap;
        let mut next = vec![left];
        for (y, &[diagonal, above]) in b.iter().zip(row.array_windows()) {
            left = (diagonal + swap(x, y)).min(above + gap).min(left + gap);
            next.push(left);
        }
        row = next;
    }
    row.last().copied().unwrap_or_default()
}
