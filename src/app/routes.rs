//! The route table. `cargo run -- routes` prints it in full.

use tenantry::prelude::*;

pub fn draw(routes: &mut Routes) {
    routes.context(GLOBAL, |r| {
        r.connect("/", "Landing::index").name("landing");
        pages::global_routes(r);
    });

    routes.context(TENANT, |r| {
        r.connect("/", "Dashboard::index").name("dashboard");
        r.resources("Projects").with_forms().extensions(["csv", "json"]);
        pages::tenant_routes(r);
        r.fallbacks().route_class(StrictDashedRoute);
    });

    routes.context(ADMIN, |r| {
        pages::admin_routes(r);
    });
}
