//! The team: listing it, changing roles, removing someone, and leaving.

use super::change::Change;
use super::invitations;
use super::roster::{self, Roster};
use crate::identity::invitations::{Invitation, withdraw};
use crate::identity::{memberships, users};
use crate::prelude::*;

actions! {
    "Members" in TENANT;
    INDEX = get(index);
    EDIT_FORM = get(edit_form).role(Role::ADMIN);
    EDIT = put(edit).role(Role::ADMIN);
    DELETE = delete(delete).role(Role::ADMIN);
    LEAVE = post(leave);
}

form! {
    struct RoleForm {
        role: String = roster::role_field(),
    }
}

#[derive(Template)]
#[template(path = "pages/teams/members.html")]
struct Index {
    me: Member,
    team: Roster,
    invited: Vec<Invitation>,
}

#[derive(Template)]
#[template(path = "pages/teams/role.html")]
struct Edit {
    user: User,
    form: Form<RoleForm>,
}

async fn index(page: Page, tenant: Tenant, me: Member) -> Result<Response> {
    let invited = match page.may(invitations::ADD) {
        true => tenant.repo().sort(col("email").asc()).all().await?,
        false => Vec::new(),
    };
    page.render(Index { me, team: Roster::load(&page, &tenant).await?, invited })
}

async fn edit_form(
    page: Page,
    me: Member,
    id: Path<Id>,
    mut form: Form<RoleForm>,
) -> Result<Response> {
    let (user, role) = find(page.db(), &me.account, *id).await?;
    if !roster::manages(&page, me.role, &role) {
        return Err(roster::outranked());
    }
    form.suggest("role", role);
    page.render(Edit { user, form })
}

async fn edit(page: Page, me: Member, id: Path<Id>, mut form: Form<RoleForm>) -> Result<Response> {
    let change = Change::begin(&page, &me.account, Role::ADMIN).await?;
    let (user, before) = find(&change, &me.account, *id).await?;
    change.must_manage(&before)?;
    if let Some(role) = form.valid().and_then(|chosen| page.site().role(&chosen.role))
        && form.catch(assign(&page, change, &user, &before, role).await)?.is_some()
    {
        let done = t!("{name} now has the role {role}.", name = user.name, role = role);
        return page.flash(done).redirect(INDEX);
    }
    page.invalid(Edit { user, form })
}

async fn assign(page: &Page, change: Change, user: &User, before: &str, role: Role) -> Result<()> {
    if role.name() == before {
        return Ok(());
    }
    change.must_manage(role.name())?;
    change.must_keep_an_owner_without(user.id).await?;
    memberships::set_role(&change, change.account.id, user.id, role).await?;
    for lost in page.site().roles.iter().filter(|other| !role.manages(**other)) {
        withdraw(&change, change.account.id, user.id, *lost).await?;
    }
    let subject = format!("{} ({before} → {})", user.email, role.name());
    change.record(msg!("Role changed"), subject).await?;
    change.commit().await
}

async fn delete(page: Page, me: Member, id: Path<Id>) -> Result<Response> {
    if *id == me.user.id {
        return leave(page, me).await;
    }
    let change = Change::begin(&page, &me.account, Role::ADMIN).await?;
    let (user, role) = find(&change, &me.account, *id).await?;
    change.must_manage(&role)?;
    remove(change, &user, msg!("Member removed")).await?;
    page.flash(t!("{name} is no longer a member.", name = user.name)).redirect(INDEX)
}

async fn leave(page: Page, me: Member) -> Result<Response> {
    let change = Change::begin_as_anyone(&page, &me.account).await?;
    remove(change, &me.user, msg!("Member left")).await?;
    page.redirect(pages::CHOOSER)
}

async fn remove(change: Change, user: &User, event: Msg) -> Result<()> {
    change.must_keep_an_owner_without(user.id).await?;
    memberships::remove(&change, change.account.id, user.id).await?;
    change.record(event, &user.email).await?;
    change.commit().await
}

/// A member with the name of their role. Any other user is not found.
async fn find(db: &Handle, account: &Account, id: Id) -> Result<(User, String)> {
    let role = memberships::role_of(db, account.id, id).await?.ok_or_else(Error::not_found)?;
    Ok((users::find(db, id).await?, role))
}
