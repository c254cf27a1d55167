//! The work of `solve` on one property: its value, its files, and the comparison for `--as-given`.

use slimaut::mdp::{self, Checker, Estimate, Explore, Observer, Options, Query};
use slimaut::{Engine, Error, Limit};

use super::Args;
use super::progress::Progress;
use super::report::{report, show, with_lists};
use super::subject::Subject;
use super::sweep_plot::SweepPlot;
use crate::cli::job::Job;
use crate::cli::output::{Answer, Status};

pub struct PropertyWork<'a> {
    pub args: &'a Args,
    pub subject: &'a Subject<'a>,
    pub checker: &'a Checker,
    pub query: &'a Query,
    pub is_json: bool,
    pub plot: Option<&'a SweepPlot<'a>>,
}

impl PropertyWork<'_> {
    /// A file that cannot be made never costs the value, which is left in `job` beside the error.
    pub fn answer(&self, options: &Options, job: &mut Job) -> Result<Answer, Error> {
        let progress = Progress::new();
        let answer = self.answer_with(options, job, &progress.observer());
        if let Err(Error::Limit(_)) = answer {
            job.warnings.extend(progress.summary());
        }
        answer
    }

    fn answer_with(
        &self,
        options: &Options,
        job: &mut Job,
        observer: Observer<'_>,
    ) -> Result<Answer, Error> {
        let (wants_files, mut bare) = (options.policy || options.every_state, options.clone());
        (bare.policy, bare.every_state, bare.all_states, bare.by_step) = Default::default();
        // The work for a file may take all the time that there is, so then the value comes first.
        let is_value_first = wants_files && job.budget.time_left().is_some();
        let keep_value = |job: &mut Job| {
            let found = self.checker.answer_with(self.query, &bare, &job.budget, observer)?;
            self.report(&found, job)
        };
        if is_value_first {
            keep_value(job)?;
        }
        let mut found = match self.checker.answer_with(self.query, options, &job.budget, observer) {
            Err(Error::Limit(limit @ (Limit::Size(_) | Limit::Memory(_))))
                if wants_files && !is_value_first =>
            {
                return keep_value(job).and(Err(limit.into()));
            }
            found => found?,
        };
        if options.engine == Engine::Symbolic && found.engine() != Engine::Symbolic {
            job.warnings.push("the symbolic engine has only counted the model, as this takes a list of its states".to_owned());
        }
        self.report(&found, job)?;
        self.write_files(&mut found, job)?;
        if let Some(path) = &self.args.product {
            let product = self.checker.product(self.query, &bare, &job.budget, observer)?;
            let faults = product.reward_faults(&job.budget)?.into_iter();
            job.warnings.extend(faults.map(|it| format!("{it}; the product lacks these rewards")));
            product.write_drn(path, &job.budget)?;
        }
        let answer = std::mem::take(&mut job.so_far);
        let Some(solution) = self.args.as_given.then(|| found.solution()).flatten() else {
            return Ok(answer);
        };
        let syntactic = solution.by_initial_state().to_vec();
        drop(found);
        self.compare(answer, &syntactic, job, observer)
    }

    /// Leaves the answer in `job`, where the value stands even if a long list meets a limit.
    fn report(&self, found: &mdp::Answer, job: &mut Job) -> Result<(), Error> {
        let size = self.subject.size(found.size(), job);
        let kind = match (self.args.as_given, self.args.min) {
            (true, _) => "as-given probability ",
            (_, true) => "minimal probability ",
            _ if self.query.is_plain() => "maximal probability ",
            _ => "",
        };
        self.plot.inspect(|plot| plot.add(self.subject.locate(job), &job.name, found.result()));
        let answer = report(self.query, found, kind, size, self.args.precision, job);
        job.so_far = self
            .subject
            .property_text(job)
            .into_iter()
            .fold(answer, |all, text| all.with("property", text));
        Ok(with_lists(found, self.args.precision, self.is_json, job)?)
    }

    fn write_files(&self, found: &mut mdp::Answer, job: &mut Job) -> Result<(), Error> {
        let (Args { values, strategy, induced, .. }, budget) = (self.args, &job.budget);
        values.iter().try_for_each(|path| found.write_values(path, budget))?;
        let mut by_memory = strategy.as_ref();
        if let Some(schedule) = found.schedule()
            && let Some(path) = by_memory.take()
        {
            schedule.write(path, budget)?;
            if !self.args.by_step {
                let cause = "as it would have millions of rows with the step as its memory";
                job.warnings.push(format!(
                    "{} has the policy by where it changes, {cause}",
                    path.display()
                ));
            }
        }
        if by_memory.is_some() || induced.is_some() {
            let policy = found.strategy(budget)?;
            by_memory.iter().try_for_each(|path| policy.write(path, budget))?;
            induced.iter().try_for_each(|path| policy.write_drn(path, budget))?;
        }
        Ok(())
    }

    /// Adds the true probability to an answer for the automaton as given.
    fn compare(
        &self,
        mut answer: Answer,
        syntactic: &[Estimate],
        job: &mut Job,
        observer: Observer<'_>,
    ) -> Result<Answer, Error> {
        let mut options = Options::default();
        (options.precision, options.explore) = (self.args.precision, Some(Explore::All));
        options.translator.clone_from(&self.args.subject.reading.formula.translator);
        // That makes it build a product, which has the probability of each initial state.
        options.policy = true;
        let found = match self.checker.answer_with(self.query, &options, &job.budget, observer) {
            Err(Error::Limit(limit)) => {
                job.warnings.push(format!("the true probability is not known: {limit}"));
                return Ok(Answer { status: Status::Limited, limit: Some(limit), ..answer });
            }
            found => found?,
        };
        let Some(truth) = found.solution() else { return Ok(answer) };
        let mut pairs = syntactic.iter().zip(truth.by_initial_state());
        let is_below = pairs.any(|(given, best)| given.is_below(best));
        let shown = show(truth.range(), &found, self.args.precision);
        answer.text += &match is_below {
            true => format!(
                "  this is below the true probability, {shown}: the automaton is not good for \
                 MDPs\n"
            ),
            false => "  the true probability is the same\n".to_owned(),
        };
        Ok(answer.with("true_probability", truth.probability().value).with("below_true", is_below))
    }
}
