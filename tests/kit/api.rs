//! The JSON API and its tokens.

use std::time::Duration;

use serde_json::{Value, json};
use tenantry::prelude::{Id, Role};

use super::fixture;
use crate::support::{Browser, TestApp};

const NOTES: &str = "/api/v1/notes";

/// A program, with no cookies, that holds a token of this member.
async fn program(app: &TestApp, member: &Browser, read_only: bool) -> Browser {
    let form = member.visit("/tokens/new").await.form().fill("name", "Sync");
    let created = if read_only { form.fill("read_only", "1") } else { form }.send().await;
    let secret = created.text(".secret");
    assert!(created.status() == 200 && secret.starts_with("tnt_"));
    assert!(!member.visit("/tokens").await.body().contains(&secret), "it is shown once");
    app.visitor().on(created.url()).with_header("authorization", &format!("Bearer {secret}"))
}

#[actix_web::test]
async fn a_token_creates_reads_changes_and_deletes() {
    let app = fixture::start().await;
    let api = program(&app, &app.owner_of("acme").await, false)
        .await
        .with_header("accept-language", "de");

    let sent = json!({ "name": " Plan ", "price": 1.234, "copies": 3, "pinned": true, "mood": "calm", "starts_on": "2030-04-03" });
    let created = api.json("POST", NOTES, sent).await;
    let (note, url) = (created.json(), created.location());
    assert_eq!(created.status(), 201);
    assert_eq!(
        [&note["name"], &note["price"], &note["mood"], &note["starts_on"]],
        ["Plan", "1.234", "calm", "2030-04-03"]
    );
    assert_eq!(api.get(&url).await.json(), note);

    let changed =
        api.json("PATCH", &url, json!({ "copies": null, "version": note["version"] })).await.json();
    assert_eq!(
        [&changed["copies"], &changed["pinned"], &changed["price"]],
        [&Value::Null, &json!(true), &json!("1.234")]
    );
    assert_eq!(
        api.json("PUT", &url, json!({ "copies": 1, "version": note["version"] })).await.status(),
        409
    );
    assert_eq!(api.send("DELETE", &url, |delete| delete).await.status(), 204);
    assert_eq!(api.get(&url).await.header("content-type"), "application/problem+json");
}

#[actix_web::test]
async fn the_pages_rules_apply_and_every_error_is_listed() {
    let app = fixture::start().await;
    let api = program(&app, &app.owner_of("acme").await, false).await;

    let refused = api
        .json(
            "POST",
            NOTES,
            json!({ "copies": "3", "pinned": null, "body": 5, "folder_id": Id::new() }),
        )
        .await;
    let errors = json!({
        "name": ["This is required."],
        "body": ["Send text."],
        "copies": ["Send a whole number."],
        "pinned": ["Send true or false."],
        "folder_id": ["Choose one of the options."],
    });
    assert_eq!((refused.status(), &refused.json()["errors"]), (422, &errors));
}

#[actix_web::test]
async fn a_body_as_windows_saves_it_is_read_or_its_fault_is_named() {
    let app = fixture::start().await;
    let api = program(&app, &app.owner_of("acme").await, false).await;
    let post = async |kind: &str, body: Vec<u8>| {
        api.with_header("content-type", kind).send("POST", NOTES, |post| post.body(body)).await
    };
    let text = |number: u8| format!("\u{feff}{{\r\n\"name\": \"Grüße {number}\"\r\n}}\r\n");

    let little: Vec<u8> = text(1).encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = text(2).encode_utf16().flat_map(u16::to_be_bytes).collect();
    for (number, body) in [text(0).into_bytes(), little, big].into_iter().enumerate() {
        assert_eq!(
            post("Application/JSON; charset=utf-8", body).await.json()["name"],
            format!("Grüße {number}")
        );
    }
    for (kind, body, status, cause) in [
        ("application/json", &b"{\"name\": \"Gr\xfc\xdfe\"}"[..], 400, "UTF-8"),
        ("application/json", b"{\"name\": ", 400, "line 1"),
        ("application/json", b"[]", 400, "not a JSON object"),
        ("application/json", br#"{"name": "a\u0000b"}"#, 400, "NUL"),
        ("text/plain", b"{}", 415, "application/json"),
    ] {
        let refused = post(kind, body.to_vec()).await;
        assert!(
            refused.status() == status
                && refused.json()["detail"].as_str().unwrap().contains(cause),
            "{refused}"
        );
    }
}

#[actix_web::test]
async fn cursors_walk_every_row_once_while_rows_are_added() {
    let app = fixture::start().await;
    let api = program(&app, &app.owner_of("acme").await, false).await;
    for name in ["n1", "n2", "n3", "n4", "n5"] {
        api.json("POST", NOTES, json!({ "name": name })).await;
    }

    let (mut names, mut url) = (Vec::new(), Some(format!("{NOTES}?limit=2")));
    while let Some(current) = url {
        let page = api.get(&current).await.json();
        names.extend(page["data"].as_array().unwrap().iter().map(|note| note["name"].clone()));
        url = page["next_cursor"].as_str().map(|cursor| format!("{NOTES}?limit=2&cursor={cursor}"));
        api.json("POST", NOTES, json!({ "name": Id::new() })).await;
    }
    assert_eq!(names, ["n5", "n4", "n3", "n2", "n1"]);
    for query in ["limit=0", "limit=101", "limit=x", "cursor=x"] {
        assert_eq!(api.get(&format!("{NOTES}?{query}")).await.status(), 400, "{query}");
    }
}

#[actix_web::test]
async fn a_token_is_good_for_its_own_accounts_api_alone_and_cookies_are_not() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    ada.post(&app.www("/accounts/new"), &[("account_name", "Second"), ("subdomain", "second")])
        .await;
    let api = program(&app, &ada, false).await;
    let foreign =
        app.owner_of("globex").await.post("/notes", &[("name", "Theirs")]).await.follow().await;

    assert_eq!(api.get(NOTES).await.json()["data"], json!([]));
    assert_eq!(api.get(&format!("{NOTES}/{}", foreign.id())).await.status(), 404);
    assert_eq!(api.get("/notes").await.status(), 302);
    let guess = api.with_header("authorization", "Bearer tnt_guess");
    for (client, label) in [(&api, "second"), (&api, "globex"), (&ada, "acme"), (&guess, "acme")] {
        let refused = client.get(&app.at(label, NOTES)).await;
        assert_eq!(
            (refused.status(), refused.header("www-authenticate")),
            (401, "Bearer".into()),
            "{label}"
        );
    }
}

