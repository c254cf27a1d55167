//! Turns a formula on the command line into an automaton.

use slimaut::gfm::Gfm;
use slimaut::ltl::{self, ExternalTranslator, Formula, Letters};
use slimaut::{Automaton, Budget, Error, best};

/// How formulas are translated.
#[derive(clap::Args, Clone)]
pub struct FormulaArgs {
    /// Translate formulas with this command, such as 'ltl2tgba -B'. It prints HOA, and gets the
    /// formula in place of %f or as its last argument; no shell runs it
    #[arg(long, value_name = "COMMAND")]
    pub translator: Option<ExternalTranslator>,
}

impl FormulaArgs {
    /// The smallest GFM automaton found for `formula`, over its propositions.
    pub fn best(
        &self,
        formula: &Formula,
        letters: &Letters,
        options: best::Options,
        budget: &Budget,
    ) -> Result<Gfm, Error> {
        match &self.translator {
            Some(translator) => best::for_automaton_on(
                &translator.translate(formula, budget)?,
                letters,
                options,
                budget,
            ),
            None => best::for_formula_on(formula, letters, options, budget),
        }
    }

    /// A Büchi automaton for `formula`, over its propositions.
    pub fn translate(&self, formula: &Formula, budget: &Budget) -> Result<Automaton, Error> {
        self.translate_on(formula, &Letters::all(), budget)
    }

    /// [`FormulaArgs::translate`] for the words of these letters alone.
    pub fn translate_on(
        &self,
        formula: &Formula,
        letters: &Letters,
        budget: &Budget,
    ) -> Result<Automaton, Error> {
        Ok(match &self.translator {
            Some(translator) => {
                letters.restrict(&translator.translate(formula, budget)?, budget)?
            }
            None => ltl::translate_on(formula, letters, budget)?,
        })
    }
}
