//! Reverse routing: from a target or a name to the route that writes its URL.

use std::hash::Hasher;

use super::hash::{QuickHasher, QuickMap};
use super::target::{Given, KEYS, Keys, describe};
use super::writer::{Misfit, Misfits, UrlWriter};
use super::{Placeholder, Route, RouteTable, Url, UrlError};

/// Finds routes by name and by target without scanning the table.
#[derive(Debug, Default)]
pub(super) struct ReverseIndex {
    names: QuickMap<String, usize>,
    /// The sets of keys that routes have as placeholders, the most specific first.
    shapes: Vec<Shape>,
    /// Routes in declaration order, by the hash of their shape and their other keys.
    targets: QuickMap<u64, Vec<usize>>,
}

/// For each of `KEYS`, whether it is a placeholder. Sorting these puts fixed values first.
type Shape = [bool; 4];

impl ReverseIndex {
    pub fn new(routes: &[Route]) -> Self {
        let mut index = Self::default();
        for route in routes {
            if let Some(name) = route.name() {
                index.names.insert(name.to_owned(), route.index);
            }
            if route.redirect.is_none() {
                let shape = KEYS.map(|key| route.has_placeholder(key));
                let keys = KEYS.map(|key| route.defaults.get(key));
                index.targets.entry(hash(shape, &keys)).or_default().push(route.index);
                index.shapes.push(shape);
            }
        }
        index.shapes.sort_unstable();
        index.shapes.dedup();
        index
    }

    pub fn position_of(&self, name: &str) -> Option<usize> {
        self.names.get(name).copied()
    }
}

#[inline]
fn hash(shape: Shape, keys: &Keys) -> u64 {
    let mut hasher = QuickHasher::default();
    for (is_placeholder, key) in shape.into_iter().zip(keys) {
        match key {
            _ if is_placeholder => hasher.write_u64(1),
            None => hasher.write_u64(2),
            Some(value) => hasher.write_caseless(value),
        }
    }
    hasher.finish()
}

/// The routes that could lead to a target, in the order to try them.
#[inline]
pub(super) fn candidates<'t>(
    table: &'t RouteTable,
    keys: &Keys,
) -> impl Iterator<Item = &'t Route> {
    let can_fill =
        |shape: &&Shape| shape.iter().zip(*keys).all(|(hole, key)| !hole || key.is_some());
    let shapes = table.reverse.shapes.iter().filter(can_fill);
    let positions = shapes.filter_map(|shape| table.reverse.targets.get(&hash(*shape, keys)));
    positions.flatten().filter_map(|&position| table.routes.get(position))
}

pub(super) fn write<'t>(
    table: &'t RouteTable,
    out: &mut String,
    url: &Url,
) -> Result<&'t Route, UrlError> {
    if let Some(text) = url.malformed_target() {
        return Err(UrlError::MalformedTarget(text.to_owned()));
    }
    let mut misfits = Misfits::default();
    if let Some(name) = url.name {
        let route = table.named(name).filter(|route| route.redirect.is_none());
        let route = route.ok_or_else(|| UrlError::UnknownName(name.to_owned()))?;
        let values = Values { route, url, keys: url.keys };
        return match misfits.attempt(route, out, |out| values.write(out, url.method)) {
            true => Ok(route),
            false => Err(misfits.into_error(name.to_owned())),
        };
    }

    let keys = url.completed_keys();
    let method = url.method.or(Some("GET"));
    // The first that fits writes the URL, even if another route would take the request.
    for route in candidates(table, &keys) {
        let values = Values { route, url, keys: keys.map(Some) };
        if misfits.attempt(route, out, |out| values.write(out, method)) {
            return Ok(route);
        }
    }
    Err(misfits.into_error(describe(keys)))
}

/// The values of a [`Url`], as one route sees them.
pub(super) struct Values<'a, 'r> {
    pub route: &'r Route,
    pub url: &'a Url<'a>,
    pub keys: [Given<'a>; 4],
}

impl<'a, 'r: 'a> Values<'a, 'r> {
    #[inline]
    fn write(&self, out: &mut String, method: Option<&str>) -> Result<(), Misfit<'r>> {
        let route = self.route;
        let mut writer = UrlWriter::start(route, out, self.url, method)?;
        self.check_fixed()?;
        let args = self.args_after_fixed()?;

        let mut taken = 0;
        for placeholder in route.placeholders() {
            let given = self.get(&placeholder.name, placeholder.key);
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
    #[inline]
    pub fn check_fixed(&self) -> Result<(), Misfit<'r>> {
        for fixed in &self.route.fixed {
            let given = self.get(&fixed.name, fixed.key).flatten();
            let spelled = |value: Option<&'a str>| Some(self.route.generate(&fixed.name, value?));
            if given != fixed.value.as_deref() && spelled(given) != spelled(fixed.value.as_deref())
            {
                return Err(Misfit::Fixed(&fixed.name, fixed.value.as_deref().unwrap_or("none")));
            }
        }
        Ok(())
    }

    #[inline]
    fn args_after_fixed(&self) -> Result<&'a [&'a str], Misfit<'r>> {
        let (given, fixed) = (&self.url.args, &self.route.defaults.args);
        let agree = given.iter().zip(fixed).all(|(given, fixed)| given == fixed);
        match given.get(fixed.len()..) {
            Some(rest) if agree => Ok(rest),
            None if agree && self.url.name.is_some() => Ok(&[]),
            _ => Err(Misfit::FixedArgs(fixed)),
        }
    }

    /// Which arg a placeholder without a value takes, if the route passes it.
    #[inline]
    fn arg_position(&self, placeholder: &Placeholder) -> Option<usize> {
        let pass = &self.route.pass;
        let earlier = pass.get(..pass.iter().position(|name| *name == placeholder.name)?)?;
        let takes_an_arg = |other: &&Placeholder| {
            earlier.contains(&other.name) && self.get(&other.name, other.key).flatten().is_none()
        };
        Some(self.route.placeholders().iter().filter(takes_an_arg).count())
    }

    /// The given value, else by name the route's default, else a persisted one.
    #[inline]
    pub fn get(&self, name: &str, key: Option<usize>) -> Given<'a> {
        let given = match key {
            Some(key) => self.keys.get(key).copied().flatten(),
            None => self.url.given_param(name),
        };
        given.or_else(|| self.url.name.and_then(|_| self.route.defaults.given(name))).or_else(
            || self.route.persists(name).then(|| self.url.current_value(name)).flatten().map(Some),
        )
    }
}
