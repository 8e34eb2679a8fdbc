//! Who and what exists, as the host application tells it.

use derive_new::new;
use serde::{Deserialize, Serialize};

use crate::{DocumentId, FolderId, GroupId, Handle, Refusal, ResourceType, Timestamp, UserId};

/// What a user is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// Owns, shares and receives.
    #[default]
    User,
    /// Reads the audit log, and has access to no document.
    Admin,
}

/// The part of a user that decides what they can do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, new)]
#[non_exhaustive]
pub struct Standing {
    /// The user's role.
    pub role: Role,
    /// An inactive user can do and receive nothing, but keeps their shares for later.
    pub active: bool,
}

impl Standing {
    /// Only active, ordinary users have access to anything.
    pub fn can_have_access(self) -> bool {
        self.active && self.role == Role::User
    }
}

/// An active, ordinary user.
impl Default for Standing {
    fn default() -> Self {
        Self::new(Role::User, true)
    }
}

/// A person.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct User {
    /// Shares follow this id, not the handle.
    pub id: UserId,
    /// Unique among users.
    pub handle: Handle,
    /// What the sign-in calls this user (a token's `sub`). Unique among users.
    pub subject: String,
    /// Role and state.
    pub standing: Standing,
}

impl User {
    /// An active, ordinary user whose subject is their id.
    pub fn new(id: UserId, handle: Handle) -> Self {
        Self { id, handle, subject: id.to_string(), standing: Standing::default() }
    }

    /// Sets the subject.
    pub fn with_subject(self, subject: impl Into<String>) -> Self {
        Self { subject: subject.into(), ..self }
    }

    /// Sets role and state.
    pub fn with_standing(self, standing: Standing) -> Self {
        Self { standing, ..self }
    }
}

/// A named set of users.
#[derive(Clone, Debug, PartialEq, Eq, new)]
#[non_exhaustive]
pub struct Group {
    /// The group's id.
    pub id: GroupId,
    /// Unique among groups.
    pub handle: Handle,
}

/// A document's metadata. Its content stays with the host.
#[derive(Clone, Debug, PartialEq, Eq, new)]
#[non_exhaustive]
pub struct Document {
    /// The document's id.
    pub id: DocumentId,
    /// Its owner.
    pub owner_id: UserId,
    /// 1 to 1,024 characters.
    #[new(into)]
    pub filename: String,
    /// 1 to 255 characters.
    #[new(into)]
    pub content_type: String,
    /// Zero or more.
    pub size_bytes: i64,
    /// Always set when read. Unset in a put: now for a new document, unchanged for a known one.
    #[new(default)]
    pub created_at: Option<Timestamp>,
    /// The folder that holds it, which must be the same owner's.
    #[new(default)]
    pub folder_id: Option<FolderId>,
}

impl Document {
    /// Sets when it was made.
    pub fn with_created_at(self, created_at: Option<Timestamp>) -> Self {
        Self { created_at, ..self }
    }

    /// Sets the folder that holds it.
    pub fn with_folder(self, folder_id: Option<FolderId>) -> Self {
        Self { folder_id, ..self }
    }
}

/// A folder of documents and other folders.
#[derive(Clone, Debug, PartialEq, Eq, new)]
#[non_exhaustive]
pub struct Folder {
    /// The folder's id.
    pub id: FolderId,
    /// The owner of the folder and of all that is in it.
    pub owner_id: UserId,
    /// 1 to 1,024 characters.
    #[new(into)]
    pub name: String,
    /// The folder that holds it, which must be the same owner's.
    #[new(default)]
    pub parent_id: Option<FolderId>,
}

impl Folder {
    /// Sets the folder that holds it.
    pub fn with_parent(self, parent_id: Option<FolderId>) -> Self {
        Self { parent_id, ..self }
    }
}

/// One change that the host makes. A put creates or replaces; deleting what is absent does nothing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DirectoryChange {
    /// Creates or replaces a user.
    PutUser(User),
    /// Deletes a user and what they own, and ends what they received.
    DeleteUser(UserId),
    /// Creates or replaces a group.
    PutGroup(Group),
    /// Deletes a group and ends its shares.
    DeleteGroup(GroupId),
    /// Puts a user in a group.
    AddMember(GroupId, UserId),
    /// Takes a user out of a group.
    RemoveMember(GroupId, UserId),
    /// Creates or replaces a document. A new owner is a transfer: shares stay, except a direct
    /// one to the new owner.
    PutDocument(Document),
    /// Deletes a document and ends its shares.
    DeleteDocument(DocumentId),
    /// Creates or replaces a folder. A new owner is a transfer of it and of all that is in it.
    PutFolder(Folder),
    /// Deletes a folder and ends its shares. Its content moves to the top level.
    DeleteFolder(FolderId),
    /// Transfers all that one user owns to another.
    TransferAll {
        /// The old owner.
        from: UserId,
        /// The new owner.
        to: UserId,
    },
    /// Ends every share of what the user owns.
    EndSharesOf(UserId),
}

