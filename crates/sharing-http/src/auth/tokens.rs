use std::{
    fmt,
    time::{Duration, SystemTime},
};

use actix_web::HttpRequest;
use anyhow::{Context, ensure};
use async_trait::async_trait;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, Header, Validation, errors::ErrorKind};
use serde::Deserialize;
use sharing_domain::Timestamp;

use super::{AuthError, Authenticator, Identity, MIN_SECRET_BYTES, bearer, oidc::Provider};

const INVALID: AuthError = AuthError::Refused("The token is not valid");
const EXPIRED: AuthError = AuthError::Refused("The token has expired");

/// Bearer JWTs: HS256 with a shared secret, an OIDC provider's RS256, ES256 and EdDSA, or both.
pub struct Tokens {
    secret: Option<Secret>,
    provider: Option<Provider>,
    audience: Option<String>,
}

struct Secret {
    signing: EncodingKey,
    checking: DecodingKey,
    validation: Validation,
}

#[derive(Deserialize)]
struct Claims {
    sub: String,
    exp: f64,
}

impl Tokens {
    /// Needs a secret of at least 32 bytes, or an issuer and an audience. An audience is required
    /// of every token. The provider's keys are fetched when first needed.
    pub fn new(
        secret: Option<&str>,
        issuer: Option<&str>,
        audience: Option<&str>,
    ) -> anyhow::Result<Self> {
        ensure!(secret.is_some() || issuer.is_some(), "there is no way to verify tokens");
        ensure!(issuer.is_none() || audience.is_some(), "an OIDC issuer needs an audience");
        let secret = secret.map(|secret| {
            ensure!(
                secret.len() >= MIN_SECRET_BYTES,
                "the JWT secret must be at least {MIN_SECRET_BYTES} bytes"
            );
            Ok(Secret {
                signing: EncodingKey::from_secret(secret.as_bytes())?,
                checking: DecodingKey::from_secret(secret.as_bytes())?,
                validation: validation(Algorithm::HS256, None, audience),
            })
        });
        Ok(Self {
            secret: secret.transpose()?,
            provider: issuer.map(Provider::new).transpose()?,
            audience: audience.map(str::to_owned),
        })
    }

    /// Signs an HS256 token that this verifier accepts.
    pub fn issue(&self, subject: &str, lifetime: Duration) -> anyhow::Result<String> {
        let secret = self.secret.as_ref().context("signing a token needs the HS256 secret")?;
        let expiry = Timestamp::from(SystemTime::now()).saturating_add(lifetime);
        let mut claims =
            serde_json::json!({ "sub": subject, "exp": expiry.unix_micros() / 1_000_000 });
        if let Some(audience) = &self.audience {
            claims["aud"] = audience.as_str().into();
        }
        Ok(jsonwebtoken::encode(&Header::default(), &claims, &secret.signing)?)
    }

    /// The algorithm picks the kind of key, so a public key is never taken for a secret.
    async fn claims(&self, token: &str) -> Result<Claims, AuthError> {
        let header = jsonwebtoken::decode_header(token).map_err(|_| INVALID)?;
        match (header.alg, &self.secret, &self.provider) {
            (Algorithm::HS256, Some(secret), _) => {
                decode(token, &secret.checking, &secret.validation)
            }
            (Algorithm::RS256 | Algorithm::ES256 | Algorithm::EdDSA, _, Some(provider)) => {
                let validation =
                    validation(header.alg, Some(provider.issuer()), self.audience.as_deref());
                let keys = provider.keys_for(&header).await.map_err(AuthError::Unavailable)?;
                let attempts = keys.iter().map(|key| decode(token, key, &validation));
                attempts.reduce(Result::or).unwrap_or(Err(INVALID))
            }
            _ => Err(AuthError::Refused("The token's algorithm is not accepted")),
        }
    }
}

/// The default minute of leeway stays for `nbf`; `exp` is checked again, exactly.
fn validation(algorithm: Algorithm, issuer: Option<&str>, audience: Option<&str>) -> Validation {
    let mut validation = Validation::new(algorithm);
    validation.validate_nbf = true;
    let required = [Some("exp"), Some("sub"), issuer.map(|_| "iss"), audience.map(|_| "aud")];
    validation.required_spec_claims = required.into_iter().flatten().map(str::to_owned).collect();
    validation.iss = issuer.map(|issuer| [issuer.to_owned()].into());
    validation.aud = audience.map(|audience| [audience.to_owned()].into());
    validation
}

fn decode(token: &str, key: &DecodingKey, validation: &Validation) -> Result<Claims, AuthError> {
    match jsonwebtoken::decode(token, key, validation) {
        Ok(data) => Ok(data.claims),
        Err(error) => Err(match error.kind() {
            ErrorKind::ExpiredSignature => EXPIRED,
            ErrorKind::InvalidAudience => AuthError::Refused("The token is for another audience"),
            ErrorKind::InvalidIssuer => AuthError::Refused("The token is from another issuer"),
            _ => INVALID,
        }),
    }
}

#[async_trait(?Send)]
impl Authenticator for Tokens {
    async fn identify(&self, request: &HttpRequest) -> Result<Identity, AuthError> {
        let token = bearer(request).ok_or(AuthError::Refused("A bearer token is needed"))?;
        let Claims { sub, exp } = self.claims(token).await?;
        let micros = ((exp * 1e6) as i64).max(0);
        let expires_at = Timestamp::from_unix_micros(micros).unwrap_or(Timestamp::MAX);
        if expires_at <= SystemTime::now().into() {
            return Err(EXPIRED);
        }
        Ok(Identity::new(sub, expires_at))
    }
}

/// Leaves out the secret.
impl fmt::Debug for Tokens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tokens").field("audience", &self.audience).finish_non_exhaustive()
    }
}
