//! The outermost layer, which every request passes and every response leaves by.

use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::{Duration, Instant};

use actix_web::body::BoxBody;
use actix_web::dev::{ServiceRequest, ServiceResponse};
use actix_web::error::InternalError;
use actix_web::http::header::{CONTENT_TYPE, HeaderName, HeaderValue, LOCATION};
use actix_web::middleware::Next;
use futures_util::FutureExt;

use super::admission::Admission;
use super::probes::Probe;
use super::{Page, Response, Site, assets, errors, session_store, visitor};
use crate::error::{Error, ErrorKind, Result};
use crate::identity::domains;
use crate::tenancy::{Handle, Host};

/// An upload over a slow line takes far longer than `REQUEST_TIMEOUT` should allow anything else.
const UPLOAD_TIMEOUT: Duration = Duration::from_mins(15);

pub(super) async fn handle(
    site: Arc<Site>,
    db: Handle,
    admission: Arc<Admission>,
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> actix_web::Result<ServiceResponse> {
    let started = Instant::now();
    let page = Page::new(site, db, request.head());
    let served = async {
        let outcome = guarded(&page, respond(&page, &admission, request, next)).await;
        match page.0.failure.take().map_or(outcome, Err) {
            Ok(mut response) => {
                finish(&page, response.response_mut(), started);
                Ok(response)
            }
            // The request went down with the handler, so the response leaves as an error's.
            Err(error) => {
                let mut response = errors::respond(&page, &error);
                finish(&page, &mut response, started);
                Err(InternalError::from_response("", response).into())
            }
        }
    };
    page.scope(visitor::language(&page).scope(served)).await
}

/// Turns a panic, or taking too long, into an error.
async fn guarded<T>(page: &Page, work: impl Future<Output = Result<T>>) -> Result<T> {
    let uploading = page.header(CONTENT_TYPE).is_some_and(|kind| kind.starts_with("multipart/"));
    let limit = if uploading { UPLOAD_TIMEOUT } else { page.config().request_timeout };
    match tokio::time::timeout(limit, AssertUnwindSafe(work).catch_unwind()).await {
        Ok(Ok(outcome)) => outcome,
        Ok(Err(panic)) => {
            let message = panic.downcast_ref::<String>().map(String::as_str);
            let message = message.or_else(|| panic.downcast_ref().copied()).unwrap_or_default();
            Err(Error::internal(format!("the handler panicked: {message}")))
        }
        Err(_) => {
            Err(Error::new(ErrorKind::Unavailable).saying(format!("no answer within {limit:?}")))
        }
    }
}

async fn respond(
    page: &Page,
    admission: &Arc<Admission>,
    request: ServiceRequest,
    next: Next<BoxBody>,
) -> Result<ServiceResponse> {
    let probe = Probe::of(page);
    let needs_https = page.config().app_url.https && !page.0.client.https;
    let asset = page.0.uri.path().strip_prefix(assets::PREFIX).filter(|_| page.is_read());

    // What needs no database waits for no turn.
    match (probe, asset) {
        (Some(probe), _) if !probe.uses_database() => {
            return Ok(request.into_response(probe.answer(page).await?));
        }
        (None, _) if page.host() == Host::Unknown => return Err(Error::not_found()),
        (None, Some(asset)) if !needs_https => {
            return Ok(request.into_response(page.site().assets.serve(page, asset)?));
        }
        _ => {}
    }
    let work = async |mut request: ServiceRequest| match probe {
        Some(probe) => Ok(request.into_response(probe.answer(page).await?)),
        None if needs_https => Ok(request.into_response(redirect_to_https(page).await?)),
        None => {
            session_store::accept_previous_keys(page, &mut request);
            next.call(request).await.map_err(|error| errors::adopt(&error))
        }
    };
    admission.run(page, request, work).await
}

async fn redirect_to_https(page: &Page) -> Result<Response> {
    if let Host::Domain(name) = page.host()
        && !domains::is_live_host(page.db(), name).await?
    {
        return Err(Error::not_found());
    }
    let secure = format!("{}{}", page.origin(), page.path_and_query());
    Ok(Response::PermanentRedirect().insert_header((LOCATION, secure)).finish())
}

fn finish(page: &Page, response: &mut Response, started: Instant) {
    let headers = response.headers_mut();
    page.site().headers.apply(page, headers);
    page.cookies().write(headers);
    if let Ok(id) = HeaderValue::try_from(page.request_id().to_string()) {
        headers.insert(HeaderName::from_static("x-request-id"), id);
    }
    let took = started.elapsed();
    page.site().metrics.record(page, response.status(), took);
    // The route and not the URL, which may hold a mailed link's secret.
    if let route = page.0.destination.get().map(|destination| destination.template.as_str())
        && (route.is_some() || !response.status().is_success())
    {
        tracing::info!(
            request_id = %page.request_id(),
            account = page.account().map(|account| account.subdomain.as_str()),
            user = page.user().map(|user| tracing::field::display(user.id)),
            method = page.0.method.as_str(),
            host = page.0.client.host,
            route,
            status = response.status().as_u16(),
            micros = u64::try_from(took.as_micros()).unwrap_or(u64::MAX),
            "request"
        );
    }
}
