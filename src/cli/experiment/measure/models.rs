//! The tasks on a model.

use std::path::Path;

use serde_json::json;
use slimaut::Error;
use slimaut::learn::{Learner, Study};
use slimaut::mdp::{Answer, Checker, Method, Options, PropertyFile, Value};

use super::request::WorkerRequest;
use super::work::{Work, construction, named, unfit};
use crate::cli::experiment::plan::{BEST, CaseInput};
use crate::cli::solve::subject::exact;

/// The points of a learning curve.
const CHECKPOINTS: u64 = 40;

impl Work<'_> {
    pub fn solve(&mut self, kind: Option<&str>, engine: &str) -> Result<(), Error> {
        let WorkerRequest { input, place, size, settings, folder, .. } = self.request;
        let model = settings.model.as_ref().ok_or_else(|| unfit("a model"))?;
        self.note(json!({ "model": model.file }));
        let size = size.map(|size| size.to_string());
        let constants = model.constants.iter().chain(model.size_constant.iter().zip(&size));
        let constants: Vec<_> = constants.map(|(name, value)| (&**name, &**value)).collect();
        let file = match input {
            CaseInput::Property { file, .. } => Some(PropertyFile::parse(place.source(file))?),
            _ => None,
        };
        let path = Path::new(folder).join(&model.file);
        let mut checker = Checker::read(path, file.as_ref(), &constants, &self.budget)?;
        if let Some(finite) = settings.finite()? {
            checker = checker.on_finite_traces(finite);
        }
        let query = match input {
            CaseInput::Property { index, .. } => checker.file_query(*index, &self.budget)?,
            CaseInput::Formula(text) => checker.query(&place.source(text), &self.budget)?,
            _ => checker.automaton_query(self.automaton()?, &self.budget)?,
        };
        self.note_warnings(&[checker.warnings(), query.warnings()].concat());
        let method = match kind {
            None => Method::Any,
            Some(BEST) => Method::Best,
            Some(kind) => Method::Construction(construction(kind)?),
        };
        let mut options = Options::default();
        (options.engine, options.method) = (named(engine)?, method);
        self.start();
        let found = checker.answer(&query, &options, &self.budget)?;
        self.stop();
        self.note_result(&found, query.is_probability());
        Ok(())
    }

    fn note_result(&mut self, found: &Answer, is_probability: bool) {
        // JSON has no infinite number.
        let real = |number: f64| match number.is_finite() {
            true => json!(number),
            false => json!(number.to_string().replace("inf", "Infinity")),
        };
        self.note(match found.result() {
            Value::Truth(truth) => json!({ "result": truth }),
            Value::Number(value) => {
                let [least, greatest] = found.range().unwrap_or([value; 2]);
                json!({
                    "result": real(least.value),
                    "probability": is_probability.then_some(least.value),
                    "lower": real(least.lower),
                    "upper": real(greatest.upper),
                })
            }
            _ => json!({ "reason": Answer::TIE }),
        });
        self.note(json!({
            "model_states": found.size().is_whole.then(|| exact(&found.size().states)),
            "product_states": found.product_states().map(exact),
            "automaton_states": found.automaton_states().map(exact),
            "engine": found.engine().name(),
        }));
    }

    pub fn learn(
        &mut self,
        study: &str,
        scheme: &str,
        automaton: &str,
        episodes: u64,
    ) -> Result<(), Error> {
        let CaseInput::Seed(seed) = self.request.input else { return Err(unfit("a seed")) };
        let study = find(Study::ALL.iter().map(|study| (study.name(), study)), study)?;
        let (model, property) = (study.model(&self.budget)?, find(study.automata()?, automaton)?);
        let mut settings = find(Study::schemes(), scheme)?;
        settings.episodes = episodes;
        // Nine digits are more than the solver vouches for, and JSON readers get them back exactly.
        let rounded = |probability: f64| (probability * 1e9).round() / 1e9;
        // Every automaton of a study is GFM, so each has the same optimum.
        let optimum = rounded(model.solve(&property, &self.budget)?.probability().value);
        self.note(json!({ "seed": seed.to_string(), "optimum": optimum }));
        self.start();
        let learner = Learner::new(&model, &property, &settings, &self.budget)?;
        let run = learner.with_checkpoints(CHECKPOINTS).run(seed, &self.budget)?;
        let curve: Vec<_> = run
            .curve
            .iter()
            .map(|point| (point.episodes, rounded(point.probability.value)))
            .collect();
        self.note(json!({
            "probability": rounded(run.result.probability.value),
            "episodes": run.result.episodes,
            "steps": run.result.steps,
            "curve": curve,
        }));
        Ok(())
    }
}

fn find<T>(items: impl IntoIterator<Item = (&'static str, T)>, name: &str) -> Result<T, Error> {
    let found = items.into_iter().find(|item| item.0 == name);
    found
        .map(|item| item.1)
        .ok_or_else(|| Error::Invalid(format!("the studies have nothing called `{name}`")))
}
