//! The values of [`Event::event_type`](crate::Event). Later versions may add more.

macro_rules! event_types {
    ($($(#[$doc:meta])* $name:ident = $text:literal;)*) => {
        $($(#[$doc])* pub const $name: &str = $text;)*

        /// Every type that this version writes.
        pub const ALL: &[&str] = &[$($name),*];
    };
}

event_types! {
    /// A share was made, or adopted from a host's data.
    SHARE_GRANTED = "share.granted";
    /// The owner changed a share's permission or expiry.
    SHARE_UPDATED = "share.updated";
    /// The owner took a share back.
    SHARE_REVOKED = "share.revoked";
    /// The recipient gave a share up.
    SHARE_LEFT = "share.left";
    /// A share reached its expiry, which is the event's time.
    SHARE_EXPIRED = "share.expired";
    /// A directory change ended a share; `metadata.reason` says which.
    SHARE_ENDED = "share.ended";
    /// A user was added.
    USER_CREATED = "user.created";
    /// A user's handle, subject or role changed.
    USER_UPDATED = "user.updated";
    /// A user became inactive.
    USER_DEACTIVATED = "user.deactivated";
    /// A user became active again.
    USER_REACTIVATED = "user.reactivated";
    /// A user was deleted.
    USER_DELETED = "user.deleted";
    /// A group was added.
    GROUP_CREATED = "group.created";
    /// A group's handle changed.
    GROUP_UPDATED = "group.updated";
    /// A group was deleted.
    GROUP_DELETED = "group.deleted";
    /// A user joined a group.
    MEMBER_ADDED = "group.member_added";
    /// A user left a group, or one of the two was deleted.
    MEMBER_REMOVED = "group.member_removed";
    /// A document was added.
    DOCUMENT_CREATED = "document.created";
    /// A document's metadata changed, but not its owner or folder.
    DOCUMENT_UPDATED = "document.updated";
    /// A document's folder changed, but not its owner.
    DOCUMENT_MOVED = "document.moved";
    /// A document's owner changed.
    DOCUMENT_TRANSFERRED = "document.transferred";
    /// A document was deleted.
    DOCUMENT_DELETED = "document.deleted";
    /// A folder was added.
    FOLDER_CREATED = "folder.created";
    /// A folder's name changed, but not its owner or parent.
    FOLDER_UPDATED = "folder.updated";
    /// A folder's parent changed, but not its owner.
    FOLDER_MOVED = "folder.moved";
    /// A folder's owner changed.
    FOLDER_TRANSFERRED = "folder.transferred";
    /// A folder was deleted.
    FOLDER_DELETED = "folder.deleted";
}
