//! `sharing attach`, on a host's tables in the same database.

use std::process::Command;

use rand::{RngExt, SeedableRng, rngs::StdRng};
use serde_json::{Value, json};
use sharing_domain::Handle;
use sharing_postgres::local::{Programs, test_database};

use crate::support::*;

const MORE_TABLES: &str = "
    CREATE TABLE folders (id uuid PRIMARY KEY, user_id uuid NOT NULL REFERENCES users ON DELETE CASCADE, name text,
                          parent_id uuid REFERENCES folders ON DELETE SET NULL);
    ALTER TABLE documents ADD folder_id uuid REFERENCES folders ON DELETE SET NULL;
    CREATE TABLE teams (id uuid PRIMARY KEY, handle text);
    CREATE TABLE team_users (group_id uuid REFERENCES teams ON DELETE CASCADE, user_id uuid REFERENCES users ON DELETE CASCADE,
                             PRIMARY KEY (group_id, user_id));";
const ATTACH_ALL: &[&str] =
    &["attach", "--folders=folders", "--groups=teams", "--members=team_users"];

/// The host's tables hold Alice, Bob, Carol, the admin and `D`. Nothing is attached yet.
async fn host() -> World {
    let world = World::empty(&test_database().await.unwrap(), &[]).await;
    world.execute(&format!(
        "{HOST_SCHEMA} {MORE_TABLES}
         INSERT INTO users (id, handle) VALUES ('{ALICE}', 'alice'), ('{BOB}', 'bob'), ('{CAROL}', 'carol');
         INSERT INTO users VALUES ('{ADMIN}', 'admin', 'admin'); {}",
        insert_document(D, ALICE)
    ))
    .await;
    world
}

async fn attached_host() -> World {
    let world = host().await;
    world.command(ATTACH_ALL).await.unwrap();
    world
}

fn insert_document(id: &str, owner: &str) -> String {
    format!(
        "INSERT INTO documents VALUES ('{id}', '{owner}', 'plan.pdf', 'application/pdf', 5000000000, 'private text', '2020-01-01Z');"
    )
}

async fn rejected(world: &World) -> Vec<String> {
    let rows = world
        .sql
        .query("SELECT kind || ' ' || reason FROM sharing.rejected_rows ORDER BY 1", &[])
        .await
        .unwrap();
    rows.iter().map(|row| row.get(0)).collect()
}

async fn assert_in_step(world: &World) {
    for (theirs, ours) in [
        (
            "SELECT id, handle, role, is_active FROM users",
            "SELECT id, handle, role, active FROM sharing.users",
        ),
        (
            "SELECT id, user_id, filename, created_at FROM documents",
            "SELECT id, owner_id, name, created_at FROM sharing.resources WHERE NOT is_folder",
        ),
    ] {
        assert_eq!(
            world
                .count(&format!(
                    "(({theirs} EXCEPT {ours}) UNION ALL ({ours} EXCEPT {theirs})) differing"
                ))
                .await,
            0
        );
    }
}

#[tokio::test]
async fn changes_count_when_the_host_commits_and_only_then() {
    let world = attached_host().await;
    world.alice.grant(D, "bob").await.expect(201);
    let events = world.count("sharing.audit_log").await;
    world.execute("BEGIN; DELETE FROM documents").await;
    world.bob.check(D).await.expect(200);
    world.execute("ROLLBACK; UPDATE documents SET extracted_text = 'not ours'; UPDATE users SET handle = handle").await;
    assert_eq!(
        (world.bob.check(D).await.status, world.count("sharing.audit_log").await),
        (200, events)
    );

    world.execute("BEGIN ISOLATION LEVEL SERIALIZABLE; DELETE FROM documents; COMMIT").await;
    world.bob.check(D).await.expect(404);
    assert_eq!(world.events_of("share.ended").await[0]["metadata"]["reason"], "document_deleted");
}

