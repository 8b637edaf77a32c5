//! The request in hand: where it is, who is asking, and the ways to answer.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;
use std::sync::Arc;

use actix_web::dev::RequestHead;
use actix_web::http::header::{AsHeaderName, ContentType, HeaderMap, LOCATION};
use actix_web::http::{Method, StatusCode, Uri};
use askama::Template;

use super::body::Body;
use super::client::Client;
use super::cookies::Cookies;
use super::site::Site;
use super::{Action, Link, Response, flash};
use crate::config::{Config, Origin};
use crate::db::Id;
use crate::error::{Error, ErrorKind, Result};
use crate::i18n::Language;
use crate::identity::sessions::Identity;
use crate::identity::{Role, User};
use crate::tenancy::{Account, GLOBAL, Handle, Host, TENANT};

tokio::task_local! {
    static CURRENT: Page;
}

/// The request in hand. Handlers take it as an argument, and every template has it as `page`.
#[derive(Clone)]
pub struct Page(pub(super) Rc<Visit>);

/// What is known about a request. The cells fill as it passes each stage.
pub(super) struct Visit {
    pub site: Arc<Site>,
    pub db: Handle,
    pub id: Id,
    pub client: Client,
    pub method: Method,
    pub uri: Uri,
    pub headers: HeaderMap,
    pub cookies: Cookies,
    pub context: OnceCell<String>,
    pub account: OnceCell<Account>,
    pub identity: OnceCell<Identity>,
    pub body: OnceCell<Body>,
    pub csrf_token: OnceCell<String>,
    pub destination: OnceCell<Destination>,
    /// The member behind an API token, with their role's name.
    pub bearer: OnceCell<(User, String)>,
    /// Set when a form found its row changed by someone else.
    pub conflict: Cell<bool>,
    /// An error met where none can be returned, as while printing a link. It replaces the response.
    pub failure: RefCell<Option<Error>>,
}

/// Where routing took a request.
pub(super) struct Destination {
    pub action: Action,
    pub template: String,
    pub params: Vec<(String, String)>,
    pub args: Vec<String>,
    /// What the path itself held: its placeholders, then what its wildcard took.
    pub values: Vec<String>,
    pub extension: Option<String>,
}

impl Page {
    pub(super) fn new(site: Arc<Site>, db: Handle, request: &RequestHead) -> Self {
        let client = Client::of(request, &site.config);
        Self(Rc::new(Visit {
            id: Id::new(),
            method: request.method.clone(),
            uri: request.uri.clone(),
            headers: request.headers.clone(),
            cookies: Cookies::new(&client.host, &request.headers, db.clone()),
            context: OnceCell::new(),
            account: OnceCell::new(),
            identity: OnceCell::new(),
            body: OnceCell::new(),
            csrf_token: OnceCell::new(),
            destination: OnceCell::new(),
            bearer: OnceCell::new(),
            conflict: Cell::new(false),
            failure: RefCell::new(None),
            client,
            site,
            db,
        }))
    }

    /// The page of the request that this task is serving. Layouts and components start with it.
    pub fn current() -> Result<Self> {
        CURRENT.try_with(Self::clone).map_err(|_| Error::internal("there is no request in hand"))
    }

    pub(super) fn scope<F: Future>(&self, work: F) -> impl Future<Output = F::Output> + use<F> {
        CURRENT.scope(self.clone(), work)
    }

    /// Answers 200 with a view.
    pub fn render(&self, view: impl Template) -> Result<Response> {
        // A resource's extensions cover all its routes, but only some actions have such a form.
        if matches!(self.extension(), Some("csv" | "json")) {
            return Err(Error::not_found());
        }
        html(StatusCode::OK, view.render())
    }

    /// Shows a form again with its errors: 422, or 409 if someone else changed the row meanwhile.
    pub fn invalid(&self, view: impl Template) -> Result<Response> {
        let conflict = self.0.conflict.get();
        html(
            if conflict { StatusCode::CONFLICT } else { StatusCode::UNPROCESSABLE_ENTITY },
            view.render(),
        )
    }

    /// Sends the browser to an action.
    pub fn redirect(&self, to: impl Into<Link>) -> Result<Response> {
        Ok(self.redirect_to_url(&self.url(to)?))
    }

    /// Sends the browser to any URL, so never give it one that a visitor supplied.
    pub fn redirect_to_url(&self, url: &str) -> Response {
        let status = if self.is_read() { StatusCode::FOUND } else { StatusCode::SEE_OTHER };
        Response::build(status).insert_header((LOCATION, url)).finish()
    }

    /// Leaves a message for the next page that this browser sees on this host.
    pub fn flash(&self, message: impl AsRef<str>) -> &Self {
        flash::set(self, flash::Tone::Notice, message.as_ref());
        self
    }

    /// As [`flash`](Self::flash), for something that went wrong.
    pub fn alert(&self, message: impl AsRef<str>) -> &Self {
        flash::set(self, flash::Tone::Alert, message.as_ref());
        self
    }

