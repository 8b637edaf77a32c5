//! Settings, read from the environment and `.env` and checked once at start.
//!
//! `.env.example` explains each one. A product reads its own with [`Config::setting`].

mod dotenv;
mod hosts;
mod keys;
mod services;
mod settings;
#[cfg(test)]
mod tests;
mod text;
mod values;

use std::collections::BTreeSet;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::{Path, PathBuf};
use std::time::Duration;

use ipnet::IpNet;
use lettre::message::Mailbox;
use secrecy::SecretString;

pub use self::hosts::{Origin, normalize_host};
pub use self::keys::SecretKeys;
pub use self::services::{DatabaseUrl, MailUrl, SmtpSecurity, SmtpServer, StorageUrl};
use self::settings::{Reader, Settings};
pub use self::text::decode_text;
use self::values::list;
use crate::error::{Error, Result};

const RESERVED_SUBDOMAINS: &str = "abuse,admin,api,app,assets,autoconfig,autodiscover,billing,\
    blog,cdn,docs,ftp,help,imap,localhost,login,mail,mta-sts,mx,ns1,ns2,pop,postmaster,root,\
    security,smtp,static,status,superuser,support,system,webmail,wpad,www";

/// Every setting of the kit. `Debug` shows no secret.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Config {
    /// The product's name, in pages and mail.
    pub app_name: String,
    /// Where the server listens.
    pub listen: SocketAddr,
    /// The global host, with the scheme and port that browsers use for every host.
    pub app_url: Origin,
    /// Whether this is someone's own machine or the real thing.
    pub environment: Environment,
    /// The domain under which each account has a label.
    pub tenant_domain: String,
    /// The custom contexts, as name and host.
    pub contexts: Vec<(String, String)>,
    /// Labels that no account may take, those of the global and custom hosts included.
    pub reserved_subdomains: BTreeSet<String>,
    /// The path on the global host to which unknown and inactive tenants lead.
    pub redirect_inactive: String,
    /// The folder for whatever is kept on this machine's disk.
    pub data_dir: PathBuf,
    /// Where rows are kept.
    pub database: DatabaseUrl,
    /// The most connections that one pool opens.
    pub database_pool_size: u32,
    /// How long one SQL statement may run.
    pub statement_timeout: Duration,
    /// How long a request may take to be answered.
    pub request_timeout: Duration,
    /// How many threads serve requests.
    pub workers: usize,
    /// The secrets from which every key is derived.
    pub keys: SecretKeys,
    /// Where mail goes.
    pub mail: MailUrl,
    /// Who mail comes from.
    pub mail_from: Mailbox,
    /// Where uploads are kept.
    pub storage: StorageUrl,
    /// The size past which an uploaded file is refused.
    pub max_upload_bytes: u64,
    /// The peers whose forwarding headers are believed.
    pub trusted_proxies: Vec<IpNet>,
    /// Who is asked for DNS records. If empty, the system's servers.
    pub dns_servers: Vec<SocketAddr>,
    /// The bearer token that opens the metrics.
    pub metrics_token: Option<SecretString>,
    /// The least severe events that are logged.
    pub log_level: tracing::Level,
    settings: Settings,
}

/// The value of `APP_ENV`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Environment {
    /// Makes its own key, keeps mail in the outbox and shows debug pages.
    Development,
    /// Needs a real key and a mail server, and shows visitors no internals.
    Production,
}

impl Config {
    /// Reads the process's environment, and `./.env` for what that does not set.
    pub fn load() -> Result<Self> {
        let environment = std::env::vars_os().map(|(name, value)| {
            (name.to_string_lossy().into_owned(), value.to_string_lossy().into_owned())
        });
        Self::from_settings(dotenv::read(Path::new(".env"))?.into_iter().chain(environment))
    }

    /// Reads these settings alone; of two with one name the later wins. The error lists every bad
    /// one. In development without a `SECRET_KEY`, this makes a key in `DATA_DIR`.
    pub fn from_settings(
        settings: impl IntoIterator<Item = (impl Into<String>, impl Into<String>)>,
    ) -> Result<Self> {
        let settings = settings.into_iter().map(|(name, value)| (name.into(), value.into()));
        Self::read(&Reader::new(settings.collect()))
    }

