//! The audit log's page.

use super::*;
use crate::kit::fixture;

mod invoices {
    use super::*;

    actions! {
        "Invoices" in TENANT;
        VOID = post(void);
    }

    async fn void(page: Page, tenant: Tenant) -> Result<Response> {
        let tx = tenant.begin().await?;
        page.audit(&tx, msg!("Invoice voided"), "No. 7").await?;
        tx.commit().await?;
        page.redirect(Link::home(TENANT))
    }
}

#[actix_web::test]
async fn product_code_adds_entries_that_only_the_accounts_admins_read() {
    let product = fixture::app().actions(invoices::ACTIONS).routes(|routes| {
        routes.context(TENANT, |r| {
            r.post("/invoices/void", "Invoices::void");
        });
    });
    let app = TestApp::run(product, &[]).await;
    let (ada, stranger) = (app.owner_of("acme").await, app.owner_of("globex").await);
    let member = app.member_of("acme", Role::MEMBER).await;
    member.post("/invoices/void", &[]).await;

    let found = ada.visit("/audit-log?q=invoice").await;
    assert_eq!(found.texts("td")[..2], ["Invoice voided No. 7", "member2@acme.test 127.0.0.1"]);
    assert_eq!(found.click("Download CSV").await.body().lines().count(), 2);
    assert_eq!(logged(&ada).await.len(), 3);
    assert_eq!(member.get("/audit-log").await.status(), 403);
    assert!(logged(&stranger).await.is_empty());
}

#[actix_web::test]
async fn an_entry_outlives_its_actor_and_is_read_in_the_readers_language() {
    let app = fixture::start().await;
    let ada = app.owner_of("acme").await;
    let member = app.member_of("acme", Role::MEMBER).await;
    member.post(&app.www("/profile/delete"), &[]).await;
    assert_eq!(logged(&ada).await[0], "Member left member2@acme.test");

    app.database.execute("UPDATE audit_events SET event = 'Yes'").await;
    let in_german = ada.with_header("accept-language", "de");
    assert_eq!(logged(&in_german).await[0], "Ja member2@acme.test");
}
