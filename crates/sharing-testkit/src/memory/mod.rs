//! The reference store: plain maps and scans, written to be plainly right rather than fast.

mod changes;
mod reads;
mod unit;

use std::{
    collections::{BTreeMap, BTreeSet},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use sharing_domain::{
    ChainHead, Entry, Event, FolderId, Group, GroupId, Resource, SealedEvent, Share, ShareId, User,
    UserId,
};

/// A store with every port, in memory. Events are sealed as they commit. Clones share their data.
#[derive(Clone, Debug, Default)]
pub struct MemoryStore {
    state: Arc<Mutex<State>>,
    /// Writers take turns, which stands in for row locks. Readers never wait for it.
    turn: Arc<tokio::sync::Mutex<()>>,
}

impl MemoryStore {
    /// Every event so far, oldest first.
    pub fn events(&self) -> Vec<Event> {
        self.state().log.iter().map(|sealed| sealed.event.clone()).collect()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Debug, Default)]
struct State {
    users: BTreeMap<UserId, User>,
    groups: BTreeMap<GroupId, Group>,
    members: BTreeSet<(GroupId, UserId)>,
    nodes: BTreeMap<Resource, Node>,
    shares: BTreeMap<ShareId, Share>,
    log: Vec<SealedEvent>,
    head: ChainHead,
}

/// A document or a folder.
#[derive(Clone, Debug, PartialEq)]
struct Node {
    entry: Entry,
    owner: UserId,
    parent: Option<FolderId>,
}

impl State {
    fn record(&mut self, event: Event) {
        let sealed = self.head.seal(event);
        self.log.push(sealed);
    }

    /// The resource, then each folder above it.
    fn lineage(&self, resource: Resource) -> Vec<Resource> {
        let parent = |child: &Resource| self.nodes.get(child)?.parent.map(Resource::from);
        std::iter::successors(Some(resource), parent).collect()
    }
}
