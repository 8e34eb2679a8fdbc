//! Every route, as every kind of caller.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::*;

/// The statuses for: anonymous, owner, recipient, stranger, admin, inactive, host.
type Statuses = [u16; 7];

const OPEN: Statuses = [200; 7];
const ADMIN_ONLY: Statuses = [401, 403, 403, 403, 200, 401, 401];
const ANY_USER: Statuses = users(200, 200, 200);

const fn users(owner: u16, recipient: u16, stranger: u16) -> Statuses {
    [401, owner, recipient, stranger, 403, 401, 401]
}

const fn host(status: u16) -> Statuses {
    [401, 401, 401, 401, 401, 401, status]
}

/// The method and path as OpenAPI has them, what to put for `{id}`, the body, and the statuses.
fn table() -> Vec<(&'static str, &'static str, Value, Statuses)> {
    let none = || Value::Null;
    let grant = json!({ "document_id": D, "recipient_handle": "team", "recipient_type": "group" });
    vec![
        ("GET /healthz", "", none(), OPEN),
        ("GET /readyz", "", none(), OPEN),
        ("GET /openapi.json", "", none(), OPEN),
        ("GET /admin", "", none(), OPEN),
        ("GET /ui/{file}", "", none(), OPEN),
        ("GET /api/me", "", none(), [401, 200, 200, 200, 200, 401, 401]),
        ("POST /api/shares", "", grant.clone(), users(201, 404, 404)),
        ("GET /api/shares", "", none(), users(200, 404, 404)),
        ("PATCH /api/shares/{id}", "share", json!({ "permission": "edit" }), users(200, 404, 404)),
        ("DELETE /api/shares/{id}", "share", none(), users(204, 404, 404)),
        ("POST /api/shares/batch", "", json!({ "grants": [grant] }), ANY_USER),
        ("GET /api/shares/received", "", none(), ANY_USER),
        ("GET /api/shares/received/folders", "", none(), ANY_USER),
        ("DELETE /api/shares/received/{id}", D, none(), users(409, 204, 404)),
        ("GET /api/shares/sent", "", none(), ANY_USER),
        ("GET /api/shares/events", "", none(), ANY_USER),
        ("GET /api/documents", "", none(), ANY_USER),
        ("GET /api/folders", "", none(), ANY_USER),
        ("GET /api/folders/{id}/items", FOLDER, none(), users(200, 200, 404)),
        ("GET /api/documents/{id}/access", D, none(), users(200, 200, 404)),
        ("GET /api/gate/{id}", D, none(), users(204, 204, 403)),
        ("GET /api/admin/audit", "", none(), ADMIN_ONLY),
        ("GET /api/admin/documents/{id}/access", D, none(), ADMIN_ONLY),
        ("GET /api/admin/users/{id}/access", BOB, none(), ADMIN_ONLY),
        ("GET /api/admin/names", "", none(), ADMIN_ONLY),
        ("POST /api/host/checks", "", json!({ "checks": [] }), host(200)),
        ("GET /api/host/events", "", none(), host(200)),
        ("PUT /api/host/users/{id}", BOB, json!({ "handle": "robert" }), host(200)),
        ("GET /api/host/users/{id}", BOB, none(), host(200)),
        ("DELETE /api/host/users/{id}", BOB, none(), host(204)),
        ("POST /api/host/users/{id}/transfer", ALICE, json!({ "to_user_id": CAROL }), host(204)),
        ("DELETE /api/host/users/{id}/shares", ALICE, none(), host(204)),
        ("PUT /api/host/documents/{id}", D, document(ALICE, "renamed.pdf"), host(200)),
        ("GET /api/host/documents/{id}", D, none(), host(200)),
        ("DELETE /api/host/documents/{id}", D, none(), host(204)),
        (
            "PUT /api/host/folders/{id}",
            FOLDER,
            json!({ "owner_id": ALICE, "name": "Renamed" }),
            host(200),
        ),
        ("GET /api/host/folders/{id}", FOLDER, none(), host(200)),
        ("DELETE /api/host/folders/{id}", FOLDER, none(), host(204)),
        ("PUT /api/host/groups/{id}", TEAM, json!({ "handle": "crew" }), host(200)),
        ("GET /api/host/groups/{id}", TEAM, none(), host(200)),
        ("DELETE /api/host/groups/{id}", TEAM, none(), host(204)),
        ("PUT /api/host/groups/{id}/members/{user_id}", TEAM, none(), host(204)),
        ("GET /api/host/groups/{id}/members/{user_id}", TEAM, none(), host(204)),
        ("DELETE /api/host/groups/{id}/members/{user_id}", TEAM, none(), host(204)),
    ]
}

/// Also: a call that changes something leaves an event, and any other call leaves none.
#[tokio::test]
async fn every_route_answers_each_caller_as_the_table_says() {
    let world = World::new(&[]).await;
    let openapi = world.alice.get("/openapi.json").await.expect(200);
    let routes = openapi["paths"].as_object().unwrap().iter().flat_map(|(path, item)| {
        item.as_object()
            .unwrap()
            .keys()
            .map(move |method| format!("{} {path}", method.to_uppercase()))
    });
    assert_eq!(
        BTreeSet::from_iter(routes),
        table().iter().map(|row| row.0.to_owned()).collect(),
        "a route has no row"
    );

    world.put(&format!("users/{}", id(1)), json!({ "handle": "gone", "active": false })).await;
    let (anonymous, inactive) = (world.instance.client(""), world.instance.client(&token(&id(1))));
    let callers =
        [&anonymous, &world.alice, &world.bob, &world.carol, &world.admin, &inactive, &world.host];
    let mut share = None;
    for (route, id, body, statuses) in table() {
        let (method, path) = route.split_once(' ').unwrap();
        for (index, (caller, status)) in callers.iter().zip(statuses).enumerate() {
            let share_id = match share.take() {
                Some(id) => id,
                None => reset(&world).await,
            };
            let path = path.replace("{id}", if id == "share" { &share_id } else { id });
            let path = path.replace("{user_id}", if method == "PUT" { CAROL } else { BOB });
            let path = path.replace("{file}", "sharing.js");
            let before = world.count("sharing.audit_log").await;
            let response = caller
                .request(method, &format!("{path}?document_id={D}"))
                .json(&body)
                .send()
                .await
                .unwrap();
            assert_eq!(response.status(), status, "{route} as caller {index}");

            let only_reads = method == "GET"
                || route.ends_with("checks")
                || route.ends_with("batch") && index != 1;
            let changed = status < 300 && !only_reads;
            assert_eq!(
                world.count("sharing.audit_log").await > before,
                changed,
                "events of {route} as caller {index}"
            );
            share = (!changed).then_some(share_id);
        }
    }
}

/// Bob has `D` directly and `FOLDER` through the team. Gives the direct share's id.
async fn reset(world: &World) -> String {
    for path in [format!("documents/{D}"), format!("folders/{FOLDER}"), format!("groups/{TEAM}")] {
        world.host.delete(&format!("/api/host/{path}")).await.expect(204);
    }
    world.populate().await;
    world.add_folder_and_team().await;
    world.share_folder_with_team().await;
    world.alice.grant(D, "bob").await.expect(201)["id"].as_str().unwrap().to_owned()
}
