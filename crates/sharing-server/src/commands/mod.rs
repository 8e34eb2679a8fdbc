pub(crate) mod audit;
pub(crate) mod serve;
pub(crate) mod token;

use indicatif::{ProgressBar, ProgressStyle};

/// A bar on standard error, drawn only on a terminal.
pub(crate) fn progress_bar(label: &str, total: u64) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%, {eta} left");
    ProgressBar::new(total)
        .with_message(label.to_owned())
        .with_style(style.unwrap_or(ProgressStyle::default_bar()))
}