    fn read(reader: &Reader) -> Result<Self> {
        let app_name = reader.or("APP_NAME", values::line, "Tenantry".to_owned());
        let listen = reader.or("LISTEN", values::listen, (Ipv4Addr::LOCALHOST, 8080).into());
        let app_url = reader.or("APP_URL", Origin::parse, Origin::local(listen.port()));
        let usual =
            if app_url.is_local() { Environment::Development } else { Environment::Production };
        let environment = reader.or("APP_ENV", values::environment, usual);
        let domain = reader.or("TENANT_DOMAIN", hosts::domain, app_url.usual_tenant_domain());
        let contexts = hosts::contexts(reader, &app_url.host, &domain);
        let data_dir = reader.or("DATA_DIR", |path| Ok(path.into()), PathBuf::from("data"));
        let sqlite = DatabaseUrl::Sqlite(data_dir.join("database.sqlite"));
        let uploads = StorageUrl::Local(data_dir.join("uploads"));
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let seconds = Duration::from_secs;

        let mut config = Self {
            reserved_subdomains: hosts::reserved(reader, &app_url.host, &domain, &contexts),
            redirect_inactive: reader.or("REDIRECT_INACTIVE", values::path, "/register".into()),
            database: reader.or("DATABASE_URL", DatabaseUrl::parse, sqlite),
            database_pool_size: reader.or("DATABASE_POOL_SIZE", values::count, 10),
            statement_timeout: reader.or("STATEMENT_TIMEOUT", values::duration, seconds(15)),
            request_timeout: reader.or("REQUEST_TIMEOUT", values::duration, seconds(30)),
            workers: reader.or("WORKERS", values::count, cores),
            keys: SecretKeys::read(reader, environment),
            mail: reader.or("MAIL_URL", MailUrl::parse, MailUrl::Outbox),
            mail_from: services::sender(reader, &app_name, &domain)?,
            storage: reader.or("STORAGE_URL", StorageUrl::parse, uploads),
            max_upload_bytes: reader.or("MAX_UPLOAD_SIZE", values::size, 10 << 20),
            trusted_proxies: reader.or("TRUSTED_PROXIES", list(values::network), Vec::new()),
            dns_servers: reader.or("DNS_SERVERS", list(values::dns_server), Vec::new()),
            metrics_token: reader.optional("METRICS_TOKEN", keys::token),
            log_level: reader.or("LOG_LEVEL", values::log_level, tracing::Level::INFO),
            app_name,
            listen,
            app_url,
            environment,
            tenant_domain: domain,
            contexts,
            data_dir,
            settings: reader.finish()?,
        };
        config.keys.fall_back_on_development_key(&config.data_dir)?;
        Ok(config)
    }

    /// Checks what only a server needs, so that the other commands work without it.
    pub fn check_for_serving(&self) -> Result<()> {
        if !self.is_development() && matches!(self.mail, MailUrl::Outbox) {
            return Err(Error::invalid(
                "MAIL_URL is not set, so nobody could be invited or reset a password. \
                 Production needs a mail server, such as smtps://user:password@mail.example.com",
            ));
        }
        Ok(())
    }

    /// Records the address that the server got. With port 0 in `LISTEN`, links follow it.
    #[must_use]
    pub fn listening_on(mut self, address: SocketAddr) -> Self {
        self.listen = address;
        if self.app_url.port == Some(0) {
            self.app_url.port = Some(address.port());
        }
        self
    }

    /// Whether `APP_ENV` is `development`.
    pub fn is_development(&self) -> bool {
        self.environment == Environment::Development
    }

    /// Any setting by name, such as the product's own `STRIPE_KEY`. An empty one counts as unset.
    pub fn setting(&self, name: &str) -> Option<&str> {
        self.settings.get(name)
    }

    /// Every setting that has a value, by name.
    #[cfg(feature = "s3")]
    pub(crate) fn settings(&self) -> impl Iterator<Item = (&str, &str)> {
        self.settings.0.keys().filter_map(|name| Some((name.as_str(), self.setting(name)?)))
    }

    /// The host of the account with this label.
    pub fn tenant_host(&self, label: &str) -> String {
        format!("{label}.{}", self.tenant_domain)
    }
}
