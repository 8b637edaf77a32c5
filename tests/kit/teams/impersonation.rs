//! A platform admin acting as a member.

use super::*;
use crate::kit::fixture;

async fn reason_form(operator: &Browser) -> Visit {
    operator.visit("/accounts").await.click("acme").await.click("Impersonate").await
}

async fn impersonate(operator: &Browser) -> Visit {
    reason_form(operator).await.form().fill("reason", "Ticket 42").submit().await
}

#[actix_web::test]
async fn it_needs_a_reason_shows_a_banner_and_is_logged_from_start_to_stop() {
    let app = fixture::start().await;
    let (operator, ada) = (app.platform_admin().await, app.owner_of("acme").await);
    let refused = reason_form(&operator).await.form().fill("reason", " ").submit().await;
    assert_eq!(refused.error("reason"), "This is required.");
    assert_eq!(operator.visit(&app.at("acme", "/")).await.status(), 403);

    let inside = impersonate(&operator).await;
    assert_eq!(inside.text(".user small"), "owner@acme.test");
    let notes = inside.click("Notes").await;
    assert!(
        notes.text(".banner").contains("owner@operator.test, are impersonating owner@acme.test")
    );
    assert_eq!(ada.visit("/notes").await.count(".banner"), 0);

    assert!(
        notes.press("Stop impersonating").await.url().starts_with(&app.at("admin", "/accounts/"))
    );
    assert_eq!(inside.browser.get("/notes").await.status(), 403);
    let events =
        ["Impersonation ended owner@acme.test", "Impersonation started owner@acme.test: Ticket 42"];
    assert_eq!(logged(&ada).await, events);
    let actors = ada.visit("/audit-log").await.texts("td:nth-child(2)");
    assert!(actors[0].starts_with("owner@acme.test impersonated by owner@operator.test"));
    assert!(actors[1].starts_with("owner@operator.test"));
}

#[actix_web::test]
async fn it_ends_after_thirty_minutes_on_signing_out_and_with_the_admins_rights() {
    let app = fixture::start().await;
    let (operator, ada) = (app.platform_admin().await, app.owner_of("acme").await);
    let inside = impersonate(&operator).await;
    app.advance(Duration::from_mins(29));
    assert_eq!(inside.browser.get("/notes").await.status(), 200);
    app.advance(Duration::from_mins(1));
    assert_eq!(inside.browser.get("/notes").await.status(), 403);
    assert_eq!(inside.press("Stop impersonating").await.status(), 200);

    impersonate(&operator).await.press("Sign out").await;
    assert_eq!(logged(&ada).await[0], "Impersonation ended owner@acme.test");

    let operator = app.sign_in("owner@operator.test", PASSWORD).await.browser;
    let inside = impersonate(&operator.on(&app.at("admin", "/"))).await.browser;
    app.database.execute("UPDATE users SET platform_admin = FALSE").await;
    assert_eq!(inside.get("/notes").await.status(), 403);
}

#[actix_web::test]
async fn it_is_confined_to_one_host_of_the_member_and_one_browser_of_the_admin() {
    let app = fixture::start().await;
    let (operator, ada) = (app.platform_admin().await, app.owner_of("acme").await);
    ada.post(&app.www("/accounts/new"), &[("account_name", "Side"), ("subdomain", "side")]).await;

    assert_eq!(impersonate(&operator).await.texts(".switcher li"), ["All accounts"]);
    assert_eq!(operator.visit(&app.at("side", "/")).await.status(), 403);
    let profile = operator.visit(&app.www("/profile")).await;
    assert_eq!(
        (&*profile.text(".user small"), profile.count(".banner form[action*=stop]")),
        ("owner@operator.test", 0)
    );
    let elsewhere = app.sign_in("owner@operator.test", PASSWORD).await.browser;
    assert_eq!(elsewhere.visit(&app.at("acme", "/")).await.status(), 403);
}

#[actix_web::test]
async fn an_impersonator_leaves_no_lasting_access_and_cannot_delete_the_account() {
    let app = fixture::start().await;
    let (operator, ada) = (app.platform_admin().await, app.owner_of("acme").await);
    let inside = impersonate(&operator).await.browser;
    app.member_of("acme", Role::MEMBER).await;
    invite(&ada, "bo@example.com", "member").await;
    let resend = ada.visit("/members").await.attribute("#invitations form", "action").unwrap();
    let (member, before) = (user_id(&app, "member2@acme.test").await, logged(&ada).await);

    for refused in [
        invite(&inside, "owner@operator.test", "owner").await,
        inside.post(&resend, &[]).await,
        set_role(&inside, member, "owner").await,
        remove(&inside, member).await,
        inside.post("/members/leave", &[]).await,
        inside.post("/tokens", &[("name", "Mine")]).await,
        inside.post("/settings", &[("_method", "PUT"), ("subdomain", "moved")]).await,
        inside.post("/settings/domains", &[("name", "operator.example")]).await,
        inside.post("/settings/export", &[]).await,
    ] {
        assert!(
            refused.status() == 403 && refused.text("h1 ~ p").contains("impersonat"),
            "{refused}"
        );
    }
    let deletion = inside.visit("/settings").await.click("Delete account").await;
    assert_eq!(deletion.status(), 404);
    assert_eq!(inside.post(deletion.url(), &[("subdomain", "acme")]).await.status(), 404);
    assert_eq!(logged(&ada).await, before);
}

#[actix_web::test]
async fn only_another_active_member_of_an_active_account_can_be_impersonated() {
    let app = fixture::start().await;
    let operator = app.platform_admin().await;
    app.owner_of("acme").await;
    let start = async |label, email| {
        let (account, user) = (app.tenant(label).await.account_id(), user_id(&app, email).await);
        let url = format!("/accounts/{account}/impersonate/{user}");
        operator.post(&url, &[("reason", "Ticket 42")]).await.status()
    };

    assert_eq!(start("operator", "owner@acme.test").await, 404);
    assert_eq!(start("operator", "owner@operator.test").await, 422);
    for list in ["/accounts", "/users"] {
        let page = operator.visit(list).await.press("Deactivate").await;
        assert_eq!(start("acme", "owner@acme.test").await, 422);
        page.press("Reactivate").await;
    }
    assert_eq!(start("acme", "owner@acme.test").await, 303);
}

#[actix_web::test]
async fn an_impersonator_reads_and_chooses_their_own_language() {
    let app = fixture::start().await;
    let (operator, ada) = (app.platform_admin().await, app.owner_of("acme").await);
    let language = |page: &Visit| page.attribute("html", "lang").unwrap();
    ada.post("/language", &[("language", "de")]).await;

    let inside = impersonate(&operator).await;
    assert_eq!(language(&inside), "en");
    assert_eq!(language(&inside.form_at(".languages").fill("language", "fr").submit().await), "fr");
    assert_eq!(language(&ada.visit("/").await), "de");
}
