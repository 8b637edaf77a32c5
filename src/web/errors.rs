//! Showing an [`Error`]: as a page, or as `application/problem+json`. Faults are logged here, once.

use actix_web::ResponseError;
use actix_web::http::StatusCode;
use actix_web::http::header::{ACCEPT, HeaderValue, RETRY_AFTER, WWW_AUTHENTICATE};
use askama::Template;
use serde_json::{Value, json};

use super::{Link, Page, Response, landmarks, page};
use crate::error::{Error, ErrorKind};
use crate::{t, tn};

#[derive(Template)]
#[template(path = "pages/error.html")]
struct ErrorView<'a> {
    status: u16,
    title: &'a str,
    detail: &'a str,
    chooser: Link,
    /// What only a developer at this machine is shown.
    debug: &'a [(&'static str, Vec<String>)],
}

impl ResponseError for Error {
    fn status_code(&self) -> StatusCode {
        match self.kind() {
            ErrorKind::BadRequest => StatusCode::BAD_REQUEST,
            ErrorKind::Unauthorized => StatusCode::UNAUTHORIZED,
            ErrorKind::Forbidden => StatusCode::FORBIDDEN,
            ErrorKind::NotFound => StatusCode::NOT_FOUND,
            ErrorKind::MethodNotAllowed => StatusCode::METHOD_NOT_ALLOWED,
            ErrorKind::Stale | ErrorKind::InUse => StatusCode::CONFLICT,
            ErrorKind::TooLarge => StatusCode::PAYLOAD_TOO_LARGE,
            ErrorKind::UnsupportedMediaType => StatusCode::UNSUPPORTED_MEDIA_TYPE,
            ErrorKind::Invalid | ErrorKind::Taken(_) | ErrorKind::BadReference(_) => {
                StatusCode::UNPROCESSABLE_ENTITY
            }
            ErrorKind::RateLimited(_) => StatusCode::TOO_MANY_REQUESTS,
            ErrorKind::Unavailable => StatusCode::SERVICE_UNAVAILABLE,
            ErrorKind::Internal => StatusCode::INTERNAL_SERVER_ERROR,
        }
    }

    fn error_response(&self) -> Response {
        match Page::current() {
            Ok(page) => respond(&page, self),
            Err(_) => Response::new(self.status_code()),
        }
    }
}

