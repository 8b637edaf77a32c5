//! A member's API tokens, and the document that describes the API.

use super::users::begin_change;
use crate::identity::api_tokens::{self, ApiToken};
use crate::prelude::*;
use crate::web::api::openapi;

actions! {
    "Tokens" in TENANT;
    INDEX = get(index);
    ADD_FORM = get(add_form);
    ADD = post(add);
    DELETE = delete(delete);
    OPENAPI = get(openapi).public();
}

form! {
    struct TokenForm {
        name: String = Field::text(t!("Name")).max_length(100).hint(t!("What will use this token?")),
        read_only: bool = Field::checkbox(t!("Read-only")),
    }
}

#[derive(Template)]
#[template(path = "pages/tokens/index.html")]
struct Index {
    /// Each with its member's address.
    tokens: Vec<(ApiToken, String)>,
}

#[derive(Template)]
#[template(path = "pages/tokens/new.html")]
struct New {
    form: Form<TokenForm>,
}

#[derive(Template)]
#[template(path = "pages/tokens/created.html")]
struct Created {
    secret: String,
}

async fn index(page: Page, tenant: Tenant, member: Member) -> Result<Response> {
    let query = tenant.sql(
        "SELECT t.id, t.user_id, t.name, t.read_only, t.last_used_at, t.created_at, u.email
         FROM api_tokens t JOIN users u ON u.id = t.user_id
         WHERE t.user_id = $1 OR $2 ORDER BY t.id DESC",
    );
    let tokens = query.bind(member.user.id).bind(oversees(&member)).all().await?;
    page.render(Index { tokens })
}

async fn add_form(page: Page, form: Form<TokenForm>) -> Result<Response> {
    page.render(New { form })
}

/// Answers with the token itself, since a redirect would have to store it somewhere.
async fn add(page: Page, member: Member, mut form: Form<TokenForm>) -> Result<Response> {
    if page.impersonator().is_some() {
        return Err(Error::forbidden(t!(
            "A token would outlast the impersonation, so only the member may make one."
        )));
    }
    let Some(token) = form.valid() else { return page.invalid(New { form }) };
    let tx = begin_change(&page).await?;
    let db = tx.on_behalf_of(member.account.id);
    let secret = api_tokens::create(&db, member.user.id, &token.name, token.read_only).await?;
    page.audit(&db, msg!("API token created"), &token.name).await?;
    tx.commit().await?;
    page.render(Created { secret })
}

async fn delete(page: Page, member: Member, id: Path<Id>) -> Result<Response> {
    let tx = page.db().on_behalf_of(member.account.id).begin().await?;
    let token: ApiToken = tx.repo().find(*id).await?;
    if token.user_id != member.user.id && !oversees(&member) {
        return Err(Error::not_found());
    }
    tx.repo::<ApiToken>().delete(token.id).await?;
    page.audit(&tx, msg!("API token revoked"), &token.name).await?;
    tx.commit().await?;
    page.flash(t!("Token revoked.")).redirect(INDEX)
}

async fn openapi(page: Page) -> Response {
    Response::Ok().json(openapi::document(&page))
}

/// Admins see and revoke everyone's tokens.
fn oversees(member: &Member) -> bool {
    member.role.at_least(Role::ADMIN)
}
