//! Permissions, groups, folders, expiry and batches.

use std::time::Duration;

use sharing_domain::{DirectoryChange::*, Permission::*, ports::AuditReader, *};

use super::{FullHarness, scene::*};

/// The check, `explain` and the lists give one answer.
pub async fn the_highest_share_through_any_group_or_folder_counts(harness: &impl FullHarness) {
    let scene = Scene::with_team(harness).await;
    let (outer, inner) = scene.nest().await;
    let direct = scene.grant(Grant::new(D, "bob")).await.unwrap();
    let by_team = scene.grant(to_team(D).with_permission(Comment)).await.unwrap();
    let by_folder = scene.grant(to_team(outer).with_permission(Edit)).await.unwrap();
    let bob = Caller::new(BOB);

    let access = scene.sharing.access(bob, D.into()).await.unwrap();
    assert_eq!(
        (access.permission, access.via),
        (Edit, [&by_folder, &by_team, &direct].map(Via::from).to_vec())
    );
    let received = scene.received(BOB).await;
    assert_eq!(
        (received.len(), received[0].permission, received[0].share_id),
        (1, Edit, Some(direct.id))
    );
    let items = scene.sharing.folder_items(bob, inner, PageRequest::first(9)).await.unwrap();
    assert_eq!(items.items, received);
    let all = scene.sharing.shares_with_inherited(Caller::new(ALICE), D.into()).await.unwrap();
    assert_eq!((all.len(), scene.shares(ALICE, D).await.len()), (3, 2));

    assert_eq!(scene.permission(CAROL, D).await, None);
    let by_stranger =
        scene.sharing.folder_items(Caller::new(CAROL), inner, PageRequest::first(9)).await;
    assert_eq!(refusal(by_stranger), Refusal::FolderNotFound);
    assert_eq!(
        refusal(scene.sharing.grant(bob, &Grant::new(D, "carol")).await),
        Refusal::DocumentNotFound
    );
}

/// Access is derived when asked.
pub async fn leaving_a_group_or_a_folder_ends_access_at_once(harness: &impl FullHarness) {
    let scene = Scene::with_team(harness).await;
    let (outer, inner) = scene.nest().await;
    scene.change(AddMember(TEAM, ALICE)).await;
    scene.grant(to_team(D)).await.unwrap();
    scene.grant(Grant::new(outer, "carol")).await.unwrap();
    assert_eq!((scene.received(BOB).await.len(), scene.received(ALICE).await.len()), (1, 0));

    scene.change(RemoveMember(TEAM, BOB)).await;
    assert_eq!((scene.permission(BOB, D).await, scene.received(BOB).await), (None, vec![]));
    assert_eq!(scene.permission(CAROL, D).await, Some(View));
    scene.change(put_folder(inner, ALICE, None)).await;
    assert_eq!(scene.permission(CAROL, D).await, None);
    scene.change(put_folder(inner, ALICE, Some(outer))).await;
    assert_eq!(scene.permission(CAROL, D).await, Some(View));
    scene.change(PutDocument(document(D, ALICE))).await;
    assert_eq!(scene.permission(CAROL, D).await, None);
}

/// One instant, written with two offsets.
pub async fn expiry_is_exact_and_recorded_once(harness: &impl FullHarness) {
    let scene = Scene::new(harness).await;
    for (handle, expiry) in
        [("bob", "2100-01-02T13:00:00+13:00"), ("carol", "2100-01-01T16:00:00-08:00")]
    {
        scene.grant(Grant::new(D, handle).with_expiry(expiry.parse().ok())).await.unwrap();
    }
    scene.clock.advance(Duration::from_secs(86_400) - Duration::from_micros(1));
    assert_eq!(
        (scene.permission(BOB, D).await, scene.permission(CAROL, D).await),
        (Some(View), Some(View))
    );
    assert_eq!(scene.sharing.clear_expired(10).await.unwrap(), 0);
    scene.clock.advance(Duration::from_micros(1));
    assert_eq!((scene.permission(BOB, D).await, scene.permission(CAROL, D).await), (None, None));

    let instant = scene.sharing.now();
    scene.clock.advance(Duration::from_secs(3));
    let (first, second) =
        tokio::join!(scene.sharing.clear_expired(10), scene.sharing.clear_expired(10));
    assert_eq!(first.unwrap() + second.unwrap(), 2);
    let events = scene.events("share.expired").await;
    assert_eq!(
        Vec::from_iter(events.iter().map(|event| (event.occurred_at, event.actor_id))),
        [(instant, None); 2]
    );
}

