//! The inputs that one `[[sweep]]` table names.

use std::path::Path;

use slimaut::format::{self, Pieces, ReadOptions};
use slimaut::generate::{Family, RandomNba};
use slimaut::mdp::PropertyFile;
use slimaut::{Budget, Error, Source};

use super::fields::{Field, Fields};
use super::sizes::{sizes, too_many};
use crate::cli::experiment::draw;
use crate::cli::experiment::plan::{
    CaseInput, CaseSubject, FAMILY_SIZE, FORMULA_SIZE, InputPlace, MAX_CASES,
};
use crate::cli::experiment::settings::{DrawSettings, ModelSettings};
use crate::cli::solve::subject::counted;

const INPUT_KEYS: [&str; 5] = ["family", "random", "formulas", "formula-files", "files"];
const DEFAULT_COUNT: u64 = 10;
const NAMING_STEPS: u64 = 5_000_000;

/// The subjects of one group.
#[derive(Clone, Default)]
pub struct SubjectList {
    pub name: String,
    pub size_label: Option<String>,
    pub propositions: Option<usize>,
    pub draw: DrawSettings,
    pub model: Option<ModelSettings>,
    pub subjects: Vec<CaseSubject>,
}

pub struct SweepInputs<'a, 'b> {
    pub sweep: &'b mut Fields<'a>,
    /// Where relative paths start.
    pub folder: &'b Path,
    /// The names and texts of files of formulas that the binary holds.
    pub built_in_files: &'b [(&'b str, &'b str)],
    pub seed: u64,
    /// The command or key that works on formulas alone, if there is one.
    pub needs_formulas: Option<&'b str>,
    /// Whether a file of formulas may be a property file.
    pub takes_properties: bool,
    /// How many more subjects the plan can take.
    pub room: usize,
}

