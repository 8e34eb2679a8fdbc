//! SQL text with typed parameters, prepared once for each connection.
//!
//! Diesel never caches `sql_query`, and its DSL cannot say `LATERAL` or `unnest`. This is a
//! `QueryFragment` that it does cache.

use std::{borrow::Cow, marker::PhantomData};

use diesel::{
    QueryResult, QueryableByName, deserialize,
    pg::Pg,
    query_builder::{AstPass, Query, QueryFragment, QueryId},
    result::Error::DeserializationError,
    serialize::ToSql,
    sql_types::{self, HasSqlType, SingleValue, SqlType, is_nullable::NotNull},
};
use diesel_async::{AsyncConnectionCore, AsyncPgConnection};
use futures_util::TryStreamExt;
use sharing_domain::{
    DocumentId, FolderId, GroupId, Permission, ShareId, StoreError, StoreResult, Timestamp, UserId,
};
use time::OffsetDateTime;
use uuid::Uuid;

use super::values::permission_level;

/// Rows that have arrived never make their reader wait, so a long answer would keep its thread from
/// all other requests. So many take well under a millisecond.
const ROWS_PER_TURN: usize = 128;

pub(crate) struct Statement {
    text: Cow<'static, str>,
    params: Vec<Box<dyn Bound>>,
    cached: bool,
}

/// A statement whose parameters are written `$1`, `$2` and so on. A long one is a `.sql` file.
pub(crate) fn sql(text: impl Into<Cow<'static, str>>) -> Statement {
    Statement { text: text.into(), params: Vec::new(), cached: true }
}

impl Statement {
    pub(crate) fn bind<P: Param>(mut self, value: P) -> Self
    where
        Pg: HasSqlType<P::Sql>,
    {
        self.params.push(Box::new(Typed::<P::Sql, _>(value.wire(), PhantomData)));
        self
    }

    /// For text that differs from call to call, which would fill the cache.
    pub(crate) fn uncached(self) -> Self {
        Self { cached: false, ..self }
    }
}

impl QueryFragment<Pg> for Statement {
    fn walk_ast<'b>(&'b self, mut out: AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        if !self.cached {
            out.unsafe_to_cache_prepared();
        }
        out.push_sql(&self.text);
        self.params.iter().try_for_each(|param| param.push(&mut out))
    }
}

/// With no static id, the cache's key is the text.
impl QueryId for Statement {
    type QueryId = ();
    const HAS_STATIC_QUERY_ID: bool = false;
}

impl Query for Statement {
    type SqlType = sql_types::Untyped;
}

/// A [`Statement`], or a query in diesel's DSL.
pub(crate) trait Runnable: Query + QueryFragment<Pg> + QueryId + Send + 'static {}

impl<Q: Query + QueryFragment<Pg> + QueryId + Send + 'static> Runnable for Q {}

/// A struct that derives `QueryableByName`: each field is read from the column of its name.
pub(crate) trait Row: QueryableByName<Pg> {}

impl<R: QueryableByName<Pg>> Row for R {}

/// Runs a query, and hands over each row as it arrives.
pub(crate) async fn for_each_row<R: Row>(
    mut connection: &AsyncPgConnection,
    query: impl Runnable,
    mut visit: impl FnMut(R) -> deserialize::Result<()>,
) -> QueryResult<()> {
    let mut rows = AsyncConnectionCore::load(&mut connection, query).await?;
    let mut count = 0_usize;
    while let Some(row) = rows.try_next().await? {
        R::build(&row).and_then(&mut visit).map_err(DeserializationError)?;
        count += 1;
        if count.is_multiple_of(ROWS_PER_TURN) {
            tokio::task::yield_now().await;
        }
    }
    Ok(())
}

pub(crate) async fn rows<R: Row>(
    connection: &AsyncPgConnection,
    query: impl Runnable,
) -> QueryResult<Vec<R>> {
    let mut found = Vec::new();
    let keep = |row| {
        found.push(row);
        Ok(())
    };
    for_each_row(connection, query, keep).await?;
    Ok(found)
}

/// Runs a query whose rows do not matter, and says how many there were.
pub(crate) async fn execute(
    mut connection: &AsyncPgConnection,
    query: impl Runnable,
) -> QueryResult<usize> {
    let mut rows = AsyncConnectionCore::load(&mut connection, query).await?;
    let mut count = 0;
    while rows.try_next().await?.is_some() {
        count += 1;
    }
    Ok(count)
}

/// The one row of a function call or an aggregate.
pub(crate) fn only<R>(mut rows: Vec<R>) -> StoreResult<R> {
    rows.pop().ok_or_else(|| StoreError::failed(anyhow::anyhow!("a statement returned no row")))
}

/// The row of a query whose one column is a text called `value`.
#[derive(QueryableByName)]
struct TextRow {
    #[diesel(sql_type = sql_types::Text)]
    value: String,
}

