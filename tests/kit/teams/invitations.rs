//! Sending invitations, and what ends one.

use super::*;
use crate::kit::fixture;

async fn status(app: &TestApp, link: &str) -> u16 {
    app.visitor().get(link).await.status()
}

#[actix_web::test]
async fn an_invitation_is_for_a_member_by_default_and_its_link_is_stored_hashed() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let form = ada.visit("/members").await.click("Invite someone").await.form();
    assert_eq!(form.value("role"), "member");
    let sent = form.clear("role").fill("email", " Bo@Example.COM ").submit().await;
    assert!(sent.text("#invitations td").starts_with("bo@example.com Valid until"));
    assert_eq!(sent.text("#invitations .badge"), "Member");

    let link = app.mailed_link("bo@example.com", "invitation").await;
    let code = link.strip_prefix(&app.www("/invitations/")).unwrap();
    let acme = app.tenant("acme").await;
    let stored: String = acme.sql("SELECT code_hash FROM invitations").one().await.unwrap();
    assert!(code.len() >= 43 && !stored.contains(code));
    assert_eq!(status(&app, &app.www(&format!("/invitations/{stored}"))).await, 404);
}

#[actix_web::test]
async fn a_member_a_bad_address_or_an_unknown_role_is_not_invited() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;

    let member = invite(&ada, "OWNER@acme.test", "member").await;
    assert_eq!(member.error("email"), "This person is a member already.");
    assert_eq!(invite(&ada, "bo@example.com\r\nBcc: cy@example.com", "member").await.status(), 422);
    assert_eq!(invite(&ada, "bo@example.com", "emperor").await.status(), 422);
    assert!(app.mail_to("@example.com").await.is_empty());
}

#[actix_web::test]
async fn resending_inviting_again_and_revoking_each_end_the_earlier_link() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let first = invitation(&app, &ada, "bo@example.com", "admin").await;
    ada.visit("/members").await.press("Resend").await;
    let second = app.mailed_link("bo@example.com", "invitation").await;
    assert_eq!((status(&app, &first).await, status(&app, &second).await), (404, 200));

    let third = invitation(&app, &ada, "bo@example.com", "member").await;
    assert_eq!((status(&app, &second).await, status(&app, &third).await), (404, 200));
    let page = ada.visit("/members").await;
    assert_eq!(page.texts("#invitations .badge"), ["Member"]);

    assert_eq!(page.press("Revoke").await.count("#invitations"), 0);
    assert_eq!(status(&app, &third).await, 404);
}

#[actix_web::test]
async fn a_link_lasts_seven_days_and_can_be_sent_again_for_thirty_more() {
    let app = fixture::start().await;
    let link = invitation(&app, &app.owner_of("acme").await, "bo@example.com", "member").await;
    app.advance(7 * DAY - HOUR);
    let form =
        app.visitor().visit(&link).await.form().fill("name", "Bo").fill("password", PASSWORD);
    app.advance(HOUR);
    assert_eq!(form.send().await.status(), 404);

    app.instance.worker().sweep().await.unwrap();
    let page = owner_again(&app).await.visit("/members").await;
    assert_eq!(page.text("#invitations .warning"), "Expired");
    page.press("Resend").await;
    assert_eq!(status(&app, &app.mailed_link("bo@example.com", "invitation").await).await, 200);

    app.advance(37 * DAY);
    app.instance.worker().sweep().await.unwrap();
    assert_eq!(owner_again(&app).await.visit("/members").await.count("#invitations"), 0);
}

#[actix_web::test]
async fn an_invitation_is_worth_no_more_than_its_sender_now_is() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let sender = app.member_of("acme", Role::OWNER).await;
    let id = user_id(&app, "owner2@acme.test").await;
    let as_owner = invitation(&app, &sender, "a@example.com", "owner").await;
    let as_admin = invitation(&app, &sender, "b@example.com", "admin").await;
    let adas = invitation(&app, &ada, "c@example.com", "owner").await;

    set_role(&ada, id, "admin").await;
    assert_eq!((status(&app, &as_owner).await, status(&app, &as_admin).await), (404, 200));
    remove(&ada, id).await;
    assert_eq!((status(&app, &as_admin).await, status(&app, &adas).await), (404, 200));
    app.database.execute("UPDATE users SET deactivated_at = created_at").await;
    assert_eq!(status(&app, &adas).await, 404);
}

#[actix_web::test]
async fn a_link_into_an_inactive_account_does_not_work() {
    let app = fixture::start().await;
    let link = invitation(&app, &app.owner_of("acme").await, "bo@example.com", "member").await;
    app.database.execute("UPDATE accounts SET deactivated_at = created_at").await;
    assert_eq!(status(&app, &link).await, 404);
}

#[actix_web::test]
async fn invitations_are_limited_by_address_and_by_sender_and_no_other_account_feels_it() {
    let app = fixture::start().await;
    let (ada, globex) = (app.owner_of("acme").await, app.owner_of("globex").await);
    for _ in 0..5 {
        assert_eq!(invite(&ada, "bo@example.com", "member").await.status(), 303);
    }
    assert_eq!(ada.visit("/members").await.press("Resend").await.status(), 429);
    for number in 5..50 {
        assert_eq!(invite(&ada, &format!("{number}@example.com"), "member").await.status(), 303);
    }
    let refused = invite(&ada, "cy@example.com", "member").await;
    assert_eq!(refused.status(), 429);
    assert_eq!(invite(&globex, "bo@example.com", "member").await.status(), 303);

    app.advance(Duration::from_secs(refused.header("retry-after").parse().unwrap()));
    assert_eq!(invite(&ada, "cy@example.com", "member").await.status(), 303);
}

#[actix_web::test]
async fn markup_quotes_and_line_breaks_in_names_stay_text_in_pages_and_mail() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let typed = "<i>\"R&D's\"</i>\r\nBcc: cy@example.com";
    let name = "<i>\"R&D's\"</i> Bcc: cy@example.com";
    ada.visit("/settings").await.form().fill("account_name", typed).submit().await;
    app.database.execute("UPDATE users SET name = '<i>Ada</i>'").await;

    let link = invitation(&app, &ada, "bo@example.com", "member").await;
    let mail = app.mail_to("bo@example.com").await.remove(0);
    assert_eq!((mail.subject, &*mail.bcc), (format!("Join {name} on Tenantry"), ""));
    assert!(mail.text.contains(&format!("<i>Ada</i> invites you to join {name}")), "{}", mail.text);
    assert!(!mail.html.contains("<i>"));

    let operator = app.platform_admin().await;
    for (page, text) in [
        (app.visitor().visit(&link).await, name),
        (ada.visit("/members").await, "<i>Ada</i>"),
        (ada.visit("/audit-log").await, name),
        (operator.visit("/accounts").await.click(name).await, name),
        (operator.visit("/users").await.click("<i>Ada</i>").await, name),
    ] {
        assert!(page.count("i") == 0 && page.text("main").contains(text), "{page}");
    }
}
