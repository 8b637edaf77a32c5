//! Projects: each account has its own.

mod api;
mod controller;

use tenantry::prelude::*;

pub use controller::*;

pub const PROJECTS: Table = Table::new("projects", Scope::Tenant);

record! {
    pub struct Project in PROJECTS {
        pub id: Id,
        pub name: String,
        pub description: Option<String>,
        pub version: i64,
        pub created_at: Timestamp,
    }
}

form! {
    pub struct ProjectForm {
        name: String = Field::text(t!("Name")),
        description: Option<String> = Field::textarea(t!("Description")),
    }
}

pub fn register(app: App) -> App {
    app.table(&PROJECTS).actions(ACTIONS).api::<Project, ProjectForm>(api::ACTIONS)
}
