//! [mockall](https://docs.rs/mockall) mocks of every port, for your own unit tests.
#![allow(missing_docs, reason = "mockall generates these items")]

use async_trait::async_trait;

pub use crate::ports::{
    MockAccessReader, MockAudienceReader, MockAuditReader, MockBrowseReader, MockClock,
    MockDirectoryReader, MockDirectoryWriter, MockIdSource, MockShareReader,
    MockSubjectAccessReader,
};
use crate::{
    Event, Grant, Resource, Share, ShareId, StoreResult, Timestamp, UserId,
    ports::{AuditSink, EditableStore, EditingUnit, ShareRepository, ShareStore, UnitOfWork},
    rules::GrantFacts,
};

mockall::mock! {
    /// Mocks [`ShareStore`] and [`EditableStore`].
    pub ShareStore {}

    #[async_trait]
    impl ShareStore for ShareStore {
        async fn begin(&self) -> StoreResult<Box<dyn UnitOfWork>>;
    }

    #[async_trait]
    impl EditableStore for ShareStore {
        async fn begin_editing(&self) -> StoreResult<Box<dyn EditingUnit>>;
    }
}

mockall::mock! {
    /// Mocks [`ShareRepository`], [`AuditSink`], [`UnitOfWork`] and [`EditingUnit`].
    pub UnitOfWork {}

    #[async_trait]
    impl ShareRepository for UnitOfWork {
        async fn lock_for_grant(&mut self, owner: UserId, grant: &Grant, now: Timestamp)
            -> StoreResult<Option<GrantFacts>>;
        async fn lock_share(&mut self, owner: UserId, id: ShareId) -> StoreResult<Option<Share>>;
        async fn add(&mut self, share: &Share) -> StoreResult<()>;
        async fn remove(&mut self, id: ShareId) -> StoreResult<()>;
    }

    #[async_trait]
    impl AuditSink for UnitOfWork {
        async fn record(&mut self, event: &Event) -> StoreResult<()>;
    }

    #[async_trait]
    impl UnitOfWork for UnitOfWork {
        async fn commit(self: Box<Self>) -> StoreResult<()>;
    }

    #[async_trait]
    impl EditingUnit for UnitOfWork {
        async fn update(&mut self, share: &Share) -> StoreResult<()>;
        async fn lock_all(&mut self, owner: UserId, resources: &[Resource], shares: &[ShareId]) -> StoreResult<()>;
        async fn lock_expired(&mut self, now: Timestamp, limit: usize) -> StoreResult<Vec<Share>>;
    }
}
