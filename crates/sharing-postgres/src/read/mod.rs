//! The reading ports. Each call is one statement, in no transaction.
//!
//! `OFFSET 0` keeps a subquery from being merged into its parent, which pins the join order.

pub(crate) mod access;
mod audit;
mod browse;
pub(crate) mod directory;
pub(crate) mod shares;

use sharing_domain::{EntryKey, PageRequest, Timestamp};
use uuid::Uuid;

/// The time and id that a page of entries starts below. A null time means the first page.
fn upper_bound(page: PageRequest<EntryKey>) -> (Option<Timestamp>, Uuid) {
    page.after.map_or((None, Uuid::max()), |EntryKey(time, resource)| (Some(time), resource.id()))
}

/// PostgreSQL cannot hold a NUL, and one would fail everyone who shares the query.
fn is_storable(text: &str) -> bool {
    !text.contains('\0')
}
