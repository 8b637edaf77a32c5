//! Where the database, the mail server and the file storage are.

use std::fmt;
use std::net::IpAddr;
use std::path::PathBuf;
use std::str::FromStr;

use lettre::Address;
use lettre::message::Mailbox;
use percent_encoding::percent_decode_str;
use secrecy::{ExposeSecret, SecretString};
use url::Url;

use super::hosts::{is_localhost, normalize_host};
use super::settings::{Parsed, Reader};
use super::values;
use crate::error::{Error, Result};

/// The value of `DATABASE_URL`. `Display` leaves out the password.
#[derive(Debug, Clone)]
pub enum DatabaseUrl {
    /// A SQLite file.
    Sqlite(PathBuf),
    /// A PostgreSQL connection URL.
    Postgres(SecretString),
}

impl DatabaseUrl {
    pub(super) fn parse(text: &str) -> Parsed<Self> {
        let (scheme, rest) = text.split_once(':').unwrap_or_default();
        match scheme.to_ascii_lowercase().as_str() {
            "postgres" | "postgresql" => {
                service_url(text, "postgres://user:password@localhost:5432/name")?;
                Ok(Self::Postgres(text.into()))
            }
            "sqlite" | "sqlite3" => {
                let rest = rest.strip_prefix("//").unwrap_or(rest);
                match rest.split_once('?').map_or(rest, |(path, _options)| path) {
                    "" | ":memory:" => Err("SQLite needs a file. Write sqlite:data/app.db".into()),
                    path => Ok(Self::Sqlite(path.into())),
                }
            }
            _ if !text.contains("://")
                && [".db", ".sqlite", ".sqlite3"].iter().any(|end| text.ends_with(end)) =>
            {
                Ok(Self::Sqlite(text.into()))
            }
            _ => Err("neither PostgreSQL nor SQLite. \
                      Write postgres://user:password@localhost/name or sqlite:data/app.db"
                .into()),
        }
    }
}

impl FromStr for DatabaseUrl {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::parse(text.trim()).map_err(|why| Error::invalid(format!("Bad database URL: {why}")))
    }
}

impl fmt::Display for DatabaseUrl {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Sqlite(path) => write!(f, "sqlite:{}", path.display()),
            Self::Postgres(url) => match Url::parse(url.expose_secret()) {
                Ok(mut url) => {
                    // The query can hold a password too. A URL without a host has none to remove.
                    url.set_query(None);
                    url.set_password(None).ok();
                    url.fmt(f)
                }
                Err(_) => f.write_str("postgres:"),
            },
        }
    }
}

/// The value of `MAIL_URL`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum MailUrl {
    /// Mail is written to `DATA_DIR/mail` and goes nowhere.
    Outbox,
    /// Mail is handed to this server.
    Smtp(SmtpServer),
}

/// A mail server, and how to talk to it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SmtpServer {
    /// Its name or IP address.
    pub host: String,
    /// Its port.
    pub port: u16,
    /// How the connection is encrypted.
    pub security: SmtpSecurity,
    /// The user name and password.
    pub credentials: Option<(String, SecretString)>,
}

/// How the connection to a mail server is encrypted.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SmtpSecurity {
    /// With TLS from the first byte.
    Tls,
    /// With STARTTLS. A server that does not offer it gets nothing.
    StartTls,
    /// Not at all.
    None,
}