/// Runs a query whose one column is a text called `value`.
pub(crate) async fn texts(
    connection: &AsyncPgConnection,
    query: Statement,
) -> QueryResult<Vec<String>> {
    Ok(rows::<TextRow>(connection, query).await?.into_iter().map(|row| row.value).collect())
}

trait Bound: Send + Sync {
    fn push<'b>(&'b self, out: &mut AstPass<'_, 'b, Pg>) -> QueryResult<()>;
}

struct Typed<S, W>(W, PhantomData<fn() -> S>);

impl<S, W: ToSql<S, Pg> + Send + Sync> Bound for Typed<S, W>
where
    Pg: HasSqlType<S>,
{
    fn push<'b>(&'b self, out: &mut AstPass<'_, 'b, Pg>) -> QueryResult<()> {
        out.push_bind_param_value_only::<S, W>(&self.0)
    }
}

/// A value that has one SQL type.
pub(crate) trait Param {
    type Sql: SqlType + SingleValue + 'static;
    type Wire: ToSql<Self::Sql, Pg> + Send + Sync + 'static;

    fn wire(self) -> Self::Wire;
}

macro_rules! params {
    ($($rust:ty => $sql:ident as $wire:ty, $convert:expr;)*) => {$(
        impl Param for $rust {
            type Sql = sql_types::$sql;
            type Wire = $wire;

            fn wire(self) -> $wire {
                $convert(self)
            }
        }
    )*};
}

pub(crate) struct Bytes(pub(crate) Vec<u8>);

params! {
    bool => Bool as bool, Into::into;
    i64 => BigInt as i64, Into::into;
    usize => BigInt as i64, |count| i64::try_from(count).unwrap_or(i64::MAX);
    &str => Text as String, Into::into;
    String => Text as String, Into::into;
    Bytes => Bytea as Vec<u8>, |bytes: Bytes| bytes.0;
    serde_json::Value => Jsonb as serde_json::Value, Into::into;
    Uuid => Uuid as Uuid, Into::into;
    UserId => Uuid as Uuid, |id: UserId| id.0;
    GroupId => Uuid as Uuid, |id: GroupId| id.0;
    DocumentId => Uuid as Uuid, |id: DocumentId| id.0;
    FolderId => Uuid as Uuid, |id: FolderId| id.0;
    ShareId => Uuid as Uuid, |id: ShareId| id.0;
    Timestamp => Timestamptz as OffsetDateTime, Into::into;
    Permission => SmallInt as i16, permission_level;
}

impl<P: Param<Sql: SqlType<IsNull = NotNull>>> Param for Option<P> {
    type Sql = sql_types::Nullable<P::Sql>;
    type Wire = Option<P::Wire>;

    fn wire(self) -> Self::Wire {
        self.map(P::wire)
    }
}

impl<P: Param> Param for Vec<P>
where
    Pg: HasSqlType<P::Sql>,
{
    type Sql = sql_types::Array<P::Sql>;
    type Wire = Vec<P::Wire>;

    fn wire(self) -> Self::Wire {
        self.into_iter().map(P::wire).collect()
    }
}

/// One field of each item, as an array parameter for `unnest`.
pub(crate) fn column<'a, T, P>(items: &'a [T], field: impl Fn(&'a T) -> P) -> Vec<P> {
    items.iter().map(field).collect()
}

/// A string constant that means the same under any `standard_conforming_strings`.
pub(crate) fn literal(text: &str) -> String {
    let escape = if text.contains('\\') { "E" } else { "" };
    format!("{escape}'{}'", text.replace('\\', r"\\").replace('\'', "''"))
}

#[cfg(test)]
mod tests {
    use std::sync::{
        Arc,
        atomic::{AtomicUsize, Ordering::Relaxed},
    };

    use super::*;
    use crate::{DatabaseUrl, db::connection::Connection, local::test_database};

    #[tokio::test]
    async fn a_long_answer_lets_the_threads_other_tasks_run() {
        let url: DatabaseUrl = test_database().await.unwrap().parse().unwrap();
        let connection = Connection::open(&url, "").await.unwrap();
        let rows_in_a_row = Arc::new(AtomicUsize::new(0));
        let count = rows_in_a_row.clone();
        tokio::spawn(async move {
            loop {
                count.store(0, Relaxed);
                tokio::task::yield_now().await;
            }
        });

        let mut most = 0;
        let note = |_: TextRow| {
            most = most.max(rows_in_a_row.fetch_add(1, Relaxed) + 1);
            Ok(())
        };
        let query = sql("SELECT '' AS value FROM generate_series(1, 10000)");
        for_each_row(&connection, query, note).await.unwrap();
        assert!((1..=2 * ROWS_PER_TURN).contains(&most), "{most}");
    }
}
