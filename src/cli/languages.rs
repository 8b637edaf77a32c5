//! `i18n`: keeping the catalogues in step with the source.

use std::path::Path;

use clap::Subcommand;

use super::say;
use crate::error::Result;
use crate::i18n;

#[derive(Subcommand)]
pub enum Command {
    /// Add new strings to the catalogues under locales/, and drop those that are gone
    Extract,
}

pub fn run(Command::Extract: Command) -> Result<()> {
    for catalogue in i18n::extract(Path::new("."))? {
        let state = if catalogue.changed { "updated" } else { "unchanged" };
        say(format!(
            "{}: {state}, {} to translate",
            catalogue.path.display(),
            catalogue.untranslated
        ));
    }
    Ok(())
}
