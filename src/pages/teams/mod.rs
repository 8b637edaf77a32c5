//! An account's members, invitations and settings.

use crate::prelude::*;

pub fn register(app: App) -> App {
    app
}

pub fn global_routes(_r: &mut RouteScope) {}

pub fn tenant_routes(_r: &mut RouteScope) {}
