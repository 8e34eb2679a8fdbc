//! JSON bodies, within limits of size, time and memory.

use std::{fmt, marker::PhantomData};

use actix_web::http::{StatusCode, header};
use futures_util::StreamExt;
use serde::{
    Deserialize, Deserializer,
    de::{self, DeserializeOwned, MapAccess, SeqAccess, Visitor, value::MapAccessDeserializer},
};

use super::Call;
use crate::{offload::off_worker_if, problem::Problem};

pub(crate) const BODY_BYTES: usize = 64 << 10;
pub(crate) const BATCH_BYTES: usize = 4 << 20;
/// Bodies up to this size draw on no budget, so that large ones cannot crowd them out.
const SMALL_BODY_BYTES: usize = 4 << 10;
/// A larger body takes a worker more than a millisecond to parse.
const QUICK_BODY_BYTES: usize = 256 << 10;
const MAX_DETAIL_CHARS: usize = 300;

impl<Who> Call<Who> {
    /// Reads the body as a JSON object, whatever its content type says.
    pub(crate) async fn json<T: DeserializeOwned + Send + 'static>(
        &mut self,
        limit: usize,
    ) -> Result<T, Problem> {
        let headers = self.request.headers();
        if headers.get_all(header::CONTENT_ENCODING).any(|coding| coding != "identity") {
            let detail = "Compressed bodies are not accepted";
            return Err(Problem::new(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                "unsupported_encoding",
                detail,
            ));
        }
        let declared =
            headers.get(header::CONTENT_LENGTH).and_then(|value| value.to_str().ok()?.parse().ok());
        let declared = declared.unwrap_or(0);
        check_size(declared, limit)?;

        // A slow sender must not keep a seat from others.
        self.ticket.pause();
        let body =
            tokio::time::timeout(self.state.settings.body_timeout, self.read(declared, limit))
                .await;
        let too_slow = |_| {
            Problem::new(StatusCode::REQUEST_TIMEOUT, "body_too_slow", "The body came too slowly")
        };
        let body = body.map_err(too_slow)??;
        self.ticket.resume().await?;
        let is_long = body.len() > QUICK_BODY_BYTES;
        let parse = move || parse_json(body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&body));
        off_worker_if(is_long, async move { parse() }).await
    }

    async fn read(&mut self, declared: usize, limit: usize) -> Result<Vec<u8>, Problem> {
        // Room that was never written to takes no memory, so a false length gains a sender nothing.
        let mut body = Vec::with_capacity(declared.min(QUICK_BODY_BYTES));
        while let Some(chunk) = self.payload.next().await {
            let chunk = chunk.map_err(|error| {
                Problem::invalid(format!("The body could not be read: {error}"))
            })?;
            check_size(body.len() + chunk.len(), limit)?;
            if body.len() + chunk.len() > SMALL_BODY_BYTES {
                self.ticket.reserve_memory(chunk.len())?;
            }
            body.extend_from_slice(&chunk);
        }
        Ok(body)
    }
}

fn check_size(size: usize, limit: usize) -> Result<(), Problem> {
    if size <= limit {
        return Ok(());
    }
    let detail = format!("The body must be at most {} KiB", limit >> 10);
    Err(Problem::new(StatusCode::PAYLOAD_TOO_LARGE, "body_too_large", detail))
}

pub(crate) fn parse_json<T: DeserializeOwned>(text: &[u8]) -> Result<T, Problem> {
    // Tracking the path costs time, so only a body that failed is read with it.
    let error = match serde_json::from_slice(text) {
        Ok(Object(value)) => return Ok(value),
        Err(error) => error,
    };
    let tracked = serde_path_to_error::deserialize::<_, Object<T>>(
        &mut serde_json::Deserializer::from_slice(text),
    );
    Err(match tracked {
        Err(tracked) if error.is_data() => naming_the_field(&tracked),
        _ => Problem::invalid(format!("Malformed JSON: {error}")),
    })
}

pub(super) fn naming_the_field(error: &serde_path_to_error::Error<impl fmt::Display>) -> Problem {
    let (path, cause) = (error.path().to_string(), error.inner().to_string());
    let cause = cause.rsplit_once(" at line ").map_or(cause.as_str(), |(cause, _)| cause);
    let detail = if path == "." { cause.to_owned() } else { format!("{path}: {cause}") };
    Problem::invalid(detail.chars().take(MAX_DETAIL_CHARS).collect::<String>())
}

/// A struct that must be written as an object; serde would take an array of its fields too.
#[derive(Clone)]
pub(crate) struct Object<T>(pub(crate) T);

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Object<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Fields<T>(PhantomData<T>);
        impl<'de, T: Deserialize<'de>> Visitor<'de> for Fields<T> {
            type Value = T;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a JSON object")
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
                T::deserialize(MapAccessDeserializer::new(map))
            }
        }
        deserializer.deserialize_map(Fields(PhantomData)).map(Self)
    }
}

/// A list that stops being read at its limit, before it can fill memory.
pub(crate) struct Bounded<T, const MAX: usize>(pub(crate) Vec<T>);

impl<T, const MAX: usize> Default for Bounded<T, MAX> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>, const MAX: usize> Deserialize<'de> for Bounded<T, MAX> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de, T: Deserialize<'de>, const MAX: usize> Visitor<'de> for Bounded<T, MAX> {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<Self, A::Error> {
        while let Some(item) = items.next_element()? {
            if self.0.len() == MAX {
                return Err(de::Error::custom(format_args!("at most {MAX} items")));
            }
            self.0.push(item);
        }
        Ok(self)
    }
}
