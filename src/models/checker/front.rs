//! A model with the names that its properties may use.

use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use super::allowances::{QUICKLY_LISTED, SHARE_FOR_WHOLE, STEPS_FOR_PART, WORTH_RETRYING};
use super::answer::Answer;
use super::explicit::{Checkpoints, Evaluation};
use super::no_answer::NoAnswer;
use super::options::{Explore, Options};
use super::plan::{EnginePlan, Engines, ListedPart, ModelForm};
use super::race::EngineJob;
use super::symbolic::answer_on_sets;
use super::value::Value;
use crate::automata::ltl::ExternalTranslator;
use crate::automata::ltl::Finite;
use crate::models::expr::Estimate;
use crate::models::formats::{PropertyFile, Vocabulary, parse_by_content, read_by_name};
use crate::models::model::{Model, Observer, Origin, Program, Size};
use crate::models::query::{Direction, Goal, Objective, Query};
use crate::{Automaton, Budget, Engine, Error, InputError, Limit, Source};

/// Reads and answers queries about one model, whose states it lists at most once in full.
#[derive(Clone, Debug)]
pub struct Checker {
    vocabulary: Arc<Vocabulary>,
    /// `None` for a model that was given as a list.
    program: Option<Arc<Program>>,
    whole: Arc<Mutex<Option<Result<Model, Limit>>>>,
    checkpoints: Arc<Checkpoints>,
    holding: ModelForm,
}

enum Loaded<'a> {
    /// In the PRISM language.
    Text(&'a Source),
    Listed(Model),
}

impl Checker {
    /// For a PRISM model, whose states are listed when a query needs them.
    pub fn new(program: impl Into<Arc<Program>>) -> Self {
        let program = program.into();
        let vocabulary = Arc::new(Vocabulary::new(Arc::clone(&program.signature)));
        Self {
            vocabulary,
            program: Some(program),
            whole: Arc::default(),
            checkpoints: Arc::default(),
            holding: ModelForm::Commands,
        }
    }

    /// For a model whose states are listed already.
    pub fn of_model(model: &Model) -> Self {
        let (program, holding) = match model.origin() {
            Origin::Program(program) if !model.is_whole() => return Self::new(Arc::clone(program)),
            Origin::Program(program) => (Some(Arc::clone(program)), ModelForm::CommandsAndList),
            Origin::List(_) => (None, ModelForm::List),
        };
        let vocabulary = Arc::new(Vocabulary::new(Arc::clone(model.signature())));
        let whole = Arc::new(Mutex::new(Some(Ok(model.clone()))));
        Self { vocabulary, program, whole, checkpoints: Arc::default(), holding }
    }

    /// Reads a model in the PRISM language, in DRN, or as `.tra` with the `.lab` and `.sta` beside
    /// it. `constants` gives values to those that the model and `properties` leave open.
    ///
    /// # Errors
    /// If a file cannot be read or is no such model, a constant is missing or unknown, or at a
    /// limit.
    pub fn read(
        path: impl AsRef<Path>,
        properties: Option<&PropertyFile>,
        constants: &[(&str, &str)],
        budget: &Budget,
    ) -> Result<Self, Error> {
        match read_by_name(path.as_ref(), budget)? {
            Some(model) => Self::load(Loaded::Listed(model), properties, constants, budget),
            None => Self::parse(&Source::read(path)?, properties, constants, budget),
        }
    }

    /// [`Checker::read`] for a text in the PRISM language or in DRN.
    ///
    /// # Errors
    /// As that.
    pub fn parse(
        source: &Source,
        properties: Option<&PropertyFile>,
        constants: &[(&str, &str)],
        budget: &Budget,
    ) -> Result<Self, Error> {
        let listed = parse_by_content(source, budget)?;
        Self::load(
            listed.map_or(Loaded::Text(source), Loaded::Listed),
            properties,
            constants,
            budget,
        )
    }

