use std::{
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::SeqCst},
    },
    time::{Duration, SystemTime},
};

use sharing_domain::{
    Timestamp,
    ports::{Clock, IdSource},
};
use uuid::Uuid;

/// A clock that starts at 2100-01-01T00:00:00Z and moves only when told. Clones move together.
#[derive(Clone, Debug, Default)]
pub struct TestClock {
    elapsed_micros: Arc<AtomicU64>,
}

impl TestClock {
    /// Moves the clock on.
    pub fn advance(&self, span: Duration) {
        self.elapsed_micros.fetch_add(span.as_micros().try_into().unwrap_or(u64::MAX), SeqCst);
    }
}

impl Clock for TestClock {
    fn now(&self) -> Timestamp {
        let start = Timestamp::from(SystemTime::UNIX_EPOCH + Duration::from_secs(4_102_444_800));
        start.saturating_add(Duration::from_micros(self.elapsed_micros.load(SeqCst)))
    }
}

/// Ids that count up, the same on every run.
pub fn sequential_ids() -> impl IdSource {
    let count = AtomicU64::new(0);
    move || Uuid::from_u64_pair(0x5ea4e, count.fetch_add(1, SeqCst))
}
