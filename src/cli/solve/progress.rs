//! The progress bar of `solve` and `learn`.

use std::sync::{Mutex, MutexGuard};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use slimaut::mdp::Stage;

/// Held by the one input whose bar is shown.
static TERMINAL: Mutex<()> = Mutex::new(());

/// It shows only on a terminal, and is gone once dropped.
pub struct Progress {
    bar: ProgressBar,
    _terminal: Option<MutexGuard<'static, ()>>,
}

impl Progress {
    pub fn new() -> Self {
        let terminal = TERMINAL.try_lock().ok();
        let bar = if terminal.is_some() { ProgressBar::no_length() } else { ProgressBar::hidden() };
        let style =
            ProgressStyle::with_template("{msg:22} [{wide_bar}] {human_pos}/{human_len} {elapsed}");
        let style = style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> ");
        Self {
            bar: bar.with_style(style).with_finish(ProgressFinish::AndClear),
            _terminal: terminal,
        }
    }

    pub fn observer(&self) -> impl Fn(Stage, usize, usize) + Sync {
        |stage, done, known| {
            self.bar.set_message(match stage {
                Stage::Model => "exploring the model",
                Stage::Product => "building the product",
                Stage::EndComponents => "finding end components",
                Stage::Reachable => "finding the states",
                Stage::Fixpoints => "deciding 0 and 1",
                Stage::Episodes => "learning",
                _ => "computing values",
            });
            self.bar.update(|state| {
                state.set_len(known.max(done) as u64);
                state.set_pos(done as u64);
            });
        }
    }
}
