//! Resetting a password, and taking back an address that someone else registered.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;

use futures_util::future::{join, join_all};

use super::*;

#[actix_web::test]
async fn a_reset_signs_the_user_in_and_ends_their_other_logins() {
    let (app, ada) = start().await;
    let forgot = app.visitor().visit("/login").await.click("Forgot your password?").await;
    forgot.form().fill("email", " ADA@example.com").submit().await;

    let page = app.visitor().visit(&app.mailed_link(ADA, "password").await).await;
    let landed = page.form().fill("password", NEW_PASSWORD).submit().await;
    assert_eq!(landed.url(), app.at("acme", "/"));
    assert_eq!(ada.visit(&app.at("acme", "/")).await.path(), "/login");
    assert_eq!(app.sign_in(ADA, PASSWORD).await.status(), 422);
    assert_eq!(app.sign_in(ADA, NEW_PASSWORD).await.status(), 200);
    assert!(subjects(&app, ADA).await.contains(&"Your password was changed".into()));
}

#[actix_web::test]
async fn someone_signed_in_can_reset_too() {
    let (app, ada) = start().await;
    let forgot = ada.visit("/reauthenticate").await.click("Forgot your password?").await;
    forgot.form().submit().await;
    let page = ada.visit(&app.mailed_link(ADA, "password").await).await;
    let landed = page.form().fill("password", NEW_PASSWORD).submit().await;
    assert_eq!(landed.url(), app.at("acme", "/"));
}

#[actix_web::test]
async fn a_reset_request_does_not_tell_who_has_an_account() {
    let (app, _) = start().await;
    let stranger = app.visitor();
    let known = ask_for_reset(&stranger, ADA).await;
    let unknown = ask_for_reset(&stranger, "nobody@example.com").await;

    assert_eq!((known.status(), known.body()), (unknown.status(), unknown.body()));
    assert!(app.mail_to("nobody@example.com").await.is_empty());
}

#[actix_web::test]
async fn login_and_reset_run_as_many_statements_for_an_unknown_address() {
    let (app, _) = start().await;
    for path in ["/login", "/password/forgot"] {
        let form = app.visitor().visit(path).await.form().fill("password", WRONG_PASSWORD);
        let mut costs = Vec::new();
        for email in [ADA, "nobody@example.com"] {
            let before = app.instance.database().statements();
            form.clone().fill("email", email).send().await;
            costs.push(app.instance.database().statements() - before);
        }
        assert_eq!(costs[0], costs[1], "{path}");
    }
}

#[actix_web::test]
async fn a_reset_link_is_stored_hashed_and_spent_only_by_one_post() {
    let (app, _) = start().await;
    let link = reset_link(&app).await;
    assert!(!is_stored(&app, link.rsplit('/').next().unwrap()).await);
    for method in ["HEAD", "GET", "GET"] {
        assert_eq!(app.visitor().send(method, &link, |request| request).await.status(), 200);
    }

    let form = app.visitor().visit(&link).await.form().fill("password", NEW_PASSWORD);
    let answers = join_all((0..3).map(|_| form.clone().send())).await;
    let mut statuses: Vec<u16> = answers.iter().map(Visit::status).collect();
    statuses.sort();
    assert_eq!(statuses, [303, 404, 404]);
    assert!(app.visitor().get(&link).await.text("main").contains("expired or was used"));
}

#[actix_web::test]
async fn a_reset_link_lasts_an_hour() {
    let (app, _) = start().await;
    let link = reset_link(&app).await;
    app.advance(Duration::from_mins(59));
    let form = app.visitor().visit(&link).await.form().fill("password", NEW_PASSWORD);
    app.advance(Duration::from_mins(1));
    assert_eq!(form.send().await.status(), 404);
}

#[actix_web::test]
async fn a_new_request_leaves_earlier_links_alone_and_a_reset_voids_them() {
    let (app, _) = start().await;
    let (first, second) = (reset_link(&app).await, reset_link(&app).await);
    assert_ne!(first, second);
    assert_eq!(app.visitor().post(&first, &[("password", NEW_PASSWORD)]).await.status(), 303);
    assert_eq!(app.visitor().get(&second).await.status(), 404);
}

#[actix_web::test]
async fn a_link_of_another_kind_resets_nothing() {
    let (app, _) = start().await;
    let link = app.mailed_link(ADA, "verify").await.replace("/verify/", "/password/reset/");
    assert_eq!(app.visitor().post(&link, &[("password", NEW_PASSWORD)]).await.status(), 404);
}

#[actix_web::test]
async fn a_deactivated_user_cannot_reset() {
    let (app, _) = start().await;
    let link = reset_link(&app).await;
    app.database.execute("UPDATE users SET deactivated_at = created_at").await;

    assert_eq!(app.visitor().post(&link, &[("password", NEW_PASSWORD)]).await.status(), 404);
    assert_eq!(reset_link(&app).await, link, "no new one is sent");
}

