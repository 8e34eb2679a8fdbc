use std::time::Duration;

use jsonwebtoken::{EncodingKey, Header, get_current_timestamp};
use reqwest::{RequestBuilder, header::HeaderMap};
use serde_json::{Value, json};

use super::SECRET;

pub(crate) fn token(subject: &str) -> String {
    token_with(json!({ "sub": subject, "exp": get_current_timestamp() + 86_400 }))
}

pub(crate) fn token_with(claims: Value) -> String {
    jsonwebtoken::encode(
        &Header::default(),
        &claims,
        &EncodingKey::from_secret(SECRET.as_bytes()).unwrap(),
    )
    .unwrap()
}

/// One caller of one instance. An empty token is no token.
#[derive(Clone)]
pub(crate) struct Client {
    http: reqwest::Client,
    base: String,
    token: String,
}

#[derive(Debug)]
pub(crate) struct Answer {
    pub(crate) status: u16,
    pub(crate) headers: HeaderMap,
    pub(crate) text: String,
    pub(crate) json: Value,
}

impl Answer {
    pub(crate) async fn try_of(request: RequestBuilder) -> reqwest::Result<Self> {
        let response = request.send().await?;
        let (status, headers) = (response.status().as_u16(), response.headers().clone());
        let text = String::from_utf8(response.bytes().await?.into()).unwrap();
        Ok(Self { status, headers, json: serde_json::from_str(&text).unwrap_or_default(), text })
    }

    pub(crate) async fn of(request: RequestBuilder) -> Self {
        Self::try_of(request).await.unwrap()
    }

    /// The body, once the status is as expected. Every error must be a whole problem+json.
    #[track_caller]
    pub(crate) fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text);
        assert_eq!(self.headers["cache-control"], "no-store");
        if status >= 400 {
            assert_eq!(self.headers["content-type"], "application/problem+json");
            assert_eq!(self.json["status"], status);
            assert!(["title", "detail", "code"].iter().all(|field| self.json[field].is_string()));
        }
        self.json.clone()
    }

    #[track_caller]
    pub(crate) fn detail(&self, status: u16) -> String {
        self.expect(status)["detail"].as_str().unwrap().to_owned()
    }
}

impl Client {
    pub(crate) fn new(address: &str, token: &str) -> Self {
        let http = reqwest::Client::builder()
            .no_proxy()
            .tls_certs_only([])
            .timeout(Duration::from_secs(90));
        // Below the server's keep-alive, so that no request meets a closing connection.
        let http = http.pool_idle_timeout(Duration::from_secs(2)).build().unwrap();
        Self { http, base: format!("http://{address}"), token: token.to_owned() }
    }

    pub(crate) fn request(&self, method: &str, path: &str) -> RequestBuilder {
        let request = self.http.request(method.parse().unwrap(), format!("{}{path}", self.base));
        if self.token.is_empty() { request } else { request.bearer_auth(&self.token) }
    }

    /// A null body is no body.
    pub(crate) async fn send(&self, method: &str, path: &str, body: Value) -> Answer {
        let request = self.request(method, path);
        Answer::of(if body.is_null() { request } else { request.json(&body) }).await
    }

    pub(crate) async fn get(&self, path: &str) -> Answer {
        self.send("GET", path, Value::Null).await
    }

    pub(crate) async fn delete(&self, path: &str) -> Answer {
        self.send("DELETE", path, Value::Null).await
    }

    pub(crate) async fn post(&self, path: &str, body: Value) -> Answer {
        self.send("POST", path, body).await
    }

    pub(crate) async fn grant(&self, document: &str, handle: &str) -> Answer {
        self.post("/api/shares", json!({ "document_id": document, "recipient_handle": handle }))
            .await
    }

    pub(crate) async fn revoke(&self, share: &Value) -> Answer {
        self.delete(&format!("/api/shares/{}", share["id"].as_str().unwrap())).await
    }

    pub(crate) async fn check(&self, document: &str) -> Answer {
        self.get(&format!("/api/documents/{document}/access")).await
    }

    pub(crate) async fn items(&self, path: &str) -> Vec<Value> {
        self.get(path).await.expect(200)["items"].as_array().unwrap().clone()
    }

    pub(crate) async fn listen(&self, last_event_id: Option<&str>) -> EventStream {
        let request = self
            .request("GET", "/api/shares/events")
            .header("last-event-id", last_event_id.unwrap_or(""));
        let response = request.send().await.unwrap().error_for_status().unwrap();
        EventStream { response, unread: String::new() }
    }
}

pub(crate) struct EventStream {
    response: reqwest::Response,
    unread: String,
}

impl EventStream {
    /// The next frame's id, and whether it tells of a change. `None` once the stream has closed.
    pub(crate) async fn next(&mut self) -> Option<(String, bool)> {
        loop {
            while let Some(end) = self.unread.find("\n\n") {
                let frame: String = self.unread.drain(..end + 2).collect();
                if let Some(id) = frame.lines().find_map(|line| line.strip_prefix("id: ")) {
                    return Some((id.to_owned(), frame.ends_with("event: change\ndata: {}\n\n")));
                }
            }
            self.unread += str::from_utf8(&self.response.chunk().await.unwrap()?).unwrap();
        }
    }
}
