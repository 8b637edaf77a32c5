//! The tree of path segments that narrows a table down to the few routes a path could match.

use std::cmp::Reverse;
use std::sync::Arc;

use super::matched::Captures;
use super::pattern::Pattern;
use super::template::Template;
use super::text_map::TextMap;
use super::{Methods, Route};

/// Stands for a placeholder in an [`Outline`]. No template holds one.
const HOLE: char = '\0';

#[derive(Debug)]
pub(super) struct Node {
    /// Children by a segment's exact text.
    pub literals: TextMap<Node>,
    /// The child for a segment that is all placeholder.
    pub any: Option<Box<Node>>,
    /// Children for segments like `v{n}` or `{name}.txt`.
    pub affixed: Vec<Affixed>,
    /// Routes that end here.
    pub ends: Vec<Entry>,
    /// Routes that may take any number of further segments.
    pub tails: Vec<Entry>,
    /// The best rank here or below, which lets a search skip what cannot win.
    pub best_rank: usize,
}

/// Children whose segments start and end with literal text of these lengths.
#[derive(Debug)]
pub(super) struct Affixed {
    lengths: (usize, usize),
    /// By the start, then by the end.
    children: TextMap<TextMap<Node>>,
}

/// A route's place in the tree, with enough of it that most matches need not look further.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub route: usize,
    pub methods: Methods,
    /// Of the routes that match, the lowest rank wins.
    pub rank: usize,
    /// A static route outranks all others only when it equals the path, extension included.
    pub rank_with_extension: usize,
    /// Whether the route has no host, port, class, redirect or expression.
    pub is_plain: bool,
    /// By placeholder. Empty if the route has an expression, which holds them.
    patterns: Box<[(usize, Arc<Pattern>)]>,
}

impl Node {
    pub fn root(routes: &[Route]) -> Self {
        // CakePHP quirk: the longest leading text wins and declaration order only breaks ties,
        // so `/a/{id}` beats an earlier `/a/*`.
        let mut by_lead: Vec<_> = routes.iter().collect();
        by_lead.sort_by_key(|route| Reverse(route.template.lead));

        let mut root = Self::default();
        for (position, route) in by_lead.into_iter().enumerate() {
            let entry = Entry::new(route, routes.len() + position);
            for outline in outlines(&route.template) {
                root.insert(&outline, entry.clone());
            }
        }
        root
    }

    fn insert(&mut self, outline: &Outline, entry: Entry) {
        let mut node = self;
        for segment in outline.text.split('/').skip(1) {
            node.best_rank = node.best_rank.min(entry.rank);
            node = node.child(segment);
        }
        node.best_rank = node.best_rank.min(entry.rank);
        let entries = if outline.is_open { &mut node.tails } else { &mut node.ends };
        if entries.last().is_none_or(|last| last.route != entry.route) {
            entries.push(entry);
        }
    }

    fn child(&mut self, segment: &str) -> &mut Self {
        let (Some((start, _)), Some((_, end))) =
            (segment.split_once(HOLE), segment.rsplit_once(HOLE))
        else {
            return self.literals.entry(segment, Self::default);
        };
        let lengths = (start.len(), end.len());
        if lengths == (0, 0) {
            return self.any.get_or_insert_default();
        }
        let affixed = match self.affixed.iter().position(|known| known.lengths == lengths) {
            Some(known) => &mut self.affixed[known],
            None => self.affixed.push_mut(Affixed { lengths, children: TextMap::default() }),
        };
        affixed.children.entry(start, TextMap::default).entry(end, Self::default)
    }
}

impl Default for Node {
    fn default() -> Self {
        Self {
            literals: TextMap::default(),
            any: None,
            affixed: Vec::new(),
            ends: Vec::new(),
            tails: Vec::new(),
            best_rank: usize::MAX,
        }
    }
}

impl Entry {
    fn new(route: &Route, rank_by_lead: usize) -> Self {
        let placeholders = route.placeholders().iter().filter(|_| route.expression.is_none());
        let patterns =
            placeholders.enumerate().filter_map(|(at, p)| Some((at, p.pattern.clone()?)));
        Self {
            route: route.index,
            methods: route.methods,
            rank: if route.template.is_static() { route.index } else { rank_by_lead },
            rank_with_extension: rank_by_lead,
            is_plain: route.host.is_none()
                && route.port.is_none()
                && route.class.is_none()
                && route.redirect.is_none()
                && route.expression.is_none(),
            patterns: patterns.collect(),
        }
    }

    #[inline]
    pub fn patterns_accept(&self, segments: &Captures, text: &str) -> bool {
        self.patterns.iter().all(|(at, pattern)| {
            segments.get(*at).is_some_and(|segment| pattern.accepts(segment.of(text)))
        })
    }
}

impl Affixed {
    pub fn child(&self, segment: &[u8]) -> Option<&Node> {
        let (start, rest) = segment.split_at_checked(self.lengths.0)?;
        let end = rest.get(rest.len().checked_sub(self.lengths.1)?..)?;
        self.children.get(start)?.get(end)
    }
}

/// The segments of the paths that a template matches, as far as they can be told apart.
struct Outline {
    text: String,
    /// Whether more segments may follow.
    is_open: bool,
}

/// One outline for each way of leaving optional placeholders out.
fn outlines(template: &Template) -> Vec<Outline> {
    let mut finished = Vec::new();
    let mut growing = vec![String::new()];
    for placeholder in &template.placeholders {
        let slash = if placeholder.owns_slash { "/" } else { "" };
        for text in std::mem::take(&mut growing) {
            let without = text + &placeholder.before.text;
            let with = format!("{without}{slash}{HOLE}");
            if placeholder.stays_in_segment() {
                growing.push(with);
            } else {
                let whole_segments = with.rsplit_once('/').map_or("", |(before, _)| before);
                finished.push(Outline { text: whole_segments.to_owned(), is_open: true });
            }
            if placeholder.optional {
                growing.push(without);
            }
        }
    }
    let is_open = template.wildcard.is_some();
    let finish = |text: String| Outline { text: text + &template.ending.text, is_open };
    finished.extend(growing.into_iter().map(finish));
    finished
}
