//! The two front pages: the public one, and an account's own.

pub mod dashboard;
pub mod landing;

use tenantry::prelude::*;

pub fn register(app: App) -> App {
    app.actions(landing::ACTIONS).actions(dashboard::ACTIONS)
}
