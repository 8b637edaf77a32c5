//! Teams, account settings and the operator's console.

mod audit_log;
mod console;
mod deletion;
mod domains;
mod impersonation;
mod invitations;
mod joining;
mod members;
mod settings;

use tenantry::prelude::*;

use crate::support::{Browser, PASSWORD, TestApp, Visit};

const HOUR: Duration = Duration::from_hours(1);
const DAY: Duration = Duration::from_hours(24);
const DELETE: &[(&str, &str)] = &[("_method", "DELETE")];

async fn invite(inviter: &Browser, email: &str, role: &str) -> Visit {
    inviter.post("/invitations", &[("email", email), ("role", role)]).await
}

/// Invites an address, and gives the link from the mail.
async fn invitation(app: &TestApp, inviter: &Browser, email: &str, role: &str) -> String {
    let sent = invite(inviter, email, role).await;
    assert_eq!(sent.status(), 303, "{sent}");
    app.mailed_link(email, "/invitations/").await
}

/// Accepts as a new person, in a new browser.
async fn join(app: &TestApp, link: &str) -> Visit {
    let form = app.visitor().visit(link).await.form();
    form.fill("name", "Bo").fill("password", PASSWORD).submit().await
}

async fn set_role(by: &Browser, user: Id, role: &str) -> Visit {
    by.post(&format!("/members/{user}"), &[("_method", "PUT"), ("role", role)]).await
}

async fn remove(by: &Browser, user: Id) -> Visit {
    by.post(&format!("/members/{user}"), DELETE).await
}

/// The owner of `acme` in a new browser, for when the clock has outrun their login.
async fn owner_again(app: &TestApp) -> Browser {
    app.sign_in("owner@acme.test", PASSWORD).await.browser
}

async fn user_id(app: &TestApp, email: &str) -> Id {
    let everyone = app.instance.database().platform().across_tenants("a test looks up a user");
    everyone.sql("SELECT id FROM users WHERE email = $1").bind(email).one().await.unwrap()
}

/// Each member of `acme` as `address role`.
async fn team(app: &TestApp) -> Vec<String> {
    let acme = app.tenant("acme").await;
    let query = acme.sql(
        "SELECT u.email || ' ' || m.role FROM memberships m JOIN users u ON u.id = m.user_id
         ORDER BY m.id",
    );
    query.all().await.unwrap()
}

/// The audit log's events with their subjects, newest first.
async fn logged(admin: &Browser) -> Vec<String> {
    admin.visit("/audit-log").await.texts("tbody td:first-child")
}
