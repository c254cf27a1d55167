//! Whether two plans are the same experiment.
//!
//! An experiment is what its user asked for: the families, sizes, seeds and settings, and the text
//! of the inputs that they wrote. The text that slimaut made from those is no part of that, as a
//! later release may make another. A folder keeps the text that it was started with.

use super::draw::is_drawn;
use super::plan::{
    CaseGroup, CaseInput, CaseSubject, ExperimentCase, ExperimentPlan, FAMILY_SIZE, FORMULA_SIZE,
    PageLayout,
};

/// Random formulas that name propositions this many times for each one there is miss none of them,
/// but for a chance of e^-30.
const SURE_MENTIONS: usize = 30;

/// Who made the inputs of a group.
#[derive(Clone, Copy, PartialEq)]
enum InputMaker {
    /// The user: they are texts, or the parameters of a generator that runs with each case.
    Given,
    /// slimaut, from their names.
    Named,
    /// slimaut, from the seed and their sizes and numbers. Their names are their texts.
    Drawn,
}

impl PageLayout {
    fn origin(self, group: &CaseGroup) -> InputMaker {
        match (self, group.size_label.as_deref()) {
            (Self::Paper, _) | (_, Some(FAMILY_SIZE)) => InputMaker::Named,
            (_, Some(FORMULA_SIZE)) => InputMaker::Drawn,
            _ => InputMaker::Given,
        }
    }
}

impl ExperimentPlan {
    /// Why `self` is another experiment than `other`, if so.
    pub(super) fn difference(&self, other: &Self) -> Option<String> {
        if self.layout != other.layout {
            return Some(format!("it is `{}`, not `{}`", self.name, other.name));
        }
        if self.seed != other.seed {
            return Some(format!("its seed is {}, not {}", self.seed, other.seed));
        }
        let (ours, theirs) = (self.case_count(), other.case_count());
        (self.cases().zip(other.cases()))
            .find_map(|(ours, theirs)| case_difference(self.layout, ours, theirs))
            .or_else(|| (ours != theirs).then(|| format!("it has {ours} cases, not {theirs}")))
            .or_else(|| self.groups.iter().zip(&other.groups).find_map(group_difference))
    }

    /// For two plans of one experiment, the first case for which they drew different formulas.
    pub(super) fn other_draw(&self, other: &Self) -> Option<String> {
        let mut cases = self.cases().zip(other.cases()).filter(|(ours, _)| is_drawn(ours.subject));
        cases.find(|(ours, theirs)| ours.names() != theirs.names()).map(other_label)
    }

    /// Replaces the inputs that slimaut made by those of `stored`, a plan of the same experiment.
    pub(super) fn take_inputs_from(&mut self, stored: &Self) {
        for (group, stored) in self.groups.iter_mut().zip(&stored.groups) {
            if self.layout.origin(group) != InputMaker::Given {
                for (subject, stored) in group.subjects.iter_mut().zip(&stored.subjects) {
                    (subject.name, subject.input) = (stored.name.clone(), stored.input.clone());
                }
            }
        }
    }
}

fn case_difference(
    layout: PageLayout,
    ours: ExperimentCase<'_>,
    theirs: ExperimentCase<'_>,
) -> Option<String> {
    let has = |what| Some(format!("its case {} (`{:.200}`) has {what}", ours.index, ours.label()));
    let origin = |case: ExperimentCase<'_>| layout.origin(case.group);
    let is_random = origin(ours) == InputMaker::Drawn && origin(theirs) == InputMaker::Drawn;
    let identity = |case: ExperimentCase<'_>| {
        let ([group, name, variant], CaseSubject { size, number, .. }) =
            (case.names(), case.subject);
        let subject = if is_random { format!("{size:?} {number}") } else { name.to_owned() };
        [group.to_owned(), subject, variant.to_owned()]
    };
    let is_given = origin(ours) == InputMaker::Given || origin(ours) != origin(theirs);
    if identity(ours) != identity(theirs) {
        Some(other_label((ours, theirs)))
    } else if is_given && ours.subject.input != theirs.subject.input {
        has("another input")
    } else if ours.variant != theirs.variant {
        has("other settings")
    } else {
        None
    }
}

fn other_label((ours, theirs): (ExperimentCase<'_>, ExperimentCase<'_>)) -> String {
    format!("its case {} is `{:.200}`, not `{:.200}`", ours.index, ours.label(), theirs.label())
}

fn group_difference((ours, theirs): (&CaseGroup, &CaseGroup)) -> Option<String> {
    let has = |what| format!("its group `{:.200}` has {what}", ours.name);
    if ours.settings.model != theirs.settings.model {
        return Some(has("another model, or other constants"));
    }
    if ours.settings != theirs.settings {
        return Some(has("other settings"));
    }
    let agree = match (ours.propositions, theirs.propositions) {
        (Some(ours), Some(theirs)) => ours == theirs,
        (None, Some(count)) => may_be_drawn_over(ours, count),
        (Some(count), None) => may_be_drawn_over(theirs, count),
        (None, None) => true,
    };
    (!agree).then(|| has("another number of propositions"))
}

/// For a group that does not record its number of propositions: its formulas name `p0`, `p1`, ….
fn may_be_drawn_over(group: &CaseGroup, propositions: usize) -> bool {
    let texts = group.subjects.iter().filter_map(|subject| match &subject.input {
        CaseInput::Formula(text) => Some(text),
        _ => None,
    });
    let number = |rest: &str| rest.split(|it: char| !it.is_ascii_digit()).next()?.parse().ok();
    let mentions: Vec<usize> =
        texts.flat_map(|text| text.split('p').skip(1)).filter_map(number).collect();
    mentions.iter().max().is_none_or(|&highest| {
        highest + 1 == propositions
            || (highest < propositions && mentions.len() < SURE_MENTIONS * propositions)
    })
}
