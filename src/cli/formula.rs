//! Turns a formula on the command line into an automaton.

use slimaut::gfm::Gfm;
use slimaut::ltl::{self, ExternalTranslator, Formula};
use slimaut::{Automaton, Budget, Error, Source, best};

/// How formulas are translated.
#[derive(clap::Args, Clone)]
pub struct FormulaArgs {
    /// Translate formulas with this command, such as 'ltl2tgba -B'. It prints HOA, and gets the
    /// formula in place of %f or as its last argument; no shell runs it
    #[arg(long, value_name = "COMMAND")]
    pub translator: Option<ExternalTranslator>,
}

impl FormulaArgs {
    /// A Büchi automaton for the formula in `source`, named by it.
    pub fn automaton(&self, source: &Source, budget: &Budget) -> Result<Automaton, Error> {
        let mut automaton = self.translate(&Formula::parse(source)?, budget)?;
        automaton.set_name(source.text().trim());
        Ok(automaton)
    }

    /// The smallest GFM automaton found for `formula`, over its propositions.
    pub fn best(
        &self,
        formula: &Formula,
        options: best::Options,
        budget: &Budget,
    ) -> Result<Gfm, Error> {
        match &self.translator {
            Some(translator) => {
                best::for_automaton(&translator.translate(formula, budget)?, options, budget)
            }
            None => best::for_formula(formula, options, budget),
        }
    }

    /// A Büchi automaton for `formula`, over its propositions.
    pub fn translate(&self, formula: &Formula, budget: &Budget) -> Result<Automaton, Error> {
        match &self.translator {
            Some(translator) => translator.translate(formula, budget),
            None => Ok(ltl::translate(formula, budget)?),
        }
    }
}