#[actix_web::test]
async fn a_user_without_a_password_gets_one_by_a_reset() {
    let (app, _) = start().await;
    app.database.execute("DELETE FROM credentials").await;
    assert_eq!(app.sign_in(ADA, PASSWORD).await.status(), 422);
    assert_eq!(reset(&app).await.url(), app.at("acme", "/"));
}

#[actix_web::test]
async fn a_squatter_keeps_no_way_in_once_the_owner_resets() {
    let (app, squatter) = start().await;
    let program = program_of(&app, &squatter).await;
    assert_eq!(program.get("/api/v1/notes").await.status(), 200);
    ask_for_address(&squatter, "squatter@example.com").await;
    let change = app.mailed_link("squatter@example.com", "email").await;
    let invite = squatter.visit(&app.at("acme", "/invitations/new")).await.form();
    invite.fill("email", "accomplice@example.com").submit().await;
    let invitation = app.mailed_link("accomplice@example.com", "invitation").await;

    let owner = reset(&app).await.browser.on(&app.www("/"));
    assert!(!is_signed_in(&squatter).await);
    assert_eq!(squatter.visit(&app.at("acme", "/")).await.path(), "/login");
    assert_eq!(sign_in(&squatter, ADA, PASSWORD).await.status(), 422);
    assert_eq!(program.get("/api/v1/notes").await.status(), 401);
    assert_eq!(owner.post(&change, &[]).await.status(), 404);
    assert_eq!(app.visitor().get(&invitation).await.status(), 404);
    assert_eq!(owner.visit("/profile").await.text("#email .badge"), "Verified");
}

#[actix_web::test]
async fn requests_under_the_old_password_do_not_outrun_a_reset() {
    let (app, squatter) = start().await;
    let (owner, second) = (app.visitor(), app.visitor());
    let reset = owner.visit(&reset_link(&app).await).await.form().fill("password", NEW_PASSWORD);
    let login = second.visit("/login").await.form().fill("email", ADA).fill("password", PASSWORD);

    let (reset, _) = join(reset.send(), join_all((0..6).map(|_| login.clone().send()))).await;
    assert_eq!(reset.status(), 303);
    assert!(!is_signed_in(&squatter).await);
    assert_eq!(owner.visit("/devices").await.count("tbody tr"), 1);
}

#[actix_web::test]
async fn a_verified_users_api_tokens_outlast_a_reset() {
    let (app, ada) = start().await;
    verify(&app, &ada).await;
    let program = program_of(&app, &ada).await;
    reset(&app).await;
    assert_eq!(program.get("/api/v1/notes").await.status(), 200);
}

#[actix_web::test]
async fn a_change_that_arrives_slowly_does_not_outlast_a_reset() {
    let (app, squatter) = start().await;
    let invitation = "email=accomplice@example.com&role=owner";
    let held = [
        begin_post(&app, &squatter, &app.at("acme", "/invitations"), invitation).await,
        begin_post(&app, &squatter, &app.www("/devices"), "_method=DELETE").await,
    ];

    let owner = reset(&app).await.browser.on(&app.www("/"));
    assert_eq!(held.map(|finish| finish()), ["HTTP/1.1 401 Unauthorized"; 2]);
    assert!(app.mail_to("accomplice@example.com").await.is_empty());
    assert!(is_signed_in(&owner).await);
}

/// Sends a post's headers, and waits until the server has looked up its session. The closure sends
/// the body, and gives the status line.
async fn begin_post(
    app: &TestApp,
    browser: &Browser,
    url: &str,
    fields: &str,
) -> impl FnOnce() -> String + use<> {
    let body = format!("_csrf={}&{fields}", browser.on(url).csrf_token().await);
    let url = url::Url::parse(url).unwrap();
    let cookies = browser.cookies_of(url.host_str().unwrap());
    let head = format!(
        "POST {} HTTP/1.1\r\nhost: {}\r\ncookie: session={}; csrf={}\r\n\
         content-type: application/x-www-form-urlencoded\r\ncontent-length: {}\r\n\r\n",
        url.path(),
        url.authority(),
        cookies["session"],
        cookies["csrf"],
        body.len()
    );
    let before = app.instance.database().statements();
    let mut stream = TcpStream::connect(app.address).unwrap();
    stream.write_all(head.as_bytes()).unwrap();
    while app.instance.database().statements() == before {
        actix_web::rt::task::yield_now().await;
    }
    move || {
        stream.write_all(body.as_bytes()).unwrap();
        BufReader::new(stream).lines().next().unwrap().unwrap()
    }
}
