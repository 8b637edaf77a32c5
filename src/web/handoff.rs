//! Carrying a login from the global host to another, since no cookie can reach both.
//!
//! 1. The other host gives the browser a random state in a cookie, and sends it to the global host.
//! 2. That host signs the user in if need be, checks that they may enter, and issues a code.
//! 3. The other host trades the code for a session, but only together with the same state.

use std::time::Duration;

use super::action::EVERY_CONTEXT;
use super::landmarks::NEXT;
use super::{Page, Response, Session, dispatch, guard};
use crate::config::normalize_host;
use crate::crypto;
use crate::db::Id;
use crate::error::{Error, Result};
use crate::identity::codes::{self, Grant};
use crate::identity::sessions::Identity;
use crate::identity::{impersonations, logins, memberships};
use crate::t;
use crate::tenancy::{ADMIN, Account, GLOBAL, Host, accounts};

const STATE_COOKIE: &str = "handoff";
/// A sign-in page may be left open over a weekend.
const STATE_LIFETIME: Duration = Duration::from_hours(7 * 24);
const CODE_LIFETIME: Duration = Duration::from_secs(60);

crate::actions! {
    "Handoffs" in EVERY_CONTEXT;
    ISSUE = get(issue).signed_in();
    ACCEPT = get(accept).public();
}

pub(super) fn begin(page: &Page) -> Result<Response> {
    // Tabs that sign in at the same time share one state.
    let state = page.cookies().signed(STATE_COOKIE).unwrap_or_else(crypto::random_token);
    page.cookies().set_signed(STATE_COOKIE, &state, STATE_LIFETIME)?;
    let link = ISSUE.link().in_context(GLOBAL).query("host", &page.0.client.host);
    page.redirect(link.query("state", crypto::digest(&state)).query(NEXT, page.return_path()))
}

async fn issue(page: Page) -> Result<Response> {
    // Were a tenant's host to issue codes, whoever controls its domain could enter the user's others.
    if !page.is_primary() {
        return Err(Error::not_found());
    }
    let host = page.query("host").and_then(|host| normalize_host(&host));
    let (Some(host), Some(state)) = (host, page.query("state")) else { return Err(broken_link()) };
    let identity = page.signed_in()?;
    let next = page.next_path().unwrap_or_else(|| "/".into());
    // The state is stuck on a subdomain that the account has left meanwhile, so start over.
    if let Some(account) = admit(&page, identity, &host).await?
        && let Some(origin) = dispatch::moved_to(&page, Host::of(&host, page.config()), &account)?
    {
        return Ok(page.redirect_to_url(&format!("{origin}{next}")));
    }

    let payload = serde_json::to_string(&(identity.login.id, next))?;
    let grant = Grant { payload, user_id: Some(identity.user.id) };
    let code = codes::issue(page.db(), &purpose(&host, &state), grant, CODE_LIFETIME).await?;
    let path = page.url(ACCEPT.link().query("code", code))?;
    Ok(page.redirect_to_url(&format!("{}{path}", page.config().app_url.with_host(&host))))
}

/// A code goes only to a host of ours that this user may enter. Gives its account, if it has one.
async fn admit(page: &Page, identity: &Identity, host: &str) -> Result<Option<Account>> {
    let (db, user) = (page.db(), &identity.user);
    match Host::of(host, page.config()) {
        Host::Context(ADMIN) if !user.platform_admin => Err(guard::not_an_admin(&user.email)),
        Host::Context(GLOBAL) | Host::Bare | Host::Unknown => Err(broken_link()),
        Host::Context(_) => Ok(None),
        Host::Label(name) | Host::Domain(name) => {
            let account = accounts::find_by_hostname(db, name).await?;
            let account = account.filter(|account| account.is_active()).ok_or_else(broken_link)?;
            let may_enter = memberships::role_of(db, account.id, user.id).await?.is_some()
                || impersonations::find(db, identity, account.id).await?.is_some();
            if may_enter { Ok(Some(account)) } else { Err(guard::not_a_member(&user.email, host)) }
        }
    }
}

async fn accept(page: Page, session: Session) -> Result<Response> {
    let state = page.cookies().signed(STATE_COOKIE).ok_or_else(broken_link)?;
    let purpose = purpose(&page.0.client.host, &crypto::digest(&state));
    let code = page.query("code").unwrap_or_default();
    let grant = codes::spend(page.db(), &purpose, &code).await?.ok_or_else(broken_link)?;
    let (login, next): (Id, String) = serde_json::from_str(&grant.payload)?;
    if !logins::exists(page.db(), login).await? {
        return Err(broken_link());
    }
    session.attach(login)?;
    Ok(page.redirect_to_url(&next))
}

/// A code's purpose binds it to one host and one browser.
fn purpose(host: &str, state_digest: &str) -> String {
    format!("handoff {host} {state_digest}")
}

/// The host that the login form will end up on, which its `form-action` has to allow.
pub(super) fn pending_host(page: &Page) -> Option<String> {
    let next = page.next_path().filter(|_| page.is_primary())?;
    let mut query = url::form_urlencoded::parse(next.split_once('?')?.1.as_bytes());
    normalize_host(&query.find(|(key, _)| key == "host")?.1)
}

fn broken_link() -> Error {
    Error::bad_request(t!(
        "This sign-in link has expired, was used already, or belongs to another browser. Open the page you wanted again."
    ))
}