#[tokio::test]
async fn bulk_statements_cascades_upserts_and_truncate_are_followed() {
    let world = attached_host().await;
    for statement in [
        "INSERT INTO documents SELECT gen_random_uuid(), id, 'f' || n, 'a/b', n FROM users, generate_series(1, 700) n".to_owned(),
        format!("UPDATE documents SET user_id = '{CAROL}', filename = upper(filename) WHERE size_bytes % 2 = 1"),
        "UPDATE documents SET id = gen_random_uuid() WHERE size_bytes < 9".into(),
        format!("INSERT INTO users VALUES ('{BOB}', 'robert'), ('{}', 'dave') ON CONFLICT (id) DO UPDATE SET handle = excluded.handle", id(1)),
        format!("DELETE FROM users WHERE id = '{CAROL}'"),
        // A trigger of the host's own changes the row again before ours runs.
        format!(
            "CREATE FUNCTION vet() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN UPDATE users SET is_active = false WHERE id = NEW.id; RETURN NULL; END';
             CREATE TRIGGER vet AFTER INSERT ON users FOR EACH ROW EXECUTE FUNCTION vet(); INSERT INTO users VALUES ('{CAROL}', 'carol')"
        ),
    ] {
        world.execute(&statement).await;
        assert_in_step(&world).await;
    }
    world.alice.grant(D, "robert").await.expect(201);
    world.execute("TRUNCATE users CASCADE").await;
    assert_in_step(&world).await;
    assert_eq!(world.events_of("share.ended").await.len(), 1);
}

#[tokio::test]
async fn triggers_and_host_routes_give_the_same_state_and_events() {
    let (by_triggers, by_routes) = (attached_host().await, World::new(&[]).await);
    let (inner, second) = (id(1), id(2));
    let file = |owner, name, folder: Value| {
        with(
            document(owner, name),
            json!({ "folder_id": folder, "created_at": "2020-01-01T00:00:00Z" }),
        )
    };
    let folder =
        |owner: &str, parent: Value| json!({ "owner_id": owner, "name": "F", "parent_id": parent });
    let (none, member) = (Value::Null, format!("groups/{TEAM}/members/{BOB}"));
    let steps = [
        (
            format!("INSERT INTO folders VALUES ('{FOLDER}', '{ALICE}', 'F')"),
            "PUT",
            format!("folders/{FOLDER}"),
            folder(ALICE, none.clone()),
        ),
        (
            format!("INSERT INTO folders VALUES ('{inner}', '{ALICE}', 'F', '{FOLDER}')"),
            "PUT",
            format!("folders/{inner}"),
            folder(ALICE, FOLDER.into()),
        ),
        (
            format!("UPDATE documents SET folder_id = '{inner}'"),
            "PUT",
            format!("documents/{D}"),
            file(ALICE, "plan.pdf", inner.as_str().into()),
        ),
        (
            insert_document(&second, ALICE),
            "PUT",
            format!("documents/{second}"),
            file(ALICE, "plan.pdf", none.clone()),
        ),
        (
            format!("INSERT INTO teams VALUES ('{TEAM}', 'team')"),
            "PUT",
            format!("groups/{TEAM}"),
            json!({ "handle": "team" }),
        ),
        (
            format!("INSERT INTO team_users VALUES ('{TEAM}', '{BOB}')"),
            "PUT",
            member.clone(),
            none.clone(),
        ),
        (
            format!("UPDATE documents SET filename = 'b' WHERE id = '{second}'"),
            "PUT",
            format!("documents/{second}"),
            file(ALICE, "b", none.clone()),
        ),
        (
            format!("UPDATE users SET is_active = false WHERE id = '{BOB}'"),
            "PUT",
            format!("users/{BOB}"),
            json!({ "handle": "bob", "active": false }),
        ),
        (
            format!(
                "UPDATE documents SET user_id = '{CAROL}' WHERE id = '{D}'; UPDATE folders SET user_id = '{CAROL}'"
            ),
            "PUT",
            format!("folders/{FOLDER}"),
            folder(CAROL, none.clone()),
        ),
        (
            format!("DELETE FROM folders WHERE id = '{inner}'"),
            "DELETE",
            format!("folders/{inner}"),
            none.clone(),
        ),
        ("DELETE FROM teams".into(), "DELETE", format!("groups/{TEAM}"), none.clone()),
        (
            format!("DELETE FROM users WHERE id = '{ALICE}'"),
            "DELETE",
            format!("users/{ALICE}"),
            none.clone(),
        ),
    ];
    let snapshot = async |world: &World| {
        let query = "SELECT (event_type, actor_id, resource_id, metadata - 'share_id')::text FROM sharing.audit_log
            UNION ALL SELECT u::text FROM sharing.users u UNION ALL SELECT m::text FROM sharing.members m
            UNION ALL SELECT (id, owner_id, parent_id, name, path)::text FROM sharing.resources
            UNION ALL SELECT (resource_id, owner_id, user_id, group_id)::text FROM sharing.shares ORDER BY 1";
        Vec::from_iter(
            world.sql.query(query, &[]).await.unwrap().iter().map(|row| row.get::<_, String>(0)),
        )
    };
    for (statement, method, path, body) in steps {
        by_triggers.execute(&statement).await;
        assert!(by_routes.host.send(method, &format!("/api/host/{path}"), body).await.status < 300);
        for world in [&by_triggers, &by_routes].into_iter().filter(|_| path == member) {
            world.share_folder_with_team().await;
            for (document, handle) in [(D, "bob"), (D, "carol"), (&second, "bob")] {
                world.alice.grant(document, handle).await.expect(201);
            }
        }
        assert_eq!(snapshot(&by_triggers).await, snapshot(&by_routes).await, "{statement}");
    }
    assert_eq!(by_triggers.events_of("share.ended").await.len(), 3);
}

