//! The log: readable lines in development, one JSON object per line in production.

use std::io::IsTerminal;

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt;
use tracing_subscriber::prelude::*;

use crate::config::Config;

pub fn start(config: &Config) {
    let level = config.log_level;
    let libraries =
        ["actix_server", "actix_session", "actix_http", "sqlx", "hickory_resolver", "hickory_net"];
    let quieter = libraries.map(|library| (library, level.min(Level::WARN)));
    let log = tracing_subscriber::registry()
        .with(Targets::new().with_default(level).with_targets(quieter));
    if config.is_development() {
        log.with(fmt::layer().with_target(false).with_ansi(std::io::stdout().is_terminal())).init();
    } else {
        log.with(fmt::layer().json().flatten_event(true).with_span_list(false)).init();
    }
}
