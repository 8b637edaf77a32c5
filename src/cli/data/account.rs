//! `account`: one account's rows and files.

use std::path::{Path, PathBuf};

use clap::Subcommand;

use super::{count, progress};
use crate::cli::say;
use crate::config::normalize_host;
use crate::error::{Error, Result};
use crate::tenancy::archive::{self, ImportOptions, Totals};
use crate::tenancy::{Account, accounts};
use crate::web::Instance;

#[derive(Subcommand)]
pub enum Command {
    /// Write an account's rows, members and files to a zip file
    Export {
        /// The account's subdomain
        label: String,
        /// The file to create
        #[arg(long, value_name = "FILE")]
        to: PathBuf,
    },
    /// Make an account from an exported file
    Import {
        /// A file written by `account export`
        file: PathBuf,
        /// Overwrite the data of the account that has the label
        #[arg(long)]
        replace: bool,
        /// Use this subdomain instead of the one in the file
        #[arg(long = "as", value_name = "LABEL")]
        label: Option<String>,
    },
    /// Delete an account with all its rows and files, for good
    Erase {
        /// The account's subdomain
        label: String,
        /// Do not ask first
        #[arg(long)]
        yes: bool,
    },
}

pub async fn run(command: Command, instance: &Instance) -> Result<()> {
    match command {
        Command::Export { label, to } => {
            export(instance, &find(instance, &label).await?, &to).await
        }
        Command::Import { file, replace, label } => {
            let options = ImportOptions { replace, subdomain: label, ..ImportOptions::default() };
            import(instance, &file, &options).await
        }
        Command::Erase { label, yes } => {
            let account = find(instance, &label).await?;
            if !yes {
                confirm_erasure(&account)?;
            }
            erase(instance, &account).await
        }
    }
}

/// By its current label only: a former one is too easy to take for another account's.
async fn find(instance: &Instance, typed: &str) -> Result<Account> {
    let label = normalize_host(typed.trim()).unwrap_or_default();
    match accounts::find_by_hostname(&instance.database().system(), &label).await? {
        Some(account) if account.subdomain == label => Ok(account),
        Some(account) => Err(Error::invalid(format!(
            "{label} leads to the account {0}. If you mean that one, write {0}.",
            account.subdomain
        ))),
        None => Err(Error::invalid(format!("No account has the subdomain {typed:?}."))),
    }
}

async fn export(instance: &Instance, account: &Account, path: &Path) -> Result<()> {
    if path.symlink_metadata().is_ok() {
        return Err(Error::invalid(format!("{} exists. Choose a new name.", path.display())));
    }
    let tenant = instance.database().platform().as_tenant(account.id);
    let totals =
        archive::export(&tenant, &instance.site().storage, path, &mut progress::bar()).await?;
    say(format!("Wrote {} of {} to {}.", describe(totals), account.subdomain, path.display()));
    Ok(())
}

async fn import(instance: &Instance, path: &Path, options: &ImportOptions) -> Result<()> {
    let (platform, storage) = (instance.database().platform(), &instance.site().storage);
    let done = archive::import(&platform, storage, path, options, &mut progress::bar()).await?;
    say(format!("Imported {} into {}.", describe(done.totals), done.subdomain));
    for (addresses, note) in [
        (done.new_users, "New users, who sign in after a password reset"),
        (done.unverified_users, "Check these members, who have not proved their address here"),
    ] {
        if !addresses.is_empty() {
            say(format!("{note}: {}", addresses.join(", ")));
        }
    }
    if done.cleared_references > 0 {
        let references = count(done.cleared_references, "reference");
        say(format!("Left empty: {references} to shared rows that do not exist here."));
    }
    Ok(())
}

fn confirm_erasure(account: &Account) -> Result<()> {
    let (name, label) = (&account.name, &account.subdomain);
    eprintln!("This erases {name:?} with all its rows and files. To go on, type {label}:");
    let mut answer = String::new();
    std::io::stdin().read_line(&mut answer)?;
    if answer.trim().eq_ignore_ascii_case(label) {
        Ok(())
    } else {
        Err(Error::invalid(format!("Nothing was erased. Type {label} when asked, or pass --yes.")))
    }
}

async fn erase(instance: &Instance, account: &Account) -> Result<()> {
    let (platform, storage) = (instance.database().platform(), &instance.site().storage);
    let rows = archive::erase(&platform, storage, account.id, &mut progress::bar()).await?;
    say(format!("Erased {}: {} and all its files.", account.subdomain, count(rows, "row")));
    Ok(())
}

fn describe(totals: Totals) -> String {
    format!("{} and {}", count(totals.rows, "row"), count(totals.files, "file"))
}
