//! The route table. `cargo run -- routes` prints it in full.

use tenantry::prelude::*;

pub fn draw(routes: &mut Routes) {
    routes.context(GLOBAL, |r| {
        r.connect("/", "Landing::index").name("landing");
        pages::global_routes(r);
    });

    routes.context(TENANT, |r| {
        r.connect("/", "Dashboard::index").name("dashboard");
        r.resources("Projects").with_forms().extensions(["csv", "json"]).nest(|r| {
            r.resources("Tasks")
                .with_forms()
                .extensions(["csv", "json"])
                .map("{id}/attachment", "download_attachment");
        });
        r.scope("/tasks/{task_id}", |r| {
            r.resources("Comments").with_forms().extensions(["csv", "json"]);
        });
        r.resources("Labels").with_forms().extensions(["csv", "json"]);
        r.resources("Playbooks").with_forms().extensions(["csv", "json"]);
        r.resources("Announcements").only(["index", "view"]).extensions(["csv", "json"]);
        r.resources("GlossaryEntries").with_forms().extensions(["csv", "json"]);
        // An old address, which hands on its id and its query.
        r.redirect("/jobs/*", "Projects::view").persist().keep_query();
        r.prefix("Api/V1", |r| {
            r.resources("Projects").nest(|r| {
                r.resources("Tasks");
            });
        });
        pages::tenant_routes(r);
        // An action with no route of its own is served at /controller/action.
        r.fallbacks().route_class(StrictDashedRoute);
    });

    routes.context(ADMIN, |r| {
        r.resources("Labels").with_forms().extensions(["csv", "json"]);
        r.resources("Announcements").with_forms().extensions(["csv", "json"]);
        pages::admin_routes(r);
    });
}
