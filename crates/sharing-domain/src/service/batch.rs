use super::{Sharing, retry_conflicts};
use crate::{
    Caller, Error, Grant, Refusal, Resource, Result, Share, ShareId, limits, ports::EditableStore,
};

/// What each item of a batch would have answered on its own, in the order given.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct BatchOutcome {
    /// One for each grant.
    pub grants: Vec<Result<Share, Refusal>>,
    /// One for each revoke.
    pub revokes: Vec<Result<(), Refusal>>,
}

impl<S: EditableStore + ?Sized> Sharing<S> {
    /// Runs the grants and then the revokes, in one commit. A refused item does not stop the
    /// others; a storage failure undoes them all.
    pub async fn batch(
        &self,
        caller: Caller,
        grants: &[Grant],
        revokes: &[ShareId],
    ) -> Result<BatchOutcome> {
        if grants.len() + revokes.len() > limits::SHARE_BATCH {
            return Err(Refusal::invalid("grants and revokes", "at most 1,000 together").into());
        }
        let resources: Vec<Resource> = grants.iter().map(|grant| grant.resource).collect();
        retry_conflicts(|| async {
            let mut unit = self.store.begin_editing().await?;
            unit.lock_all(caller.id, &resources, revokes).await?;
            let mut outcome = BatchOutcome::default();
            for grant in grants {
                outcome.grants.push(keep_refusal(self.grant_in(&mut *unit, caller, grant).await)?);
            }
            for &id in revokes {
                outcome.revokes.push(keep_refusal(self.revoke_in(&mut *unit, caller, id).await)?);
            }
            unit.commit().await?;
            Ok(outcome)
        })
        .await
    }
}

fn keep_refusal<T>(result: Result<T>) -> Result<Result<T, Refusal>> {
    match result {
        Ok(value) => Ok(Ok(value)),
        Err(Error::Refused(refusal)) => Ok(Err(refusal)),
        Err(failure) => Err(failure),
    }
}
