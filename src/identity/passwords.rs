//! Choosing, hashing and checking passwords.

use std::num::NonZero;
use std::sync::LazyLock;
use std::time::Duration;

use argon2::password_hash::phc::{self, Output, Salt};
use argon2::{Algorithm, Argon2, Block, Params, Version};
use tokio::sync::Semaphore;
use unicode_normalization::UnicodeNormalization;
use zxcvbn::Score;
use zxcvbn::feedback::Warning;

use crate::db::Id;
use crate::error::{Error, ErrorKind, Result};
use crate::tenancy::Handle;
use crate::{crypto, t};

pub const MIN_LENGTH: usize = 12;
pub const MAX_LENGTH: usize = 256;

/// Scoring slows down steeply with length, and a password is strong or weak well before this.
const SCORED_LENGTH: usize = 64;

/// Each hash takes a core and 19 MiB, so a flood of logins gets half the cores and no more.
static HASHING: LazyLock<Semaphore> = LazyLock::new(|| {
    Semaphore::new(std::thread::available_parallelism().map_or(1, NonZero::get).div_ceil(2))
});
const LONGEST_WAIT: Duration = Duration::from_secs(10);

/// An Argon2id hash in PHC form.
#[derive(PartialEq)]
pub struct PasswordHash(String);

impl PasswordHash {
    /// Changes with the password. It hides the salt, so it is no help in guessing.
    pub fn fingerprint(&self) -> String {
        crypto::digest(&self.0)
    }
}

/// Why a new password will not do, in the current language. `known` is what a guesser would try
/// first: the person's name and address.
pub async fn weakness(password: &str, known: &[String]) -> Result<Option<String>> {
    let password = normalize(password);
    if password.chars().count() < MIN_LENGTH {
        return Ok(Some(t!("Use at least {min} characters.", min = MIN_LENGTH)));
    }
    let known: Vec<String> = known.iter().map(|text| text.to_lowercase()).collect();
    let entropy = off_thread(move || {
        let whole = known.iter().map(String::as_str);
        let words = whole.clone().flat_map(|text| text.split(|c: char| !c.is_alphanumeric()));
        let known: Vec<&str> = whole.chain(words).filter(|word| !word.is_empty()).collect();
        zxcvbn::zxcvbn(&password.chars().take(SCORED_LENGTH).collect::<String>(), &known)
    })
    .await?;
    let warning = entropy.feedback().and_then(|feedback| feedback.warning());
    Ok((entropy.score() < Score::Three).then(|| explain(warning)))
}

fn explain(warning: Option<Warning>) -> String {
    use Warning::*;
    match warning {
        Some(StraightRowsOfKeysAreEasyToGuess | ShortKeyboardPatternsAreEasyToGuess) => {
            t!("Keyboard patterns are easy to guess. Try a few unrelated words.")
        }
        Some(
            RepeatsLikeAaaAreEasyToGuess
            | RepeatsLikeAbcAbcAreOnlySlightlyHarderToGuess
            | SequencesLikeAbcAreEasyToGuess,
        ) => t!("Repeats and sequences are easy to guess. Try a few unrelated words."),
        Some(RecentYearsAreEasyToGuess | DatesAreOftenEasyToGuess) => {
            t!("Dates are easy to guess. Try a few unrelated words.")
        }
        _ => t!(
            "This is too close to a common password or to your own details. Try a few unrelated words."
        ),
    }
}

pub async fn hash(password: &str) -> Result<PasswordHash> {
    let (params, salt) = (Params::DEFAULT, Salt::new(&rand::random::<[u8; 16]>())?);
    let hash = phc::PasswordHash {
        algorithm: Algorithm::Argon2id.ident(),
        version: Some(Version::V0x13.into()),
        params: (&params).try_into()?,
        salt: Some(salt),
        hash: Some(argon2id(password, salt, params).await?),
    };
    Ok(PasswordHash(hash.to_string()))
}

pub async fn set(db: &Handle, user: Id, hash: &PasswordHash) -> Result<()> {
    let upsert = db.sql(
        "INSERT INTO credentials (user_id, password_hash) VALUES ($1, $2)
         ON CONFLICT (user_id) DO UPDATE SET password_hash = $2",
    );
    upsert.bind(user).bind(&hash.0).execute().await.map(drop)
}

/// `None` for an imported user too, until they reset their password. It runs its query even for
/// nobody, so that the time taken does not tell.
pub async fn find(db: &Handle, user: Option<Id>) -> Result<Option<PasswordHash>> {
    let query = db.sql("SELECT password_hash FROM credentials WHERE user_id = $1");
    Ok(query.bind(user).optional().await?.map(PasswordHash))
}

/// Whether this is the stored password. It takes as long when none is stored.
pub async fn matches(stored: Option<&PasswordHash>, password: &str) -> Result<bool> {
    let Some(stored) = stored else {
        return hash(password).await.map(|_| false);
    };
    let stored = phc::PasswordHash::new(&stored.0)?;
    let Some((salt, expected)) = stored.salt.zip(stored.hash) else { return Ok(false) };
    // Outputs compare in constant time.
    Ok(argon2id(password, salt, Params::try_from(&stored)?).await? == expected)
}

async fn argon2id(password: &str, salt: Salt, params: Params) -> Result<Output> {
    let password = normalize(password);
    off_thread(move || {
        // glibc gives memory back to the system only if it was asked for over 32 MiB. Without the
        // spare capacity, which is never touched, a flood of logins leaves some 200 MB behind.
        let mut memory = Vec::with_capacity(params.block_count().max(33 * 1024));
        memory.resize(params.block_count(), Block::new());
        let mut output = [0; Params::DEFAULT_OUTPUT_LEN];
        Argon2::from(params)
            .hash_password_into_with_memory(password.as_bytes(), &salt, &mut output, memory)
            .map_err(Error::internal)?;
        Ok(Output::new(&output)?)
    })
    .await?
}

/// Keyboards differ in how they encode the same accented letter.
fn normalize(password: &str) -> String {
    password.nfc().collect()
}

async fn off_thread<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let turn = tokio::time::timeout(LONGEST_WAIT, HASHING.acquire()).await;
    let permit = turn.map_err(|busy| Error::new(ErrorKind::Unavailable).caused_by(busy))??;
    // The permit travels with the work, which goes on even if the client hangs up.
    let task = tokio::task::spawn_blocking(move || (work(), permit).0);
    Ok(task.await?)
}
