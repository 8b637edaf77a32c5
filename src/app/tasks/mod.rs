//! Tasks: each account has its own.

mod api;
mod controller;

use tenantry::prelude::*;

use crate::app::labels::Label;

pub use controller::*;

pub const TASKS: Table = Table::new("tasks", Scope::Tenant);

record! {
    pub struct Task in TASKS {
        pub id: Id,
        pub project_id: Id,
        pub name: String,
        pub notes: Option<String>,
        pub done: bool,
        pub due_on: Option<Date>,
        pub label_id: Option<Id>,
        pub attachment_id: Option<Id>,
        pub version: i64,
        pub created_at: Timestamp,
    }
}

impl Task {
    /// The tasks of one project.
    pub fn under(db: &Handle, project_id: Id) -> Repo<Self> {
        db.repo().filter(col("project_id").eq(project_id))
    }
}

form! {
    pub struct TaskForm {
        name: String = Field::text(t!("Name")),
        notes: Option<String> = Field::textarea(t!("Notes")),
        done: bool = Field::checkbox(t!("Done")),
        due_on: Option<Date> = Field::date(t!("Due on")),
        label_id: Option<Id> = Field::select(t!("Label")).of::<Label>("name"),
        attachment_id: Option<Id> = Field::file(t!("Attachment")),
    }
}

pub fn register(app: App) -> App {
    app.table(&TASKS).actions(ACTIONS).api::<Task, TaskForm>(api::ACTIONS)
}
