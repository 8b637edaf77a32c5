//! The two front pages.

use crate::support::cast::Cast;

#[actix_web::test]
async fn a_visitor_is_offered_an_account_and_a_member_sees_their_own() {
    let cast = Cast::start().await;

    let landing = cast.app.visitor().visit("/").await;
    assert_eq!(landing.click("Create your account").await.path(), "/register");
    assert_eq!(cast.acme.visit("/").await.text("h1"), "acme");
    assert_eq!(cast.globex.visit("/").await.text("h1"), "globex");
}
