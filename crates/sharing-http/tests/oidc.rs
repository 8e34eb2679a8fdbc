//! Tokens from an OIDC provider on loopback.
#![allow(clippy::unwrap_used)]

use std::sync::{
    Arc, Mutex,
    atomic::{AtomicUsize, Ordering::SeqCst},
};

use actix_web::{App, HttpResponse, HttpServer, dev::ServerHandle, test::TestRequest, web};
use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use jsonwebtoken::{Algorithm, EncodingKey, Header, get_current_timestamp, jwk::Jwk};
use serde_json::{Value, json};
use sharing_http::{AuthError, Authenticator, Tokens};

struct Key {
    header: Header,
    signing: EncodingKey,
    public: Value,
}

fn key(algorithm: Algorithm, id: &str) -> Key {
    let pem = |kind| rcgen::KeyPair::generate_for(kind).unwrap().serialize_pem().into_bytes();
    let signing = match algorithm {
        Algorithm::ES256 => EncodingKey::from_ec_pem(&pem(&rcgen::PKCS_ECDSA_P256_SHA256)),
        Algorithm::EdDSA => {
            let pair = rcgen::KeyPair::generate_for(&rcgen::PKCS_ED25519).unwrap();
            let x = BASE64_URL_SAFE_NO_PAD.encode(pair.public_key_raw());
            let public = json!({ "kty": "OKP", "crv": "Ed25519", "x": x, "kid": id });
            let header = Header { kid: Some(id.into()), ..Header::new(algorithm) };
            return Key {
                header,
                signing: EncodingKey::from_ed_der(&pair.serialize_der()),
                public,
            };
        }
        _ => EncodingKey::from_rsa_pem(&pem(&rcgen::PKCS_RSA_SHA256)),
    };
    let signing = signing.unwrap();
    let mut public = json!(Jwk::from_encoding_key(&signing, algorithm).unwrap());
    public["kid"] = id.into();
    Key { header: Header { kid: Some(id.into()), ..Header::new(algorithm) }, signing, public }
}

struct Provider {
    issuer: String,
    keys: Arc<Mutex<Vec<Value>>>,
    fetches: Arc<AtomicUsize>,
    server: ServerHandle,
    tokens: Tokens,
}

impl Provider {
    fn start(keys: &[&Key]) -> Self {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let issuer = format!("http://{}", listener.local_addr().unwrap());
        let published =
            keys.iter().map(|key| key.public.clone()).chain([json!({ "kty": "of the future" })]);
        let (keys, fetches) =
            (Arc::new(Mutex::new(published.collect::<Vec<_>>())), Arc::new(AtomicUsize::new(0)));
        let state = (issuer.clone(), keys.clone(), fetches.clone());
        let server = HttpServer::new(move || {
            let (issuer, keys, fetches) = state.clone();
            let discovery = json!({ "issuer": issuer, "jwks_uri": format!("{issuer}/keys") });
            let jwks = move || {
                fetches.fetch_add(1, SeqCst);
                std::future::ready(
                    HttpResponse::Ok().json(json!({ "keys": *keys.lock().unwrap() })),
                )
            };
            App::new()
                .route(
                    "/.well-known/openid-configuration",
                    web::to(move || std::future::ready(web::Json(discovery.clone()))),
                )
                .route("/keys", web::to(jwks))
        });
        let server = server.workers(1).disable_signals().listen(listener).unwrap().run();
        let handle = server.handle();
        actix_web::rt::spawn(server);
        let tokens = Tokens::new(None, Some(&issuer), Some("sharing")).unwrap();
        Self { issuer, keys, fetches, server: handle, tokens }
    }

    /// The status that a token with these claims changed would get. A null removes a claim.
    async fn status(&self, key: &Key, changes: Value) -> u16 {
        let mut claims = json!({ "sub": "alice", "iss": self.issuer, "aud": ["other", "sharing"], "exp": get_current_timestamp() + 600 });
        claims.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        claims.as_object_mut().unwrap().retain(|_, value| !value.is_null());
        let token = jsonwebtoken::encode(&key.header, &claims, &key.signing).unwrap();
        let request =
            TestRequest::default().insert_header(("authorization", format!("bearer {token}")));
        match self.tokens.identify(&request.to_http_request()).await {
            Ok(identity) if identity.subject == "alice" => 200,
            Err(AuthError::Refused(_)) => 401,
            Err(AuthError::Unavailable(_)) => 503,
            other => panic!("{other:?}"),
        }
    }
}

#[actix_web::test]
async fn issuer_audience_expiry_and_algorithm_are_enforced() {
    let keys = [key(Algorithm::RS256, "r"), key(Algorithm::ES256, "e"), key(Algorithm::EdDSA, "d")];
    let weak = key(Algorithm::RS384, "w");
    let provider = Provider::start(&[&keys[0], &keys[1], &keys[2], &weak]);
    for key in &keys {
        assert_eq!(provider.status(key, json!({})).await, 200);
        let past = get_current_timestamp() - 1;
        for wrong in [
            json!({ "iss": "https://other" }),
            json!({ "iss": null }),
            json!({ "aud": "other" }),
            json!({ "aud": null }),
            json!({ "exp": past }),
            json!({ "exp": null }),
        ] {
            assert_eq!(provider.status(key, wrong.clone()).await, 401, "{wrong}");
        }
    }
    let public_as_secret = Key {
        header: Header { kid: Some("r".into()), ..Header::default() },
        signing: EncodingKey::from_secret(keys[0].public["n"].as_str().unwrap().as_bytes())
            .unwrap(),
        public: Value::Null,
    };
    for refused in [weak, public_as_secret, key(Algorithm::ES256, "e")] {
        assert_eq!(provider.status(&refused, json!({})).await, 401);
    }
    assert_eq!(provider.fetches.load(SeqCst), 1);
}

#[actix_web::test]
async fn a_new_key_is_fetched_and_unknown_ids_do_not_flood_the_provider() {
    let (old, new) = (key(Algorithm::ES256, "old"), key(Algorithm::ES256, "new"));
    let provider = Provider::start(&[&old]);
    assert_eq!(provider.status(&old, json!({})).await, 200);
    *provider.keys.lock().unwrap() = vec![new.public.clone()];
    assert_eq!(
        (provider.status(&new, json!({})).await, provider.status(&old, json!({})).await),
        (200, 401)
    );
    for number in 0..50 {
        assert_eq!(
            provider.status(&key(Algorithm::ES256, &number.to_string()), json!({})).await,
            401
        );
    }
    assert!(provider.fetches.load(SeqCst) <= 3);
}

#[actix_web::test]
async fn known_keys_outlast_the_provider_and_unknown_ones_are_a_503() {
    let known = key(Algorithm::ES256, "known");
    let provider = Provider::start(&[&known]);
    assert_eq!(provider.status(&known, json!({})).await, 200);
    provider.server.stop(false).await;
    assert_eq!(provider.status(&key(Algorithm::ES256, "other"), json!({})).await, 503);
    assert_eq!(provider.status(&known, json!({})).await, 200);
}

#[test]
fn an_issuer_off_loopback_must_be_https() {
    let error = Tokens::new(None, Some("http://id.example.com"), Some("sharing")).unwrap_err();
    assert!(format!("{error:#}").contains("https"));
}
