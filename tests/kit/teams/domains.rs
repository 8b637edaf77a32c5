//! Custom domains, proved against a DNS server on loopback.

use super::*;
use crate::kit::fixture;
use crate::support::dns::DnsServer;

const PAGE: &str = "/settings/domains";
const RECORD: &str = "_ownership.app.acme.example";

async fn start() -> (TestApp, DnsServer) {
    let dns = DnsServer::start().await;
    (TestApp::run(fixture::app(), &[("DNS_SERVERS", &dns.address())]).await, dns)
}

async fn add(admin: &Browser, name: &str) -> Visit {
    admin.visit(PAGE).await.form().fill("name", name).submit().await
}

/// The name and the value of the TXT record that the page asks for.
fn record(page: &Visit) -> (String, String) {
    let mut cells = page.texts("td code").into_iter();
    (cells.next().unwrap(), cells.next().unwrap())
}

async fn add_verified(admin: &Browser, dns: &DnsServer, name: &str) {
    let page = add(admin, name).await;
    let (name, proof) = record(&page);
    dns.publish(&name, &[&proof]);
    assert_eq!(page.press("Verify").await.text("section .badge"), "Verified");
}

fn url(app: &TestApp, host: &str, path: &str) -> String {
    format!("{}{path}", app.config().app_url.with_host(host))
}

#[actix_web::test]
async fn a_domain_leads_to_the_account_only_once_its_own_proof_is_in_dns() {
    let (app, dns) = start().await;
    let ada = app.owner_of("acme").await;
    let page = add(&ada, " https://App.Acme.example./ ").await;
    let ((name, proof), home) = (record(&page), url(&app, "app.acme.example", "/"));
    assert_eq!(name, RECORD);

    for wrong in [&[][..], &["v=spf1 -all", &format!("{proof}x")]] {
        dns.publish(RECORD, wrong);
        assert!(page.press("Verify").await.text(".alert").contains("was not found"));
        assert_eq!(ada.get(&home).await.status(), 404);
    }
    dns.publish(RECORD, &["v=spf1 -all", &format!("\"{proof}\"")]);
    assert_eq!(page.press("Verify").await.text(".notice"), "app.acme.example is verified.");
    assert_eq!(ada.visit(&home).await.text("h1"), "acme");
    assert_eq!(logged(&ada).await[0], "Domain verified app.acme.example");
}

#[actix_web::test]
async fn members_are_signed_in_on_a_unicode_domain_by_the_hand_off() {
    let (app, dns) = start().await;
    let (ada, stranger) = (app.owner_of("acme").await, app.owner_of("globex").await);
    add_verified(&ada, &dns, "BÜCHER.example").await;
    assert_eq!(ada.visit(PAGE).await.text("section h2"), "bücher.example");

    let wanted = url(&app, "xn--bcher-kva.example", "/notes/new");
    let login = app.visitor().visit(&wanted).await;
    assert!(login.url().starts_with(&app.www("/login")));
    let form = login.form().fill("email", "owner@acme.test").fill("password", PASSWORD);
    let landed = form.submit().await;
    assert_eq!(landed.url(), wanted);
    let note = landed.form().fill("name", "Anvils").submit().await;
    assert!(note.url().contains("xn--bcher-kva.example"));
    assert_eq!(ada.visit("/notes").await.texts("tbody tr"), ["Anvils"]);
    assert_eq!(stranger.visit(&wanted).await.status(), 403);
}

#[actix_web::test]
async fn what_is_no_domain_or_is_ours_cannot_be_claimed() {
    let dns = DnsServer::start().await;
    let settings = [("DNS_SERVERS", &*dns.address()), ("CONTEXT_MAP", "admin=console.example")];
    let app = TestApp::run(fixture::app(), &settings).await;
    let ada = app.owner_of("acme").await;
    let too_long = format!("{}example", "abcdefgh.".repeat(27));

    for name in [
        "globex",
        "a b.example",
        "*.example",
        "127.0.0.1",
        "[::1]",
        "-a.example",
        "a.example/b",
        &too_long,
    ] {
        assert!(add(&ada, name).await.text(".alert").starts_with("Enter a domain name"), "{name}");
    }
    for name in [
        "WWW.localhost",
        "globex.localhost.",
        "a.b.localhost",
        "console.example",
        "a.console.example",
    ] {
        assert!(add(&ada, name).await.text(".alert").contains("belongs to Tenantry"), "{name}");
    }
    for number in 0..10 {
        assert_eq!(add(&ada, &format!("{number}.example")).await.status(), 200);
        assert_eq!(add(&ada, &format!("{number}.EXAMPLE")).await.status(), 422);
    }
    assert!(add(&ada, "more.example").await.text(".alert").contains("10 domains"));
}

