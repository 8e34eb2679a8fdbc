//! The demo's people and files.

use sharing_domain::{
    DirectoryChange, Document, DocumentId, Folder, FolderId, Grant, Group, GroupId, Permission,
    RecipientType, Role, Standing, Timestamp, User, UserId, ports::AuditReader,
};
use sharing_postgres::PgStore;
use uuid::Uuid;

/// `00000000-0000-4000-KIND-NUMBER`
const fn id(kind: u128, number: u128) -> Uuid {
    Uuid::from_u128(0x4000 << 64 | kind << 48 | number)
}

const ALICE: UserId = UserId(id(0x8000, 1));
const BOB: UserId = UserId(id(0x8000, 2));
const CAROL: UserId = UserId(id(0x8000, 3));
const DAVE: UserId = UserId(id(0x8000, 4));
const ADMIN: UserId = UserId(id(0x8000, 5));
const DESIGN: GroupId = GroupId(id(0xb000, 1));
const LAUNCH: FolderId = FolderId(id(0xa000, 1));
const RESEARCH: FolderId = FolderId(id(0xa000, 2));

pub(super) const USERS: [(&str, UserId); 5] =
    [("alice", ALICE), ("bob", BOB), ("carol", CAROL), ("dave", DAVE), ("admin", ADMIN)];

pub(super) struct DemoFile {
    pub(super) id: DocumentId,
    owner: UserId,
    folder: Option<FolderId>,
    name: &'static str,
    pub(super) content: &'static str,
}

macro_rules! file {
    ($number:literal, $owner:ident, $folder:expr, $name:literal) => {
        DemoFile {
            id: DocumentId(id(0x9000, $number)),
            owner: $owner,
            folder: $folder,
            name: $name,
            content: include_str!(concat!("files/", $name)),
        }
    };
}

pub(super) const FILES: [DemoFile; 7] = [
    file!(1, ALICE, None, "Roadmap.md"),
    file!(2, ALICE, None, "Budget.csv"),
    file!(3, ALICE, Some(LAUNCH), "Announcement.md"),
    file!(4, ALICE, Some(LAUNCH), "Checklist.txt"),
    file!(5, BOB, None, "Notes.txt"),
    file!(6, CAROL, None, "Brand-guide.md"),
    file!(7, DAVE, Some(RESEARCH), "Survey.csv"),
];

/// Loads the demo into a database in which nothing has ever happened, in one transaction.
pub(super) async fn load_once(store: &PgStore) -> anyhow::Result<()> {
    if store.backlog().await?.events > 0 || store.head().await?.position > 0 {
        return Ok(());
    }
    let now = crate::now();
    let mut changes = Vec::new();
    for (handle, id) in USERS {
        let standing = Standing::new(if id == ADMIN { Role::Admin } else { Role::User }, true);
        changes
            .push(DirectoryChange::PutUser(User::new(id, handle.parse()?).with_standing(standing)));
    }
    changes.extend([
        DirectoryChange::PutGroup(Group::new(DESIGN, "design".parse()?)),
        DirectoryChange::AddMember(DESIGN, CAROL),
        DirectoryChange::AddMember(DESIGN, DAVE),
        DirectoryChange::PutFolder(Folder::new(LAUNCH, ALICE, "Launch")),
        DirectoryChange::PutFolder(Folder::new(RESEARCH, DAVE, "Research")),
    ]);
    for (days_old, file) in (1..).zip(&FILES) {
        let content_type = match file.name.rsplit('.').next() {
            Some("md") => "text/markdown",
            Some("csv") => "text/csv",
            _ => "text/plain",
        };
        let created_at = Timestamp::from_unix_micros(
            (now.unix_micros() / 1_000_000 - days_old * 86_400) * 1_000_000,
        )?;
        let document = Document::new(
            file.id,
            file.owner,
            file.name,
            content_type,
            file.content.len().try_into()?,
        );
        changes.push(DirectoryChange::PutDocument(
            document.with_folder(file.folder).with_created_at(Some(created_at)),
        ));
    }

    let mut import = store.begin_import(now).await?;
    for change in &changes {
        import.apply(change).await??;
    }
    for grant in [
        Grant::new(LAUNCH, "design")
            .with_recipient_type(RecipientType::Group)
            .with_permission(Permission::Comment),
        Grant::new(FILES[5].id, "alice").with_permission(Permission::Edit),
        Grant::new(RESEARCH, "alice"),
    ] {
        import.share(&grant.into()).await??;
    }
    Ok(import.commit(now).await?)
}
