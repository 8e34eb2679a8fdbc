//! `sharing import`: a file's rows, through the API's rules, all or nothing.

mod cells;
mod columns;
mod records;
mod table;
mod text;
mod tidy;
mod times;

use std::{fmt, path::PathBuf};

use anyhow::{Context, bail};
use clap::Args;
use sharing_domain::Applied;
use sharing_postgres::Import as Session;

use self::{columns::Kind, records::Record, table::Table, text::TextFile, times::TimeOptions};
use crate::{
    commands::{progress_bar, seal_backlog},
    settings::Target,
};

const FAULTS_SHOWN: usize = 1000;

#[derive(Args)]
pub(crate) struct Import {
    /// What the file holds
    kind: Kind,
    /// CSV or JSON Lines; - for standard input
    file: PathBuf,
    /// Check everything, and store nothing
    #[arg(long)]
    dry_run: bool,
    /// The file's encoding, such as windows-1251 [default: detected]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// A column to pass over; may be repeated
    #[arg(long, value_name = "NAME")]
    ignore_column: Vec<String>,
    #[command(flatten)]
    times: TimeOptions,
    #[command(flatten)]
    target: Target,
}

/// What is wrong with one row.
#[derive(Debug, PartialEq)]
struct Fault {
    line: usize,
    column: Option<String>,
    reason: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let column = self.column.as_ref().map(|name| format!(", column {}", name.escape_debug()));
        write!(f, "line {}{}: {}", self.line, column.unwrap_or_default(), self.reason)
    }
}

#[derive(Default)]
struct Tally {
    created: usize,
    changed: usize,
    rows: usize,
    fault_count: usize,
    faults: Vec<Fault>,
    /// Folders whose parent may come later in the file.
    misplaced: usize,
}

impl Import {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        let name = self.file.display();
        let file = TextFile::open(&self.file, self.encoding.as_deref())
            .with_context(|| name.to_string())?;
        let store = self.target.store().await?;
        let mut session = store.begin_import(crate::now()).await?;

        // Reading the file again costs no memory, and a put can be repeated.
        let (mut tally, mut misplaced_before) = (Tally::default(), usize::MAX);
        loop {
            tally = Tally { created: tally.created, changed: tally.changed, ..Tally::default() };
            self.read_once(&file, &mut session, &mut tally)
                .await
                .with_context(|| format!("{name}: nothing was stored"))?;
            if tally.misplaced == 0
                || tally.misplaced >= std::mem::replace(&mut misplaced_before, tally.misplaced)
            {
                break;
            }
        }

        for note in file.note().into_iter().chain(self.times.note()) {
            eprintln!("note: {note}");
        }
        if tally.fault_count > 0 {
            tally.faults.iter().for_each(|fault| eprintln!("{name}: {fault}"));
            let shown = if tally.fault_count > FAULTS_SHOWN {
                ", of which the first 1,000 are shown"
            } else {
                ""
            };
            bail!("{} fault(s){shown}; nothing was stored", tally.fault_count);
        }
        let Tally { rows, created, changed, .. } = tally;
        let summary = format!(
            "{rows} row(s): {created} new, {changed} changed, {} unchanged",
            rows.saturating_sub(created + changed)
        );
        if self.dry_run {
            println!("{summary}. This was a dry run: nothing was stored.");
        } else {
            session.commit(crate::now()).await?;
            seal_backlog(&store).await;
            println!("{summary}.");
        }
        Ok(())
    }

    async fn read_once(
        &self,
        file: &TextFile,
        session: &mut Session,
        tally: &mut Tally,
    ) -> anyhow::Result<()> {
        let bar = progress_bar("Importing", file.size()?);
        let mut table = Table::open(file.text(&bar)?, self.kind, &self.ignore_column)?;
        while let Some(row) = table.next_row()? {
            tally.rows += 1;
            let outcome = match row
                .map_err(|fault| vec![fault])
                .and_then(|row| Record::read(self.kind, row, &self.times))
            {
                Ok(record) => record.store(session).await?.map_err(|fault| vec![fault]),
                Err(faults) => Err(faults),
            };
            match outcome {
                Ok(Applied::Created) => tally.created += 1,
                Ok(Applied::Changed) => tally.changed += 1,
                Ok(Applied::Unchanged) => {}
                Err(faults) => {
                    tally.misplaced += faults
                        .iter()
                        .filter(|fault| fault.column.as_deref() == Some("parent_id"))
                        .count();
                    tally.fault_count += faults.len();
                    tally.faults.extend(faults);
                    tally.faults.truncate(FAULTS_SHOWN);
                }
            }
        }
        bar.finish_and_clear();
        Ok(())
    }
}
