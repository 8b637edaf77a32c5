//! Following an invitation's link. It takes the link and being the invited user, so whoever signed
//! up with another person's address gains nothing when that person is invited.

use super::roster;
use crate::identity::audit_log::Actor;
use crate::identity::invitations::{self, Offer};
use crate::identity::{passwords, users};
use crate::pages::{logins, registrations};
use crate::prelude::*;
use crate::web::landmarks::NEXT;

actions! {
    "Acceptances" in GLOBAL;
    ADD_FORM = get(add_form).public();
    ADD = post(add).public();
}

form! {
    struct NewcomerForm {
        name: String = Field::text(t!("Your name")).max_length(100).autocomplete("name"),
        password: String = registrations::new_password_field(t!("Password")),
    }
}

#[derive(Template)]
#[template(path = "pages/teams/accept.html")]
struct Accept {
    code: String,
    offer: Offer,
    account: Account,
    form: Form<NewcomerForm>,
}

impl Accept {
    async fn load(page: &Page, code: Path<String>, form: Form<NewcomerForm>) -> Result<Self> {
        let (offer, account) = invitations::find(page.db(), &code).await?;
        Ok(Self { code: code.into_inner(), offer, account, form })
    }

    async fn needs_login(&self, page: &Page) -> Result<bool> {
        Ok(page.user().is_none()
            && users::find_by_email(page.db(), &self.offer.email).await?.is_some())
    }

    fn sign_in_first(&self, page: &Page) -> Result<Response> {
        page.flash(t!(
            "Sign in as {email} to join {account}. If you never chose a password, reset it and then open the invitation again.",
            email = self.offer.email,
            account = self.account.name
        ));
        page.redirect(pages::LOGIN.link().query(NEXT, page.url(ADD_FORM.with(&self.code))?))
    }
}

async fn add_form(page: Page, code: Path<String>, form: Form<NewcomerForm>) -> Result<Response> {
    let view = Accept::load(&page, code, form).await?;
    if view.needs_login(&page).await? { view.sign_in_first(&page) } else { page.render(view) }
}

async fn add(
    page: Page,
    session: Session,
    code: Path<String>,
    form: Form<NewcomerForm>,
) -> Result<Response> {
    let mut view = Accept::load(&page, code, form).await?;
    if view.needs_login(&page).await? {
        return view.sign_in_first(&page);
    }
    if let Some(user) = page.user() {
        join(&page, page.db().begin().await?, &view.code, user).await?;
    } else if let Some(user) = sign_up(&page, &mut view).await? {
        logins::sign_in(&page, &session, &user).await?;
    } else {
        return page.invalid(view);
    }
    page.redirect(Link::home(TENANT).for_account(&view.account))
}

/// Makes the user and their membership, both or neither.
async fn sign_up(page: &Page, view: &mut Accept) -> Result<Option<User>> {
    let Accept { code, offer, account, form } = view;
    form.validate();
    let name = form.value("name").unwrap_or_default();
    let known = [name, offer.email.to_string(), account.name.clone()];
    registrations::refuse_weak_password(form, &known).await?;
    let Some(newcomer) = form.valid() else { return Ok(None) };

    let hash = passwords::hash(&newcomer.password).await?;
    let tx = page.db().begin().await?;
    let created = users::create(&tx, &newcomer.name, &offer.email, &hash).await;
    let Some(user) = form.catch(created)? else { return Ok(None) };
    join(page, tx, code, &user).await?;
    Ok(Some(user))
}

async fn join(page: &Page, tx: Transaction, code: &str, user: &User) -> Result<()> {
    let client_address = Some(page.client_address().to_string());
    let actor = Actor { email: Some(user.email.clone()), client_address, impersonator: None };
    invitations::accept(&tx, code, user.id, actor).await?;
    tx.commit().await
}
