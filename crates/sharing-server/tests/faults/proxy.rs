//! A way from a loopback port to a server's socket, which can fail as a network does.

use std::{path::PathBuf, time::Duration};

use tokio::{
    io::copy_bidirectional,
    net::{TcpListener, UnixStream},
    sync::watch,
};

#[derive(Clone, Default)]
struct State {
    socket: PathBuf,
    stalled: bool,
    /// A connection is cut, or swallowed, when the count passes the one that it began under.
    cuts: u32,
    swallows: u32,
    released: bool,
}

pub(crate) struct Proxy {
    pub(crate) port: u16,
    state: watch::Sender<State>,
}

impl Proxy {
    pub(crate) async fn new() -> Self {
        let (listener, state) =
            (TcpListener::bind("127.0.0.1:0").await.unwrap(), watch::Sender::new(State::default()));
        let (port, changes) = (listener.local_addr().unwrap().port(), state.subscribe());
        tokio::spawn(async move {
            while let Ok((mut client, _)) = listener.accept().await {
                let mut changes = changes.clone();
                tokio::spawn(async move {
                    let began = changes.borrow_and_update().clone();
                    let Ok(mut server) = UnixStream::connect(&began.socket).await else { return };
                    let _ = client.set_nodelay(true);
                    let mut copy = std::pin::pin!(copy_bidirectional(&mut client, &mut server));
                    loop {
                        let now = changes.borrow_and_update().clone();
                        tokio::select! {
                            () = async {}, if now.cuts > began.cuts => return,
                            _ = &mut copy, if now.released || !now.stalled && now.swallows == began.swallows => return,
                            changed = changes.changed() => if changed.is_err() { return },
                        }
                    }
                });
            }
        });
        Self { port, state }
    }

    pub(crate) fn lead_to(&self, socket: PathBuf) {
        self.state.send_modify(|state| state.socket = socket);
    }

    pub(crate) fn cut(&self) {
        self.state.send_modify(|state| state.cuts += 1);
    }

    /// Nothing passes for a while; then all that was sent arrives, late.
    pub(crate) async fn stall(&self, span: Duration) {
        self.state.send_modify(|state| state.stalled = true);
        tokio::time::sleep(span).await;
        self.state.send_modify(|state| state.stalled = false);
    }

    /// The open connections go silent for good, and neither end is told. New ones work.
    pub(crate) fn swallow(&self) {
        self.state.send_modify(|state| state.swallows += 1);
    }

    /// Lets swallowed connections flow again, so that an end that has closed is seen to.
    pub(crate) fn release_swallowed(&self) {
        self.state.send_modify(|state| state.released = true);
    }
}