#[tokio::test]
async fn a_row_that_breaks_a_rule_gives_no_access_until_it_is_mended() {
    let world = attached_host().await;
    world.execute(&format!(
        "INSERT INTO folders VALUES ('{FOLDER}', '{ALICE}', 'F'); UPDATE documents SET folder_id = '{FOLDER}';
         INSERT INTO teams VALUES ('{TEAM}', 'team'); INSERT INTO team_users VALUES ('{TEAM}', '{BOB}')"
    ))
    .await;
    let share = world.share_folder_with_team().await;
    world.alice.grant(D, "carol").await.expect(201);
    let bob = |change: &str| format!("UPDATE users SET {change} WHERE id = '{BOB}'");
    for (spoil, mend, reason) in [
        (bob("handle = ' bob'"), bob("handle = 'bob'"), "user invalid_handle"),
        (bob("role = 'wizard'"), bob("role = 'user'"), "user invalid_role"),
        (
            "UPDATE teams SET handle = NULL".into(),
            "UPDATE teams SET handle = 'team'".into(),
            "group invalid_handle",
        ),
        (
            "UPDATE documents SET size_bytes = -1".into(),
            "UPDATE documents SET size_bytes = 1".into(),
            "document invalid_size_bytes",
        ),
        (
            "UPDATE documents SET created_at = 'infinity'".into(),
            "UPDATE documents SET created_at = now()".into(),
            "document invalid_created_at",
        ),
        (
            format!("UPDATE documents SET user_id = '{BOB}'"),
            format!("UPDATE documents SET user_id = '{ALICE}'"),
            "document foreign_folder",
        ),
        (
            "UPDATE folders SET parent_id = id".into(),
            "UPDATE folders SET parent_id = NULL".into(),
            "folder cycle",
        ),
        (
            "SET CONSTRAINTS ALL IMMEDIATE; UPDATE folders SET name = ''".into(),
            "UPDATE folders SET name = 'F'".into(),
            "folder invalid_name",
        ),
    ] {
        world.execute(&spoil).await;
        assert!(
            rejected(&world).await.contains(&reason.to_owned()),
            "{spoil}: {:?}",
            rejected(&world).await
        );
        assert_ne!(world.bob.check(D).await.status, 200, "{spoil}");
        world.execute(&mend).await;
        assert_eq!(
            (
                rejected(&world).await,
                world.bob.check(D).await.status,
                world.carol.check(D).await.status
            ),
            (vec![], 200, 200),
            "{mend}"
        );
    }
    assert_eq!(world.admin.items(&format!("/api/admin/documents/{D}/access")).await.len(), 3);
    world.alice.revoke(&share).await.expect(204);

    // Two spellings of one handle: the second waits until the first lets go.
    world.execute(&format!("INSERT INTO users VALUES ('{}', 'Zo\u{eb}'); INSERT INTO users VALUES ('{}', 'Zoe\u{308}'); {}", id(1), id(2), insert_document(&id(3), &id(2)))).await;
    assert_eq!(rejected(&world).await, ["user handle_taken"]);
    world.execute(&format!("DELETE FROM users WHERE id = '{}'", id(1))).await;
    world.instance.client(&token(&id(2))).check(&id(3)).await.expect(200);

    // What was deleted while it was held back stays deleted.
    world.execute("UPDATE documents SET filename = ''").await;
    world.execute(&format!("DELETE FROM documents; {}", insert_document(D, ALICE))).await;
    assert_eq!((rejected(&world).await, world.carol.check(D).await.status), (vec![], 404));
}

