//! Writes one route's URL piece by piece, or says why the route does not fit.

use std::fmt::Write;
use std::ops::Range;

use thiserror::Error;

use super::route::host_matches;
use super::template::Wildcard;
use super::{Methods, Origin, Placeholder, Route, Url, UrlError, escape};

/// Why a route cannot write a URL.
#[derive(Debug, Error)]
pub(super) enum Misfit<'r> {
    #[error("it is only for the host `{0}`")]
    Host(&'r str),
    #[error("it is only for port {0}")]
    Port(u16),
    #[error("it is only for {0}; say which method the URL is for")]
    Method(Methods),
    #[error("it does not recognise that extension")]
    Extension,
    #[error("it needs `{0}` to be `{1}`")]
    Fixed(&'r str, &'r str),
    #[error("it needs the args to start with `{}`", .0.join("/"))]
    FixedArgs(&'r [String]),
    #[error("it needs a value for `{0}`")]
    Missing(&'r str),
    #[error("the value of `{}` does not match `{}`", .0.name(), .0.pattern().unwrap_or_default())]
    Pattern(&'r Placeholder),
    #[error("it has no wildcard for the args left over")]
    ExtraArgs,
    #[error("a path cannot carry a value that is empty, is `.` or `..`, or holds a NUL")]
    Unwritable,
}

/// The routes tried so far, kept to explain a failure.
#[derive(Default)]
pub(super) struct Misfits<'r>(Vec<(&'r Route, Misfit<'r>)>);

impl<'r> Misfits<'r> {
    /// Whether `write` succeeds. If not, what it wrote is taken back.
    #[inline]
    pub fn attempt(
        &mut self,
        route: &'r Route,
        out: &mut String,
        write: impl FnOnce(&mut String) -> Result<(), Misfit<'r>>,
    ) -> bool {
        let start = out.len();
        let Err(misfit) = write(out) else { return true };
        out.truncate(start);
        self.push(route, misfit);
        false
    }

    pub fn push(&mut self, route: &'r Route, misfit: Misfit<'r>) {
        self.0.push((route, misfit));
    }

    #[cold]
    pub fn into_error(self, wanted: String) -> UrlError {
        if self.0.is_empty() {
            return UrlError::NoRoute(wanted);
        }
        let reasons = self.0.iter().map(|(route, why)| format!("`{}`: {why}", route.template()));
        UrlError::NoFit { wanted, reasons: reasons.collect() }
    }
}

pub(super) struct UrlWriter<'w, 'r> {
    route: &'r Route,
    url: &'w Url<'w>,
    out: &'w mut String,
    path_start: usize,
    /// Where the last value or arg was written.
    last_value: Range<usize>,
}

impl<'w, 'r> UrlWriter<'w, 'r> {
    /// Checks the method, extension, host and port, and writes the origin if one is due.
    #[inline]
    pub fn start(
        route: &'r Route,
        out: &'w mut String,
        url: &'w Url<'w>,
        method: Option<&str>,
    ) -> Result<Self, Misfit<'r>> {
        if method.is_some_and(|method| !route.methods.contains(method)) {
            return Err(Misfit::Method(route.methods));
        }
        if url.extension.is_some_and(|given| route.extensions.iter().all(|own| own != given)) {
            return Err(Misfit::Extension);
        }
        if url.full || route.host.is_some() || route.port.is_some() {
            write_origin(route, out, url)?;
        }
        Ok(Self { route, url, path_start: out.len(), out, last_value: 0..0 })
    }

    /// Writes the text before a placeholder, then its value. Only an optional one may have none.
    #[inline]
    pub fn placeholder(
        &mut self,
        placeholder: &'r Placeholder,
        value: Option<&str>,
    ) -> Result<(), Misfit<'r>> {
        self.out.push_str(&placeholder.before.encoded);
        let value = match value {
            None if placeholder.optional => return Ok(()),
            None | Some("") => return Err(Misfit::Missing(&placeholder.name)),
            Some(value) => value,
        };
        if placeholder.owns_slash {
            self.out.push('/');
        }
        match &placeholder.pattern {
            Some(pattern) if !pattern.accepts(value) => Err(Misfit::Pattern(placeholder)),
            Some(pattern) if pattern.is_url_safe() => {
                self.out.push_str(value);
                Ok(())
            }
            pattern => self.value(value, pattern.is_some()),
        }
    }

    /// Writes all that follows the last placeholder.
    #[inline]
    pub fn finish<'v>(mut self, args: impl Iterator<Item = &'v str>) -> Result<(), Misfit<'r>> {
        let template = &self.route.template;
        self.out.push_str(&template.ending.encoded);
        for arg in args {
            let wildcard = template.wildcard.ok_or(Misfit::ExtraArgs)?;
            self.out.push('/');
            self.value(arg, wildcard == Wildcard::Rest)?;
        }
        // The root, or a template whose first placeholder was left out along with its slash.
        if self.out.as_bytes().get(self.path_start) != Some(&b'/') {
            self.out.insert(self.path_start, '/');
            self.last_value = self.last_value.start + 1..self.last_value.end + 1;
        }
        if !self.route.extensions.is_empty() {
            self.extension();
        }
        for (index, (key, value)) in self.url.query.iter().enumerate() {
            self.out.push(if index == 0 { '?' } else { '&' });
            escape::push_query_text(self.out, key);
            self.out.push('=');
            escape::push_query_text(self.out, value);
        }
        if let Some(fragment) = self.url.fragment {
            self.out.push('#');
            escape::push_fragment(self.out, fragment);
        }
        Ok(())
    }

    #[inline]
    fn value(&mut self, value: &str, keeps_slashes: bool) -> Result<(), Misfit<'r>> {
        // Browsers resolve `.` and `..` even when escaped, so the link would lead elsewhere.
        if matches!(value, "" | "." | "..") {
            return Err(Misfit::Unwritable);
        }
        let start = self.out.len();
        if escape::is_unreserved(value) {
            self.out.push_str(value);
        } else if value.contains('\0') {
            return Err(Misfit::Unwritable);
        } else if keeps_slashes {
            push_segments(self.out, value);
        } else {
            escape::push_value(self.out, value);
        }
        self.last_value = start..self.out.len();
        Ok(())
    }

    /// Adds the extension, and escapes a value's dot if matching would cut the path there.
    fn extension(&mut self) {
        if let Some(extension) = self.url.extension {
            self.out.push('.');
            self.out.push_str(extension);
        }
        while let Some(cut) = self.route.extension_of(self.out) {
            let dot = self.out.len() - cut.len() - 1;
            if !self.last_value.contains(&dot) {
                break;
            }
            self.out.replace_range(dot..=dot, "%2E");
            self.last_value.end += 2;
        }
    }
}

