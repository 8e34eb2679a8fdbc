use anyhow::Context;
use clap::Subcommand;
use sharing_domain::{ChainHead, ports::AuditReader};

use super::progress_bar;
use crate::settings::Target;

#[derive(Subcommand)]
pub(crate) enum Audit {
    /// Prints POSITION:HASH of the last sealed event, to keep outside the database
    Head(Target),
    /// Checks the chain, and names the first event that was changed, removed or inserted
    Verify {
        /// A head noted earlier: also finds a cut tail or a recomputed chain
        #[arg(long, value_name = "POSITION:HASH")]
        head: Option<ChainHead>,
        #[command(flatten)]
        target: Target,
    },
}

impl Audit {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        match self {
            Self::Head(target) => {
                let store = target.store().await?;
                let unsealed = store.backlog().await?.events;
                println!("{}", store.head().await?);
                if unsealed > 0 {
                    eprintln!(
                        "{unsealed} newer event(s) were not sealed yet, and this head may not cover them."
                    );
                }
            }
            Self::Verify { head, target } => {
                let store = target.store().await?;
                // Only the bar's length: a tampered last row must be named by the check itself.
                let length = store.head().await.unwrap_or_default().position;
                let bar = progress_bar("Verifying", length.unsigned_abs());
                let verdict =
                    store.verify(head, |position| bar.set_position(position.unsigned_abs())).await;
                bar.finish_and_clear();
                let head = verdict?.context("the audit log does not verify")?;
                println!("The chain is whole: {} events, head {head}", head.position);
                if let unsealed @ 1.. = store.backlog().await?.events {
                    println!("{unsealed} newer event(s) wait for a running service to seal them.");
                }
            }
        }
        Ok(())
    }
}
