//! The `slimaut` command.

use slimaut::cli::{self, memory::Counting};

#[global_allocator]
static ALLOCATOR: Counting = Counting;

fn main() -> std::process::ExitCode {
    cli::run(std::env::args_os(), Vec::new()).into()
}
