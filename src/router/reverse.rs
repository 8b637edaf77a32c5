//! Reverse routing: from a target or a name to the route that writes its URL.

use std::collections::HashMap;

use super::target::{Given, KEYS, Keys, Target, describe, key_index};
use super::text_map::TextMap;
use super::writer::{Misfit, Misfits, UrlWriter};
use super::{Placeholder, Route, RouteTable, Url, UrlError};

/// Finds routes by name and by target without scanning the table.
#[derive(Debug, Default)]
pub(super) struct ReverseIndex {
    names: TextMap<usize>,
    /// The sets of keys that routes have as placeholders, the most specific first.
    shapes: Vec<Shape>,
    /// Routes in declaration order, by their shape and their other keys.
    targets: HashMap<Signature, Vec<usize>>,
    /// A short cut from a string target to the first route it would try, if that route's keys are
    /// fixed and spelled just so.
    first_by_text: TextMap<usize>,
}

/// For each of `KEYS`, whether it is a placeholder. Sorting these puts fixed values first.
type Shape = [bool; 4];

/// A shape, with the keys that it leaves fixed in lower case.
type Signature = (Shape, [Option<String>; 4]);

impl ReverseIndex {
    pub fn new(routes: &[Route]) -> Self {
        let mut index = Self::default();
        for route in routes {
            if let Some(name) = route.name() {
                index.names.entry(name, || route.index);
            }
            if route.redirect.is_some() {
                continue;
            }
            let shape = KEYS.map(|key| route.has_placeholder(key));
            let keys = KEYS.map(|key| route.declared.get(key));
            let alike = index.targets.entry(signature(shape, keys)).or_default();
            let text = describe(keys);
            let reads_back =
                KEYS.iter().all(|k| Target::from(&*text).get(k) == route.declared.get(k));
            if alike.is_empty() && !route.is_fallback() && reads_back {
                index.first_by_text.entry(&text, || route.index);
            }
            alike.push(route.index);
            index.shapes.push(shape);
        }
        index.shapes.sort_unstable();
        index.shapes.dedup();
        index
    }

    pub fn position_of(&self, name: &str) -> Option<usize> {
        self.names.get(name.as_bytes()).copied()
    }
}

fn signature(shape: Shape, keys: Keys) -> Signature {
    let mut fixed = keys.map(|key| key.map(str::to_ascii_lowercase));
    fixed.iter_mut().zip(shape).filter(|(_, is_hole)| *is_hole).for_each(|(key, _)| *key = None);
    (shape, fixed)
}

/// The routes that could lead to a target, in the order to try them.
pub(super) fn candidates<'t>(table: &'t RouteTable, keys: Keys) -> impl Iterator<Item = &'t Route> {
    let can_fill =
        move |shape: &&Shape| shape.iter().zip(keys).all(|(hole, k)| !hole || k.is_some());
    let shapes = table.reverse.shapes.iter().filter(can_fill);
    let positions = shapes.filter_map(move |&s| table.reverse.targets.get(&signature(s, keys)));
    positions.flatten().filter_map(|&position| table.routes.get(position))
}

#[inline]
pub(super) fn write<'t>(
    table: &'t RouteTable,
    out: &mut String,
    url: &Url,
) -> Result<&'t Route, UrlError> {
    let start = out.len();
    if let Some(route) = obvious_route(table, url) {
        if (Values { route, url, keys_agree: true }).write(out).is_ok() {
            return Ok(route);
        }
        out.truncate(start);
    }
    write_with_first_fit(table, out, &url.expanded()?)
}

/// The route to try first, where the name or the target's text alone settles it.
#[inline]
fn obvious_route<'t>(table: &'t RouteTable, url: &Url) -> Option<&'t Route> {
    let position = match (url.name, url.target) {
        _ if url.gives_keys() => None,
        (Some(name), None) => table.reverse.names.get(name.as_bytes()),
        (None, Some(target)) => table.reverse.first_by_text.get(target.as_bytes()),
        _ => None,
    };
    table.routes.get(*position?).filter(|route| route.redirect.is_none())
}

