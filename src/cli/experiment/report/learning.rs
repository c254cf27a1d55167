//! The report of `learning`: for each study and scheme, the automata side by side.

use slimaut::Error;
use slimaut::learn::{CLOSE, Study};

use super::document::{NOTHING, Plot, ReportTable, Section, cells, slug};
use super::grid::ResultGrid;
use crate::cli::experiment::median::lower_median;
use crate::cli::experiment::plan::CaseTask;
use crate::cli::experiment::row::ResultRow;
use crate::cli::plot::Curves;

const NOTES: [&str; 2] = [
    "Each run learns with one automaton and one seed. The scheme “plain” is textbook Q-learning \
     with the paper's reward, and “default” is that of “slimaut learn”. A curve is the mean over \
     the seeds, in a band from the 10th to the 90th percentile. Where curves coincide, the last in \
     the legend hides the others.",
    "The policy is evaluated on the model at evenly spaced checkpoints. A run has learned at the \
     checkpoint from which it stays within 0.02 of the optimum. The table gives the median of \
     these, where at least half the runs learn.",
];

pub fn report(grids: &[ResultGrid<'_>]) -> Result<(ReportTable, Vec<Section>), Error> {
    let header = [
        "study",
        "automaton",
        "runs",
        "optimum",
        "mean",
        "worst",
        "runs that learn",
        "episodes to learn",
    ];
    let mut summary = ReportTable::new("", header);
    let mut sections = vec![Section { notes: cells(NOTES), ..Section::new("How to read this") }];
    for grid in grids {
        let Some(CaseTask::Learn { study, .. }) =
            grid.group.variants.first().map(|variant| &variant.task)
        else {
            continue;
        };
        let answers = grid.lines.iter().flatten().flatten();
        let Some(optimum) = answers.filter_map(|row| row.quantity("optimum")).reduce(f64::max)
        else {
            continue;
        };
        let mut plot = Curves::new(&grid.group.name, optimum);
        for (variant, name) in grid.variants() {
            let runs: Vec<_> = grid.answers(variant).map(curve).collect();
            summary
                .rows
                .push([cells([&grid.group.name, name]), statistics(&runs, optimum)].concat());
            plot.add(name, runs.into_iter().flatten());
        }
        let plot = Plot { file: slug(&grid.group.name), svg: plot.to_svg()? };
        match sections.iter_mut().find(|section| section.heading == *study) {
            Some(section) => section.plots.push(plot),
            None => sections.push(Section {
                notes: topic(study),
                plots: vec![plot],
                ..Section::new(study)
            }),
        }
    }
    Ok((summary, sections))
}

fn topic(name: &str) -> Vec<String> {
    let study = Study::ALL.iter().filter(|study| study.name() == name);
    study
        .map(|study| {
            format!("The paper's study of {}. The property is {}.", study.topic(), study.formula())
        })
        .collect()
}

fn curve(row: &ResultRow) -> Vec<(u64, f64)> {
    row.values
        .get("curve")
        .and_then(|curve| serde_json::from_value(curve.clone()).ok())
        .unwrap_or_default()
}

/// The episodes after which the policy stays close to the optimum.
fn episodes_to_learn(curve: &[(u64, f64)], optimum: f64) -> Option<f64> {
    curve
        .iter()
        .rev()
        .take_while(|point| point.1 >= optimum - CLOSE)
        .last()
        .map(|point| point.0 as f64)
}

fn statistics(runs: &[Vec<(u64, f64)>], optimum: f64) -> Vec<String> {
    let finals = || runs.iter().filter_map(|run| run.last()).map(|point| point.1);
    let mean = finals().reduce(|sum, value| sum + value).map(|sum| sum / runs.len() as f64);
    let probability =
        |value: Option<f64>| value.map_or(NOTHING.to_owned(), |value| format!("{value:.3}"));
    let needed = || runs.iter().map(|run| episodes_to_learn(run, optimum));
    [
        cells([runs.len()]),
        cells([Some(optimum), mean, finals().reduce(f64::min)].map(probability)),
        cells([needed().flatten().count()]),
        vec![lower_median(needed()).map_or(NOTHING.to_owned(), |episodes| episodes.to_string())],
    ]
    .concat()
}

#[cfg(test)]
mod tests {
    use super::episodes_to_learn;

    #[test]
    fn a_run_has_learned_only_once_it_stays_near_the_optimum() {
        assert_eq!(
            episodes_to_learn(&[(10, 1.0), (20, 0.5), (30, 0.99), (40, 1.0)], 1.0),
            Some(30.0)
        );
        assert_eq!(episodes_to_learn(&[(10, 1.0), (20, 0.5)], 1.0), None);
    }
}
