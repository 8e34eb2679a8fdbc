//! "Shared with me". It reads stretches of the user's shares, and passes over what the trash, a tenant
//! or the search rules out, until the page is full.

mod judge;
mod rows;

use std::{
    cmp::Reverse,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use async_trait::async_trait;
use sharing_domain::{
    EntryKey, PageRequest, ReceivedEntry, ReceivedOrder, ReceivedQuery, ResourceType, StoreResult,
    Timestamp, UserId, VisibleEntry, ports::ReceivedSearchStore,
};
use uuid::Uuid;

use self::rows::{InFolder, ReceivedRow};
use crate::{
    PgStore,
    db::{
        coalesce::{Batching, Coalescer, answer_to},
        pool::Pool,
        statement::{column, sql},
    },
    shares::lists::ROW_BUDGET,
};

/// The longest stretch that is read only in the hope of filling a page.
const LONGEST_SKIP: usize = 5_000;

/// The time and the id that a page of entries starts below. With no time, it is the first page.
pub(crate) struct UpperBound {
    pub(crate) time: Option<Timestamp>,
    pub(crate) id: Uuid,
}

impl UpperBound {
    pub(crate) fn of(page: PageRequest<EntryKey>) -> Self {
        match page.after {
            Some(EntryKey(time, resource)) => Self { time: Some(time), id: resource.id() },
            None => Self { time: None, id: Uuid::max() },
        }
    }
}

#[derive(Clone, Copy)]
struct Stretch {
    user: UserId,
    kind: ResourceType,
    page: PageRequest<EntryKey>,
    now: Timestamp,
}

/// An item as its own shares make it, before the folders above are asked.
#[derive(Clone)]
struct Found {
    key: EntryKey,
    received: ReceivedEntry,
    in_folder: Option<InFolder>,
    has_delegates: bool,
    is_closed: bool,
}

/// Where first stretches wait to go to the database together.
#[derive(Clone)]
pub(crate) struct ReceivedQueues {
    by_creation: Arc<Coalescer<Stretch, Vec<Found>>>,
    by_sharing: Arc<Coalescer<Stretch, Vec<Found>>>,
    /// Some list has had an item that was trashed, or in another tenant.
    has_met_closed: Arc<AtomicBool>,
}

const BY_CREATION: &str = include_str!("by_creation.sql");
const BY_SHARING: &str = include_str!("by_sharing.sql");

impl ReceivedQueues {
    pub(crate) fn new(pool: &Pool) -> Self {
        let batching = Batching { max_questions: 16, one_connection_in: 3 };
        Self {
            by_creation: Coalescer::new(pool, batching, |pool, asked| {
                Box::pin(find(pool, BY_CREATION, asked))
            }),
            by_sharing: Coalescer::new(pool, batching, |pool, asked| {
                Box::pin(find(pool, BY_SHARING, asked))
            }),
            has_met_closed: Arc::default(),
        }
    }

    /// For a host that has a trash, a few rows to spare cost less than a second stretch.
    fn first_size(&self, limit: usize) -> usize {
        let spare = if self.has_met_closed.load(Relaxed) { limit / 8 } else { 0 };
        limit.saturating_add(spare).min(ROW_BUDGET)
    }
}

#[async_trait]
impl ReceivedSearchStore for PgStore {
    async fn search_received(
        &self,
        user: UserId,
        query: &ReceivedQuery,
        page: PageRequest<EntryKey>,
        now: Timestamp,
    ) -> StoreResult<Vec<ReceivedEntry>> {
        let (queue, text) = match query.order {
            ReceivedOrder::Shared => (&self.received.by_sharing, BY_SHARING),
            _ => (&self.received.by_creation, BY_CREATION),
        };
        let first = PageRequest::first(self.received.first_size(page.limit)).after(page.after);
        let mut stretch = Stretch { user, kind: query.kind, page: first, now };
        let (mut found, mut items) = (queue.ask(stretch).await?, Vec::new());
        let mut read = 0;
        loop {
            let last =
                found.last().map(|found| found.key).filter(|_| found.len() == stretch.page.limit);
            if found.iter().any(|found| found.is_closed) {
                self.received.has_met_closed.store(true, Relaxed);
            }
            found.retain(|Found { key, received, is_closed, .. }| {
                !is_closed
                    && *key == received.key(query.order)
                    && query.matches(&received.item.entry.name)
            });
            items.reserve(found.len());
            items.extend(self.judge(user, found, now).await?);
            if last.is_none() || items.len() >= page.limit {
                items.truncate(page.limit);
                return Ok(items);
            }
            read += stretch.page.limit;
            let size = next_size(page.limit - items.len(), items.len(), read);
            stretch.page = PageRequest::first(size).after(last);
            found = if size <= ROW_BUDGET {
                queue.ask(stretch).await?
            } else {
                // Taken anew for each stretch, so that a long search lets others in.
                let _lane = self.large_read().await?;
                find(&self.pool, text, &[stretch]).await?.pop().unwrap_or_default()
            };
        }
    }
}

impl PgStore {
    pub(crate) async fn received(
        &self,
        user: UserId,
        kind: ResourceType,
        page: PageRequest<EntryKey>,
        now: Timestamp,
    ) -> StoreResult<Vec<VisibleEntry>> {
        let found = self.search_received(user, &ReceivedQuery::new(kind), page, now).await?;
        Ok(found.into_iter().map(|received| received.item).collect())
    }
}

/// Twice what the page should still need, going by how many of the rows so far were kept.
fn next_size(missing: usize, kept: usize, read: usize) -> usize {
    let hopeful = missing.saturating_mul(2 * read) / kept.max(1);
    hopeful.min(4 * read).min(LONGEST_SKIP).max(missing)
}

async fn find(pool: &Pool, text: &'static str, asked: &[Stretch]) -> StoreResult<Vec<Vec<Found>>> {
    let query = sql(text)
        .bind(column(asked, |asked| asked.user))
        .bind(column(asked, |asked| asked.kind == ResourceType::Folder))
        .bind(column(asked, |asked| UpperBound::of(asked.page).time))
        .bind(column(asked, |asked| UpperBound::of(asked.page).id))
        .bind(column(asked, |asked| asked.page.limit))
        .bind(column(asked, |asked| asked.now));

    let room = |asked: &Stretch| Vec::<Found>::with_capacity(asked.page.limit.min(ROW_BUDGET));
    let mut stretches = Vec::from_iter(asked.iter().map(room));
    pool.for_each_row(query, |row: ReceivedRow| {
        let ReceivedRow { question, in_folder, has_delegates, is_closed, found_at, .. } = row;
        let received = ReceivedEntry::from(row);
        let entry = &received.item.entry;
        let key = EntryKey(found_at.map_or(entry.created_at, |time| time.0), entry.resource);
        answer_to(&mut stretches, question)?.push(Found {
            key,
            received,
            in_folder,
            has_delegates: has_delegates == Some(true),
            is_closed: is_closed == Some(true),
        });
        Ok(())
    })
    .await?;
    // The rows do come in order, but only a second sort in the database would promise it.
    stretches.iter_mut().for_each(|stretch| stretch.sort_by_key(|found| Reverse(found.key)));
    Ok(stretches)
}
