//! Grant, the two lists and revoke.

use std::time::Duration;

use futures_util::future::join_all;
use sharing_domain::{ports::ShareStore, *};
use uuid::Uuid;

use super::{CoreHarness, scene::*};

/// The main job, with its two events.
pub async fn a_share_is_listed_received_and_revoked(harness: &impl CoreHarness) {
    let scene = Scene::new(harness).await;
    let alice = Caller::new(ALICE).with_address("2001:db8::1".parse().ok());
    let to_bob = scene.sharing.grant(alice, &Grant::new(D, "bob")).await.unwrap();
    scene.clock.advance(Duration::from_micros(1));
    let to_carol = scene.grant(Grant::new(D, "carol")).await.unwrap();

    let listed = scene.sharing.shares(alice, D.into()).await.unwrap();
    let named = |share: &Share, handle: &str| {
        NamedShare::new(share.clone(), handle.parse().unwrap(), "plan.pdf".into())
    };
    assert_eq!(listed, [named(&to_bob, "bob"), named(&to_carol, "carol")]);
    let stored = document(D, ALICE);
    let entry = Entry::document(
        D,
        stored.filename,
        stored.content_type,
        5 << 30,
        stored.created_at.unwrap(),
    );
    let seen =
        VisibleEntry::new(entry, "alice".parse().unwrap(), Permission::View, Some(to_bob.id));
    assert_eq!(scene.received(BOB).await, [seen]);
    assert_eq!(scene.received(ALICE).await, []);

    scene.sharing.revoke(alice, to_bob.id).await.unwrap();
    assert_eq!(scene.received(BOB).await, []);
    assert_eq!(scene.shares(ALICE, D).await, [to_carol]);
    let events = scene.events("share.").await;
    let by_alice =
        |name, at| Event::about_share(name, &to_bob, Origin::new(at, Some(ALICE), alice.address));
    assert_eq!(events.len(), 3);
    assert_eq!(events[0], by_alice("share.granted", to_bob.created_at));
    assert_eq!(events[2], by_alice("share.revoked", scene.sharing.now()));
}

/// No case folding, trimming, prefixes or wildcards; no inactive user or admin; NFC only.
pub async fn handles_match_exactly(harness: &impl CoreHarness) {
    let scene = Scene::new(harness).await;
    let person = |number, handle| user(Uuid::from_u128(number).into(), handle);
    harness.add_user(&person(1, "Zo\u{eb}")).await;
    harness.add_user(&person(2, "gone").with_standing(Standing::new(Role::User, false))).await;
    harness.add_user(&person(3, "root").with_standing(Standing::new(Role::Admin, true))).await;
    for handle in
        ["BOB", "bo", "%", "b_b", "", " bob", "bob ", "bob\0", "' OR ''='", "Zoe", "gone", "root"]
    {
        assert_eq!(
            refusal(scene.grant(Grant::new(D, handle)).await),
            Refusal::UserNotFound,
            "{handle:?}"
        );
    }
    assert_eq!(refusal(scene.grant(Grant::new(D, "alice")).await), Refusal::SelfShare);
    assert_eq!((scene.shares(ALICE, D).await, scene.events("share.").await), (vec![], vec![]));
    scene.grant(Grant::new(D, "Zoe\u{308}")).await.unwrap();
}

/// Neither a stranger nor the recipient can grant, list or revoke.
pub async fn what_is_not_yours_does_not_exist(harness: &impl CoreHarness) {
    let scene = Scene::new(harness).await;
    let (share, sharing) = (scene.grant(Grant::new(D, "bob")).await.unwrap(), &scene.sharing);
    for (caller, document) in [(BOB, D), (CAROL, D), (ALICE, document_id(404))] {
        for handle in ["bob", "carol", "nobody"] {
            let granted = sharing.grant(Caller::new(caller), &Grant::new(document, handle)).await;
            assert_eq!(refusal(granted), Refusal::DocumentNotFound);
        }
        let listed = sharing.shares(Caller::new(caller), document.into()).await;
        assert_eq!(refusal(listed), Refusal::DocumentNotFound);
    }
    for (caller, id) in [(BOB, share.id), (CAROL, share.id), (ALICE, Uuid::nil().into())] {
        assert_eq!(refusal(sharing.revoke(Caller::new(caller), id).await), Refusal::ShareNotFound);
    }
    assert_eq!(scene.shares(ALICE, D).await, [share]);
}

/// The same grant 20 times at once.
pub async fn a_replayed_grant_makes_one_share(harness: &impl CoreHarness) {
    let scene = Scene::new(harness).await;
    let results = join_all((0..20).map(|_| scene.grant(Grant::new(D, "bob")))).await;
    let shares = scene.shares(ALICE, D).await;
    let refusals: Vec<Refusal> =
        results.into_iter().filter_map(|result| verdict(result).err()).collect();
    assert_eq!((shares.len(), refusals.len(), scene.events("share.").await.len()), (1, 19, 1));
    for refusal in refusals {
        assert!(matches!(refusal, Refusal::Duplicate { share_id, .. } if share_id == shares[0].id));
    }
}

