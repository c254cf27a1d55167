//! Numbers sequences of words in the order they first appear.
//!
//! A lookup is two cache misses and little else. So keys are looked up in batches, which lets the
//! misses overlap. A general hash table offers no way to do that.

use std::hint::black_box;

use super::images::are_equal;
use crate::{Budget, Limit};

/// A slot holds 32 bits of the hash and then the number plus one; 0 is free.
const FREE: u64 = 0;
/// A new key costs fresh memory, and its share of growing the slots.
const STEPS_PER_KEY: usize = 4;
/// How many lookups overlap.
const WINDOW: usize = 64;

pub(super) struct Store {
    words: Vec<u64>,
    len: usize,
    /// The length of every key, if that is fixed; else `starts` tells where each lies.
    stride: Option<usize>,
    starts: Vec<usize>,
    /// Open addressing, by the high bits of the hash.
    slots: Vec<u64>,
}

/// Keys that wait for their numbers, each with a tag of the caller's.
pub(super) struct Batch<Tag> {
    words: Vec<u64>,
    tags: Vec<(Tag, Option<u32>)>,
    /// The keys that have no number yet.
    open: Vec<Key>,
    /// How many of those, from the first, have been looked up in vain.
    missed: usize,
}

#[derive(Clone, Copy)]
struct Key {
    start: usize,
    end: usize,
    hash: u32,
    tag: u32,
}

const SEED: u64 = 0x243F_6A88_85A3_08D3;

#[inline]
fn mix(hash: u64, word: u64) -> u64 {
    let product = u128::from(hash ^ word ^ SEED.rotate_left(7)) * 0x9E37_79B9_7F4A_7C15;
    product as u64 ^ (product >> 64) as u64
}

fn home(hash: u32, slots: &[u64]) -> usize {
    ((u64::from(hash) * slots.len() as u64) >> 32) as usize
}

impl<Tag> Batch<Tag> {
    pub(super) fn new() -> Self {
        Self { words: Vec::new(), tags: Vec::new(), open: Vec::new(), missed: 0 }
    }

    pub(super) fn is_full(&self) -> bool {
        self.open.len() >= self.missed + WINDOW
    }

    /// Adds the key `header`, `first`, `second`.
    #[inline]
    pub(super) fn push(&mut self, header: u64, first: &[u64], second: &[u64], tag: Tag) {
        let start = self.words.len();
        // The hash is taken on the way, as reading back fresh words would stall.
        let mut hashes = [header, SEED];
        self.words.push(header);
        for (hash, set) in hashes.iter_mut().zip([first, second]) {
            self.words.extend(set.iter().map(|&word| {
                *hash = mix(*hash, word);
                word
            }));
        }
        let hash = (mix(mix(hashes[0], SEED), hashes[1].rotate_left(32)) >> 32) as u32;
        self.open.push(Key { start, end: self.words.len(), hash, tag: self.tags.len() as u32 });
        self.tags.push((tag, None));
    }

    pub(super) fn clear(&mut self) {
        self.words.clear();
        self.tags.clear();
        self.open.clear();
        self.missed = 0;
    }
}

impl Store {
    /// More keys than this do not fit in the slots.
    pub(super) const CAPACITY: usize = 2_000_000_000;

    pub(super) fn new(stride: Option<usize>) -> Self {
        Self { words: Vec::new(), len: 0, stride, starts: vec![0], slots: vec![FREE; 64] }
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub(super) fn get(&self, number: usize) -> &[u64] {
        match self.stride {
            Some(stride) => &self.words[number * stride..][..stride],
            None => &self.words[self.starts[number]..self.starts[number + 1]],
        }
    }

    /// Numbers those new keys of `batch` that are known, and frees their room so that the batch
    /// stays in the cache. Several threads can do this at once.
    pub(super) fn look_up<Tag>(&self, batch: &mut Batch<Tag>) {
        self.prefetch(&batch.open[batch.missed..]);
        let mut end = batch.missed.checked_sub(1).map_or(0, |last| batch.open[last].end);
        for place in batch.missed..batch.open.len() {
            let key = batch.open[place];
            let number = self.find(&batch.words[key.start..key.end], key.hash).ok();
            batch.tags[key.tag as usize].1 = number;
            if number.is_none() {
                batch.words.copy_within(key.start..key.end, end);
                batch.open[batch.missed] =
                    Key { start: end, end: end + key.end - key.start, ..key };
                (batch.missed, end) = (batch.missed + 1, end + key.end - key.start);
            }
        }
        batch.words.truncate(end);
        batch.open.truncate(batch.missed);
    }

    /// Empties `batch`, and gives each tag the number of its key, in order.
    pub(super) fn resolve<Tag>(
        &mut self,
        batch: &mut Batch<Tag>,
        budget: &Budget,
        mut visit: impl FnMut(Tag, usize),
    ) -> Result<(), Limit> {
        let known = self.len;
        while 2 * (self.len + batch.open.len()) > self.slots.len() {
            budget.reserve(16 * self.slots.len())?;
            self.grow();
        }
        for keys in batch.open.chunks(WINDOW) {
            self.prefetch(keys);
            for key in keys {
                batch.tags[key.tag as usize].1 =
                    Some(self.number(&batch.words[key.start..key.end], key.hash));
            }
        }
        batch
            .tags
            .drain(..)
            .for_each(|(tag, number)| visit(tag, number.unwrap_or_default() as usize));
        batch.clear();
        budget.spend(STEPS_PER_KEY * (self.len - known))
    }

    #[inline]
    fn prefetch(&self, keys: &[Key]) {
        if self.len > 4096 {
            let slot = |key: &Key| self.slots[home(key.hash, &self.slots)];
            black_box(keys.iter().fold(0, |sum, key| sum ^ slot(key)));
            let known =
                keys.iter().map(|key| self.get((slot(key) as u32).saturating_sub(1) as usize));
            black_box(known.fold(0, |sum, words| sum ^ words[0] ^ words[words.len() - 1]));
        }
    }

    /// The number of `key`, or else the free slot for it.
    #[inline]
    fn find(&self, key: &[u64], hash: u32) -> Result<u32, usize> {
        let mut place = home(hash, &self.slots);
        while self.slots[place] != FREE {
            let number = self.slots[place] as u32 - 1;
            if (self.slots[place] >> 32) as u32 == hash {
                let known = self.get(number as usize);
                if are_equal(known, key) {
                    return Ok(number);
                }
            }
            place = (place + 1) & (self.slots.len() - 1);
        }
        Err(place)
    }

    #[inline]
    fn number(&mut self, key: &[u64], hash: u32) -> u32 {
        self.find(key, hash).unwrap_or_else(|place| {
            self.len += 1;
            self.slots[place] = u64::from(hash) << 32 | self.len as u64;
            self.words.extend_from_slice(key);
            if self.stride.is_none() {
                self.starts.push(self.words.len());
            }
            self.len as u32 - 1
        })
    }

    fn grow(&mut self) {
        let mut slots = vec![FREE; 2 * self.slots.len()];
        for &slot in self.slots.iter().filter(|&&slot| slot != FREE) {
            let mut place = home((slot >> 32) as u32, &slots);
            while slots[place] != FREE {
                place = (place + 1) & (slots.len() - 1);
            }
            slots[place] = slot;
        }
        self.slots = slots;
    }
}
