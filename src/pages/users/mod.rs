//! A user's own settings, and the ways back in. They are on the global host, the only one on which
//! a password is typed.

pub mod challenges;
mod deletions;
mod devices;
mod email_changes;
pub mod guesses;
mod letters;
mod links;
mod password_changes;
pub mod password_resets;
mod profile;
mod reauthentications;
mod two_factor;
pub mod verifications;

use crate::identity::{logins, users};
use crate::prelude::*;

pub fn register(app: App) -> App {
    app.actions(challenges::ACTIONS)
        .actions(deletions::ACTIONS)
        .actions(devices::ACTIONS)
        .actions(email_changes::ACTIONS)
        .actions(password_changes::ACTIONS)
        .actions(password_resets::ACTIONS)
        .actions(profile::ACTIONS)
        .actions(reauthentications::ACTIONS)
        .actions(two_factor::ACTIONS)
        .actions(verifications::ACTIONS)
        .navigation(&[
            NavItem::new(msg!("Profile"), profile::EDIT_FORM),
            NavItem::new(msg!("Devices"), devices::INDEX),
        ])
}

pub fn routes(r: &mut RouteScope) {
    r.get("/login/code", "Challenges::add_form");
    r.post("/login/code", "Challenges::add");
    r.get("/reauthenticate", "Reauthentications::add_form");
    r.post("/reauthenticate", "Reauthentications::add");

    r.get("/password/forgot", "PasswordResets::add_form");
    r.post("/password/forgot", "PasswordResets::add");
    r.get("/password/reset/{code}", "PasswordResets::confirm_form");
    r.post("/password/reset/{code}", "PasswordResets::confirm");
    r.post("/verify", "Verifications::add");
    r.get("/verify/{code}", "Verifications::confirm_form");
    r.post("/verify/{code}", "Verifications::confirm");

    r.get("/profile", "Profile::edit_form");
    r.put("/profile", "Profile::edit");
    r.get("/profile/email", "EmailChanges::add_form");
    r.post("/profile/email", "EmailChanges::add");
    r.get("/profile/email/{code}", "EmailChanges::confirm_form");
    r.post("/profile/email/{code}", "EmailChanges::confirm");
    r.get("/profile/password", "PasswordChanges::add_form");
    r.post("/profile/password", "PasswordChanges::add");
    r.get("/profile/two-factor", "TwoFactor::add_form");
    r.post("/profile/two-factor", "TwoFactor::add");
    r.delete("/profile/two-factor", "TwoFactor::delete");
    r.post("/profile/two-factor/recovery-codes", "TwoFactor::renew_codes");
    r.get("/profile/delete", "UserDeletions::add_form");
    r.post("/profile/delete", "UserDeletions::add");

    r.get("/devices", "Devices::index");
    r.delete("/devices", "Devices::delete_others");
    r.delete("/devices/{id}", "Devices::delete");
}

/// Begins a change to how the signed-in user gets in.
pub async fn begin_change(page: &Page) -> Result<Transaction> {
    let tx = page.db().begin().await?;
    hold_login(page, &tx).await?;
    Ok(tx)
}

/// Refuses if the login has ended since the request arrived, and otherwise makes a reset wait for
/// the transaction. So a reset has the last word over whoever it signs out.
pub async fn hold_login(page: &Page, tx: &Transaction) -> Result<()> {
    let identity = page.signed_in()?;
    let active = users::lock(tx, identity.user.id).await?.is_some();
    if !active || !logins::exists(tx, identity.login.id).await? {
        return Err(Error::new(ErrorKind::Unauthorized));
    }
    Ok(())
}
