//! A message for the next page. It rides in a cookie, so it needs no login and no database write.

use std::time::Duration;

use super::Page;

const COOKIE: &str = "flash";
const LIFETIME: Duration = Duration::from_mins(5);
/// Keeps the cookie within what browsers accept, whatever the script.
const MAX_CHARS: usize = 300;

#[derive(Clone, Copy)]
pub(super) enum Tone {
    Notice,
    Alert,
}

pub(super) struct Flash {
    pub is_alert: bool,
    pub message: String,
}

pub(super) fn set(page: &Page, tone: Tone, message: &str) {
    let mark = match tone {
        Tone::Notice => ' ',
        Tone::Alert => '!',
    };
    let value: String = [mark].into_iter().chain(message.chars().take(MAX_CHARS)).collect();
    if let Err(error) = page.cookies().set_encrypted(COOKIE, &value, LIFETIME) {
        page.fail(error);
    }
}

pub(super) fn take(page: &Page) -> Option<Flash> {
    let value = page.cookies().encrypted(COOKIE)?;
    page.cookies().delete(COOKIE);
    let (mark, message) = value.split_at_checked(1)?;
    Some(Flash { is_alert: mark == "!", message: message.to_owned() })
}
