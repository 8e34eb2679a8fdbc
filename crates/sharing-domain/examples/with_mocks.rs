//! A unit test of your own code, against the exported mocks.
//!
//! `cargo run --example with_mocks --features mocks`

use std::{sync::Arc, time::SystemTime};

use sharing_domain::{
    Caller, DocumentId, Grant, Refusal, Result, Sharing, Standing, UserId,
    mocks::{MockShareStore, MockUnitOfWork},
    ports::ShareStore,
    rules::{Candidate, GrantFacts},
};
use uuid::Uuid;

/// The code under test: sends a document for review, and does not mind if that was done before.
async fn request_review(
    sharing: &Sharing<impl ShareStore>,
    author: Caller,
    document: DocumentId,
) -> Result<()> {
    match sharing.grant(author, &Grant::new(document, "reviewer")).await {
        Err(error) if matches!(error.refusal(), Some(Refusal::Duplicate { .. })) => Ok(()),
        other => other.map(drop),
    }
}

async fn a_review_request_is_shared_and_audited() -> Result<()> {
    let (author, reviewer) = (UserId(Uuid::from_u128(1)), UserId(Uuid::from_u128(2)));
    let facts = GrantFacts::new(
        author,
        Some(Candidate::new(reviewer.into(), Standing::default())),
        None,
        0,
    );

    let mut unit = MockUnitOfWork::new();
    unit.expect_lock_for_grant().return_once(|_, _, _| Ok(Some(facts)));
    unit.expect_add()
        .withf(move |share| share.recipient == reviewer.into())
        .once()
        .returning(|_| Ok(()));
    unit.expect_record()
        .withf(|event| event.event_type == "share.granted")
        .once()
        .returning(|_| Ok(()));
    unit.expect_commit().once().returning(|| Ok(()));
    let mut store = MockShareStore::new();
    store.expect_begin().once().return_once(|| Ok(Box::new(unit)));

    let sharing = Sharing::new(Arc::new(store), || SystemTime::UNIX_EPOCH.into(), Uuid::nil);
    request_review(&sharing, Caller::new(author), Uuid::from_u128(3).into()).await
}

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    a_review_request_is_shared_and_audited().await?;
    println!("Every expectation was met.");
    Ok(())
}

#[tokio::test]
async fn as_a_test() -> Result<()> {
    a_review_request_is_shared_and_audited().await
}
