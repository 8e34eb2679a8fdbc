use std::collections::BTreeSet;

use uuid::Uuid;

use super::Sharing;
use crate::{
    Admin, Audience, AuditFilter, DocumentId, EventKey, Holder, Page, PageRequest, Refusal,
    Resource, Result, SealedEvent, Timestamp, UserId,
    audit::history::Replay,
    event_type,
    ports::{AudienceReader, AuditReader},
};

impl<S: AuditReader + ?Sized> Sharing<S> {
    /// Searches the audit log, newest first.
    pub async fn search_audit(
        &self,
        _: Admin,
        filter: &AuditFilter,
        page: PageRequest<EventKey>,
    ) -> Result<Page<SealedEvent, EventKey>> {
        if filter.event_type.as_ref().is_some_and(|name| !event_type::ALL.contains(&name.as_str()))
        {
            let reason = "must be a type that the log has, such as share.granted";
            return Err(Refusal::invalid("event_type", reason).into());
        }
        let found = self.store.search(filter, page.with_lookahead()).await?;
        Ok(Page::cut(found, page.limit, SealedEvent::key))
    }

    /// Everyone with access to a document, the owner too, now or at a past instant, by user id.
    ///
    /// It replays only the events of the document, the folders above it, and the groups and users
    /// that their shares name. At an instant when the document did not exist, nobody had access.
    pub async fn holders(
        &self,
        _: Admin,
        document: DocumentId,
        at: Option<Timestamp>,
        page: PageRequest<UserId>,
    ) -> Result<Page<Holder, UserId>> {
        let resource = Resource::from(document);
        // "Now" takes every event, even one stamped by a clock that runs ahead of ours.
        let until = at.unwrap_or(Timestamp::MAX);
        let mut events = self.store.events_about(&[document.0], Timestamp::MAX).await?;
        if !events.iter().any(|event| event.event_type == event_type::DOCUMENT_CREATED) {
            return Err(Refusal::DocumentNotFound.into());
        }
        events.retain(|event| event.occurred_at <= until);
        let mut replay = Replay::default();
        replay.apply(&events)?;

        let mut read = BTreeSet::from([document.0]);
        loop {
            // Each round learns the next folder up, and the groups and users named so far.
            let named = (replay.lineage(resource).into_iter().map(Resource::id))
                .chain(replay.shares_reaching(resource).map(|share| share.recipient.id()))
                .chain(replay.candidates(resource).into_keys().map(|user| user.0));
            let unread: Vec<Uuid> = named.filter(|id| read.insert(*id)).collect();
            if unread.is_empty() {
                break;
            }
            replay.apply(&self.store.events_about(&unread, until).await?)?;
        }
        let mut holders = replay.holders(resource, at.unwrap_or_else(|| self.now()));
        holders.retain(|holder| Some(holder.user_id) > page.after);
        Ok(Page::cut(holders, page.limit, |holder| holder.user_id))
    }
}

impl<S: AudienceReader + ?Sized> Sharing<S> {
    /// Those of `candidates` whose lists these events may have changed.
    pub async fn concerned(
        &self,
        events: &[SealedEvent],
        candidates: &[UserId],
    ) -> Result<BTreeSet<UserId>> {
        let mut audience = Audience::default();
        events.iter().for_each(|sealed| audience.include(&sealed.event));
        let (mut named, others): (Vec<UserId>, Vec<UserId>) =
            candidates.iter().partition(|user| audience.users.contains(user));
        if !(others.is_empty() || audience.groups.is_empty() && audience.resources.is_empty()) {
            named.extend(self.store.reached(&audience, &others).await?);
        }
        Ok(named.into_iter().collect())
    }
}
