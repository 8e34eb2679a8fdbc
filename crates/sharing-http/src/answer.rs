//! JSON answers, with the host's own ids in place of the UUIDs that stand for them.
//!
//! A body is written once, which notes the derived UUIDs in it. Only if the cache lacks any are they
//! looked up, and the body written again. So no route can forget one, and a host of UUIDs pays nothing.

use std::{cell::RefCell, collections::HashMap, convert::Infallible};

use actix_web::{
    HttpResponse,
    body::{MessageBody, SizedStream},
    http::StatusCode,
    web::Bytes,
};
use futures_util::{StreamExt, stream};
use serde::{Serialize, Serializer};
use sharing_domain::HostId;
use smol_str::SmolStr;
use utoipa::ToSchema;
use uuid::Uuid;

use crate::{
    known_ids::KnownIds,
    offload::off_worker,
    problem::{Problem, Reply},
    request::Call,
};

/// So many items take a worker about a millisecond to write.
pub(crate) const MANY_ITEMS: usize = 1000;
/// Room for a usual item, so that the buffer seldom grows.
const ITEM_BYTES: usize = 448;
const PART_BYTES: usize = 64 << 10;

/// The host's own id.
#[derive(Clone, Copy, ToSchema)]
#[schema(value_type = String, example = "42")]
pub(crate) struct Id(pub(crate) Uuid);

#[derive(Default)]
struct Translation {
    cache: Option<KnownIds>,
    /// Each derived UUID so far. Its text is kept, since the cache may drop it before a second writing.
    met: Vec<(Uuid, Option<SmolStr>)>,
    looked_up: HashMap<Uuid, SmolStr>,
}

thread_local! {
    /// Serde hands a value no context. This is set only within [`write`], which never yields.
    static TRANSLATION: RefCell<Translation> = RefCell::default();
}

impl Serialize for Id {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !HostId::is_derived(self.0) {
            return self.0.serialize(serializer);
        }
        TRANSLATION.with_borrow_mut(|Translation { cache, met, looked_up }| {
            let text = looked_up.get(&self.0).cloned().or_else(|| cache.as_ref()?.get(&self.0));
            met.push((self.0, text.clone()));
            match text {
                Some(text) => serializer.serialize_str(&text),
                None => self.0.serialize(serializer),
            }
        })
    }
}

fn write(
    body: &impl Serialize,
    items: usize,
    translation: Translation,
) -> Result<(Vec<u8>, Translation), Problem> {
    TRANSLATION.set(translation);
    let mut json = Vec::with_capacity(ITEM_BYTES * items.clamp(1, MANY_ITEMS));
    let written = serde_json::to_writer(&mut json, body);
    let translation = TRANSLATION.take();
    written.map_err(Problem::internal)?;
    Ok((json, translation))
}

impl<Who> Call<Who> {
    pub(crate) async fn ok(&self, body: impl Serialize + Send + 'static) -> Reply {
        self.answer(StatusCode::OK, 0, body).await
    }

    pub(crate) async fn created(&self, body: impl Serialize + Send + 'static) -> Reply {
        self.answer(StatusCode::CREATED, 0, body).await
    }

    /// A 200 with a body that holds so many items.
    pub(crate) async fn ok_with_items(
        &self,
        items: usize,
        body: impl Serialize + Send + 'static,
    ) -> Reply {
        self.answer(StatusCode::OK, items, body).await
    }

    async fn answer(
        &self,
        status: StatusCode,
        items: usize,
        body: impl Serialize + Send + 'static,
    ) -> Reply {
        let state = self.state.clone();
        let translated = async move {
            let cached =
                Translation { cache: Some(state.known_ids.clone()), ..Translation::default() };
            let (json, Translation { met, .. }) = write(&body, items, cached)?;
            let unknown = met.iter().filter(|(_, text)| text.is_none()).map(|(id, _)| *id);
            let unknown = Vec::from_iter(unknown);
            if unknown.is_empty() {
                return Ok(json);
            }
            let mut looked_up =
                HashMap::from_iter(met.into_iter().filter_map(|(id, text)| Some((id, text?))));
            for (id, text) in state.sharing.host_ids(&unknown).await? {
                let text = SmolStr::from(text);
                state.known_ids.insert(id, text.clone());
                looked_up.insert(id, text);
            }
            Ok(write(&body, items, Translation { looked_up, ..Translation::default() })?.0)
        };
        let mut response = HttpResponse::build(status);
        response.content_type("application/json");
        Ok(if items < MANY_ITEMS {
            response.body(translated.await?)
        } else {
            response.body(in_parts(off_worker(translated).await?.into()))
        })
    }
}

/// actix-web would copy and send a long body in one go, while the worker's other requests wait.
fn in_parts(body: Bytes) -> impl MessageBody {
    let length = body.len();
    let part = move |start| body.slice(start..length.min(start + PART_BYTES));
    let parts = stream::iter((0..length).step_by(PART_BYTES).map(part)).then(|part| async {
        tokio::task::yield_now().await;
        Ok::<_, Infallible>(part)
    });
    SizedStream::new(length as u64, parts)
}

#[cfg(test)]
mod tests {
    use actix_web::body::{BodySize, to_bytes};

    use super::*;

    #[tokio::test]
    async fn a_body_in_parts_has_its_length_and_every_byte() {
        for length in [1, PART_BYTES, 2 * PART_BYTES + 1] {
            let whole = Bytes::from_iter((0..length).map(|index| (index % 251) as u8));
            let body = in_parts(whole.clone());
            assert_eq!(body.size(), BodySize::Sized(length as u64));
            assert_eq!(to_bytes(body).await.ok(), Some(whole));
        }
    }
}
