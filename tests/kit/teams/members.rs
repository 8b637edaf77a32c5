//! Roles, removal, and the last owner.

use futures_util::future::join as both;

use super::*;
use crate::kit::fixture::{self, EDITOR};

#[actix_web::test]
async fn a_member_sees_the_team_of_their_own_account_and_cannot_manage_it() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    app.owner_of("globex").await;
    let member = app.member_of("acme", Role::MEMBER).await;
    invite(&ada, "bo@example.com", "member").await;

    let page = member.visit("/members").await;
    assert_eq!(page.texts("main td small"), ["member2@acme.test", "owner@acme.test"]);
    assert_eq!(page.texts("main summary, main a.button"), ["Leave"]);
    assert_eq!(member.visit("/members?q=OWNER").await.texts("td .badge"), ["Owner"]);
    let owner = user_id(&app, "owner@acme.test").await;
    assert_eq!(remove(&member, owner).await.status(), 403);
    assert_eq!(invite(&member, "cy@example.com", "member").await.status(), 403);
}

#[actix_web::test]
async fn a_new_role_holds_from_the_next_request_and_may_be_the_products_own() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let admin = app.member_of("acme", Role::ADMIN).await;
    assert_eq!(admin.get("/settings").await.status(), 200);

    let form = ada.visit("/members").await.click("Change role").await;
    assert_eq!(form.texts("option:not([value=''])"), ["Owner", "Admin", "Editor", "Member"]);
    let saved = form.form().fill("role", EDITOR.name()).submit().await;
    assert_eq!(saved.texts("td .badge"), ["Editor", "Owner"]);
    assert_eq!(admin.get("/settings").await.status(), 403);
    assert_eq!(logged(&ada).await[0], "Role changed admin2@acme.test (admin → editor)");
}

#[actix_web::test]
async fn an_admin_can_neither_touch_nor_make_an_owner() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    app.member_of("acme", Role::OWNER).await;
    let admin = app.member_of("acme", Role::ADMIN).await;
    let (owner, own) =
        (user_id(&app, "owner2@acme.test").await, user_id(&app, "admin2@acme.test").await);
    invite(&ada, "heir@example.com", "owner").await;
    let heirs = ada.visit("/members").await.attribute("#invitations form", "action").unwrap();
    let before = team(&app).await;

    assert_eq!(admin.get(&format!("/members/{owner}/edit")).await.status(), 403);
    assert_eq!(set_role(&admin, owner, "member").await.status(), 403);
    assert_eq!(remove(&admin, owner).await.status(), 403);
    assert_eq!(set_role(&admin, own, "owner").await.status(), 422);
    assert_eq!(invite(&admin, "bo@example.com", "owner").await.status(), 422);
    assert_eq!(invite(&admin, "heir@example.com", "member").await.status(), 403);
    assert_eq!(admin.post(&heirs, &[]).await.status(), 403);
    assert_eq!(admin.post(heirs.trim_end_matches("/resend"), DELETE).await.status(), 403);
    assert_eq!(team(&app).await, before);
}

#[actix_web::test]
async fn another_accounts_members_and_invitations_are_not_found() {
    let app = fixture::start().await;
    let (ada, stranger) = (app.owner_of("acme").await, app.owner_of("globex").await);
    invite(&ada, "bo@example.com", "member").await;
    let resend = ada.visit("/members").await.attribute("#invitations form", "action").unwrap();
    let owner = user_id(&app, "owner@acme.test").await;

    assert_eq!(stranger.get(&format!("/members/{owner}/edit")).await.status(), 404);
    assert_eq!(set_role(&stranger, owner, "member").await.status(), 404);
    assert_eq!(remove(&stranger, owner).await.status(), 404);
    assert_eq!(stranger.post(&resend, &[]).await.status(), 404);
    assert_eq!(stranger.post(resend.trim_end_matches("/resend"), DELETE).await.status(), 404);
}

