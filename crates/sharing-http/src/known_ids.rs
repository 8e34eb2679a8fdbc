//! What a derived UUID stands for never changes, so unlike access it may be cached.

use std::sync::Arc;

use quick_cache::{Weighter, sync::Cache};
use smol_str::SmolStr;
use uuid::Uuid;

const BYTES: u64 = 16 << 20;
/// What an entry takes, with a short text in it.
const ENTRY_BYTES: u64 = 72;
/// What an allocation takes beside its content.
const ALLOCATION_BYTES: u64 = 32;

pub(crate) type KnownIds = Arc<Cache<Uuid, SmolStr, ByLength>>;

#[derive(Clone)]
pub(crate) struct ByLength;

impl Weighter<Uuid, SmolStr> for ByLength {
    fn weight(&self, _: &Uuid, text: &SmolStr) -> u64 {
        let apart = if text.is_heap_allocated() { ALLOCATION_BYTES + text.len() as u64 } else { 0 };
        ENTRY_BYTES + apart
    }
}

pub(crate) fn new() -> KnownIds {
    Arc::new(Cache::with_weighter((BYTES / ENTRY_BYTES) as usize, BYTES, ByLength))
}
