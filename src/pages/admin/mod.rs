//! The operator's console.

mod accounts;
mod impersonations;
mod jobs;
mod overview;
mod users;

use crate::prelude::*;

pub fn register(app: App) -> App {
    app.actions(accounts::ACTIONS)
        .actions(impersonations::ACTIONS)
        .actions(impersonations::banner::ACTIONS)
        .actions(jobs::ACTIONS)
        .actions(overview::ACTIONS)
        .actions(users::ACTIONS)
        .navigation(&[
            NavItem::new(msg!("Overview"), overview::INDEX),
            NavItem::new(msg!("Accounts"), accounts::INDEX),
            NavItem::new(msg!("Users"), users::INDEX),
            NavItem::new(msg!("Failed jobs"), jobs::INDEX),
        ])
}

pub fn routes(r: &mut RouteScope) {
    r.get("/", "Overview::index");

    r.get("/accounts", "Accounts::index");
    r.get("/accounts/{id}", "Accounts::view");
    r.post("/accounts/{id}/deactivate", "Accounts::deactivate");
    r.post("/accounts/{id}/reactivate", "Accounts::reactivate");
    r.get("/accounts/{account_id}/impersonate/{user_id}", "Impersonations::add_form");
    r.post("/accounts/{account_id}/impersonate/{user_id}", "Impersonations::add");

    r.get("/users", "Users::index");
    r.get("/users/{id}", "Users::view");
    r.post("/users/{id}/deactivate", "Users::deactivate");
    r.post("/users/{id}/reactivate", "Users::reactivate");

    r.get("/jobs", "FailedJobs::index");
    r.post("/jobs/{id}/retry", "FailedJobs::retry");
}
