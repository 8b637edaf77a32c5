//! Authenticator apps and recovery codes.

use futures_util::future::join_all;

use super::*;

const STEP: Duration = Duration::from_secs(30);
const WRONG: &str = "This code is wrong, or was used already.";

/// Ada's authenticator app, and the recovery codes that she printed.
struct Phone {
    key: String,
    recovery_codes: Vec<String>,
}

impl Phone {
    fn scan(setup: &Visit) -> Self {
        Self { key: setup.text(".secret").replace(' ', ""), recovery_codes: Vec::new() }
    }

    fn code(&self, app: &TestApp) -> String {
        let secret = totp_rs::Secret::try_from_base32(&self.key).unwrap();
        let totp = totp_rs::Builder::new().with_secret(secret).build().unwrap();
        totp.generate(app.instance.database().platform().now().unix() as u64).to_string()
    }
}

async fn start_with_phone() -> (TestApp, Browser, Phone) {
    let (app, ada) = start().await;
    let phone = turn_on(&app, &ada).await;
    app.advance(STEP);
    (app, ada, phone)
}

async fn turn_on(app: &TestApp, ada: &Browser) -> Phone {
    let setup = verify(app, ada).await.click("Set up").await;
    let phone = Phone::scan(&setup);
    let done = setup.form().fill("code", &phone.code(app)).submit().await;
    Phone { recovery_codes: codes_on(&done), ..phone }
}

fn codes_on(page: &Visit) -> Vec<String> {
    page.text(".secret").split(' ').map(Into::into).collect()
}

async fn sign_in_with(app: &TestApp, code: &str) -> Visit {
    app.sign_in(ADA, PASSWORD).await.form().fill("code", code).submit().await
}

#[actix_web::test]
async fn an_unverified_user_cannot_turn_on_a_second_factor() {
    let (_app, ada) = start().await;
    assert!(ada.visit("/profile/two-factor").await.text("main").contains("Verify your e-mail"));
    assert_eq!(ada.post("/profile/two-factor", &[("code", "123456")]).await.status(), 403);
}

#[actix_web::test]
async fn turning_it_on_takes_a_code_from_the_app_and_ends_the_other_logins() {
    let (app, ada) = start().await;
    let setup = verify(&app, &ada).await.click("Set up").await;
    let phone = Phone::scan(&setup);
    assert_eq!(setup.count(".qr svg"), 1);

    let refused = setup.form().fill("code", "12345").submit().await;
    assert_eq!((refused.status(), &Phone::scan(&refused).key), (422, &phone.key));
    let laptop = another_device(&app).await;

    let code = phone.code(&app);
    assert_eq!(codes_on(&refused.form().fill("code", &code).submit().await).len(), 10);
    assert!(is_signed_in(&ada).await && !is_signed_in(&laptop).await);
    assert!(subjects(&app, ADA).await.contains(&"Two-factor authentication is on".into()));
    assert_eq!(sign_in_with(&app, &code).await.error("code"), WRONG);
    assert!(setup.form().submit().await.text("main").contains("on already"));
}

#[actix_web::test]
async fn there_is_no_login_before_the_code_and_the_page_asked_for_follows_it() {
    let (app, ada, phone) = start_with_phone().await;
    let (laptop, wanted) = (app.visitor(), app.at("acme", "/notes?sort=name"));
    let form = laptop.visit(&wanted).await.form().fill("email", ADA).fill("password", PASSWORD);
    let challenge = form.submit().await.form().fill("code", "12345").submit().await;

    assert_eq!(challenge.error("code"), WRONG);
    assert!(!is_signed_in(&laptop).await);
    assert_eq!(ada.visit("/devices").await.count("tbody tr"), 1);

    let mut spaced = phone.code(&app);
    spaced.insert(3, ' ');
    assert_eq!(challenge.form().fill("code", &spaced).submit().await.url(), wanted);
}

#[actix_web::test]
async fn a_code_alone_signs_nobody_in() {
    let (app, _, phone) = start_with_phone().await;
    let stranger = app.visitor();
    let answer = stranger.post("/login/code", &[("code", &phone.code(&app))]).await;
    assert_eq!(answer.location(), app.www("/login"));
    assert!(!is_signed_in(&stranger).await);
}

#[actix_web::test]
async fn each_code_is_good_once_even_for_requests_at_once() {
    let (app, _, phone) = start_with_phone().await;
    for code in [phone.code(&app), phone.recovery_codes[0].clone()] {
        let mut forms = Vec::new();
        for _ in 0..3 {
            forms.push(app.sign_in(ADA, PASSWORD).await.form().fill("code", &code));
        }
        let answers = join_all(forms.into_iter().map(|form| form.send())).await;
        assert_eq!(answers.iter().filter(|answer| answer.status() == 303).count(), 1);
        assert_eq!(sign_in_with(&app, &code).await.error("code"), WRONG);
    }
}

#[actix_web::test]
async fn an_apps_code_is_stale_two_steps_later() {
    let (app, _, phone) = start_with_phone().await;
    let code = phone.code(&app);
    app.advance(2 * STEP);
    assert_eq!(sign_in_with(&app, &code).await.error("code"), WRONG);
}

