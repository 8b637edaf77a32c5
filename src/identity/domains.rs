//! Custom domains. Anyone may claim one; it leads to the account that proves it by a TXT record.

use super::audit_log::{self, Actor};
use super::dns;
use crate::config::{Config, normalize_host};
use crate::db::{AccountId, Id, Timestamp, Values};
use crate::error::{Error, Result};
use crate::tenancy::{Handle, Host, Scope, Table, accounts};
use crate::{crypto, msg, record, t};

const RECORD_PREFIX: &str = "_ownership.";
/// DNS allows 253 characters, and the record's name has to fit too.
const MAX_LENGTH: usize = 253 - RECORD_PREFIX.len();
const MAX_PER_ACCOUNT: i64 = 10;

pub const CUSTOM_DOMAINS: Table =
    Table::new("custom_domains", Scope::Tenant).kit_written().not_exported();

record! {
    pub struct Domain in CUSTOM_DOMAINS {
        pub id: Id,
        /// In ASCII, as DNS and the `Host` header spell it.
        pub name: String,
        /// What the TXT record must say. It is no secret.
        pub proof: String,
        pub verified_at: Option<Timestamp>,
    }
}

impl Domain {
    /// The name as people write it.
    pub fn unicode(&self) -> String {
        idna::domain_to_unicode(&self.name).0
    }

    /// Where the TXT record goes.
    pub fn record_name(&self) -> String {
        format!("{RECORD_PREFIX}{}", self.name)
    }

    /// The proofs that DNS now gives for this name, whichever accounts they belong to.
    pub async fn published_proofs(&self, config: &Config) -> Result<Vec<String>> {
        let texts =
            dns::texts(&config.dns_servers, &self.record_name()).await.map_err(|error| {
                tracing::warn!(domain = self.name, "looking up a domain's proof: {error}");
                Error::invalid(t!("DNS gave no usable answer. Try again in a few minutes."))
            })?;
        // Some DNS consoles keep the quotes or spaces that were pasted with a value.
        Ok(texts.iter().map(|text| text.trim_matches([' ', '"']).to_owned()).collect())
    }
}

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

/// Claims a domain, as typed, for the handle's account. The claim keeps nobody else from it.
pub async fn claim(db: &Handle, typed: &str) -> Result<Domain> {
    let name = parse(typed, db.config()).map_err(Error::invalid)?;
    if db.repo::<Domain>().count().await? >= MAX_PER_ACCOUNT {
        return Err(Error::invalid(t!(
            "An account can have {max} domains. Remove one first.",
            max = MAX_PER_ACCOUNT
        )));
    }
    db.repo().insert(Values::new().set("name", name).set("proof", crypto::random_token())).await
}

fn parse(typed: &str, config: &Config) -> Result<String, String> {
    // People paste from the address bar.
    let bare = typed.split_once("://").map_or(typed, |(_, rest)| rest).trim_end_matches('/');
    let Some(name) = normalize_host(bare).filter(|name| is_domain(name)) else {
        return Err(t!("Enter a domain name, such as app.example.com."));
    };
    let contexts = config.contexts.iter().map(|(_, host)| host);
    let mut ours = [&config.tenant_domain, &config.app_url.host].into_iter().chain(contexts);
    if ours.any(|ours| name == *ours || name.ends_with(&format!(".{ours}"))) {
        return Err(t!("This domain belongs to {app}. Enter your own.", app = config.app_name));
    }
    Ok(name)
}

fn is_domain(name: &str) -> bool {
    let is_label = |label: &str| label.trim_matches('-') == label && !label.contains('_');
    let top = name.rsplit_once('.').map(|(_, top)| top);
    name.len() <= MAX_LENGTH
        && name.split('.').all(is_label)
        && top.is_some_and(|top| top.starts_with(|c: char| c.is_ascii_alphabetic()))
}

/// Points the domain at the handle's account, if its proof is among those published. Domains change
/// hands, so an account whose own proof is gone gives way.
pub async fn verify(db: &Handle, domain: &Domain, published: &[String]) -> Result<()> {
    if !published.contains(&domain.proof) {
        return Err(Error::invalid(t!(
            "The TXT record was not found at {name}. A new one can take an hour to show.",
            name = domain.record_name()
        )));
    }
    let holder = db.sql(
        "SELECT account_id, id, proof FROM custom_domains
         WHERE name = $1 AND verified_at IS NOT NULL",
    );
    let holder: Option<(AccountId, Id, String)> = holder.bind(&domain.name).optional().await?;
    if let Some((account, id, _)) = holder.filter(|(.., proof)| !published.contains(proof)) {
        let theirs = db.on_behalf_of(account);
        theirs
            .repo::<Domain>()
            .update(id, Values::new().set("verified_at", None::<Timestamp>))
            .await?;
        release(&theirs, &domain.name).await?;
        let event = msg!("Domain lost to another account");
        audit_log::record(&theirs, Actor::default(), event, &domain.name).await?;
    }
    if !accounts::claim_hostname(db, db.owner(), &domain.name).await? {
        return Err(Error::invalid(t!(
            "Another account uses this domain. Delete its TXT record, and then try again."
        )));
    }
    // Whoever had the domain before could read the cookies that were sent to it.
    db.sql("DELETE FROM sessions WHERE host = $1").bind(&domain.name).execute().await?;
    db.repo::<Domain>()
        .update(domain.id, Values::new().set("verified_at", db.now()))
        .await
        .map(drop)
}

pub async fn remove(db: &Handle, domain: &Domain) -> Result<()> {
    db.repo::<Domain>().delete(domain.id).await?;
    release(db, &domain.name).await
}

async fn release(db: &Handle, name: &str) -> Result<()> {
    let delete = db.sql("DELETE FROM hostnames WHERE name = $1 AND account_id = $2");
    delete.bind(name).bind(db.owner()).execute().await.map(drop)
}
