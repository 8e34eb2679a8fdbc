//! Keeps users from finding each other by trying handles.

use std::{
    collections::{HashMap, VecDeque},
    sync::{Mutex, PoisonError},
    time::Duration,
};

use crate::{Refusal, Timestamp, UserId};

const WINDOW: Duration = Duration::from_secs(60);

/// A sliding window. Rate-limiter crates cannot ask "is it full?" without spending from it, and a
/// hit must be refused like a miss, or the difference would give the handle away.
pub(crate) struct GuessLimiter {
    limit: usize,
    /// For each user, when each recent miss stops counting.
    misses: Mutex<HashMap<UserId, VecDeque<Timestamp>>>,
}

impl GuessLimiter {
    pub(crate) fn new(limit: usize) -> Self {
        Self { limit: limit.max(1), misses: Mutex::default() }
    }

    /// Refuses if the user's window is full; otherwise counts a miss, in the same step.
    pub(crate) fn admit(&self, user: UserId, missed: bool, now: Timestamp) -> Result<(), Refusal> {
        let mut misses = self.misses.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(window) = misses.get_mut(&user) {
            while window.pop_front_if(|end| *end <= now).is_some() {}
            if let Some(end) = window.front().filter(|_| window.len() >= self.limit) {
                return Err(Refusal::TooManyGuesses { retry_after: end.saturating_since(now) });
            }
        }
        if missed {
            if misses.len() == misses.capacity() {
                misses.retain(|_, window| window.back().is_some_and(|end| *end > now));
            }
            misses.entry(user).or_default().push_back(now.saturating_add(WINDOW));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::fixtures::*;

    #[test]
    fn a_full_window_refuses_hits_too_for_that_user_until_it_slides() {
        let limiter = GuessLimiter::new(2);
        limiter.admit(ALICE, true, at(0)).unwrap();
        limiter.admit(ALICE, false, at(1)).unwrap();
        limiter.admit(ALICE, true, at(20)).unwrap();
        let retry_after = Duration::from_secs(30);
        assert_eq!(
            limiter.admit(ALICE, false, at(30)),
            Err(Refusal::TooManyGuesses { retry_after })
        );
        assert_eq!(limiter.admit(BOB, true, at(30)), Ok(()));
        assert_eq!(limiter.admit(ALICE, true, at(60)), Ok(()));
        assert!(limiter.admit(ALICE, true, at(61)).is_err());
    }
}
