//! The hash chain. Its format is fixed for good: stored logs depend on every byte of it.

use std::{fmt, str::FromStr};

use derive_new::new;
use serde::Serialize;
use serde_json::Value;
use sha2::{Digest, Sha256};
use uuid::Uuid;

use crate::{Event, EventKey, Refusal, UserId};

/// A SHA-256 hash, written as 64 lower-case hex digits.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct EventHash(pub [u8; 32]);

impl fmt::Display for EventHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&hex::encode(self.0))
    }
}

impl fmt::Debug for EventHash {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// An event with its place in the chain.
#[derive(Clone, Debug, PartialEq, Eq, new)]
#[non_exhaustive]
pub struct SealedEvent {
    /// 1, 2, 3 and so on, with no gap.
    pub position: i64,
    /// The event.
    pub event: Event,
    /// Covers the position, every field of the event, and the hash before.
    pub hash: EventHash,
}

impl SealedEvent {
    /// Its place in a search.
    pub fn key(&self) -> EventKey {
        (self.event.occurred_at, self.position)
    }
}

/// The end of a chain, written `POSITION:HASH`. The default is the empty chain's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, new)]
#[non_exhaustive]
pub struct ChainHead {
    /// The last event's position, or 0.
    pub position: i64,
    /// The last event's hash, or zeros.
    pub hash: EventHash,
}

/// The hashed fields, declared in the order that RFC 8785 sorts them.
#[derive(Serialize)]
struct Canonical<'a> {
    actor_id: Option<UserId>,
    event_type: &'a str,
    ip_address: Option<&'a str>,
    metadata: &'a Value,
    occurred_at: String,
    position: i64,
    resource_id: Uuid,
}

impl ChainHead {
    /// Seals `event` as the next one, and moves the head on to it.
    pub fn seal(&mut self, mut event: Event) -> SealedEvent {
        // Another crate in the build may have turned on serde_json's `preserve_order`.
        event.metadata.sort_all_objects();
        self.position += 1;
        let canonical = Canonical {
            actor_id: event.actor_id,
            event_type: &event.event_type,
            ip_address: event.ip_address.as_deref(),
            metadata: &event.metadata,
            occurred_at: event.occurred_at.to_canonical(),
            position: self.position,
            resource_id: event.resource_id,
        };
        let mut input = Vec::with_capacity(640);
        input.extend(hex::encode(self.hash.0).bytes());
        serde_json::to_writer(&mut input, &canonical).expect("strings and JSON values serialise");
        self.hash = EventHash(Sha256::digest(input).into());
        SealedEvent::new(self.position, event, self.hash)
    }
}

impl fmt::Display for ChainHead {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.position, self.hash)
    }
}

impl FromStr for ChainHead {
    type Err = Refusal;

    fn from_str(text: &str) -> Result<Self, Refusal> {
        let parse = || {
            let (position, digits) = text.trim().split_once(':')?;
            let mut hash = EventHash::default();
            hex::decode_to_slice(digits, &mut hash.0).ok()?;
            Some(Self::new(position.parse().ok().filter(|position| *position >= 0)?, hash))
        };
        parse().ok_or(Refusal::invalid("head", "must be POSITION:HASH, with 64 hex digits"))
    }
}

/// The first thing that is wrong with a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ChainFault {
    /// The event does not match its hash.
    #[error("event {0} was changed or inserted: it does not match its hash")]
    Changed(i64),
    /// No event has that position, though later ones exist.
    #[error("event {0} was removed")]
    Removed(i64),
    /// The position is below 1, or is used twice.
    #[error("event {0} was inserted: the chain has no room at that position")]
    Inserted(i64),
    /// The log ends before the known head; this is the first missing position.
    #[error("the tail was cut: event {0} and all after it are missing")]
    CutTail(i64),
    /// The chain is whole, but is not the one that the known head came from.
    #[error("the chain was recomputed: event {0} or one before it differs from the known head")]
    Recomputed(i64),
}

/// Checks a log event by event, in constant memory.
#[derive(Debug, new)]
pub struct ChainVerifier {
    #[new(default)]
    head: ChainHead,
    /// A head noted earlier and kept outside the database.
    known: Option<ChainHead>,
}

impl ChainVerifier {
    /// Checks the next event, in order of position.
    pub fn check(&mut self, sealed: SealedEvent) -> Result<(), ChainFault> {
        self.check_known_head()?;
        let expected = self.head.position + 1;
        if sealed.position < expected {
            return Err(ChainFault::Inserted(sealed.position));
        }
        if sealed.position > expected {
            return Err(ChainFault::Removed(expected));
        }
        let intact = self.head.seal(sealed.event).hash == sealed.hash;
        intact.then_some(()).ok_or(ChainFault::Changed(expected))
    }

    /// Ends the check, and gives the head that it reached.
    pub fn finish(self) -> Result<ChainHead, ChainFault> {
        self.check_known_head()?;
        if self.known.is_some_and(|known| known.position > self.head.position) {
            return Err(ChainFault::CutTail(self.head.position + 1));
        }
        Ok(self.head)
    }

    fn check_known_head(&self) -> Result<(), ChainFault> {
        match self.known {
            Some(known) if known.position == self.head.position && known != self.head => {
                Err(ChainFault::Recomputed(known.position))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Origin, event_type, fixtures::*};

    fn granted() -> Event {
        let origin = Origin::new(at(NOW), Some(ALICE), "203.0.113.9".parse().ok());
        Event::about_share(event_type::SHARE_GRANTED, &share(), origin)
    }

    /// The expected hashes come from the Python recipe in docs/audit.md, not from this code.
    #[test]
    fn the_format_is_pinned() {
        let mut head = ChainHead::default();
        head.seal(granted());
        assert_eq!(
            head.to_string(),
            "1:1e37d5eec4730cf479b810dbd132fc7910e6170284adb4baa2d0b97092e13204"
        );
        let expired =
            Event::share_expired(&crate::Share { expires_at: Some(at(200)), ..share() }, at(300));
        head.seal(expired.with("note", "\"é\"\n").with("flag", true));
        assert_eq!(
            head.to_string(),
            "2:88aaeb4d2bf35a6f9c6d3e5711a0f7b304d7100f1a4af216f3e252378ef8d9df"
        );
        assert_eq!(head.to_string().parse(), Ok(head));
    }

    #[test]
    fn the_hash_covers_every_field() {
        let edits: [fn(&mut Event); 6] = [
            |event| event.event_type.push('x'),
            |event| event.occurred_at = at(NOW + 1),
            |event| event.actor_id = None,
            |event| event.resource_id = Uuid::nil(),
            |event| event.ip_address = None,
            |event| event.metadata["permission"] = "edit".into(),
        ];
        for edit in edits {
            let mut sealed = ChainHead::default().seal(granted());
            edit(&mut sealed.event);
            assert_eq!(ChainVerifier::new(None).check(sealed), Err(ChainFault::Changed(1)));
        }
    }
}
