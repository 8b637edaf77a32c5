//! `serve`: the web server and the job worker, in one process.

use std::io::ErrorKind;
use std::net::{SocketAddr, TcpListener};

use futures_util::FutureExt;
use futures_util::future::join;
use tokio::net::TcpSocket;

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
    let stop = stop_signal()?.map(|()| tracing::info!("stopping once the work in hand is done"));
    let stop = stop.boxed().shared();
    let server = instance.serve(listener, stop.clone())?;
    announce(&instance).await?;
    let drained = join(server, instance.worker().run(stop.clone()));
    let served = tokio::select! {
        (served, ()) = drained => served,
        Ok(()) = stop.then(|()| next_signal()) => {
            return Err(Error::internal("stopped by a second signal, with work unfinished"));
        }
    };
    instance.database().close().await;
    Ok(served?)
}

fn listen(address: SocketAddr) -> Result<TcpListener> {
    bind(address).map_err(|error| {
        let other = SocketAddr::new(address.ip(), address.port().wrapping_add(1));
        Error::internal(match error.kind() {
            ErrorKind::AddrInUse => {
                format!("{address} is already in use. Stop the program that has it, or set LISTEN={other}.")
            }
            _ => format!("cannot listen on {address}: {error}. Set LISTEN to an address of this machine."),
        })
    })
}

/// The standard library's queue of 128 unaccepted connections is too short for a burst.
fn bind(address: SocketAddr) -> std::io::Result<TcpListener> {
    let socket = if address.is_ipv4() { TcpSocket::new_v4() } else { TcpSocket::new_v6() }?;
    // On Unix this allows a prompt restart. On Windows it would let two programs share the port.
    socket.set_reuseaddr(cfg!(unix))?;
    socket.bind(address)?;
    socket.listen(2048)?.into_std()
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

async fn next_signal() -> Result<()> {
    stop_signal()?.await;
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
