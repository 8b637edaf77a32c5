//! Session values, cookies and key rotation.

use tenantry::prelude::*;

use super::fixture;
use crate::support::{Browser, TestApp};

const CART: SessionKey<Vec<i64>> = SessionKey::new("cart");
const OLD_KEY: &str = "x4Tq9bVn2LwE7sKd0RmZ5yHc8JfA1uGp6oNi3vXeBtY";
const NEW_KEY: &str = "Qe8Zr1Mk5Wd9Ys3Ub7Hn0Pj4Lx6Ca2VgFiOtTwSoDpA";

actions! {
    "Shop" in GLOBAL;
    RUN = get(run).public();
}

async fn run(page: Page, session: Session, step: Path<String>) -> Result<String> {
    let (cookies, hour) = (page.cookies(), Duration::from_hours(1));
    match step.as_str() {
        "write" => session.write(CART, &vec![1, 2])?,
        "consume" => return Ok(format!("{:?}", session.consume(CART))),
        "delete" => session.delete(CART),
        "renew" => session.renew(),
        "destroy" => session.destroy(),
        "bake" => cookies
            .set_signed("open", "a; b", hour)
            .and(cookies.set_encrypted("closed", "secret", hour))?,
        "taste" => {
            return Ok(format!("{:?} {:?}", cookies.signed("open"), cookies.encrypted("closed")));
        }
        _ => {}
    }
    Ok(format!("{} {:?}", session.check(CART), session.read(CART)))
}

fn shop() -> App {
    fixture::app()
        .actions(ACTIONS)
        .routes(|routes| routes.context(GLOBAL, |r| _ = r.get("/shop/{step}", "Shop::run")))
}

async fn step(browser: &Browser, step: &str) -> String {
    browser.get(&format!("/shop/{step}")).await.body().to_owned()
}

#[actix_web::test]
async fn session_values_last_until_deleted_consumed_or_destroyed() {
    let app = TestApp::run(shop(), &[]).await;
    let visitor = app.visitor();
    for ending in ["delete", "consume", "destroy"] {
        step(&visitor, "write").await;
        assert_eq!(step(&visitor, "read").await, "true Some([1, 2])");
        assert_eq!(step(&app.visitor(), "read").await, "false None");
        assert_eq!(step(&visitor, ending).await == "Some([1, 2])", ending == "consume");
        assert_eq!(step(&visitor, "read").await, "false None", "{ending}");
    }
    step(&visitor, "write").await;
    app.advance(Duration::from_hours(25));
    assert_eq!(step(&visitor, "read").await, "false None");
}

#[actix_web::test]
async fn renewing_and_signing_in_keep_the_values_and_void_the_old_cookie() {
    let app = TestApp::run(shop(), &[]).await;
    app.owner_of("acme").await;
    let (visitor, copy) = (app.visitor(), app.visitor());
    let copy_cookie = || {
        copy.set_cookie("www.localhost", "session", &visitor.cookies_of("www.localhost")["session"])
    };

    step(&visitor, "write").await;
    copy_cookie();
    assert_eq!(step(&copy, "read").await, "true Some([1, 2])");
    step(&visitor, "renew").await;
    assert_eq!(step(&copy, "read").await, "false None");

    copy_cookie();
    visitor
        .post("/login", &[("email", "owner@acme.test"), ("password", crate::support::PASSWORD)])
        .await;
    assert_eq!(step(&visitor, "read").await, "true Some([1, 2])");
    assert_eq!(copy.get("/accounts/choose").await.status(), 302);
}

#[actix_web::test]
async fn a_cookie_that_was_altered_swapped_or_kept_too_long_reads_as_absent() {
    let app = TestApp::run(shop(), &[]).await;
    let visitor = app.visitor();
    step(&visitor, "bake").await;
    let baked = visitor.cookies_of("www.localhost");
    assert!(!baked["closed"].contains("secret"));
    assert_eq!(step(&visitor, "taste").await, r#"Some("a; b") Some("secret")"#);

    let cheat = app.visitor();
    cheat.get("/login").await;
    for open in
        [baked["open"].replace("%20b", "%20c"), cheat.cookies_of("www.localhost")["csrf"].clone()]
    {
        cheat.set_cookie("www.localhost", "open", &open);
        cheat.set_cookie("www.localhost", "closed", &baked["closed"][1..]);
        assert_eq!(step(&cheat, "taste").await, "None None");
    }
    app.advance(Duration::from_mins(61));
    assert_eq!(step(&visitor, "taste").await, "None None");
}

#[actix_web::test]
async fn a_previous_key_keeps_logins_forms_and_cookies_working() {
    let before = TestApp::run(shop(), &[("SECRET_KEY", OLD_KEY)]).await;
    let ada = before.owner_of("acme").await;
    let token = ada.csrf_token().await;
    step(&ada.on(&before.www("/")), "bake").await;

    let rotated =
        before.beside(shop(), &[("SECRET_KEY", NEW_KEY), ("PREVIOUS_SECRET_KEYS", OLD_KEY)]).await;
    let ada = ada.through(rotated.address);
    let created = ada
        .send("POST", "/notes", |post| post.form(&[("_csrf", &*token), ("name", "Still in")]))
        .await;
    assert_eq!(created.follow().await.text("h1"), "Still in");
    assert_eq!(step(&ada.on(&before.www("/")), "taste").await, r#"Some("a; b") Some("secret")"#);

    let replaced = before.beside(shop(), &[("SECRET_KEY", NEW_KEY)]).await;
    assert_eq!(ada.through(replaced.address).get("/").await.status(), 302);
}
