use base64::prelude::{BASE64_STANDARD, BASE64_URL_SAFE_NO_PAD, Engine};
use tenantry::db::Id;
use tenantry::error::ErrorKind;
use tenantry::mail::{Letter, Mail, Outbox, SavedMail};

use super::{HOUR, MINUTE, Site, translations};
use crate::support::smtp::SmtpServer;

const AWKWARD: &str = "<b>\"Zoë\" & co</b>\r\nBcc: eve@example.com\r\n.\r\n=1+1";

fn hello(address: &str) -> Mail {
    Mail::new("Hello").to(address).text("Hello there")
}

fn with_everything() -> Mail {
    let mail = Mail::new(AWKWARD).to(" ada@example.com").to("bo@bücher.example");
    let mail = mail.cc("cy@example.com").bcc("di@example.com").reply_to("help@example.com");
    mail.text(AWKWARD).html("<p>Hello</p>").attach("../Grüße\r\n.csv", "text/csv", "a\nb")
}

async fn sending_by(server: &SmtpServer) -> Site {
    Site::with(&[("MAIL_URL", &format!("smtp://me:p%40ss@{}", server.address()))]).await
}

async fn outbox(site: &Site) -> Vec<SavedMail> {
    site.drain().await;
    Outbox::new(&site.config).list().await.expect("the outbox")
}

#[tokio::test]
async fn a_mail_reaches_the_server_whole_and_goes_only_to_its_recipients() {
    let server = SmtpServer::start();
    let site = sending_by(&server).await;

    site.acme.send_mail(with_everything()).await.unwrap();
    site.drain().await;

    assert_eq!(server.commands("AUTH PLAIN "), [BASE64_STANDARD.encode("\0me\0p@ss")]);
    assert_eq!(
        server.commands("RCPT TO:"),
        ["<ada@example.com>", "<bo@xn--bcher-kva.example>", "<cy@example.com>", "<di@example.com>"]
    );
    let [message] = server.messages().try_into().unwrap();
    let (head, body) = message.split_once("\n\n").unwrap();
    for header in
        ["From: Tenantry <no-reply@localhost>", "Cc: cy@", "Reply-To: help@", "Message-ID: <"]
    {
        assert!(head.lines().any(|line| line.starts_with(header)), "{header} in {head}");
    }
    assert!(!head.contains("\nBcc:") && !message.contains("di@example.com"), "{head}");
    for part in ["multipart/alternative", "=3D1+1", "<p>Hello</p>", &BASE64_STANDARD.encode("a\nb")]
    {
        assert!(body.contains(part), "{part} in {body}");
    }
}

#[tokio::test]
async fn a_server_that_is_down_only_delays_mail() {
    let mut server = SmtpServer::down();
    let site = sending_by(&server).await;

    site.acme.send_mail(hello("ada@example.com")).await.unwrap();
    assert_eq!(site.drain().await, 1);
    server.come_up();
    site.clock.advance(MINUTE);
    assert_eq!(site.drain().await, 1);
    site.clock.advance(HOUR);
    assert_eq!(site.drain().await, 0);

    assert_eq!(server.messages().len(), 1);
}

#[tokio::test]
async fn mail_to_a_mailbox_that_does_not_exist_fails_at_once() {
    let server = SmtpServer::start();
    let site = sending_by(&server).await;

    site.acme.send_mail(hello("nobody@example.com")).await.unwrap();
    site.drain().await;

    let error = site.failed_jobs().await.remove(0).last_error;
    assert!(error.contains("no such mailbox") && error.contains(&server.address()), "{error}");
}

#[tokio::test]
async fn a_server_without_the_tls_that_was_asked_for_gets_no_password_and_no_mail() {
    let server = SmtpServer::start();
    for scheme in ["smtp", "smtps"] {
        let url = format!("{scheme}://me:secret@{}?tls=required", server.address());
        let site = Site::with(&[("MAIL_URL", &url)]).await;

        site.acme.send_mail(hello("ada@example.com")).await.unwrap();
        site.drain().await;

        let error: String = site.acme.sql("SELECT last_error FROM jobs").one().await.unwrap();
        assert!(error.starts_with("sending mail") && !error.contains("secret"), "{error}");
    }
    assert_eq!(server.commands("EHLO "), ["www.localhost"]);
    assert!(server.commands("AUTH").is_empty() && server.commands("MAIL").is_empty());
}

