//! The console's front page: a few totals, and a chart of signups.

use std::collections::HashMap;

use time::OffsetDateTime;

use super::{accounts, jobs, users};
use crate::prelude::*;

const DAYS: u64 = 30;
/// The chart's height, in the units of its `viewBox`.
const HEIGHT: i64 = 100;

actions! {
    "Overview" in ADMIN;
    INDEX = get(index);
}

row! {
    struct Totals {
        accounts: i64,
        users: i64,
        failed_jobs: i64,
    }
}

#[derive(Template)]
#[template(path = "pages/admin/overview.html")]
struct Index {
    totals: Totals,
    /// The new users of each day, oldest first.
    signups: Vec<(Date, i64)>,
}

impl Index {
    fn summary(&self) -> String {
        let total: i64 = self.signups.iter().map(|(_, count)| count).sum();
        t!(
            "New users in the last {days} days: {total}. Most in one day: {peak}.",
            days = DAYS,
            total = total.show(),
            peak = self.peak().show()
        )
    }

    /// A day without signups keeps a sliver, which makes the baseline.
    fn bar(&self, count: &i64) -> i64 {
        1 + count * (HEIGHT - 1) / self.peak().max(1)
    }

    fn peak(&self) -> i64 {
        self.signups.iter().map(|(_, count)| *count).max().unwrap_or(0)
    }
}

async fn index(page: Page) -> Result<Response> {
    let totals = page.db().sql(
        "SELECT (SELECT count(*) FROM accounts WHERE id > 0), (SELECT count(*) FROM users),
                (SELECT count(*) FROM jobs WHERE failed_at IS NOT NULL)",
    );
    page.render(Index { totals: totals.one().await?, signups: signups(page.db()).await? })
}

async fn signups(db: &Handle) -> Result<Vec<(Date, i64)>> {
    let now = db.now();
    let ago = |days| now - Duration::from_hours(days * 24);
    // As text, a time starts with its date in UTC on both engines.
    let query = db.sql(
        "SELECT SUBSTR(CAST(created_at AS TEXT), 1, 10), count(*) FROM users
         WHERE created_at > $1 GROUP BY 1",
    );
    let counts = HashMap::<String, i64>::from_iter(query.bind(ago(DAYS)).all().await?);
    let days = (0..DAYS).rev().map(|days| OffsetDateTime::from(ago(days)).date());
    Ok(days.map(|day| (day, counts.get(&day.to_string()).copied().unwrap_or(0))).collect())
}