impl MailUrl {
    pub(super) fn parse(text: &str) -> Parsed<Self> {
        const EXAMPLE: &str = "smtps://user:password@mail.example.com";
        let url = service_url(text, EXAMPLE)?;
        let host = url.host_str().and_then(|host| normalize_host(&decode(host)));
        let host = host.ok_or_else(|| format!("names no server. Write {EXAMPLE}"))?;
        let host = host.trim_matches(['[', ']']).to_owned();
        let is_loopback =
            is_localhost(&host) || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        let credentials = (!url.username().is_empty())
            .then(|| (decode(url.username()), decode(url.password().unwrap_or_default()).into()));

        let (security, usual_port) = match (url.scheme(), url.query()) {
            ("smtps", None | Some("tls=required")) => (SmtpSecurity::Tls, 465),
            ("smtp", None | Some("tls=none")) if is_loopback => (SmtpSecurity::None, 25),
            ("smtp", None | Some("tls=required")) => (SmtpSecurity::StartTls, 587),
            ("smtp", Some("tls=none")) if credentials.is_none() => (SmtpSecurity::None, 25),
            ("smtp", Some("tls=none")) => {
                return Err("the password would cross the network unencrypted. \
                            Remove ?tls=none, or the user and password"
                    .into());
            }
            ("smtp" | "smtps", _) => {
                return Err("unknown option. smtp:// takes ?tls=required or ?tls=none".into());
            }
            _ => return Err(format!("neither smtp:// nor smtps://. Write {EXAMPLE}")),
        };
        Ok(Self::Smtp(SmtpServer {
            host,
            port: url.port().unwrap_or(usual_port),
            security,
            credentials,
        }))
    }
}

pub(super) fn sender(reader: &Reader, app_name: &str, domain: &str) -> Result<Mailbox> {
    let parse = |text: &str| -> Parsed<Mailbox> {
        let text = values::line(text)?;
        let named = text.strip_suffix('>').and_then(|text| text.rsplit_once('<'));
        let (name, address) = named.unwrap_or((app_name, &text));
        let name = Some(name.trim().trim_matches('"').to_owned()).filter(|name| !name.is_empty());
        let address = address.trim().parse();
        let address = address.map_err(|_| "not an address. Write Acme <hello@example.com>")?;
        Ok(Mailbox::new(name, address))
    };
    match reader.optional("MAIL_FROM", parse) {
        Some(sender) => Ok(sender),
        None => match Address::new("no-reply", domain) {
            Ok(address) => Ok(Mailbox::new(Some(app_name.to_owned()), address)),
            Err(_) => Err(Error::invalid(format!("{domain} cannot send mail. Set MAIL_FROM"))),
        },
    }
}

/// The value of `STORAGE_URL`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum StorageUrl {
    /// A folder on this machine.
    Local(PathBuf),
    /// A bucket of an S3-compatible service.
    S3 {
        /// The bucket's name.
        bucket: String,
        /// What every key starts with. May be empty.
        prefix: String,
    },
}

impl StorageUrl {
    pub(super) fn parse(text: &str) -> Parsed<Self> {
        const EXAMPLE: &str = "a folder's path or s3://bucket/prefix";
        if !text.contains("://") {
            return Ok(Self::Local(text.into()));
        }
        let url = service_url(text, EXAMPLE)?;
        match (url.scheme(), url.host_str()) {
            ("file", _) => url
                .to_file_path()
                .map(Self::Local)
                .map_err(|()| format!("not an absolute path on this machine. Write {EXAMPLE}")),
            ("s3", _) if !cfg!(feature = "s3") => {
                Err("this binary was built without S3. Build it with `--features s3`".into())
            }
            ("s3", _) if !url.username().is_empty() || url.query().is_some() => {
                Err("holds more than a bucket and prefix. Put the rest in AWS_ACCESS_KEY_ID, \
                     AWS_SECRET_ACCESS_KEY, AWS_REGION and AWS_ENDPOINT_URL"
                    .into())
            }
            ("s3", Some(bucket)) => Ok(Self::S3 {
                bucket: bucket.to_owned(),
                prefix: decode(url.path().trim_matches('/')),
            }),
            _ => Err(format!("an unknown kind of storage. Write {EXAMPLE}")),
        }
    }
}

/// Refuses a URL that was split in the middle of its password, since the rest of the password
/// would be taken for a host or path, and be printed as one.
fn service_url(text: &str, example: &str) -> Parsed<Url> {
    let is_whole = |url: &Url| {
        let is_cut_at_query = url.path().is_empty() && url.query().is_some_and(|q| q.contains('@'));
        url.fragment().is_none() && !url.path().contains('@') && !is_cut_at_query
    };
    Url::parse(text).ok().filter(|url| url.has_authority() && is_whole(url)).ok_or_else(|| {
        format!(
            "not a valid URL. Write {example}. In a password, write # as %23, / as %2F and ? as %3F"
        )
    })
}

fn decode(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}