#[tokio::test]
async fn the_database_and_the_domain_agree_on_what_a_handle_is() {
    let world = World::empty(&test_database().await.unwrap(), &[]).await;
    let characters = ('\u{1}'..='\u{3100}').chain(['\u{feff}', '\u{1f600}']);
    let mut texts = Vec::from_iter(
        characters.flat_map(|c| [format!("{c}a"), format!("a{c}"), format!("a{c}a")]),
    );
    texts.extend([String::new(), "語".repeat(255), "語".repeat(256), "e\u{301}".repeat(255)]);
    let query = "SELECT sharing.is_handle(normalize(text, NFC)) FROM unnest($1::text[]) text";
    for (text, row) in texts.iter().zip(world.sql.query(query, &[&texts]).await.unwrap()) {
        assert_eq!(row.get::<_, bool>(0), Handle::new(text).is_ok(), "{text:?}");
    }
}

#[tokio::test]
async fn shares_are_adopted_once_with_their_ids_times_and_events() {
    let world = host().await;
    world.execute(&format!(
        "INSERT INTO shares VALUES ('{}', '{D}', '{ALICE}', '{BOB}', 'edit', '2021-01-01Z'), ('{}', '{D}', '{ALICE}', '{CAROL}', 'write', now()),
         ('{}', '{D}', '{ALICE}', '{ALICE}', 'view', now()), ('{}', '{D}', '{BOB}', '{ADMIN}', 'view', now())",
        id(1), id(2), id(3), id(4)
    ))
    .await;
    assert!(
        world
            .command(&["attach", "--with-shares"])
            .await
            .unwrap()
            .contains("3 row(s) break a rule")
    );
    assert_eq!(
        rejected(&world).await,
        ["share invalid_permission", "share not_the_owner", "share self_share"]
    );
    let share =
        world.alice.get(&format!("/api/shares?document_id={D}")).await.expect(200)[0].clone();
    assert_eq!(
        json!([share["id"], share["permission"], share["created_at"]]),
        json!([id(1), "edit", "2021-01-01T00:00:00Z"])
    );
    assert_eq!(
        world.admin.items(&format!("/api/admin/documents/{D}/access")).await[1]["via"][0]["share_id"],
        id(1)
    );

    world.alice.revoke(&share).await.expect(204);
    let events = world.count("sharing.audit_log").await;
    world.execute("UPDATE shares SET permission = 'view'").await;
    world.command(&["attach", "--with-shares"]).await.unwrap();
    assert_eq!((world.bob.check(D).await.status, world.carol.check(D).await.status), (404, 200));
    assert_eq!(
        (world.count("sharing.audit_log").await, rejected(&world).await.len()),
        (events + 1, 2)
    );
    world.events().await;
    world.command(&["audit", "verify"]).await.unwrap();
}

