use super::*;

fn keys(current: &str, previous: &str) -> Keys {
    let settings = [("SECRET_KEY", current), ("PREVIOUS_SECRET_KEYS", previous)];
    Keys::new(&Config::from_settings(settings).unwrap())
}

#[test]
fn encrypted_text_opens_only_for_its_purpose_and_key() {
    let encrypted = keys("old", "").encrypt("totp", b"secret").unwrap();

    assert_eq!(keys("old", "").decrypt("totp", &encrypted).unwrap(), b"secret");
    assert_eq!(keys("old", "").decrypt("mail", &encrypted), None);
    assert_eq!(keys("new", "").decrypt("totp", &encrypted), None);
    assert_ne!(keys("old", "").encrypt("totp", b"secret").unwrap(), encrypted);
}

#[test]
fn altered_or_shortened_text_is_refused() {
    let keys = keys("old", "");
    let (encrypted, signed) = (keys.encrypt("p", b"secret").unwrap(), keys.sign("p", "a.b"));
    let damaged = |text: &str| -> Vec<String> {
        let other = |at: usize| if text.as_bytes()[at] == b'A' { 'B' } else { 'A' };
        let changed = |at: usize| format!("{}{}{}", &text[..at], other(at), &text[at + 1..]);
        (0..text.len()).flat_map(|at| [changed(at), text[..at].to_owned()]).collect()
    };

    assert_eq!(keys.unsign("p", &signed), Some("a.b"));
    assert_eq!(keys.unsign("other", &signed), None);
    assert!(damaged(&encrypted).iter().all(|text| keys.decrypt("p", text).is_none()));
    assert!(damaged(&signed).iter().all(|text| keys.unsign("p", text).is_none()));
}

#[test]
fn a_previous_key_still_reads_but_no_longer_writes() {
    let (old, rotated) = (keys("old", ""), keys("new", "older, old"));

    assert_eq!(rotated.decrypt("p", &old.encrypt("p", b"x").unwrap()).unwrap(), b"x");
    assert!(rotated.verify("p", b"x", &old.hash("p", b"x")));
    assert!(!old.verify("p", b"x", &rotated.hash("p", b"x")));
    assert_eq!(rotated.derive_all("p")[2], old.derive_all("p")[0]);
}

/// Stored hashes depend on these. The expected values come from Python's standard library.
#[test]
fn hashes_never_change() {
    assert_eq!(
        keys("old", "").hash("form", b"data"),
        "jfbcvrji2awy35tAYTbMW54VrN5mtRgF-MAE5Z2NyZk"
    );
    assert_eq!(digest("abc"), "ungWv48Bz-pBQUDeXa4iI7ADYaOWF3qctBD_YfIAFa0");
}

#[test]
fn tokens_are_long_and_differ() {
    assert_eq!(random_token().len(), 43);
    assert_ne!(random_token(), random_token());
}
