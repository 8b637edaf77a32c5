//! The operator's console.

mod accounts;

use crate::prelude::*;

pub fn register(app: App) -> App {
    app.actions(accounts::ACTIONS).navigation(&[NavItem::new(msg!("Accounts"), accounts::INDEX)])
}

pub fn routes(r: &mut RouteScope) {
    r.redirect("/", "Accounts::index").status(302).keep_query();
    r.get("/accounts", "Accounts::index");
    r.post("/accounts/{id}/deactivate", "Accounts::deactivate");
    r.post("/accounts/{id}/reactivate", "Accounts::reactivate");
}
