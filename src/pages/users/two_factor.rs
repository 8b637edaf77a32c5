//! Turning the second factor on and off, and renewing its recovery codes.

use qrcode::QrCode;
use qrcode::render::svg;

use super::{begin_change, letters, profile};
use crate::identity::logins;
use crate::identity::totp::{self, Secret, recovery_codes};
use crate::prelude::*;

const SETUP_COOKIE: &str = "two-factor";
const SETUP_LIFETIME: Duration = Duration::from_hours(1);

actions! {
    "TwoFactor" in GLOBAL;
    ADD_FORM = get(add_form).reauthenticated();
    ADD = post(add).reauthenticated();
    DELETE = delete(delete).reauthenticated();
    RENEW_CODES = post(renew_codes).reauthenticated();
}

form! {
    struct SetupForm {
        code: String = Field::text(t!("Code from the app")).autocomplete("one-time-code"),
    }
}

#[derive(Template)]
#[template(path = "pages/users/two_factor.html")]
struct New {
    qr_code: String,
    key: String,
    form: Form<SetupForm>,
}

/// The answer to a post, since a redirect would have to store the codes somewhere.
#[derive(Template)]
#[template(path = "pages/users/recovery_codes.html")]
struct RecoveryCodes {
    codes: Vec<String>,
}

async fn add_form(page: Page, user: User, form: Form<SetupForm>) -> Result<Response> {
    ensure_may_turn_on(page.db(), &user).await?;
    page.render(New::of(&page, &user, &offered_secret(&page)?, form)?)
}

async fn add(page: Page, user: User, mut form: Form<SetupForm>) -> Result<Response> {
    let tx = begin_change(&page).await?;
    ensure_may_turn_on(&tx, &user).await?;
    let secret = offered_secret(&page)?;
    let Some(step) = form.valid().and_then(|setup| secret.step_of(&setup.code, tx.now())) else {
        drop(tx);
        form.reject("code", t!("This code is wrong. Check that your phone's clock is right."));
        return page.invalid(New::of(&page, &user, &secret, form)?);
    };
    totp::turn_on(&tx, user.id, &secret, step).await?;
    let codes = recovery_codes::replace(&tx, user.id).await?;
    logins::end_all(&tx, user.id, Some(page.signed_in()?.login.id)).await?;
    let news = || t!("From now on, signing in also takes a code from your authenticator app.");
    letters::notify(&page, &tx, &user, msg!("Two-factor authentication is on"), news).await?;
    tx.commit().await?;
    page.cookies().delete(SETUP_COOKIE);
    page.flash(t!("Two-factor authentication is on. Your other devices are signed out."))
        .render(RecoveryCodes { codes })
}

async fn delete(page: Page, user: User) -> Result<Response> {
    let tx = begin_change(&page).await?;
    ensure_on(&tx, &user).await?;
    totp::turn_off(&tx, user.id).await?;
    let news = || t!("From now on, your password alone signs you in.");
    letters::notify(&page, &tx, &user, msg!("Two-factor authentication is off"), news).await?;
    tx.commit().await?;
    page.flash(t!("Two-factor authentication is off.")).redirect(profile::EDIT_FORM)
}

async fn renew_codes(page: Page, user: User) -> Result<Response> {
    let tx = begin_change(&page).await?;
    ensure_on(&tx, &user).await?;
    let codes = recovery_codes::replace(&tx, user.id).await?;
    let news = || t!("You have new recovery codes, and the old ones no longer work.");
    letters::notify(&page, &tx, &user, msg!("Your recovery codes were replaced"), news).await?;
    tx.commit().await?;
    page.render(RecoveryCodes { codes })
}

/// An unverified user may be a squatter, whose second factor would shut the address's owner out.
async fn ensure_may_turn_on(db: &Handle, user: &User) -> Result<()> {
    if user.verified_at.is_none() {
        return Err(Error::forbidden(t!(
            "Verify your e-mail address first. Your profile can send the link again."
        )));
    }
    if totp::is_on(db, user.id).await? {
        return Err(Error::invalid(t!("Two-factor authentication is on already.")));
    }
    Ok(())
}

async fn ensure_on(db: &Handle, user: &User) -> Result<()> {
    let on = totp::is_on(db, user.id).await?;
    if on { Ok(()) } else { Err(Error::invalid(t!("Two-factor authentication is off."))) }
}

/// The same for one login until it is confirmed, so that a reload does not spoil a scan.
fn offered_secret(page: &Page) -> Result<Secret> {
    let login = page.signed_in()?.login.id.to_string();
    let kept = page.cookies().encrypted(SETUP_COOKIE);
    let secret = kept.and_then(|kept| Secret::from_base32(kept.strip_prefix(&login)?));
    let secret = secret.unwrap_or_else(Secret::random);
    page.cookies().set_encrypted(SETUP_COOKIE, &(login + &secret.to_base32()), SETUP_LIFETIME)?;
    Ok(secret)
}

impl New {
    fn of(page: &Page, user: &User, secret: &Secret, form: Form<SetupForm>) -> Result<Self> {
        let url = secret.url(&page.config().app_name, &user.email);
        let document = QrCode::new(url).map_err(Error::internal)?.render::<svg::Color>().build();
        // An XML declaration has no place inside a page.
        let qr_code = document.split_once("?>").map_or(&*document, |(_, svg)| svg).to_owned();
        Ok(Self { qr_code, key: totp::grouped(&secret.to_base32(), " "), form })
    }
}
