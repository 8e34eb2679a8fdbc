//! The JSON of the API, kept apart from the domain's types.

pub(crate) mod audit;
pub(crate) mod directory;
pub(crate) mod entries;
pub(crate) mod shares;

use std::collections::{BTreeSet, HashMap};

use serde::{Deserialize, Deserializer, Serialize, de::IntoDeserializer};
use sharing_domain::{Access, NameKind, Sharing, Timestamp, ports::FullStore};
use utoipa::ToSchema;
use uuid::Uuid;

use crate::problem::Problem;

/// An RFC 3339 time with an offset. Responses write it in UTC.
#[derive(Clone, Copy, Serialize, Deserialize, ToSchema)]
#[schema(value_type = String, format = DateTime, example = "2030-01-31T17:00:00Z")]
pub(crate) struct Time(pub(crate) Timestamp);

/// Declares a wire enum with the same variants as a domain enum, for the schema and for input.
macro_rules! mirror {
    ($(#[$doc:meta])* $name:ident of $domain:ident { $($variant:ident),* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Deserialize, ToSchema)]
        #[serde(remote = "Self", rename_all = "snake_case")]
        pub(crate) enum $name { $($variant),* }

        /// Only a string will do: serde would take `{"view": null}`, and call a null malformed.
        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::deserialize(String::deserialize(deserializer)?.into_deserializer())
            }
        }

        impl From<$name> for sharing_domain::$domain {
            fn from(value: $name) -> Self {
                match value { $($name::$variant => Self::$variant),* }
            }
        }
    };
}

mirror!(
    /// Ordered: each includes those before it.
    Permission of Permission { View, Comment, Edit, Owner }
);
mirror!(
    /// What a share can allow.
    SharePermission of Permission { View, Comment, Edit }
);
mirror!(RecipientType of RecipientType { User, Group });
mirror!(ResourceType of ResourceType { Document, Folder });
mirror!(Role of Role { User, Admin });
mirror!(NameType of NameKind { User, Group, Document, Folder });

/// A share that gives someone access.
#[derive(Serialize, ToSchema)]
pub(crate) struct Via {
    share_id: Uuid,
    #[schema(value_type = SharePermission)]
    pub(crate) permission: sharing_domain::Permission,
    #[schema(required)]
    pub(crate) expires_at: Option<Time>,
    /// The group that it is to; null if it is to the person.
    #[schema(required)]
    pub(crate) group_id: Option<Uuid>,
    /// Today's handle of that group; null if it was deleted.
    #[schema(required)]
    pub(crate) group_handle: Option<String>,
    /// The folder that it is on; null if it is on the document.
    #[schema(required)]
    pub(crate) folder_id: Option<Uuid>,
    /// Today's name of that folder; null if it was deleted.
    #[schema(required)]
    pub(crate) folder_name: Option<String>,
}

/// Today's names for the ids in a response, fetched in one statement.
pub(crate) struct Names(HashMap<(NameKind, Uuid), String>);

impl Names {
    /// The names of these users, and of the groups and folders in these accesses.
    pub(crate) async fn fetch(
        sharing: &Sharing<dyn FullStore>,
        users: impl IntoIterator<Item = Uuid>,
        accesses: impl IntoIterator<Item = &Access>,
    ) -> Result<Self, Problem> {
        let shares = accesses.into_iter().flat_map(|access| &access.via);
        let named = shares
            .flat_map(|via| [via.group_id.map(|id| id.0), via.resource.folder().map(|id| id.0)]);
        let ids = Vec::from_iter(named.flatten().chain(users).collect::<BTreeSet<Uuid>>());
        let names = sharing.store().names(&ids).await?;
        Ok(Self(names.into_iter().map(|name| ((name.kind, name.id), name.name)).collect()))
    }

    pub(crate) fn get(&self, kind: NameKind, id: Option<Uuid>) -> Option<String> {
        self.0.get(&(kind, id?)).cloned()
    }

    pub(crate) fn via(&self, access: &Access) -> Vec<Via> {
        let view = |via: &sharing_domain::Via| {
            let (group_id, folder_id) =
                (via.group_id.map(|id| id.0), via.resource.folder().map(|id| id.0));
            Via {
                share_id: via.share_id.0,
                permission: via.permission,
                expires_at: via.expires_at.map(Time),
                group_id,
                group_handle: self.get(NameKind::Group, group_id),
                folder_id,
                folder_name: self.get(NameKind::Folder, folder_id),
            }
        };
        access.via.iter().map(view).collect()
    }
}
