//! What the router needs to know about a request.

use std::fmt;

/// The longest path that is matched, in bytes before decoding and without the query string.
pub const MAX_PATH_LEN: usize = 4096;

/// A request to match.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// The HTTP method.
    pub method: &'a str,
    /// The path as it was sent: percent-encoded, without the query string.
    pub path: &'a str,
    /// The query string without its `?`. Only a redirect that keeps it looks at it.
    pub query: &'a str,
    /// Where it was sent. Redirects lead back there, so validate the host first.
    pub origin: Origin<'a>,
}

impl<'a> Request<'a> {
    /// A request to `http://localhost` with no query string.
    pub const fn new(method: &'a str, path: &'a str) -> Self {
        Self { method, path, query: "", origin: Origin::LOCALHOST }
    }

    /// Sets the query string.
    pub const fn with_query(self, query: &'a str) -> Self {
        Self { query, ..self }
    }

    /// Sets the origin.
    pub const fn at(self, origin: Origin<'a>) -> Self {
        Self { origin, ..self }
    }
}

/// A scheme, host and port. It displays as the start of a URL, without a default port.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Origin<'a> {
    /// `http` or `https`.
    pub scheme: &'a str,
    /// The host name, without a port.
    pub host: &'a str,
    /// `None` is the scheme's own.
    pub port: Option<u16>,
}

impl Origin<'_> {
    /// `http://localhost`, which stands in when no origin is given.
    pub const LOCALHOST: Self = Self { scheme: "http", host: "localhost", port: None };

    pub(super) fn port_or_default(&self) -> Option<u16> {
        self.port.or(self.default_port())
    }

    fn default_port(&self) -> Option<u16> {
        match self.scheme {
            "http" => Some(80),
            "https" => Some(443),
            _ => None,
        }
    }
}

impl fmt::Display for Origin<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}://{}", self.scheme, self.host)?;
        match self.port {
            Some(port) if self.port != self.default_port() => write!(f, ":{port}"),
            _ => Ok(()),
        }
    }
}