fn write_with_first_fit<'t>(
    table: &'t RouteTable,
    out: &mut String,
    url: &Url,
) -> Result<&'t Route, UrlError> {
    let mut misfits = Misfits::default();
    let mut fits = |&route: &&'t Route| {
        misfits.attempt(route, out, |out| Values { route, url, keys_agree: false }.write(out))
    };
    let fitted = match url.name {
        Some(name) => {
            let route = table.named(name).filter(|route| route.redirect.is_none());
            Some(route.ok_or_else(|| UrlError::UnknownName(name.to_owned()))?).filter(&mut fits)
        }
        // The first that fits writes the URL, even if another route would take the request.
        None => candidates(table, url.keys()).find(&mut fits),
    };
    let wanted = || url.name.map_or_else(|| describe(url.keys()), str::to_owned);
    fitted.ok_or_else(|| misfits.into_error(wanted()))
}

/// The values of a [`Url`], as one route sees them.
pub(super) struct Values<'a, 'r> {
    pub route: &'r Route,
    pub url: &'a Url<'a>,
    /// Whether the route's fixed prefix, plugin, controller and action are known to be right.
    pub keys_agree: bool,
}

impl<'a, 'r: 'a> Values<'a, 'r> {
    #[inline]
    fn write(&self, out: &mut String) -> Result<(), Misfit<'r>> {
        let Self { route, url, .. } = *self;
        let method = url.method.or(url.name.is_none().then_some("GET"));
        let mut writer = UrlWriter::start(route, out, url, method)?;
        if !self.keys_agree || route.has_fixed_params {
            self.check_fixed()?;
        }
        let args = self.args_after_fixed()?;

        let mut taken = 0;
        for placeholder in route.placeholders() {
            let given = self.get(&placeholder.name);
            if let Some(Some(value)) = given {
                writer.placeholder(placeholder, Some(&route.generate(&placeholder.name, value)))?;
            } else if let Some(arg) = self.arg_position(placeholder).and_then(|at| args.get(at)) {
                writer.placeholder(placeholder, Some(arg))?;
                taken += 1;
            } else if given.is_some() {
                writer.placeholder(placeholder, None)?;
            } else {
                // CakePHP quirk: even an optional placeholder must be given, if only as "none".
                return Err(Misfit::Missing(&placeholder.name));
            }
        }
        writer.finish(args.iter().skip(taken).copied())
    }

    /// CakePHP quirk: a look-up by target must repeat every fixed value, even its scope's.
    pub fn check_fixed(&self) -> Result<(), Misfit<'r>> {
        for (name, fixed) in self.route.fixed() {
            if self.keys_agree && key_index(name).is_some() {
                continue;
            }
            let given = self.get(name).flatten();
            let spelled = |value: Option<&'a str>| Some(self.route.generate(name, value?));
            if given != fixed && spelled(given) != spelled(fixed) {
                return Err(Misfit::Fixed(name, fixed.unwrap_or("none")));
            }
        }
        Ok(())
    }

    #[inline]
    fn args_after_fixed(&self) -> Result<&'a [&'a str], Misfit<'r>> {
        let (given, fixed) = (&self.url.args, &self.route.declared.args);
        let agree = given.iter().zip(fixed).all(|(given, fixed)| given == fixed);
        match given.get(fixed.len()..) {
            Some(rest) if agree => Ok(rest),
            None if agree && self.url.name.is_some() => Ok(&[]),
            _ => Err(Misfit::FixedArgs(fixed)),
        }
    }

    /// Which arg a placeholder without a value takes, if the route passes it.
    fn arg_position(&self, placeholder: &Placeholder) -> Option<usize> {
        let pass = &self.route.pass;
        let earlier = pass.get(..pass.iter().position(|name| *name == placeholder.name)?)?;
        let takes_an_arg = |other: &&Placeholder| {
            earlier.contains(&other.name) && self.get(&other.name).flatten().is_none()
        };
        Some(self.route.placeholders().iter().filter(takes_an_arg).count())
    }

    /// The given value, else by name the route's default, else a persisted one.
    #[inline]
    pub fn get(&self, name: &str) -> Given<'a> {
        let given = self.url.given(name);
        given.or_else(|| self.url.name.and_then(|_| self.route.declared.given(name))).or_else(
            || self.route.persists(name).then(|| self.url.current_value(name)).flatten().map(Some),
        )
    }
}
