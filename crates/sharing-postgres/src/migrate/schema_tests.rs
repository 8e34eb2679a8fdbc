//! The migrations, the functions in `sql/`, and the files that describe them.

use std::{collections::BTreeSet, env, fs};

use diesel::connection::SimpleConnection;
use diesel_migrations::MigrationHarness;
use futures_util::FutureExt;

use super::{
    MIGRATIONS, Step,
    functions::{self, FILES, REVISION_FILE, SOURCE_HASH},
    steps::{Blocking, blocking, step},
    take_next_step,
};
use crate::{
    DatabaseUrl, check_schema,
    db::{
        connection::Connection,
        statement::{sql, texts},
    },
    local::test_database,
    migrate,
};

const SQL_FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/sql");
const DEFINITIONS: &str = "
    SELECT pg_get_functiondef(oid) AS value FROM pg_proc
    WHERE pronamespace = 'sharing'::regnamespace AND prokind = 'f' ORDER BY 1";

async fn empty() -> DatabaseUrl {
    test_database().await.unwrap().parse().unwrap()
}

async fn migrated() -> DatabaseUrl {
    let url = empty().await;
    migrate(&url).await.unwrap();
    url
}

async fn strings(url: &DatabaseUrl, query: &'static str) -> Vec<String> {
    let connection = Connection::open(url, "").await.unwrap();
    texts(&connection, sql(query)).await.unwrap()
}

async fn execute(url: &DatabaseUrl, script: &str) {
    Connection::open(url, "").await.unwrap().script(script).await.unwrap();
}

async fn with_harness(url: &DatabaseUrl, work: fn(&mut Blocking) -> usize) -> usize {
    blocking(url, move |database| step(database, |database| Ok(work(database)))).await.unwrap()
}

fn up(database: &mut Blocking) -> usize {
    database.run_pending_migrations(MIGRATIONS).unwrap().len()
}

fn down(database: &mut Blocking) -> usize {
    database.revert_all_migrations(MIGRATIONS).unwrap().len()
}

#[tokio::test]
async fn migrations_run_up_down_and_up() {
    const OBJECTS: &str = "
        SELECT relname::text AS value FROM pg_class
        WHERE relnamespace = 'sharing'::regnamespace AND relname !~ 'diesel'
        UNION ALL SELECT proname FROM pg_proc WHERE pronamespace = 'sharing'::regnamespace
        ORDER BY 1";
    let url = empty().await;
    let count = with_harness(&url, up).await;
    let objects = strings(&url, OBJECTS).await;
    assert!(objects.contains(&"shares".to_owned()));

    assert_eq!(with_harness(&url, down).await, count);
    assert_eq!(strings(&url, OBJECTS).await, Vec::<String>::new());

    assert_eq!(with_harness(&url, up).await, count);
    assert_eq!(strings(&url, OBJECTS).await, objects);
}

#[tokio::test]
async fn nothing_is_made_outside_our_schema() {
    const OUTSIDE: &str = "
        SELECT relname::text AS value FROM pg_class WHERE relnamespace = 'public'::regnamespace
        UNION ALL SELECT proname FROM pg_proc WHERE pronamespace = 'public'::regnamespace";
    assert_eq!(strings(&migrated().await, OUTSIDE).await, Vec::<String>::new());
}

#[tokio::test]
async fn every_function_in_the_database_stands_once_in_the_files() {
    const NAMES: &str = "
        SELECT proname::text AS value FROM pg_proc
        WHERE pronamespace = 'sharing'::regnamespace ORDER BY proname";
    let mut defined = Vec::from_iter(FILES.iter().flat_map(|(_, text)| functions::names_in(text)));
    defined.sort_unstable();
    assert_eq!(strings(&migrated().await, NAMES).await, defined);
}

