//! Glossary entries: every account reads and writes them all.

mod controller;

use tenantry::prelude::*;

pub use controller::*;

pub const GLOSSARY_ENTRIES: Table = Table::new("glossary_entries", Scope::NoScope);

record! {
    pub struct GlossaryEntry in GLOSSARY_ENTRIES {
        pub id: Id,
        pub name: String,
        pub definition: Option<String>,
        pub version: i64,
        pub created_at: Timestamp,
    }
}

form! {
    pub struct GlossaryEntryForm {
        name: String = Field::text(t!("Name")),
        definition: Option<String> = Field::textarea(t!("Definition")),
    }
}

pub fn register(app: App) -> App {
    app.table(&GLOSSARY_ENTRIES).actions(ACTIONS)
}
