//! Seeded random operations, on the store under test and on [`MemoryStore`] side by side.

use std::{collections::BTreeSet, sync::Arc, time::Duration};

use rand::{RngExt, SeedableRng, rngs::StdRng};
use sharing_domain::{DirectoryChange::*, ports::*, *};
use uuid::Uuid;

use super::{
    FullHarness,
    observe::{self, Matrix},
    scene::{admin, verdict},
};
use crate::{MemoryStore, TestClock, sequential_ids};

// Each kind counts its ids from 0, so that mixing up two kinds would show.
const USERS: u128 = 4;
const GROUPS: u128 = 2;
const FOLDERS: u128 = 4;
const DOCUMENTS: u128 = 4;

#[derive(Debug)]
enum Operation {
    Change(DirectoryChange),
    Grant(UserId, Grant),
    Revoke(UserId, ShareId),
    Update(UserId, ShareId, ShareUpdate),
    Leave(UserId, Resource),
    Batch(UserId, Vec<Grant>, Vec<ShareId>),
    ClearExpired,
}

impl Operation {
    /// The outcome, in a form that compares across kinds of operation.
    async fn run(&self, sharing: &Sharing<impl FullStore>) -> String {
        fn show(result: Result<impl std::fmt::Debug>) -> String {
            format!("{:?}", verdict(result))
        }
        let by = |user: &UserId| Caller::new(*user);
        match self {
            Self::Change(change) => {
                show(sharing.change_directory(change, "192.0.2.1".parse().ok()).await)
            }
            Self::Grant(user, grant) => show(sharing.grant(by(user), grant).await),
            Self::Revoke(user, id) => show(sharing.revoke(by(user), *id).await),
            Self::Update(user, id, update) => show(sharing.update(by(user), *id, *update).await),
            Self::Leave(user, resource) => show(sharing.leave(by(user), *resource).await),
            Self::Batch(user, grants, revokes) => {
                show(sharing.batch(by(user), grants, revokes).await)
            }
            Self::ClearExpired => show(sharing.clear_expired(1000).await),
        }
    }
}

/// Picks operations that mostly succeed, by looking at the reference store.
struct Generator<'a> {
    rng: StdRng,
    reference: &'a Sharing<MemoryStore>,
}