pub(super) fn respond(page: &Page, error: &Error) -> Response {
    let status = error.status_code();
    if status.is_server_error() {
        tracing::error!(request_id = %page.request_id(), "{error}");
    }
    let (title, usual) = wording(error.kind());
    let detail = error.message().filter(|_| !status.is_server_error()).unwrap_or(&usual);
    let debug = if page.is_debug() { debug_facts(page, error) } else { Vec::new() };

    let mut response = if wants_json(page) {
        let debug = debug.into_iter().map(|(name, facts)| (name.to_lowercase(), json!(facts)));
        problem(page, status, &title, detail, debug)
    } else {
        let chooser = landmarks::chooser();
        let view =
            ErrorView { status: status.as_u16(), title: &title, detail, chooser, debug: &debug };
        page::html(status, view.render())
            .unwrap_or_else(|_| Response::build(status).body(title.clone()))
    };
    let headers = response.headers_mut();
    match error.kind() {
        ErrorKind::RateLimited(wait) => headers.append(RETRY_AFTER, (wait.as_secs() + 1).into()),
        ErrorKind::Unavailable => headers.append(RETRY_AFTER, 1.into()),
        ErrorKind::Unauthorized => {
            headers.append(WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"))
        }
        _ => {}
    }
    response
}

/// An RFC 9457 problem, with any further members.
pub(super) fn problem(
    page: &Page,
    status: StatusCode,
    title: &str,
    detail: &str,
    members: impl IntoIterator<Item = (String, Value)>,
) -> Response {
    let usual = [
        ("type", json!("about:blank")),
        ("title", json!(title)),
        ("status", json!(status.as_u16())),
        ("detail", json!(detail)),
        ("request_id", json!(page.request_id())),
    ];
    let body: Value =
        usual.map(|(name, value)| (name.to_owned(), value)).into_iter().chain(members).collect();
    Response::build(status).content_type("application/problem+json").body(body.to_string())
}

/// Turns an error of one of Actix's own extractors into ours.
pub(super) fn adopt(foreign: &actix_web::Error) -> Error {
    let kind = match foreign.as_response_error().status_code() {
        StatusCode::UNAUTHORIZED => ErrorKind::Unauthorized,
        StatusCode::FORBIDDEN => ErrorKind::Forbidden,
        StatusCode::NOT_FOUND => ErrorKind::NotFound,
        StatusCode::PAYLOAD_TOO_LARGE => ErrorKind::TooLarge,
        StatusCode::UNSUPPORTED_MEDIA_TYPE => ErrorKind::UnsupportedMediaType,
        status if status.is_client_error() => return Error::bad_request(foreign.to_string()),
        _ => ErrorKind::Internal,
    };
    Error::new(kind).caused_by(anyhow::anyhow!("{foreign}"))
}

fn wants_json(page: &Page) -> bool {
    let accept = page.header(ACCEPT).unwrap_or_default();
    let path = page.0.uri.path();
    page.action().map_or(path.starts_with("/api/"), |action| action.uses_token)
        || path.ends_with(".json")
        || (accept.contains("json") && !accept.contains("text/html"))
}

fn debug_facts(page: &Page, error: &Error) -> Vec<(&'static str, Vec<String>)> {
    let route = match page.0.destination.get() {
        Some(to) => ("Route", vec![format!("{} → {}", to.template, to.action.target)]),
        None if *error.kind() == ErrorKind::NotFound => {
            ("Nearest routes", page.site().nearest_routes(page.context(), page.0.uri.path()))
        }
        None => ("Route", Vec::new()),
    };
    let causes =
        error.message().filter(|_| error.status_code().is_server_error()).map(String::from);
    let causes: Vec<String> = causes.into_iter().chain(error.causes()).collect();
    // A plain refusal or a missing row is no fault, and looks as it will in production.
    let shown = !causes.is_empty() || page.action().is_none();
    [("Causes", causes), route]
        .into_iter()
        .filter(|(_, facts)| shown && !facts.is_empty())
        .collect()
}

pub(super) fn wording(kind: &ErrorKind) -> (String, String) {
    match kind {
        ErrorKind::BadRequest => (t!("That did not work"), t!("The request cannot be read.")),
        ErrorKind::Unauthorized => (t!("Not signed in"), t!("Sign in, then try again.")),
        ErrorKind::Forbidden => (t!("No access"), t!("You may not do this.")),
        ErrorKind::NotFound => (t!("Page not found"), t!("There is nothing at this address.")),
        ErrorKind::MethodNotAllowed => {
            (t!("That did not work"), t!("This address does not answer that kind of request."))
        }
        ErrorKind::Stale => (t!("Not saved"), t!("Someone else changed this in the meantime.")),
        ErrorKind::InUse => {
            (t!("Still in use"), t!("Other entries refer to this one, so it stays."))
        }
        ErrorKind::TooLarge => (t!("Too large"), t!("The request is larger than is allowed.")),
        ErrorKind::UnsupportedMediaType => (
            t!("That did not work"),
            t!("The request's body is in a format that is not read here."),
        ),
        ErrorKind::Invalid | ErrorKind::Taken(_) | ErrorKind::BadReference(_) => {
            (t!("Not saved"), t!("Some values are not valid."))
        }
        ErrorKind::RateLimited(wait) => (
            t!("Too many attempts"),
            tn!("Try again in {n} minute.", "Try again in {n} minutes.", wait.as_secs() / 60 + 1),
        ),
        ErrorKind::Unavailable => {
            (t!("Back in a moment"), t!("The service is busy. Please try again."))
        }
        ErrorKind::Internal => {
            (t!("Something went wrong"), t!("The fault is ours, and has been logged."))
        }
    }
}
