//! The security headers of every response.

use actix_web::http::header::{self, HeaderMap, HeaderName, HeaderValue};

use super::{Page, handoff};
use crate::config::Config;
use crate::error::Result;

const POLICY: &str = "default-src 'none'; style-src 'self'; script-src 'self'; connect-src 'self'; \
    img-src 'self' data:; font-src 'self'; base-uri 'none'; frame-ancestors 'none'; form-action 'self'";

/// Worked out once, at start.
pub(super) struct SecurityHeaders {
    policy: String,
    fixed: Vec<(HeaderName, HeaderValue)>,
}

impl SecurityHeaders {
    pub fn new(config: &Config, form_targets: &[&str]) -> Result<Self> {
        // Browsers hold the redirects that follow a form to `form-action` too.
        let tenants = config.tenant_host("*");
        let others = config.contexts.iter().map(|(_, host)| host);
        let hosts = [&config.app_url.host, &tenants].into_iter().chain(others);
        let ours: Vec<_> = hosts.map(|host| config.app_url.with_host(host).to_string()).collect();
        let policy =
            format!("{POLICY} {} {}", ours.join(" "), form_targets.join(" ")).trim_end().to_owned();

        let mut fixed = vec![
            (header::CONTENT_SECURITY_POLICY, HeaderValue::try_from(&policy)?),
            (header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff")),
            (header::X_FRAME_OPTIONS, HeaderValue::from_static("DENY")),
            // `no-referrer` would also blank `Origin`, which the forgery check reads.
            (header::REFERRER_POLICY, HeaderValue::from_static("same-origin")),
            (header::CROSS_ORIGIN_OPENER_POLICY, HeaderValue::from_static("same-origin")),
            (header::CACHE_CONTROL, HeaderValue::from_static("no-store")),
        ];
        if config.app_url.https {
            let two_years = HeaderValue::from_static("max-age=63072000");
            fixed.push((header::STRICT_TRANSPORT_SECURITY, two_years));
        }
        Ok(Self { policy, fixed })
    }

    /// Adds those that the handler has not set itself.
    pub fn apply(&self, page: &Page, headers: &mut HeaderMap) {
        if !headers.contains_key(header::CONTENT_SECURITY_POLICY)
            && let Some(host) = handoff::pending_host(page)
            && let origin = page.config().app_url.with_host(&host)
            && let Ok(policy) = HeaderValue::try_from(format!("{} {origin}", self.policy))
        {
            headers.insert(header::CONTENT_SECURITY_POLICY, policy);
        }
        for (name, value) in &self.fixed {
            if !headers.contains_key(name) {
                headers.insert(name.clone(), value.clone());
            }
        }
    }
}