impl<'a> SweepInputs<'a, '_> {
    /// The key that names the inputs, for messages, and their lists: one for each family or number of
    /// propositions, or else one.
    pub fn read(&mut self) -> Result<(String, Vec<SubjectList>), Error> {
        let Some((key, field)) =
            INPUT_KEYS.into_iter().find_map(|key| Some((key, self.sweep.take(key)?)))
        else {
            return Err(self.sweep.error(format!(
                "this sweep has no inputs; give it one of {}",
                INPUT_KEYS.join(", ")
            )));
        };
        let lists = match key {
            "family" => self.families(field)?,
            "random" => {
                let kind = field.one_of(&["ltl", "nba"])?;
                return Ok((format!("`random = \"{kind}\"`"), self.random(kind == "ltl", field)?));
            }
            _ => vec![self.listed(key, field)?],
        };
        Ok((format!("`{key}`"), lists))
    }

    fn reserve(&mut self, subjects: usize, field: Field<'_>) -> Result<(), Error> {
        self.room = self.room.checked_sub(subjects).ok_or_else(|| too_many(field))?;
        Ok(())
    }

    fn require_automata_allowed(&self, field: Field<'_>) -> Result<(), Error> {
        self.needs_formulas.map_or(Ok(()), |key| {
            Err(field.error(format!("these are automata, and `{key}` takes formulas")))
        })
    }

    fn families(&mut self, field: Field<'_>) -> Result<Vec<SubjectList>, Error> {
        let names = field.some_of(&Family::ALL.iter().map(Family::name).collect::<Vec<_>>())?;
        let (sizes, place) = sizes(self.sweep)?;
        self.reserve(sizes.len().saturating_mul(names.len()), place)?;
        let list = |name: &str| {
            let family: Family = name.parse()?;
            let is_automaton = self.needs_formulas.is_none() && family.automaton(1)?.is_some();
            let member = |&size: &usize| {
                let input = if is_automaton {
                    family
                        .automaton(size)
                        .map(|_| CaseInput::Family { name: name.to_owned(), size })
                } else {
                    family.formula(size).map(|formula| CaseInput::Formula(formula.to_string()))
                };
                let input = input.map_err(|cause| place.error(cause))?;
                Ok(CaseSubject {
                    size: Some(size),
                    ..CaseSubject::new(format!("{name} {size}"), 1, input)
                })
            };
            // The largest first, so that a size out of range is refused at once.
            let mut subjects = sizes.iter().rev().map(member).collect::<Result<Vec<_>, Error>>()?;
            subjects.reverse();
            Ok(SubjectList {
                name: name.to_owned(),
                size_label: Some(FAMILY_SIZE.to_owned()),
                subjects,
                ..SubjectList::default()
            })
        };
        names.into_iter().map(list).collect()
    }

    /// `count` subjects of each size. The first of every size come first, so that a sample spans
    /// the sizes.
    fn samples(
        &mut self,
        sample: impl Fn(usize, u64) -> Result<(String, CaseInput), Error>,
    ) -> Result<Vec<CaseSubject>, Error> {
        let (sizes, place) = sizes(self.sweep)?;
        let count = self.sweep.take("count");
        let samples = count.map_or(Ok(DEFAULT_COUNT), |count| count.whole(1, MAX_CASES as u64))?;
        self.reserve(sizes.len().saturating_mul(samples as usize), count.unwrap_or(place))?;
        let subject = |(index, size): (u64, usize)| {
            let (name, input) = sample(size, index)
                .map_err(|cause| place.error(format!("at size {size}: {cause}")))?;
            Ok(CaseSubject {
                size: Some(size),
                ..CaseSubject::new(name, index as usize + 1, input)
            })
        };
        (0..samples)
            .flat_map(|index| sizes.iter().map(move |&size| (index, size)))
            .map(subject)
            .collect()
    }

    fn random(&mut self, is_ltl: bool, field: Field<'_>) -> Result<Vec<SubjectList>, Error> {
        let (default, most) = if is_ltl { (4, slimaut::MAX_PROPOSITIONS as u64) } else { (1, 16) };
        let counts = self.sweep.get("propositions", |it| it.distinct(|it| it.whole(0, most)))?;
        let counts = counts.unwrap_or(vec![default]);
        let list = |&count: &u64| {
            let mut list = match is_ltl {
                true => self.random_ltl(count as usize)?,
                false => self.random_nba(count as usize, field)?,
            };
            if counts.len() > 1 {
                list.name += &format!(", {}", counted(count, "proposition"));
            }
            Ok(list)
        };
        counts.iter().map(list).collect()
    }

    fn draw_settings(&mut self, propositions: usize) -> Result<DrawSettings, Error> {
        let mut settings = DrawSettings::default();
        if let Some(field) = self.sweep.take("weights") {
            for (symbol, weight) in field.assignments("{ xor = 0, U = 2 }")? {
                let wrong = |_| field.error(format!("the weight of `{symbol}` must be a number"));
                settings.weights.insert(symbol.clone(), weight.parse().map_err(wrong)?);
            }
            let sample = settings.generator(propositions, 1).and_then(|it| it.sample(0, 0));
            sample.map_err(|cause| field.error(cause))?;
        }
        let least = self.sweep.get("min-states", |field| field.whole(0, u32::MAX.into()))?;
        settings.min_states = least.unwrap_or(0) as usize;
        settings.nondeterministic = self.sweep.flag("nondeterministic")?;
        Ok(settings)
    }

    fn random_ltl(&mut self, propositions: usize) -> Result<SubjectList, Error> {
        let (settings, seed) = (self.draw_settings(propositions)?, self.seed);
        let mut subjects = self.samples(|size, index| {
            let random = settings.generator(propositions, size)?;
            if settings.searches() {
                return Ok(draw::blank());
            }
            let text = random.sample(seed, index)?.to_string();
            Ok((text.clone(), CaseInput::Formula(text)))
        })?;
        if let Some(wish) = self.sweep.take("min-states").or(self.sweep.take("nondeterministic")) {
            let place = InputPlace::of(wish.source, wish.span().start);
            subjects.iter_mut().for_each(|subject| subject.place = place.clone());
        }
        Ok(SubjectList {
            name: "random LTL".to_owned(),
            size_label: Some(FORMULA_SIZE.to_owned()),
            propositions: Some(propositions),
            draw: settings,
            model: None,
            subjects,
        })
    }

    fn random_nba(&mut self, propositions: usize, field: Field<'_>) -> Result<SubjectList, Error> {
        self.require_automata_allowed(field)?;
        let seed = self.seed;
        let mut density = |key, what, most: f64| {
            self.sweep
                .get(key, |field| field.number(what, |density| (0.0..=most).contains(&density)))
        };
        let transition_density =
            density("transition-density", "a number, 0 or more", f64::MAX)?.unwrap_or(1.5);
        let acceptance_density =
            density("acceptance-density", "a number from 0 to 1", 1.0)?.unwrap_or(0.3);
        let subjects = self.samples(|states, index| {
            if index == 0 {
                // The generator knows which parameters go together.
                RandomNba { states, propositions, transition_density, acceptance_density }
                    .sample(seed, index)?;
            }
            let input = CaseInput::RandomNba {
                states,
                propositions,
                transition_density,
                acceptance_density,
                index,
            };
            Ok((format!("{states} states, sample {}", index + 1), input))
        })?;
        Ok(SubjectList {
            name: "random automata".to_owned(),
            size_label: Some("states of the input".to_owned()),
            subjects,
            ..SubjectList::default()
        })
    }

    /// Formulas and automata that are written out. A bad one gets a row with its error, like any
    /// other.
    fn listed(&mut self, key: &str, field: Field<'_>) -> Result<SubjectList, Error> {
        let mut subjects = Vec::new();
        for item in field.items()? {
            let text = item.text()?;
            let unreadable =
                |cause| if matches!(cause, Error::Io { .. }) { item.error(cause) } else { cause };
            let found = match key {
                "formulas" => {
                    vec![formula(text, InputPlace::of(item.source, item.span().start + 1))]
                }
                "formula-files" => {
                    let file = match self.built_in_files.iter().find(|file| file.0 == text) {
                        Some(&(name, contents)) => Source::new(name, contents),
                        None => Source::read(self.folder.join(text)).map_err(unreadable)?,
                    };
                    match self.takes_properties && PropertyFile::recognises(file.text()) {
                        true => properties_in(file)?,
                        false => formulas_in(&file),
                    }
                }
                _ => {
                    self.require_automata_allowed(item)?;
                    automata_in(&self.folder.join(text), text).map_err(unreadable)?
                }
            };
            if found.is_empty() {
                return Err(item.error("this file holds no input"));
            }
            self.reserve(found.len(), item)?;
            subjects.extend(found);
        }
        subjects.iter_mut().zip(1..).for_each(|(subject, number)| subject.number = number);
        let name = if key == "files" { "automata" } else { "formulas" };
        Ok(SubjectList { name: name.to_owned(), subjects, ..SubjectList::default() })
    }
}

