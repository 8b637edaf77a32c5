//! The commands that edit the project's own source.

use clap::Subcommand;

use crate::error::Result;
use crate::web::App;

#[derive(Subcommand)]
pub enum Command {}

pub async fn run(command: Command, _app: App) -> Result<()> {
    match command {}
}
