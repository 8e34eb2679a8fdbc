use std::net::IpAddr;

use crate::{Refusal, Role, User, UserId};

/// The signed-in user on whose behalf a use case runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Caller {
    /// Who they are.
    pub id: UserId,
    /// Where they call from, for the audit log.
    pub address: Option<IpAddr>,
}

impl Caller {
    /// A user whom your own sign-in has found to be active and no admin.
    /// [`User::as_caller`] makes that check for you.
    pub fn new(id: UserId) -> Self {
        Self { id, address: None }
    }

    /// Sets the address that events record.
    pub fn with_address(self, address: Option<IpAddr>) -> Self {
        Self { address, ..self }
    }
}

/// Proof that an active admin is asking. Made by [`User::as_admin`].
#[derive(Clone, Copy, Debug)]
pub struct Admin(());

impl User {
    /// This user as one who shares and receives.
    pub fn as_caller(&self) -> Result<Caller, Refusal> {
        self.require(Role::User, Refusal::AdminsExcluded).map(|()| Caller::new(self.id))
    }

    /// This user as one who reads the audit log.
    pub fn as_admin(&self) -> Result<Admin, Refusal> {
        self.require(Role::Admin, Refusal::AdminsOnly).map(Admin)
    }

    fn require(&self, role: Role, otherwise: Refusal) -> Result<(), Refusal> {
        if !self.standing.active {
            return Err(Refusal::NotAuthenticated);
        }
        (self.standing.role == role).then_some(()).ok_or(otherwise)
    }
}
