//! Labels: each account has its own, and sees the platform's too.

mod controller;

use tenantry::prelude::*;

pub use controller::*;

pub const LABELS: Table = Table::new("labels", Scope::Mixed);

record! {
    pub struct Label in LABELS {
        pub id: Id,
        pub name: String,
        pub version: i64,
        pub created_at: Timestamp,
    }
}

form! {
    pub struct LabelForm {
        name: String = Field::text(t!("Name")).unique(),
    }
}

pub fn register(app: App) -> App {
    app.table(&LABELS).actions(ACTIONS)
}
