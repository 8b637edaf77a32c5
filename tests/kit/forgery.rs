//! Forgery protection and security headers.

use super::fixture;
use crate::support::{Browser, TestApp};

async fn create(browser: &Browser, token: &str, name: &str) -> u16 {
    browser
        .send("POST", "/notes", |post| post.form(&[("_csrf", token), ("name", name)]))
        .await
        .status()
}

#[actix_web::test]
async fn a_write_needs_this_browsers_token_for_this_host() {
    let app = fixture::start().await;
    let (ada, bo) = (app.owner_of("acme").await, app.owner_of("globex").await);
    let token = ada.csrf_token().await;

    for wrong in ["", "x", &bo.csrf_token().await, &ada.on(&app.www("/")).csrf_token().await] {
        assert_eq!(create(&ada, wrong, "Forged").await, 403);
    }
    assert_eq!(create(&ada, &token, "First").await, 303);
    assert_eq!(create(&ada, &token, "Second").await, 303);
    let by_script = ada.with_header("x-csrf-token", &token);
    assert_eq!(
        by_script.json("POST", "/notes", serde_json::json!({ "name": "Third" })).await.status(),
        303
    );
    assert_eq!(ada.visit("/notes").await.texts("tbody tr"), ["Third", "Second", "First"]);
}

#[actix_web::test]
async fn a_write_from_another_origin_is_refused_even_with_the_token() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let token = ada.csrf_token().await;

    let sibling = app.at("globex", "");
    for (name, value) in [
        ("origin", &*sibling),
        ("origin", "null"),
        ("sec-fetch-site", "same-site"),
        ("sec-fetch-site", "cross-site"),
    ] {
        assert_eq!(
            create(&ada.with_header(name, value), &token, "Forged").await,
            403,
            "{name}: {value}"
        );
    }
    let own =
        ada.with_header("origin", &app.at("acme", "")).with_header("sec-fetch-site", "same-origin");
    assert_eq!(create(&own, &token, "Mine").await, 303);
}

#[actix_web::test]
async fn signing_in_and_out_need_the_token_too() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    assert_eq!(ada.send("POST", "/logout", |post| post).await.status(), 403);
    assert_eq!(ada.get("/logout").await.status(), 405);
    assert_eq!(
        app.visitor()
            .send("POST", "/login", |post| post.form(&[("email", "a@b.c")]))
            .await
            .status(),
        403
    );
    assert_eq!(ada.get("/").await.status(), 200);
}

#[actix_web::test]
async fn every_response_has_the_security_headers() {
    let app = fixture::start().await;
    for path in ["/", "/missing", "/accounts/choose", "/static/kit.css"] {
        let response = app.visitor().get(path).await;
        let policy = response.header("content-security-policy");
        assert!(
            policy.starts_with("default-src 'none'") && !policy.contains("unsafe"),
            "{path}: {policy}"
        );
        assert!(policy.contains("frame-ancestors 'none'"));
        assert_eq!(response.header("x-content-type-options"), "nosniff");
        assert_eq!(response.header("referrer-policy"), "same-origin");
        assert_eq!(response.header("strict-transport-security"), "");
        assert_eq!(response.header("x-request-id").len(), 36);
    }
}

#[actix_web::test]
async fn an_https_app_url_turns_on_secure_cookies_hsts_and_the_redirect() {
    let settings = [("APP_URL", "https://www.localhost"), ("TRUSTED_PROXIES", "127.0.0.1")];
    let app = TestApp::run(fixture::app(), &settings).await;

    let plain = app.visitor().get("/login?a=b").await;
    assert_eq!((plain.status(), plain.location()), (308, "https://www.localhost/login?a=b".into()));
    assert_eq!(app.visitor().get("/up").await.status(), 200);

    let form = app.visitor().with_header("x-forwarded-proto", "https").get("/register").await;
    assert!(form.header("strict-transport-security").starts_with("max-age="));
    let signup = form
        .form()
        .fill("name", "Ada")
        .fill("email", "ada@example.com")
        .fill("account_name", "Acme");
    let signed_up =
        signup.fill("password", crate::support::PASSWORD).fill("subdomain", "acme").send().await;
    for line in form.header("set-cookie").lines().chain(signed_up.header("set-cookie").lines()) {
        let parts = ["; Secure", "; HttpOnly", "; SameSite=Lax", "; Path=/"];
        assert!(
            line.starts_with("__Host-") && parts.iter().all(|part| line.contains(part)),
            "{line}"
        );
    }
    assert_eq!(signed_up.follow().await.url(), "https://acme.localhost/");
}

#[actix_web::test]
async fn assets_are_fingerprinted_cached_and_compressed() {
    let app = fixture::start().await;
    let visitor = app.visitor();
    let url = visitor.get("/").await.attribute("link[rel=stylesheet]", "href").unwrap();

    let plain = visitor.get(&url).await;
    assert_eq!(plain.header("cache-control"), "public, max-age=31536000, immutable");
    assert_eq!(plain.header("content-type"), "text/css; charset=utf-8");
    let packed = visitor.with_header("accept-encoding", "gzip, br").get(&url).await;
    assert_eq!(
        std::io::read_to_string(flate2::read::GzDecoder::new(packed.bytes())).unwrap(),
        plain.body()
    );
    assert_eq!(
        visitor.with_header("if-none-match", &plain.header("etag")).get(&url).await.status(),
        304
    );

    for stale in ["/static/kit.css", "/static/0000000000/kit.css"] {
        assert_eq!(visitor.get(stale).await.header("cache-control"), "no-cache");
    }
    assert_eq!(visitor.get("/static/..%2F..%2FCargo.toml").await.status(), 404);
}