impl Generator<'_> {
    fn id<T: From<Uuid>>(&mut self, count: u128) -> T {
        Uuid::from_u128(self.rng.random_range(0..count)).into()
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.random_ratio(percent, 100)
    }

    fn resource(&mut self) -> Resource {
        if self.chance(55) {
            Resource::Document(self.id(DOCUMENTS))
        } else {
            Resource::Folder(self.id(FOLDERS))
        }
    }

    fn permission(&mut self) -> Permission {
        [Permission::View, Permission::Comment, Permission::Edit][self.rng.random_range(0..3)]
    }

    fn expiry(&mut self) -> Option<Timestamp> {
        let ahead = Duration::from_secs(self.rng.random_range(0..20));
        self.chance(35).then(|| self.reference.now().saturating_add(ahead))
    }

    /// Usually the real owner.
    async fn owner(&mut self, resource: Option<Resource>) -> UserId {
        let known = match resource {
            Some(resource) => self.reference.store().shares_on(resource).await.unwrap(),
            None => None,
        };
        known.filter(|_| self.chance(88)).map_or_else(|| self.id(USERS), |known| known.owner_id)
    }

    fn grant(&mut self, resource: Resource) -> Grant {
        let (kind, count) = if self.chance(60) {
            (RecipientType::User, USERS)
        } else {
            (RecipientType::Group, GROUPS)
        };
        let grant = Grant::new(resource, &format!("name{}", self.rng.random_range(0..count)));
        grant
            .with_recipient_type(kind)
            .with_permission(self.permission())
            .with_expiry(self.expiry())
    }

    async fn share(&mut self, resource: Resource) -> ShareId {
        let known = self.reference.store().shares_on(resource).await.unwrap();
        let shares = known.map(|known| known.shares).unwrap_or_default();
        let pick = self.rng.random_range(0..shares.len().max(1));
        shares.get(pick).map_or(Uuid::nil().into(), |named| named.share.id)
    }

    fn handle(&mut self, id: Uuid) -> Handle {
        format!("name{}", id.as_u128() + u128::from(self.chance(10))).parse().unwrap()
    }

    async fn put(&mut self, resource: Resource) -> DirectoryChange {
        let parent: Option<FolderId> = self.chance(65).then(|| self.id(FOLDERS));
        let owner = self.owner(Some(parent.map_or(resource, Resource::from))).await;
        let name = format!("name{}", self.rng.random_range(0..2));
        match resource {
            Resource::Folder(id) => PutFolder(Folder::new(id, owner, name).with_parent(parent)),
            Resource::Document(id) => {
                let created_at = Timestamp::from_unix_micros(self.rng.random_range(0..3)).ok();
                let document = Document::new(id, owner, name, "text/plain", 1).with_folder(parent);
                PutDocument(document.with_created_at(created_at.filter(|_| self.chance(50))))
            }
        }
    }

    async fn next(&mut self) -> Operation {
        let (resource, user, group): (_, UserId, GroupId) =
            (self.resource(), self.id(USERS), self.id(GROUPS));
        let owner = self.owner(Some(resource)).await;
        Operation::Change(match self.rng.random_range(0..100) {
            0..28 => return Operation::Grant(owner, self.grant(resource)),
            28..32 => return Operation::Revoke(owner, self.share(resource).await),
            32..38 => {
                let update = ShareUpdate::default().with_permission(self.permission());
                return Operation::Update(
                    owner,
                    self.share(resource).await,
                    update.with_expiry(self.expiry()),
                );
            }
            38..42 => return Operation::Leave(user, resource),
            42..47 => {
                let grants =
                    [resource, resource, self.resource()].map(|resource| self.grant(resource));
                return Operation::Batch(owner, grants.to_vec(), vec![self.share(resource).await]);
            }
            47..50 => return Operation::ClearExpired,
            50..70 => self.put(resource).await,
            70..79 => {
                let standing = Standing::new(
                    if self.chance(8) { Role::Admin } else { Role::User },
                    self.chance(80),
                );
                PutUser(User::new(user, self.handle(user.0)).with_standing(standing))
            }
            79..82 => PutGroup(Group::new(group, self.handle(group.0))),
            82..89 => AddMember(group, user),
            89..92 => RemoveMember(group, user),
            92 => DeleteUser(user),
            93 => DeleteGroup(group),
            94..97 => match resource {
                Resource::Document(id) => DeleteDocument(id),
                Resource::Folder(id) => DeleteFolder(id),
            },
            97..99 => TransferAll { from: owner, to: user },
            _ => EndSharesOf(owner),
        })
    }
}

/// [`run`], with a fixed seed and 300 operations.
pub async fn random_operations_agree_with_the_reference(harness: &impl FullHarness) {
    run(harness, 1, 300).await;
}

