//! Signing in and out, timeouts, re-authentication and the list of devices.

use super::*;

const DAY: Duration = Duration::from_hours(24);

#[actix_web::test]
async fn login_goes_to_the_page_first_asked_for() {
    let (app, _) = start().await;
    for wanted in [app.at("acme", "/notes?sort=name"), app.www("/accounts/new")] {
        let form = app.visitor().visit(&wanted).await.form().fill("email", ADA);
        let again = form.fill("password", WRONG_PASSWORD).submit().await;
        assert_eq!(again.form().fill("password", PASSWORD).submit().await.url(), wanted);
    }
}

#[actix_web::test]
async fn otherwise_login_goes_to_the_account_last_used_or_else_the_chooser() {
    let (app, ada) = start().await;
    let form = ada.visit("/accounts/new").await.form();
    form.fill("account_name", "Globex").fill("subdomain", "globex").submit().await;
    assert_eq!(app.sign_in(ADA, PASSWORD).await.url(), app.at("globex", "/"));

    ada.visit(&app.at("acme", "/")).await;
    assert_eq!(app.sign_in(ADA, PASSWORD).await.url(), app.at("acme", "/"));

    app.database.execute("UPDATE accounts SET deactivated_at = created_at WHERE id <> 0").await;
    assert_eq!(app.sign_in(ADA, PASSWORD).await.path(), "/accounts/choose");
}

#[actix_web::test]
async fn a_next_that_leads_outside_is_ignored() {
    let (app, _) = start().await;
    for next in ["https://example.org/", "//example.org", "/%5Cexample.org", "/%09/example.org"] {
        let fields = [("email", ADA), ("password", PASSWORD)];
        let answer = app.visitor().post(&format!("/login?next={next}"), &fields).await;
        assert_eq!((answer.status(), answer.location()), (303, app.at("acme", "/")), "{next}");
    }
}

#[actix_web::test]
async fn someone_signed_in_is_sent_onward_from_the_login_page() {
    let (app, ada) = start().await;
    assert_eq!(ada.visit("/login").await.url(), app.at("acme", "/"));
    assert_eq!(ada.visit("/login?next=/devices").await.path(), "/devices");
}

#[actix_web::test]
async fn a_refused_login_does_not_tell_who_has_an_account() {
    let (app, _) = start().await;
    app.sign_up("gone@example.com", "gone").await;
    let deactivate = "UPDATE users SET deactivated_at = created_at WHERE email LIKE 'gone@%'";
    app.database.execute(deactivate).await;
    let stranger = app.visitor();

    let wrong = sign_in(&stranger, ADA, WRONG_PASSWORD).await;
    assert_eq!(wrong.text(".alert"), "The address or the password is wrong.");
    for email in ["nobody@example.com", "gone@example.com"] {
        let refused = sign_in(&stranger, email, PASSWORD).await;
        assert_eq!(refused.status(), wrong.status());
        assert_eq!(refused.body().replace(email, ADA), wrong.body());
    }
}

#[actix_web::test]
async fn one_logout_signs_out_every_host_even_for_a_copy_of_the_cookies() {
    let (app, ada) = start().await;
    let (laptop, copy) = (another_device(&app).await, app.visitor());
    for host in ["www.localhost", "acme.localhost"] {
        copy.set_cookie(host, "session", &ada.cookies_of(host)["session"]);
    }
    assert!(is_signed_in(&copy).await);

    ada.visit(&app.at("acme", "/")).await.press("Sign out").await;
    for browser in [&ada, &copy] {
        assert!(!is_signed_in(browser).await);
        assert_eq!(browser.visit(&app.at("acme", "/")).await.path(), "/login");
    }
    assert!(is_signed_in(&laptop).await);
}

#[actix_web::test]
async fn a_deactivated_user_is_signed_out_of_every_host() {
    let (app, ada) = start().await;
    app.database.execute("UPDATE users SET deactivated_at = created_at").await;
    assert!(!is_signed_in(&ada).await);
    assert_eq!(ada.visit(&app.at("acme", "/")).await.path(), "/login");
}

