//! Liveness, readiness, metrics, and the question that Caddy asks before it gets a certificate.

use crate::kit::fixture;
use crate::support::TestApp;

const TOKEN: &str = "q8Zr2LmX7vKp4TnW9sYd";

#[actix_web::test]
async fn probes_answer_any_host_over_plain_http_where_pages_redirect_to_https() {
    let settings = [("APP_URL", "https://www.localhost"), ("METRICS_TOKEN", TOKEN)];
    let app = TestApp::run(fixture::app(), &settings).await;
    let monitor = app.visitor().with_header("authorization", &format!("Bearer {TOKEN}"));
    assert_eq!(monitor.get("/login").await.status(), 308);
    assert_eq!(monitor.with_header("host", "foreign.test").get("/login").await.status(), 404);

    for host in ["www.localhost", "192.0.2.7:8080", "app", "nobody.localhost"] {
        for path in ["/up", "/up/ready", "/up/metrics", "/up/host?domain=www.localhost"] {
            let answer = monitor.with_header("host", host).get(path).await;
            assert_eq!(answer.status(), 200, "{host}{path}");
        }
    }
}

#[actix_web::test]
async fn readiness_needs_the_database_and_liveness_does_not() {
    let app = fixture::start().await;
    app.database.execute("ALTER TABLE accounts RENAME TO elsewhere").await;
    assert_eq!(app.visitor().get("/up/ready").await.status(), 503);
    assert_eq!(app.visitor().get("/up").await.status(), 200);

    app.database.execute("ALTER TABLE elsewhere RENAME TO accounts").await;
    assert_eq!(app.visitor().get("/up/ready").await.status(), 200);
}

#[actix_web::test]
async fn only_live_hosts_get_a_certificate() {
    let app = fixture::start().await;
    app.owner_of("acme").await;
    let caddy = app.visitor();
    let ask = async |domain: &str| caddy.get(&format!("/up/host?domain={domain}")).await.status();

    for live in ["www.localhost", "admin.localhost", "acme.localhost", "ACME.localhost."] {
        assert_eq!(ask(live).await, 200, "{live}");
    }
    for other in ["", "acme", "globex.localhost", "a.acme.localhost", "acme.test", "%00", "%ff"] {
        assert_eq!(ask(other).await, 404, "{other}");
    }
    app.database.execute("UPDATE accounts SET deactivated_at = created_at WHERE id <> 0").await;
    assert_eq!(ask("acme.localhost").await, 404);
}

#[actix_web::test]
async fn metrics_are_closed_without_the_token() {
    let app = fixture::start().await;
    let empty = app.visitor().with_header("authorization", "Bearer ");
    assert_eq!(empty.get("/up/metrics").await.status(), 404);

    let app = app.beside(fixture::app(), &[("METRICS_TOKEN", TOKEN)]).await;
    assert_eq!(app.visitor().get("/up/metrics").await.status(), 401);
    for wrong in ["Bearer", "Bearer q8Zr2", TOKEN, &format!("Basic {TOKEN}")] {
        let guesser = app.visitor().with_header("authorization", wrong);
        assert_eq!(guesser.get("/up/metrics").await.status(), 401, "{wrong}");
    }
}

#[actix_web::test]
async fn metrics_count_by_route_and_hold_nothing_that_a_client_chose() {
    let app = TestApp::run(fixture::app(), &[("METRICS_TOKEN", TOKEN)]).await;
    let ada = app.owner_of("acme").await;
    for name in ["One", "Two"] {
        ada.post("/notes", &[("name", name)]).await.follow().await;
    }
    ada.get("/made-up-path").await;
    ada.send("MADEUP", "/notes", |request| request).await;

    let monitor = app.visitor().with_header("authorization", &format!("Bearer {TOKEN}"));
    let metrics = monitor.get("/up/metrics").await;
    let viewed = r#"_count{context="tenant",method="GET",route="/notes/{id}",status="200"} 2"#;
    assert!(metrics.body().contains(viewed), "{metrics}");
    for chosen in ["acme", "made-up-path", "MADEUP"] {
        assert!(!metrics.body().contains(chosen), "{chosen}");
    }
}
