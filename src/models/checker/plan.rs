//! Which engine answers a query, on how much of the model. Nothing is computed here.

use std::fmt;

use super::explicit::Watcher;
use super::options::{Explore, Options};
use crate::models::objective::Method;
use crate::models::query::{Column, Query};
use crate::{Budget, Engine, Error, Limit};

/// What the checker has of its model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ModelForm {
    Commands,
    CommandsAndList,
    List,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Engines {
    Explicit,
    Symbolic,
    /// They take turns, and the first answer counts.
    Race,
    /// The symbolic engine counts first, and refuses a model that is too large for this need.
    CountThenList(&'static str),
    /// The same, but it counts while the explicit engine lists.
    CountWhileListing(&'static str),
}

/// How much the explicit engine lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ListedPart {
    Whole,
    Needed,
    /// The needed part stands in if the whole model meets a limit.
    WholeElseNeeded,
    /// The whole model only because other queries use it too. So the needed part also stands in
    /// if there is a mistake in the rest, which this query alone would never have met.
    Shared,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct EnginePlan {
    pub engines: Engines,
    pub extent: ListedPart,
}

impl fmt::Display for EnginePlan {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let extent = match self.extent {
            ListedPart::Whole => "the whole model",
            ListedPart::Needed => "the needed part",
            ListedPart::WholeElseNeeded | ListedPart::Shared => {
                "the whole model, or else the needed part"
            }
        };
        match self.engines {
            Engines::Explicit => write!(formatter, "the explicit engine lists {extent}"),
            Engines::Symbolic => write!(formatter, "the symbolic engine holds the model as BDDs"),
            Engines::Race => write!(formatter, "BDDs race a list of {extent}"),
            Engines::CountThenList(need) | Engines::CountWhileListing(need) => {
                write!(formatter, "{need} takes a list of {extent}; BDDs tell whether it can fit")
            }
        }
    }
}

impl EnginePlan {
    pub fn for_query(
        query: &Query,
        options: &Options,
        holding: ModelForm,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let asked = if options.explore == Some(Explore::Needed) {
            Engine::Explicit
        } else {
            options.engine
        };
        let plan = Self::for_size(asked, holding)?;
        let engines = need_for_list(query, options).map_or(plan, |need| plan.listing(need)).engines;
        let extent = if holding != ModelForm::Commands || !part_is_enough(query, options, budget)? {
            ListedPart::Whole
        } else if options.explore.is_none() && (query.is_plain() || options.policy) {
            ListedPart::WholeElseNeeded
        } else if options.explore.is_none() && options.is_one_of_many {
            ListedPart::Shared
        } else {
            ListedPart::Needed
        };
        Ok(Self { engines, extent })
    }

    /// The plan where `need` takes a list of the states.
    pub fn listing(self, need: &'static str) -> Self {
        let engines = match self.engines {
            Engines::Symbolic => Engines::CountThenList(need),
            Engines::Race => Engines::CountWhileListing(need),
            engines => engines,
        };
        Self { engines, ..self }
    }

    pub fn for_size(asked: Engine, holding: ModelForm) -> Result<Self, Error> {
        let engines = match (asked, holding) {
            (Engine::Symbolic, ModelForm::List) => {
                let cause = "the symbolic engine needs a model in the PRISM language, and this one \
                             lists its states";
                return Err(Error::Invalid(cause.to_owned()));
            }
            (Engine::Symbolic, _) => Engines::Symbolic,
            (Engine::Auto, ModelForm::Commands) => Engines::Race,
            _ => Engines::Explicit,
        };
        Ok(Self { engines, extent: ListedPart::Whole })
    }
}

/// What is asked for that takes a list of the states, if anything.
fn need_for_list(query: &Query, options: &Options) -> Option<&'static str> {
    match options {
        Options { policy: true, .. } => Some("a policy"),
        Options { every_state: true, .. } => Some("the value of each state"),
        Options { method: Method::AsGiven, .. } => Some("an automaton as given"),
        _ => query.columns.iter().find_map(|column| match column {
            Column::Reward(..) => Some("an expected reward"),
            Column::Exists(_) => Some("a path for `E` or `A`"),
            _ => None,
        }),
    }
}

/// Whether listing only a part is allowed, and may save anything.
fn part_is_enough(query: &Query, options: &Options, budget: &Budget) -> Result<bool, Limit> {
    let wants_whole =
        options.explore == Some(Explore::All) || options.every_state || options.all_states;
    if wants_whole || !options.method.is_gfm() || query.needs_whole_model() {
        return Ok(false);
    }
    for column in &query.columns {
        if column.objective().is_some() && Watcher::new(column, budget)?.is_none() {
            return Ok(false);
        }
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Source;
    use crate::mdp::Checker;

    fn plan(
        text: &str,
        holding: ModelForm,
        change: fn(&mut Options),
    ) -> Option<(Engines, ListedPart)> {
        let (model, budget) = ("mdp module m x : bool; endmodule", Budget::unlimited());
        let checker = Checker::parse(&Source::new("model", model), None, &[], &budget).unwrap();
        let (query, mut options) =
            (checker.query(&Source::new("p", text), &budget).unwrap(), Options::default());
        change(&mut options);
        let plan = EnginePlan::for_query(&query, &options, holding, &budget).ok()?;
        Some((plan.engines, plan.extent))
    }

    #[test]
    fn the_query_says_how_much_is_listed() {
        for (text, extent) in [
            ("Pmax=? [ F x ]", ListedPart::Needed),
            ("F x", ListedPart::WholeElseNeeded),
            ("Pmax=? [ G F x ]", ListedPart::Whole),
            ("Pmax=? [ F P>0 [ X x ] ]", ListedPart::Whole),
        ] {
            assert_eq!(
                plan(text, ModelForm::Commands, |_| {}),
                Some((Engines::Race, extent)),
                "{text}"
            );
        }
    }

    #[test]
    fn the_options_and_the_model_say_which_engine_runs() {
        let engines = |holding, change| Some(plan("Pmax=? [ F x ]", holding, change)?.0);
        let symbolic: fn(&mut Options) = |it| it.engine = Engine::Symbolic;
        assert_eq!(engines(ModelForm::CommandsAndList, symbolic), Some(Engines::Symbolic));
        assert_eq!(engines(ModelForm::List, symbolic), None);
        assert_eq!(engines(ModelForm::CommandsAndList, |_| {}), Some(Engines::Explicit));
        let needed = engines(ModelForm::Commands, |it| it.explore = Some(Explore::Needed));
        assert_eq!(needed, Some(Engines::Explicit));
        let policy = engines(ModelForm::Commands, |it| it.policy = true);
        assert_eq!(policy, Some(Engines::CountWhileListing("a policy")));
        let both =
            engines(ModelForm::Commands, |it| (it.policy, it.engine) = (true, Engine::Symbolic));
        assert_eq!(both, Some(Engines::CountThenList("a policy")));
    }
}
