//! A progress bar on standard error, drawn only if that is a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::tenancy::archive::Progress;

/// Shows each report that it is given, and clears the line when it is dropped.
pub fn bar() -> impl FnMut(Progress<'_>) {
    let style = ProgressStyle::with_template("{msg:24} {wide_bar} {human_pos}/{human_len}");
    let bar = ProgressBar::new(0)
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        .with_finish(ProgressFinish::AndClear);
    move |progress| {
        bar.set_message(progress.step.to_owned());
        bar.set_length(progress.total);
        bar.set_position(progress.done);
    }
}
