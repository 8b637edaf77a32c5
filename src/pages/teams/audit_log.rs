//! Reading the audit log.

use crate::identity::audit_log::AuditEvent;
use crate::prelude::*;

actions! {
    "AuditLog" in TENANT;
    INDEX = get(index).role(Role::ADMIN);
}

#[derive(Template)]
#[template(path = "pages/teams/audit_log.html")]
struct Index {
    entries: List<AuditEvent>,
    language: Language,
}

async fn index(page: Page, tenant: Tenant) -> Result<Response> {
    let listing = page.listing(tenant.repo()).sortable(&["created_at"]);
    let listing = listing.search(&["event", "subject", "actor", "impersonator"]);
    listing.respond(|entries| Index { entries, language: page.language() }).await
}