fn formula(text: &str, place: InputPlace) -> CaseSubject {
    CaseSubject {
        place,
        ..CaseSubject::new(text.trim(), 0, CaseInput::Formula(text.trim_end().to_owned()))
    }
}

fn formulas_in(file: &Source) -> Vec<CaseSubject> {
    let lines = file.text().lines().zip(1..);
    let lines = lines.filter(|(text, _)| !crate::cli::input::has_no_formula(text));
    lines
        .map(|(text, line)| {
            formula(text, InputPlace { file: file.name().to_owned(), line, column: 1 })
        })
        .collect()
}

fn properties_in(source: Source) -> Result<Vec<CaseSubject>, Error> {
    let (file, place) = (PropertyFile::parse(source.clone())?, InputPlace::of(&source, 0));
    let subject = |index| {
        let name = file.name(index).or(file.text(index)).unwrap_or_default();
        let input = CaseInput::Property { file: source.text().to_owned(), index };
        CaseSubject { place: place.clone(), ..CaseSubject::new(name, 0, input) }
    };
    Ok((0..file.len()).map(subject).collect())
}

fn automata_in(path: &Path, name: &str) -> Result<Vec<CaseSubject>, Error> {
    let pieces = Pieces::open(path)?.collect::<Result<Vec<_>, _>>()?;
    let subject = |(piece, number): (&Source, usize)| {
        let by_place =
            || if pieces.len() == 1 { name.to_owned() } else { format!("{name} #{number}") };
        let name = own_name(piece).unwrap_or_else(by_place);
        CaseSubject {
            place: InputPlace::of(piece, 0),
            ..CaseSubject::new(name, 0, CaseInput::Automaton(piece.text().to_owned()))
        }
    };
    Ok(pieces.iter().zip(1..).map(subject).collect())
}

/// The `name:` of an automaton that is quick to read. Only a worker has the limits to read any
/// other.
fn own_name(piece: &Source) -> Option<String> {
    let budget = Budget::unlimited().with_steps(NAMING_STEPS);
    Some(format::parse(piece, ReadOptions::default(), &budget).ok()?.automaton.name()?.to_owned())
}
