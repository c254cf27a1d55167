//! Finds a proof that an automaton is GFM, and writes it as a certificate.
//!
//! Two methods leave all that a certificate needs: `exact`, and safe edges. They take turns on
//! listed states, whichever method and engine gave the verdict. Nothing here is trusted, as the
//! checker reads the text before it is given out.

mod choices;
mod draft;
mod lemmas;
mod nodes;
mod subject;
#[cfg(test)]
mod tests;
mod waits;

use std::fmt;

use slimaut_symbolic::TooLarge;

use self::draft::Draft;
use self::subject::WorkingAutomaton;
use super::agenda::Agenda;
use super::options::{CheckOptions, Method};
use super::portfolio::Portfolio;
use super::round::Round;
use super::safe_edges;
use super::verdict::{Gfm, Verdict};
use crate::automata::certificate::{self, Verification};
use crate::{Automaton, Budget, Engine, Error, Limit, Source};

/// A proof that an automaton is GFM, as text that [`certificate::verify`] has accepted.
#[derive(Clone, Debug)]
pub struct Certificate(Source);

impl Certificate {
    /// Its text.
    pub fn text(&self) -> &str {
        self.0.text()
    }

    /// Its text, as [`certificate::verify`] takes it.
    pub fn source(&self) -> &Source {
        &self.0
    }
}

impl fmt::Display for Certificate {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.text())
    }
}

impl Gfm {
    /// A certificate for the automaton. Of `options`, only the seed and the effort count.
    ///
    /// ```
    /// use slimaut::gfm::{self, CheckOptions, Verdict};
    /// use slimaut::{Budget, format};
    ///
    /// let automaton = format::parse_str(include_str!("../../../../data/examples/forgiving.hoa"))?;
    /// let (options, budget) = (&CheckOptions::default(), &Budget::unlimited());
    /// let Verdict::Gfm(proved) = gfm::check(&automaton, options, budget).verdict else { panic!() };
    /// assert!(proved.certificate(options, budget)?.text().starts_with("slimaut-certificate 1"));
    /// # Ok::<(), slimaut::Error>(())
    /// ```
    ///
    /// # Errors
    /// The limit that left no certificate. The automaton is GFM all the same.
    pub fn certificate(
        &self,
        options: &CheckOptions,
        budget: &Budget,
    ) -> Result<Certificate, Limit> {
        let text = find(self.automaton(), options, &options.bound(budget)?)?;
        let source = Source::new("<certificate>", text);
        match certificate::verify(self.automaton(), &source, budget) {
            Ok(Verification::Valid) => Ok(Certificate(source)),
            Ok(Verification::Invalid(flaw)) => {
                Err(Limit::Internal(format!("a certificate failed its check, as {flaw}")))
            }
            Err(Error::Limit(limit)) => Err(limit),
            // The text is well-formed, so it has passed a limit of the format.
            Err(Error::Input(fault)) => Err(Limit::Size(fault.message().to_owned())),
            Err(other) => Err(Limit::Internal(other.to_string())),
        }
    }
}

fn find(given: &Automaton, options: &CheckOptions, budget: &Budget) -> Result<String, Limit> {
    let Some(mut subject) = WorkingAutomaton::new(given, budget)? else {
        return Ok(Draft::new(0).by_choices());
    };
    let options = options.clone().with_engine(Engine::Explicit);
    let (mut round, mut may_reduce) = (Round::FIRST_TO_CERTIFY, true);
    while !subject.automaton.is_deterministic(budget)? {
        subject.require_few_classes(budget)?;
        let mut search = ProofSearch::new(&subject, &options);
        subject = loop {
            if let Some(text) = search.run(round, budget)? {
                return Ok(text);
            }
            round = round.next();
            let reduce = |budget: &Budget| subject.quotient(budget);
            if may_reduce && let Some(quotient) = budget.attempt(round.proof_steps(), reduce)? {
                may_reduce = false;
                if let Some(quotient) = quotient {
                    drop(search);
                    break quotient;
                }
            }
        };
    }
    Ok(subject.draft.by_choices())
}

/// The two methods on one automaton. Each ends by itself if it grows too large.
struct ProofSearch<'a> {
    subject: &'a WorkingAutomaton,
    safe_edges: Agenda,
    exact: Agenda,
    portfolio: Portfolio<'a>,
}

impl<'a> ProofSearch<'a> {
    fn new(subject: &'a WorkingAutomaton, options: &'a CheckOptions) -> Self {
        Self {
            subject,
            safe_edges: Agenda::new(&[Method::Lookahead]),
            exact: Agenda::new(&[Method::Exact, Method::Witness]),
            portfolio: Portfolio::keeping_evidence(&subject.automaton, options),
        }
    }

    /// One round. Safe edges go first, as their certificate has no breakpoint automata. Once both
    /// methods have ended, it gives the limit that `exact` has met.
    fn run(&mut self, round: Round, budget: &Budget) -> Result<Option<String>, Limit> {
        if self.safe_edges.has(Method::Lookahead) {
            let text = self.by_safe_edges(round, budget);
            if let Some(Some(text)) = self.safe_edges.survive(&[Method::Lookahead], text, budget)? {
                return Ok(Some(text));
            }
        }
        if self.exact.has(Method::Exact) {
            let text = self.by_exact(round, budget);
            return self.exact.survive(&[Method::Exact], text, budget).map(Option::flatten);
        }
        match self.exact.too_large() {
            Some(limit) if !self.safe_edges.has(Method::Lookahead) => Err(limit.clone()),
            _ => Ok(None),
        }
    }

    fn by_safe_edges(&mut self, round: Round, budget: &Budget) -> Result<Option<String>, Limit> {
        let find = |budget: &Budget| safe_edges::sufficient(&self.subject.automaton, budget);
        match budget.attempt_with(round.proof_steps(), TooLarge::Fails, find)? {
            Some(Some(safe)) => return choices::write(self.subject, &safe, budget).map(Some),
            Some(None) => self.safe_edges.end(Method::Lookahead),
            None => {}
        }
        Ok(None)
    }

    fn by_exact(&mut self, round: Round, budget: &Budget) -> Result<Option<String>, Limit> {
        let Some(check) = self.portfolio.run(round, &mut self.exact, budget)? else {
            return Ok(None);
        };
        let (Verdict::Gfm(_), Some(refuter)) = (check.verdict, self.portfolio.refuter()) else {
            return Err(Limit::Internal("a proved automaton has a witness".to_owned()));
        };
        waits::write(self.subject, refuter, budget).map(Some)
    }
}
