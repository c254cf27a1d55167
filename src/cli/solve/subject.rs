//! The model and the properties that `solve` and `learn` work on.

use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use num_bigint::BigUint;
use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};
use slimaut::mdp::{Checker, PropertyFile, Query, Size};
use slimaut::{Engine, Error, Source};

use super::arguments::{SubjectArgs, is_standard_input, read};
use super::checkers::{Checkers, again};
use super::ranges::{Combinations, GivenConstant};
use crate::cli::batch;
use crate::cli::common::Common;
use crate::cli::input::{Input, Origin, has_no_formula};
use crate::cli::job::Job;
use crate::cli::output::{self, Answer, Status, one_line};

type InputList = Vec<Result<Input, Error>>;

/// A property of a file.
#[derive(Clone, Copy)]
struct PropertyPlace {
    file: usize,
    index: usize,
}

/// A model and its properties. Each property is an input once for each combination of constants.
pub struct Subject<'a> {
    args: &'a SubjectArgs,
    checkers: Checkers<'a>,
    inputs: InputList,
    /// By the place of an input, where it stands if it is from a property file.
    places: FxHashMap<usize, PropertyPlace>,
    has_warned_of_deadlocks: AtomicBool,
}

impl<'a> Subject<'a> {
    /// With its properties: those of the second argument, then formulas, files of formulas, and
    /// automata. With none, the model is its one input. `file_flag` is a flag in use that writes one
    /// file, and so allows one property.
    pub fn new(
        args: &'a SubjectArgs,
        file_flag: Option<&str>,
        common: &Common,
    ) -> Result<Self, Error> {
        if args.files().filter(|path| is_standard_input(path)).count() > 1 {
            return Err(Error::Invalid("standard input can be read only once".to_owned()));
        }
        args.constants.iter().filter_map(|it| it.warning()).for_each(output::warn);
        let mut subject = Self {
            args,
            inputs: Vec::new(),
            places: FxHashMap::default(),
            checkers: Checkers::new(args)?,
            has_warned_of_deadlocks: AtomicBool::new(false),
        };
        let has_flags = args.formulas.len() + args.formula_files.len() + args.automata.len() > 0;
        let mut inputs = InputList::new();
        if let Some(path) = &args.properties {
            let file = PropertyFile::parse(read(path)?)?;
            let is_asked = !has_flags || !args.picked.is_empty();
            subject.add_file(path, file, is_asked, &mut inputs)?;
        }
        let formulas = args.formulas.iter().zip(1..);
        inputs.extend(formulas.map(|(text, number)| Ok(Input::formula(text, number))));
        for path in &args.formula_files {
            if let Err(error) = subject.add_formula_file(path, &mut inputs) {
                inputs.push(Err(error));
            }
        }
        let automata = args.automata.iter().cloned().map(Origin::Automata);
        inputs.extend(automata.flat_map(|origin| origin.inputs(common)));
        if !args.picked.is_empty() && subject.checkers.files.is_empty() {
            return Err(Error::Invalid("--property needs a property file".to_owned()));
        }
        if inputs.is_empty() && args.has_properties() {
            return Err(Error::Invalid("there is no property to answer".to_owned()));
        }
        let (count, combinations) = (inputs.len(), subject.grid().len());
        match file_flag {
            Some(flag) if count != 1 => {
                return Err(Error::Invalid(format!(
                    "{flag} needs exactly one property, not {count}"
                )));
            }
            Some(flag) if combinations > 1 => {
                return Err(Error::Invalid(format!(
                    "{flag} needs one value for each constant, not a range"
                )));
            }
            _ => {}
        }
        if !args.has_properties() {
            if args.finite.settings().is_some() {
                return Err(Error::Invalid(
                    "--finite needs a property: -f FORMULA or --automaton FILE".to_owned(),
                ));
            }
            // It is named as a file of automata would be.
            inputs.push(Ok(Input::Automaton(Source::new(subject.name(), ""))));
        }
        Ok(Self { inputs, ..subject })
    }

