//! What `cargo run -- seed` puts into each demo account.

use tenantry::prelude::*;

use crate::app::announcements::Announcement;
use crate::app::comments::Comment;
use crate::app::glossary_entries::GlossaryEntry;
use crate::app::labels::Label;
use crate::app::playbooks::Playbook;
use crate::app::projects::Project;
use crate::app::tasks::Task;

pub async fn fill(platform: Platform, tenant: Tenant) -> Result<()> {
    let urgent: Label = once(&platform, "Urgent", Values::new()).await?;
    let news = Values::new().set("body", "Sign in to both demo accounts, and compare their pages.");
    once::<Announcement>(&platform, "Welcome", news).await?;
    let meaning = Values::new().set("definition", "One customer, with its own address and rows.");
    once::<GlossaryEntry>(&tenant, "Tenant", meaning).await?;

    let team = tenant.account().await?.name;
    let steps = "Agree on a date, write the notes, and tell everyone.";
    let playbook = named(format!("How {team} launches")).set("body", steps);
    tenant.repo::<Playbook>().insert(playbook).await?;
    let idea: Label = tenant.repo().insert(named("Idea")).await?;
    let project: Project = tenant.repo().insert(named(format!("{team} website"))).await?;

    for (name, label, done) in [
        ("Choose a domain", &urgent, true),
        ("Write the front page", &urgent, false),
        ("Start a blog", &idea, false),
    ] {
        let task = named(name).set("project_id", project.id).set("label_id", label.id);
        let task: Task = tenant.repo().insert(task.set("done", done)).await?;
        let comment = named(format!("Who at {team} takes this?")).set("task_id", task.id);
        tenant.repo::<Comment>().insert(comment).await?;
    }
    Ok(())
}

/// A row that both accounts share, so the second finds it there already.
async fn once<T: Record>(db: &Handle, name: &str, values: Values) -> Result<T> {
    match db.repo().filter(col("name").eq(name)).first().await? {
        Some(row) => Ok(row),
        None => db.repo().insert(values.set("name", name)).await,
    }
}

fn named(name: impl Into<Value>) -> Values {
    Values::new().set("name", name)
}