impl DirectoryChange {
    /// Checks the rules that need no look-up.
    pub fn validate(&self) -> Result<(), Refusal> {
        match self {
            Self::PutUser(user) => check_label("subject", &user.subject),
            Self::PutFolder(folder) => check_name("name", &folder.name),
            Self::PutDocument(document) if document.size_bytes < 0 => {
                Err(Refusal::invalid("size_bytes", "must not be negative"))
            }
            Self::PutDocument(document) => {
                check_name("filename", &document.filename)?;
                check_label("content_type", &document.content_type)
            }
            Self::TransferAll { from, to } if from == to => {
                Err(Refusal::invalid("to_user_id", "must be another user"))
            }
            _ => Ok(()),
        }
    }
}

fn fits(text: &str, max_chars: usize) -> bool {
    (1..=max_chars).contains(&text.chars().count()) && !text.contains('\0')
}

fn check_name(field: &'static str, text: &str) -> Result<(), Refusal> {
    let refusal = Refusal::invalid(field, "must be 1 to 1,024 characters, without NUL");
    fits(text, 1024).then_some(()).ok_or(refusal)
}

fn check_label(field: &'static str, text: &str) -> Result<(), Refusal> {
    let refusal = Refusal::invalid(field, "must be 1 to 255 characters, without NUL");
    fits(text, 255).then_some(()).ok_or(refusal)
}

/// What a [`DirectoryChange`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Applied {
    /// Something new exists.
    Created,
    /// Something was replaced or deleted.
    Changed,
    /// All was so already, and no event was written.
    Unchanged,
}

/// Why a store turned down a [`DirectoryChange`], in the order in which it checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DirectoryFault {
    /// Another user or group has the handle.
    HandleTaken,
    /// Another user has the subject.
    SubjectTaken,
    /// The group does not exist.
    UnknownGroup,
    /// The member, or the user being offboarded, does not exist.
    UnknownUser,
    /// The owner, or the user who is to take over, does not exist.
    UnknownOwner,
    /// The folder that is to hold it does not exist.
    UnknownFolder,
    /// That folder is someone else's.
    ForeignFolder,
    /// The folder would be inside itself.
    Cycle,
    /// A folder would be more than [`limits::FOLDER_DEPTH`](crate::limits) deep.
    TooDeep,
}

impl DirectoryFault {
    /// The refusal to show for this fault in `change`.
    pub fn refusal(self, change: &DirectoryChange) -> Refusal {
        use DirectoryChange::{AddMember, PutFolder, TransferAll};
        let folder = if matches!(change, PutFolder(_)) { "parent_id" } else { "folder_id" };
        match (self, change) {
            (Self::HandleTaken, _) => Refusal::HandleTaken,
            (Self::SubjectTaken, _) => Refusal::SubjectTaken,
            (Self::UnknownGroup, _) => Refusal::invalid("group_id", "no such group"),
            (Self::UnknownUser, AddMember(..)) => Refusal::invalid("user_id", "no such user"),
            (Self::UnknownUser, _) => Refusal::UserNotFound,
            (Self::UnknownOwner, TransferAll { .. }) => {
                Refusal::invalid("to_user_id", "no such user")
            }
            (Self::UnknownOwner, _) => Refusal::invalid("owner_id", "no such user"),
            (Self::UnknownFolder, _) => Refusal::invalid(folder, "no such folder"),
            (Self::ForeignFolder, _) => {
                Refusal::invalid(folder, "a folder holds only its owner's things")
            }
            (Self::Cycle, _) => Refusal::invalid(folder, "a folder cannot be inside itself"),
            (Self::TooDeep, _) => Refusal::invalid(folder, "folders nest at most 64 deep"),
        }
    }
}

/// What an id stands for today. Events hold no names, so reports look them up.
#[derive(Clone, Debug, PartialEq, Eq, new)]
#[non_exhaustive]
pub struct Name {
    /// The id.
    pub id: uuid::Uuid,
    /// What it is the id of.
    pub kind: NameKind,
    /// The handle, file name or folder name.
    pub name: String,
}

/// What a [`Name`] is the name of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum NameKind {
    /// A user.
    User,
    /// A group.
    Group,
    /// A document.
    Document,
    /// A folder.
    Folder,
}

impl From<ResourceType> for NameKind {
    fn from(kind: ResourceType) -> Self {
        match kind {
            ResourceType::Document => Self::Document,
            ResourceType::Folder => Self::Folder,
        }
    }
}
