//! Connects actix-session to the `sessions` table.

use actix_session::SessionMiddleware;
use actix_session::config::{CookieContentSecurity, PersistentSession};
use actix_session::storage::{LoadError, SaveError, SessionKey, SessionStore, UpdateError};
use actix_web::cookie::time::Duration;
use actix_web::cookie::{Cookie, CookieJar, Key};
use actix_web::dev::ServiceRequest;
use actix_web::http::header::{COOKIE, HeaderValue};
use serde_json::{Map, Value};

use super::session::LOGIN;
use super::{Page, cookies};
use crate::crypto::Keys;
use crate::error::Result;
use crate::identity::{logins, sessions};
use crate::tenancy::Handle;

const COOKIE_NAME: &str = "session";

type State = Map<String, Value>;

pub(super) fn middleware(db: &Handle) -> SessionMiddleware<Store> {
    let key = signing_keys(db.keys()).next().unwrap_or_else(Key::generate);
    let lifetime = logins::ABSOLUTE_TIMEOUT.try_into().unwrap_or_default();
    SessionMiddleware::builder(Store, key)
        .cookie_name(cookies::full_name(COOKIE_NAME, db.config()))
        .cookie_secure(db.config().app_url.https)
        .cookie_content_security(CookieContentSecurity::Signed)
        .session_lifecycle(PersistentSession::default().session_ttl(lifetime))
        .build()
}

/// The current key, then the previous ones.
pub(super) fn signing_keys(keys: &Keys) -> impl Iterator<Item = Key> {
    keys.derive_all("session").into_iter().map(|bytes| Key::from(&bytes))
}

/// actix-session knows one key, so a cookie signed with a previous one is signed afresh for it.
pub(super) fn accept_previous_keys(page: &Page, request: &mut ServiceRequest) -> Option<()> {
    let (current, previous) =
        page.site().session_keys.split_first().filter(|keys| !keys.1.is_empty())?;
    let name = cookies::full_name(COOKIE_NAME, page.config());
    let received = Cookie::new(name.clone(), page.cookies().get(COOKIE_NAME)?);
    let mut jar = CookieJar::new();
    let verified = previous.iter().find_map(|key| jar.signed(key).verify(received.clone()))?;
    jar.signed_mut(current).add(verified);
    let line = HeaderValue::try_from(jar.get(&name)?.encoded().to_string()).ok()?;
    let others: Vec<HeaderValue> = request.headers_mut().insert(COOKIE, line).collect();
    others.into_iter().for_each(|line| request.headers_mut().append(COOKIE, line));
    Some(())
}

/// actix-session gives its store no request, so this one finds it as the current page.
pub(super) struct Store;

impl SessionStore for Store {
    async fn load(&self, key: &SessionKey) -> Result<Option<State>, LoadError> {
        let loaded = on_page(async |page| {
            let (host, hostname) = (&page.0.client.host, page.host().hostname());
            let Some(found) = sessions::find(page.db(), key.as_ref(), host, hostname).await? else {
                return Ok(None);
            };
            if let Some(account) = found.account {
                page.0.account.get_or_init(|| account);
            }
            if let Some(identity) = found.identity {
                page.0.identity.get_or_init(|| identity);
            }
            Ok(Some(serde_json::from_str(&found.state)?))
        });
        loaded.await.map_err(LoadError::Other)
    }

    async fn save(&self, state: State, _: &Duration) -> Result<SessionKey, SaveError> {
        let saved = on_page(async |page| {
            let login = state.get(LOGIN.name).and_then(|id| id.as_str()?.parse().ok());
            let state = serde_json::to_string(&state)?;
            Ok(sessions::create(page.db(), &page.0.client.host, login, &state).await?.try_into()?)
        });
        saved.await.map_err(SaveError::Other)
    }

    async fn update(
        &self,
        key: SessionKey,
        state: State,
        _: &Duration,
    ) -> Result<SessionKey, UpdateError> {
        let updated = on_page(async |page| {
            sessions::update(page.db(), key.as_ref(), &serde_json::to_string(&state)?).await
        });
        updated.await.map_err(UpdateError::Other)?;
        Ok(key)
    }

    /// A session lives as long as its login, which keeps its own time.
    async fn update_ttl(&self, _: &SessionKey, _: &Duration) -> anyhow::Result<()> {
        Ok(())
    }

    async fn delete(&self, key: &SessionKey) -> anyhow::Result<()> {
        on_page(async |page| sessions::delete(page.db(), key.as_ref()).await).await
    }
}

/// Leaves any error with the page, since actix-session would turn each into a blank 500.
async fn on_page<T>(work: impl AsyncFnOnce(&Page) -> Result<T>) -> anyhow::Result<T> {
    let page = Page::current().map_err(anyhow::Error::msg)?;
    work(&page).await.map_err(|error| {
        page.fail(error);
        anyhow::anyhow!("the session store failed")
    })
}