#[actix_web::test]
async fn a_recovery_code_is_read_as_people_type_it_and_the_user_is_told() {
    let (app, ada, phone) = start_with_phone().await;
    let typed = phone.recovery_codes[3].to_uppercase().replace('-', " ");
    assert_eq!(sign_in_with(&app, &typed).await.url(), app.at("acme", "/"));
    assert!(ada.visit("/profile").await.text("#two-factor").contains("9 recovery codes"));
    assert!(subjects(&app, ADA).await.contains(&"A recovery code was used".into()));
}

#[actix_web::test]
async fn guesses_at_a_code_are_limited_across_clients_and_resets() {
    let (app, _, phone) = start_with_phone().await;
    for number in 0..2 {
        let form = sign_in(&client(&app, number), ADA, PASSWORD).await.form();
        for _ in 0..5 {
            assert_eq!(form.clone().fill("code", "12345").send().await.status(), 422);
        }
    }
    let refused = reset(&app).await.form().fill("code", &phone.code(&app)).send().await;
    assert_eq!(refused.status(), 429);

    app.advance(Duration::from_secs(refused.header("retry-after").parse().unwrap()));
    let form = app.sign_in(ADA, NEW_PASSWORD).await.form();
    assert_eq!(form.fill("code", &phone.code(&app)).send().await.status(), 303);
}

#[actix_web::test]
async fn a_reset_does_not_skip_the_second_factor() {
    let (app, _, phone) = start_with_phone().await;
    let challenge = reset(&app).await;
    assert!(!is_signed_in(&challenge.browser).await);
    assert_eq!(app.sign_in(ADA, NEW_PASSWORD).await.path(), "/login/code");

    let landed = challenge.form().fill("code", &phone.code(&app)).submit().await;
    assert_eq!(landed.url(), app.at("acme", "/"));
}

#[actix_web::test]
async fn a_half_finished_login_ends_with_the_password_or_after_ten_minutes() {
    let (app, ada, phone) = start_with_phone().await;
    let finish = async |challenge: Visit| {
        challenge.form().fill("code", &phone.code(&app)).submit().await.path().to_owned()
    };
    let challenge = app.sign_in(ADA, PASSWORD).await;
    change_password(&ada, "maple-lantern-quay").await;
    assert_eq!(finish(challenge).await, "/login");

    let challenge = app.sign_in(ADA, "maple-lantern-quay").await;
    reset(&app).await;
    assert_eq!(finish(challenge).await, "/login");

    let challenge = app.sign_in(ADA, NEW_PASSWORD).await;
    app.advance(A_WHILE);
    assert_eq!(finish(challenge).await, "/login");
}

#[actix_web::test]
async fn turning_it_off_needs_the_password_and_a_code_again() {
    let (app, ada, phone) = start_with_phone().await;
    app.advance(A_WHILE);
    let profile = ada.visit("/profile").await;
    let form = profile.press("Turn off").await.form().fill("password", PASSWORD);
    assert_eq!(form.clone().send().await.status(), 422);
    assert_eq!(form.clone().fill("code", "12345").send().await.error("code"), WRONG);
    assert_eq!(profile.press("Turn off").await.path(), "/reauthenticate");

    form.fill("code", &phone.code(&app)).submit().await;
    assert_eq!(
        profile.press("Turn off").await.text(".notice"),
        "Two-factor authentication is off."
    );
    assert!(subjects(&app, ADA).await.contains(&"Two-factor authentication is off".into()));
    another_device(&app).await;
}

#[actix_web::test]
async fn new_recovery_codes_need_reauthentication_and_void_the_old() {
    let (app, ada, phone) = start_with_phone().await;
    app.advance(A_WHILE);
    let profile = ada.visit("/profile").await;
    let form = profile.press("New recovery codes").await.form().fill("password", PASSWORD);
    form.fill("code", &phone.recovery_codes[0]).submit().await;
    let codes = codes_on(&profile.press("New recovery codes").await);

    assert_eq!(sign_in_with(&app, &phone.recovery_codes[1]).await.error("code"), WRONG);
    assert_eq!(sign_in_with(&app, &codes[1]).await.url(), app.at("acme", "/"));
}

#[actix_web::test]
async fn neither_the_secret_nor_a_recovery_code_is_stored_as_it_is() {
    let (app, _, phone) = start_with_phone().await;
    let code = &phone.recovery_codes[0];
    for secret in [&phone.key, code, &code.replace('-', "")] {
        assert!(!is_stored(&app, secret).await);
    }
}

#[actix_web::test]
async fn the_secret_opens_only_with_its_key_and_moves_to_a_new_one_when_used() {
    let (old, new) = ("0123456789abcdef".repeat(4), "fedcba9876543210".repeat(4));
    let app = TestApp::run(fixture::app(), &[("SECRET_KEY", &old)]).await;
    let phone = turn_on(&app, &app.sign_up(ADA, "acme").await).await;
    let only_new = app.beside(fixture::app(), &[("SECRET_KEY", &new)]).await;
    let both = [("SECRET_KEY", &*new), ("PREVIOUS_SECRET_KEYS", &*old)];
    let both = app.beside(fixture::app(), &both).await;

    for (instance, status) in [(&only_new, 422), (&both, 200), (&only_new, 200)] {
        app.advance(STEP);
        assert_eq!(sign_in_with(instance, &phone.code(&app)).await.status(), status);
    }
}
