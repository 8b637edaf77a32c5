//! What proxies, orchestrators and monitors ask. They call the server's own address, so these paths
//! are answered on any host and over plain HTTP.

use actix_web::http::header::AUTHORIZATION;
use secrecy::ExposeSecret;
use subtle::ConstantTimeEq;

use super::{Page, Response};
use crate::error::{Error, ErrorKind, Result};
use crate::identity::domains;

#[derive(Clone, Copy)]
pub(super) enum Probe {
    /// The process answers.
    Alive,
    /// The database does too.
    Ready,
    /// Whether `?domain=` deserves a certificate, as Caddy's on-demand TLS asks.
    Host,
    Metrics,
}

impl Probe {
    pub fn of(page: &Page) -> Option<Self> {
        let probe = match page.0.uri.path() {
            "/up" => Self::Alive,
            "/up/ready" => Self::Ready,
            "/up/host" => Self::Host,
            "/up/metrics" => Self::Metrics,
            _ => return None,
        };
        page.is_read().then_some(probe)
    }

    /// Those that use the database wait their turn like any other request.
    pub fn uses_database(self) -> bool {
        matches!(self, Self::Ready | Self::Host)
    }

    pub async fn answer(self, page: &Page) -> Result<Response> {
        let word = match self {
            Self::Alive => "up",
            Self::Ready => {
                let read = page.db().sql("SELECT id FROM accounts WHERE id = 0").execute().await;
                read.map_err(|why| Error::new(ErrorKind::Unavailable).saying(why.to_string()))?;
                "ready"
            }
            Self::Host => {
                let domain = page.query("domain").unwrap_or_default();
                let is_live = domains::is_live_host(page.db(), &domain).await?;
                is_live.then_some("live").ok_or_else(Error::not_found)?
            }
            Self::Metrics => return metrics(page),
        };
        Ok(Response::Ok().content_type("text/plain").body(word))
    }
}

fn metrics(page: &Page) -> Result<Response> {
    let token = page.config().metrics_token.as_ref().ok_or_else(Error::not_found)?;
    let (scheme, sent) =
        page.header(AUTHORIZATION).and_then(|line| line.split_once(' ')).unwrap_or_default();
    let matches = sent.trim().as_bytes().ct_eq(token.expose_secret().as_bytes());
    if scheme.eq_ignore_ascii_case("bearer") && matches.into() {
        page.site().metrics.respond()
    } else {
        Err(Error::new(ErrorKind::Unauthorized))
    }
}