#[tokio::test]
async fn detach_stops_following_and_attach_catches_up() {
    let world = attached_host().await;
    world.alice.grant(D, "bob").await.expect(201);
    assert!(world.command(&["attach"]).await.unwrap_err().contains("would no longer be followed"));
    assert!(world.command(&["detach"]).await.unwrap().contains("5 tables"));
    world
        .execute(&format!(
            "DELETE FROM documents; UPDATE users SET handle = handle || '2'; {}",
            insert_document(&id(1), BOB)
        ))
        .await;
    world.bob.check(D).await.expect(200);
    assert!(world.command(&["detach"]).await.unwrap().contains("Nothing is attached"));
    world.command(&["attach"]).await.unwrap();
    world.bob.check(D).await.expect(404);
    assert_in_step(&world).await;
}

#[tokio::test]
async fn it_is_safe_while_the_host_is_writing() {
    let world = host().await;
    world.execute(
        "INSERT INTO users SELECT md5('u' || n)::uuid, 'u' || n FROM generate_series(0, 2999) n;
         INSERT INTO documents SELECT md5('d' || n)::uuid, md5('u' || n % 3000)::uuid, 'f', 'a/b', 1 FROM generate_series(0, 8999) n;
         INSERT INTO shares SELECT gen_random_uuid(), id, user_id, md5('u' || (n + 1) % 3000)::uuid
         FROM generate_series(0, 8999) n JOIN documents ON id = md5('d' || n)::uuid",
    )
    .await;
    let done = std::cell::Cell::new(false);
    let write = async {
        let mut rng = StdRng::seed_from_u64(1);
        for round in (0..100_000).take_while(|_| !done.get()) {
            let (user, file) = (
                format!("md5('u{}')::uuid", rng.random_range(0..3000)),
                format!("md5('d{}')::uuid", rng.random_range(0..9000)),
            );
            world.execute(&match rng.random_range(0..10) {
                0 => format!("DELETE FROM users WHERE id = {user}"),
                1 | 2 => format!("DELETE FROM documents WHERE id = {file}"),
                3 | 4 => format!("UPDATE users SET is_active = NOT is_active, handle = 'r{round}' WHERE id = {user}"),
                5 | 6 => format!("UPDATE documents SET user_id = users.id FROM users WHERE users.id = {user} AND documents.id = {file}"),
                _ => format!("INSERT INTO documents SELECT gen_random_uuid(), id, 'new', 'a/b', 1 FROM users WHERE id = {user}"),
            })
            .await;
        }
    };
    let attach = async {
        for _ in 0..2 {
            world.command(&["attach", "--with-shares"]).await.unwrap();
        }
        done.set(true);
    };
    tokio::join!(write, attach);
    assert_in_step(&world).await;
    assert_eq!(world.count("sharing.rejected_rows WHERE kind <> 'share'").await, 0);
    let untouched = "shares s JOIN documents d ON d.id = document_id AND d.user_id = s.owner_id AND d.user_id <> recipient_id";
    assert_eq!(
        world
            .count(&format!(
                "{untouched} WHERE s.id NOT IN (SELECT id FROM sharing.adopted_shares)"
            ))
            .await,
        0
    );
}

