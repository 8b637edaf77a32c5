//! The one error type. Every layer returns it; the web layer shows it as a page or as JSON.

use std::fmt;
use std::time::Duration;

/// A result whose error is [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something failed, and what a person may be told about it.
///
/// `?` turns any standard error into an [`ErrorKind::Internal`] one, which is logged and never
/// shown to a visitor in production.
pub struct Error(Box<Failure>);

struct Failure {
    kind: ErrorKind,
    message: Option<String>,
    cause: Option<anyhow::Error>,
}

/// What went wrong, in the terms a caller can act on.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input cannot be read.
    BadRequest,
    /// Credentials are missing or wrong.
    Unauthorized,
    /// The caller may know of it, but may not do this.
    Forbidden,
    /// It does not exist, or it belongs to someone else.
    NotFound,
    /// It exists, but not for this HTTP method.
    MethodNotAllowed,
    /// Someone else changed the row since it was read.
    Stale,
    /// A unique key refused the row. Holds the key's columns, without the owner's.
    Taken(Vec<String>),
    /// The row points at one that is missing or invisible. Holds the columns, where known.
    BadReference(Vec<String>),
    /// Other rows still point at this one.
    InUse,
    /// The input is past a size limit.
    TooLarge,
    /// The body is in a format that this action does not read.
    UnsupportedMediaType,
    /// The input was read, but breaks a rule.
    Invalid,
    /// A rate limit was reached. Holds how long to wait.
    RateLimited(Duration),
    /// The database is down, busy or full; trying later may work.
    Unavailable,
    /// A fault in the program or its surroundings.
    Internal,
}

impl Error {
    /// An error of this kind, with the kind's usual wording.
    pub fn new(kind: ErrorKind) -> Self {
        Self(Box::new(Failure { kind, message: None, cause: None }))
    }

    /// A 404.
    pub fn not_found() -> Self {
        Self::new(ErrorKind::NotFound)
    }

    /// A 403 that tells the person why.
    pub fn forbidden(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Forbidden).saying(message)
    }

    /// A 400 that tells the person why.
    pub fn bad_request(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::BadRequest).saying(message)
    }

    /// A 422 that tells the person which rule was broken.
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid).saying(message)
    }

    /// A fault described for the log or the terminal, not for visitors.
    pub fn internal(description: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Internal).caused_by(anyhow::anyhow!("{description}"))
    }

    /// Sets the wording that the person sees.
    #[must_use]
    pub fn saying(mut self, message: impl Into<String>) -> Self {
        self.0.message = Some(message.into());
        self
    }

    /// Records the underlying failure, for the log.
    #[must_use]
    pub fn caused_by(mut self, cause: impl Into<anyhow::Error>) -> Self {
        self.0.cause = Some(cause.into());
        self
    }

    /// What went wrong.
    pub fn kind(&self) -> &ErrorKind {
        &self.0.kind
    }

    /// The wording meant for the person, if one was set.
    pub fn message(&self) -> Option<&str> {
        self.0.message.as_deref()
    }

    /// The chain of underlying failures, outermost first.
    pub fn causes(&self) -> Vec<String> {
        self.0.cause.iter().flat_map(anyhow::Error::chain).map(ToString::to_string).collect()
    }
}

impl<E: std::error::Error + Send + Sync + 'static> From<E> for Error {
    fn from(cause: E) -> Self {
        Self::new(ErrorKind::Internal).caused_by(cause)
    }
}

/// Lets templates use `?`.
impl From<Error> for Box<dyn std::error::Error + Send + Sync> {
    fn from(error: Error) -> Self {
        error.to_string().into()
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.message, &self.0.cause) {
            (Some(message), Some(cause)) => write!(f, "{message} ({cause:#})"),
            (Some(message), None) => f.write_str(message),
            (None, Some(cause)) => write!(f, "{cause:#}"),
            (None, None) => write!(f, "{:?}", self.0.kind),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

/// Adds what was being attempted to a failure, keeping its kind.
pub trait Context<T> {
    /// Puts `attempt` at the head of the cause chain.
    fn context(self, attempt: impl fmt::Display) -> Result<T>;
}

impl<T, E: Into<Error>> Context<T> for Result<T, E> {
    fn context(self, attempt: impl fmt::Display) -> Result<T> {
        self.map_err(|error| {
            let mut error = error.into();
            error.0.cause = Some(match error.0.cause.take() {
                Some(cause) => cause.context(attempt.to_string()),
                None => anyhow::anyhow!("{attempt}"),
            });
            error
        })
    }
}
