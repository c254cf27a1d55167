//! The `reach` command.

use serde_json::json;
use slimaut::{Automaton, Construction, Error, Letter, Query, Reachability, Source, format};

use super::input::InputArgs;
use super::output::{Answer, one_line};
use super::{Common, Status, batch, common};

/// Count and query the states of a construction, without listing them
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  slimaut reach data/examples/any-of-5-stable.hoa --query 'S(3) & !B(5) & |S| >= 4'"
)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The construction
    #[arg(long, default_value = "slim", value_parser = common::construction())]
    kind: Construction,
    /// Count the states that satisfy this, and find a shortest word to one. S(q) and B(q) test
    /// the first and the second set, |S| and |B| are their sizes, and ! & | combine
    #[arg(long)]
    query: Option<String>,
}

pub fn run(args: Args, common: &Common) -> Result<Status, Error> {
    let query =
        args.query.as_ref().map(|text| Query::parse(&Source::new("--query", text))).transpose()?;
    Ok(batch::run(args.input.inputs(common), common, |input, job| {
        let automaton = args.input.reading.automaton(input, job)?;
        let found =
            slimaut::reach(&automaton, args.kind, query.as_ref(), common.engine, &job.budget)?;
        Ok(answer(&found, &automaton, &format!("{}: {}", one_line(&job.name), args.kind)))
    }))
}

fn answer(found: &Reachability, automaton: &Automaton, subject: &str) -> Answer {
    let Reachability { states, transitions, depth, engine, bdd_nodes, .. } = found;
    let nodes = bdd_nodes.map_or(String::new(), |nodes| format!(", {nodes} BDD nodes"));
    let mut answer = Answer::new(
        format!(
            "{subject} has {states} states, {transitions} transitions and depth {depth} ({engine}{nodes})\n"
        ),
        json!({
            "states": states.to_string(),
            "transitions": transitions.to_string(),
            "depth": depth,
            "engine": engine.name(),
            "bdd_nodes": bdd_nodes,
        }),
    );
    let Some(matching) = &found.matching else { return answer };
    let propositions = automaton.propositions();
    answer.text += &match found.word.as_deref() {
        None => "  no state matches\n".to_owned(),
        Some([]) => format!("  {matching} match, the initial state among them\n"),
        Some(word) => {
            let letters: Vec<_> = word
                .iter()
                .map(|letter| one_line(&format::letter_text(letter, propositions)))
                .collect();
            format!("  {matching} match; a shortest word to one: {}\n", letters.join(" "))
        }
    };
    let names = |letter: &Letter| {
        letter.iter().map(|holds| propositions[holds.index()].clone()).collect::<Vec<_>>()
    };
    let word = found.word.as_ref().map(|word| word.iter().map(names).collect::<Vec<_>>());
    answer.with("matching", matching.to_string()).with("word", word)
}