    /// The name of the context that the host belongs to; empty on an unknown host.
    pub fn context(&self) -> &str {
        self.0.context.get().map_or("", String::as_str)
    }

    /// Whether this is the global context, on the host of `APP_URL`.
    pub fn is_primary(&self) -> bool {
        self.context() == GLOBAL
    }

    /// The account whose host this is.
    pub fn account(&self) -> Option<&Account> {
        self.0.account.get().filter(|_| self.context() == TENANT)
    }

    /// Who is signed in, or whose API token was shown.
    pub fn user(&self) -> Option<&User> {
        let bearer = self.0.bearer.get().map(|(user, _)| user);
        bearer.or_else(|| Some(&self.identity()?.user))
    }

    /// The user's role in the host's account, if they are a member.
    pub fn role(&self) -> Option<Role> {
        let bearer = self.0.bearer.get().map(|(_, role)| role);
        self.site().role(bearer.or_else(|| self.identity()?.role.as_ref())?)
    }

    /// The platform admin who is acting as the user, if one is.
    pub fn impersonator(&self) -> Option<&User> {
        self.identity()?.impersonator.as_ref()
    }

    /// The settings.
    pub fn config(&self) -> &Config {
        &self.site().config
    }

    /// The language of this request.
    pub fn language(&self) -> Language {
        Language::current()
    }

    /// The language in which to write to a user: their choice, or else this request's.
    pub fn language_of<'a>(&self, user: impl Into<Option<&'a User>>) -> Language {
        user.into().map_or_else(Language::current, |user| self.site().language_of(user))
    }

    /// The id under which this request is logged.
    pub fn request_id(&self) -> Id {
        self.0.id
    }

    /// The client's address, as told by trusted proxies if there are any.
    pub fn client_address(&self) -> std::net::IpAddr {
        self.0.client.address
    }

    /// A value of the query string.
    pub fn query(&self, name: &str) -> Option<String> {
        self.query_pairs().find(|(key, _)| key == name).map(|(_, value)| value.into_owned())
    }

    /// A placeholder's value in the matched route. `Path` gives the same values, parsed.
    pub fn param(&self, name: &str) -> Option<&str> {
        let params = &self.0.destination.get()?.params;
        params.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// The route's passed arguments, such as what `*` matched.
    pub fn args(&self) -> &[String] {
        self.0.destination.get().map_or(&[], |destination| &destination.args)
    }

    /// The route's extension, such as `csv`.
    pub fn extension(&self) -> Option<&str> {
        self.0.destination.get()?.extension.as_deref()
    }

    /// This host's signed and encrypted cookies.
    pub fn cookies(&self) -> &Cookies {
        &self.0.cookies
    }

    pub(crate) fn site(&self) -> &Site {
        &self.0.site
    }

    /// The kit's own handle, which no scope confines.
    pub(crate) fn db(&self) -> &Handle {
        &self.0.db
    }

    pub(crate) fn host(&self) -> Host<'_> {
        Host::of(&self.0.client.host, self.config())
    }

    pub(crate) fn origin(&self) -> Origin {
        self.config().app_url.with_host(&self.0.client.host)
    }

    pub(crate) fn action(&self) -> Option<&Action> {
        self.0.destination.get().map(|destination| &destination.action)
    }

    /// The browser's login, which counts for nothing in an API action.
    pub(crate) fn identity(&self) -> Option<&Identity> {
        self.0.identity.get().filter(|_| !self.action().is_some_and(|action| action.uses_token))
    }

    /// The identity, in an action whose guard has made sure of one.
    pub(crate) fn signed_in(&self) -> Result<&Identity> {
        self.identity().ok_or_else(|| Error::new(ErrorKind::Unauthorized))
    }

    pub(crate) fn header(&self, name: impl AsHeaderName) -> Option<&str> {
        self.0.headers.get(name)?.to_str().ok()
    }

    pub(crate) fn path_and_query(&self) -> &str {
        self.0.uri.path_and_query().map_or("/", |target| target.as_str())
    }

    pub(crate) fn query_pairs(&self) -> url::form_urlencoded::Parse<'_> {
        url::form_urlencoded::parse(self.0.uri.query().unwrap_or_default().as_bytes())
    }

    pub(crate) fn is_read(&self) -> bool {
        matches!(self.0.method, Method::GET | Method::HEAD | Method::OPTIONS)
    }

    /// Whether the page may show what only a developer should see.
    pub(crate) fn is_debug(&self) -> bool {
        // A proxy or tunnel on this machine would make every visitor look local.
        let relayed = ["x-forwarded-for", "forwarded"]
            .into_iter()
            .any(|name| self.0.headers.contains_key(name));
        self.config().is_development() && self.client_address().is_loopback() && !relayed
    }

    pub(super) fn fail(&self, error: Error) {
        self.0.failure.borrow_mut().get_or_insert(error);
    }
}

pub(super) fn html(status: StatusCode, rendered: askama::Result<String>) -> Result<Response> {
    Ok(Response::build(status).content_type(ContentType::html()).body(rendered?))
}
