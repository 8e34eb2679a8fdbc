//! The real program, over HTTP and from the command line.
#![allow(clippy::unwrap_used)]

#[path = "../support/mod.rs"]
mod support;

mod access;
mod admin;
mod callers;
mod chain;
mod dev;
mod feed;
mod protocol;
mod sharing;