#[tokio::test]
async fn stale_functions_are_noticed_and_installed_again() {
    let url = migrated().await;
    let definitions = strings(&url, DEFINITIONS).await;
    for spoil in [
        "UPDATE sharing.installed_functions SET revision = revision - 1",
        "UPDATE sharing.installed_functions SET source_hash = 'of another text'",
        "DROP FUNCTION sharing.delete_group",
        "CREATE OR REPLACE FUNCTION sharing.kind_name(p_is_folder boolean) RETURNS text
         LANGUAGE sql IMMUTABLE AS 'SELECT NULL'",
    ] {
        execute(&url, spoil).await;
        let error = check_schema(&url).await.unwrap_err().to_string();
        assert!(error.contains("SQL functions") && error.contains("sharing migrate"), "{error}");
        assert_eq!(migrate(&url).await.unwrap(), 1, "{spoil}");
        assert_eq!(strings(&url, DEFINITIONS).await, definitions);
        assert_eq!(migrate(&url).await.unwrap(), 0);
    }
}

#[tokio::test]
async fn an_older_program_never_puts_its_own_functions_back() {
    let url = migrated().await;
    let newer = "
        ALTER FUNCTION sharing.kind_name STABLE;
        UPDATE sharing.installed_functions SET revision = revision + 1";
    execute(&url, newer).await;
    let definitions = strings(&url, DEFINITIONS).await;

    let error = migrate(&url).await.unwrap_err().to_string();
    assert!(error.contains("newer than this program"), "{error}");
    assert_eq!(strings(&url, DEFINITIONS).await, definitions);
}

#[tokio::test]
async fn a_step_gives_way_to_a_lock_and_then_goes_on() {
    const WAITING: &str = "
        SELECT xact_start::text AS value FROM pg_stat_activity
        WHERE datname = current_database() AND wait_event_type = 'Lock'";
    let url = migrated().await;
    let holder = Connection::open(&url, "").await.unwrap();
    holder.script("BEGIN; LOCK sharing.users IN ROW SHARE MODE").await.unwrap();
    let alter = blocking(&url, |database| {
        step(database, |database| Ok(database.batch_execute("ALTER TABLE users ADD more text")?))
    });
    let let_go_at_the_second_try = async {
        let mut tries = BTreeSet::new();
        while tries.len() < 2 {
            tries.extend(strings(&url, WAITING).await);
        }
        holder.script("COMMIT").await.unwrap();
    };
    tokio::try_join!(alter, let_go_at_the_second_try.map(Ok)).unwrap();
    execute(&url, "SELECT more FROM sharing.users").await;
}

#[tokio::test]
async fn a_taken_handle_is_named_as_such_after_every_step() {
    let url = empty().await;
    with_harness(&url, up).await;
    let put =
        "SELECT sharing.put_user(md5('b')::uuid, 'ann', 'b', 'user', true, now(), NULL) AS value";
    let users = "INSERT INTO sharing.users (id, handle, subject, role, active)
                 SELECT md5(s)::uuid, h, s, 'user', true FROM (VALUES ('ann', 'a'), ('ben', 'b')) v (h, s)";
    execute(&url, users).await;
    let mut is_done = false;
    while !is_done {
        let taken = blocking(&url, |database| step(database, take_next_step));
        is_done = matches!(taken.await.unwrap(), Step::Stopped(None));
        assert_eq!(strings(&url, put).await, ["handle_taken"]);
    }
}

#[tokio::test]
async fn an_index_of_a_large_table_that_was_left_half_built_is_built_again() {
    const SPOIL: &str = "
        INSERT INTO sharing.audit_sealed (position, occurred_at, resource_id, event_type, metadata)
        SELECT n, now(), gen_random_uuid(), 'group.created', '{}' FROM generate_series(1, 20000) n;
        UPDATE pg_index SET indisvalid = false
        WHERE indexrelid = 'sharing.audit_by_member'::regclass";
    let url = migrated().await;
    execute(&url, SPOIL).await;
    assert!(check_schema(&url).await.unwrap_err().to_string().contains("not finished"));

    tokio::try_join!(migrate(&url), migrate(&url)).unwrap();
    check_schema(&url).await.unwrap();
}

