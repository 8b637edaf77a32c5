//! What members see first.

use tenantry::prelude::*;

actions! {
    "Dashboard" in TENANT;
    INDEX = get(index);
}

#[derive(Template)]
#[template(path = "app/home/dashboard.html")]
struct Index {
    member: Member,
}

async fn index(page: Page, member: Member) -> Result<Response> {
    page.render(Index { member })
}
