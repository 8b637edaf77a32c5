//! The chain that a routed request runs through: its middleware, then the guard, then the handler.

use std::rc::Rc;
use std::sync::Arc;

use actix_web::dev::{Service, ServiceFactory, ServiceRequest};
use actix_web::{HttpRequest, Route};
use futures_util::future::LocalBoxFuture;

use super::{Action, Page, Response, csrf, errors, guard};
use crate::error::{Error, Result};

pub(super) type Middleware =
    Arc<dyn Fn(Page, Next) -> LocalBoxFuture<'static, Result<Response>> + Send + Sync>;

pub(super) type Handler = <Route as ServiceFactory<ServiceRequest>>::Service;

/// The rest of the chain, as seen from a piece of middleware.
///
/// ```
/// use tenantry::prelude::*;
///
/// async fn not_while_impersonating(page: Page, next: Next) -> Result<Response> {
///     match page.impersonator() {
///         Some(_) => Err(Error::forbidden(t!("Only the member may do this."))),
///         None => next.run().await,
///     }
/// }
///
/// let app = App::new().middleware("in_person", not_while_impersonating);
/// ```
pub struct Next {
    pub(super) page: Page,
    pub(super) request: ServiceRequest,
    pub(super) middleware: std::vec::IntoIter<Middleware>,
    pub(super) action: Action,
    pub(super) handler: Rc<Handler>,
}

impl Next {
    /// The request as Actix has it.
    pub fn request(&self) -> &HttpRequest {
        self.request.request()
    }

    /// Runs the rest of the chain.
    pub async fn run(mut self) -> Result<Response> {
        if let Some(middleware) = self.middleware.next() {
            return middleware(self.page.clone(), self).await;
        }
        // These two are not middleware, so that no list of middleware can leave them out.
        csrf::verify(&self.page)?;
        if let Some(detour) = guard::check(&self.page, &self.action).await? {
            return Ok(detour);
        }
        let response = match self.handler.call(self.request).await {
            Ok(handled) => handled.into_parts().1,
            Err(error) => Response::from_error(error),
        };
        match response.error() {
            Some(foreign) if foreign.as_error::<Error>().is_none() => Err(errors::adopt(foreign)),
            _ => Ok(response),
        }
    }
}
