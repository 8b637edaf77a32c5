//! The second step of signing in. Until it is passed there is no login, only a code in a cookie.

use super::letters;
use crate::identity::codes::{self, Grant};
use crate::identity::throttle::Limit;
use crate::identity::totp::{self, Proof, recovery_codes};
use crate::identity::users;
use crate::pages::logins;
use crate::prelude::*;

const PURPOSE: &str = "second factor";
const COOKIE: &str = "challenge";
const LIFETIME: Duration = Duration::from_mins(10);

/// Per user, from anywhere: only someone who has the password gets this far. A reset does not
/// clear it, or whoever reads the user's mail could go on guessing.
const GUESSES: Limit =
    Limit { name: "second factor", attempts: 10, window: Duration::from_mins(30) };

actions! {
    "Challenges" in GLOBAL;
    ADD_FORM = get(add_form).public();
    ADD = post(add).public();
}

form! {
    struct ChallengeForm {
        code: String = code_field(),
    }
}

#[derive(Template)]
#[template(path = "pages/users/challenge.html")]
struct New {
    form: Form<ChallengeForm>,
}

/// Commits a half-finished login for a user whose password is settled, and asks for their code.
pub async fn begin(page: &Page, tx: Transaction, user: &User) -> Result<Response> {
    let grant = Grant { payload: String::new(), user_id: Some(user.id) };
    let ticket = codes::issue(&tx, PURPOSE, grant, LIFETIME).await?;
    tx.commit().await?;
    page.cookies().set_signed(COOKIE, &ticket, LIFETIME)?;
    page.redirect(page.carrying_next(ADD_FORM))
}

async fn add_form(page: Page, form: Form<ChallengeForm>) -> Result<Response> {
    if pending(&page).await?.is_some() { page.render(New { form }) } else { start_over(&page) }
}

async fn add(page: Page, session: Session, mut form: Form<ChallengeForm>) -> Result<Response> {
    let Some((ticket, id)) = pending(&page).await? else { return start_over(&page) };
    let Some(answer) = form.valid() else { return page.invalid(New { form }) };
    count_guess(page.db(), id).await?;

    let tx = page.db().begin().await?;
    let user = users::lock(&tx, id).await?;
    let (Some(user), Some(_)) = (user, codes::spend(&tx, PURPOSE, &ticket).await?) else {
        return start_over(&page);
    };
    if !spend_code(&page, &tx, &user, &answer.code).await? {
        form.reject("code", wrong_code());
        return page.invalid(New { form });
    }
    logins::finish(&page, &session, tx, &user).await?;
    page.cookies().delete(COOKIE);
    logins::onward(&page, &user).await
}

/// This browser's half-finished login, and whose it is.
async fn pending(page: &Page) -> Result<Option<(String, Id)>> {
    let Some(ticket) = page.cookies().signed(COOKIE) else { return Ok(None) };
    let grant = codes::peek(page.db(), PURPOSE, &ticket).await?;
    Ok(grant.and_then(|grant| Some((ticket, grant.user_id?))))
}

fn start_over(page: &Page) -> Result<Response> {
    if page.user().is_none() {
        page.alert(t!("That sign-in has expired. Please start again."));
    }
    page.redirect(page.carrying_next(logins::ADD_FORM))
}

pub fn code_field() -> Field {
    Field::text(t!("Code"))
        .hint(t!("The six digits from your authenticator app, or a recovery code."))
        .autocomplete("one-time-code")
}

/// Call it outside the transaction, which a wrong code rolls back.
pub async fn count_guess(db: &Handle, user: Id) -> Result<()> {
    GUESSES.count(db, &user.to_string()).await
}

/// Whether the code was good. The user hears of each recovery code that is used.
pub async fn spend_code(page: &Page, tx: &Handle, user: &User, typed: &str) -> Result<bool> {
    let Some(proof) = totp::spend(tx, user.id, typed).await? else { return Ok(false) };
    GUESSES.clear(tx, &user.id.to_string()).await?;
    if proof == Proof::RecoveryCode {
        let left = recovery_codes::left(tx, user.id).await?;
        let news = || {
            tn!(
                "One of your recovery codes was used just now. You have {n} code left.",
                "One of your recovery codes was used just now. You have {n} codes left.",
                left
            )
        };
        letters::notify(page, tx, user, msg!("A recovery code was used"), news).await?;
    }
    Ok(true)
}

pub fn wrong_code() -> String {
    t!("This code is wrong, or was used already.")
}
