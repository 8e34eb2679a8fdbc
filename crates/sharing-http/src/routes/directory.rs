use actix_web::HttpResponse;
use serde::Serialize;
use sharing_domain::{self as domain, Applied, DirectoryChange, GroupId, Handle, Refusal, UserId};
use uuid::Uuid;

use super::{no_content, ok};
use crate::{
    problem::{Problem, Reply},
    request::{BODY_BYTES, Call, Host},
    wire::directory::*,
};

impl Call<Host> {
    fn id_or<T: From<Uuid>>(&self, absent: Refusal) -> Result<T, Refusal> {
        self.strict_id("id").ok_or(absent)
    }

    fn member(&self) -> Result<(GroupId, UserId), Problem> {
        self.strict_id("id").zip(self.strict_id("user_id")).ok_or_else(Problem::not_found)
    }

    async fn apply(&self, change: DirectoryChange) -> Result<Applied, Problem> {
        Ok(self.sharing().change_directory(&change, self.address()).await?)
    }

    async fn apply_silently(&self, change: DirectoryChange) -> Reply {
        self.apply(change).await?;
        no_content()
    }
}

fn stored(applied: Applied, body: impl Serialize) -> Reply {
    if applied == Applied::Created { Ok(HttpResponse::Created().json(body)) } else { ok(body) }
}

/// Create or replace a user
#[utoipa::path(put, path = "/api/host/users/{id}", request_body = UserInput, responses(
    (status = 200, description = "Replaced", body = User),
    (status = 201, description = "Created", body = User),
    (status = 404, description = "user_not_found"),
    (status = 409, description = "handle_taken subject_taken"),
))]
pub(super) async fn put_user(mut call: Call<Host>) -> Reply {
    let id = call.id_or(Refusal::UserNotFound)?;
    let user = call.json::<UserInput>(BODY_BYTES).await?.into_user(id)?;
    stored(call.apply(DirectoryChange::PutUser(user.clone())).await?, User::from(user))
}

/// Read a user
#[utoipa::path(get, path = "/api/host/users/{id}", responses(
    (status = 200, description = "The user", body = User),
    (status = 404, description = "user_not_found"),
))]
pub(super) async fn get_user(call: Call<Host>) -> Reply {
    ok(User::from(call.sharing().store().user(call.id()).await?.ok_or(Refusal::UserNotFound)?))
}

/// Delete a user and what they own, and end what they received
#[utoipa::path(delete, path = "/api/host/users/{id}", responses(
    (status = 204, description = "Gone, also when repeated"),
    (status = 404, description = "user_not_found"),
))]
pub(super) async fn delete_user(call: Call<Host>) -> Reply {
    call.apply_silently(DirectoryChange::DeleteUser(call.id_or(Refusal::UserNotFound)?)).await
}

/// Transfer all that a user owns
#[utoipa::path(post, path = "/api/host/users/{id}/transfer", request_body = Transfer, responses(
    (status = 204, description = "Transferred"),
    (status = 404, description = "user_not_found"),
))]
pub(super) async fn transfer_all(mut call: Call<Host>) -> Reply {
    let to = call.json::<Transfer>(BODY_BYTES).await?.to_user_id.into();
    call.apply_silently(DirectoryChange::TransferAll { from: call.id(), to }).await
}

/// End all shares of what a user owns
#[utoipa::path(delete, path = "/api/host/users/{id}/shares", responses(
    (status = 204, description = "Ended, also when repeated"),
    (status = 404, description = "user_not_found"),
))]
pub(super) async fn end_all_shares(call: Call<Host>) -> Reply {
    call.apply_silently(DirectoryChange::EndSharesOf(call.id_or(Refusal::UserNotFound)?)).await
}

/// Create, replace, move or transfer a document
#[utoipa::path(put, path = "/api/host/documents/{id}", request_body = DocumentInput, responses(
    (status = 200, description = "Replaced", body = Document),
    (status = 201, description = "Created", body = Document),
    (status = 404, description = "document_not_found"),
))]
pub(super) async fn put_document(mut call: Call<Host>) -> Reply {
    let id = call.id_or(Refusal::DocumentNotFound)?;
    let mut document = call.json::<DocumentInput>(BODY_BYTES).await?.into_document(id);
    let applied = call.apply(DirectoryChange::PutDocument(document.clone())).await?;
    if document.created_at.is_none() {
        let known = call.sharing().store().document(id).await?.and_then(|known| known.created_at);
        document.created_at = known.or(Some(call.sharing().now()));
    }
    stored(applied, Document::from(document))
}

/// Read a document's metadata
#[utoipa::path(get, path = "/api/host/documents/{id}", responses(
    (status = 200, description = "The document", body = Document),
    (status = 404, description = "document_not_found"),
))]
pub(super) async fn get_document(call: Call<Host>) -> Reply {
    ok(Document::from(
        call.sharing().store().document(call.id()).await?.ok_or(Refusal::DocumentNotFound)?,
    ))
}