#[actix_web::test]
async fn the_last_owner_stays_until_there_is_another_who_can_sign_in() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let own = user_id(&app, "owner@acme.test").await;
    app.member_of("acme", Role::OWNER).await;
    let heir = "WHERE email = 'owner2@acme.test'";
    app.database.execute(&format!("UPDATE users SET deactivated_at = created_at {heir}")).await;

    for refused in [
        ada.post("/members/leave", &[]).await,
        remove(&ada, own).await,
        set_role(&ada, own, "admin").await,
    ] {
        assert_eq!(refused.status(), 422);
        assert!(refused.text("main").contains("Make someone else an owner first"), "{refused}");
    }
    app.database.execute(&format!("UPDATE users SET deactivated_at = NULL {heir}")).await;
    assert_eq!(ada.visit("/members").await.press("Leave").await.path(), "/accounts/choose");
    assert_eq!(team(&app).await, ["owner2@acme.test owner"]);
}

#[actix_web::test]
async fn two_owners_acting_at_once_on_two_instances_leave_one() {
    let app = fixture::start().await;
    let second = app.beside(fixture::app(), &[]).await;
    let ada = app.owner_of("acme").await;
    let bo = app.member_of("acme", Role::OWNER).await.through(second.address);
    let (a, b) = (user_id(&app, "owner@acme.test").await, user_id(&app, "owner2@acme.test").await);

    for round in 0..16 {
        let (first, other) = match round % 4 {
            0 => both(set_role(&ada, a, "admin"), set_role(&bo, b, "admin")).await,
            1 => both(set_role(&ada, b, "admin"), set_role(&bo, a, "admin")).await,
            2 => both(remove(&ada, a), remove(&bo, b)).await,
            _ => both(remove(&ada, b), remove(&bo, a)).await,
        };
        let mut statuses = [first.status(), other.status()];
        statuses.sort();
        assert_eq!(statuses, [303, [422, 403][round % 2]], "round {round}");
        assert_eq!(team(&app).await.iter().filter(|row| row.ends_with(" owner")).count(), 1);
        let both_owners_again = "DELETE FROM memberships;
            INSERT INTO memberships (account_id, id, user_id, role, created_at)
            SELECT a.id, u.id, u.id, 'owner', u.created_at FROM accounts a, users u WHERE a.id > 0";
        app.database.execute(both_owners_again).await;
    }
}

#[actix_web::test]
async fn an_owner_who_leaves_while_the_other_deletes_themselves_is_not_the_second_to_go() {
    let app = fixture::start().await;
    let second = app.beside(fixture::app(), &[]).await;
    let ada = app.owner_of("acme").await;
    let bo = app.member_of("acme", Role::OWNER).await.through(second.address);

    let deletion = app.www("/profile/delete");
    both(ada.post("/members/leave", &[]), bo.post(&deletion, &[])).await;
    assert_eq!(team(&app).await.len(), 1);
}

#[actix_web::test]
async fn a_removed_members_next_request_fails_there_on_every_instance_and_nowhere_else() {
    let app = fixture::start().await;
    let second = app.beside(fixture::app(), &[]).await;
    let (ada, globex) = (app.owner_of("acme").await, app.owner_of("globex").await);
    let link = invitation(&app, &ada, "owner@globex.test", "member").await;
    let acme = globex.visit(&link).await.press("Accept invitation").await.browser;
    let open_form = acme.through(second.address).visit("/notes/new").await.form();

    ada.visit("/members").await.press("Remove").await;
    assert_eq!(open_form.fill("name", "Late").send().await.status(), 403);
    for instance in [app.address, second.address] {
        assert_eq!(acme.through(instance).get("/notes").await.status(), 403);
        assert_eq!(globex.through(instance).get("/notes").await.status(), 200);
    }
    assert_eq!(globex.visit(&app.www("/accounts/choose")).await.texts(".tiles a"), ["globex"]);
    assert_eq!(logged(&ada).await[0], "Member removed owner@globex.test");
}

#[actix_web::test]
async fn a_role_that_is_no_longer_declared_grants_nothing_and_can_be_replaced() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let member = app.member_of("acme", Role::MEMBER).await;
    app.database.execute("UPDATE memberships SET role = 'intern' WHERE role = 'member'").await;

    assert_eq!(member.get("/notes").await.status(), 403);
    let page = ada.visit("/members").await;
    assert_eq!(page.text("td .badge"), "intern");
    page.click("Change role").await.form().fill("role", "member").submit().await;
    assert_eq!(member.get("/notes").await.status(), 200);
}
