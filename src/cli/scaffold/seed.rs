//! `seed`: two demo accounts to look around in.

use crate::cli::say;
use crate::config::Config;
use crate::db::Clock;
use crate::error::{Context, Error, Result};
use crate::identity::{Email, memberships, passwords, users};
use crate::tenancy::{Account, Handle, Subdomain, accounts, archive};
use crate::web::{App, Instance};

/// Each account's subdomain and name, and the name of its owner.
const ACCOUNTS: [(&str, &str, &str); 2] =
    [("orchard", "Orchard", "Orchard owner"), ("harbour", "Harbour", "Harbour owner")];
const PASSWORD: &str = "look-around-freely";

pub async fn run(app: App) -> Result<()> {
    let config = Config::load()?;
    if !config.is_development() {
        return Err(Error::invalid(
            "seed makes logins whose password is public, so it runs only where APP_ENV is development.",
        ));
    }
    let seeds = app.seeds.clone();
    let instance = Instance::open(app, config, Clock::system()).await?;
    let (db, platform) = (instance.database().system(), instance.database().platform());
    for (label, name, owner) in ACCOUNTS {
        let email = Email::parse(&format!("owner@{label}.test"));
        let email = email.ok_or_else(|| Error::internal("a demo address is not valid"))?;
        if accounts::find_by_hostname(&db, label).await?.is_none() {
            let account = found(&db, label, name, owner, &email).await?;
            for seed in &seeds {
                if let Err(error) = seed(platform.clone(), platform.as_tenant(account.id)).await {
                    // So that the next run starts the account afresh.
                    let storage = &instance.site().storage;
                    archive::erase(&platform, storage, account.id, &mut |_| {}).await?;
                    return Err(error).context(format_args!("seeding {label}"));
                }
            }
        }
        let url = db.config().app_url.with_host(&db.config().tenant_host(label));
        say(match can_sign_in(&db, label, &email).await? {
            true => format!("{url}  {email}  {PASSWORD}"),
            false => format!("{url}  is in use without the demo login, and was left alone"),
        });
    }
    Ok(())
}

async fn found(
    db: &Handle,
    label: &str,
    name: &str,
    owner: &str,
    email: &Email,
) -> Result<Account> {
    let subdomain = Subdomain::parse(label, db.config()).map_err(Error::invalid).context(label)?;
    let hash = passwords::hash(PASSWORD).await?;
    let tx = db.begin().await?;
    let user = match users::find_by_email(&tx, email).await? {
        Some(user) => user,
        None => users::create(&tx, owner, email, &hash).await?,
    };
    let account = memberships::found_account(&tx, user.id, name, &subdomain).await?;
    tx.commit().await?;
    Ok(account)
}

async fn can_sign_in(db: &Handle, label: &str, email: &Email) -> Result<bool> {
    let account = accounts::find_by_hostname(db, label).await?.filter(Account::is_active);
    let Some((account, user)) = account.zip(users::find_by_email(db, email).await?) else {
        return Ok(false);
    };
    Ok(memberships::role_of(db, account.id, user.id).await?.is_some()
        && passwords::matches(passwords::find(db, Some(user.id)).await?.as_ref(), PASSWORD).await?)
}