    fn load(
        loaded: Loaded<'_>,
        properties: Option<&PropertyFile>,
        constants: &[(&str, &str)],
        budget: &Budget,
    ) -> Result<Self, Error> {
        let is_of_file = |name| properties.is_some_and(|file| file.declares(name));
        let (of_file, of_model): (Vec<_>, Vec<_>) =
            constants.iter().copied().partition(|(name, _)| is_of_file(name));
        let checker = match (loaded, of_model.first()) {
            (Loaded::Text(source), _) => Self::new(Program::parse(source, &of_model, budget)?),
            (Loaded::Listed(model), None) => Self::of_model(&model),
            (Loaded::Listed(_), Some((name, _))) => {
                let cause = "a model that lists its states has no constants";
                return Err(Error::Invalid(format!("cannot set the constant `{name}`: {cause}")));
            }
        };
        match properties {
            Some(file) => checker.with_properties(file, &of_file, budget),
            None => Ok(checker),
        }
    }

    /// A checker that shares this one's model and definitions, and adds those of a file, and its
    /// properties. `constants` gives values to those that the file leaves open.
    ///
    /// # Errors
    /// If a name is declared twice, or a constant is unknown.
    pub fn with_properties(
        &self,
        file: &PropertyFile,
        constants: &[(&str, &str)],
        budget: &Budget,
    ) -> Result<Self, Error> {
        let vocabulary = Arc::new(self.vocabulary.extended(file, constants, budget)?);
        Ok(Self { vocabulary, ..self.clone() })
    }

    /// Whether the model is the same for every value of this constant of its own, which only
    /// properties read.
    pub fn ignores(&self, constant: &str) -> bool {
        self.vocabulary.signature.unread.iter().any(|name| name == constant)
    }

    /// A checker that shares this one's model, with other values for constants that it
    /// [`ignores`](Checker::ignores).
    ///
    /// # Errors
    /// For any other constant, or a value of the wrong type.
    pub fn with_constants(
        &self,
        constants: &[(&str, &str)],
        budget: &Budget,
    ) -> Result<Self, Error> {
        let vocabulary = Arc::new(self.vocabulary.with_constants(constants, budget)?);
        Ok(Self { vocabulary, ..self.clone() })
    }

    /// A checker that shares this one's model, and reads formulas, path formulas and automata on
    /// finite traces. Either checker answers the queries of the other.
    ///
    /// An expected reward is that of the steps before the last of the first trace that satisfies the
    /// task. An automaton is taken as by [`Finite::automaton`].
    pub fn on_finite_traces(&self, finite: Finite) -> Self {
        let mut vocabulary = Vocabulary::clone(&self.vocabulary);
        vocabulary.finite = Some(finite);
        Self { vocabulary: Arc::new(vocabulary), ..self.clone() }
    }

    /// The places in the model that were read, but may not mean what their author wants.
    pub fn warnings(&self) -> &[InputError] {
        &self.vocabulary.signature.warnings
    }

    /// Reads a property in PRISM's language if the text has an operator or a filter, or uses a
    /// named property; and else a plain formula, whose greatest probability is asked for.
    ///
    /// # Errors
    /// If the text is neither, uses a name that the model lacks, or asks for something that is not
    /// supported, such as a steady state.
    pub fn query(&self, source: &Source, budget: &Budget) -> Result<Query, Error> {
        self.vocabulary.query(source, budget)
    }

    /// The property of the last file at `index`, from 0.
    ///
    /// # Errors
    /// As [`Checker::query`], and if there is no such property.
    pub fn file_query(&self, index: usize, budget: &Budget) -> Result<Query, Error> {
        self.vocabulary.file_query(index, budget)
    }

    /// The greatest probability that an automaton accepts.
    ///
    /// # Errors
    /// If the model lacks one of its propositions, or the automaton is not valid.
    pub fn automaton_query(&self, automaton: Automaton, budget: &Budget) -> Result<Query, Error> {
        automaton.validate()?;
        self.vocabulary.goal_query(Goal::Accepted(Arc::new(automaton)), budget)
    }

    /// The least probability that an automaton rejects.
    ///
    /// # Errors
    /// As [`Checker::automaton_query`].
    pub fn complement_query(&self, automaton: Automaton, budget: &Budget) -> Result<Query, Error> {
        automaton.validate()?;
        self.vocabulary.goal_query(Goal::Rejected(Arc::new(automaton)), budget)
    }