/// After each operation, the two stores have given the same answer and written the same events;
/// the check, the batch check, `explain` and every list agree; and whoever's access changed is
/// told. Afterwards, the history gives back who had access at each of those instants.
pub async fn run(harness: &impl FullHarness, seed: u64, operations: usize) {
    let clock = TestClock::default();
    let reference = Sharing::new(Arc::new(MemoryStore::default()), clock.clone(), sequential_ids());
    let subject = Sharing::new(harness.full_store(), clock.clone(), sequential_ids());
    let users = Vec::from_iter((0..USERS).map(|number| UserId(Uuid::from_u128(number))));
    let documents =
        Vec::from_iter((0..DOCUMENTS).map(|number| DocumentId(Uuid::from_u128(number))));
    let folders = (0..FOLDERS).map(|number| Resource::Folder(Uuid::from_u128(number).into()));
    let resources = Vec::from_iter(folders.chain(documents.iter().map(|&id| id.into())));

    let mut generator = Generator { rng: StdRng::seed_from_u64(seed), reference: &reference };
    let name = |id: Uuid| format!("name{}", id.as_u128()).parse().unwrap();
    let mut opening = (users.iter().map(|&id| PutUser(User::new(id, name(id.0))))).chain(
        (0..GROUPS).map(Uuid::from_u128).map(|id| PutGroup(Group::new(id.into(), name(id)))),
    );
    let (mut history, mut position): (Vec<(Timestamp, Matrix)>, i64) = (Vec::new(), 0);

    for step in 0..operations {
        clock.advance(Duration::from_secs(1));
        let before = observe::matrix(&reference, &users, &resources).await;
        let operation = match opening.next() {
            Some(change) => Operation::Change(change),
            None => generator.next().await,
        };
        let context = format!("seed {seed}, step {step}: {operation:?}");
        assert_eq!(operation.run(&subject).await, operation.run(&reference).await, "{context}");

        let matrix = observe::matrix(&subject, &users, &resources).await;
        assert_eq!(matrix, observe::matrix(&reference, &users, &resources).await, "{context}");
        observe::assert_history(&subject, documents[step % documents.len()], None, &matrix).await;
        for user in &users {
            let found = verdict(subject.authenticate(&user.to_string()).await);
            assert_eq!(
                found,
                verdict(reference.authenticate(&user.to_string()).await),
                "{context}"
            );
            let caller = found.and_then(|user| user.as_caller());
            if let Err(refusal) = &caller {
                assert_eq!(
                    verdict(subject.access_by_subject(&user.to_string(), resources[0]).await)
                        .as_ref(),
                    Err(refusal)
                );
            }
            if let Ok(caller) = caller {
                let lists = observe::lists(&subject, caller, &resources, &matrix).await;
                assert_eq!(
                    lists,
                    observe::lists(&reference, caller, &resources, &matrix).await,
                    "{context}"
                );
            }
        }

        harness.seal().await;
        let events = subject.store().events_after(position, 1000).await.unwrap();
        let expected = reference.store().events_after(position, 1000).await.unwrap();
        assert_eq!(in_any_order(&events), in_any_order(&expected), "{context}");
        position = subject.store().head().await.unwrap().position;
        let told = subject.concerned(&events, &users).await.unwrap();
        assert_eq!(told, reference.concerned(&expected, &users).await.unwrap(), "{context}");
        for key in before.keys().chain(matrix.keys()) {
            assert!(
                before.get(key) == matrix.get(key) || told.contains(&key.0),
                "{key:?} untold; {context}"
            );
        }
        history.push((subject.now(), matrix));
    }

    for (at, matrix) in &history {
        for &document in &documents {
            observe::assert_history(&subject, document, Some(*at), matrix).await;
        }
    }
    assert_log(&subject, history[history.len() / 3].0, history[history.len() / 2].0).await;
}

/// One operation's events may be written in any order.
fn in_any_order(events: &[SealedEvent]) -> (usize, BTreeSet<String>) {
    let shown = events.iter().map(|sealed| {
        let mut event = sealed.event.clone();
        event.metadata.sort_all_objects();
        format!("{event:?}")
    });
    (events.len(), shown.collect())
}

/// The chain verifies, and each filter of the search finds what a scan of the log does.
async fn assert_log(sharing: &Sharing<impl FullStore>, from: Timestamp, to: Timestamp) {
    let mut log = sharing.store().events_after(0, 1_000_000).await.unwrap();
    let mut verifier = ChainVerifier::new(Some(sharing.store().head().await.unwrap()));
    log.iter().for_each(|sealed| verifier.check(sealed.clone()).unwrap());
    verifier.finish().unwrap();

    log.sort_by_key(SealedEvent::key);
    let id = Uuid::from_u128(1);
    let search = async |set: &dyn Fn(&mut AuditFilter), wanted: &dyn Fn(&Event) -> bool| {
        let mut filter = AuditFilter::default();
        set(&mut filter);
        let found =
            observe::whole(7, |page| sharing.search_audit(admin(), &filter, page)).await.unwrap();
        assert_eq!(
            found,
            Vec::from_iter(log.iter().rev().filter(|sealed| wanted(&sealed.event)).cloned())
        );
    };
    search(&|filter| filter.actor_id = Some(id.into()), &|event| event.actor_id == Some(id.into()))
        .await;
    search(&|filter| filter.resource_id = Some(id), &|event| event.resource_id == id).await;
    search(&|filter| filter.event_type = Some("share.ended".into()), &|event| {
        event.event_type == "share.ended"
    })
    .await;
    search(&|filter| (filter.from, filter.to) = (Some(from), Some(to)), &|event| {
        (from..=to).contains(&event.occurred_at)
    })
    .await;
}
