//! The pages that every SaaS has: signup, login, the account chooser, teams, settings and the
//! operator's console.
//!
//! A product mounts them with [`register`], and places them with the route functions.

mod accounts;
mod admin;
pub(crate) mod first_admin;
mod logins;
pub(crate) mod outbox;
mod registrations;
mod teams;
mod tokens;
mod users;

use crate::prelude::*;

/// The signup page.
pub const SIGNUP: Action = registrations::ADD_FORM;
/// The login page.
pub const LOGIN: Action = logins::ADD_FORM;
/// The account chooser.
pub const CHOOSER: Action = accounts::CHOOSE;

/// Adds these pages' actions, jobs and navigation entries to a product.
pub fn register(app: App) -> App {
    app.actions(registrations::ACTIONS)
        .actions(logins::ACTIONS)
        .actions(accounts::ACTIONS)
        .actions(first_admin::ACTIONS)
        .actions(outbox::ACTIONS)
        .navigation(&[NavItem::new(msg!("Accounts"), accounts::CHOOSE)])
        .mount(users::register)
        .mount(teams::register)
        .actions(tokens::ACTIONS)
        .navigation(&[NavItem::new(msg!("API tokens"), tokens::INDEX)
            .section(msg!("Account"))
            .described(msg!("Let your own programs in."))])
        .mount(admin::register)
}

/// Their routes on the global host.
pub fn global_routes(r: &mut RouteScope) {
    r.get("/register", "Registrations::add_form");
    r.post("/register", "Registrations::add");
    r.redirect("/signup", "Registrations::add_form").keep_query();
    r.get("/login", "Logins::add_form");
    r.post("/login", "Logins::add");
    r.get("/accounts/choose", "Accounts::choose");
    r.get("/accounts/new", "Accounts::add_form");
    r.post("/accounts/new", "Accounts::add");
    r.get("/first-admin/{code}", "FirstAdmin::add_form");
    r.post("/first-admin/{code}", "FirstAdmin::add");
    r.get("/outbox", "Outbox::index");
    r.get("/outbox/{id}", "Outbox::html");
    users::routes(r);
    teams::global_routes(r);
}

/// Their routes on a tenant's host.
pub fn tenant_routes(r: &mut RouteScope) {
    // People type it; the guard of the front page takes them on to the real one.
    r.redirect("/login", "/").status(302);
    teams::tenant_routes(r);
    r.resources("Tokens").with_forms().only(["index", "new", "create", "delete"]);
    r.get("/api/v1/openapi.json", "Tokens::openapi");
}

/// Their routes on the admin host.
pub fn admin_routes(r: &mut RouteScope) {
    admin::routes(r);
}
