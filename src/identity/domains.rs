//! Custom domains.

use crate::config::normalize_host;
use crate::error::Result;
use crate::tenancy::{Handle, Host, accounts};

/// Whether we serve anything under this name, and so whether it deserves a certificate.
pub async fn is_live_host(db: &Handle, host: &str) -> Result<bool> {
    let Some(host) = normalize_host(host) else { return Ok(false) };
    Ok(match Host::of(&host, db.config()) {
        Host::Context(_) => true,
        Host::Bare => host == db.config().tenant_domain,
        Host::Unknown => false,
        Host::Label(name) | Host::Domain(name) => {
            let account = accounts::find_by_hostname(&db.system(), name).await?;
            account.is_some_and(|account| account.is_active())
        }
    })
}
