//! Every account, and the switch that shuts one out.

use super::{impersonations, users};
use crate::pages::teams::roster::{self, Roster};
use crate::prelude::*;
use crate::tenancy::accounts::{self, account_columns};
use crate::web::lists::Query;

const PAGE_SIZE: usize = 20;
const SORTABLE: &[&str] = &["name", "created_at"];

actions! {
    "Accounts" in ADMIN;
    INDEX = get(index);
    VIEW = get(view);
    DEACTIVATE = post(deactivate);
    REACTIVATE = post(reactivate);
}

#[derive(Template)]
#[template(path = "pages/admin/accounts.html")]
struct Index {
    /// Each with its number of members.
    accounts: List<(Account, i64)>,
}

#[derive(Template)]
#[template(path = "pages/admin/account.html")]
struct View {
    account: Account,
    team: Roster,
}

async fn index(page: Page) -> Result<Response> {
    page.render(Index { accounts: list(page.db(), Query::of(&page, SORTABLE)?).await? })
}

async fn view(page: Page, platform: Platform, id: Path<AccountId>) -> Result<Response> {
    let account = accounts::find(page.db(), *id).await?;
    let team = Roster::load(&page, &platform.as_tenant(account.id)).await?;
    page.render(View { account, team })
}

async fn deactivate(page: Page, id: Path<AccountId>) -> Result<Response> {
    let account = switch(&page, *id, false, msg!("Account deactivated")).await?;
    page.flash(t!("{name} is deactivated.", name = account.name)).redirect_back(INDEX)
}

async fn reactivate(page: Page, id: Path<AccountId>) -> Result<Response> {
    let account = switch(&page, *id, true, msg!("Account reactivated")).await?;
    page.flash(t!("{name} is active again.", name = account.name)).redirect_back(INDEX)
}

async fn switch(page: &Page, id: AccountId, active: bool, event: Msg) -> Result<Account> {
    let tx = page.db().on_behalf_of(id).begin().await?;
    let account = accounts::lock(&tx, id).await?;
    if account.deactivated_at.is_none() != active {
        accounts::set_active(&tx, id, active).await?;
        page.audit(&tx, event, &account.name).await?;
    }
    tx.commit().await?;
    Ok(account)
}

/// By hand, because a repository needs rows whose id is an `Id`.
async fn list(db: &Handle, query: Query) -> Result<List<(Account, i64)>> {
    let (column, descending) = query.sort.unwrap_or(("created_at", true));
    let order = if column == "name" { "LOWER(name)" } else { column };
    let pattern =
        format!("%{}%", query.search.replace('!', "!!").replace('%', "!%").replace('_', "!_"));
    let sql = format!(
        "SELECT {columns}, (SELECT count(*) FROM memberships WHERE account_id = a.id)
         FROM accounts a WHERE id > 0 AND LOWER(name || ' ' || subdomain) LIKE LOWER($1) ESCAPE '!'
         ORDER BY {order} {direction}, id LIMIT {limit} OFFSET $2",
        columns = account_columns!("a"),
        direction = if descending { "DESC" } else { "ASC" },
        limit = PAGE_SIZE + 1,
    );
    let skipped = i64::from(query.number - 1) * PAGE_SIZE as i64;
    let mut rows = db.built_sql(sql).bind(pattern).bind(skipped).all().await?;
    let has_next = rows.len() > PAGE_SIZE;
    rows.truncate(PAGE_SIZE);
    Ok(List::new(rows, has_next, query, SORTABLE))
}
