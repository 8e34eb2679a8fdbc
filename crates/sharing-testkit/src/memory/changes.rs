//! Directory changes, and all that follows from each.

use std::{net::IpAddr, sync::Arc};

use serde_json::{Value, json};
use sharing_domain::{
    Applied, DirectoryChange, DirectoryFault, Entry, Event, FolderId, Group, GroupId, Origin,
    Resource, ResourceType, Share, StoreError, StoreResult, User, UserId, async_trait, event_type,
    limits,
    ports::{Clock, DirectoryWriter},
};
use uuid::Uuid;

use super::{MemoryStore, Node, State};

type Outcome = Result<Applied, DirectoryFault>;

#[async_trait]
impl DirectoryWriter for MemoryStore {
    async fn apply(
        &self,
        change: &DirectoryChange,
        address: Option<IpAddr>,
        clock: Arc<dyn Clock>,
    ) -> StoreResult<Outcome> {
        use DirectoryChange::*;
        let _turn = self.turn.lock().await;
        let mut work =
            Change { state: &mut self.state(), origin: Origin::new(clock.now(), None, address) };
        Ok(match change {
            PutUser(user) => work.put_user(user),
            DeleteUser(id) => Ok(work.delete_user(*id)),
            PutGroup(group) => work.put_group(group),
            DeleteGroup(id) => Ok(work.delete_group(*id)),
            AddMember(group, user) => work.add_member(*group, *user),
            RemoveMember(group, user) => Ok(work.remove_members(|pair| pair == (*group, *user))),
            PutDocument(document) => {
                let created_at = document.created_at.unwrap_or(work.created_at(document.id.into()));
                let (name, media) = (document.filename.clone(), document.content_type.clone());
                let entry =
                    Entry::document(document.id, name, media, document.size_bytes, created_at);
                work.put_node(Node { entry, owner: document.owner_id, parent: document.folder_id })
            }
            PutFolder(folder) => {
                let created_at = work.created_at(folder.id.into());
                let entry = Entry::folder(folder.id, folder.name.clone(), created_at);
                work.put_node(Node { entry, owner: folder.owner_id, parent: folder.parent_id })
            }
            DeleteDocument(id) => Ok(work.delete_node((*id).into())),
            DeleteFolder(id) => Ok(work.delete_folder(*id)),
            TransferAll { from, to } => work.transfer_all(*from, *to),
            EndSharesOf(owner) => {
                Ok(work.end_shares("offboarded", |share| share.owner_id == *owner))
            }
            _ => return Err(StoreError::failed(anyhow::anyhow!("an unknown kind of change"))),
        })
    }
}

struct Change<'a> {
    state: &'a mut State,
    origin: Origin,
}

fn changed_if(changed: bool) -> Applied {
    if changed { Applied::Changed } else { Applied::Unchanged }
}

fn standing(user: &User) -> Value {
    json!({ "role": user.standing.role, "active": user.standing.active })
}

fn place(node: &Node) -> Value {
    json!({ "owner_id": node.owner, "folder_id": node.parent })
}

