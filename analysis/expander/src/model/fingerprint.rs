//! Hashes that stand in for values when deciding whether a result is still current. They leave out
//! places, so moving code changes no fingerprint.

use std::hash::{Hash, Hasher};

use super::Span;

pub(crate) fn fingerprint(value: &impl Hash) -> u64 {
    let mut hasher = Mixer(0);
    value.hash(&mut hasher);
    hasher.0
}

/// The fingerprint of a collection whose order means nothing.
pub(crate) fn unordered<T: Hash>(items: impl IntoIterator<Item = T>) -> u64 {
    items.into_iter().fold(0, |sum, item| sum.wrapping_add(fingerprint(&item)))
}

/// Combines two words so that every bit of each affects every bit of the result.
pub(crate) fn mix(state: u64, word: u64) -> u64 {
    let mut x = state.wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) ^ word ^ 0x2545_f491_4f6c_dd1d;
    x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// A span that fingerprints ignore.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place(pub(crate) Span);

impl Hash for Place {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

struct Mixer(u64);

impl Hasher for Mixer {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.write_u64(xxhash_rust::xxh3::xxh3_64(bytes));
    }

    fn write_u8(&mut self, word: u8) {
        self.write_u64(word.into());
    }

    fn write_u32(&mut self, word: u32) {
        self.write_u64(word.into());
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn write_u64(&mut self, word: u64) {
        self.0 = mix(self.0, word);
    }
}
