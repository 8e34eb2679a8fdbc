//! What the host's changes do to shares.

use sharing_domain::{DirectoryChange::*, Permission::*, ports::DirectoryReader, *};

use super::{CoreHarness, FullHarness, scene::*};

/// Each way of ending a share gives `share.ended`, with its reason and no actor.
pub async fn each_ended_share_has_its_event(harness: &impl FullHarness) {
    let scene = Scene::with_team(harness).await;
    let (outer, inner) = scene.nest().await;
    let other = document_id(1);
    scene.change(PutDocument(document(other, ALICE))).await;
    for resource in [Resource::from(D), other.into(), outer.into()] {
        for grant in [Grant::new(resource, "bob"), Grant::new(resource, "carol"), to_team(resource)]
        {
            scene.grant(grant).await.unwrap();
        }
    }
    let mut expected = Vec::new();
    for (change, reason, count) in [
        (DeleteDocument(D), "document_deleted", 3),
        (DeleteFolder(outer), "folder_deleted", 3),
        (DeleteGroup(TEAM), "group_deleted", 1),
        (DeleteUser(BOB), "user_deleted", 1),
        (EndSharesOf(ALICE), "offboarded", 1),
    ] {
        assert_eq!(scene.change(change.clone()).await, Applied::Changed);
        assert_eq!(scene.change(change).await, Applied::Unchanged);
        expected.extend(vec![(serde_json::Value::from(reason), None); count]);
        let ended = scene.events("share.ended").await;
        assert_eq!(
            Vec::from_iter(ended.iter().map(|e| (e.metadata["reason"].clone(), e.actor_id))),
            expected
        );
    }
    assert_eq!(scene.sharing.store().folder(inner).await.unwrap().unwrap().parent_id, None);
    scene.change(DeleteUser(ALICE)).await;
    assert_eq!(scene.sharing.store().document(other).await.unwrap(), None);
}

/// Of a folder with all in it, and of all that a user owns.
pub async fn a_transfer_keeps_shares_and_leaves_the_old_owner_nothing(harness: &impl FullHarness) {
    let scene = Scene::new(harness).await;
    let (outer, _) = scene.nest().await;
    scene.grant(Grant::new(D, "bob")).await.unwrap();
    let kept = scene.grant(Grant::new(D, "carol")).await.unwrap();
    scene.change(put_folder(outer, BOB, None)).await;

    assert_eq!(
        (scene.permission(ALICE, D).await, scene.permission(BOB, D).await),
        (None, Some(Owner))
    );
    assert_eq!(
        Vec::from_iter(scene.shares(BOB, D).await.iter().map(|s| (s.id, s.owner_id))),
        [(kept.id, BOB)]
    );
    assert_eq!(scene.received(CAROL).await[0].owner_handle.as_str(), "bob");
    assert_eq!(
        refusal(scene.sharing.revoke(Caller::new(ALICE), kept.id).await),
        Refusal::ShareNotFound
    );

    scene.change(TransferAll { from: BOB, to: CAROL }).await;
    assert_eq!((scene.permission(BOB, outer).await, scene.shares(CAROL, D).await), (None, vec![]));
    let ended = scene.events("share.ended").await;
    assert_eq!(
        Vec::from_iter(ended.iter().map(|event| &event.metadata["reason"])),
        ["transferred"; 2]
    );
}

/// What an inactive owner shared keeps working.
pub async fn an_inactive_user_has_nothing_until_reactivated(harness: &impl FullHarness) {
    let scene = Scene::new(harness).await;
    scene.grant(Grant::new(D, "bob")).await.unwrap();
    let inactive = Standing::new(Role::User, false);
    scene.change(PutUser(user(BOB, "bob").with_standing(inactive))).await;
    assert_eq!(scene.permission(BOB, D).await, None);
    assert_eq!(
        refusal(scene.sharing.authenticate(&BOB.to_string()).await),
        Refusal::NotAuthenticated
    );

    scene.change(PutUser(user(BOB, "robert"))).await;
    scene.change(PutUser(user(ALICE, "alice").with_standing(inactive))).await;
    assert_eq!(
        (scene.permission(BOB, D).await, scene.permission(ALICE, D).await),
        (Some(View), None)
    );
}

/// A move is judged with all that is below it.
pub async fn folders_form_a_tree_of_one_owner_at_most_64_deep(harness: &impl FullHarness) {
    let scene = Scene::new(harness).await;
    for level in 1..=64 {
        scene
            .change(put_folder(folder_id(level), ALICE, (level > 1).then(|| folder_id(level - 1))))
            .await;
    }
    scene.change(put_folder(folder_id(100), ALICE, None)).await;
    scene.change(PutDocument(document(D, ALICE).with_folder(Some(folder_id(64))))).await;
    scene.grant(Grant::new(folder_id(1), "bob")).await.unwrap();
    let events = harness.events().await.len();
    for (id, owner, parent, cause) in [
        (65, ALICE, 64, "64 deep"),
        (1, ALICE, 100, "64 deep"),
        (1, ALICE, 1, "inside itself"),
        (2, ALICE, 9, "inside itself"),
        (65, BOB, 1, "its owner's"),
        (65, ALICE, 404, "no such folder"),
    ] {
        let refused = scene
            .sharing
            .change_directory(&put_folder(folder_id(id), owner, Some(folder_id(parent))), None)
            .await;
        assert!(refusal(refused).to_string().contains(cause), "{id} in {parent}");
    }
    assert_eq!(harness.events().await.len(), events);
    assert_eq!(scene.permission(BOB, D).await, Some(View));
    let holders = scene.sharing.holders(admin(), D, None, PageRequest::first(9)).await.unwrap();
    assert_eq!(Vec::from_iter(holders.items.iter().map(|holder| holder.user_id)), [ALICE, BOB]);
}

/// An omitted `created_at` stays, and taken names are refused.
pub async fn a_put_that_changes_nothing_writes_nothing(harness: &impl FullHarness) {
    let scene = Scene::with_team(harness).await;
    let events = harness.events().await.len();
    for same in [
        PutUser(user(BOB, "bob")),
        PutDocument(document(D, ALICE).with_created_at(None)),
        AddMember(TEAM, BOB),
    ] {
        assert_eq!(scene.change(same).await, Applied::Unchanged);
    }
    for id in [BOB, UserId(uuid::Uuid::nil())] {
        let apply =
            async |user| refusal(scene.sharing.change_directory(&PutUser(user), None).await);
        assert_eq!(apply(user(id, "alice")).await, Refusal::HandleTaken);
        assert_eq!(
            apply(user(id, "new").with_subject(ALICE.to_string())).await,
            Refusal::SubjectTaken
        );
    }
    assert_eq!(harness.events().await.len(), events);
    assert_eq!(scene.sharing.store().document(D).await.unwrap(), Some(document(D, ALICE)));
}
