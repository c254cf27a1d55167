//! The `reach` command.

use serde_json::{Value, json};
use slimaut::{
    Automaton, Construction, Engine, Error, Exploration, Extent, Letter, Progress, Query,
    Reachability, Source,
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
    /// Tell whether a state satisfies this, count those that do, and find a shortest word to one.
    /// S(q) and B(q) test the first and the second set, |S| and |B| are their sizes, and ! & |
    /// combine
    #[arg(long)]
    query: Option<String>,
    /// Answer the query without the counts. This works on far larger automata
    #[arg(long, requires = "query")]
    first: bool,
}

pub fn run(args: Args, common: &Common) -> Result<Status, Error> {
    let query =
        args.query.as_ref().map(|text| Query::parse(&Source::new("--query", text))).transpose()?;
    let extent = if args.first { Extent::FirstMatch } else { Extent::Whole };
    Ok(batch::run(args.input.inputs(common), common, |input, job| {
        if query.is_some() {
            job.so_far = Answer::default().with("matches", Value::Null);
        }
        let automaton = args.input.reading.automaton(input, job)?;
        let report = ReachReport {
            subject: format!("{}: {}", one_line(&job.name), args.kind),
            automaton: &automaton,
            has_query: query.is_some(),
        };
        let (query, engine) = (query.as_ref(), common.engine);
        let sized = |answer: Answer| answer.with("input_states", automaton.state_count());
        job.so_far = sized(std::mem::take(&mut job.so_far));
        match slimaut::explore(&automaton, args.kind, query, extent, engine, &job.budget)? {
            Exploration::Counted(found) => Ok(sized(report.counted(&found))),
            Exploration::Searched(found) => Ok(sized(report.searched(&found))),
            Exploration::Stopped(limit, found) => {
                job.so_far = sized(report.stopped(&found));
                Err(limit.into())
            }
        }
    }))
}

struct ReachReport<'a> {
    subject: String,
    automaton: &'a Automaton,
    has_query: bool,
}

impl ReachReport<'_> {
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
        let answer = answer.with("matching", &*matching);
        match &found.word {
            Some(word) => self.with_match(answer, &matching, word),
            None => with_no_match(answer, ""),
        }
    }

    fn searched(&self, found: &Progress) -> Answer {
        let how = match found.exclusion {
            Some(_) if found.engine == Engine::Explicit => "through its largest sets".to_owned(),
            Some(_) => "back from the query".to_owned(),
            None => format!("to depth {}", found.depth),
        };
        let text = format!("{} searched {how} ({})\n", self.subject, found.engine);
        self.with_answer(Answer::new(text, json!({ "engine": found.engine.name() })), found)
    }

    /// The keys are not those of the counts, so that no script takes a bound for a count.
    fn stopped(&self, found @ Progress { states, depth, .. }: &Progress) -> Answer {
        let answer = Answer::new(
            format!("{} has at least {states} states, and depth at least {depth}\n", self.subject),
            json!({ "states_so_far": states.to_string(), "depth_so_far": depth }),
        );
        if self.has_query { self.with_answer(answer, found) } else { answer }
    }

    fn with_answer(&self, mut answer: Answer, found: &Progress) -> Answer {
        match (found.matches, &found.word, &found.exclusion) {
            (None, ..) => {
                answer.text += "  it is unknown whether a state matches\n";
                answer.with("matches", Value::Null)
            }
            (_, Some(word), _) => self.with_match(answer, "some states", word),
            (_, None, None) => {
                with_no_match(answer, &format!("; all {} states were visited", found.states))
            }
            (_, None, Some(exclusion)) => {
                let tracked: Vec<_> = exclusion.tracked.iter().map(|it| it.index()).collect();
                let how = self.proof(&tracked, exclusion.visited);
                with_no_match(answer, &how).with("tracked", tracked)
            }
        }
    }

    fn proof(&self, tracked: &[usize], visited: usize) -> String {
        let (count, all) = (tracked.len(), self.automaton.state_count());
        let mut text = format!("; the proof tracks {count} of the input's {all} states");
        if (1..all).contains(&count) {
            let names: Vec<_> = tracked.iter().map(usize::to_string).collect();
            text += &format!(" ({})", names.join(", "));
        }
        if visited > 0 {
            text += &format!(", and visits {visited} of the construction's");
        }
        text
    }

    fn with_match(&self, mut answer: Answer, matching: &str, found: &[Letter]) -> Answer {
        let propositions = self.automaton.propositions();
        answer.text += &if found.is_empty() {
            format!("  {matching} match, the initial state among them\n")
        } else {
            let letters = word::text(found, propositions);
            format!("  {matching} match; a shortest word to one: {letters}\n")
        };
        answer.with("matches", true).with("word", word::json(found, propositions))
    }
}

fn with_no_match(mut answer: Answer, how: &str) -> Answer {
    answer.text += &format!("  no state matches{how}\n");
    answer.with("matches", false).with("word", Value::Null)
}
