//! The job that hands a mail to the mail server or the outbox.

use std::time::Duration;

use lettre::transport::smtp::authentication::Credentials;
use lettre::transport::smtp::extension::ClientId;
use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor};
use secrecy::ExposeSecret;
use serde::{Deserialize, Serialize};

use super::{Mail, Outbox};
use crate::config::{MailUrl, SmtpSecurity, SmtpServer};
use crate::db::{Id, Timestamp};
use crate::error::{Context, Error, ErrorKind, Result};
use crate::jobs::{Job, JobContext, Jobs};
use crate::tenancy::Handle;

type Smtp = AsyncSmtpTransport<Tokio1Executor>;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
/// The replies by which a server says that it will never take this mail for this recipient.
/// Other refusals, such as of a password, can be put right while the mail waits.
const FINAL_REFUSALS: [u16; 4] = [550, 551, 552, 553];

/// Adds the job that delivers mail.
pub fn register(jobs: Jobs) -> Jobs {
    jobs.register::<Delivery>()
}

impl Handle {
    /// Queues a mail. In a transaction, it is sent only if that commits. A bad address, no
    /// recipient or too large a mail is refused at once.
    pub async fn send_mail(&self, mail: Mail) -> Result<()> {
        mail.check()?;
        self.enqueue(&Delivery { id: Id::new(), date: self.now(), mail }).await
    }
}

#[derive(Serialize, Deserialize)]
struct Delivery {
    id: Id,
    date: Timestamp,
    mail: Mail,
}

impl Job for Delivery {
    const NAME: &str = "mail";
    /// Lasts about a day.
    const ATTEMPTS: u32 = 36;
    const TIMEOUT: Duration = Duration::from_secs(45);

    async fn run(self, context: JobContext) -> Result<()> {
        let config = context.db().config();
        let message = self.mail.message(config, self.id, self.date)?;
        match &config.mail {
            MailUrl::Outbox => Outbox::new(config).save(self.id, &message.formatted()).await,
            MailUrl::Smtp(server) => send(server, &config.app_url.host, message).await.context(
                format_args!("sending mail by {}:{} (MAIL_URL)", server.host, server.port),
            ),
        }
    }
}

async fn send(server: &SmtpServer, own_host: &str, message: Message) -> Result<()> {
    let mut builder = match server.security {
        SmtpSecurity::Tls => Smtp::relay(&server.host)?,
        SmtpSecurity::StartTls => Smtp::starttls_relay(&server.host)?,
        SmtpSecurity::None => Smtp::builder_dangerous(&server.host),
    };
    if let Some((user, password)) = &server.credentials {
        let credentials = Credentials::new(user.clone(), password.expose_secret().to_owned());
        builder = builder.credentials(credentials);
    }
    let builder = builder.port(server.port).hello_name(ClientId::Domain(own_host.to_owned()));
    let transport: Smtp = builder.timeout(Some(CONNECT_TIMEOUT)).build();

    transport.send(message).await.map(drop).map_err(|error| {
        let is_final = error.status().is_some_and(|code| FINAL_REFUSALS.contains(&code.into()));
        let kind = if is_final { ErrorKind::Invalid } else { ErrorKind::Internal };
        // lettre's message already includes its cause.
        Error::new(kind).caused_by(anyhow::anyhow!("{error}"))
    })
}
