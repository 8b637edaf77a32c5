//! Resetting a forgotten password by a mailed link.

use super::letters::Recipient;
use super::links::MailedLink;
use super::password_changes::{self, PasswordForm};
use crate::identity::throttle::{self, Limit};
use crate::identity::{logins, users};
use crate::prelude::*;

const LINK: MailedLink = MailedLink { opens: CONFIRM_FORM, hours: 1, to_new_address: false };

/// Half a link's lifetime. A request voids no earlier link, so whoever uses up a limit on someone's
/// address has thereby put a link that works into their inbox.
const WINDOW: Duration = Duration::from_mins(30);
const IN_A_ROW: Limit = Limit { name: "reset", attempts: 5, window: WINDOW };
const BY_CLIENT: Limit = Limit { name: "reset by client", attempts: 100, window: WINDOW };
/// Keeps many clients from flooding one inbox.
pub const MAILS: Limit = Limit { name: "reset mails", attempts: 10, window: WINDOW };

actions! {
    "PasswordResets" in GLOBAL;
    ADD_FORM = get(add_form).public();
    ADD = post(add).public();
    CONFIRM_FORM = get(confirm_form).public();
    CONFIRM = post(confirm).public();
}

form! {
    struct ForgotForm {
        email: Email = Field::email(t!("E-mail address")).autocomplete("username"),
    }
}

#[derive(Template)]
#[template(path = "pages/users/forgot_password.html")]
struct New {
    form: Form<ForgotForm>,
}

#[derive(Template)]
#[template(path = "pages/users/reset_password.html")]
struct Confirm {
    user: User,
    code: String,
    form: Form<PasswordForm>,
}

async fn add_form(page: Page, mut form: Form<ForgotForm>) -> Result<Response> {
    if let Some(user) = page.user() {
        form.suggest("email", &user.email);
    }
    page.render(New { form })
}

async fn add(page: Page, mut form: Form<ForgotForm>) -> Result<Response> {
    let Some(ForgotForm { email }) = form.valid() else { return page.invalid(New { form }) };
    let client = throttle::client(page.client_address());
    IN_A_ROW.count(page.db(), &format!("{client} {email}")).await?;
    BY_CLIENT.count(page.db(), &client).await?;

    let tx = page.db().begin().await?;
    if MAILS.allows(&tx, email.as_str()).await? {
        send(&page, &tx, &email).await?;
    }
    tx.commit().await?;
    page.flash(t!("If that address belongs to a user, we have sent it a link. Check your inbox."))
        .redirect(ADD_FORM)
}

/// Does the same work for an unknown address and then undoes it, so that the time does not tell.
async fn send(page: &Page, tx: &Handle, email: &Email) -> Result<()> {
    let user = users::find_by_email(tx, email).await?;
    let user = user.filter(|user| user.deactivated_at.is_none());
    let to = Recipient { user: user.as_ref(), address: email.as_str() };
    let draft = tx.begin().await?;
    let url = LINK.issue(page, &draft, &to).await?;
    let mail = to.letter(page, msg!("Reset your password"), |letter| {
        letter
            .paragraph(t!("Someone, probably you, asked to reset your password."))
            .button(t!("Choose a new password"), url)
            .paragraph(LINK.terms())
            .paragraph(t!("If you did not ask for this, you can ignore this mail."))
    })?;
    draft.send_mail(mail).await?;
    if user.is_some() { draft.commit().await } else { Ok(()) }
}

async fn confirm_form(
    page: Page,
    code: Path<String>,
    form: Form<PasswordForm>,
) -> Result<Response> {
    let user = LINK.peek(page.db(), &code).await?.user;
    page.render(Confirm { user, code: code.into_inner(), form })
}

async fn confirm(
    page: Page,
    session: Session,
    code: Path<String>,
    mut form: Form<PasswordForm>,
) -> Result<Response> {
    let user = LINK.peek(page.db(), &code).await?.user;
    let Some(hash) = password_changes::chosen(&mut form, &user).await? else {
        return page.invalid(Confirm { user, code: code.into_inner(), form });
    };
    let tx = page.db().begin().await?;
    let user = LINK.spend(&tx, &code).await?.user;
    password_changes::replace(&page, &tx, &user, &hash).await?;
    logins::end_all(&tx, user.id, None).await?;
    if user.verified_at.is_none() {
        users::reclaim(&tx, &user).await?;
    }
    crate::pages::logins::admit(&page, &session, tx, &user).await
}
