//! docs/nginx.conf, in real nginx.

use std::{
    fs,
    net::TcpListener,
    os::unix::fs::PermissionsExt,
    process::{Child, Command},
};

use nix::sys::signal::Signal;

use crate::support::*;

struct Nginx(Child);

impl Drop for Nginx {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// `cargo test --workspace` needs nothing installed; `.ci/run` installs nginx and runs this.
#[tokio::test]
#[ignore = "needs nginx: run `just test-all`"]
async fn nginx_serves_a_file_only_while_it_is_shared() {
    let mut world = World::new(&[]).await;
    let dir =
        tempfile::Builder::new().permissions(fs::Permissions::from_mode(0o755)).tempdir().unwrap();
    let (path, address) = (
        dir.path().to_str().unwrap(),
        TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().to_string(),
    );
    let site = include_str!("../../../../docs/nginx.conf")
        .replace("127.0.0.1:8080", &world.instance.address)
        .replace("127.0.0.1:8000", &address)
        .replace("/srv/files", path);
    let temporary = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
        .map(|kind| format!("{kind}_temp_path {path};"))
        .concat();
    let main = format!(
        "daemon off; master_process off; pid {path}/pid; events {{}} http {{ access_log off; {temporary}\n{site} }}"
    );
    fs::write(dir.path().join("nginx.conf"), main).unwrap();
    fs::write(dir.path().join(D), "the plan").unwrap();
    fs::write(dir.path().join(NOTHING), "another's").unwrap();
    let mut command = Command::new("nginx");
    command.env("PATH", format!("{}:/usr/sbin", std::env::var("PATH").unwrap()));
    let _nginx = Nginx(
        command
            .args(["-e", &format!("{path}/log"), "-c", &format!("{path}/nginx.conf")])
            .spawn()
            .expect("install nginx"),
    );
    eventually("nginx", async || std::net::TcpStream::connect(&address).ok()).await;

    let (file, anonymous, bob) = (
        format!("/files/{D}/plan.pdf"),
        Client::new(&address, ""),
        Client::new(&address, &token(BOB)),
    );
    let downloads = async || {
        let by_cookie = anonymous
            .request("GET", &file)
            .header("cookie", format!("other=1; sharing_token={}", token(BOB)));
        [bob.get(&file).await, Answer::of(by_cookie).await]
            .map(|answer| (answer.status, answer.text == "the plan"))
    };
    assert_eq!((anonymous.get(&file).await.status, downloads().await), (401, [(403, false); 2]));
    let share = world.alice.grant(D, "bob").await.expect(201);
    assert_eq!(downloads().await, [(200, true); 2]);
    bob.get(&format!("/files/{D}")).await.expect(200);
    assert_eq!(bob.get(&format!("/files/{D}/..%2f{NOTHING}")).await.status, 403);
    assert_eq!(bob.get("/sharing-gate").await.status, 404);

    world.alice.revoke(&share).await.expect(204);
    assert_eq!(downloads().await, [(403, false); 2]);
    world.alice.grant(D, "bob").await.expect(201);
    world.instance.stop(Signal::SIGKILL).await;
    assert_eq!(downloads().await, [(503, false); 2]);
}
