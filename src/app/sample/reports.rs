//! A page from hand-written SQL. It has no route of its own: the fallback finds it by its name.

use tenantry::prelude::*;

actions! {
    "Reports" in TENANT;
    WORKLOAD = get(workload);
}

row! {
    struct Load {
        project_id: Id,
        project: String,
        open_tasks: i64,
    }
}

#[derive(Template)]
#[template(path = "app/sample/workload.html")]
struct Workload {
    loads: Vec<Load>,
}

async fn workload(page: Page, tenant: Tenant) -> Result<Response> {
    page.render(Workload { loads: busiest_projects(&tenant).await? })
}

/// No account is named here: the database itself keeps the query to this tenant's rows.
async fn busiest_projects(db: &Handle) -> Result<Vec<Load>> {
    let query = db.sql(
        "SELECT p.id, p.name, count(*) FROM projects p JOIN tasks t ON t.project_id = p.id
         WHERE NOT t.done GROUP BY p.id, p.name ORDER BY count(*) DESC, p.name LIMIT 20",
    );
    query.all().await
}