    pub fn grid(&self) -> Combinations<'a> {
        self.checkers.grid
    }

    pub fn input_count(&self) -> usize {
        self.inputs.len()
    }

    /// The combination of constants that a job is for, and the place of its input.
    pub fn locate(&self, job: &Job) -> (usize, usize) {
        ((job.index - 1) / self.inputs.len(), (job.index - 1) % self.inputs.len())
    }

    /// Whether more values of the constants are asked about the same model.
    pub fn is_swept(&self) -> bool {
        self.checkers.sharing() > 1
    }

    /// Answers all inputs, for one combination of constants after the other.
    pub fn run(
        &self,
        common: &Common,
        answer: impl Fn(&Input, &Checker, &mut Job) -> Result<Answer, Error> + Sync,
    ) -> Status {
        let (grid, copy) =
            (self.grid(), |input: &Result<Input, Error>| input.as_ref().map_err(again).cloned());
        let inputs = (0..grid.len()).flat_map(|_| self.inputs.iter().map(copy));
        batch::run(inputs, common, |input, job| {
            let (combination, place) = self.locate(job);
            let file = self.places.get(&place).map(|place| place.file);
            let answered = self
                .checkers
                .checker(combination, file, job)
                .and_then(|it| answer(input, &it, job));
            self.checkers.release(combination, self.inputs.len());
            if !grid.has_range() {
                return answered;
            }
            let values = grid.text(combination, GivenConstant::is_range);
            match answered {
                Ok(answer) => Ok(Answer { text: format!("{values}: {}", answer.text), ..answer }
                    .with("constants", grid.json(combination))),
                Err(error) => {
                    job.warnings.push(format!("there is no answer for {values}"));
                    job.so_far.json.insert("constants".to_owned(), grid.json(combination).into());
                    Err(error)
                }
            }
        })
    }

    fn add_file(
        &mut self,
        path: &Path,
        file: PropertyFile,
        is_asked: bool,
        inputs: &mut InputList,
    ) -> Result<(), Error> {
        let is_picked_from = self.args.properties.is_none() || self.checkers.files.is_empty();
        let indices: Vec<usize> = match &self.args.picked[..] {
            _ if !is_asked => Vec::new(),
            picked @ [_, ..] if is_picked_from => {
                picked.iter().map(|name| file.find(name)).collect::<Result<_, _>>()?
            }
            _ => (0..file.len()).collect(),
        };
        if is_asked && indices.is_empty() {
            output::warn(Error::io(path, io::Error::other("there is no property in it")));
        }
        for index in indices {
            let name = file.name(index).or(file.text(index)).unwrap_or_default();
            self.places
                .insert(inputs.len(), PropertyPlace { file: self.checkers.files.len(), index });
            inputs.push(Ok(Input::Formula(Source::new(path.display().to_string(), name))));
        }
        self.checkers.files.push(file);
        Ok(())
    }

    fn add_formula_file(&mut self, path: &Path, inputs: &mut InputList) -> Result<(), Error> {
        let source = read(path)?;
        if PropertyFile::recognises(source.text()) {
            return self.add_file(path, PropertyFile::parse(source)?, true, inputs);
        }
        let before = inputs.len();
        for (line, number) in source.text().lines().zip(1..) {
            if !has_no_formula(line) {
                let line = Source::new(source.name(), line).starting_at(number, 1);
                inputs.push(Ok(Input::Formula(line)));
            }
        }
        if inputs.len() == before {
            output::warn(Error::io(source.name(), io::Error::other("there is no input in it")));
        }
        Ok(())
    }

    pub fn name(&self) -> String {
        self.args.model.display().to_string()
    }

    /// What an input asks. A name that the model lacks is an error before any state is listed.
    pub fn query(&self, input: &Input, checker: &Checker, job: &mut Job) -> Result<Query, Error> {
        if let Input::Formula(_) = input {
            self.args.reading.note_no_epsilon_edge(job);
        }
        let query = match (input, self.places.get(&self.locate(job).1)) {
            (_, Some(place)) => checker.file_query(place.index, &job.budget)?,
            (Input::Formula(source), _) => checker.query(source, &job.budget)?,
            (Input::Automaton(source), _) => {
                let automaton = self.args.finite.automaton(source, &self.args.reading, job)?;
                checker.automaton_query(automaton, &job.budget)?
            }
        };
        job.warnings.extend(query.warnings().iter().map(ToString::to_string));
        Ok(query)
    }

    /// The text of the input of `job`, if that is from a property file.
    pub fn property_text(&self, job: &Job) -> Option<&str> {
        let place = self.places.get(&self.locate(job).1)?;
        self.checkers.files[place.file].text(place.index)
    }

    /// The size of a model, or of the part that was listed; the text has no line end. The first
    /// model with deadlocks draws a warning.
    pub fn size(&self, size: &Size, job: &mut Job) -> Answer {
        if let Some(first) = &size.first_deadlock
            && !self.has_warned_of_deadlocks.swap(true, Relaxed)
        {
            let (name, count) = (one_line(&self.name()), counted(&size.deadlocks, "state"));
            job.warnings.push(format!(
                "{name}: no command is enabled in {count}; each deadlock gets a self-loop; the \
                 first is {first}"
            ));
        }
        let initial = match &size.initial_states {
            count if *count == 1_u8.into() => String::new(),
            count => format!(" ({count} initial)"),
        };
        let states = counted(&size.states, "state") + &initial;
        let choices = counted(&size.choices, "choice");
        let text = match size.is_whole {
            true => format!("{states}, {choices}, {}", counted(&size.transitions, "transition")),
            false => format!("{states} needed"),
        };
        let of_whole = |count| size.is_whole.then(|| exact(count));
        let keys = json!({
            "model_states": of_whole(&size.states),
            "model_choices": of_whole(&size.choices),
            "model_transitions": of_whole(&size.transitions),
            "initial_states": exact(&size.initial_states),
            "deadlocks": of_whole(&size.deadlocks),
            "explored_states": (size.engine == Engine::Explicit).then(|| exact(&size.states)),
        });
        Answer::new(text, keys)
    }
}

/// A number, or a string from 2^53 on, where many readers of JSON would round it.
pub fn exact(count: &BigUint) -> Json {
    match u64::try_from(count) {
        Ok(small) if small >> f64::MANTISSA_DIGITS == 0 => small.into(),
        _ => count.to_string().into(),
    }
}

pub fn counted(count: impl ToString, noun: &str) -> String {
    let count = count.to_string();
    format!("{count} {noun}{}", if count == "1" { "" } else { "s" })
}
