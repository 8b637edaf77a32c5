//! `serve`: the web server and the job worker, in one process.

use std::io::ErrorKind;
use std::net::{SocketAddr, TcpListener};

use futures_util::FutureExt;

use super::{logging, say};
use crate::config::{Config, MailUrl};
use crate::db::Clock;
use crate::error::{Error, Result};
use crate::pages::{first_admin, outbox};
use crate::web::{App, Instance};

pub async fn run(app: App) -> Result<()> {
    let config = Config::load()?;
    config.check_for_serving()?;
    let listener = listen(config.listen)?;
    let config = config.listening_on(listener.local_addr()?);
    logging::start(&config);

    let instance = Instance::open(app, config, Clock::system()).await?;
    let stop = stop_signal()?.boxed().shared();
    let server = instance.serve(listener, stop.clone())?;
    announce(&instance).await?;
    let (served, ()) = tokio::join!(server, instance.worker().run(stop));
    instance.database().close().await;
    Ok(served?)
}

fn listen(address: SocketAddr) -> Result<TcpListener> {
    TcpListener::bind(address).map_err(|error| {
        let other = SocketAddr::new(address.ip(), address.port().wrapping_add(1));
        Error::internal(match error.kind() {
            ErrorKind::AddrInUse => {
                format!("{address} is already in use. Stop the program that has it, or set LISTEN={other}.")
            }
            _ => format!("cannot listen on {address}: {error}. Set LISTEN to an address of this machine."),
        })
    })
}

async fn announce(instance: &Instance) -> Result<()> {
    let (site, config) = (instance.site(), instance.site().config());
    site.warnings().iter().for_each(|warning| tracing::warn!("{warning}"));
    if config.app_url.https && config.trusted_proxies.is_empty() {
        tracing::warn!(
            "APP_URL is https but TRUSTED_PROXIES is empty, so no request can be known to have come over \
             TLS and each is redirected. Set it to the address of your proxy."
        );
    }
    let first_admin = first_admin::link(&instance.database().system()).await?;
    let first_admin = first_admin.map(|link| site.url(link)).transpose()?;
    if config.is_development() {
        say(format!("\n  {} is running. Open {}\n", config.app_name, config.app_url));
        if matches!(config.mail, MailUrl::Outbox) {
            say(format!("  Mail is not sent, but shown at {}\n", site.url(outbox::INDEX)?));
        }
        if let Some(url) = first_admin {
            say(format!(
                "  There is no admin yet. Sign up, then open this link, which works once:\n  {url}\n"
            ));
        }
    } else {
        tracing::info!("{} is serving {} on {}", config.app_name, config.app_url, config.listen);
        if let Some(url) = first_admin {
            tracing::warn!(
                "There is no admin yet. Sign up, then open this link, which works once: {url}"
            );
        }
    }
    Ok(())
}

/// Completes on Ctrl-C or SIGTERM.
#[cfg(unix)]
fn stop_signal() -> Result<impl Future<Output = ()>> {
    use tokio::signal::unix::{SignalKind, signal};
    let (mut interrupt, mut terminate) =
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => {}
            _ = terminate.recv() => {}
        }
    })
}

/// Completes on Ctrl-C.
#[cfg(windows)]
fn stop_signal() -> Result<impl Future<Output = ()>> {
    let mut interrupt = tokio::signal::windows::ctrl_c()?;
    Ok(async move { interrupt.recv().await.unwrap_or_default() })
}