#[actix_web::test]
async fn an_unproven_claim_blocks_nobody_and_its_removal_harms_nobody() {
    let (app, dns) = start().await;
    let (ada, rival) = (app.owner_of("acme").await, app.owner_of("globex").await);
    let claim = add(&rival, "app.acme.example").await;
    add_verified(&ada, &dns, "app.acme.example").await;

    assert!(claim.press("Verify").await.text(".alert").contains("was not found"));
    let adas = ada.visit(PAGE).await.attribute("section form", "action").unwrap();
    assert_eq!(rival.post(&adas, DELETE).await.status(), 404);
    claim.press("Remove").await;
    assert_eq!(ada.visit(&url(&app, "app.acme.example", "/")).await.text("h1"), "acme");
}

#[actix_web::test]
async fn a_domain_changes_hands_when_only_the_new_proof_is_left_and_its_sessions_end() {
    let (app, dns) = start().await;
    let (ada, buyer) = (app.owner_of("acme").await, app.owner_of("globex").await);
    add_verified(&ada, &dns, "app.acme.example").await;
    let home = url(&app, "app.acme.example", "/");
    ada.visit(&home).await;
    let claim = add(&buyer, "app.acme.example").await;
    let (old, new) = (record(&ada.visit(PAGE).await).1, record(&claim).1);

    dns.publish(RECORD, &[&old, &new]);
    assert!(claim.press("Verify").await.text(".alert").contains("Another account"));
    assert_eq!(ada.get(&home).await.text("h1"), "acme");

    dns.publish(RECORD, &[&new]);
    claim.press("Verify").await;
    assert_eq!(buyer.visit(&home).await.text("h1"), "globex");
    assert!(ada.get(&home).await.location().starts_with(&app.www("/handoff")));
    assert_eq!(ada.visit(PAGE).await.text("section .badge"), "Not verified");
    assert_eq!(logged(&ada).await[0], "Domain lost to another account app.acme.example");
}

#[actix_web::test]
async fn a_removed_domain_leads_nowhere_and_whoever_was_on_it_lands_on_the_subdomain() {
    let (app, dns) = start().await;
    let ada = app.owner_of("acme").await;
    add_verified(&ada, &dns, "app.acme.example").await;
    let there = url(&app, "app.acme.example", PAGE);

    assert_eq!(ada.visit(&there).await.press("Remove").await.url(), app.at("acme", PAGE));
    assert_eq!(ada.get(&there).await.status(), 404);
}

#[actix_web::test]
async fn a_failing_dns_server_is_reported_and_lookups_are_limited() {
    let (app, _dns) = start().await;
    let page = add(&app.owner_of("acme").await, "broken.example").await;
    assert!(page.press("Verify").await.text(".alert").contains("no usable answer"));

    app.database.execute("UPDATE throttles SET attempts = 60").await;
    assert_eq!(page.press("Verify").await.status(), 429);
}

#[actix_web::test]
async fn an_admin_cannot_bring_a_domain_on_which_an_owner_would_be_signed_in() {
    let (app, dns) = start().await;
    let ada = app.owner_of("acme").await;
    let admin = app.member_of("acme", Role::ADMIN).await;
    assert_eq!(admin.post(PAGE, &[("name", "admin.example")]).await.status(), 403);

    let claim = add(&ada, "app.acme.example").await;
    dns.publish(RECORD, &[&record(&claim).1]);
    let verify = claim.attribute("form[action$=verify]", "action").unwrap();
    assert_eq!(admin.post(&verify, &[]).await.status(), 403);
}
