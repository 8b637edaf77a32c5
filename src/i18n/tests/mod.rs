mod catalogues;
mod conventions;
mod extraction;

use include_dir::{Dir, DirEntry, File};
use proptest::test_runner::{Config, RngSeed};

use super::{KIT_CATALOGUES, Language, Translations};
use crate::error::Result;

/// The kit's catalogues, and these on top.
fn load(files: &[(&str, &[u8])]) -> Result<Translations> {
    let files: Vec<_> = files.iter().map(|f| DirEntry::File(File::new(f.0, f.1))).collect();
    Translations::load(&[&KIT_CATALOGUES, &Dir::new("", &files)])
}

fn language(code: &str) -> Language {
    load(&[]).unwrap().find(code).unwrap()
}

fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::with_cases(400) }
}
