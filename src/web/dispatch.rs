//! From a host to its context, and from a path to its action.

use std::rc::Rc;

use actix_web::dev::{ServiceFactory, ServiceRequest, ServiceResponse};
use actix_web::http::header::{ALLOW, HeaderValue, LOCATION};
use actix_web::http::{Method, StatusCode};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use super::body::{self, Body};
use super::directory::{Endpoint, path_values};
use super::middleware::{Handler, Next};
use super::page::Destination;
use super::site::Routing;
use super::{Page, Response, Site, errors};
use crate::config::Origin;
use crate::error::{Error, ErrorKind, Result};
use crate::i18n::Language;
use crate::router::{Match, MatchError, Request};
use crate::t;
use crate::tenancy::{Account, Host, TENANT, accounts};

/// One worker's handlers, by their endpoint's position.
pub(super) struct Dispatcher(Vec<Rc<Handler>>);

impl Dispatcher {
    pub async fn new(site: &Site) -> Result<Self, ()> {
        let mut handlers = Vec::new();
        for endpoint in &site.directory.endpoints {
            handlers.push(Rc::new((endpoint.action.handler)().new_service(()).await?));
        }
        Ok(Self(handlers))
    }

    pub async fn call(&self, mut request: ServiceRequest) -> actix_web::Result<ServiceResponse> {
        let page = Page::current()?;
        Language::switch(page.language_of(page.reader()));

        let (endpoint, middleware) = match find_action(&page, &mut request).await {
            Ok(Found::Action(endpoint, middleware)) => (endpoint, middleware),
            Ok(Found::Response(response)) => return Ok(request.into_response(response)),
            Err(error) => return Ok(request.into_response(errors::respond(&page, &error))),
        };
        // Only now: Actix refuses to change a request that has been cloned.
        let head = request.request().clone();
        let middleware =
            middleware.iter().filter_map(|name| page.site().middleware.get(name.as_str()));
        let next = Next {
            page: page.clone(),
            request,
            middleware: Vec::from_iter(middleware.cloned()).into_iter(),
            action: endpoint.action,
            handler: self.0.get(endpoint.position).ok_or_else(Error::not_found)?.clone(),
        };
        let response = next.run().await.unwrap_or_else(|error| errors::respond(&page, &error));
        Ok(ServiceResponse::new(head, response))
    }
}

enum Found<'a> {
    /// With the names of its route's middleware.
    Action(&'a Endpoint, &'a [String]),
    Response(Response),
}

async fn find_action<'a>(page: &'a Page, request: &mut ServiceRequest) -> Result<Found<'a>> {
    if let Some(elsewhere) = enter_context(page).await? {
        return Ok(Found::Response(page.redirect_to_url(&elsewhere)));
    }
    let (path, query) = (page.0.uri.path(), page.0.uri.query().unwrap_or_default());
    body::parse_urlencoded(query.as_bytes())?;
    if !page.is_read()
        && let Some(body) = Body::read(request, page.config().max_upload_bytes).await?
    {
        page.0.body.get_or_init(|| body);
    }

    let overridden = method_override(page)?;
    let method = overridden.unwrap_or(page.0.method.as_str());
    let origin = page.site().router_origin(&page.0.client.host);
    match page.site().route(page.context(), Request::new(method, path).with_query(query).at(origin))
    {
        Ok(Routing::Action(found, endpoint)) => {
            if let Some(method) = overridden {
                request.head_mut().method = Method::from_bytes(method.as_bytes())?;
            }
            arrive(page, request, &found, endpoint);
            Ok(Found::Action(endpoint, found.route().middleware()))
        }
        Ok(Routing::Redirect { status, location }) => {
            let mut response = Response::build(StatusCode::from_u16(status)?);
            Ok(Found::Response(response.insert_header((LOCATION, location)).finish()))
        }
        Ok(Routing::WrongMethod(allowed)) => {
            let mut response = errors::respond(page, &Error::new(ErrorKind::MethodNotAllowed));
            response.headers_mut().insert(ALLOW, HeaderValue::try_from(allowed)?);
            Ok(Found::Response(response))
        }
        Err(MatchError::NotFound) => Err(Error::not_found()),
        Err(MatchError::TooLong) => Err(Error::bad_request(t!("The address is too long."))),
        Err(_) => Err(Error::bad_request(t!("The address is not properly encoded."))),
    }
}

/// Settles the page's context and account, or gives the URL to go to instead.
async fn enter_context(page: &Page) -> Result<Option<String>> {
    let (config, host) = (page.config(), page.host());
    let context = match host {
        Host::Context(name) => name,
        Host::Bare => return Ok(Some(format!("{}{}", config.app_url, page.path_and_query()))),
        Host::Unknown => return Err(Error::not_found()),
        Host::Label(name) | Host::Domain(name) => {
            // A session has brought the account with it.
            if page.0.account.get().is_none()
                && let Some(account) = accounts::find_by_hostname(page.db(), name).await?
            {
                page.0.account.get_or_init(|| account);
            }
            match page.0.account.get() {
                None if host == Host::Domain(name) => return Err(Error::not_found()),
                Some(account) if account.is_active() => TENANT,
                _ => return Ok(Some(format!("{}{}", config.app_url, config.redirect_inactive))),
            }
        }
    };
    page.0.context.get_or_init(|| context.to_owned());
    let Some(account) = page.account() else { return Ok(None) };
    let moved = moved_to(page, host, account)?;
    Ok(moved.map(|origin| format!("{origin}{}", page.form_page().unwrap_or(page.path_and_query()))))
}

/// Where the account is now, if `host` is a subdomain that it has left.
pub(super) fn moved_to(page: &Page, host: Host, account: &Account) -> Result<Option<Origin>> {
    let former = matches!(host, Host::Label(label) if label != account.subdomain);
    former.then(|| page.site().origin(TENANT, Some(&account.subdomain))).transpose()
}

/// A POST may stand in for what forms cannot send, but never for a read, which skips the form token.
fn method_override(page: &Page) -> Result<Option<&'static str>> {
    let asked = page.0.body.get().and_then(|body| body.field("_method"));
    let Some(asked) = asked.filter(|_| page.0.method == Method::POST) else { return Ok(None) };
    let method = ["POST", "PUT", "PATCH", "DELETE"]
        .into_iter()
        .find(|known| known.eq_ignore_ascii_case(asked.trim()));
    method.map(Some).ok_or_else(|| Error::bad_request(t!("_method must be PUT, PATCH or DELETE.")))
}

/// Hands the route's values to the page and to Actix's `Path`.
fn arrive(page: &Page, request: &mut ServiceRequest, found: &Match, endpoint: &Endpoint) {
    let values = path_values(found);
    let names =
        found.params().map(|(name, _)| name).filter(|name| found.route().has_placeholder(name));
    for (name, value) in names.chain(std::iter::repeat("arg")).zip(&values) {
        // `Path` decodes what it is given, and the router has decoded these already.
        let encoded = utf8_percent_encode(value, NON_ALPHANUMERIC).to_string();
        request.match_info_mut().add_static(name.to_owned(), encoded);
    }
    page.0.destination.get_or_init(|| Destination {
        action: endpoint.action,
        template: found.route().template().to_owned(),
        params: found.params().map(|(name, value)| (name.into(), value.into())).collect(),
        args: found.args().map(Into::into).collect(),
        extension: found.extension().map(Into::into),
        values,
    });
}
