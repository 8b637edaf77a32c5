//! Playbooks: every account reads them all, and writes its own.

mod controller;

use tenantry::prelude::*;

pub use controller::*;

pub const PLAYBOOKS: Table = Table::new("playbooks", Scope::Shared);

record! {
    pub struct Playbook in PLAYBOOKS {
        pub id: Id,
        pub name: String,
        pub body: Option<String>,
        pub version: i64,
        pub created_at: Timestamp,
    }
}

form! {
    pub struct PlaybookForm {
        name: String = Field::text(t!("Name")),
        body: Option<String> = Field::textarea(t!("Body")),
    }
}

pub fn register(app: App) -> App {
    app.table(&PLAYBOOKS).actions(ACTIONS)
}
