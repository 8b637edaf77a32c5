//! A router in the manner of CakePHP's: declare routes once, then match requests and build URLs.
//!
//! It does no I/O and knows nothing of the web layer. `docs/routing.md` is the guide.
//!
//! ```
//! use tenantry::router::{Outcome, Request, Routes, Url};
//!
//! let mut routes = Routes::new();
//! routes.context("site", |r| {
//!     r.connect("/", "Pages::home").name("home");
//!     r.resources("Projects").with_forms();
//! });
//! let router = routes.build()?;
//! let site = router.context("site").unwrap();
//!
//! let Outcome::Match(found) = site.find(&Request::new("GET", "/projects/7"))? else { panic!() };
//! assert_eq!((found.action(), found.param("id")), (Some("view"), Some("7")));
//!
//! assert_eq!(site.url(&Url::to("Projects::edit_form").arg("7"))?, "/projects/7/edit");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! Comments marked "CakePHP quirk" point out surprising behaviour that is kept on purpose.

// Declaring routes.
mod class;
mod compile;
mod options;
mod resource;
mod scope;
mod target;

// The compiled table.
mod diagnose;
mod route;
mod table;
mod template;

// Matching.
mod expression;
mod matched;
mod redirect;
mod request;
mod search;
mod tree;

// Building URLs.
mod link;
mod reverse;
mod url;
mod writer;

// Used throughout.
mod error;
mod escape;
pub mod inflect;
mod method;
pub mod pattern;
mod text_map;

#[cfg(test)]
mod tests;

#[cfg(doctest)]
#[doc = include_str!("../../docs/routing.md")]
struct Guide;

pub use class::{DashedRoute, InflectedRoute, PlainRoute, RouteClass, StrictDashedRoute};
pub use diagnose::Warning;
pub use error::{BuildError, MatchError, Problem, ProblemKind, UrlError};
pub use link::Link;
pub use matched::{Match, Outcome};
pub use method::Methods;
pub use options::{Connection, Fallbacks, RouteBuilder};
pub use redirect::{Destination, Redirect, Redirection};
pub use request::{MAX_PATH_LEN, Origin, Request};
pub use resource::{Inflection, Resource};
pub use route::Route;
pub use scope::{RouteScope, Routes, ScopeBuilder};
pub use table::{RouteTable, Router};
pub use target::Target;
pub use template::{MAX_PLACEHOLDERS, Placeholder};
pub use url::Url;
