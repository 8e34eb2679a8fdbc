//! Keeps long work off the HTTP workers, each of which serves many callers.

use actix_web::web;
use tokio::runtime::Handle;

use crate::problem::Problem;

/// Runs work that computes much between its waits, on a thread of its own.
pub(crate) async fn off_worker<T: Send + 'static>(
    work: impl Future<Output = Result<T, Problem>> + Send + 'static,
) -> Result<T, Problem> {
    let runtime = Handle::current();
    web::block(move || runtime.block_on(work)).await.map_err(Problem::unavailable)?
}

/// As [`off_worker`], for work that is mostly too short to be worth a thread.
pub(crate) async fn off_worker_if<T: Send + 'static>(
    is_long: bool,
    work: impl Future<Output = Result<T, Problem>> + Send + 'static,
) -> Result<T, Problem> {
    if is_long { off_worker(work).await } else { work.await }
}
