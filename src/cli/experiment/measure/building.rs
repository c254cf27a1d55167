//! The tasks that give an automaton, and the comparison of two such.

use std::path::Path;

use serde_json::json;
use slimaut::format::{self, Form, ReadOptions};
use slimaut::gfm::{self, Difference, Lasso};
use slimaut::{Automaton, Error, Guard, Limit, Source, best, ltl, reduce};

use super::request::HoaUse;
use super::work::{Work, construction};
use crate::cli::experiment::plan::{BEST, CaseInput};
use crate::cli::experiment::tool::{Tool, declared_states};
use crate::cli::word;

/// The work for reading two automata and comparing their languages: some tenths of a second.
const COMPARISON_STEPS: u64 = 8_000_000;
/// An automaton with more edges could not even be read with those steps.
const COMPARED_EDGES: usize = 100_000;

impl Work<'_> {
    pub fn translate(&mut self) -> Result<(), Error> {
        let automaton = ltl::translate_on(&self.formula()?, &self.letters()?, &self.budget)?;
        if self.request.hoa != HoaUse::Input {
            return self.shape(automaton.into());
        }
        self.stop();
        self.send(&automaton)
    }

    pub fn reduce(&mut self) -> Result<(), Error> {
        let reduced = reduce::reduce(&self.automaton()?, &self.budget)?;
        self.shape(reduced.into())
    }

    pub fn build(&mut self, kind: &str) -> Result<(), Error> {
        let (settings, letters) = (&self.request.settings.build, self.letters()?);
        let task = self.finite_task()?;
        if kind != BEST {
            let automaton = match task {
                Some(task) => task.objective(&letters, &self.budget)?,
                None if self.request.settings.letter_flags.is_empty() => self.automaton()?,
                None => letters.restrict(&self.automaton()?, &self.budget)?,
            };
            let kind = construction(kind)?;
            let mut built = slimaut::build(&automaton, kind, settings.max_states, &self.budget)?;
            if settings.reduce {
                built = reduce::reduce(&built, &self.budget)?;
            }
            return self.shape(built.into());
        }
        let options = settings.options();
        let found = match (task, &self.request.input) {
            (Some(task), _) => best::for_finite(&task, &letters, options, &self.budget)?,
            (_, CaseInput::Formula(_)) => {
                best::for_formula_on(&self.formula()?, &letters, options, &self.budget)?
            }
            _ => best::for_automaton_on(&self.automaton()?, &letters, options, &self.budget)?,
        };
        self.shape(match &settings.epsilon_edges {
            Some(dialect) => best::with_epsilon_edges(
                &found,
                dialect.parse().map_err(Error::Invalid)?,
                options,
                &self.budget,
            )?,
            None => found.into_automaton().into(),
        })
    }

    /// Gives a result the form that is asked for, and describes it.
    fn shape(&mut self, mut form: Form) -> Result<(), Error> {
        let settings = &self.request.settings.build;
        if settings.complete {
            form = form.completed(&self.budget)?;
        }
        if settings.state_based {
            form = form.state_based(&self.budget)?;
        }
        self.stop();
        let states = form.letter_edges().state_count();
        if let Some(most) = settings.max_states.filter(|&most| states > most) {
            return Err(Limit::Size(format!("the automaton has more than {most} states")).into());
        }
        self.describe(&form)?;
        if self.request.counts_process {
            // The other tools have to print theirs, however large.
            let hoa = form.to_hoa(&[], &self.budget)?;
            if settings.epsilon_edges.is_none() && self.is_compared(form.edge_count()) {
                self.note(json!({ "hoa": hoa }));
                return Ok(());
            }
        }
        if settings.epsilon_edges.is_none() || !self.is_compared(form.edge_count()) {
            return self.send(form.letter_edges());
        }
        let options = ReadOptions { remove_epsilon: true, ..ReadOptions::default() };
        let written = Source::new("<result>", form.to_hoa(&[], &self.budget)?);
        self.send(&format::parse(&written, options, &self.budget)?.automaton)
    }

    fn describe(&mut self, form: &Form) -> Result<(), Error> {
        self.note(json!({
            "states": form.letter_edges().state_count(),
            "edges": form.edge_count(),
            "branching": form.branching(&self.budget)?,
            "deterministic": form.is_deterministic(&self.budget)?,
            "limit_deterministic": form.is_limit_deterministic(&self.budget)?,
        }));
        Ok(())
    }

    fn is_compared(&self, edges: usize) -> bool {
        self.request.hoa == HoaUse::Comparison && edges <= COMPARED_EDGES
    }

    /// Adds the automaton to the reply, if it has a use.
    fn send(&mut self, automaton: &Automaton) -> Result<(), Error> {
        let is_input = self.request.hoa == HoaUse::Input;
        if is_input || self.is_compared(automaton.edge_count()) {
            let hoa = format::to_hoa(automaton, &[], &self.budget)?;
            let states = is_input.then(|| automaton.state_count());
            self.note(json!({ "input_states": states, "hoa": hoa }));
        }
        Ok(())
    }

    pub fn run_tool(&mut self, command: &str) -> Result<(), Error> {
        let tool = Tool::find(command, Path::new(&self.request.folder))?;
        let formula = match &self.request.input {
            // LTLf has operators of its own, and the tool reads `X` in its own way.
            CaseInput::Formula(text) if !self.request.settings.finite_flags.is_empty() => {
                text.clone()
            }
            _ => self.formula()?.to_string(),
        };
        let printed = tool.run(&formula, self.request.limits, &mut self.measured);
        self.leave_clock();
        let printed = printed?;
        let parsed = format::parse(&printed, self.request.settings.read_options(), &self.budget);
        if self.request.hoa == HoaUse::Input {
            return self.send(&parsed?.automaton);
        }
        let declared = declared_states(printed.text());
        let described = parsed.and_then(|parsed| {
            let form = Form::from(parsed.automaton);
            let states = form.letter_edges().state_count();
            if declared.is_none_or(|declared| declared == states) {
                self.describe(&form)?;
            } else {
                self.note(json!({ "buchi_states": states }));
            }
            self.send(form.letter_edges())
        });
        match described {
            // The tool has answered, even if its automaton is too large for us.
            Ok(()) | Err(Error::Limit(_)) if declared.is_some() => {
                self.note(json!({ "states": declared }));
                Ok(())
            }
            other => other,
        }
    }

    pub fn compare(&mut self, names: &[String; 2], hoas: &[String; 2]) -> Result<(), Error> {
        let (budget, letters) = (&self.budget.with_steps(COMPARISON_STEPS), self.letters()?);
        let read = |side: usize| -> Result<Automaton, Error> {
            let source = Source::new(&names[side], &hoas[side]);
            let automaton = format::parse(&source, ReadOptions::default(), budget)?.automaton;
            Ok(letters.restrict(&automaton, budget)?)
        };
        let found = gfm::compare_automata(&read(0)?, &read(1)?, &Guard::TRUE, budget)?;
        self.note(json!({ "equivalent": found.is_none() }));
        if let Some(Difference {
            word: Lasso { prefix, cycle }, propositions, is_accepted, ..
        }) = &found
        {
            let [own, other] = names;
            let (accepts, rejects) = if *is_accepted { (own, other) } else { (other, own) };
            let [first, ever] = [prefix, cycle].map(|part| word::text(part, propositions));
            let first = if first.is_empty() { first } else { first + ", then " };
            let [prefix, cycle] = [prefix, cycle].map(|part| word::json(part, propositions));
            self.note(json!({
                "word": { "prefix": prefix, "cycle": cycle },
                "word_accepted": is_accepted,
                "difference":
                    format!("{accepts} accepts and {rejects} rejects {first}{ever} for ever"),
            }));
        }
        Ok(())
    }
}
