//! The account that the server runs as, since PostgreSQL refuses to run as root.

use std::{
    fs::{self, DirBuilder},
    os::unix::{
        fs::{DirBuilderExt, MetadataExt, PermissionsExt, lchown},
        process::CommandExt,
    },
    path::Path,
    process::Command,
};

use anyhow::Context;
use nix::unistd::{User, geteuid};

/// Another account's user and group ids, or `None` for our own.
#[derive(Clone, Copy, Debug)]
pub(super) struct Account(Option<(u32, u32)>);

impl Account {
    pub(super) fn choose() -> anyhow::Result<Self> {
        if !geteuid().is_root() {
            return Ok(Self(None));
        }
        let user =
            ["postgres", "nobody"].into_iter().find_map(|name| User::from_name(name).ok()?);
        let user =
            user.context("PostgreSQL will not run as root, and there is no account `nobody`")?;
        Ok(Self(Some((user.uid.as_raw(), user.gid.as_raw()))))
    }

    pub(super) fn is_another(self) -> bool {
        self.0.is_some()
    }

    pub(super) fn run(self, command: &mut Command) {
        if let Some((uid, gid)) = self.0 {
            command.uid(uid).gid(gid);
        }
    }

    /// Makes `dir` a folder that only this account can enter.
    pub(super) fn make_private(self, dir: &Path) -> anyhow::Result<()> {
        let prepare = || {
            DirBuilder::new().recursive(true).mode(0o700).create(dir)?;
            fs::set_permissions(dir, fs::Permissions::from_mode(0o700))?;
            match self.0 {
                Some((uid, _)) if fs::metadata(dir)?.uid() != uid => self.give(dir),
                _ => Ok(()),
            }
        };
        prepare().with_context(|| format!("preparing the folder {}", dir.display()))
    }

    /// Hands over a file, or a folder with all that is in it.
    pub(super) fn give(self, path: &Path) -> std::io::Result<()> {
        let Some((uid, gid)) = self.0 else { return Ok(()) };
        if fs::symlink_metadata(path)?.is_dir() {
            fs::read_dir(path)?.try_for_each(|entry| self.give(&entry?.path()))?;
        }
        lchown(path, Some(uid), Some(gid))
    }
}
