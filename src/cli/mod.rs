//! The command line. Every command but `serve` works while the server runs.

mod admin;
mod data;
mod languages;
mod logging;
mod routes;
mod scaffold;
mod serve;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::config::Config;
use crate::db::Clock;
use crate::error::Result;
use crate::web::{App, Instance};

/// Serves the app, unless given a command. Settings come from the environment and `.env`.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Migrate the database, then serve the app and run its jobs
    Serve,
    /// List the routes, or explain one
    Routes(routes::Arguments),
    /// Make or unmake a platform admin
    #[command(subcommand)]
    Admin(admin::Command),
    #[command(flatten)]
    Data(data::Command),
    #[command(flatten)]
    Scaffold(scaffold::Command),
    /// Keep the translation catalogues in step with the source
    #[command(subcommand)]
    I18n(languages::Command),
}

/// Runs the command that the program was started with. A failure is one message and exit code 1.
pub fn run(app: App) -> ExitCode {
    let command = Arguments::parse().command.unwrap_or(Command::Serve);
    match actix_web::rt::System::new().block_on(execute(command, app)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        }
    }
}

async fn execute(command: Command, app: App) -> Result<()> {
    match command {
        Command::Serve => serve::run(app).await,
        Command::Routes(arguments) => routes::run(arguments, &app),
        Command::Admin(command) => admin::run(command, &open(app).await?).await,
        Command::Data(command) => data::run(command, app).await,
        Command::Scaffold(command) => scaffold::run(command, app).await,
        Command::I18n(command) => languages::run(command),
    }
}

async fn open(app: App) -> Result<Instance> {
    Instance::open(app, Config::load()?, Clock::system()).await
}

/// Prints a line. Unlike `println!`, it does not panic when the reader, such as `head`, has gone.
fn say(line: impl std::fmt::Display) {
    use std::io::Write;
    let _ = writeln!(std::io::stdout(), "{line}");
}
