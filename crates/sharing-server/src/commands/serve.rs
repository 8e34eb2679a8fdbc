use clap::{Args, builder::BoolishValueParser};
use sharing_postgres::{check_schema, migrate};

use crate::{
    server::Server,
    settings::{Database, Service},
};

#[derive(Args)]
pub(crate) struct Serve {
    /// Only check that the schema is up to date
    #[arg(long, env = "SHARING_NO_MIGRATE", value_parser = BoolishValueParser::new())]
    no_migrate: bool,
    #[command(flatten)]
    settings: Service,
}

impl Serve {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        self.settings.start_logging()?;
        self.settings.tokens()?;
        let url = self.settings.database.url()?;
        let server = Server::bind(&self.settings, &self.settings.store(&url)?)?;
        if self.no_migrate {
            check_schema(&url).await?;
        } else if let count @ 1.. = migrate(&url).await? {
            tracing::info!(count, "migrated");
        }
        if self.settings.host_keys().next().is_none() {
            tracing::warn!("SHARING_HOST_KEY is not set, so /api/host answers 401");
        }
        server.run(|_| {}, || {}).await
    }
}

#[derive(Args)]
pub(crate) struct Migrate {
    #[command(flatten)]
    database: Database,
}

impl Migrate {
    pub(crate) async fn run(self) -> anyhow::Result<()> {
        match migrate(&self.database.url()?).await? {
            0 => println!("The schema is up to date."),
            count => println!("Ran {count} migration(s)."),
        }
        Ok(())
    }
}
