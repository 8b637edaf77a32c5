//! What visitors see first.

use tenantry::prelude::*;

actions! {
    "Landing" in GLOBAL;
    INDEX = get(index).public();
}

#[derive(Template)]
#[template(path = "app/home/landing.html")]
struct Index;

async fn index(page: Page) -> Result<Response> {
    page.render(Index)
}
