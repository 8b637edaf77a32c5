//! What a handler can ask for in its signature. Each is a proof, handed out only where it holds.

use std::future::{Ready, ready};

use actix_session::SessionExt;
use actix_web::dev::Payload;
use actix_web::{FromRequest, HttpRequest};

use super::{Api, Guard, Page, Session};
use crate::error::{Error, Result};
use crate::files::Storage;
use crate::identity::{Role, User};
use crate::tenancy::{Account, Handle, Platform, Tenant};

/// The signed-in user together with their place in the host's account, as a handler's argument.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Member {
    /// Who they are.
    pub user: User,
    /// What they may do here.
    pub role: Role,
    /// Where they are.
    pub account: Account,
}

macro_rules! extractor {
    ($type:ty, $needs:literal, $extract:expr) => {
        impl FromRequest for $type {
            type Error = Error;
            type Future = Ready<Result<Self>>;

            fn from_request(request: &HttpRequest, _: &mut Payload) -> Self::Future {
                let extract: fn(Page, &HttpRequest) -> Option<Self> = $extract;
                let misuse =
                    concat!("a handler that takes `", stringify!($type), "` needs ", $needs);
                let extracted = Page::current().ok().and_then(|page| extract(page, request));
                ready(extracted.ok_or_else(|| Error::internal(misuse)))
            }
        }
    };
}

extractor!(Page, "to be an action", |page, _| Some(page));

extractor!(Api, "to be an action", |page, _| Some(Api(page)));

extractor!(Storage, "to be an action", |page, _| Some(page.site().storage.clone()));

extractor!(Session, "to be an action", |_, request| Some(Session(request.get_session())));

extractor!(User, "a guard other than `public`", |page, _| page.user().cloned());

extractor!(Member, "a member or role guard", |page, _| {
    Some(Member {
        user: page.user()?.clone(),
        role: page.role()?,
        account: page.account()?.clone(),
    })
});

extractor!(Tenant, "the tenant context", |page, _| page.tenant());

extractor!(Platform, "the platform admin guard", |page, _| page.platform());

extractor!(Handle, "the tenant context or the platform admin guard", |page, _| page.handle());

impl Page {
    /// The tenant's handle on a tenant's host, and otherwise the platform's.
    pub(super) fn handle(&self) -> Option<Handle> {
        let tenant = self.tenant().map(|tenant| Handle::clone(&tenant));
        tenant.or_else(|| Some(Handle::clone(&*self.platform()?)))
    }

    pub(super) fn tenant(&self) -> Option<Tenant> {
        Some(self.db().tenant(self.account()?.id))
    }

    pub(super) fn platform(&self) -> Option<Platform> {
        let guarded = self.action()?.guard() == Guard::PlatformAdmin;
        (guarded && self.user()?.platform_admin).then(|| self.db().platform())
    }
}
