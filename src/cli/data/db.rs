//! `db`: the database as a whole.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Subcommand;
use indicatif::ProgressBar;
use time::OffsetDateTime;
use time::macros::format_description;

use super::{count, progress};
use crate::cli::say;
use crate::config::{Config, DatabaseUrl};
use crate::db::Clock;
use crate::error::{Context, Error, Result};
use crate::tenancy::{Database, Schema};

#[derive(Subcommand)]
pub enum Command {
    /// Apply pending migrations, and restore any guard that was removed
    Migrate,
    /// Check every table against its declaration, and change nothing
    Audit,
    /// Copy a SQLite database, even a live one, to a new file
    Backup {
        /// Where to write [default: DATA_DIR/backups/TIME.sqlite]
        #[arg(long, value_name = "FILE")]
        to: Option<PathBuf>,
    },
    /// Copy everything, logins included, into an unused database of either engine
    Copy {
        /// The target, written as DATABASE_URL would be
        #[arg(long, value_name = "URL")]
        to: String,
    },
}

pub async fn run(command: Command, schema: Schema) -> Result<()> {
    let config = Config::load()?;
    match command {
        Command::Migrate => {
            for name in Database::migrate(&config, &schema).await? {
                say(format!("Applied {name}"));
            }
            say(format!("{} is up to date.", config.database));
        }
        Command::Audit => {
            let tables = Database::audit(&config, &schema).await?;
            say(format!("All {tables} tables match their declarations."));
        }
        Command::Backup { to } => backup(&config, to).await?,
        Command::Copy { to } => copy(config, to.parse()?, schema).await?,
    }
    Ok(())
}

async fn backup(config: &Config, to: Option<PathBuf>) -> Result<()> {
    let path = to.map_or_else(|| usual_backup_path(config), Ok)?;
    // SQLite does it in one statement, and does not tell how far it has come.
    let spinner = ProgressBar::new_spinner().with_message("Copying the database");
    spinner.enable_steady_tick(std::time::Duration::from_millis(100));
    let copied = Database::backup(config, &path).await;
    spinner.finish_and_clear();
    copied?;
    say(format!("Wrote {}. Uploaded files are not in it.", path.display()));
    Ok(())
}

fn usual_backup_path(config: &Config) -> Result<PathBuf> {
    let folder = config.data_dir.join("backups");
    if matches!(&config.database, DatabaseUrl::Sqlite(file) if file.exists()) {
        std::fs::create_dir_all(&folder).context(format_args!("creating {}", folder.display()))?;
    }
    let name = format_description!(
        "[year][month][day]-[hour][minute][second]-[subsecond digits:3].sqlite"
    );
    Ok(folder.join(OffsetDateTime::now_utc().format(name)?))
}

async fn copy(config: Config, to: DatabaseUrl, schema: Schema) -> Result<()> {
    if config.database.to_string() == to.to_string() {
        return Err(Error::invalid(format!("{to} is the source. Copy into a new database.")));
    }
    // Opening a mistyped source would create it, and then copy nothing.
    Database::audit(&config, &schema).await?;
    let mut elsewhere = config.clone();
    elsewhere.database = to.clone();
    let source = Database::open(Arc::new(config), schema.clone(), Clock::system()).await?;
    let target = Database::open(Arc::new(elsewhere), schema, Clock::system()).await;
    let target = target.context("opening the target of --to")?;

    let rows = source.copy_to(&target, &mut progress::bar()).await;
    source.close().await;
    target.close().await;
    say(format!("Copied {} to {to}.", count(rows?, "row")));
    say("Point DATABASE_URL there, and keep SECRET_KEY and the uploaded files as they are.");
    Ok(())
}