fn write_origin<'r>(route: &'r Route, out: &mut String, url: &Url) -> Result<(), Misfit<'r>> {
    let request = url.origin.unwrap_or(Origin::LOCALHOST);
    let exact_host = route.host().filter(|host| !host.contains('*'));
    let host = url.host.or(exact_host).unwrap_or(request.host);
    if let Some(required) = route.host().filter(|required| !host_matches(required, host)) {
        return Err(Misfit::Host(required));
    }
    if let Some(required) = route.port.filter(|own| url.port.is_some_and(|given| given != *own)) {
        return Err(Misfit::Port(required));
    }
    // CakePHP quirk: the request's port is kept even when the host or the scheme is another.
    let port = route.port.or(url.port).or(request.port);
    let origin = Origin { scheme: url.scheme.unwrap_or(request.scheme), host, port };
    // Writing to a string cannot fail.
    let _ = write!(out, "{origin}");
    Ok(())
}

/// Writes a value whose slashes separate segments. A slash is escaped all the same where it would
/// start the path with `//` (another host, to a browser), end it, or set off a `.` or `..`.
fn push_segments(out: &mut String, value: &str) {
    let last = value.matches('/').count();
    let mut after_fragile = false;
    for (index, part) in value.split('/').enumerate() {
        let is_fragile =
            matches!(part, "." | "..") || part.is_empty() && (index == 0 || index == last);
        if index > 0 {
            out.push_str(if is_fragile || after_fragile { "%2F" } else { "/" });
        }
        escape::push_value(out, part);
        after_fragile = is_fragile;
    }
}
