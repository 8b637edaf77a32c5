//! The browsers in which a user is signed in, each of which they can sign out.

use super::begin_change;
use crate::identity::logins::{self, Device};
use crate::prelude::*;

/// What to look for in a `User-Agent`, and what to call it. Order matters, since each browser
/// also claims to be the ones that it descends from.
const BROWSERS: &[(&str, &str)] = &[
    ("Edg", "Edge"),
    ("OPR/", "Opera"),
    ("Firefox/", "Firefox"),
    ("FxiOS/", "Firefox"),
    ("Chrome/", "Chrome"),
    ("CriOS/", "Chrome"),
    ("Safari/", "Safari"),
];
const SYSTEMS: &[(&str, &str)] = &[
    ("iPhone", "iPhone"),
    ("iPad", "iPad"),
    ("Android", "Android"),
    ("Windows", "Windows"),
    ("Macintosh", "macOS"),
    ("CrOS", "ChromeOS"),
    ("Linux", "Linux"),
];

actions! {
    "Devices" in GLOBAL;
    INDEX = get(index);
    DELETE = delete(delete).reauthenticated();
    DELETE_OTHERS = delete(delete_others).reauthenticated();
}

#[derive(Template)]
#[template(path = "pages/users/devices.html")]
struct Index {
    devices: Vec<Device>,
    current: Id,
}

async fn index(page: Page, user: User) -> Result<Response> {
    let current = page.signed_in()?.login.id;
    let mut devices = logins::devices_of(page.db(), user.id).await?;
    devices.sort_by_key(|device| device.id != current);
    page.render(Index { devices, current })
}

async fn delete(page: Page, user: User, id: Path<Id>) -> Result<Response> {
    if !logins::end_own(page.db(), user.id, *id).await? {
        return Err(Error::not_found());
    }
    page.flash(t!("That device is signed out.")).redirect(INDEX)
}

async fn delete_others(page: Page, user: User) -> Result<Response> {
    let tx = begin_change(&page).await?;
    logins::end_all(&tx, user.id, Some(page.signed_in()?.login.id)).await?;
    tx.commit().await?;
    page.flash(t!("Your other devices are signed out.")).redirect(INDEX)
}

fn describe(device: &Device) -> String {
    let name_in = |names: &[(&str, &'static str)]| {
        names.iter().find(|(mark, _)| device.user_agent.contains(mark)).map(|(_, name)| *name)
    };
    match (name_in(BROWSERS), name_in(SYSTEMS)) {
        (Some(browser), Some(system)) => {
            t!("{browser} on {system}", browser = browser, system = system)
        }
        (browser, system) => browser.or(system).map_or_else(|| t!("Unknown browser"), Into::into),
    }
}
