//! The folder where `sharing dev` keeps its database and its secrets.

use std::{
    env,
    fs::{self, DirBuilder, File},
    io::Write,
    os::unix::fs::{DirBuilderExt, OpenOptionsExt},
    path::PathBuf,
};

use anyhow::{Context, ensure};
use clap::Args;

/// Holds the database's URL, and is locked while `dev` runs.
const RUNNING: &str = "running";

#[derive(Args)]
pub(crate) struct DataFolder {
    /// The data folder of `sharing dev` [default: ~/.local/share/sharing]
    #[arg(long, env = "SHARING_DATA_DIR", value_name = "DIR")]
    data_dir: Option<PathBuf>,
}

/// The right to use the folder.
pub(super) struct Claim(File);

impl Claim {
    /// Tells the other commands where the database is.
    pub(super) fn publish(&mut self, database_url: &str) -> std::io::Result<()> {
        self.0.write_all(database_url.as_bytes())
    }
}

impl DataFolder {
    pub(super) fn path(&self) -> PathBuf {
        let xdg = env::var_os("XDG_DATA_HOME").filter(|dir| !dir.is_empty()).map(PathBuf::from);
        let usual = xdg.or_else(|| Some(env::home_dir()?.join(".local/share"))).unwrap_or_default();
        self.data_dir.clone().unwrap_or_else(|| usual.join("sharing"))
    }

    pub(super) fn claim(&self) -> anyhow::Result<Claim> {
        let path = self.path();
        let open = || {
            DirBuilder::new().recursive(true).mode(0o700).create(&path)?;
            File::options()
                .write(true)
                .create(true)
                .truncate(false)
                .mode(0o600)
                .open(path.join(RUNNING))
        };
        let file = open().with_context(|| {
            format!("cannot use {}; choose another folder with --data-dir", path.display())
        })?;
        ensure!(
            file.try_lock().is_ok(),
            "another `sharing dev` is using {}: stop it, or choose another folder with --data-dir",
            path.display()
        );
        file.set_len(0)?;
        Ok(Claim(file))
    }

    pub(crate) fn running_database(&self) -> Option<String> {
        let file = File::open(self.path().join(RUNNING)).ok()?;
        file.try_lock_shared().err()?;
        std::io::read_to_string(file).ok().filter(|url| !url.is_empty())
    }

    pub(crate) fn jwt_secret(&self) -> anyhow::Result<String> {
        let path = self.path().join("jwt-secret");
        fs::read_to_string(&path)
            .with_context(|| format!("reading {}; set SHARING_JWT_SECRET", path.display()))
    }

    /// The secret in the file `name`, which is made on first use, whole or not at all.
    pub(super) fn secret(&self, name: &str) -> anyhow::Result<String> {
        let path = self.path().join(name);
        if !path.exists() {
            let mut bytes = [0; 32];
            getrandom::fill(&mut bytes)?;
            let mut file = tempfile::NamedTempFile::new_in(self.path())?;
            file.write_all(hex::encode(bytes).as_bytes())?;
            file.as_file().sync_all()?;
            file.persist(&path)?;
        }
        fs::read_to_string(&path).with_context(|| format!("reading {}", path.display()))
    }
}
