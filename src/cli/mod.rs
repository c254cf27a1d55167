//! The command line: one file a command, and the only code that prints.

mod batch;
mod build;
mod check;
mod common;
mod experiment;
mod finite;
mod formula;
mod generate;
mod input;
mod job;
mod learn;
mod letters;
pub mod memory;
mod output;
mod plot;
mod reach;
mod reduce;
mod simulates;
mod solve;
mod translate;
pub mod verbose;
mod verify;
mod word;

use std::ffi::OsString;

use clap::{CommandFactory, Parser, Subcommand};
use slimaut::Error;

use common::Common;
use output::Status;

/// Recursion follows the depth of a BDD or a formula. Only the pages that it touches take memory.
pub const STACK_BYTES: usize = 256 << 20;

/// Build, check and use good-for-MDPs (GFM) Büchi automata.
#[derive(Parser)]
#[command(
    name = "slimaut",
    version,
    after_help = "\
Example:
  slimaut build -f 'FG a | GF b' | slimaut check

Exit status: 0 every input answered; 1 a --require-… condition is false, or a certificate is
invalid; 2 bad usage, a bad input or an internal error; 3 a limit left an input unanswered. Of
several, 2 wins, then 1."
)]
struct Cli {
    #[command(subcommand)]
    command: CliCommand,
    #[command(flatten)]
    common: Common,
}

#[derive(Subcommand)]
enum CliCommand {
    Check(check::Args),
    Verify(verify::Args),
    Build(build::Args),
    Reach(reach::Args),
    Simulates(simulates::Args),
    Translate(translate::Args),
    Reduce(reduce::Args),
    Solve(solve::Args),
    Learn(learn::Args),
    #[command(name = "gen")]
    Generate(generate::Args),
    Experiment(experiment::Args),
    /// Print a completion script for a shell
    #[command(after_help = "Example:
  slimaut completions bash > ~/.local/share/bash-completion/completions/slimaut")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// Runs the command, and gives its exit status. `launcher` is the command line that starts it in
/// another process, or is empty if the running executable does.
pub fn run(arguments: impl IntoIterator<Item = OsString>, launcher: Vec<OsString>) -> u8 {
    let Cli { command, common } = Cli::parse_from(arguments);
    let common = Common { launcher, ..common };
    if common.verbose {
        verbose::start();
    }
    let status = match rayon::ThreadPoolBuilder::new()
        .num_threads(common.jobs())
        .stack_size(memory::stack_for(common.jobs(), STACK_BYTES))
        .build()
    {
        Ok(pool) => pool.install(|| dispatch(command, &common)),
        Err(cause) => {
            Err(Error::Invalid(format!("cannot start {} threads: {cause}", common.jobs())))
        }
    };
    status.unwrap_or_else(|error| output::fail(&error)).code()
}

fn dispatch(command: CliCommand, common: &Common) -> Result<Status, Error> {
    match command {
        CliCommand::Check(args) => check::run(args, common),
        CliCommand::Verify(args) => verify::run(args, common),
        CliCommand::Build(args) => build::run(args, common),
        CliCommand::Reach(args) => reach::run(args, common),
        CliCommand::Simulates(args) => simulates::run(args, common),
        CliCommand::Translate(args) => translate::run(args, common),
        CliCommand::Reduce(args) => reduce::run(args, common),
        CliCommand::Solve(args) => solve::run(args, common),
        CliCommand::Learn(args) => learn::run(args, common),
        CliCommand::Generate(args) => generate::run(args, common),
        CliCommand::Experiment(args) => experiment::run(args, common),
        CliCommand::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "slimaut", &mut script);
            output::print(&String::from_utf8_lossy(&script));
            Ok(Status::Answered)
        }
    }
}
