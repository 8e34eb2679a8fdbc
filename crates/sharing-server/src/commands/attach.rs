use std::{cell::Cell, time::Duration};

use anyhow::Context;
use clap::Args;
use indicatif::ProgressBar;
use sharing_postgres::{
    Options, PgStore,
    attach::{Attachment, Kind, Mapping, Progress, detach},
    migrate,
};

use super::{progress_bar, seal_backlog};
use crate::settings::Database;

#[derive(Args)]
pub(crate) struct Attach {
    #[command(flatten)]
    database: Database,
    /// Also adopt the host's share rows, with their ids and times
    #[arg(long)]
    with_shares: bool,
    /// Write the SQL, and change nothing
    #[arg(long)]
    print: bool,
    #[arg(long, default_value = "users", value_name = "TABLE", help = "The table of users")]
    users: String,
    #[arg(
        long,
        default_value = "documents",
        value_name = "TABLE",
        help = "The table of documents"
    )]
    documents: String,
    /// The table of folders, if there is one
    #[arg(long, value_name = "TABLE")]
    folders: Option<String>,
    /// The table of groups, if there is one
    #[arg(long, requires = "members", value_name = "TABLE")]
    groups: Option<String>,
    /// The table of who is in which group
    #[arg(long, requires = "groups", value_name = "TABLE")]
    members: Option<String>,
    /// The table of shares [default: shares]
    #[arg(long, requires = "with_shares", value_name = "TABLE")]
    shares: Option<String>,
    /// A field's column, as in users.handle=username; users.role= says that there is none
    #[arg(long, value_name = "KIND.FIELD=COLUMN")]
    column: Vec<String>,
    /// The values of the role column that mean an admin
    #[arg(long, default_value = "admin", value_delimiter = ',', value_name = "ROLES")]
    admin_roles: Vec<String>,
    /// The values that mean an ordinary user; * for all others
    #[arg(long, default_value = "user", value_delimiter = ',', value_name = "ROLES")]
    user_roles: Vec<String>,
}

impl Attach {
    fn mapping(&self) -> anyhow::Result<Mapping> {
        let mut mapping =
            Mapping::default().with_roles(self.admin_roles.clone(), self.user_roles.clone());
        for (kind, table) in [
            (Kind::Users, Some(self.users.as_str())),
            (Kind::Documents, Some(self.documents.as_str())),
            (Kind::Folders, self.folders.as_deref()),
            (Kind::Groups, self.groups.as_deref()),
            (Kind::Members, self.members.as_deref()),
            (Kind::Shares, self.shares.as_deref().or(self.with_shares.then_some("shares"))),
        ] {
            if let Some(table) = table {
                mapping = mapping.with_table(kind, table);
            }
        }
        self.column.iter().try_fold(mapping, |mapping, flag| {
            let (field, column) = flag
                .split_once('=')
                .with_context(|| format!("--column {flag}: expected KIND.FIELD=COLUMN"))?;
            mapping.with_column(field, column)
        })
    }

    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let url = self.database.url()?;
        let attachment = Attachment::inspect(&url, &self.mapping()?).await?;
        if self.print {
            print!("{}", attachment.sql());
            return Ok(());
        }
        migrate(&url).await?;
        let (store, copying) = (PgStore::new(&url, Options::default())?, Cell::new(true));
        let copy = async {
            let mut current: Option<(Kind, ProgressBar)> = None;
            let show = |progress: Progress| {
                if current.as_ref().is_none_or(|(kind, _)| *kind != progress.kind) {
                    current.take().inspect(|(_, bar)| bar.finish_and_clear());
                    println!("Copying {} {}", progress.total, progress.kind.as_str());
                    current = Some((
                        progress.kind,
                        progress_bar(progress.kind.as_str(), progress.total as u64),
                    ));
                }
                current.iter().for_each(|(_, bar)| bar.set_position(progress.done as u64));
            };
            let rejected = attachment.run(show).await;
            copying.set(false);
            rejected
        };
        // Left to a service, these events would hold up its own for a while.
        let seal_meanwhile = async {
            while copying.get() {
                if store.seal().await.unwrap_or(0) == 0 {
                    tokio::time::sleep(Duration::from_millis(50)).await;
                }
            }
        };
        let rejected = tokio::join!(copy, seal_meanwhile).0?;
        seal_backlog(&store).await;
        println!("Attached: the directory now follows the host's tables.");
        if rejected > 0 {
            println!(
                "{rejected} row(s) break a rule and give no access. To see them:\n  \
                 SELECT kind, key, reason, fields FROM sharing.rejected_rows;"
            );
        }
        Ok(())
    }
}

#[derive(Args)]
pub(crate) struct Detach {
    #[command(flatten)]
    database: Database,
}

impl Detach {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        match detach(&self.database.url()?).await? {
            0 => println!("Nothing is attached."),
            tables => println!(
                "Removed the triggers from {tables} tables. The directory stays, and no longer follows them."
            ),
        }
        Ok(())
    }
}
