//! Plots of learning curves.

use slimaut::Error;

use super::chart::{Axis, Chart, Series};

/// A plot of the probability of the learned policy against the episodes.
#[derive(Clone, Debug)]
pub struct Curves {
    title: String,
    optimum: f64,
    series: Vec<Series>,
}

impl Curves {
    /// A plot that shows only the optimum.
    pub fn new(title: &str, optimum: f64) -> Self {
        Self { title: title.to_owned(), optimum, series: Vec::new() }
    }

    /// Adds the mean of several runs, with a band from their 10th to their 90th percentile. Each
    /// point is a number of episodes and the probability that one run had by then.
    pub fn add(&mut self, name: &str, points: impl IntoIterator<Item = (u64, f64)>) {
        let mut points: Vec<_> = points.into_iter().collect();
        points.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut series = Series { name: name.to_owned(), ..Series::default() };
        for runs in points.chunk_by(|a, b| a.0 == b.0) {
            let (episodes, outer) = (runs[0].0 as f64, runs.len() / 10);
            series
                .line
                .push((episodes, runs.iter().map(|run| run.1).sum::<f64>() / runs.len() as f64));
            series.band.push((episodes, runs[outer].1, runs[runs.len() - 1 - outer].1));
        }
        series.dots.extend(series.line.last());
        self.series.push(series);
    }

    /// The plot as SVG.
    pub fn to_svg(&self) -> Result<String, Error> {
        let last = self
            .series
            .iter()
            .flat_map(|series| &series.line)
            .fold(1.0, |last, point| point.0.max(last));
        let line = vec![(0.0, self.optimum), (last, self.optimum)];
        let optimum =
            Series { name: "optimum".to_owned(), line, is_reference: true, ..Series::default() };
        Chart {
            title: self.title.clone(),
            x: Axis { label: "episodes".to_owned(), ..Axis::default() },
            y: Axis {
                label: "probability of the learned policy".to_owned(),
                log: false,
                includes: vec![0.0, 1.0],
            },
            series: self.series.iter().cloned().chain([optimum]).collect(),
        }
        .to_svg()
    }
}
