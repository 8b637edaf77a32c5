//! An account's members, invitations and settings.

mod acceptances;
mod audit_log;
mod change;
pub mod deletions;
mod domains;
mod exports;
mod invitations;
mod members;
pub mod roster;
mod settings;

use crate::identity::account_changes::EraseAccount;
use crate::prelude::*;

const SECTION: Msg = msg!("Account");

pub fn register(app: App) -> App {
    app.actions(acceptances::ACTIONS)
        .actions(audit_log::ACTIONS)
        .actions(deletions::ACTIONS)
        .actions(domains::ACTIONS)
        .actions(exports::ACTIONS)
        .actions(invitations::ACTIONS)
        .actions(members::ACTIONS)
        .actions(settings::ACTIONS)
        .job::<EraseAccount>()
        .sweep("exports", Duration::from_hours(1), exports::sweep)
        .navigation(&[
            NavItem::new(msg!("Members"), members::INDEX)
                .section(SECTION)
                .described(msg!("See who is here, and in which role.")),
            NavItem::new(msg!("Settings"), settings::EDIT_FORM)
                .section(SECTION)
                .described(msg!("Change the account's name or its subdomain.")),
            NavItem::new(msg!("Domains"), domains::INDEX)
                .section(SECTION)
                .described(msg!("Use an address of your own.")),
            NavItem::new(msg!("Audit log"), audit_log::INDEX)
                .section(SECTION)
                .described(msg!("Look up who changed what.")),
        ])
}

/// Whatever takes a password, or has to work while the account's own host does not.
pub fn global_routes(r: &mut RouteScope) {
    r.get("/invitations/{code}", "Acceptances::add_form");
    r.post("/invitations/{code}", "Acceptances::add");
    r.get("/accounts/{id}/delete", "AccountDeletions::add_form");
    r.post("/accounts/{id}/delete", "AccountDeletions::add");
    r.post("/accounts/{id}/restore", "AccountDeletions::restore");
}

pub fn tenant_routes(r: &mut RouteScope) {
    r.get("/members", "Members::index");
    r.post("/members/leave", "Members::leave");
    r.get("/members/{id}/edit", "Members::edit_form");
    r.put("/members/{id}", "Members::edit");
    r.delete("/members/{id}", "Members::delete");

    r.get("/invitations/new", "Invitations::add_form");
    r.post("/invitations", "Invitations::add");
    r.post("/invitations/{id}/resend", "Invitations::resend");
    r.delete("/invitations/{id}", "Invitations::delete");

    r.get("/settings", "AccountSettings::edit_form");
    r.put("/settings", "AccountSettings::edit");
    r.post("/settings/export", "AccountExports::add");
    r.get("/settings/domains", "CustomDomains::index");
    r.post("/settings/domains", "CustomDomains::add");
    r.post("/settings/domains/{id}/verify", "CustomDomains::verify");
    r.delete("/settings/domains/{id}", "CustomDomains::delete");
    r.get("/audit-log", "AuditLog::index").extensions(["csv"]);

    r.post("/impersonation/stop", "Impersonations::stop");
}
