//! Inviting someone, sending the invitation again, and revoking it.

use super::change::Change;
use super::{acceptances, members, roster};
use crate::identity::invitations::{self, Invitation, LIFETIME_DAYS};
use crate::identity::throttle::Limit;
use crate::identity::{memberships, users};
use crate::prelude::*;

const HOUR: Duration = Duration::from_hours(1);
/// In all their accounts together, since anyone can make more accounts.
const BY_USER: Limit = Limit { name: "invitations by", attempts: 50, window: HOUR };
const BY_ACCOUNT: Limit = Limit { name: "invitations into", attempts: 100, window: HOUR };
/// For each account apart, so that none can use up another's.
const TO_ADDRESS: Limit = Limit { name: "invitations to", attempts: 5, window: HOUR };

actions! {
    "Invitations" in TENANT;
    ADD_FORM = get(add_form).role(Role::ADMIN);
    ADD = post(add).role(Role::ADMIN);
    RESEND = post(resend).role(Role::ADMIN);
    DELETE = delete(delete).role(Role::ADMIN);
}

form! {
    struct InvitationForm {
        email: Email = Field::email(t!("E-mail address")).autocomplete("off"),
        role: String = roster::role_field(),
    }
}

#[derive(Template)]
#[template(path = "pages/teams/invite.html")]
struct New {
    form: Form<InvitationForm>,
}

async fn add_form(page: Page, mut form: Form<InvitationForm>) -> Result<Response> {
    form.suggest("role", Role::MEMBER.name());
    page.render(New { form })
}

async fn add(page: Page, me: Member, mut form: Form<InvitationForm>) -> Result<Response> {
    form.suggest("role", Role::MEMBER.name());
    let Some(InvitationForm { email, role }) = form.valid() else {
        return page.invalid(New { form });
    };
    let change = Change::begin(&page, &me.account, Role::ADMIN).await?;
    if memberships::includes(&change, me.account.id, &email).await? {
        form.reject("email", t!("This person is a member already."));
        return page.invalid(New { form });
    }
    let same = change.repo::<Invitation>().filter(col("email").eq(email.as_str()));
    if let Some(replaced) = same.first().await? {
        change.must_manage(&replaced.role)?;
    }
    match form.catch(invite(&page, change, &email, &role).await)? {
        Some(response) => Ok(response),
        None => page.invalid(New { form }),
    }
}

async fn resend(page: Page, me: Member, id: Path<Id>) -> Result<Response> {
    let change = Change::begin(&page, &me.account, Role::ADMIN).await?;
    let invitation: Invitation = change.repo().find(*id).await?;
    invite(&page, change, &invitation.email, &invitation.role).await
}

async fn delete(page: Page, me: Member, id: Path<Id>) -> Result<Response> {
    let change = Change::begin(&page, &me.account, Role::ADMIN).await?;
    let invitation: Invitation = change.repo().find(*id).await?;
    change.must_manage(&invitation.role)?;
    change.repo::<Invitation>().delete(invitation.id).await?;
    change.record(msg!("Invitation revoked"), &invitation.email).await?;
    change.commit().await?;
    page.flash(t!("Invitation revoked.")).redirect(members::INDEX)
}

async fn invite(page: &Page, change: Change, email: &Email, role: &str) -> Result<Response> {
    change.must_manage(role)?;
    let gone = || Error::invalid(t!("This role no longer exists. Send a new invitation."));
    let role = page.site().role(role).ok_or_else(gone)?;
    BY_USER.count(&change, &change.user.to_string()).await?;
    BY_ACCOUNT.count(&change, &change.account.id.to_string()).await?;
    TO_ADDRESS.count(&change, &format!("{} {email}", change.account.id)).await?;

    let code = invitations::issue(&change, change.user, email, role).await?;
    let reader = users::find_by_email(&change, email).await?;
    let language = page.language_of(reader.as_ref());
    let mail = language.sync_scope(|| letter(page, &change, &code, role)?.to(email));
    change.send_mail(mail?).await?;
    change.record(msg!("Invitation sent"), format!("{email} ({})", role.name())).await?;
    change.commit().await?;
    page.flash(t!("Invitation sent to {email}.", email = email)).redirect(members::INDEX)
}

fn letter(page: &Page, change: &Change, code: &str, role: Role) -> Result<Letter> {
    let (account, app) = (&change.account.name, &page.config().app_name);
    let url = page.url(acceptances::ADD_FORM.with(code).absolute())?;
    let subject = t!("Join {account} on {app}", account = account, app = app);
    Ok(Letter::new(page.config(), subject)
        .paragraph(t!(
            "{name} invites you to join {account}, with the role {role}.",
            name = page.signed_in()?.user.name,
            account = account,
            role = role
        ))
        .button(t!("See the invitation"), url)
        .paragraph(t!(
            "The link works once, within {days} days. If you did not expect this mail, you can ignore it.",
            days = LIFETIME_DAYS
        )))
}