/// Delete a document and end its shares
#[utoipa::path(delete, path = "/api/host/documents/{id}", responses(
    (status = 204, description = "Gone, also when repeated"),
    (status = 404, description = "document_not_found"),
))]
pub(super) async fn delete_document(call: Call<Host>) -> Reply {
    call.apply_silently(DirectoryChange::DeleteDocument(call.id_or(Refusal::DocumentNotFound)?))
        .await
}

/// Create, replace, move or transfer a folder
#[utoipa::path(put, path = "/api/host/folders/{id}", request_body = FolderInput, responses(
    (status = 200, description = "Replaced", body = Folder),
    (status = 201, description = "Created", body = Folder),
    (status = 404, description = "folder_not_found"),
))]
pub(super) async fn put_folder(mut call: Call<Host>) -> Reply {
    let id = call.id_or(Refusal::FolderNotFound)?;
    let folder = call.json::<FolderInput>(BODY_BYTES).await?.into_folder(id);
    stored(call.apply(DirectoryChange::PutFolder(folder.clone())).await?, Folder::from(folder))
}

/// Read a folder
#[utoipa::path(get, path = "/api/host/folders/{id}", responses(
    (status = 200, description = "The folder", body = Folder),
    (status = 404, description = "folder_not_found"),
))]
pub(super) async fn get_folder(call: Call<Host>) -> Reply {
    ok(Folder::from(
        call.sharing().store().folder(call.id()).await?.ok_or(Refusal::FolderNotFound)?,
    ))
}

/// Delete a folder and end its shares; its content moves to the top level
#[utoipa::path(delete, path = "/api/host/folders/{id}", responses(
    (status = 204, description = "Gone, also when repeated"),
    (status = 404, description = "folder_not_found"),
))]
pub(super) async fn delete_folder(call: Call<Host>) -> Reply {
    call.apply_silently(DirectoryChange::DeleteFolder(call.id_or(Refusal::FolderNotFound)?)).await
}

/// Create or rename a group
#[utoipa::path(put, path = "/api/host/groups/{id}", request_body = GroupInput, responses(
    (status = 200, description = "Replaced", body = Group),
    (status = 201, description = "Created", body = Group),
    (status = 404, description = "group_not_found"),
    (status = 409, description = "handle_taken"),
))]
pub(super) async fn put_group(mut call: Call<Host>) -> Reply {
    let id = call.id_or(Refusal::GroupNotFound)?;
    let group =
        domain::Group::new(id, Handle::new(call.json::<GroupInput>(BODY_BYTES).await?.handle)?);
    stored(call.apply(DirectoryChange::PutGroup(group.clone())).await?, Group::from(group))
}

/// Read a group
#[utoipa::path(get, path = "/api/host/groups/{id}", responses(
    (status = 200, description = "The group", body = Group),
    (status = 404, description = "group_not_found"),
))]
pub(super) async fn get_group(call: Call<Host>) -> Reply {
    ok(Group::from(call.sharing().store().group(call.id()).await?.ok_or(Refusal::GroupNotFound)?))
}

/// Delete a group and end its shares
#[utoipa::path(delete, path = "/api/host/groups/{id}", responses(
    (status = 204, description = "Gone, also when repeated"),
    (status = 404, description = "group_not_found"),
))]
pub(super) async fn delete_group(call: Call<Host>) -> Reply {
    call.apply_silently(DirectoryChange::DeleteGroup(call.id_or(Refusal::GroupNotFound)?)).await
}

/// Put a user in a group
#[utoipa::path(put, path = "/api/host/groups/{id}/members/{user_id}", responses(
    (status = 204, description = "They are a member"),
    (status = 404, description = "not_found"),
    (status = 422, description = "invalid_request"),
))]
pub(super) async fn put_member(call: Call<Host>) -> Reply {
    let (group, user) = call.member()?;
    call.apply_silently(DirectoryChange::AddMember(group, user)).await
}

/// Ask whether a user is in a group
#[utoipa::path(get, path = "/api/host/groups/{id}/members/{user_id}", responses(
    (status = 204, description = "They are a member"),
    (status = 404, description = "not_found"),
))]
pub(super) async fn get_member(call: Call<Host>) -> Reply {
    let (group, user) = call.member()?;
    if call.sharing().store().is_member(group, user).await? {
        no_content()
    } else {
        Err(Problem::not_found())
    }
}

/// Take a user out of a group
#[utoipa::path(delete, path = "/api/host/groups/{id}/members/{user_id}", responses(
    (status = 204, description = "They are no member, also when repeated"),
    (status = 404, description = "not_found"),
))]
pub(super) async fn delete_member(call: Call<Host>) -> Reply {
    let (group, user) = call.member()?;
    call.apply_silently(DirectoryChange::RemoveMember(group, user)).await
}
