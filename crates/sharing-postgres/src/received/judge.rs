//! What an item's own shares do not settle: the folders above may raise its permission or be in the
//! trash, and any share may let the user share.

use std::collections::{BTreeMap, BTreeSet};

use sharing_domain::{
    AccessFacts, ReceivedEntry, Resource, Standing, StoreResult, Timestamp, UserId, Via,
    effective_access,
};
use uuid::Uuid;

use super::Found;
use crate::PgStore;

type Answers = BTreeMap<Resource, AccessFacts>;

impl PgStore {
    /// A folder is asked about once, however many of the items it holds.
    pub(super) async fn judge(
        &self,
        user: UserId,
        found: Vec<Found>,
        now: Timestamp,
    ) -> StoreResult<impl Iterator<Item = ReceivedEntry>> {
        let mut answers = self.facts_about(user, found.iter().filter_map(Found::folder)).await?;
        // A folder's facts say what its owner has on it, and not on what others keep in it.
        let is_theirs = |folder| answers.get(&folder).is_some_and(|facts| facts.owner_id == user);
        let unsure = |found: &&Found| found.has_delegates || found.folder().is_some_and(is_theirs);
        let unsure = Vec::from_iter(found.iter().filter(unsure).map(|found| found.key.1));
        answers.extend(self.facts_about(user, unsure).await?);

        Ok(found.into_iter().filter_map(move |found| {
            let is_plain =
                |folder| answers.get(&folder).is_some_and(|facts| adds_nothing(user, facts));
            if !found.has_delegates && found.folder().is_none_or(is_plain) {
                return Some(found.received);
            }
            // The list is what shares bring. Who may ask for it is judged elsewhere.
            let mut facts = found.facts(&answers)?;
            facts.standing = Standing::default();
            let (access, mut received) = (effective_access(user, facts, now)?, found.received);
            received.item.permission = access.permission;
            received.item.can_share = access.can_share;
            Some(received)
        }))
    }

    async fn facts_about(
        &self,
        user: UserId,
        resources: impl IntoIterator<Item = Resource>,
    ) -> StoreResult<Answers> {
        let distinct = BTreeSet::from_iter(resources);
        let questions = Vec::from_iter(distinct.into_iter().map(|resource| (user, resource)));
        let answers = questions.iter().zip(self.facts_for_list(&questions).await?);
        Ok(answers.filter_map(|((_, resource), facts)| Some((*resource, facts?))).collect())
    }
}

/// Whether a folder leaves the items in it as their own shares make them.
fn adds_nothing(user: UserId, folder: &AccessFacts) -> bool {
    folder.shares.is_empty()
        && !folder.in_trash
        && !folder.owns_folder_above
        && folder.owner_id != user
}

impl Found {
    fn folder(&self) -> Option<Resource> {
        Some(Resource::Folder(self.in_folder?.parent_id.into()))
    }

    /// Its own if they were read, and otherwise its folder's with its own shares added.
    fn facts(&self, answers: &Answers) -> Option<AccessFacts> {
        let resource = self.key.1;
        if self.has_delegates || answers.contains_key(&resource) {
            return answers.get(&resource).cloned();
        }
        let mut facts = answers.get(&self.folder()?)?.clone();
        // The item is in the user's tenant, whatever its folder is.
        (facts.owner_id, facts.across_tenants) = (self.in_folder?.owner_id.into(), false);
        let own = Via::new(Uuid::nil().into(), resource, None, self.received.item.permission, None);
        facts.shares.push(own);
        Some(facts)
    }
}
