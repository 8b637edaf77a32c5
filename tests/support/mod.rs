//! What tests are written with: a running app, and people with browsers.

mod app;
mod browser;
pub mod cast;
pub mod database;
pub mod dns;
mod form;
mod program;
pub mod smtp;
mod visit;

pub use app::{PASSWORD, TestApp};
pub use browser::Browser;
pub use program::Program;
pub use visit::Visit;