#[actix_web::test]
async fn a_login_ends_after_seven_idle_days() {
    let (app, ada) = start().await;
    app.advance(6 * DAY);
    assert_eq!(ada.get(&app.at("acme", "/")).await.status(), 200);
    app.advance(6 * DAY);
    assert!(is_signed_in(&ada).await, "work on one host keeps every host alive");

    app.advance(7 * DAY);
    assert!(!is_signed_in(&ada).await);
    assert_eq!(ada.visit(&app.at("acme", "/")).await.path(), "/login");
}

#[actix_web::test]
async fn a_login_ends_after_thirty_days_however_busy() {
    let (app, ada) = start().await;
    for _ in 0..5 {
        app.advance(5 * DAY);
        let form = ada.visit("/reauthenticate").await.form();
        assert_eq!(form.fill("password", PASSWORD).submit().await.path(), "/profile");
    }
    app.advance(5 * DAY);
    assert!(!is_signed_in(&ada).await);
}

#[actix_web::test]
async fn sensitive_pages_ask_for_the_password_again_after_ten_minutes() {
    let (app, ada) = start().await;
    for path in ["/profile/email", "/profile/password", "/profile/delete"] {
        app.advance(A_WHILE);
        let fields = [("email", "new@example.com"), ("password", NEW_PASSWORD)];
        assert!(ada.post(path, &fields).await.location().contains("/reauthenticate"));

        let refused = ada.visit(path).await.form().fill("password", WRONG_PASSWORD).submit().await;
        assert_eq!(refused.error("password"), "This is not your password.");
        assert_eq!(ada.visit(path).await.path(), "/reauthenticate");
        assert_eq!(refused.form().fill("password", PASSWORD).submit().await.path(), path);
    }
}

#[actix_web::test]
async fn each_authentication_replaces_the_session_cookie() {
    let (app, ada) = start().await;
    let copy = app.visitor();
    for path in ["/reauthenticate", "/login"] {
        copy.set_cookie("www.localhost", "session", &ada.cookies_of("www.localhost")["session"]);
        assert!(is_signed_in(&copy).await);
        ada.post(path, &[("email", ADA), ("password", PASSWORD)]).await;
        assert!(is_signed_in(&ada).await && !is_signed_in(&copy).await, "{path}");
    }
}

#[actix_web::test]
async fn a_user_sees_their_logins_and_ends_one_after_reauthenticating() {
    let (app, ada) = start().await;
    let agent = "Mozilla/5.0 (X11; Linux x86_64; rv:140.0) Gecko/20100101 Firefox/140.0";
    let laptop = client(&app, 7).with_header("user-agent", agent);
    sign_in(&laptop, ADA, PASSWORD).await;
    app.advance(A_WHILE);

    let list = ada.with_header("referer", &app.www("/devices")).visit("/devices").await;
    let rows = list.texts("tbody tr");
    assert!(rows.len() == 2 && rows[0].contains("This device"), "{list}");
    assert!(rows[1].starts_with("Firefox on Linux 203.0.113.7"), "{list}");

    let asked = list.form_at("tbody form").submit().await;
    assert!(is_signed_in(&laptop).await);
    let list = asked.form().fill("password", PASSWORD).submit().await;
    assert_eq!(list.form_at("tbody form").submit().await.count("tbody tr"), 1);
    assert_eq!(laptop.visit(&app.at("acme", "/")).await.path(), "/login");
}

#[actix_web::test]
async fn a_user_ends_all_their_other_logins_and_nobody_elses() {
    let (app, ada) = start().await;
    let (laptop, phone) = (another_device(&app).await, another_device(&app).await);
    let bo = app.owner_of("globex").await.on(&app.www("/"));
    let list = ada.visit("/devices").await;

    let adas = list.attribute("tbody form", "action").unwrap();
    assert_eq!(bo.post(&adas, &[("_method", "DELETE")]).await.status(), 404);
    assert_eq!(ada.visit("/devices").await.count("tbody tr"), 3);

    assert_eq!(list.press("Sign out all others").await.count("tbody tr"), 1);
    assert!(!is_signed_in(&laptop).await && !is_signed_in(&phone).await);
    assert!(is_signed_in(&bo).await);
}

#[actix_web::test]
async fn a_login_that_has_timed_out_is_not_listed() {
    let (app, _) = start().await;
    app.advance(7 * DAY);
    assert_eq!(another_device(&app).await.visit("/devices").await.count("tbody tr"), 1);
}
