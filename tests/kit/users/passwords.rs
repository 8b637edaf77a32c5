//! Which passwords are taken, and changing one.

use super::*;

#[actix_web::test]
async fn a_weak_password_is_refused_with_the_reason() {
    let (app, ada) = start().await;
    let link = reset_link(&app).await;
    let too_long = "tulip gravel ".repeat(20);
    for path in ["/register", "/profile/password", &link] {
        let form = ada.visit(path).await.form().fill("email", ADA);
        for (password, reason) in [
            ("k9#Tz!q2Lw8", "at least 12"),
            ("aaaaaaaaaaaaaaaa", "Repeats"),
            ("password1234", "common password"),
            ("ada@example.com", "your own details"),
            ("tenantry2026", "Try a few unrelated words"),
            (&too_long, "at most 256"),
        ] {
            let refused = form.clone().fill("password", password).send().await;
            assert!(refused.error("password").contains(reason), "{password}: {refused}");
        }
    }
}

#[actix_web::test]
async fn a_password_may_be_long_and_in_any_script_and_counts_in_full() {
    let (app, ada) = start().await;
    let password = format!(" Caf\u{e9} 山の上の湖 🦀 {} end ", "tulip gravel orbit ".repeat(8));
    assert_eq!(change_password(&ada, &password).await.path(), "/profile");

    for near in [password.trim(), &password.to_lowercase(), &password.replace("end", "and")] {
        assert_eq!(app.sign_in(ADA, near).await.status(), 422);
    }
    let other_keyboard = password.replace('\u{e9}', "e\u{301}");
    assert_eq!(app.sign_in(ADA, &other_keyboard).await.status(), 200);
}

#[actix_web::test]
async fn a_password_is_masked_open_to_password_managers_and_stored_hashed() {
    let (app, ada) = start().await;
    for (browser, path, token) in [
        (&app.visitor(), "/login", "current-password"),
        (&ada, "/profile/password", "new-password"),
    ] {
        let page = browser.visit(path).await;
        assert_eq!(page.attribute("[type=password]", "autocomplete").unwrap(), token);
    }
    assert!(is_stored(&app, "$argon2id$").await && !is_stored(&app, PASSWORD).await);
}

#[actix_web::test]
async fn a_password_change_ends_the_other_logins_and_tells_the_user() {
    let (app, ada) = start().await;
    let laptop = another_device(&app).await;
    assert!(change_password(&ada, NEW_PASSWORD).await.text(".notice").contains("changed"));

    assert_eq!(ada.get(&app.at("acme", "/")).await.status(), 200);
    assert_eq!(laptop.visit(&app.at("acme", "/")).await.path(), "/login");
    assert_eq!(app.sign_in(ADA, PASSWORD).await.status(), 422);
    assert_eq!(app.sign_in(ADA, NEW_PASSWORD).await.status(), 200);
    assert!(subjects(&app, ADA).await.contains(&"Your password was changed".into()));
}

#[actix_web::test]
async fn a_password_change_voids_every_mailed_link() {
    let (app, ada) = start().await;
    ask_for_address(&ada, "new@example.com").await;
    let links = [
        reset_link(&app).await,
        app.mailed_link(ADA, "verify").await,
        app.mailed_link("new@example.com", "email").await,
    ];
    change_password(&ada, NEW_PASSWORD).await;
    for link in links {
        assert_eq!(ada.post(&link, &[("password", PASSWORD)]).await.status(), 404, "{link}");
    }
}
