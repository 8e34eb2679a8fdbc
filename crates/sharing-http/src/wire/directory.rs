use serde::{Deserialize, Serialize};
use sharing_domain::{self as domain, Handle, Refusal, Standing};
use utoipa::ToSchema;
use uuid::Uuid;

use super::{Role, Time};

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"handle": "erin"}))]
pub(crate) struct UserInput {
    /// Without control characters or outer spaces.
    #[schema(min_length = 1, max_length = 255, pattern = r"^[^\x00-\x1f\x7f-\x9f]+$")]
    handle: String,
    /// The default is `user`.
    role: Option<Role>,
    /// The default is true.
    active: Option<bool>,
    /// What tokens carry in `sub`. The default is the id.
    #[schema(min_length = 1, max_length = 255)]
    subject: Option<String>,
}

impl UserInput {
    pub(crate) fn into_user(self, id: domain::UserId) -> Result<domain::User, Refusal> {
        let standing = Standing::new(
            self.role.map(Into::into).unwrap_or_default(),
            self.active.unwrap_or(true),
        );
        let user = domain::User::new(id, Handle::new(self.handle)?).with_standing(standing);
        Ok(user.with_subject(self.subject.unwrap_or_else(|| id.to_string())))
    }
}

#[derive(Serialize, ToSchema)]
pub(crate) struct User {
    id: Uuid,
    #[schema(example = "alice")]
    handle: String,
    #[schema(value_type = Role)]
    role: domain::Role,
    active: bool,
    subject: String,
}

impl From<domain::User> for User {
    fn from(user: domain::User) -> Self {
        let Standing { role, active, .. } = user.standing;
        Self { id: user.id.0, handle: user.handle.into(), role, active, subject: user.subject }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"handle": "finance"}))]
pub(crate) struct GroupInput {
    /// Without control characters or outer spaces.
    #[schema(min_length = 1, max_length = 255, pattern = r"^[^\x00-\x1f\x7f-\x9f]+$")]
    pub(crate) handle: String,
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Group {
    id: Uuid,
    #[schema(example = "design")]
    handle: String,
}

impl From<domain::Group> for Group {
    fn from(group: domain::Group) -> Self {
        Self { id: group.id.0, handle: group.handle.into() }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({
    "owner_id": "00000000-0000-4000-8000-000000000001", "filename": "Report.pdf",
    "content_type": "application/pdf", "size_bytes": 2048
}))]
pub(crate) struct DocumentInput {
    /// A new owner is a transfer.
    owner_id: Uuid,
    #[schema(min_length = 1, max_length = 1024)]
    filename: String,
    #[schema(min_length = 1, max_length = 255)]
    content_type: String,
    #[schema(minimum = 0)]
    size_bytes: i64,
    /// If omitted: now for a new document, unchanged for a known one.
    created_at: Option<Time>,
    /// One of the owner's folders.
    folder_id: Option<Uuid>,
}

impl DocumentInput {
    pub(crate) fn into_document(self, id: domain::DocumentId) -> domain::Document {
        domain::Document::new(
            id,
            self.owner_id.into(),
            self.filename,
            self.content_type,
            self.size_bytes,
        )
        .with_created_at(self.created_at.map(|time| time.0))
        .with_folder(self.folder_id.map(Into::into))
    }
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Document {
    id: Uuid,
    owner_id: Uuid,
    #[schema(example = "Report.pdf")]
    filename: String,
    #[schema(example = "application/pdf")]
    content_type: String,
    size_bytes: i64,
    #[schema(value_type = Time)]
    created_at: Option<Time>,
    #[schema(required)]
    folder_id: Option<Uuid>,
}

impl From<domain::Document> for Document {
    fn from(document: domain::Document) -> Self {
        Self {
            id: document.id.0,
            owner_id: document.owner_id.0,
            filename: document.filename,
            content_type: document.content_type,
            size_bytes: document.size_bytes,
            created_at: document.created_at.map(Time),
            folder_id: document.folder_id.map(|id| id.0),
        }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"owner_id": "00000000-0000-4000-8000-000000000001", "name": "Contracts"}))]
pub(crate) struct FolderInput {
    /// A new owner is a transfer of the folder and all in it.
    owner_id: Uuid,
    #[schema(min_length = 1, max_length = 1024)]
    name: String,
    /// One of the owner's folders.
    parent_id: Option<Uuid>,
}

impl FolderInput {
    pub(crate) fn into_folder(self, id: domain::FolderId) -> domain::Folder {
        domain::Folder::new(id, self.owner_id.into(), self.name)
            .with_parent(self.parent_id.map(Into::into))
    }
}

#[derive(Serialize, ToSchema)]
pub(crate) struct Folder {
    id: Uuid,
    owner_id: Uuid,
    #[schema(example = "Contracts")]
    name: String,
    #[schema(required)]
    parent_id: Option<Uuid>,
}

impl From<domain::Folder> for Folder {
    fn from(folder: domain::Folder) -> Self {
        let parent_id = folder.parent_id.map(|id| id.0);
        Self { id: folder.id.0, owner_id: folder.owner_id.0, name: folder.name, parent_id }
    }
}

#[derive(Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
#[schema(example = json!({"to_user_id": "00000000-0000-4000-8000-000000000002"}))]
pub(crate) struct Transfer {
    pub(crate) to_user_id: Uuid,
}
