//! The JSON API: the same repositories, guards and forms as the pages, behind a token.

mod limiter;
pub(crate) mod openapi;

use actix_web::http::StatusCode;
use actix_web::http::header::{AUTHORIZATION, LOCATION};
use serde::Serialize;
use serde_json::json;

pub(super) use limiter::RateLimiter;
pub(super) use openapi::Resource;

use super::{Fields, Link, Page, Response, errors};
use crate::db::Id;
use crate::error::{Error, ErrorKind, Result};
use crate::identity::api_tokens;
use crate::t;
use crate::tenancy::{Record, Repo, col};

const DEFAULT_LIMIT: u16 = 50;
const MAX_LIMIT: u16 = 100;

/// The ways in which an API action answers, as a handler's argument.
pub struct Api(pub(super) Page);

impl Api {
    /// 200 with `data` and `next_cursor`: up to `limit` rows, newest first, after `cursor`.
    pub async fn list<T: Record + Serialize>(&self, mut rows: Repo<T>) -> Result<Response> {
        let limit = self.limit()?;
        if let Some(cursor) = self.0.query("cursor") {
            let refusal = |_| {
                Error::bad_request(t!("The cursor must be a next_cursor from an earlier answer."))
            };
            rows = rows.filter(col("id").lt(cursor.parse::<Id>().map_err(refusal)?));
        }
        let found = rows.unsorted().sort(col("id").desc()).page(1, limit.into()).await?;
        let next_cursor = found.rows.last().filter(|_| found.has_next).map(Record::id);
        self.ok(&json!({ "data": found.rows, "next_cursor": next_cursor }))
    }

    /// 200 with a value.
    pub fn ok(&self, value: &impl Serialize) -> Result<Response> {
        Ok(Response::Ok().json(value))
    }

    /// 201 with the new row, and its URL as `Location`.
    pub fn created(&self, location: Link, row: &impl Serialize) -> Result<Response> {
        Ok(Response::Created().insert_header((LOCATION, self.0.url(location)?)).json(row))
    }

    /// 204.
    pub fn no_content(&self) -> Result<Response> {
        Ok(Response::NoContent().finish())
    }

    /// 422 with the form's `errors` by field, or 409 if the `version` sent is not the row's.
    pub fn invalid(&self, form: &Fields) -> Result<Response> {
        if self.0.0.conflict.get() {
            return Err(Error::new(ErrorKind::Stale));
        }
        let (title, usual) = errors::wording(&ErrorKind::Invalid);
        let general = form.errors().find(|(field, _)| field.is_none());
        let by_field = form.errors().filter_map(|(field, error)| Some((field?, json!([error]))));
        let members = [("errors".to_owned(), by_field.collect())];
        let detail = general.map_or(usual.as_str(), |(_, error)| error);
        Ok(errors::problem(&self.0, StatusCode::UNPROCESSABLE_ENTITY, &title, detail, members))
    }

    fn limit(&self) -> Result<u16> {
        let limit = self.0.query("limit").map_or(Some(DEFAULT_LIMIT), |limit| limit.parse().ok());
        let limit = limit.filter(|limit| (1..=MAX_LIMIT).contains(limit));
        limit.ok_or_else(|| {
            Error::bad_request(t!("The limit must be from 1 to {max}.", max = MAX_LIMIT))
        })
    }
}

/// Makes the token's member the page's user.
pub(super) async fn authenticate(page: &Page) -> Result<()> {
    let unauthorized = || {
        let message = t!("Send an API token of this account as “Authorization: Bearer …”.");
        Error::new(ErrorKind::Unauthorized).saying(message)
    };
    let header = page.header(AUTHORIZATION).and_then(|header| header.trim().split_once(' '));
    let (_, secret) = header
        .filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"))
        .ok_or_else(unauthorized)?;
    let account = page.account().ok_or_else(unauthorized)?;
    let bearer =
        api_tokens::find(page.db(), account.id, secret.trim()).await?.ok_or_else(unauthorized)?;

    page.site().api_limiter.count(bearer.token, page.db().now())?;
    if bearer.read_only && !page.is_read() {
        return Err(Error::forbidden(t!("This token is read-only.")));
    }
    page.0.bearer.get_or_init(|| (bearer.user, bearer.role));
    Ok(())
}
