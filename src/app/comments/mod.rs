//! Comments: each belongs to whoever owns its task.

mod controller;

use tenantry::prelude::*;

use crate::app::tasks::TASKS;

pub use controller::*;

pub const COMMENTS: Table = Table::new("comments", Scope::Tenant).through("task_id", &TASKS);

record! {
    pub struct Comment in COMMENTS {
        pub id: Id,
        pub task_id: Id,
        pub name: String,
        pub body: Option<String>,
        pub version: i64,
        pub created_at: Timestamp,
    }
}

impl Comment {
    /// The comments of one task.
    pub fn under(db: &Handle, task_id: Id) -> Repo<Self> {
        db.repo().filter(col("task_id").eq(task_id))
    }
}

form! {
    pub struct CommentForm {
        name: String = Field::text(t!("Name")),
        body: Option<String> = Field::textarea(t!("Body")),
    }
}

pub fn register(app: App) -> App {
    app.table(&COMMENTS).actions(ACTIONS)
}
