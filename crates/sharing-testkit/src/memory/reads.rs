use std::cmp::Reverse;

use sharing_domain::{ports::*, *};
use uuid::Uuid;

use super::{MemoryStore, Node, State};

/// The items below the page's key, highest key first.
fn page_of<T, K: Ord + Copy>(
    items: impl Iterator<Item = T>,
    page: PageRequest<K>,
    key: impl Fn(&T) -> K,
) -> Vec<T> {
    let mut items: Vec<T> =
        items.filter(|item| page.after.is_none_or(|after| key(item) < after)).collect();
    items.sort_by_key(|item| Reverse(key(item)));
    items.truncate(page.limit);
    items
}

impl State {
    fn reaches(&self, share: &Share, user: UserId) -> bool {
        match share.recipient {
            Recipient::User(recipient) => recipient == user,
            Recipient::Group(group) => self.members.contains(&(group, user)),
        }
    }

    fn shares_on(&self, resources: Vec<Resource>) -> impl Iterator<Item = &Share> {
        self.shares.values().filter(move |share| resources.contains(&share.resource))
    }

    fn facts(&self, user: UserId, resource: Resource) -> Option<AccessFacts> {
        let shares =
            self.shares_on(self.lineage(resource)).filter(|share| self.reaches(share, user));
        let (standing, owner) = (self.users.get(&user)?.standing, self.nodes.get(&resource)?.owner);
        Some(AccessFacts::new(standing, owner, shares.map(Via::from).collect()))
    }

    /// What shares and ownership bring the user, whatever their standing.
    fn access(&self, user: UserId, node: &Node, now: Timestamp) -> Option<Access> {
        let mut facts = self.facts(user, node.entry.resource)?;
        facts.standing = Standing::default();
        effective_access(user, facts, now)
    }

    fn named(&self, share: &Share) -> NamedShare {
        let handle = match share.recipient {
            Recipient::User(user) => &self.users[&user].handle,
            Recipient::Group(group) => &self.groups[&group].handle,
        };
        NamedShare::new(
            share.clone(),
            handle.clone(),
            self.nodes[&share.resource].entry.name.clone(),
        )
    }

    fn list(&self, resource: Resource, on: Vec<Resource>) -> Option<ResourceShares> {
        let shares = self.shares_on(on).map(|share| self.named(share)).collect();
        Some(ResourceShares::new(self.nodes.get(&resource)?.owner, shares))
    }

    fn entries(
        &self,
        page: PageRequest<EntryKey>,
        wanted: impl Fn(&Node) -> bool,
    ) -> Vec<(Entry, Handle)> {
        let found = self.nodes.values().filter(|node| wanted(node));
        let found = found.map(|node| (node.entry.clone(), self.users[&node.owner].handle.clone()));
        page_of(found, page, |(entry, _)| entry.key())
    }

    fn received(
        &self,
        user: UserId,
        kind: ResourceType,
        page: PageRequest<EntryKey>,
        now: Timestamp,
    ) -> Vec<VisibleEntry> {
        let found = self.nodes.iter().filter(|(resource, _)| resource.kind() == kind);
        let found = found.filter_map(|(&resource, node)| {
            let access = self.access(user, node, now)?;
            access.via.iter().find(|via| via.resource == resource)?;
            let (entry, owner) = (node.entry.clone(), self.users[&node.owner].handle.clone());
            Some(VisibleEntry::new(entry, owner, access.permission, access.direct_share(resource)))
        });
        page_of(found, page, |item| item.entry.key())
    }
}

#[async_trait]
impl ShareReader for MemoryStore {
    async fn shares_on(&self, resource: Resource) -> StoreResult<Option<ResourceShares>> {
        Ok(self.state().list(resource, vec![resource]))
    }

    async fn received_documents(
        &self,
        user: UserId,
        page: PageRequest<EntryKey>,
        now: Timestamp,
    ) -> StoreResult<Vec<VisibleEntry>> {
        Ok(self.state().received(user, ResourceType::Document, page, now))
    }
}

#[async_trait]
impl AccessReader for MemoryStore {
    async fn access_facts(
        &self,
        questions: &[(UserId, Resource)],
    ) -> StoreResult<Vec<Option<AccessFacts>>> {
        let state = self.state();
        Ok(questions.iter().map(|&(user, resource)| state.facts(user, resource)).collect())
    }
}

#[async_trait]
impl SubjectAccessReader for MemoryStore {
    async fn subject_facts(
        &self,
        subject: &str,
        resource: Resource,
    ) -> StoreResult<Option<(User, Option<AccessFacts>)>> {
        let state = self.state();
        let user = state.users.values().find(|user| user.subject == subject);
        Ok(user.map(|user| (user.clone(), state.facts(user.id, resource))))
    }
}

#[async_trait]
impl BrowseReader for MemoryStore {
    async fn shares_on_and_above(&self, resource: Resource) -> StoreResult<Option<ResourceShares>> {
        let state = self.state();
        Ok(state.list(resource, state.lineage(resource)))
    }

    async fn received_folders(
        &self,
        user: UserId,
        page: PageRequest<EntryKey>,
        now: Timestamp,
    ) -> StoreResult<Vec<VisibleEntry>> {
        Ok(self.state().received(user, ResourceType::Folder, page, now))
    }

    async fn sent(
        &self,
        owner: UserId,
        page: PageRequest<ShareKey>,
        now: Timestamp,
    ) -> StoreResult<Vec<NamedShare>> {
        let state = self.state();
        let found =
            state.shares.values().filter(|share| share.owner_id == owner && share.is_live(now));
        Ok(page_of(found.map(|share| state.named(share)), page, |named| {
            (named.share.created_at, named.share.id)
        }))
    }

