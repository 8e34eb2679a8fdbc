//! `sharing audit`, against someone with every right on the database.

use std::process::Command;

use sharing_domain::{ChainHead, ports::AuditReader};
use sharing_postgres::{
    Options, PgStore,
    local::{LocalServer, Programs},
};

use crate::support::*;

/// Seven sealed events, and their head.
async fn sealed_world() -> (World, String) {
    let world = World::new(&[]).await;
    world.alice.revoke(&world.alice.grant(D, "bob").await.expect(201)).await.expect(204);
    let last = world.events().await.pop().unwrap();
    let head = world.command(&["audit", "head"]).await.unwrap().trim().to_owned();
    assert_eq!(head, format!("7:{}", last["hash"].as_str().unwrap()));
    (world, head)
}

#[tokio::test]
async fn the_database_refuses_to_change_sealed_events() {
    let (world, _) = sealed_world().await;
    for table in ["audit_log", "audit_sealed"] {
        for change in
            ["UPDATE sharing.% SET actor_id = NULL", "DELETE FROM sharing.%", "TRUNCATE sharing.%"]
        {
            let error = world.sql.batch_execute(&change.replace('%', table)).await.unwrap_err();
            assert!(error.as_db_error().unwrap().message().contains("append-only"));
        }
    }
}

#[tokio::test]
async fn every_kind_of_tampering_is_found_and_named() {
    let (world, head) = sealed_world().await;
    world.execute("SET session_replication_role = replica; CREATE TABLE original AS TABLE sharing.audit_log").await;
    let tamper = async |script: &str| {
        world.execute(&format!("DELETE FROM sharing.audit_log; INSERT INTO sharing.audit_log TABLE original; {script}")).await;
    };
    let copy = |from, to| {
        format!(
            "INSERT INTO sharing.audit_log SELECT {to}, occurred_at, NULL, actor_id, resource_id, event_type,
             ip_address, metadata, hash FROM original WHERE position = {from}"
        )
    };
    let make_room = "UPDATE sharing.audit_log SET position = -position WHERE position >= 4;
                     UPDATE sharing.audit_log SET position = 1 - position WHERE position < 0";
    for (script, verdict) in [
        (
            "UPDATE sharing.audit_log SET metadata = metadata || '{\"permission\":\"edit\"}' WHERE position = 6",
            "event 6 was changed",
        ),
        (
            "UPDATE sharing.audit_log SET occurred_at = occurred_at + '1 microsecond' WHERE position = 2",
            "event 2 was changed",
        ),
        ("UPDATE sharing.audit_log SET hash = NULL WHERE position = 7", "event 7 was changed"),
        ("DELETE FROM sharing.audit_log WHERE position = 3", "event 3 was removed"),
        ("DELETE FROM sharing.audit_log WHERE position = 1", "event 1 was removed"),
        (&format!("{make_room}; {}", copy(6, 4)), "event 4 was changed or inserted"),
        (&copy(6, 8), "event 8 was changed or inserted"),
        (&copy(6, 0), "event 0 was inserted"),
    ] {
        tamper(script).await;
        let error = world.command(&["audit", "verify"]).await.unwrap_err();
        assert!(error.contains(verdict), "{error}");
    }

    let with_head = async || world.command(&["audit", "verify", "--head", &head]).await;
    tamper("DELETE FROM sharing.audit_log WHERE position > 5").await;
    world.command(&["audit", "verify"]).await.unwrap();
    assert!(with_head().await.unwrap_err().contains("the tail was cut: event 6"));

    tamper("UPDATE sharing.audit_log SET actor_id = NULL").await;
    let (store, mut forged) = (
        PgStore::new(&world.url.parse().unwrap(), Options::default()).unwrap(),
        ChainHead::default(),
    );
    for sealed in store.events_after(0, 100).await.unwrap() {
        let hash = forged.seal(sealed.event).hash;
        world
            .execute(&format!(
                "UPDATE sharing.audit_log SET hash = '\\x{hash}' WHERE position = {}",
                sealed.position
            ))
            .await;
    }
    world.command(&["audit", "verify"]).await.unwrap();
    assert!(with_head().await.unwrap_err().contains("recomputed"));

    tamper("").await;
    world.alice.grant(D, "carol").await.expect(201);
    world.events().await;
    assert!(with_head().await.unwrap().contains("8 events"));
}

#[tokio::test]
async fn a_restore_into_a_new_cluster_verifies_and_resumes() {
    let (world, head) = sealed_world().await;
    let programs = Programs::find_or_fetch(None).await.unwrap();
    let cluster = LocalServer::temporary(&programs, &["fsync=off"]).await.unwrap();
    let (url, dump) = (
        cluster.create_database("restored").await.unwrap(),
        tempfile::NamedTempFile::new().unwrap(),
    );
    let dump = dump.path().to_str().unwrap();
    run(Command::new(programs.path("pg_dump"))
        .args(["-Fc", "-n", "sharing", "-f", dump, &world.url]))
    .await
    .unwrap();
    run(Command::new(programs.path("pg_restore")).args(["--exit-on-error", "-d", &url, dump]))
        .await
        .unwrap();

    let restored = World::empty(&url, &[]).await;
    restored.alice.grant(D, "carol").await.expect(201);
    let events = restored.events().await;
    assert_eq!((&events[..7], events.len()), (&world.events().await[..], 8));
    assert_eq!(restored.host.items("/api/host/events?after=6").await, events[6..]);
    restored.command(&["audit", "verify", "--head", &head]).await.unwrap();
}
