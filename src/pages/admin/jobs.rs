//! The jobs that have run out of attempts.

use super::accounts;
use crate::jobs::{self, FailedJob};
use crate::prelude::*;
use crate::web::lists::Query;

actions! {
    "FailedJobs" in ADMIN;
    INDEX = get(index);
    RETRY = post(retry);
}

#[derive(Template)]
#[template(path = "pages/admin/jobs.html")]
struct Index {
    jobs: List<FailedJob>,
}

async fn index(page: Page, platform: Platform) -> Result<Response> {
    let query = Query::of(&page, &[])?;
    let found = jobs::failed(&platform, query.number).await?;
    page.render(Index { jobs: List::new(found.rows, found.has_next, query, &[]) })
}

async fn retry(page: Page, platform: Platform, id: Path<Id>) -> Result<Response> {
    jobs::retry(&platform, *id).await?;
    page.flash(t!("The job is queued again.")).redirect_back(INDEX)
}
