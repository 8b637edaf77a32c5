//! What a request's host stands for, as far as the settings alone can tell.

use std::net::IpAddr;

use crate::config::Config;

/// The context on the host of `APP_URL`: landing page, signup, login and a user's own settings.
pub const GLOBAL: &str = "global";
/// The context on an account's subdomain or custom domain: the product.
pub const TENANT: &str = "tenant";
/// The context of the operator's console, placed by `CONTEXT_MAP`.
pub const ADMIN: &str = "admin";

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Host<'a> {
    /// The global host or one of `CONTEXT_MAP`, by its context's name.
    Context(&'a str),
    /// One label under the tenant domain.
    Label(&'a str),
    /// A name outside the tenant domain, which an account may have verified as its own.
    Domain(&'a str),
    /// Ours, but serving nothing: it leads to the global host.
    Bare,
    Unknown,
}

impl<'a> Host<'a> {
    /// Classifies a host that has been through `normalize_host`.
    pub fn of(host: &'a str, config: &'a Config) -> Self {
        if host == config.app_url.host {
            return Self::Context(GLOBAL);
        }
        if let Some((name, _)) = config.contexts.iter().find(|(_, mapped)| mapped == host) {
            return Self::Context(name);
        }
        if host == config.tenant_domain {
            return Self::Bare;
        }
        let below =
            host.strip_suffix(&config.tenant_domain).and_then(|rest| rest.strip_suffix('.'));
        if let Some(label) = below {
            return if label.contains('.') { Self::Unknown } else { Self::Label(label) };
        }
        match host.trim_matches(['[', ']']).parse::<IpAddr>() {
            Ok(address) if address.is_loopback() && config.is_development() => Self::Bare,
            Err(_) if host == "localhost" && config.is_development() => Self::Bare,
            // A name without a dot would be looked up as if it were a label.
            Err(_) if host.contains('.') => Self::Domain(host),
            _ => Self::Unknown,
        }
    }

    /// The key under which `hostnames` would list this host.
    pub fn hostname(&self) -> Option<&'a str> {
        match self {
            Self::Label(name) | Self::Domain(name) => Some(name),
            _ => None,
        }
    }
}
