//! The commands that make a clone its owner's: `generate`, `sample remove` and `seed`.
//!
//! Those that edit the source first work out a whole [`Plan`] in memory, so that a refusal leaves
//! nothing half done. They read the source and not the running program, which may be older.

mod catalogues;
mod code;
mod examples;
mod field;
mod generate;
mod known;
mod migrations;
mod name;
mod plan;
mod reserved;
mod resource;
mod sample;
mod seed;
mod spelling;
mod table;
mod wiring;

use clap::{Args, Subcommand};

use self::plan::Plan;
use super::say;
use crate::error::Result;
use crate::web::App;

#[derive(Subcommand)]
pub enum Command {
    /// Write a resource or a migration
    #[command(subcommand)]
    Generate(Generate),
    /// Take the sample product out
    #[command(subcommand)]
    Sample(Sample),
    /// Make two demo accounts with a little data, and print their logins
    Seed,
}

#[derive(Subcommand)]
pub enum Generate {
    /// A table with its pages, routes, texts and tests
    Resource {
        #[command(flatten)]
        request: resource::Request,
        #[command(flatten)]
        mode: Mode,
    },
    /// An empty migration that sorts after all the others
    Migration {
        /// What it does, such as add_notes_to_invoices
        name: String,
        #[command(flatten)]
        mode: Mode,
    },
}

#[derive(Args)]
pub struct Mode {
    /// Show the plan, and change nothing
    #[arg(long)]
    dry_run: bool,
}

#[derive(Subcommand)]
pub enum Sample {
    /// Delete its code, pages, texts and tests, and add a migration that drops its tables
    Remove {
        /// Go ahead. Without this, only the plan is shown
        #[arg(long)]
        yes: bool,
    },
}

pub async fn run(command: Command, app: App) -> Result<()> {
    const DRY_RUN: &str = "Nothing was changed: this was a dry run.";
    match command {
        Command::Generate(Generate::Resource { request, mode }) => {
            edit(|plan| generate::resource(plan, &request), mode.dry_run.then_some(DRY_RUN))
        }
        Command::Generate(Generate::Migration { name, mode }) => {
            edit(|plan| generate::migration(plan, &name), mode.dry_run.then_some(DRY_RUN))
        }
        Command::Sample(Sample::Remove { yes }) => {
            edit(sample::remove, (!yes).then_some("Nothing was changed. Add --yes to go ahead."))
        }
        Command::Seed => seed::run(app).await,
    }
}

/// Makes a plan, and carries it out unless given a reason not to.
fn edit(fill: impl FnOnce(&mut Plan) -> Result<()>, held_back: Option<&str>) -> Result<()> {
    let mut plan = Plan::for_project_at(&std::env::current_dir()?)?;
    fill(&mut plan)?;
    catalogues::follow(&mut plan)?;
    if held_back.is_none() {
        plan.apply()?;
    }
    say(&plan);
    match held_back {
        Some(reason) => say(reason),
        None => plan.notes.iter().for_each(say),
    }
    Ok(())
}
