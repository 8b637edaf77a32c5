//! Every user, and the switch that shuts one out.

use super::{accounts, impersonations};
use crate::identity::memberships;
use crate::identity::{account_changes, users};
use crate::pages::teams::roster;
use crate::prelude::*;

actions! {
    "Users" in ADMIN;
    INDEX = get(index);
    VIEW = get(view);
    DEACTIVATE = post(deactivate);
    REACTIVATE = post(reactivate);
}

#[derive(Template)]
#[template(path = "pages/admin/users.html")]
struct Index {
    people: List<User>,
}

#[derive(Template)]
#[template(path = "pages/admin/user.html")]
struct View {
    person: User,
    /// Each with the name of their role there.
    accounts: Vec<(Account, String)>,
}

async fn index(page: Page) -> Result<Response> {
    let listing = page.listing(page.db().repo()).search(&["name", "email"]);
    page.render(Index { people: listing.sortable(&["name", "created_at"]).load().await? })
}

async fn view(page: Page, id: Path<Id>) -> Result<Response> {
    let person = page.db().repo().find(*id).await?;
    page.render(View { person, accounts: memberships::accounts_of(page.db(), *id).await? })
}

async fn deactivate(page: Page, admin: User, id: Path<Id>) -> Result<Response> {
    if *id == admin.id {
        return Err(Error::invalid(t!("You cannot deactivate yourself.")));
    }
    let user = switch(&page, *id, false, msg!("User deactivated")).await?;
    page.flash(t!("{name} is deactivated.", name = user.name)).redirect_back(INDEX)
}

async fn reactivate(page: Page, id: Path<Id>) -> Result<Response> {
    let user = switch(&page, *id, true, msg!("User reactivated")).await?;
    page.flash(t!("{name} is active again.", name = user.name)).redirect_back(INDEX)
}

/// Each of the user's accounts gets an entry in its audit log.
async fn switch(page: &Page, id: Id, active: bool, event: Msg) -> Result<User> {
    let tx = page.db().begin().await?;
    let user = users::find(&tx, id).await?;
    if user.deactivated_at.is_none() != active {
        account_changes::set_user_active(&tx, id, active).await?;
        for (account, _) in memberships::accounts_of(&tx, id).await? {
            page.audit(&tx.on_behalf_of(account.id), event, &user.email).await?;
        }
    }
    tx.commit().await?;
    Ok(user)
}

/// Whether this is the admin who is looking.
pub fn is_me(page: &Page, person: &User) -> bool {
    page.user().is_some_and(|admin| admin.id == person.id)
}