/// With `UPDATE_SCHEMA` set, it writes the file.
fn assert_generated(name: &str, text: &str) {
    let path = format!("{SQL_FOLDER}/{name}");
    if env::var_os("UPDATE_SCHEMA").is_some() {
        fs::write(&path, text).unwrap();
    }
    assert!(fs::read_to_string(&path).unwrap() == text, "sql/{name} is stale: run `just schema`");
}

#[test]
fn each_change_of_a_function_gets_a_new_revision() {
    let changed = !REVISION_FILE.contains(SOURCE_HASH.as_str());
    let revision = functions::revision().unwrap() + i32::from(changed);
    assert_generated("revision", &format!("{revision} {}\n", *SOURCE_HASH));
}

#[tokio::test]
async fn schema_sql_shows_what_migrate_makes() {
    let tables = strings(&migrated().await, include_str!("describe_schema.sql")).await;
    let mut index = Vec::new();
    for (file, text) in FILES {
        index.extend(functions::names_in(text).map(|name| format!("-- {name:<32}{file}\n")));
    }
    index.sort();
    index.dedup();
    let text = format!(
        "-- The schema as `sharing migrate` leaves it, for reading. `just schema` writes this file.\n\n\
         {}\n\n-- Each function, and the file beside this one that defines it.\n--\n{}",
        tables.join("\n\n"),
        index.concat(),
    );
    assert_generated("schema.sql", &text);
}

#[tokio::test]
async fn schema_rs_matches_the_migrations() {
    const AS_DIESEL_WRITES_THEM: &str = "
        SELECT format('sharing.%s (%s) { %s }', c.relname,
            (SELECT string_agg(attname, ', ' ORDER BY n)
             FROM pg_constraint k, unnest(k.conkey) WITH ORDINALITY key (number, n), pg_attribute a
             WHERE (k.conrelid, k.contype, a.attrelid, a.attnum) = (c.oid, 'p', c.oid, key.number)),
            string_agg(format(CASE WHEN attnotnull THEN '%s -> %s,' ELSE '%s -> Nullable<%s>,' END,
                attname, replace(initcap(typname), '_Uuid', 'Array<Uuid>')), ' ' ORDER BY attnum)
        ) AS value
        FROM pg_class c JOIN pg_attribute ON attrelid = c.oid AND attnum > 0
        JOIN pg_type t ON t.oid = atttypid
        WHERE relnamespace = 'sharing'::regnamespace AND relkind = 'r' GROUP BY c.oid";
    let tables = strings(&migrated().await, AS_DIESEL_WRITES_THEM).await;

    let declared = include_str!("../db/schema.rs").split_whitespace().collect::<Vec<_>>().join(" ");
    let declared: Vec<&str> = declared.split("diesel::table! { ").skip(1).collect();
    assert!(!declared.is_empty());
    for table in declared {
        let table = table.trim_end().strip_suffix(" }").unwrap();
        assert!(tables.iter().any(|actual| actual == table), "{table} is not in {tables:#?}");
    }
}

/// As psql would have to, it gives the server the text alone, and no types.
#[tokio::test]
async fn every_query_file_can_be_prepared_as_it_stands() {
    let connection = Connection::open(&migrated().await, "").await.unwrap();
    let subjects = fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/src")).unwrap();
    let files = subjects.flatten().flat_map(|subject| fs::read_dir(subject.path())).flatten();
    let paths = files.flatten().map(|file| file.path());
    let mut count = 0;
    for path in paths.filter(|path| path.extension().is_some_and(|ending| ending == "sql")) {
        let text = fs::read_to_string(&path).unwrap();
        // A script, which ends in a semicolon, is no single query.
        if !text.trim_end().ends_with(';') {
            count += 1;
            let prepared = connection.script(&format!("PREPARE query_{count} AS {text}")).await;
            prepared.unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        }
    }
    assert!(count > 20);
}