    async fn top_level(
        &self,
        owner: UserId,
        kind: ResourceType,
        page: PageRequest<EntryKey>,
        now: Timestamp,
    ) -> StoreResult<Vec<OwnedEntry>> {
        let state = self.state();
        let wanted = |node: &Node| {
            (node.owner, node.parent, node.entry.resource.kind()) == (owner, None, kind)
        };
        let counted = |(entry, _): (Entry, Handle)| {
            let count =
                state.shares_on(vec![entry.resource]).filter(|share| share.is_live(now)).count();
            OwnedEntry::new(entry, count)
        };
        Ok(state.entries(page, wanted).into_iter().map(counted).collect())
    }

    async fn folder_entries(
        &self,
        folder: FolderId,
        page: PageRequest<EntryKey>,
    ) -> StoreResult<Vec<(Entry, Handle)>> {
        Ok(self.state().entries(page, |node| node.parent == Some(folder)))
    }

    async fn reachable(
        &self,
        user: UserId,
        page: PageRequest<EntryKey>,
        now: Timestamp,
    ) -> StoreResult<Vec<(Entry, Handle)>> {
        let state = self.state();
        Ok(state.entries(page, |node| state.access(user, node, now).is_some()))
    }
}

#[async_trait]
impl DirectoryReader for MemoryStore {
    async fn user(&self, id: UserId) -> StoreResult<Option<User>> {
        Ok(self.state().users.get(&id).cloned())
    }

    async fn user_by_subject(&self, subject: &str) -> StoreResult<Option<User>> {
        Ok(self.state().users.values().find(|user| user.subject == subject).cloned())
    }

    async fn user_by_handle(&self, handle: &Handle) -> StoreResult<Option<User>> {
        Ok(self.state().users.values().find(|user| user.handle == *handle).cloned())
    }

    async fn group(&self, id: GroupId) -> StoreResult<Option<Group>> {
        Ok(self.state().groups.get(&id).cloned())
    }

    async fn is_member(&self, group: GroupId, user: UserId) -> StoreResult<bool> {
        Ok(self.state().members.contains(&(group, user)))
    }

    async fn document(&self, id: DocumentId) -> StoreResult<Option<Document>> {
        Ok(self.state().nodes.get(&id.into()).cloned().and_then(|Node { entry, owner, parent }| {
            let document =
                Document::new(id, owner, entry.name, entry.content_type?, entry.size_bytes?);
            Some(document.with_created_at(Some(entry.created_at)).with_folder(parent))
        }))
    }

    async fn folder(&self, id: FolderId) -> StoreResult<Option<Folder>> {
        let node = self.state().nodes.get(&id.into()).cloned();
        Ok(node.map(|node| Folder::new(id, node.owner, node.entry.name).with_parent(node.parent)))
    }

    async fn names(&self, ids: &[Uuid]) -> StoreResult<Vec<Name>> {
        let state = self.state();
        let users =
            state.users.values().map(|user| (user.id.0, NameKind::User, user.handle.as_str()));
        let groups =
            state.groups.values().map(|group| (group.id.0, NameKind::Group, group.handle.as_str()));
        let nodes =
            state.nodes.iter().map(|(key, node)| (key.id(), key.kind().into(), &*node.entry.name));
        let found = users.chain(groups).chain(nodes).filter(|(id, ..)| ids.contains(id));
        Ok(found.map(|(id, kind, name)| Name::new(id, kind, name.to_owned())).collect())
    }
}

#[async_trait]
impl AuditReader for MemoryStore {
    async fn head(&self) -> StoreResult<ChainHead> {
        Ok(self.state().head)
    }

    async fn events_after(&self, position: i64, limit: usize) -> StoreResult<Vec<SealedEvent>> {
        let state = self.state();
        Ok(state
            .log
            .iter()
            .filter(|sealed| sealed.position > position)
            .take(limit)
            .cloned()
            .collect())
    }

    async fn search(
        &self,
        filter: &AuditFilter,
        page: PageRequest<EventKey>,
    ) -> StoreResult<Vec<SealedEvent>> {
        let matches = |event: &Event| {
            filter.actor_id.is_none_or(|actor| event.actor_id == Some(actor))
                && filter.resource_id.is_none_or(|id| event.resource_id == id)
                && filter.event_type.as_ref().is_none_or(|name| event.event_type == *name)
                && filter.from.is_none_or(|from| event.occurred_at >= from)
                && filter.to.is_none_or(|to| event.occurred_at <= to)
        };
        let state = self.state();
        let found = state.log.iter().filter(|sealed| matches(&sealed.event)).cloned();
        Ok(page_of(found, page, SealedEvent::key))
    }

    async fn events_about(&self, ids: &[Uuid], until: Timestamp) -> StoreResult<Vec<Event>> {
        let state = self.state();
        let events = state.log.iter().map(|sealed| &sealed.event);
        Ok(events
            .filter(|event| ids.contains(&event.resource_id) && event.occurred_at <= until)
            .cloned()
            .collect())
    }
}

#[async_trait]
impl AudienceReader for MemoryStore {
    async fn reached(
        &self,
        audience: &Audience,
        candidates: &[UserId],
    ) -> StoreResult<Vec<UserId>> {
        let state = self.state();
        let places = audience.resources.iter().flat_map(|resource| state.lineage(*resource));
        let shares: Vec<&Share> = state.shares_on(places.collect()).collect();
        let concerned = |&user: &UserId| {
            audience.groups.iter().any(|&group| state.members.contains(&(group, user)))
                || shares.iter().any(|share| state.reaches(share, user))
        };
        Ok(candidates.iter().copied().filter(concerned).collect())
    }
}
