use async_trait::async_trait;
use sharing_domain::{
    EntryKey, PageRequest, Resource, ResourceShares, ResourceType, StoreResult, Timestamp, UserId,
    VisibleEntry, ports::ShareReader,
};

use super::upper_bound;
use crate::{
    PgStore,
    coalesce::{slot, unanswered},
    connection::pool::Pool,
    row::{Row, RowResult, entry_columns, is_folder, share_columns},
    statement::{column, sql},
};

/// The handle of the user or group that the share `s` is to.
macro_rules! recipient_handle {
    () => {
        "CASE WHEN s.user_id IS NOT NULL THEN (SELECT handle FROM sharing.users WHERE id = s.user_id)
              ELSE (SELECT handle FROM sharing.groups WHERE id = s.group_id) END"
    };
}
pub(super) use recipient_handle;

#[async_trait]
impl ShareReader for PgStore {
    async fn shares_on(&self, resource: Resource) -> StoreResult<Option<ResourceShares>> {
        self.share_lists.ask(resource).await
    }

    async fn received_documents(
        &self,
        user: UserId,
        page: PageRequest<EntryKey>,
        now: Timestamp,
    ) -> StoreResult<Vec<VisibleEntry>> {
        received(&self.pool, user, ResourceType::Document, page, now).await
    }
}

pub(crate) async fn on_each(
    pool: &Pool,
    resources: &[Resource],
) -> StoreResult<Vec<Option<ResourceShares>>> {
    let query = sql(concat!(
        "SELECT asked.n, r.owner_id, ",
        share_columns!(),
        ", ",
        recipient_handle!(),
        ", r.name
         FROM unnest($1, $2) WITH ORDINALITY asked (id, is_folder, n)
         CROSS JOIN LATERAL (
             SELECT owner_id, name FROM sharing.resources
             WHERE (id, is_folder) = (asked.id, asked.is_folder) OFFSET 0
         ) r
         LEFT JOIN LATERAL (
             SELECT * FROM sharing.shares
             WHERE (resource_id, on_folder) = (asked.id, asked.is_folder) OFFSET 0
         ) s ON true"
    ))
    .bind(column(resources, |resource| resource.id()))
    .bind(column(resources, |resource| is_folder(*resource)));

    let mut answers = unanswered(resources.len());
    pool.rows(query, |row| add_share(slot(&mut answers, row.take()?)?, row)).await?;
    Ok(answers)
}

/// Reads an owner, and a named share unless the outer join found none.
pub(super) fn add_share(answer: &mut Option<ResourceShares>, row: &mut Row<'_>) -> RowResult<()> {
    let list = answer.get_or_insert(ResourceShares::new(row.take()?, Vec::new()));
    if !row.next_is_null() {
        list.shares.push(row.named_share()?);
    }
    Ok(())
}

/// Takes one page from the user's own index range and one from each group's, and merges them. So
/// the cost follows the page and the number of groups, never the length of the list.
pub(super) async fn received(
    pool: &Pool,
    user: UserId,
    kind: ResourceType,
    page: PageRequest<EntryKey>,
    now: Timestamp,
) -> StoreResult<Vec<VisibleEntry>> {
    let (time, id) = upper_bound(page);
    let query = sql(concat!(
        "SELECT ",
        entry_columns!(),
        ", (SELECT handle FROM sharing.users WHERE id = r.owner_id),
                CASE WHEN r.parent_id IS NULL THEN page.permission ELSE greatest(page.permission, (
                    SELECT max(permission) FROM sharing.shares_through($1, r.parent_id)
                    WHERE expires_at IS NULL OR expires_at > $6)) END,
                coalesce(page.share_id, (
                    SELECT id FROM sharing.shares
                    WHERE (resource_id, on_folder, user_id) = (r.id, $2, $1)
                      AND (expires_at IS NULL OR expires_at > $6)))
         FROM (
             SELECT DISTINCT ON (resource_created_at, resource_id) * FROM (
                 (SELECT resource_created_at, resource_id, permission, id AS share_id
                  FROM sharing.shares
                  WHERE (user_id, on_folder) = ($1, $2) AND (expires_at IS NULL OR expires_at > $6)
                    AND (resource_created_at, resource_id) < (coalesce($3, 'infinity'), $4)
                  ORDER BY resource_created_at DESC, resource_id DESC LIMIT $5)
                 UNION ALL
                 SELECT s.*, NULL FROM sharing.members m, LATERAL (
                     SELECT resource_created_at, resource_id, permission FROM sharing.shares
                     WHERE (group_id, on_folder) = (m.group_id, $2) AND owner_id <> $1
                       AND (expires_at IS NULL OR expires_at > $6)
                       AND (resource_created_at, resource_id) < (coalesce($3, 'infinity'), $4)
                     ORDER BY resource_created_at DESC, resource_id DESC LIMIT $5
                 ) s WHERE m.user_id = $1
             ) found
             ORDER BY resource_created_at DESC, resource_id DESC, permission DESC LIMIT $5
         ) page, LATERAL (
             SELECT * FROM sharing.resources WHERE (id, is_folder) = (page.resource_id, $2) OFFSET 0
         ) r
         ORDER BY page.resource_created_at DESC, page.resource_id DESC"
    ))
    .bind(user)
    .bind(kind == ResourceType::Folder)
    .bind(time)
    .bind(id)
    .bind(page.limit)
    .bind(now);
    pool.rows(query, |row| {
        Ok(VisibleEntry::new(row.entry()?, row.take()?, row.take()?, row.take()?))
    })
    .await
}