    /// The whole model. A limit that it has met is not run into a second time.
    ///
    /// # Errors
    /// As [`Model::explore`].
    pub fn model(&self, budget: &Budget, observer: Observer<'_>) -> Result<Model, Error> {
        let mut whole = self.whole.lock().unwrap_or_else(PoisonError::into_inner);
        let has_longer = |given| budget.time_left().is_none_or(|left| left > given);
        match &*whole {
            Some(Err(Limit::Time(given))) if has_longer(given.mul_f64(WORTH_RETRYING)) => {}
            Some(Err(Limit::Memory(given))) if budget.reserve(*given as usize + 1).is_ok() => {}
            None | Some(Err(Limit::Effort | Limit::Interrupted)) => {}
            Some(known) => return Ok(known.clone()?),
        }
        let explored = Model::explore(Arc::clone(self.commands()), budget, observer);
        *whole = match &explored {
            Ok(model) => Some(Ok(model.clone())),
            Err(Error::Limit(limit)) => Some(Err(limit.clone())),
            Err(_) => None,
        };
        explored
    }

    /// The whole model, on which the propositions of [`Query::formula`] are known by name. It is
    /// what a [`Learner`](crate::learn::Learner) needs for that formula.
    ///
    /// # Errors
    /// As [`Checker::answer`], and unless the query has one outermost `P` operator.
    pub fn model_for(
        &self,
        query: &Query,
        budget: &Budget,
        observer: Observer<'_>,
    ) -> Result<Model, Error> {
        self.check_maker(query)?;
        let (model, options) = (self.model(budget, observer)?, Options::default());
        Evaluation::new(query, &options, model, budget, observer).model_with_propositions()
    }

    /// The [product](Model::product) of the whole model with the automaton that `options` choose
    /// for the outermost `P` operator. Each proposition of that is a label of the product.
    ///
    /// # Errors
    /// As [`Checker::answer`], and unless the query has one such operator, about a maximum or on a
    /// Markov chain.
    pub fn product(
        &self,
        query: &Query,
        options: &Options,
        budget: &Budget,
        observer: Observer<'_>,
    ) -> Result<Model, Error> {
        options.check()?;
        self.check_maker(query)?;
        let refusal = |cause: &str| Err(Error::Invalid(format!("a product needs {cause}")));
        let objective = match query.objective() {
            _ if options.explore == Some(Explore::Needed) => {
                return refusal("the whole model, not --explore needed");
            }
            None => return refusal("a property with one outermost `P` operator, and no filter"),
            Some(own) if self.vocabulary.signature.is_chain => {
                &Objective { direction: Direction::Max, ..own.clone() }
            }
            Some(own) => own,
        };
        let plan = EnginePlan::for_size(options.engine, self.holding)?.listing("a product");
        let explicit = &|budget: &Budget| self.model(budget, observer);
        let job = EngineJob { plan, program: self.program.as_ref(), explicit, observer };
        let whole = job.run(budget, &|_| Err(NoAnswer::Declined))?;
        let model =
            Evaluation::new(query, options, whole, budget, observer).model_with_propositions()?;
        let labelling = model.labelling(objective.goal.propositions(), budget)?;
        model.product(&options.recipe().property(objective, Some(&labelling), budget)?, budget)
    }

    /// The number that a learner on [`Checker::model_for`] is measured against.
    ///
    /// # Errors
    /// As [`Checker::answer`], and if a tie leaves no number.
    #[doc(hidden)]
    pub fn optimum(
        &self,
        query: &Query,
        translator: Option<&ExternalTranslator>,
        budget: &Budget,
        observer: Observer<'_>,
    ) -> Result<Estimate, Error> {
        let (explore, translator) = (Some(Explore::All), translator.cloned());
        let options = Options { explore, translator, ..Options::default() };
        match self.answer_with(query, &options, budget, observer)?.result() {
            Value::Number(optimum) => Ok(optimum),
            _ => Err(Error::Invalid(Answer::TIE.to_owned())),
        }
    }

