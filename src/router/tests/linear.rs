//! A second matcher, as plain as can be, for the compiled one to be checked against. It tries every
//! route in turn by backtracking, with no tree and no regular expressions.

use std::cmp::Reverse;

use super::{RouteScope, Target};

/// A pattern, and the same thing as a function.
pub type Rule = (&'static str, fn(&str) -> bool);

pub const RULES: [Rule; 5] = [
    ("[0-9]+", |text| !text.is_empty() && text.chars().all(|c| c.is_ascii_digit())),
    ("[ab]+", |text| !text.is_empty() && text.chars().all(|c| "ab".contains(c))),
    ("[ab/]+", |text| !text.is_empty() && text.chars().all(|c| "ab/".contains(c))),
    ("[^/]+", |text| !text.is_empty() && !text.contains('/')),
    ("[12]*", |text| text.chars().all(|c| "12".contains(c))),
];

#[derive(Clone, Debug)]
pub enum Piece {
    Text(&'static str),
    Hole { rule: Option<Rule>, optional: bool },
}

#[derive(Clone, Debug)]
pub struct LinearRoute {
    pub segments: Vec<Vec<Piece>>,
    /// Empty, `/*` or `/**`.
    pub wildcard: &'static str,
    pub method: Option<&'static str>,
    pub extensions: Vec<&'static str>,
}

/// The route's index, its captures, its args and the extension.
pub type Answer = (usize, Vec<String>, Vec<String>, Option<String>);

pub fn find(routes: &[LinearRoute], method: &str, path: &str) -> Option<Answer> {
    let exact = routes.iter().enumerate().filter(|(_, route)| {
        route.template() == route.lead()
            && route.template().trim_end_matches('/') == decode(path).trim_end_matches('/')
    });
    let mut by_lead: Vec<_> = routes.iter().enumerate().collect();
    by_lead.sort_by_key(|(_, route)| Reverse(route.lead().len()));

    exact.chain(by_lead).find_map(|(index, route)| {
        let cut =
            |ext: &&str| Some((path.strip_suffix(&format!(".{ext}"))?, Some(ext.to_string())));
        let (path, extension) = route.extensions.iter().find_map(cut).unwrap_or((path, None));
        let (values, args) = route.matches(&route.pieces(), &decode(path))?;
        route.method.is_none_or(|own| own == method).then_some((index, values, args, extension))
    })
}

/// Knows only the escapes that the tests send. `|` stands for an escaped slash.
fn decode(path: &str) -> String {
    path.replace("%61", "a").replace("%2F", "|")
}

impl LinearRoute {
    pub fn declare(&self, r: &mut RouteScope) {
        let holes = self.pieces().into_iter().enumerate().filter_map(|(at, piece)| match piece {
            Piece::Hole { rule, optional } => Some((format!("p{at}"), rule?.0, optional)),
            Piece::Text(_) => None,
        });
        let optional = holes.clone().filter(|(.., optional)| *optional);
        let target = optional.fold(Target::new(), |target, (name, ..)| target.without(&name));
        let route =
            r.connect(&self.template(), target).methods(self.method).extensions(&self.extensions);
        holes.for_each(|(name, pattern, _)| _ = route.pattern(&name, pattern));
    }

    fn pieces(&self) -> Vec<Piece> {
        self.segments
            .iter()
            .flat_map(|segment| [&[Piece::Text("/")], &segment[..]].concat())
            .collect()
    }

    fn template(&self) -> String {
        let pieces = self.pieces().into_iter().enumerate().map(|(at, piece)| match piece {
            Piece::Text(text) => text.to_owned(),
            Piece::Hole { .. } => format!("{{p{at}}}"),
        });
        let template = pieces.collect::<String>() + self.wildcard;
        if template.is_empty() { "/".to_owned() } else { template }
    }

    fn lead(&self) -> String {
        let template = self.template();
        let end = template.find('{').or(template.find("/*")).unwrap_or(template.len());
        template[..end.max(1)].to_owned()
    }

    fn matches(&self, pieces: &[Piece], path: &str) -> Option<(Vec<String>, Vec<String>)> {
        let capture = |rule: &Option<Rule>, rest: &[Piece], path: &str| {
            (0..=path.len()).rev().find_map(|end| {
                let (text, value) = (&path[..end], path[..end].replace('|', "/"));
                let unlimited = !text.is_empty() && !text.contains('/');
                rule.map_or(unlimited, |(_, accepts)| accepts(&value)).then_some(())?;
                let (mut values, args) = self.matches(rest, &path[end..])?;
                values.splice(..0, Some(value).filter(|value| !value.is_empty()));
                Some((values, args))
            })
        };
        match pieces {
            [Piece::Text("/"), Piece::Hole { rule: rule @ Some(_), optional: true }, rest @ ..] => {
                let present = path.strip_prefix('/').and_then(|path| capture(rule, rest, path));
                present.or_else(|| self.matches(rest, path))
            }
            [Piece::Text(text), rest @ ..] => self.matches(rest, path.strip_prefix(text)?),
            [Piece::Hole { rule, optional }, rest @ ..] => capture(rule, rest, path)
                .or_else(|| self.matches(rest, path).filter(|_| *optional && rule.is_some())),
            [] => {
                let rest = if path.is_empty() { path } else { path.strip_prefix('/')? };
                let args: Vec<_> = match self.wildcard {
                    "/**" => vec![rest],
                    _ => rest.split('/').collect(),
                };
                let args = args.iter().filter(|arg| !arg.is_empty()).map(|a| a.replace('|', "/"));
                let args: Vec<_> = args.collect();
                (args.is_empty() || !self.wildcard.is_empty()).then_some((Vec::new(), args))
            }
        }
    }
}
