//! The commands that work on stored data.

mod account;
mod db;
mod progress;

use clap::Subcommand;

use crate::error::Result;
use crate::web::App;

#[derive(Subcommand)]
pub enum Command {
    /// Migrate, audit, back up or copy the database
    #[command(subcommand)]
    Db(db::Command),
    /// Export, import or erase one account
    #[command(subcommand)]
    Account(account::Command),
}

pub async fn run(command: Command, app: App) -> Result<()> {
    match command {
        Command::Db(command) => db::run(command, app.schema).await,
        Command::Account(command) => {
            let instance = super::open(app).await?;
            let outcome = account::run(command, &instance).await;
            instance.database().close().await;
            outcome
        }
    }
}

/// Such as "1 row" or "2 rows".
fn count(number: u64, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