#[actix_web::test]
async fn a_token_can_do_no_more_than_it_and_its_member_may() {
    let app = fixture::start().await;
    let reader = program(&app, &app.owner_of("acme").await, true).await;
    let member = program(&app, &app.member_of("acme", Role::MEMBER).await, false).await;
    let url = member.json("POST", NOTES, json!({ "name": "Plan" })).await.location();

    assert_eq!(reader.get(&url).await.status(), 200);
    assert_eq!(reader.json("POST", NOTES, json!({ "name": "Other" })).await.status(), 403);
    assert_eq!(reader.send("DELETE", &url, |delete| delete).await.status(), 403);
    assert_eq!(member.send("DELETE", &url, |delete| delete).await.status(), 403);
}

#[actix_web::test]
async fn a_token_dies_when_revoked_and_with_its_membership() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let member = app.member_of("acme", Role::MEMBER).await;
    let (members, adas) = (program(&app, &member, false).await, program(&app, &ada, false).await);

    let listed = ada.visit("/tokens").await;
    assert_eq!((listed.count("tbody tr"), member.visit("/tokens").await.count("tbody tr")), (2, 1));
    let revoke = listed.attribute("tbody form", "action").unwrap();
    assert_eq!(member.post(&revoke, &[("_method", "DELETE")]).await.status(), 404);
    listed.press("Revoke").await;
    assert_eq!((adas.get(NOTES).await.status(), members.get(NOTES).await.status()), (401, 200));

    app.database.execute("DELETE FROM memberships WHERE role = 'member'").await;
    assert_eq!(members.get(NOTES).await.status(), 401);
}

#[actix_web::test]
async fn each_token_has_its_own_rate_limit() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let (busy, quiet) = (program(&app, &ada, true).await, program(&app, &ada, true).await);

    let mut allowed = 0;
    let refused = loop {
        match busy.get(NOTES).await {
            response if response.status() == 200 && allowed < 5000 => allowed += 1,
            response => break response,
        }
    };
    assert!(allowed >= 600 && refused.status() == 429 && !refused.header("retry-after").is_empty());
    assert_eq!(quiet.get(NOTES).await.status(), 200);
    app.advance(Duration::from_secs(60));
    assert_eq!(busy.get(NOTES).await.status(), 200);
}

#[actix_web::test]
async fn the_openapi_document_follows_the_routes_records_and_forms() {
    let app = fixture::start().await;
    app.owner_of("acme").await;
    let document = app.visitor().get(&app.at("acme", "/api/v1/openapi.json")).await.json();
    let keys = |value: &Value| value.as_object().unwrap().keys().cloned().collect::<Vec<_>>();

    assert_eq!(keys(&document["paths"]), [NOTES, "/api/v1/notes/{id}"]);
    assert_eq!(keys(&document["paths"]["/api/v1/notes/{id}"]), ["get", "put", "patch", "delete"]);
    let input =
        &document["paths"][NOTES]["post"]["requestBody"]["content"]["application/json"]["schema"];
    assert_eq!(
        (&input["required"], &input["properties"]["name"]["maxLength"]),
        (&json!(["name"]), &json!(80))
    );
    assert_eq!(input["properties"]["mood"]["enum"], json!(["calm", "urgent", null]));
    assert_eq!(
        document["components"]["schemas"]["Note"]["properties"]["copies"]["type"],
        json!(["integer", "null"])
    );
}
