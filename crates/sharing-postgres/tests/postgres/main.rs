//! The store, on a real PostgreSQL.
#![allow(clippy::unwrap_used)]

mod conformance;
mod support;
mod tls;
