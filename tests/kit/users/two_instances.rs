//! Two instances on one database, as behind a load balancer.

use super::*;

#[actix_web::test]
async fn a_login_on_one_instance_works_on_the_other_and_a_logout_holds_at_once() {
    let (app, ada) = start().await;
    let other = app.beside(fixture::app(), &[]).await;
    let there = ada.through(other.address);
    assert!(is_signed_in(&there).await);
    assert_eq!(there.get(&app.at("acme", "/")).await.status(), 200);

    sign_out(&there).await;
    assert_eq!(ada.visit(&app.at("acme", "/")).await.path(), "/login");
}

#[actix_web::test]
async fn instances_share_their_limits() {
    let (app, _) = start().await;
    let other = app.beside(fixture::app(), &[]).await;
    let guessers = [app.visitor(), other.visitor()];
    for guesser in guessers.iter().cycle().take(10) {
        assert_eq!(sign_in(guesser, ADA, WRONG_PASSWORD).await.status(), 422);
    }
    for guesser in &guessers {
        assert_eq!(sign_in(guesser, ADA, PASSWORD).await.status(), 429);
    }
}
