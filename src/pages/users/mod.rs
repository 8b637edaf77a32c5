//! A user's own settings. They are on the global host, the only one on which a password is typed.

mod profile;
mod reauthentications;

use crate::prelude::*;

pub fn register(app: App) -> App {
    app.actions(profile::ACTIONS)
        .actions(reauthentications::ACTIONS)
        .navigation(&[NavItem::new(msg!("Profile"), profile::EDIT_FORM)])
}

pub fn routes(r: &mut RouteScope) {
    r.get("/profile", "Profile::edit_form");
    r.get("/reauthenticate", "Reauthentications::add_form");
}
