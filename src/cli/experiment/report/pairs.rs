//! Two variants that do the same job, input by input: their times, sizes and languages.

use std::collections::BTreeMap;
use std::mem::discriminant;

use slimaut::Error;

use super::charts::scatter;
use super::document::{NOTHING, ReportTable, Section, cells, short, slug};
use super::grid::ResultGrid;
use super::measures::Measure;
use crate::cli::experiment::plan::CaseTask;
use crate::cli::experiment::row::ResultRow;
use crate::cli::plot::Series;

/// The report names so many differences of languages. The rows have all.
const NAMED_DIFFERENCES: usize = 50;
const NOTE: &str = "Seconds and states are summed over the inputs that both variants answer. The \
    ratio is the geometric mean of the first's states over the second's. Languages are compared \
    for a fixed amount of work, and are unknown beyond that.";

/// A variant, and before it the first one of the group that does the same job.
struct Pair<'a> {
    grid: &'a ResultGrid<'a>,
    variants: [usize; 2],
}

fn pairs<'a>(grid: &'a ResultGrid<'a>) -> impl Iterator<Item = Pair<'a>> {
    let job = |variant: usize| {
        let task = &grid.group.variants[variant].task;
        discriminant(if task.gives_automaton() { &CaseTask::Translate } else { task })
    };
    (0..grid.group.variants.len()).filter_map(move |second| {
        let first = (0..second).find(|&first| job(first) == job(second))?;
        Some(Pair { grid, variants: [first, second] })
    })
}

impl<'a> Pair<'a> {
    fn names(&self) -> [&'a str; 2] {
        self.variants.map(|variant| self.grid.group.variants[variant].name.as_str())
    }

    fn gives_automata(&self) -> bool {
        self.grid.group.variants[self.variants[0]].task.gives_automaton()
    }

    fn rows(&self) -> impl Iterator<Item = [&'a ResultRow; 2]> {
        let [first, second] = self.variants;
        self.grid.lines.iter().filter_map(move |line| Some([line[first]?, line[second]?]))
    }

    fn answers(&self) -> impl Iterator<Item = [&'a ResultRow; 2]> {
        self.rows().filter(|rows| rows.iter().all(|row| row.is_decided()))
    }

    fn heading(&self) -> Vec<String> {
        [cells([&self.grid.group.name]), cells(self.names())].concat()
    }

    fn times(&self) -> Vec<String> {
        let count =
            |wanted| self.rows().filter(|it| it.map(ResultRow::is_decided) == wanted).count();
        let sums = |of: &dyn Fn(&ResultRow) -> Option<f64>| {
            let sum =
                |side: usize| self.answers().try_fold(0.0, |sum, it| Some(sum + of(it[side])?));
            cells([0, 1].map(|side| sum(side).map_or(NOTHING.to_owned(), short)))
        };
        [
            self.heading(),
            cells([[true, true], [true, false], [false, true]].map(count)),
            sums(&|row| Some(self.grid.seconds(row))),
            sums(&|row| self.grid.cpu_seconds(row)),
        ]
        .concat()
    }

    fn sizes(&self) -> Vec<String> {
        let states = |[first, second]: [&ResultRow; 2]| {
            first.quantity("states").zip(second.quantity("states"))
        };
        let all: Vec<_> = self.answers().filter_map(states).collect();
        let sums = all.iter().fold([0.0; 2], |sums, pair| [sums[0] + pair.0, sums[1] + pair.1]);
        let logarithms = all.iter().map(|pair| (pair.0.max(1.0) / pair.1.max(1.0)).ln());
        let ratio = logarithms.reduce(|a, b| a + b).map(|sum| (sum / all.len() as f64).exp());
        let count = |order| all.iter().filter(|pair| pair.0.total_cmp(&pair.1) == order).count();
        [
            self.heading(),
            cells(sums.map(short)),
            vec![ratio.map_or(NOTHING.to_owned(), |ratio| format!("{ratio:.2}"))],
            cells([-1, 0, 1].map(|sign: i8| count(sign.cmp(&0)))),
        ]
        .concat()
    }
}

/// Adds the scatter plots of a group.
pub fn plot(grid: &ResultGrid<'_>, file: &str, section: &mut Section) -> Result<(), Error> {
    for pair in pairs(grid) {
        let (names, has_states) = (pair.names(), pair.gives_automata());
        for measure in [Measure::Time].into_iter().chain(has_states.then_some(Measure::States)) {
            let dot = |[x, y]: [&ResultRow; 2]| measure.of(grid, x).zip(measure.of(grid, y));
            let dots = pair.rows().filter_map(dot).collect();
            let series = vec![Series { name: "an input".to_owned(), dots, ..Series::default() }];
            let title = format!("{:.40}: {}, input by input", grid.group.name, measure.label());
            let labels = names.map(|name| format!("{name:.40}, {}", measure.label()));
            let limit = grid.time_limit().filter(|_| measure == Measure::Time);
            let second = format!("{}-{}", pair.variants[1] + 1, slug(names[1]));
            let name = format!("{file}-scatter-{}-{second}", measure.file());
            section.plot(name, scatter(title, labels, series, limit))?;
        }
    }
    Ok(())
}

pub fn section(grids: &[ResultGrid<'_>]) -> Section {
    let all = Vec::from_iter(grids.iter().flat_map(pairs).filter(|it| it.rows().next().is_some()));
    let mut section = Section::new("Variant against variant");
    if all.is_empty() {
        return section;
    }
    let header = |rest: &'static str| "group,first,second".split(',').chain(rest.split(','));
    let times = header(
        "answered: by both,only: by first,only: by second,seconds: first,seconds: second,\
         CPU s: first,CPU s: second",
    );
    let sizes = header(
        "states: first,states: second,ratio,first is: smaller,first is: equal,first is: larger",
    );
    let with_automata = || all.iter().filter(|pair| pair.gives_automata());
    section.notes.push(NOTE.to_owned());
    section.tables = vec![
        ReportTable {
            is_printed: with_automata().next().is_some(),
            ..ReportTable::printed("Times", times, all.iter().map(Pair::times))
        },
        ReportTable::printed("Sizes", sizes, with_automata().map(Pair::sizes)),
        languages(grids),
        differences(grids),
    ];
    section
}

fn languages(grids: &[ResultGrid<'_>]) -> ReportTable {
    let mut rows = Vec::new();
    for grid in grids {
        for (variant, name) in grid.variants() {
            let mut counts = BTreeMap::<_, [usize; 3]>::new();
            for row in grid.rows(variant) {
                let Some(other) = row.text("compared_with") else { continue };
                let equivalent = row.values.get("equivalent").and_then(|it| it.as_bool());
                counts.entry(other).or_default()[equivalent.map_or(2, |it| usize::from(!it))] += 1;
            }
            let row = |(other, counts): (&str, [usize; 3])| {
                [cells([&grid.group.name, other, name]), cells(counts)].concat()
            };
            rows.extend(counts.into_iter().map(row));
        }
    }
    let header =
        ["group", "first", "second", "languages: same", "languages: differ", "languages: unknown"];
    ReportTable::printed("Languages", header, rows)
}

fn differences(grids: &[ResultGrid<'_>]) -> ReportTable {
    let row = |row: &ResultRow| {
        Some(cells([&row.index.to_string(), &format!("{:.60}", row.name), row.text("difference")?]))
    };
    let rows = grids.iter().flat_map(ResultGrid::all_rows).filter_map(row);
    let header = ["case", "formula", "difference"];
    ReportTable::printed("Words that tell two variants apart", header, rows.take(NAMED_DIFFERENCES))
}
