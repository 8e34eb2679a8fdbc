//! The routes under `/sharing` in another actix application, which has its own sign-in.
//!
//! `cargo run --example mounted`, then follow the lines that it prints.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, SystemTime},
};

use actix_web::{
    App, HttpRequest, HttpResponse, HttpServer,
    cookie::{Cookie, SameSite},
    web,
};
use sharing_domain::{DirectoryChange, Document, Sharing, Timestamp, User};
use sharing_http::{Api, AuthError, Authenticator, Identity, Settings};
use sharing_testkit::MemoryStore;
use uuid::Uuid;

const PLAN: Uuid = Uuid::from_u128(1);

/// The application's own sessions.
#[derive(Clone, Default)]
struct Sessions(Arc<Mutex<HashMap<String, Identity>>>);

#[async_trait::async_trait(?Send)]
impl Authenticator for Sessions {
    async fn identify(&self, request: &HttpRequest) -> Result<Identity, AuthError> {
        let sessions = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let identity =
            request.cookie("session").and_then(|cookie| sessions.get(cookie.value()).cloned());
        identity
            .filter(|identity| identity.expires_at > now())
            .ok_or(AuthError::Refused("Sign in first"))
    }
}

fn now() -> Timestamp {
    SystemTime::now().into()
}

/// A real application would ask for a password here.
async fn sign_in(sessions: web::Data<Sessions>, name: web::Path<String>) -> HttpResponse {
    let (key, until) =
        (Uuid::new_v4().to_string(), now().saturating_add(Duration::from_secs(3600)));
    sessions
        .0
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .insert(key.clone(), Identity::new(name.as_str(), until));
    // Strict keeps other sites' pages from calling the routes with this cookie.
    let cookie =
        Cookie::build("session", key).path("/").http_only(true).same_site(SameSite::Strict);
    HttpResponse::NoContent().cookie(cookie.finish()).finish()
}

async fn application() -> anyhow::Result<impl Fn(&mut web::ServiceConfig) + Clone + Send> {
    let sharing = Sharing::new(Arc::new(MemoryStore::default()), now, Uuid::now_v7);
    let alice = Uuid::now_v7().into();
    for change in [
        DirectoryChange::PutUser(User::new(alice, "alice".parse()?).with_subject("alice")),
        DirectoryChange::PutUser(
            User::new(Uuid::now_v7().into(), "bob".parse()?).with_subject("bob"),
        ),
        DirectoryChange::PutDocument(Document::new(
            PLAN.into(),
            alice,
            "plan.pdf",
            "application/pdf",
            2048,
        )),
    ] {
        sharing.change_directory(&change, None).await?;
    }
    let sessions = Sessions::default();
    let api = Api::new(sharing, sessions.clone(), Settings::default())?;
    Ok(move |config: &mut web::ServiceConfig| {
        config
            .app_data(web::Data::new(sessions.clone()))
            .route("/sign-in/{name}", web::post().to(sign_in))
            .service(api.scope("/sharing"));
    })
}

#[actix_web::main]
async fn main() -> anyhow::Result<()> {
    let application = application().await?;
    let server =
        HttpServer::new(move || App::new().configure(application.clone())).bind("127.0.0.1:0")?;
    let url = format!("http://{}", server.addrs()[0]);
    println!("curl -c /tmp/cookies -X POST {url}/sign-in/alice");
    println!(
        r#"curl -b /tmp/cookies {url}/sharing/api/shares -d '{{"document_id":"{PLAN}","recipient_handle":"bob"}}'"#
    );
    Ok(server.run().await?)
}

#[actix_web::test]
async fn the_applications_own_session_shares() {
    use actix_web::test::{TestRequest, call_service, init_service, read_body};
    let app = init_service(App::new().configure(application().await.unwrap())).await;
    let grant = serde_json::json!({ "document_id": PLAN, "recipient_handle": "bob" });
    let grant = || TestRequest::post().uri("/sharing/api/shares/").set_json(&grant);
    assert_eq!(call_service(&app, grant().to_request()).await.status(), 401);

    let signed_in =
        call_service(&app, TestRequest::post().uri("/sign-in/alice").to_request()).await;
    let cookie = signed_in.response().cookies().next().unwrap();
    assert_eq!(call_service(&app, grant().cookie(cookie).to_request()).await.status(), 201);
    let console =
        read_body(call_service(&app, TestRequest::with_uri("/sharing/admin").to_request()).await)
            .await;
    assert!(String::from_utf8_lossy(&console).contains("\"/sharing/ui/admin.js\""));
}
