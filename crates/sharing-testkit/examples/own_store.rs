//! The domain on a store of your own, with only the core ports: no groups, no folders.
//!
//! `cargo run --example own_store` shares a document; `cargo test --example own_store` puts the
//! store through the conformance suite.

use std::{cmp::Reverse, collections::HashMap, sync::Arc, time::SystemTime};

use sharing_domain::{ports::*, rules::*, *};
use sharing_testkit::conformance::CoreHarness;
use tokio::sync::{Mutex, OwnedMutexGuard};
use uuid::Uuid;

#[derive(Clone, Default)]
struct Tables {
    users: HashMap<UserId, User>,
    documents: HashMap<Resource, Document>,
    shares: Vec<Share>,
    events: Vec<Event>,
}

#[derive(Clone, Default)]
struct MyStore(Arc<Mutex<Tables>>);

/// A transaction: it holds the lock, and works on a copy until it commits.
struct MyUnit {
    stored: OwnedMutexGuard<Tables>,
    draft: Tables,
}

#[async_trait]
impl ShareStore for MyStore {
    async fn begin(&self) -> StoreResult<Box<dyn UnitOfWork>> {
        let stored = self.0.clone().lock_owned().await;
        Ok(Box::new(MyUnit { draft: stored.clone(), stored }))
    }
}

#[async_trait]
impl ShareRepository for MyUnit {
    async fn lock_for_grant(
        &mut self,
        _: UserId,
        grant: &Grant,
        now: Timestamp,
    ) -> StoreResult<Option<GrantFacts>> {
        let Some(document) = self.draft.documents.get(&grant.resource) else { return Ok(None) };
        let handle =
            grant.recipient_handle.as_ref().filter(|_| grant.recipient_type == RecipientType::User);
        let user = self.draft.users.values().find(|user| Some(&user.handle) == handle);
        let shares = self.draft.shares.iter().filter(|share| share.resource == grant.resource);
        Ok(Some(GrantFacts::new(
            document.owner_id,
            user.map(|user| Candidate::new(user.id.into(), user.standing)),
            shares
                .clone()
                .find(|share| share.recipient.user() == user.map(|user| user.id))
                .cloned(),
            shares.filter(|share| share.is_live(now)).count(),
        )))
    }

    async fn lock_share(&mut self, _: UserId, id: ShareId) -> StoreResult<Option<Share>> {
        Ok(self.draft.shares.iter().find(|share| share.id == id).cloned())
    }

    async fn add(&mut self, share: &Share) -> StoreResult<()> {
        if self
            .draft
            .shares
            .iter()
            .any(|old| (old.resource, old.recipient) == (share.resource, share.recipient))
        {
            return Err(StoreError::conflict(anyhow::anyhow!("a duplicate")));
        }
        self.draft.shares.push(share.clone());
        Ok(())
    }

    async fn remove(&mut self, id: ShareId) -> StoreResult<()> {
        self.draft.shares.retain(|share| share.id != id);
        Ok(())
    }
}

#[async_trait]
impl AuditSink for MyUnit {
    async fn record(&mut self, event: &Event) -> StoreResult<()> {
        self.draft.events.push(event.clone());
        Ok(())
    }
}

#[async_trait]
impl UnitOfWork for MyUnit {
    async fn commit(mut self: Box<Self>) -> StoreResult<()> {
        *self.stored = self.draft;
        Ok(())
    }
}

#[async_trait]
impl ShareReader for MyStore {
    async fn shares_on(&self, resource: Resource) -> StoreResult<Option<ResourceShares>> {
        let tables = self.0.lock().await;
        let Some(document) = tables.documents.get(&resource) else { return Ok(None) };
        let named =
            tables.shares.iter().filter(|share| share.resource == resource).filter_map(|share| {
                let recipient = tables.users.get(&share.recipient.user()?)?;
                Some(NamedShare::new(
                    share.clone(),
                    recipient.handle.clone(),
                    document.filename.clone(),
                ))
            });
        Ok(Some(ResourceShares::new(document.owner_id, named.collect())))
    }

    async fn received_documents(
        &self,
        user: UserId,
        page: PageRequest<EntryKey>,
        now: Timestamp,
    ) -> StoreResult<Vec<VisibleEntry>> {
        let tables = self.0.lock().await;
        let live = tables
            .shares
            .iter()
            .filter(|share| share.recipient == user.into() && share.is_live(now));
        let visible = live.filter_map(|share| {
            let found = tables.documents.get(&share.resource)?.clone();
            let entry = Entry::document(
                found.id,
                found.filename,
                found.content_type,
                found.size_bytes,
                found.created_at?,
            );
            let owner = tables.users.get(&found.owner_id)?.handle.clone();
            Some(VisibleEntry::new(entry, owner, share.permission, Some(share.id)))
        });
        let mut items = Vec::from_iter(
            visible.filter(|item| page.after.is_none_or(|after| item.entry.key() < after)),
        );
        items.sort_by_key(|item| Reverse(item.entry.key()));
        items.truncate(page.limit);
        Ok(items)
    }
}

/// How the suite fills the store and reads its log.
#[async_trait]
impl CoreHarness for MyStore {
    type Store = Self;

    fn store(&self) -> Arc<Self> {
        Arc::new(self.clone())
    }

    async fn add_user(&self, user: &User) {
        self.0.lock().await.users.insert(user.id, user.clone());
    }

    async fn add_document(&self, document: &Document) {
        self.0.lock().await.documents.insert(document.id.into(), document.clone());
    }

    async fn events(&self) -> Vec<Event> {
        self.0.lock().await.events.clone()
    }
}

#[cfg(test)]
sharing_testkit::core_conformance!(MyStore::default());

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<()> {
    let store = MyStore::default();
    let sharing = Sharing::new(store.store(), || SystemTime::now().into(), Uuid::now_v7);
    let alice = User::new(Uuid::now_v7().into(), "alice".parse()?);
    let bob = User::new(Uuid::now_v7().into(), "bob".parse()?);
    let plan = Document::new(Uuid::now_v7().into(), alice.id, "plan.pdf", "application/pdf", 2048);
    store.add_user(&alice).await;
    store.add_user(&bob).await;
    store.add_document(&plan.clone().with_created_at(Some(sharing.now()))).await;

    let share = sharing.grant(alice.as_caller()?, &Grant::new(plan.id, "bob")).await?;
    for item in sharing.received(bob.as_caller()?, PageRequest::first(50)).await?.items {
        println!("bob sees {} from {}", item.entry.name, item.owner_handle);
    }
    sharing.revoke(alice.as_caller()?, share.id).await?;
    for event in store.events().await {
        println!("{} {}", event.occurred_at, event.event_type);
    }
    Ok(())
}
