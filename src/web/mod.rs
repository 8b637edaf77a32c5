//! The Actix glue. A request goes one way:
//!
//! `edge` (host, headers, logs) → `admission` → `session_store` → `dispatch` (context, route) →
//! `middleware` → `guard` → the handler → its view.

// Describing a product, and running it.
mod action;
mod app;
mod directory;
mod instance;
mod site;

// A request's way in.
mod admission;
mod body;
mod client;
mod csrf;
mod dispatch;
mod edge;
mod guard;
mod handoff;
mod middleware;
mod session_store;

// What handlers and views work with.
pub(crate) mod api;
mod audit;
mod chrome;
mod cookies;
mod download;
mod extract;
mod flash;
mod forms;
mod job_context;
mod link;
pub(crate) mod lists;
mod page;
mod session;
mod show;

// What the kit answers itself.
mod assets;
mod errors;
mod headers;
pub(crate) mod landmarks;
mod metrics;
mod probes;
mod visitor;

pub use action::{Action, Guard};
pub use actix_web::HttpResponse as Response;
pub use actix_web::web::Path;
pub use api::Api;
pub use app::App;
pub use chrome::NavItem;
pub use cookies::Cookies;
pub use directory::RouteSummary;
pub use extract::Member;
pub use forms::{Button, Choice, Field, FieldValue, Fields, Form, FormData, Html};
pub use instance::Instance;
pub use link::Link;
pub use lists::{List, Listing};
pub use middleware::Next;
pub use page::Page;
pub use session::{Session, SessionKey};
pub use show::Show;
pub(crate) use site::Routing;
pub use site::Site;
