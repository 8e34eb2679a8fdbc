//! What the unit tests share: Alice owns a document, and may share it with Bob.

use std::sync::{Arc, Mutex};

use uuid::Uuid;

use crate::{mocks::*, rules::*, *};

pub(crate) const ALICE: UserId = UserId(Uuid::from_u128(1));
pub(crate) const BOB: UserId = UserId(Uuid::from_u128(2));
pub(crate) const CAROL: UserId = UserId(Uuid::from_u128(3));
pub(crate) const DOCUMENT: DocumentId = DocumentId(Uuid::from_u128(4));
pub(crate) const SHARE: ShareId = ShareId(Uuid::from_u128(5));
pub(crate) const NOW: i64 = 100;

pub(crate) fn at(seconds: i64) -> Timestamp {
    Timestamp::from_unix_micros(seconds * 1_000_000).unwrap()
}

pub(crate) fn share() -> Share {
    Share::new(SHARE, DOCUMENT.into(), ALICE, BOB.into(), Permission::View, at(NOW), None)
}

pub(crate) fn facts() -> GrantFacts {
    GrantFacts::new(ALICE, Some(Candidate::new(BOB.into(), Standing::default())), None, 0)
}

pub(crate) fn service<S>(store: S) -> Sharing<S> {
    Sharing::new(Arc::new(store), || at(NOW), || SHARE.0)
}

/// A store that hands out these units in turn. A call that no unit expects fails the test.
pub(crate) fn with_units<const N: usize>(units: [MockUnitOfWork; N]) -> Sharing<MockShareStore> {
    let units = Mutex::new(units.into_iter());
    let mut store = MockShareStore::new();
    store
        .expect_begin()
        .times(N)
        .returning(move || Ok(Box::new(units.lock().unwrap().next().unwrap())));
    service(store)
}

pub(crate) fn refusal<T: std::fmt::Debug>(result: Result<T>) -> Refusal {
    result.unwrap_err().refusal().unwrap().clone()
}

pub(crate) fn disk_full() -> StoreError {
    StoreError::failed(anyhow::anyhow!("disk full"))
}
