//! The `reach` command.

use serde_json::json;
use slimaut::{
    Construction, Error, Exploration, Extent, Letter, Progress, Query, Reachability, Source,
};

use super::common::Common;
use super::input::InputArgs;
use super::output::{Answer, Status, one_line};
use super::{batch, common, word};

/// Count and query the states of a construction, without listing them
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  slimaut reach data/examples/any-of-5-stable.hoa --query 'S(3) & !B(5) & |S| >= 4'")]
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
    /// Stop at the first state that satisfies the query, and give the word without the counts
    #[arg(long, requires = "query")]
    first: bool,
}

pub fn run(args: Args, common: &Common) -> Result<Status, Error> {
    let query =
        args.query.as_ref().map(|text| Query::parse(&Source::new("--query", text))).transpose()?;
    let extent = if args.first { Extent::FirstMatch } else { Extent::Whole };
    Ok(batch::run(args.input.inputs(common), common, |input, job| {
        let automaton = args.input.reading.automaton(input, job)?;
        let report = Report {
            subject: format!("{}: {}", one_line(&job.name), args.kind),
            propositions: automaton.propositions(),
        };
        let (query, engine) = (query.as_ref(), common.engine);
        match slimaut::explore(&automaton, args.kind, query, extent, engine, &job.budget)? {
            Exploration::Counted(found) => Ok(report.counted(&found)),
            Exploration::Searched(found) => Ok(report.searched(&found)),
            Exploration::Stopped(limit, found) => {
                job.so_far = report.stopped(&found);
                Err(limit.into())
            }
        }
    }))
}

struct Report<'a> {
    subject: String,
    propositions: &'a [String],
}

impl Report<'_> {
    fn counted(&self, found: &Reachability) -> Answer {
        let Reachability { states, transitions, depth, engine, bdd_nodes, .. } = found;
        let nodes = bdd_nodes.map_or(String::new(), |nodes| format!(", {nodes} BDD nodes"));
        let answer = Answer::new(
            format!(
                "{} has {states} states, {transitions} transitions and depth {depth} \
                 ({engine}{nodes})\n",
                self.subject
            ),
            json!({
                "states": states.to_string(),
                "transitions": transitions.to_string(),
                "depth": depth,
                "engine": engine.name(),
                "bdd_nodes": bdd_nodes,
            }),
        );
        let Some(matching) = found.matching.as_ref().map(ToString::to_string) else {
            return answer;
        };
        self.with_word(answer.with("matching", &*matching), &matching, found.word.as_deref())
    }

    fn searched(&self, found: &Progress) -> Answer {
        let text =
            format!("{} searched to depth {} ({})\n", self.subject, found.depth, found.engine);
        let answer = Answer::new(text, json!({ "engine": found.engine.name() }));
        self.with_word(answer, "some states", found.word.as_deref())
    }

    /// The keys are not those of the counts, so that no script takes a bound for a count.
    fn stopped(&self, Progress { states, depth, word, .. }: &Progress) -> Answer {
        let answer = Answer::new(
            format!("{} has at least {states} states, and depth at least {depth}\n", self.subject),
            json!({ "states_so_far": states.to_string(), "depth_so_far": depth }),
        );
        if word.is_some() { self.with_word(answer, "some states", word.as_deref()) } else { answer }
    }

    fn with_word(&self, mut answer: Answer, matching: &str, found: Option<&[Letter]>) -> Answer {
        answer.text += &match found {
            None => "  no state matches\n".to_owned(),
            Some([]) => format!("  {matching} match, the initial state among them\n"),
            Some(found) => {
                let letters = word::text(found, self.propositions);
                format!("  {matching} match; a shortest word to one: {letters}\n")
            }
        };
        answer.with("word", found.map(|found| word::json(found, self.propositions)))
    }
}
