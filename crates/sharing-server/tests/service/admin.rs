//! The audit search, the history and their CSV.

use serde_json::{Value, json};

use crate::support::*;

async fn csv(world: &World, path: &str) -> Vec<Vec<String>> {
    let answer = world.admin.get(path).await;
    assert_eq!(
        (answer.status, answer.headers["content-type"].to_str().unwrap()),
        (200, "text/csv; charset=utf-8")
    );
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).from_reader(answer.text.as_bytes());
    reader.deserialize().map(Result::unwrap).collect()
}

#[tokio::test]
async fn the_history_outlives_the_document_and_the_user() {
    let world = World::new(&[]).await;
    world.add_folder_and_team().await;
    let shared_at = world.share_folder_with_team().await["created_at"].as_str().unwrap().to_owned();
    let holders = async |at: &str| {
        let items = world.admin.items(&format!("/api/admin/documents/{D}/access?at={at}")).await;
        Value::from_iter(
            items.iter().map(|item| json!([item["user_id"], item["handle"], item["permission"]])),
        )
    };
    assert_eq!(holders("").await, json!([[ALICE, "alice", "owner"], [BOB, "bob", "edit"]]));

    world.host.delete(&format!("/api/host/users/{BOB}")).await.expect(204);
    world.host.delete(&format!("/api/host/documents/{D}")).await.expect(204);
    assert_eq!(
        holders(&shared_at.replace('Z', "+00:00")).await,
        json!([[ALICE, "alice", "owner"], [BOB, null, "edit"]])
    );
    assert_eq!((holders("").await, holders("2001-01-01T00:00:00Z").await), (json!([]), json!([])));
    world.admin.get(&format!("/api/admin/documents/{NOTHING}/access")).await.expect(404);
    assert!(
        world
            .admin
            .get(&format!("/api/admin/documents/{D}/access?at=2026-03-01"))
            .await
            .detail(422)
            .contains("date alone")
    );
    assert!(
        !Value::from(world.events().await).to_string().contains("plan.pdf"),
        "events hold no names"
    );
}

#[tokio::test]
async fn the_search_filters_and_pages_newest_first() {
    let world = World::new(&[]).await;
    let share = world.alice.grant(D, "bob").await.expect(201);
    world.alice.revoke(&share).await.expect(204);
    let events = world.events().await;
    let search = async |query: &str| world.admin.items(&format!("/api/admin/audit?{query}")).await;
    assert_eq!(
        search("actor_id=&resource_id=&event_type=&from=&to=").await,
        Vec::from_iter(events.iter().rev().cloned())
    );
    assert_eq!(
        search(&format!("actor_id={ALICE}&resource_id={D}")).await,
        [events[6].clone(), events[5].clone()]
    );
    let instant = events[5]["occurred_at"].as_str().unwrap();
    assert_eq!(
        search(&format!("from={instant}&to={instant}&event_type=share.granted")).await,
        [events[5].clone()]
    );
    let first = world.admin.get("/api/admin/audit?limit=6").await.expect(200);
    assert_eq!(
        search(&format!("cursor={}", first["next_cursor"].as_str().unwrap())).await,
        [events[0].clone()]
    );
    world.admin.get("/api/admin/audit?event_type=share.grunted").await.expect(422);
    let found = world
        .admin
        .get(&format!("/api/admin/names?handle=bob&ids={D},{NOTHING}"))
        .await
        .expect(200);
    assert_eq!(
        found["names"],
        json!([{ "id": BOB, "type": "user", "name": "bob" }, { "id": D, "type": "document", "name": "plan.pdf" }])
    );
}

#[tokio::test]
async fn csv_is_whole_and_keeps_text_as_text() {
    let world = World::new(&[]).await;
    let filename = "=cmd|'/c calc'!A1,\"x\"\n;=2";
    world.put(&format!("users/{BOB}"), json!({ "handle": "@bob" })).await;
    world.put(&format!("documents/{D}"), document(ALICE, filename)).await;
    world.alice.grant(D, "@bob").await.expect(201);
    assert_eq!(
        csv(&world, &format!("/api/admin/documents/{D}/access?format=csv&limit=1")).await,
        [
            ["user_id", "handle", "permission", "via"],
            [ALICE, "alice", "owner", "owner"],
            [BOB, "'@bob", "view", "view share"]
        ]
    );
    world.bulk_share(2500, BOB).await;
    let reach = csv(&world, &format!("/api/admin/users/{BOB}/access?format=csv")).await;
    assert_eq!((reach.len(), &reach[1][2]), (2502, &format!("'{filename}")));

    world.host.delete(&format!("/api/host/users/{ALICE}/shares")).await.expect(204);
    let count = world.events().await.len();
    let audit = csv(&world, "/api/admin/audit?format=csv").await;
    assert!(audit[1..].iter().map(|row| row[0].parse::<usize>().unwrap()).eq((1..=count).rev()));
}

#[tokio::test]
async fn history_keeps_the_access_that_was_had_while_a_change_waited() {
    let world = World::new(&["--lock-timeout=600"]).await;
    world.add_folder_and_team().await;
    world.share_folder_with_team().await;
    let blocker = connect(&world.url).await;
    blocker.batch_execute("BEGIN; SELECT FROM sharing.resources FOR UPDATE").await.unwrap();
    let path = format!("documents/{D}");
    let meanwhile = async {
        world.until_a_statement_waits().await;
        tokio::time::sleep(std::time::Duration::from_millis(50)).await;
        let instant = sharing_domain::Timestamp::from(std::time::SystemTime::now());
        world.bob.check(D).await.expect(200);
        blocker.batch_execute("COMMIT").await.unwrap();
        instant
    };
    let (_, instant) = tokio::join!(world.put(&path, document(ALICE, "plan.pdf")), meanwhile);
    assert_eq!(
        world.admin.items(&format!("/api/admin/documents/{D}/access?at={instant}")).await.len(),
        2
    );
    assert_eq!(world.admin.items(&format!("/api/admin/documents/{D}/access")).await.len(), 1);
}