impl Change<'_> {
    fn record(&mut self, event_type: &str, id: Uuid, metadata: Value) {
        self.state.record(Event::about(event_type, id, metadata, self.origin));
    }

    fn record_resource(&mut self, verb: &str, resource: Resource, metadata: Value) {
        self.record(&format!("{}.{verb}", resource.kind().as_str()), resource.id(), metadata);
    }

    fn created_at(&self, resource: Resource) -> sharing_domain::Timestamp {
        self.state.nodes.get(&resource).map_or(self.origin.at, |node| node.entry.created_at)
    }

    fn nodes(&self, wanted: impl Fn(&Node) -> bool) -> Vec<Node> {
        self.state.nodes.values().filter(|node| wanted(node)).cloned().collect()
    }

    fn end_shares(&mut self, reason: &str, wanted: impl Fn(&Share) -> bool) -> Applied {
        let ended: Vec<_> = self.state.shares.extract_if(.., |_, share| wanted(share)).collect();
        let now = self.origin.at;
        for (_, share) in &ended {
            self.state.record(if share.is_live(now) {
                Event::about_share(event_type::SHARE_ENDED, share, self.origin)
                    .with("reason", reason)
            } else {
                Event::share_expired(share, now)
            });
        }
        changed_if(ended.iter().any(|(_, share)| share.is_live(now)))
    }

    fn put_user(&mut self, user: &User) -> Outcome {
        let mut others = self.state.users.values().filter(|other| other.id != user.id);
        if others.clone().any(|other| other.handle == user.handle) {
            return Err(DirectoryFault::HandleTaken);
        }
        if others.any(|other| other.subject == user.subject) {
            return Err(DirectoryFault::SubjectTaken);
        }
        let (event_type, applied) = match self.state.users.insert(user.id, user.clone()) {
            None => (event_type::USER_CREATED, Applied::Created),
            Some(old) if old == *user => return Ok(Applied::Unchanged),
            Some(old) => match (old.standing.active, user.standing.active) {
                (true, false) => (event_type::USER_DEACTIVATED, Applied::Changed),
                (false, true) => (event_type::USER_REACTIVATED, Applied::Changed),
                _ => (event_type::USER_UPDATED, Applied::Changed),
            },
        };
        self.record(event_type, user.id.0, standing(user));
        Ok(applied)
    }

    fn delete_user(&mut self, id: UserId) -> Applied {
        let Some(user) = self.state.users.remove(&id) else { return Applied::Unchanged };
        for node in self.nodes(|node| node.owner == id) {
            self.delete_node(node.entry.resource);
        }
        self.end_shares("user_deleted", |share| share.recipient == id.into());
        self.remove_members(|(_, member)| member == id);
        self.record(event_type::USER_DELETED, id.0, standing(&user));
        Applied::Changed
    }

    fn put_group(&mut self, group: &Group) -> Outcome {
        if self
            .state
            .groups
            .values()
            .any(|other| other.id != group.id && other.handle == group.handle)
        {
            return Err(DirectoryFault::HandleTaken);
        }
        let (event_type, applied) = match self.state.groups.insert(group.id, group.clone()) {
            None => (event_type::GROUP_CREATED, Applied::Created),
            Some(old) if old == *group => return Ok(Applied::Unchanged),
            Some(_) => (event_type::GROUP_UPDATED, Applied::Changed),
        };
        self.record(event_type, group.id.0, json!({}));
        Ok(applied)
    }

    fn delete_group(&mut self, id: GroupId) -> Applied {
        if self.state.groups.remove(&id).is_none() {
            return Applied::Unchanged;
        }
        self.end_shares("group_deleted", |share| share.recipient == id.into());
        self.remove_members(|(group, _)| group == id);
        self.record(event_type::GROUP_DELETED, id.0, json!({}));
        Applied::Changed
    }

    fn add_member(&mut self, group: GroupId, user: UserId) -> Outcome {
        self.state.groups.get(&group).ok_or(DirectoryFault::UnknownGroup)?;
        self.state.users.get(&user).ok_or(DirectoryFault::UnknownUser)?;
        if !self.state.members.insert((group, user)) {
            return Ok(Applied::Unchanged);
        }
        self.record(event_type::MEMBER_ADDED, group.0, json!({ "user_id": user }));
        Ok(Applied::Created)
    }

    fn remove_members(&mut self, wanted: impl Fn((GroupId, UserId)) -> bool) -> Applied {
        let removed: Vec<_> = self.state.members.extract_if(.., |pair| wanted(*pair)).collect();
        for (group, user) in &removed {
            self.record(event_type::MEMBER_REMOVED, group.0, json!({ "user_id": user }));
        }
        changed_if(!removed.is_empty())
    }

    fn check_placement(&self, node: &Node) -> Result<(), DirectoryFault> {
        let (state, resource) = (&*self.state, node.entry.resource);
        state.users.get(&node.owner).ok_or(DirectoryFault::UnknownOwner)?;
        let Some(parent) = node.parent.map(Resource::from) else { return Ok(()) };
        if state.nodes.get(&parent).ok_or(DirectoryFault::UnknownFolder)?.owner != node.owner {
            return Err(DirectoryFault::ForeignFolder);
        }
        let above = state.lineage(parent);
        if above.contains(&resource) {
            return Err(DirectoryFault::Cycle);
        }
        let folders = state.nodes.keys().filter(|other| other.kind() == ResourceType::Folder);
        let below =
            folders.filter_map(|other| state.lineage(*other).iter().position(|at| *at == resource));
        let depth = above.len() + 1 + below.max().unwrap_or(0);
        if resource.kind() == ResourceType::Folder && depth > limits::FOLDER_DEPTH {
            return Err(DirectoryFault::TooDeep);
        }
        Ok(())
    }

    fn put_node(&mut self, node: Node) -> Outcome {
        self.check_placement(&node)?;
        let (resource, owner) = (node.entry.resource, node.owner);
        match self.state.nodes.get(&resource) {
            None => {
                self.record_resource("created", resource, place(&node));
                self.state.nodes.insert(resource, node);
                Ok(Applied::Created)
            }
            Some(old) if *old == node => Ok(Applied::Unchanged),
            Some(_) => {
                self.replace_node(node);
                let inside =
                    |other: &Node| self.state.lineage(other.entry.resource).contains(&resource);
                for other in self.nodes(|other| other.owner != owner && inside(other)) {
                    self.replace_node(Node { owner, ..other });
                }
                Ok(Applied::Changed)
            }
        }
    }

    fn replace_node(&mut self, node: Node) {
        let (resource, mut metadata) = (node.entry.resource, place(&node));
        let Some(old) = self.state.nodes.insert(resource, node.clone()) else { return };
        let verb = if old.owner != node.owner {
            self.end_shares("transferred", |share| {
                share.resource == resource && share.recipient == node.owner.into()
            });
            let kept = self.state.shares.values_mut().filter(|share| share.resource == resource);
            kept.for_each(|share| share.owner_id = node.owner);
            "transferred"
        } else if old.parent != node.parent {
            "moved"
        } else {
            "updated"
        };
        metadata["previous_owner_id"] = json!(old.owner);
        metadata["previous_folder_id"] = json!(old.parent);
        self.record_resource(verb, resource, metadata);
    }

    fn delete_node(&mut self, resource: Resource) -> Applied {
        let Some(node) = self.state.nodes.remove(&resource) else { return Applied::Unchanged };
        let reason = format!("{}_deleted", resource.kind().as_str());
        self.end_shares(&reason, |share| share.resource == resource);
        self.record_resource("deleted", resource, place(&node));
        Applied::Changed
    }

    fn delete_folder(&mut self, id: FolderId) -> Applied {
        for child in self.nodes(|node| node.parent == Some(id)) {
            self.replace_node(Node { parent: None, ..child });
        }
        self.delete_node(id.into())
    }

    fn transfer_all(&mut self, from: UserId, to: UserId) -> Outcome {
        self.state.users.get(&from).ok_or(DirectoryFault::UnknownUser)?;
        self.state.users.get(&to).ok_or(DirectoryFault::UnknownOwner)?;
        let owned = self.nodes(|node| node.owner == from);
        let applied = changed_if(!owned.is_empty());
        owned.into_iter().for_each(|node| self.replace_node(Node { owner: to, ..node }));
        Ok(applied)
    }
}
