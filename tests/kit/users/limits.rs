//! Rate limits, and that they stop the guesser and not the user.

use futures_util::future::join_all;

use super::*;

/// The statuses of this many wrong passwords.
async fn guess(browser: &Browser, email: &str, times: usize) -> Vec<u16> {
    let form = browser.visit("/login").await.form().fill("email", email);
    let mut statuses = Vec::new();
    for _ in 0..times {
        statuses.push(form.clone().fill("password", WRONG_PASSWORD).send().await.status());
    }
    statuses
}

#[actix_web::test]
async fn ten_wrong_passwords_in_a_row_stop_a_client_until_retry_after() {
    let (app, _) = start().await;
    let guesser = client(&app, 1);
    for email in [ADA, "nobody@example.com"] {
        assert_eq!(guess(&guesser, email, 10).await, [422; 10]);
        assert_eq!(guess(&guesser, &email.to_uppercase(), 1).await, [429]);
    }
    let refused = sign_in(&guesser, ADA, PASSWORD).await;
    assert_eq!(refused.status(), 429);
    let wait = refused.header("retry-after").parse().unwrap();
    assert!((1..=900).contains(&wait));

    app.advance(Duration::from_secs(wait));
    assert_eq!(sign_in(&guesser, ADA, PASSWORD).await.url(), app.at("acme", "/"));
}

#[actix_web::test]
async fn guesses_sent_at_once_get_no_further() {
    let (app, _) = start().await;
    let form = app.visitor().visit("/login").await.form();
    let form = form.fill("email", ADA).fill("password", WRONG_PASSWORD);
    let answers = join_all((0..14).map(|_| form.clone().send())).await;
    assert_eq!(answers.iter().filter(|answer| answer.status() == 429).count(), 4);
}

#[actix_web::test]
async fn the_right_password_starts_the_count_again() {
    let (app, _) = start().await;
    guess(&app.visitor(), ADA, 9).await;
    another_device(&app).await;
    assert_eq!(guess(&app.visitor(), ADA, 2).await, [422; 2]);
}

#[actix_web::test]
async fn a_stopped_guesser_locks_out_neither_the_user_nor_a_colleague() {
    let (app, ada) = start().await;
    app.owner_of("globex").await;
    sign_out(&ada).await;
    assert_eq!(guess(&app.visitor(), ADA, 110).await.last(), Some(&429));

    assert_eq!(sign_in(&client(&app, 1), ADA, PASSWORD).await.status(), 200, "from elsewhere");
    assert_eq!(sign_in(&ada, ADA, PASSWORD).await.status(), 200, "from the guesser's network");
    assert_eq!(app.sign_in("owner@globex.test", PASSWORD).await.status(), 200);
}

#[actix_web::test]
async fn one_client_is_stopped_after_a_hundred_failures_and_successes_do_not_count() {
    let (app, ada) = start().await;
    sign_out(&ada).await;
    let sprayer = app.visitor();
    for number in 0..100 {
        assert_eq!(guess(&sprayer, &format!("user{number}@example.com"), 1).await, [422]);
        if number == 98 {
            another_device(&app).await;
            another_device(&app).await;
        }
    }
    assert_eq!(guess(&sprayer, "one.more@example.com", 1).await, [429]);
    assert_eq!(sign_in(&ada, ADA, PASSWORD).await.status(), 200, "her own browser is known");
}

#[actix_web::test]
async fn many_clients_are_stopped_at_one_address_and_its_user_still_gets_in() {
    let (app, ada) = start().await;
    sign_out(&ada).await;
    for number in 0..10 {
        assert_eq!(guess(&client(&app, number), ADA, 10).await, [422; 10]);
    }
    assert_eq!(guess(&client(&app, 10), ADA, 1).await, [429]);

    assert_eq!(sign_in(&ada, ADA, PASSWORD).await.status(), 200, "in a browser she has used");
    assert_eq!(reset(&app).await.url(), app.at("acme", "/"), "and in a new one, by a reset");
}

#[actix_web::test]
async fn a_known_browser_is_limited_too_and_forgotten_with_the_password() {
    let (app, ada) = start().await;
    sign_out(&ada).await;
    assert_eq!(guess(&ada, ADA, 11).await[9..], [422, 429]);

    let owner = reset(&app).await.browser.on(&app.www("/"));
    sign_out(&owner).await;
    assert_eq!(guess(&ada, ADA, 11).await.last(), Some(&429));
    assert_eq!(sign_in(&owner, ADA, NEW_PASSWORD).await.status(), 200);
}

#[actix_web::test]
async fn guesses_at_reauthentication_are_limited() {
    let (_app, ada) = start().await;
    let form = ada.visit("/reauthenticate").await.form();
    for _ in 0..10 {
        assert_eq!(form.clone().fill("password", WRONG_PASSWORD).send().await.status(), 422);
    }
    assert_eq!(form.fill("password", PASSWORD).send().await.status(), 429);
}

#[actix_web::test]
async fn reset_requests_are_limited_alike_for_any_address() {
    let (app, _) = start().await;
    let stranger = client(&app, 1);
    for email in [ADA, "nobody@example.com"] {
        for _ in 0..5 {
            assert_eq!(ask_for_reset(&stranger, email).await.status(), 200);
        }
        let refused = ask_for_reset(&stranger, email).await;
        assert!(refused.status() == 429 && !refused.header("retry-after").is_empty());
    }
    let before = app.mail_to(ADA).await.len();
    ask_for_reset(&client(&app, 2), ADA).await;
    assert_eq!(app.mail_to(ADA).await.len(), before + 1, "her own request goes through");
}

#[actix_web::test]
async fn one_client_asks_for_at_most_a_hundred_resets() {
    let (app, _) = start().await;
    let form = app.visitor().visit("/password/forgot").await.form();
    for number in 1..=101 {
        let answer = form.clone().fill("email", &format!("user{number}@example.com")).send().await;
        assert_eq!(answer.status(), if number <= 100 { 303 } else { 429 });
    }
}

#[actix_web::test]
async fn many_clients_can_neither_flood_an_inbox_nor_block_a_reset() {
    let (app, _) = start().await;
    for number in 0..12 {
        assert_eq!(ask_for_reset(&client(&app, number), ADA).await.status(), 200);
    }
    let subjects = subjects(&app, ADA).await;
    assert_eq!(subjects.iter().filter(|subject| *subject == "Reset your password").count(), 10);

    app.advance(Duration::from_mins(29));
    assert_eq!(reset(&app).await.url(), app.at("acme", "/"));
    assert_eq!(app.visitor().get(&reset_link(&app).await).await.status(), 200, "and once more");
}

#[actix_web::test]
async fn a_user_has_at_most_ten_links_an_hour_sent() {
    let (app, ada) = start().await;
    for _ in 0..10 {
        assert_eq!(ada.post("/verify", &[]).await.status(), 303);
    }
    assert_eq!(ada.post("/verify", &[]).await.status(), 429);
    assert_eq!(ask_for_address(&ada, "new@example.com").await.status(), 429);
    assert_eq!(app.mail_to(ADA).await.len(), 11);
}

#[actix_web::test]
async fn one_client_signs_up_fifty_times_an_hour() {
    let app = fixture::start().await;
    let form = app.visitor().visit("/register").await.form().fill("name", "Ada");
    let form = form.fill("password", PASSWORD).fill("account_name", "Acme");
    for number in 1..=51 {
        let form = form.clone().fill("email", &format!("user{number}@example.com"));
        let answer = form.fill("subdomain", &format!("team{number}")).send().await;
        assert_eq!(answer.status(), if number <= 50 { 303 } else { 429 });
    }
}
