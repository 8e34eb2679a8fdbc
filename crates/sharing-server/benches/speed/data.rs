//! Loads the databases. Ids are those of ../baseline/data.sql.

use std::process::Command;

use sharing_postgres::local::{LocalServer, Programs};
use tempfile::NamedTempFile;

use crate::{
    measure::{HERE, file_of},
    support::*,
};

pub(crate) const ID: &str =
    "CREATE OR REPLACE FUNCTION pg_temp.id(kind text, n bigint) RETURNS uuid LANGUAGE sql IMMUTABLE
    RETURN ('00000000-0000-4000-' || kind || '-' || lpad(n::text, 12, '0'))::uuid;";

pub(crate) struct Data {
    pub(crate) url: String,
    pub(crate) sql: tokio_postgres::Client,
    /// There are ten documents and fifty shares for each.
    pub(crate) users: usize,
    pub(crate) tokens: NamedTempFile,
}

pub(crate) fn user(number: usize) -> String {
    format!("00000000-0000-4000-8000-{number:012}")
}

pub(crate) fn document_id(number: usize) -> String {
    format!("00000000-0000-4000-9000-{number:012}")
}

/// The database, and whether it has yet to be loaded.
pub(crate) async fn open(server: &LocalServer, name: &str, users: usize) -> (Data, bool) {
    let url = server.create_database(name).await.unwrap();
    let sql = connect(&url).await;
    sql.batch_execute(ID).await.unwrap();
    let is_new =
        sql.query_one("SELECT to_regnamespace('sharing') IS NULL", &[]).await.unwrap().get(0);
    (
        Data { url, sql, users, tokens: file_of((0..users).map(|number| token(&user(number)))) },
        is_new,
    )
}

/// An empty database, in place of any that has the name.
pub(crate) async fn anew(server: &LocalServer, name: &str, users: usize) -> Data {
    let other = connect(&server.url("postgres")).await;
    other.batch_execute(&format!("DROP DATABASE IF EXISTS {name} (FORCE)")).await.unwrap();
    open(server, name, users).await.0
}

impl Data {
    pub(crate) async fn execute(&self, script: &str) {
        self.sql.batch_execute(script).await.unwrap();
    }

    async fn command(&self, arguments: &[&str]) {
        run(sharing(arguments).env("DATABASE_URL", &self.url)).await.unwrap();
    }

    pub(crate) async fn load_host_tables(&self, programs: &Programs) {
        let mut psql = Command::new(programs.path("psql"));
        psql.current_dir(format!("{HERE}/baseline")).args([&self.url, "-X", "-vON_ERROR_STOP=1"]);
        psql.arg(format!("-vusers={}", self.users)).args(["-fschema.sql", "-fdata.sql"]);
        run(&mut psql).await.unwrap();
    }

    async fn settle(&self) {
        self.execute("VACUUM ANALYZE").await;
        self.execute("CHECKPOINT").await;
    }

    /// Makes our tables, without the checks and the indexes that would slow a load straight into them.
    pub(crate) async fn begin_direct_load(&self) {
        self.command(&["migrate"]).await;
        self.execute(
            "SET session_replication_role = replica;
             CREATE TEMPORARY TABLE indexes AS SELECT indexrelid::regclass::text AS name, pg_get_indexdef(indexrelid) AS definition
             FROM pg_index WHERE indrelid IN ('sharing.shares'::regclass, 'sharing.audit_sealed'::regclass) AND NOT indisprimary;
             DO $$ BEGIN EXECUTE (SELECT 'DROP INDEX ' || string_agg(name, ', ') FROM indexes); END $$",
        )
        .await;
    }

    pub(crate) async fn end_direct_load(&self) {
        self.execute("DO $$ BEGIN EXECUTE (SELECT string_agg(definition, '; ') FROM indexes); END $$; RESET ALL").await;
        self.settle().await;
    }

    /// Events about other documents. Their hashes are not real: nothing here verifies them.
    async fn fill_log(&self, count: usize) {
        self.execute(&format!(
            "INSERT INTO sharing.audit_sealed (position, arrival, occurred_at, actor_id, resource_id, event_type, metadata, hash)
             SELECT n, NULL, timestamptz '2026-01-01Z' + n * interval '1 second', pg_temp.id('8000', n % 200000),
                    pg_temp.id('9000', n::bigint * 7919 % 2000000), 'document.updated', jsonb_build_object('owner_id', pg_temp.id('8000', n % 200000), 'folder_id', NULL), sha256(int4send(n))
             FROM generate_series(1, {count}) n"
        ))
        .await;
    }
}

/// The baseline's tables with 1M shares, and ours made from them by that program's `attach`.
pub(crate) async fn attached(
    server: &LocalServer,
    programs: &Programs,
    name: &str,
    program: &Program,
) -> Data {
    let (data, is_new) = open(server, name, 20_000).await;
    if is_new {
        eprintln!("Loading 1M shares into {name}");
        data.load_host_tables(programs).await;
        program.run_on(&data.url, &["attach", "--with-shares"]).await.unwrap();
        data.settle().await;
    }
    data
}

/// A tenth as much, made anew, since its users change it. Today's program attaches it by a mapping.
pub(crate) async fn small(
    server: &LocalServer,
    programs: &Programs,
    release: Option<&Program>,
) -> Data {
    let name = if release.is_some() { "small_released" } else { "small" };
    let data = anew(server, name, 2_000).await;
    data.load_host_tables(programs).await;
    match release {
        Some(program) => _ = program.run_on(&data.url, &["attach", "--with-shares"]).await.unwrap(),
        None => data.command(&["attach", &format!("--mapping={HERE}/baseline/mapping.toml")]).await,
    }
    data.settle().await;
    data
}

/// Ten times as much, and a log of 10M events, written straight into our tables.
pub(crate) async fn ten_million(server: &LocalServer) -> Data {
    let (data, is_new) = open(server, "ten_million", 200_000).await;
    if is_new {
        eprintln!("Loading 10M shares and 10M events");
        data.begin_direct_load().await;
        data.execute(
            "INSERT INTO sharing.users SELECT pg_temp.id('8000', u), 'user' || u, pg_temp.id('8000', u), 'user', true
             FROM generate_series(0, 199999) u;
             INSERT INTO sharing.resources (id, is_folder, owner_id, name, content_type, size_bytes, created_at)
             SELECT pg_temp.id('9000', d), false, pg_temp.id('8000', d % 200000), 'report-' || d || '.pdf', 'application/pdf',
                    100000, timestamptz '2026-01-01Z' + d * interval '1 second' FROM generate_series(0, 1999999) d;
             INSERT INTO sharing.shares (id, resource_id, on_folder, owner_id, resource_created_at, user_id, permission, created_at)
             SELECT pg_temp.id('7000', n), pg_temp.id('9000', d), false, pg_temp.id('8000', d % 200000),
                    timestamptz '2026-01-01Z' + d * interval '1 second', pg_temp.id('8000', (d + 1 + 97 * k) % 200000), 10, now()
             FROM (SELECT n, n * 7919 % 2000000 AS d, n / 2000000 AS k FROM generate_series(0, 9999999::bigint) n) scattered",
        )
        .await;
        data.fill_log(10_000_000).await;
        data.end_direct_load().await;
    }
    data
}

/// A log of 100,000 events. Gives its URL.
pub(crate) async fn short_log(server: &LocalServer) -> String {
    let (data, is_new) = open(server, "short_log", 0).await;
    if is_new {
        data.command(&["migrate"]).await;
        data.fill_log(100_000).await;
        data.settle().await;
    }
    data.url
}
