//! An OIDC provider's signing keys, found by discovery and kept fresh.

use std::{
    sync::{PoisonError, RwLock},
    time::{Duration, Instant},
};

use anyhow::{Context, anyhow, ensure};
use jsonwebtoken::{
    DecodingKey, Header,
    jwk::{Jwk, PublicKeyUse},
};
use serde::{Deserialize, de::DeserializeOwned};
use url::{Host, Url};

/// A key that the provider has withdrawn stops working after this long.
const MAX_AGE: Duration = Duration::from_secs(300);
/// Anyone can send an unknown key id, so the provider is asked at most this often.
const REFETCH_PAUSE: Duration = Duration::from_secs(5);
const FETCH_TIMEOUT: Duration = Duration::from_secs(3);
const MAX_DOCUMENT_BYTES: usize = 1 << 20;

pub(super) struct Provider {
    issuer: String,
    client: reqwest::Client,
    keys: RwLock<Option<KeySet>>,
    /// One fetch at a time.
    attempts: tokio::sync::Mutex<Attempts>,
}

struct KeySet {
    keys: Vec<(Jwk, DecodingKey)>,
    fetched: Instant,
}

#[derive(Default)]
struct Attempts {
    paused_until: Option<Instant>,
    last_failure: Option<String>,
}

impl Provider {
    pub(super) fn new(issuer: &str) -> anyhow::Result<Self> {
        require_secure(issuer).context("the OIDC issuer")?;
        // An idle connection would belong to whichever worker's runtime opened it.
        let client = reqwest::Client::builder()
            .timeout(FETCH_TIMEOUT)
            .redirect(reqwest::redirect::Policy::none())
            .pool_max_idle_per_host(0)
            .build()?;
        Ok(Self {
            issuer: issuer.to_owned(),
            client,
            keys: RwLock::default(),
            attempts: Default::default(),
        })
    }

    pub(super) fn issuer(&self) -> &str {
        &self.issuer
    }

    /// The keys that may have signed a token. Known keys keep working while the provider is away.
    pub(super) async fn keys_for(&self, header: &Header) -> anyhow::Result<Vec<DecodingKey>> {
        let (known, age) = self.matching(header);
        if !known.is_empty() {
            // One request pays for the refresh; the others go on with what is known.
            let Some(Ok(mut attempts)) = (age > Some(MAX_AGE)).then(|| self.attempts.try_lock())
            else {
                return Ok(known);
            };
            self.refresh(&mut attempts).await;
            return Ok(self.matching(header).0);
        }
        let mut attempts = self.attempts.lock().await;
        if self.matching(header).0.is_empty() {
            self.refresh(&mut attempts).await;
        }
        match (self.matching(header).0, &attempts.last_failure) {
            (keys, Some(failure)) if keys.is_empty() => {
                Err(anyhow!("the OIDC provider: {failure}"))
            }
            (keys, _) => Ok(keys),
        }
    }

    fn matching(&self, header: &Header) -> (Vec<DecodingKey>, Option<Duration>) {
        let set = self.keys.read().unwrap_or_else(PoisonError::into_inner);
        let fits = |(jwk, key): &&(Jwk, DecodingKey)| {
            key.family() == header.alg.family()
                && (header.kid.is_none() || jwk.common.key_id == header.kid)
                && jwk.common.key_algorithm.is_none_or(|algorithm| algorithm == header.alg.into())
        };
        let keys = set.iter().flat_map(|set| &set.keys).filter(fits).map(|(_, key)| key.clone());
        (keys.collect(), set.as_ref().map(|set| set.fetched.elapsed()))
    }

    async fn refresh(&self, attempts: &mut Attempts) {
        if attempts.paused_until.is_some_and(|until| Instant::now() < until) {
            return;
        }
        let fetched = self.fetch().await;
        attempts.last_failure = fetched.as_ref().err().map(|error| format!("{error:#}"));
        let first_success = fetched.is_ok_and(|keys| {
            let mut set = self.keys.write().unwrap_or_else(PoisonError::into_inner);
            set.replace(KeySet { keys, fetched: Instant::now() }).is_none()
        });
        attempts.paused_until = (!first_success).then(|| Instant::now() + REFETCH_PAUSE);
        if let Some(error) = &attempts.last_failure {
            tracing::warn!(error, "the OIDC provider's keys could not be fetched");
        }
    }

    async fn fetch(&self) -> anyhow::Result<Vec<(Jwk, DecodingKey)>> {
        #[derive(Deserialize)]
        struct Discovery {
            issuer: String,
            jwks_uri: String,
        }
        #[derive(Deserialize)]
        struct Jwks {
            keys: Vec<serde_json::Value>,
        }
        let url = format!("{}/.well-known/openid-configuration", self.issuer.trim_end_matches('/'));
        let Discovery { issuer, jwks_uri } = self.get(&url).await?;
        ensure!(issuer == self.issuer, "it calls itself {issuer:?}, not {:?}", self.issuer);
        require_secure(&jwks_uri).context("its jwks_uri")?;
        // A key of a kind that we do not know must not spoil the others.
        let usable = |key| {
            let jwk: Jwk = serde_json::from_value(key).ok()?;
            let signs = matches!(jwk.common.public_key_use, None | Some(PublicKeyUse::Signature));
            DecodingKey::from_jwk(&jwk).ok().filter(|_| signs).map(|key| (jwk, key))
        };
        Ok(self.get::<Jwks>(&jwks_uri).await?.keys.into_iter().filter_map(usable).collect())
    }

    async fn get<T: DeserializeOwned>(&self, url: &str) -> anyhow::Result<T> {
        let mut response = self.client.get(url).send().await?;
        ensure!(response.status().is_success(), "{url} answered {}", response.status());
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await? {
            body.extend_from_slice(&chunk);
            ensure!(body.len() <= MAX_DOCUMENT_BYTES, "{url} is larger than 1 MiB");
        }
        serde_json::from_slice(&body).with_context(|| format!("reading {url}"))
    }
}

fn require_secure(url: &str) -> anyhow::Result<()> {
    let parsed = Url::parse(url).with_context(|| format!("{url:?} is not a URL"))?;
    let loopback = match parsed.host() {
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        host => host == Some(Host::Domain("localhost")),
    };
    let secure = parsed.scheme() == "https" || parsed.scheme() == "http" && loopback;
    ensure!(secure, "{url} must be https, unless it is on loopback");
    Ok(())
}
