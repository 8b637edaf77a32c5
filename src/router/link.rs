//! Links: a target looked up once, for pages that build many URLs.

use super::reverse::{Values, candidates};
use super::writer::{Misfit, Misfits, UrlWriter};
use super::{Route, RouteTable, Url, UrlError};

/// The routes to one target, found by [`RouteTable::link`] and written by
/// [`RouteTable::write_link`].
///
/// Its values are positional: they fill the route's placeholders in template order, and any left
/// over are args. It is for any method unless told otherwise, and it uses a fallback only if
/// the target has no route of its own.
#[derive(Clone, Debug)]
pub struct Link {
    target: String,
    args: Vec<String>,
    choices: Vec<Choice>,
    is_fallback: bool,
}

#[derive(Clone, Debug)]
struct Choice {
    route: usize,
    /// For each placeholder, the value that the target itself gives it.
    presets: Vec<Option<String>>,
    /// How many placeholders that leaves to fill.
    open: usize,
}

impl Link {
    /// The target it was made for.
    pub fn target(&self) -> &str {
        &self.target
    }

    /// Whether only [fallbacks](Route::is_fallback) lead to the target.
    pub fn is_fallback(&self) -> bool {
        self.is_fallback
    }

    /// The [indexes](Route::index) of the routes it may use, in the order it tries them.
    pub fn routes(&self) -> impl Iterator<Item = usize> {
        self.choices.iter().map(|choice| choice.route)
    }

    pub(super) fn new(table: &RouteTable, target: &str) -> Result<Self, UrlError> {
        let url = Url::to(target).expanded()?;
        let (mut own, mut fallbacks, mut misfits) = (Vec::new(), Vec::new(), Misfits::default());
        for route in candidates(table, url.keys()) {
            match Choice::new(&Values { route, url: &url, keys_agree: false }) {
                Ok(choice) if route.is_fallback() => fallbacks.push(choice),
                Ok(choice) => own.push(choice),
                Err(misfit) => misfits.push(route, misfit),
            }
        }
        let is_fallback = own.is_empty();
        let choices = if is_fallback { fallbacks } else { own };
        if choices.is_empty() {
            return Err(misfits.into_error(target.to_owned()));
        }
        let args = url.args.iter().map(|&arg| arg.to_owned()).collect();
        Ok(Self { target: target.to_owned(), args, choices, is_fallback })
    }
}

impl RouteTable {
    /// Appends the URL of one of this table's links to `out`, and tells which route wrote it.
    /// An error leaves `out` as it was.
    ///
    /// `options` supplies the method, extension, query, fragment, origin and current request;
    /// `&Url::new()` will do for none. When `values` are too few, the placeholders that the route
    /// persists come from the current request, and optional ones at the end are left out.
    pub fn write_link(
        &self,
        out: &mut String,
        link: &Link,
        values: &[impl AsRef<str>],
        options: &Url,
    ) -> Result<&Route, UrlError> {
        let mut misfits = Misfits::default();
        for choice in &link.choices {
            let Some(route) = self.routes.get(choice.route) else { continue };
            let write = |out: &mut String| choice.write(route, out, &link.args, values, options);
            if misfits.attempt(route, out, write) {
                return Ok(route);
            }
        }
        Err(misfits.into_error(link.target.clone()))
    }
}

impl Choice {
    fn new<'r>(values: &Values<'_, 'r>) -> Result<Self, Misfit<'r>> {
        values.check_fixed()?;
        let route = values.route;
        let mut presets = Vec::new();
        for placeholder in route.placeholders() {
            let given = values.get(&placeholder.name).flatten();
            let preset = given.map(|value| route.generate(&placeholder.name, value).into_owned());
            if preset.as_ref().is_some_and(|value| !placeholder.accepts(value)) {
                return Err(Misfit::Pattern(placeholder));
            }
            presets.push(preset);
        }
        let open = presets.iter().filter(|preset| preset.is_none()).count();
        Ok(Self { route: route.index, presets, open })
    }

    #[inline]
    fn write<'r>(
        &self,
        route: &'r Route,
        out: &mut String,
        own_args: &[String],
        values: &[impl AsRef<str>],
        options: &Url,
    ) -> Result<(), Misfit<'r>> {
        let mut writer = UrlWriter::start(route, out, options, options.method)?;
        let too_few = own_args.len() + values.len() < self.open;
        let mut values =
            own_args.iter().map(String::as_str).chain(values.iter().map(AsRef::as_ref));
        for (placeholder, preset) in route.placeholders().iter().zip(&self.presets) {
            let name = &placeholder.name;
            if let Some(preset) = preset {
                writer.placeholder(placeholder, Some(preset))?;
                continue;
            }
            let persisted = (too_few && route.persists(name)).then(|| options.current_value(name));
            let value = persisted.flatten().or_else(|| values.next());
            writer.placeholder(placeholder, value.map(|v| route.generate(name, v)).as_deref())?;
        }
        let fixed = &route.declared.args;
        if !fixed.iter().all(|arg| values.next() == Some(arg)) {
            return Err(Misfit::FixedArgs(fixed));
        }
        writer.finish(values)
    }
}