#[tokio::test]
async fn a_mail_that_could_never_be_sent_is_refused_before_it_is_queued() {
    let site = Site::start().await;
    let crowd =
        (0..100).fold(hello("a@example.com"), |mail, n| mail.bcc(format!("{n}@example.com")));

    for (mail, kind) in [
        (Mail::new("To nobody"), ErrorKind::Invalid),
        (hello("ada"), ErrorKind::Invalid),
        (hello("ada@example.com, eve@example.com"), ErrorKind::Invalid),
        (hello("a@example.com").reply_to("\"a\r\nBcc: b\"@example.com"), ErrorKind::Invalid),
        (crowd, ErrorKind::Invalid),
        (hello("a@example.com").text("x".repeat(19 << 20)), ErrorKind::TooLarge),
        (hello("a@example.com").attach("a", "text/plain\r\nBcc: b", ""), ErrorKind::Internal),
    ] {
        assert_eq!(*site.acme.send_mail(mail).await.unwrap_err().kind(), kind);
    }
    assert_eq!(site.drain().await, 0);
}

#[tokio::test]
async fn a_queued_mail_cannot_be_read_in_the_database() {
    let site = Site::start().await;

    site.acme.send_mail(hello("ada@example.com")).await.unwrap();

    let payload: String = site.acme.sql("SELECT payload FROM jobs").one().await.unwrap();
    let bytes = BASE64_URL_SAFE_NO_PAD.decode(payload).unwrap();
    assert!(!String::from_utf8_lossy(&bytes).contains("Hello"));
}

#[tokio::test]
async fn the_outbox_shows_each_mail_as_it_was_written_newest_first() {
    let site = Site::with(&[("APP_NAME", "Café \"9\", Inc.")]).await;
    let subjects =
        ["=?utf-8?b?SGk=?= is text".into(), ["Grüße aus Köln."; 9].join(" "), "報告".repeat(40)];
    assert!(outbox(&site).await.is_empty());

    for subject in &subjects {
        site.acme.send_mail(Mail::new(subject).to("ada@example.com").text("Hi")).await.unwrap();
    }
    site.acme.send_mail(with_everything()).await.unwrap();

    let mails = outbox(&site).await;
    let (mail, earlier) = mails.split_first().unwrap();
    assert_eq!(Vec::from_iter(earlier.iter().rev().map(|mail| mail.subject.clone())), subjects);
    assert_eq!(earlier[0].text, "Hi");
    assert_eq!(mail.from, "Café \"9\", Inc. <no-reply@localhost>");
    assert_eq!(mail.subject, AWKWARD.replace("\r\n", "  "));
    assert_eq!([&mail.cc, &mail.bcc], ["cy@example.com", "di@example.com"]);
    assert_eq!([&mail.text, &mail.html], [&AWKWARD.replace('\r', ""), "<p>Hello</p>"]);
    assert_eq!(mail.attachments, ["Grüße  .csv"]);
    let missing = Outbox::new(&site.config).read(Id::new()).await.unwrap_err();
    assert_eq!(*missing.kind(), ErrorKind::NotFound);
}

#[tokio::test]
async fn a_letter_keeps_typed_text_as_text_and_its_link_intact() {
    let site = Site::start().await;
    let link = format!("http://www.localhost:8080/invitations?a=1&code={}", "x".repeat(90));
    let letter = Letter::new(&site.config, AWKWARD).paragraph("<b>Hi</b>").button("Join", &link);
    let letter = translations().find("de").unwrap().sync_scope(|| letter.to("ada@example.com"));

    site.acme.send_mail(letter.unwrap()).await.unwrap();

    let mail = outbox(&site).await.remove(0);
    assert_eq!(mail.text, format!("<b>Hi</b>\n\nJoin\n{link}\n\nTenantry"));
    let html = scraper::Html::parse_document(&mail.html);
    let first = |selector| html.select(&scraper::Selector::parse(selector).unwrap()).next();
    assert_eq!(first("html[lang=de] a").unwrap().attr("href"), Some(link.as_str()));
    assert!(first("b").is_none());
    let file = site.server.data_dir().join(format!("mail/{}.eml", mail.id));
    assert!(std::fs::read_to_string(file).unwrap().contains(&link));
}
