//! The parts of the sample that the generator did not write: its demo data, and one report.
//!
//! `cargo run -- sample remove` takes out all that `parts.txt` lists.

pub mod reports;
mod seed;

use tenantry::prelude::*;

pub fn register(app: App) -> App {
    app.actions(reports::ACTIONS).seed(seed::fill)
}
