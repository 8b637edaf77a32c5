//! The mail that users get about themselves.

use super::*;
use crate::support::smtp::SmtpServer;

async fn start_with(server: &SmtpServer) -> TestApp {
    TestApp::run(fixture::app(), &[("MAIL_URL", &format!("smtp://{}", server.address()))]).await
}

/// The link in the last message that the server took, read through quoted-printable line breaks.
async fn delivered_link(app: &TestApp, server: &SmtpServer) -> String {
    app.instance.worker().drain().await.unwrap();
    let message = server.messages().pop().unwrap().replace("=\n", "");
    message.lines().find(|line| line.starts_with("http")).unwrap().to_owned()
}

#[actix_web::test]
async fn a_password_is_reset_through_a_real_mail_server() {
    let server = SmtpServer::start();
    let app = start_with(&server).await;
    app.sign_up(ADA, "acme").await;
    assert!(delivered_link(&app, &server).await.starts_with(&app.www("/verify/")));

    ask_for_reset(&app.visitor(), ADA).await;
    let page = app.visitor().visit(&delivered_link(&app, &server).await).await;
    let landed = page.form().fill("password", NEW_PASSWORD).submit().await;
    assert_eq!(landed.url(), app.at("acme", "/"));
    assert_eq!(server.commands("RCPT TO:"), ["<ada@example.com>"; 2]);
}

#[actix_web::test]
async fn signup_does_not_wait_for_a_mail_server_that_is_down() {
    let mut server = SmtpServer::down();
    let app = start_with(&server).await;
    let ada = app.sign_up(ADA, "acme").await;
    app.instance.worker().drain().await.unwrap();

    server.come_up();
    app.advance(Duration::from_hours(1));
    let done = ada.visit(&delivered_link(&app, &server).await).await.press("Confirm").await;
    assert_eq!(done.text("#email .badge"), "Verified");
}

#[actix_web::test]
async fn markup_quotes_and_line_breaks_in_a_name_stay_text() {
    let (app, ada) = start().await;
    let name = "<b>\"Ada\"</b> & {name}\r\nBcc: eve@example.com";
    ada.visit("/profile").await.form().fill("name", name).submit().await;
    ask_for_reset(&ada, ADA).await;

    let mail = app.mail_to(ADA).await.remove(0);
    let greeting = "Hello <b>\"Ada\"</b> & {name} Bcc: eve@example.com,";
    assert_eq!(mail.text.lines().next(), Some(greeting));
    let html = scraper::Html::parse_document(&mail.html);
    assert!(html.root_element().text().any(|text| text.trim() == greeting), "{}", mail.html);
    assert_eq!((&*mail.to, &*mail.cc, &*mail.bcc), (ADA, "", ""));
}

#[actix_web::test]
async fn mail_is_in_the_recipients_language_and_not_the_requesters() {
    let (app, ada) = start().await;
    ada.visit("/profile").await.form().fill("language", "de").submit().await;
    ask_for_reset(&app.visitor().with_header("accept-language", "fr"), ADA).await;
    assert!(app.mail_to(ADA).await[0].html.contains(r#"lang="de""#));
}
