use serde::{
    Deserialize, Deserializer,
    de::{self, DeserializeOwned},
};
use sharing_domain::Timestamp;
use url::form_urlencoded;

use super::{Call, body::naming_the_field};
use crate::problem::Problem;

impl<Who> Call<Who> {
    /// Reads the parameters that `T` names. An empty one counts as absent, as forms send them.
    pub(crate) fn query<T: DeserializeOwned>(&self) -> Result<T, Problem> {
        let given = self.request.query_string().split('&');
        let given =
            given.filter(|pair| pair.split_once('=').is_none_or(|(_, value)| !value.is_empty()));
        let query = given.collect::<Vec<_>>().join("&");
        let pairs = serde_urlencoded::Deserializer::new(form_urlencoded::parse(query.as_bytes()));
        serde_path_to_error::deserialize(pairs).map_err(|error| naming_the_field(&error))
    }
}

/// A time in a query, where the `+` of an offset that was not escaped has become a space.
#[derive(Clone, Copy)]
pub(crate) struct QueryTime(pub(crate) Timestamp);

impl<'de> Deserialize<'de> for QueryTime {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        let mended = text
            .rsplit_once(' ')
            .and_then(|(time, offset)| format!("{time}+{offset}").parse().ok());
        mended.map_or_else(|| text.parse(), Ok).map(Self).map_err(de::Error::custom)
    }
}
