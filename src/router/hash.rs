//! A quick hash for the tables' look-ups. Their keys are fixed at start, so a visitor cannot
//! crowd a bucket and the protection of the standard hasher would only cost time.

use std::collections::HashMap;
use std::hash::{BuildHasherDefault, Hasher};

pub(super) type QuickMap<K, V> = HashMap<K, V, BuildHasherDefault<QuickHasher>>;

#[derive(Clone, Copy, Default)]
pub(super) struct QuickHasher(u64);

impl QuickHasher {
    /// Hashes `text` so that ASCII case makes no difference.
    #[inline]
    pub fn write_caseless(&mut self, text: &str) {
        self.write_words(text.as_bytes(), u64::from_ne_bytes([0x20; 8]));
    }

    /// Reads eight bytes at a time, with the bits of `mask` set; the last read may overlap.
    #[inline]
    fn write_words(&mut self, bytes: &[u8], mask: u64) {
        let last = if let Some(last) = bytes.last_chunk() {
            for word in bytes.as_chunks().0 {
                self.write_u64(u64::from_le_bytes(*word) | mask);
            }
            u64::from_le_bytes(*last)
        } else if let (Some(first), Some(last)) = (bytes.first_chunk(), bytes.last_chunk()) {
            u64::from(u32::from_le_bytes(*first)) << 32 | u64::from(u32::from_le_bytes(*last))
        } else {
            bytes.iter().fold(0, |word, &byte| word << 8 | u64::from(byte))
        };
        self.write_u64(last | mask);
    }
}

impl Hasher for QuickHasher {
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        self.write_words(bytes, 0);
    }

    #[inline]
    fn write_u64(&mut self, word: u64) {
        let product = u128::from(self.0 ^ word) * 0x9E37_79B9_7F4A_7C15;
        self.0 = product as u64 ^ (product >> 64) as u64;
    }

    #[inline]
    fn write_usize(&mut self, number: usize) {
        self.0 ^= number as u64;
    }

    #[inline]
    fn finish(&self) -> u64 {
        self.0
    }
}