/// The same revoke 20 times at once.
pub async fn a_replayed_revoke_succeeds_once(harness: &impl CoreHarness) {
    let scene = Scene::new(harness).await;
    let share = scene.grant(Grant::new(D, "bob")).await.unwrap();
    let results =
        join_all((0..20).map(|_| scene.sharing.revoke(Caller::new(ALICE), share.id))).await;
    let refusals: Vec<Refusal> =
        results.into_iter().filter_map(|result| verdict(result).err()).collect();
    assert_eq!(refusals, vec![Refusal::ShareNotFound; 19]);
    assert_eq!(scene.events("share.revoked").await.len(), 1);
}

/// Newest first, ties by id, whatever the page size.
pub async fn pages_give_each_document_once(harness: &impl CoreHarness) {
    let scene = Scene::new(harness).await;
    for (number, second) in [(1, 5), (2, 9), (3, 5), (4, 1), (5, 5), (6, 9)] {
        let created_at = Timestamp::from_unix_micros(second * 1_000_000).ok();
        harness
            .add_document(&document(document_id(number), ALICE).with_created_at(created_at))
            .await;
        scene.grant(Grant::new(document_id(number), "bob")).await.unwrap();
    }
    for size in [1, 2, 4, 6, 7] {
        let items =
            super::observe::whole(size, |page| scene.sharing.received(Caller::new(BOB), page))
                .await;
        let order: Vec<u128> =
            items.unwrap().iter().map(|item| item.entry.resource.id().as_u128()).collect();
        assert_eq!(order, [6, 2, 5, 3, 1, 4]);
    }
}

fn share_to_bob(number: u128, now: Timestamp) -> Share {
    Share::new(
        Uuid::from_u128(number).into(),
        D.into(),
        ALICE,
        BOB.into(),
        Permission::View,
        now,
        None,
    )
}

/// A unit sees its own writes, nobody else does, and dropping it frees its locks.
pub async fn a_dropped_unit_leaves_nothing(harness: &impl CoreHarness) {
    let scene = Scene::new(harness).await;
    let (now, grant) = (scene.sharing.now(), Grant::new(D, "bob"));
    let share = share_to_bob(1, now);
    let mut unit = harness.store().begin().await.unwrap();
    unit.lock_for_grant(ALICE, &grant, now).await.unwrap();
    unit.add(&share).await.unwrap();
    unit.record(&Event::about_share("share.granted", &share, Origin::new(now, None, None)))
        .await
        .unwrap();
    let facts = unit.lock_for_grant(ALICE, &grant, now).await.unwrap().unwrap();
    assert_eq!((facts.existing, facts.live_shares), (Some(share), 1));
    drop(unit);

    assert_eq!((scene.shares(ALICE, D).await, scene.events("share.").await), (vec![], vec![]));
    scene.grant(grant).await.unwrap();
}

/// A writer that skips the rule still cannot store a second share, nor its event.
pub async fn the_store_itself_refuses_a_duplicate(harness: &impl CoreHarness) {
    let scene = Scene::new(harness).await;
    let first = scene.grant(Grant::new(D, "bob")).await.unwrap();
    let (second, origin) =
        (share_to_bob(1, first.created_at), Origin::new(first.created_at, None, None));
    let write = async {
        let mut unit = harness.store().begin().await?;
        unit.add(&second).await?;
        unit.record(&Event::about_share("share.granted", &second, origin)).await?;
        unit.commit().await
    };
    assert!(write.await.unwrap_err().is_conflict());
    assert_eq!(
        (scene.shares(ALICE, D).await, scene.events("share.").await.len()),
        (vec![first], 1)
    );
}

/// With no clean-up run.
pub async fn an_expired_share_is_in_no_list_and_is_no_duplicate(harness: &impl CoreHarness) {
    let scene = Scene::new(harness).await;
    let expiry = scene.sharing.now().saturating_add(Duration::from_secs(60));
    let expired = scene.grant(Grant::new(D, "bob").with_expiry(Some(expiry))).await.unwrap();
    scene.clock.advance(Duration::from_secs(60));
    assert_eq!((scene.shares(ALICE, D).await, scene.received(BOB).await), (vec![], vec![]));
    assert_eq!(
        refusal(scene.sharing.revoke(Caller::new(ALICE), expired.id).await),
        Refusal::ShareNotFound
    );

    scene.grant(Grant::new(D, "bob")).await.unwrap();
    let types: Vec<String> =
        scene.events("share.").await.into_iter().map(|event| event.event_type).collect();
    assert_eq!(types, ["share.granted", "share.expired", "share.granted"]);
}
