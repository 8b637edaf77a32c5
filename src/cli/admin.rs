//! `admin`: who may enter the operator's console.

use clap::Subcommand;

use super::say;
use crate::error::{Error, Result};
use crate::identity::{Email, users};
use crate::web::Instance;

#[derive(Subcommand)]
pub enum Command {
    /// Make a user a platform admin
    Grant { email: String },
    /// Take that back
    Revoke { email: String },
}

pub async fn run(command: Command, instance: &Instance) -> Result<()> {
    let (typed, admin) = match &command {
        Command::Grant { email } => (email, true),
        Command::Revoke { email } => (email, false),
    };
    let db = instance.database().system();
    let email = Email::parse(typed)
        .ok_or_else(|| Error::internal(format!("{typed} is not an e-mail address")))?;
    let user = users::find_by_email(&db, &email).await?.ok_or_else(|| {
        Error::internal(format!(
            "no user has the address {email}. Sign up at {} first.",
            db.config().app_url
        ))
    })?;
    users::set_platform_admin(&db, user.id, admin).await?;
    say(format!("{email} is {} a platform admin.", if admin { "now" } else { "no longer" }));
    Ok(())
}
