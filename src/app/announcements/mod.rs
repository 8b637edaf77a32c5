//! Announcements: the platform writes them, and every account reads them.

mod controller;

use tenantry::prelude::*;

pub use controller::*;

pub const ANNOUNCEMENTS: Table = Table::new("announcements", Scope::Global);

record! {
    pub struct Announcement in ANNOUNCEMENTS {
        pub id: Id,
        pub name: String,
        pub body: Option<String>,
        pub version: i64,
        pub created_at: Timestamp,
    }
}

form! {
    pub struct AnnouncementForm {
        name: String = Field::text(t!("Name")),
        body: Option<String> = Field::textarea(t!("Body")),
    }
}

pub fn register(app: App) -> App {
    app.table(&ANNOUNCEMENTS).actions(ACTIONS)
}
