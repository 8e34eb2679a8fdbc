//! Every `sslmode`, against a real server.

use std::{fs, net::TcpListener, os::unix::fs::PermissionsExt, path::Path};

use rcgen::{BasicConstraints, CertificateParams, CertifiedIssuer, DnType, IsCa, KeyPair};
use sharing_postgres::{
    Options, PgStore,
    local::{LocalServer, Programs},
};

fn authority(name: &str) -> CertifiedIssuer<'static, KeyPair> {
    let mut params = CertificateParams::default();
    params.is_ca = IsCa::Ca(BasicConstraints::Unconstrained);
    params.distinguished_name.push(DnType::CommonName, name);
    CertifiedIssuer::self_signed(params, KeyPair::generate().unwrap()).unwrap()
}

fn issue(dir: &Path, file: &str, name: &str, authority: &CertifiedIssuer<'_, KeyPair>) {
    let (key, mut params) =
        (KeyPair::generate().unwrap(), CertificateParams::new([name.to_owned()]).unwrap());
    params.distinguished_name.push(DnType::CommonName, name);
    fs::write(dir.join(format!("{file}.crt")), params.signed_by(&key, authority).unwrap().pem())
        .unwrap();
    fs::write(dir.join(format!("{file}.key")), key.serialize_pem()).unwrap();
    fs::set_permissions(dir.join(format!("{file}.key")), fs::Permissions::from_mode(0o600))
        .unwrap();
}

#[tokio::test]
async fn each_mode_checks_what_libpq_would() {
    let (folder, trusted) = (tempfile::tempdir().unwrap(), authority("trusted"));
    let dir = folder.path().to_str().unwrap();
    issue(folder.path(), "server", "localhost", &trusted);
    issue(folder.path(), "client", "postgres", &trusted);
    fs::write(format!("{dir}/trusted.pem"), trusted.pem()).unwrap();
    fs::write(format!("{dir}/other.pem"), authority("other").pem()).unwrap();
    // Only TLS gets in, so a success proves that it was used.
    fs::write(
        format!("{dir}/hba"),
        "hostssl postgres all all scram-sha-256\nhostssl template1 all all cert\n",
    )
    .unwrap();
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let settings = format!(
        "listen_addresses=127.0.0.1 port={port} ssl=on hba_file={dir}/hba ssl_cert_file={dir}/server.crt \
         ssl_key_file={dir}/server.key ssl_ca_file={dir}/trusted.pem"
    );
    let programs = Programs::find_or_fetch(None).await.unwrap();
    let server = LocalServer::start(&programs, folder.path(), &Vec::from_iter(settings.split(' ')))
        .await
        .unwrap();
    let credentials = server.url("").split_once('@').unwrap().0.to_owned();

    for (target, failure) in [
        ("localhost/postgres?sslmode=disable", Some("no encryption")),
        ("localhost/postgres?sslmode=allow", None),
        ("localhost/postgres", None),
        ("localhost/postgres?sslmode=require&channel_binding=require", None),
        ("localhost/postgres?sslmode=require&sslrootcert=@/other.pem", Some("UnknownIssuer")),
        ("127.0.0.1/postgres?sslmode=verify-ca&sslrootcert=@/trusted.pem", None),
        ("localhost/postgres?sslmode=verify-ca&sslrootcert=@/other.pem", Some("UnknownIssuer")),
        ("localhost/postgres?sslmode=verify-full&sslrootcert=@/trusted.pem", None),
        (
            "127.0.0.1/postgres?sslmode=verify-full&sslrootcert=@/trusted.pem",
            Some("not valid for name"),
        ),
        ("localhost/postgres?sslmode=verify-full&sslrootcert=@/other.pem", Some("UnknownIssuer")),
        ("localhost/postgres?sslrootcert=system", Some("UnknownIssuer")),
        ("localhost/template1?sslmode=require", Some("client certificate")),
        ("localhost/template1?sslmode=require&sslcert=@/client.crt&sslkey=@/client.key", None),
        ("%2Fnonexistent,localhost/postgres?target_session_attrs=read-write", None),
    ] {
        let url = format!(
            "{credentials}@{}",
            target.replacen('/', &format!(":{port}/"), 1).replace('@', dir)
        );
        let outcome = PgStore::new(&url.parse().unwrap(), Options::default()).unwrap().ping().await;
        match (outcome, failure) {
            (Ok(()), None) => {}
            (Err(error), Some(cause)) if error.to_string().contains(cause) => {}
            (outcome, _) => panic!("{target}: {outcome:?}"),
        }
    }
}
