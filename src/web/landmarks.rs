//! The pages that the web layer itself sends people to. They live a layer above it, so they are
//! named by target here, and start-up checks that each one is there.

use actix_web::http::header::REFERER;

use super::{Link, Page, Routing};
use crate::router::Request;
use crate::tenancy::GLOBAL;

/// The query parameter that holds the page to go on to.
pub(crate) const NEXT: &str = "next";

pub(super) fn login() -> Link {
    Link::new(GLOBAL, "Logins::add_form", "GET")
}

pub(super) fn reauthenticate() -> Link {
    Link::new(GLOBAL, "Reauthentications::add_form", "GET")
}

pub(super) fn chooser() -> Link {
    Link::new(GLOBAL, "Accounts::choose", "GET")
}

pub(super) fn profile() -> Link {
    Link::new(GLOBAL, "Profile::edit_form", "GET")
}

pub(super) fn all() -> [Link; 4] {
    [login(), reauthenticate(), chooser(), profile()]
}

impl Page {
    /// The `next` parameter, if it is a path on this host.
    pub(crate) fn next_path(&self) -> Option<String> {
        self.query(NEXT).filter(|path| is_local(path))
    }

    /// A link that passes this page's `next` parameter on.
    pub(crate) fn carrying_next(&self, link: impl Into<Link>) -> Link {
        self.next_path().into_iter().fold(link.into(), |link, path| link.query(NEXT, path))
    }

    /// Where to come back to after a detour. A form cannot be sent again, but its page can be shown.
    pub(super) fn return_path(&self) -> &str {
        let path = if self.is_read() { Some(self.path_and_query()) } else { self.form_page() };
        path.filter(|path| is_local(path)).unwrap_or("/")
    }

    /// The page that this form was sent from, if it can be opened again. A form that came back with
    /// errors sits at the address that it posts to, which may answer no GET.
    pub(super) fn form_page(&self) -> Option<&str> {
        let referer = self.header(REFERER).filter(|_| !self.is_read())?;
        let target = referer.strip_prefix(&self.origin().to_string())?;
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        let origin = self.site().router_origin(&self.0.client.host);
        let request = Request::new("GET", path).with_query(query).at(origin);
        let routing = self.site().route(self.context(), request).ok()?;
        (is_local(target) && !matches!(routing, Routing::WrongMethod(_))).then_some(target)
    }
}

/// Browsers read `//host` and `/\host` as another site, and ignore tabs and line breaks in between.
fn is_local(path: &str) -> bool {
    path.starts_with('/')
        && !path.starts_with("//")
        && path.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\')
}
