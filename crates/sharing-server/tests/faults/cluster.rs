//! Two PostgreSQL servers, of which one is the primary and the other its synchronous standby.

use std::{fs, path::Path, process::Command};

use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};
use sharing_postgres::local::{LocalServer, Programs};
use tempfile::TempDir;

use crate::{proxy::Proxy, support::*};

struct Node {
    server: Option<LocalServer>,
    dir: TempDir,
    /// The instances' way in.
    proxy: Proxy,
}

impl Node {
    fn fact(&self, line: usize) -> String {
        server_fact(self.dir.path(), line)
    }

    fn url(&self) -> String {
        self.server.as_ref().unwrap().url("postgres")
    }

    fn crash(&mut self) {
        kill(Pid::from_raw(self.fact(0).parse().unwrap()), Signal::SIGKILL).unwrap();
        self.server = None;
    }
}

pub(crate) struct Cluster {
    programs: Programs,
    nodes: [Node; 2],
    primary: usize,
    /// Always leads to the primary.
    replication: Proxy,
}

impl Cluster {
    pub(crate) async fn start() -> Self {
        let node = async || Node {
            server: None,
            dir: tempfile::tempdir().unwrap(),
            proxy: Proxy::new().await,
        };
        let programs = Programs::find_or_fetch(None).await.unwrap();
        let mut cluster = Self {
            programs,
            nodes: [node().await, node().await],
            primary: 0,
            replication: Proxy::new().await,
        };
        cluster.start_node(0).await;
        cluster.make_standby().await;
        cluster
    }

    fn password(&self) -> String {
        fs::read_to_string(self.nodes[self.primary].dir.path().join("password")).unwrap_or_default()
    }

    /// Names both servers, as the instances are given it.
    pub(crate) fn url(&self) -> String {
        let ([first, second], password) =
            (self.nodes.each_ref().map(|node| node.proxy.port), self.password());
        format!(
            "postgres://postgres:{password}@127.0.0.1:{first},127.0.0.1:{second}/postgres?target_session_attrs=read-write&connect_timeout=2"
        )
    }

    pub(crate) fn primary_url(&self) -> String {
        self.nodes[self.primary].url()
    }

    pub(crate) fn way_in(&self) -> &Proxy {
        &self.nodes[self.primary].proxy
    }

    async fn start_node(&mut self, index: usize) {
        let source = format!(
            "primary_conninfo=host=127.0.0.1 port={} user=postgres password={}",
            self.replication.port,
            self.password()
        );
        let settings = [
            "synchronous_standby_names=*",
            "wal_retrieve_retry_interval=100ms",
            "wal_keep_size=1GB",
            &source,
        ];
        let node = &mut self.nodes[index];
        node.server =
            Some(LocalServer::start(&self.programs, node.dir.path(), &settings).await.unwrap());
        node.proxy.lead_to(Path::new(&node.fact(4)).join(".s.PGSQL.5432"));
        self.replication
            .lead_to(Path::new(&self.nodes[self.primary].fact(4)).join(".s.PGSQL.5432"));
    }

    async fn make_standby(&mut self) {
        let (standby, dir) = (1 - self.primary, tempfile::tempdir().unwrap());
        let mut backup = Command::new(self.programs.path("pg_basebackup"));
        run(backup
            .args(["--checkpoint=fast", "--no-sync", "-d", &self.primary_url(), "-D"])
            .arg(dir.path().join("data")))
        .await
        .unwrap();
        fs::write(dir.path().join("data/standby.signal"), "").unwrap();
        fs::write(dir.path().join("password"), self.password()).unwrap();
        self.nodes[standby].dir = dir;
        self.start_node(standby).await;
        self.until_synchronous().await;
    }

    async fn until_synchronous(&self) {
        let (sql, query) = (
            connect(&self.primary_url()).await,
            "SELECT FROM pg_stat_replication WHERE (state, sync_state) = ('streaming', 'sync')",
        );
        eventually("the standby", async || sql.query_opt(query, &[]).await.unwrap()).await;
    }

    pub(crate) async fn crash_and_restart(&mut self) {
        self.nodes[self.primary].crash();
        self.start_node(self.primary).await;
        self.until_synchronous().await;
    }

    /// The primary is lost with its disk. The standby takes over, and gets a new standby.
    pub(crate) async fn fail_over(&mut self) {
        self.nodes[self.primary].crash();
        self.primary = 1 - self.primary;
        connect(&self.primary_url()).await.batch_execute("SELECT pg_promote()").await.unwrap();
        self.make_standby().await;
    }
}