#[tokio::test]
async fn neither_role_needs_rights_on_the_others_tables_and_only_mapped_columns_are_read() {
    let url = test_database().await.unwrap();
    connect(&url).await.batch_execute(&format!(
        "{HOST_SCHEMA}
         CREATE ROLE host_app LOGIN PASSWORD 'secret'; GRANT ALL ON users, documents TO host_app;
         CREATE ROLE service LOGIN PASSWORD 'secret'; CREATE SCHEMA sharing AUTHORIZATION service;
         CREATE ROLE installer LOGIN PASSWORD 'secret' IN ROLE service;
         GRANT SELECT, UPDATE (id), TRIGGER ON users TO installer;
         GRANT SELECT (id, user_id, filename, content_type, size_bytes, created_at), UPDATE (id), TRIGGER ON documents TO installer"
    ))
    .await
    .unwrap();
    let world = World::empty(&as_role(&url, "service"), &[]).await;
    assert!(world.command(&["attach"]).await.unwrap_err().contains("permission denied"));
    run(sharing(&["attach"]).env("DATABASE_URL", as_role(&url, "installer"))).await.unwrap();

    let host = connect(&as_role(&url, "host_app")).await;
    assert!(host.batch_execute("SELECT FROM sharing.shares").await.is_err());
    let people = format!(
        "INSERT INTO users VALUES ('{ALICE}', 'alice'), ('{BOB}', 'bob'), ('{CAROL}', ' odd');"
    );
    host.batch_execute(&(people + &insert_document(D, ALICE))).await.unwrap();
    world.alice.grant(D, "bob").await.expect(201);
    host.batch_execute("DELETE FROM documents").await.unwrap();
    world.bob.check(D).await.expect(404);
}

#[tokio::test]
async fn mistakes_are_named_before_anything_changes_and_odd_names_are_quoted() {
    let url = test_database().await.unwrap();
    let (sql, table, column) = (connect(&url).await, r#"My App.Peo"ple; $body$"#, r"it's \ %s $1");
    sql.batch_execute(&format!(
        r#"{HOST_SCHEMA} CREATE VIEW recent AS TABLE documents; CREATE SCHEMA "My App";
           CREATE TABLE "My App"."Peo""ple; $body$" ("ID" uuid PRIMARY KEY, "{column}" varchar(30), staff boolean, login bigint);
           INSERT INTO "My App"."Peo""ple; $body$" VALUES ('{ALICE}', 'alice', false, 7)"#
    ))
    .await
    .unwrap();
    let attach = async |flags: &[&str]| {
        run(sharing(&["attach"]).args(flags).env("DATABASE_URL", &url)).await
    };
    for (flag, cause) in [
        ("--users=Users", "there is no table \"Users\""),
        ("--documents=recent", "is a view"),
        ("--column=users.handle=name", "public.users has no column \"name\""),
        ("--column=documents.owner_id=filename", "its type is text, and must be uuid"),
        ("--column=users.colour=x", "no field \"colour\""),
        ("--column=users.handle=", "needs a column"),
        ("--column=folders.name=title", "no table of folders"),
    ] {
        let error = attach(&[flag]).await.unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
    let handle = format!("--column=users.handle={column}");
    let flags = [
        "--users",
        table,
        "--column=users.id=ID",
        &handle,
        "--column=users.active=",
        "--column=users.role=staff",
        "--column=users.subject=login",
        "--admin-roles=true",
        "--user-roles=*",
        "--with-shares",
    ];
    let script = attach(&[&flags[..], &["--print"]].concat()).await.unwrap();
    assert!(!script.contains("extracted_text"));
    assert!(
        sql.query_one("SELECT to_regnamespace('sharing') IS NULL", &[])
            .await
            .unwrap()
            .get::<_, bool>(0)
    );

    let (world, file) = (World::empty(&url, &[]).await, tempfile::NamedTempFile::new().unwrap());
    std::fs::write(&file, script).unwrap();
    let psql = Programs::find_or_fetch(None).await.unwrap().path("psql");
    run(Command::new(psql).args([&url, "-X", "-v", "ON_ERROR_STOP=1", "-f"]).arg(file.path()))
        .await
        .unwrap();
    let me = async || {
        world.instance.client(&token("7")).get("/api/me").await.expect(200)["role"].clone()
    };
    assert_eq!(me().await, "user");
    attach(&flags).await.unwrap();
    world.execute(r#"UPDATE "My App"."Peo""ple; $body$" SET staff = true"#).await;
    assert_eq!(me().await, "admin");
}
