//! One caller's many questions, in a query of their own.

use std::collections::HashMap;

use sharing_domain::{AccessFacts, Resource, StoreResult, UserId, Via, limits};
use uuid::Uuid;

use super::{
    asking,
    rows::{AskedRow, PlaceRow},
};
use crate::db::{coalesce::answer_to, pool::Pool};

/// Which of the shares that come through a folder or a group the facts must have.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Inherited {
    All,
    /// Not those that another, as high and as lasting, makes moot.
    Deciding,
}

/// A folder above what a user asked about.
struct Above {
    parent: Option<Uuid>,
    trashed: bool,
    is_their_team_folder: bool,
    shares: Vec<Via>,
}

pub(crate) async fn facts(
    pool: &Pool,
    questions: &[(UserId, Resource)],
    inherited: Inherited,
) -> StoreResult<Vec<Option<AccessFacts>>> {
    // This comes first, since a request that waits for a connection should hold little.
    let lease = pool.lease().await?;
    let query = asking(include_str!("many_facts.sql"), questions);

    let mut answers: Vec<Option<(AccessFacts, Option<Uuid>)>> = vec![None; questions.len()];
    let mut folders: HashMap<(Uuid, Uuid), Above> = HashMap::new();
    let note = |row: PlaceRow| {
        let via = row.via.map(Via::from);
        if let Some(AskedRow { question, standing, across_tenants }) = row.asked {
            let mut empty = AccessFacts::new(standing.into(), row.owner_id.into(), Vec::new());
            (empty.in_trash, empty.across_tenants) = (row.trashed, across_tenants);
            let answer = answer_to(&mut answers, question)?;
            let shares = &mut answer.get_or_insert((empty, row.parent_id)).0.shares;
            // Most have one share, and a first push would make room for four.
            shares.reserve_exact(usize::from(shares.is_empty() && via.is_some()));
            match via {
                Some(via) if via.group_id.is_some() => keep(shares, via, inherited),
                // Lists name the share that is to the user themselves.
                direct => shares.extend(direct),
            }
        } else {
            let empty = Above {
                parent: row.parent_id,
                trashed: row.trashed,
                is_their_team_folder: row.collaborative && row.owner_id == row.user_id,
                shares: Vec::new(),
            };
            let folder = folders.entry((row.user_id, row.resource_id)).or_insert(empty);
            via.into_iter().for_each(|via| keep(&mut folder.shares, via, inherited));
        }
        Ok(())
    };
    lease.for_each_row(query, note).await?;

    let with_inherited = |(&(user, _), answer): (&(UserId, Resource), Option<_>)| {
        let (mut facts, parent): (AccessFacts, Option<Uuid>) = answer?;
        let find = |id: Option<Uuid>| folders.get(&(user.0, id?));
        let lineage = std::iter::successors(find(parent), |folder| find(folder.parent));
        for folder in lineage.take(limits::FOLDER_DEPTH) {
            facts.in_trash |= folder.trashed;
            facts.owns_folder_above |= folder.is_their_team_folder;
            folder.shares.iter().for_each(|via| keep(&mut facts.shares, *via, inherited));
        }
        Some(facts)
    };
    Ok(questions.iter().zip(answers).map(with_inherited).collect())
}

fn keep(shares: &mut Vec<Via>, new: Via, inherited: Inherited) {
    let lasts = |via: &Via| (via.expires_at.is_none(), via.expires_at);
    let outdone = |kept: &Via| {
        kept.permission >= new.permission
            && lasts(kept) >= lasts(&new)
            && new.can_share_for.is_none_or(|owner| kept.can_share_for == Some(owner))
    };
    if inherited == Inherited::All || !shares.iter().any(outdone) {
        shares.push(new);
    }
}
