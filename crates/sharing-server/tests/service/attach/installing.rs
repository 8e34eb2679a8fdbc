//! The command itself: its checks, its copy and the rights that it needs.

use std::process::Command;

use rand::{RngExt, SeedableRng, rngs::StdRng};
use serde_json::json;
use sharing_postgres::local::Programs;

use super::*;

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

fn insert_share(number: u32, recipient: &str, permission: &str) -> String {
    let id = id(number as _);
    format!("INSERT INTO shares VALUES ('{id}', '{D}', '{ALICE}', '{recipient}', '{permission}');")
}

#[tokio::test]
async fn among_valid_rows_a_new_share_is_adopted_and_a_revoked_one_is_not() {
    let world = host().await;
    world.execute(&insert_share(1, BOB, "view")).await;
    world.command(&["attach", "--with-shares"]).await.unwrap();
    world.alice.delete(&format!("/api/shares/{}", id(1))).await.expect(204);
    world.execute(&insert_share(2, CAROL, "view")).await;
    world.command(&["attach", "--with-shares"]).await.unwrap();
    assert_eq!((world.bob.check(D).await.status, world.carol.check(D).await.status), (404, 200));
    assert_eq!(world.count("sharing.audit_log WHERE event_type = 'share.granted'").await, 2);
}

#[tokio::test]
async fn a_mended_share_is_adopted_and_no_longer_rejected() {
    let world = host().await;
    world.execute(&insert_share(1, BOB, "write")).await;
    world.command(&["attach", "--with-shares"]).await.unwrap();
    assert_eq!(rejected(&world).await, ["share invalid_permission"]);
    world.execute("UPDATE shares SET permission = 'edit'").await;
    world.command(&["attach", "--with-shares"]).await.unwrap();
    assert_eq!((world.bob.check(D).await.status, rejected(&world).await.len()), (200, 0));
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
    world.execute("ALTER TABLE documents RENAME TO files").await;
    let attach = || world.command(&["attach", "--documents=files"]);
    tokio::try_join!(attach(), attach(), attach()).unwrap();
    world.bob.check(D).await.expect(404);
    world.execute("ALTER TABLE files RENAME TO documents").await;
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
           INSERT INTO users VALUES ('{BOB}', 'bob');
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
        ("--admin-roles=user", "cannot mean both"),
        ("--user-roles=usr", "it has the roles [\"user\"]"),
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

#[tokio::test]
async fn the_flags_warn_of_a_column_that_looks_like_soft_deletion() {
    let world = host().await;
    world.execute("ALTER TABLE documents ADD deleted_at timestamptz").await;
    let attach = sharing(&["attach"]).env("DATABASE_URL", &world.url).output().unwrap();
    let said = String::from_utf8(attach.stderr).unwrap();
    assert!(
        said.contains("warning: public.documents.deleted_at looks like soft deletion"),
        "{said}"
    );
}
