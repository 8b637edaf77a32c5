//! What can go wrong in building a table, matching a request and building a URL.

use std::fmt::Display;

use thiserror::Error;

use super::{MAX_PATH_LEN, MAX_PLACEHOLDERS};

/// Every mistake that [`Routes::build`](super::Routes::build) found.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("the routes cannot be built:{}", bullets(.0))]
pub struct BuildError(pub(super) Vec<Problem>);

impl BuildError {
    /// The mistakes, in the order they were declared.
    pub fn problems(&self) -> &[Problem] {
        &self.0
    }
}

/// One mistake in the route declarations.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[error("{place}: {kind}")]
pub struct Problem {
    /// The route, scope or middleware group at fault.
    pub place: String,
    /// What is wrong with it.
    pub kind: ProblemKind,
}

/// The kinds of [`Problem`].
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum ProblemKind {
    /// Two routes have the same full name.
    #[error("the name `{name}` already belongs to {first}; rename one of them")]
    DuplicateName {
        /// The name, with its prefixes.
        name: String,
        /// The route that took it first.
        first: String,
    },
    /// A method that routes cannot be limited to.
    #[error("`{0}` is not one of GET, HEAD, POST, PUT, PATCH, DELETE and OPTIONS")]
    UnknownMethod(String),
    /// A string target that cannot be read.
    #[error("`{0}` is not a target; write `[Plugin.][Prefix/]Controller::action`")]
    MalformedTarget(String),
    /// A route contradicts one of its scope's defaults.
    #[error("its `{0}` differs from its scope's; move the route out of the scope")]
    ConflictingDefault(String),
    /// A name that is not yet a middleware or a group.
    #[error("`{0}` is not a registered middleware; call `register_middleware` before using it")]
    UnknownMiddleware(String),
    /// A group is named like a middleware.
    #[error("a middleware already has this name; rename the group")]
    GroupNameTaken,
    /// A group holds another group.
    #[error("`{0}` is a group, and groups do not nest; list its members instead")]
    NestedGroup(String),
    /// A pattern that the `regex` crate refuses.
    #[error("the pattern `{pattern}` is not a regular expression: {reason}")]
    BadPattern {
        /// The pattern as written.
        pattern: String,
        /// The `regex` crate's explanation.
        reason: String,
    },
    /// A template uses one placeholder name twice.
    #[error("the placeholder `{0}` appears twice; rename one of them")]
    DuplicatePlaceholder(String),
    /// A template has more than [`MAX_PLACEHOLDERS`] placeholders.
    #[error("a template may have at most {MAX_PLACEHOLDERS} placeholders")]
    TooManyPlaceholders,
    /// A template that no acceptable path could match.
    #[error("a template must be at most {MAX_PATH_LEN} bytes long and hold no NUL")]
    UnmatchableTemplate,
    /// An extension that cannot be written in a URL as it is.
    #[error("`{0}` is not an extension; use letters, digits and `-_.~`, as in `json`")]
    BadExtension(String),
    /// A redirect whose status does not redirect.
    #[error("{0} is not a redirect status; use one from 300 to 399")]
    BadStatus(u16),
}

/// Why a request has no [`Outcome`](super::Outcome).
#[derive(Clone, Copy, Debug, Error, PartialEq, Eq)]
pub enum MatchError {
    /// No route matches, or a redirect's target has no URL.
    #[error("no route matches the request")]
    NotFound,
    /// The path has a broken percent-escape, is not UTF-8 once decoded, or holds a NUL.
    #[error("the path is not percent-encoded UTF-8 text")]
    Undecodable,
    /// The path is longer than [`MAX_PATH_LEN`].
    #[error("the path is longer than {MAX_PATH_LEN} bytes")]
    TooLong,
}

/// Why a URL cannot be built.
#[derive(Clone, Debug, Error, PartialEq, Eq)]
#[non_exhaustive]
pub enum UrlError {
    /// A string target that cannot be read.
    #[error("`{0}` is not a target; write `[Plugin.][Prefix/]Controller::action`")]
    MalformedTarget(String),
    /// No route of the table has this name, or it is a redirect's.
    #[error("no route named `{0}` builds URLs in this context")]
    UnknownName(String),
    /// No route leads to this target.
    #[error("no route leads to `{0}`; connect one")]
    NoRoute(String),
    /// Some routes lead there, but none fits what was given.
    #[error("no route to `{wanted}` fits:{}", bullets(.reasons))]
    NoFit {
        /// The target or route name.
        wanted: String,
        /// For each route tried, its template and what was wrong.
        reasons: Vec<String>,
    },
}

fn bullets(items: &[impl Display]) -> String {
    items.iter().map(|item| format!("\n  - {item}")).collect()
}
