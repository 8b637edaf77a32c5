//! Every account, and the switch that shuts one out.

use crate::prelude::*;
use crate::tenancy::accounts::{self, account_columns};

actions! {
    "Accounts" in ADMIN;
    INDEX = get(index);
    DEACTIVATE = post(deactivate);
    REACTIVATE = post(reactivate);
}

#[derive(Template)]
#[template(path = "pages/admin/accounts.html")]
struct Index {
    accounts: Vec<Account>,
}

async fn index(page: Page) -> Result<Response> {
    let sql =
        concat!("SELECT ", account_columns!("a"), " FROM accounts a WHERE id > 0 ORDER BY name");
    page.render(Index { accounts: page.db().sql(sql).all().await? })
}

async fn deactivate(page: Page, id: Path<AccountId>) -> Result<Response> {
    let account = accounts::find(page.db(), *id).await?;
    accounts::set_active(page.db(), account.id, false).await?;
    page.flash(t!("{name} is deactivated.", name = account.name)).redirect(INDEX)
}

async fn reactivate(page: Page, id: Path<AccountId>) -> Result<Response> {
    let account = accounts::find(page.db(), *id).await?;
    accounts::set_active(page.db(), account.id, true).await?;
    page.flash(t!("{name} is active again.", name = account.name)).redirect(INDEX)
}