/// An absent field stays, and an update that changes nothing writes no event.
pub async fn an_update_changes_only_what_it_names(harness: &impl FullHarness) {
    let scene = Scene::new(harness).await;
    let (now, keep) = (scene.sharing.now(), ShareUpdate::default());
    let expiry = Some(now.saturating_add(Duration::from_secs(60)));
    let id = scene.grant(Grant::new(D, "bob").with_expiry(expiry)).await.unwrap().id;
    let update = |caller, update| scene.sharing.update(Caller::new(caller), id, update);

    assert_eq!(update(ALICE, keep.with_permission(Edit)).await.unwrap().expires_at, expiry);
    let share = update(ALICE, keep.with_expiry(None)).await.unwrap();
    assert_eq!((share.permission, share.expires_at), (Edit, None));
    assert_eq!(update(ALICE, keep.with_permission(Edit)).await.unwrap(), share);
    assert_eq!(refusal(update(BOB, keep.with_permission(View)).await), Refusal::ShareNotFound);
    for bad in [keep.with_permission(Owner), keep.with_expiry(Some(now))] {
        assert!(matches!(refusal(update(ALICE, bad).await), Refusal::Invalid { .. }));
    }
    assert_eq!(
        (scene.shares(ALICE, D).await, scene.events("share.updated").await.len()),
        (vec![share], 2)
    );
}

/// Access through a group stays, and is not the recipient's to end.
pub async fn only_a_direct_share_can_be_left(harness: &impl FullHarness) {
    let scene = Scene::with_team(harness).await;
    let leave = |user| scene.sharing.leave(Caller::new(user), D.into());
    scene.grant(Grant::new(D, "bob").with_permission(Edit)).await.unwrap();
    scene.grant(to_team(D)).await.unwrap();
    leave(BOB).await.unwrap();
    assert_eq!(scene.permission(BOB, D).await, Some(View));
    assert_eq!(refusal(leave(BOB).await), Refusal::NoDirectShare);
    assert_eq!(refusal(leave(CAROL).await), Refusal::DocumentNotFound);
    assert_eq!(
        Vec::from_iter(scene.events("share.left").await.iter().map(|event| event.actor_id)),
        [Some(BOB)]
    );
}

/// Ownership and duplicates are judged for each item, against the items before it too.
pub async fn a_batch_judges_each_item(harness: &impl FullHarness) {
    let scene = Scene::new(harness).await;
    let (mine, hers) = (document_id(1), document_id(2));
    scene.change(PutDocument(document(mine, ALICE))).await;
    scene.change(PutDocument(document(hers, CAROL))).await;
    let old = scene.grant(Grant::new(D, "carol")).await.unwrap().id;
    let grants = [D, hers, mine, D].map(|document| Grant::new(document, "bob"));
    let outcome = scene.sharing.batch(Caller::new(ALICE), &grants, &[old, old]).await.unwrap();

    use Refusal::{DocumentNotFound, Duplicate};
    assert!(matches!(
        outcome.grants[..],
        [Ok(_), Err(DocumentNotFound), Ok(_), Err(Duplicate { .. })]
    ));
    assert_eq!(outcome.revokes, [Ok(()), Err(Refusal::ShareNotFound)]);
    assert_eq!((scene.received(BOB).await.len(), scene.received(CAROL).await.len()), (2, 0));
    assert_eq!(scene.events("share.").await.len(), 4);
}

/// A bystander hears nothing, nor does another recipient of the same document.
pub async fn only_those_concerned_hear_of_a_change(harness: &impl FullHarness) {
    let scene = Scene::with_team(harness).await;
    let (outer, _) = scene.nest().await;
    let hearers_of_last = async || {
        harness.seal().await;
        let store = scene.sharing.store();
        let last = store.events_after(store.head().await.unwrap().position - 1, 1).await.unwrap();
        Vec::from_iter(scene.sharing.concerned(&last, &[ALICE, BOB, CAROL]).await.unwrap())
    };
    scene.grant(to_team(outer)).await.unwrap();
    assert_eq!(hearers_of_last().await, [ALICE, BOB]);
    let share = scene.grant(Grant::new(D, "carol")).await.unwrap();
    assert_eq!(hearers_of_last().await, [ALICE, CAROL]);
    scene.sharing.revoke(Caller::new(ALICE), share.id).await.unwrap();
    scene.change(PutDocument(document(D, ALICE))).await;
    assert_eq!(hearers_of_last().await, [ALICE, BOB]);
    scene.change(RemoveMember(TEAM, BOB)).await;
    assert_eq!(hearers_of_last().await, [BOB]);
}