    /// Answers a query that this checker has made.
    ///
    /// # Errors
    /// If the options conflict or do not fit the query, a command or the query has no value in a
    /// state that is listed, or at a limit.
    pub fn answer(
        &self,
        query: &Query,
        options: &Options,
        budget: &Budget,
    ) -> Result<Answer, Error> {
        self.answer_with(query, options, budget, &|_, _, _| {})
    }

    /// [`Checker::answer`] with reports on its progress.
    ///
    /// # Errors
    /// As that.
    pub fn answer_with(
        &self,
        query: &Query,
        options: &Options,
        budget: &Budget,
        observer: Observer<'_>,
    ) -> Result<Answer, Error> {
        options.check()?;
        self.check_maker(query)?;
        options.check_for(query)?;
        let plan = EnginePlan::for_query(query, options, self.holding, budget)?;
        log::info!("plan: {plan}");
        let explicit =
            &|budget: &Budget| self.by_listing(query, options, plan.extent, budget, observer);
        let job = EngineJob { plan, program: self.program.as_ref(), explicit, observer };
        match job.run(budget, &|model| answer_on_sets(query, options, model, observer)) {
            Ok(answer)
                if plan.engines == Engines::Race
                    && answer.engine() == Engine::Symbolic
                    && answer.size().states <= QUICKLY_LISTED.into() =>
            {
                let (checker, query, options) = (self.clone(), query.clone(), options.clone());
                let list = move || {
                    let (budget, quiet) = (&Budget::unlimited(), &|_, _, _| {});
                    checker.by_listing(&query, &options, plan.extent, budget, quiet).ok()
                };
                Ok(answer.with_listing(Box::new(list)))
            }
            Err(Error::Limit(refusal @ Limit::Size(_)))
                if plan.extent != ListedPart::Whole
                    && matches!(plan.engines, Engines::CountWhileListing(_)) =>
            {
                let budget = &budget.with_steps(STEPS_FOR_PART);
                match self.by_listing(query, options, ListedPart::Needed, budget, observer) {
                    Err(Error::Limit(_)) => Err(refusal.into()),
                    answer => answer,
                }
            }
            answer => answer,
        }
    }

    /// The size of the whole model.
    ///
    /// # Errors
    /// As [`Model::explore`], and if the engine cannot take the model.
    pub fn size(
        &self,
        engine: Engine,
        budget: &Budget,
        observer: Observer<'_>,
    ) -> Result<Size, Error> {
        let explicit = &|budget: &Budget| Ok(self.model(budget, observer)?.size());
        let plan = EnginePlan::for_size(engine, self.holding)?;
        let job = EngineJob { plan, program: self.program.as_ref(), explicit, observer };
        job.run(budget, &|model| Ok(model.size()?))
    }

    fn commands(&self) -> &Arc<Program> {
        self.program.as_ref().expect("a model without commands came listed in full")
    }

    fn by_listing(
        &self,
        query: &Query,
        options: &Options,
        extent: ListedPart,
        budget: &Budget,
        observer: Observer<'_>,
    ) -> Result<Answer, Error> {
        let evaluation = |frame| Evaluation::new(query, options, frame, budget, observer);
        let on = |whole| evaluation(whole).resuming(&self.checkpoints).answer();
        let on_part = || evaluation(Model::initial_part(self.commands(), budget)?).answer();
        match extent {
            ListedPart::Whole => return on(self.model(budget, observer)?),
            ListedPart::Needed => return on_part(),
            ListedPart::WholeElseNeeded | ListedPart::Shared => {}
        }
        let share =
            budget.time_left().map(|left| budget.with_timeout(left.mul_f64(SHARE_FOR_WHOLE)));
        match self.model(share.as_ref().unwrap_or(budget), observer).and_then(on) {
            Err(Error::Limit(limit)) => {
                budget.check()?;
                log::info!(
                    "the whole model meets a limit, so only the needed part is listed: {limit}"
                );
                on_part()
            }
            Err(Error::Input(_)) if extent == ListedPart::Shared => on_part(),
            answer => answer,
        }
    }

    fn check_maker(&self, query: &Query) -> Result<(), Error> {
        match Arc::ptr_eq(&query.maker, &self.vocabulary.identity) {
            true => Ok(()),
            false => Err(Error::Invalid("the query was made by another checker".to_owned())),
        }
    }
}
