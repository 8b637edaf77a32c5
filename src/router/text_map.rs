//! A map from short texts, for the look-ups that every match and URL makes.
//!
//! The standard map spends most of a look-up hashing and calling `memcmp`. This one keeps a
//! text's first and last eight bytes in its slot, and those two words both hash a path segment
//! and, up to 16 bytes, identify it. The keys are fixed at start, so a visitor cannot crowd it.

/// An open-addressed table, at most half full.
#[derive(Debug)]
pub(super) struct TextMap<V> {
    /// None at first, then a power of two.
    slots: Vec<Option<Slot<V>>>,
    len: usize,
}

#[derive(Debug)]
struct Slot<V> {
    ends: [u64; 2],
    key: Box<[u8]>,
    value: V,
}

impl<V> TextMap<V> {
    #[inline]
    pub fn get(&self, key: &[u8]) -> Option<&V> {
        if self.len == 0 {
            return None;
        }
        self.slots.get(self.position(key))?.as_ref().map(|slot| &slot.value)
    }

    /// The value for `key`, made first if there is none.
    pub fn entry(&mut self, key: &str, make: impl FnOnce() -> V) -> &mut V {
        if self.slots.len() < 2 * (self.len + 1) {
            self.grow();
        }
        let (key, position) = (key.as_bytes(), self.position(key.as_bytes()));
        let slot = self.slots[position].get_or_insert_with(|| {
            self.len += 1;
            Slot { ends: ends(key), key: key.into(), value: make() }
        });
        &mut slot.value
    }

    fn grow(&mut self) {
        let emptied = (0..(2 * self.slots.len()).max(4)).map(|_| None).collect();
        for slot in std::mem::replace(&mut self.slots, emptied).into_iter().flatten() {
            let position = self.position(&slot.key);
            self.slots[position] = Some(slot);
        }
    }

    /// The slot that holds `key`, or else the empty one where it belongs.
    #[inline]
    fn position(&self, key: &[u8]) -> usize {
        let (ends, mask) = (ends(key), self.slots.len() - 1);
        let middle = key.get(8..key.len().saturating_sub(1)).unwrap_or_default().as_chunks().0;
        let hash = middle.iter().fold(ends[0], |hash, word| mix(hash) ^ u64::from_le_bytes(*word));
        let mut position = mix(mix(hash) ^ ends[1]) as usize & mask;
        while let Some(Some(slot)) = self.slots.get(position) {
            if slot.ends == ends
                && slot.key.len() == key.len()
                && (key.len() <= 16 || *slot.key == *key)
            {
                break;
            }
            position = (position + 1) & mask;
        }
        position
    }
}

impl<V> Default for TextMap<V> {
    fn default() -> Self {
        Self { slots: Vec::new(), len: 0 }
    }
}

/// Two words that, with its length, hold all of a text of up to 16 bytes. They may overlap.
#[inline]
fn ends(text: &[u8]) -> [u64; 2] {
    if let (Some(first), Some(last)) = (text.first_chunk(), text.last_chunk()) {
        [*first, *last].map(u64::from_le_bytes)
    } else if let (Some(first), Some(last)) = (text.first_chunk(), text.last_chunk()) {
        [*first, *last].map(|half| u32::from_le_bytes(half).into())
    } else {
        [text.iter().fold(0, |word, &byte| word << 8 | u64::from(byte)), 0]
    }
}

#[inline]
fn mix(word: u64) -> u64 {
    let product = u128::from(word) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}
