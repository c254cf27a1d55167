//! The explicit engine against the symbolic one, wherever a sweep ran both on the same task.

use std::cmp::Ordering;

use serde_json::{Value, json};
use slimaut::{Engine, Error};

use super::charts::scatter;
use super::document::{NOTHING, ReportTable, Section, cells};
use super::grid::{Line, ResultGrid};
use super::measures::{Measure, name_without_engine};
use crate::cli::experiment::plan::Variant;
use crate::cli::experiment::row::ResultRow;
use crate::cli::plot::Series;

/// A lead of less than this share of the time, or of these seconds, is within the noise.
const LEAST_LEAD: (f64, f64) = (0.1, 1e-4);
const NOTE: &str = "An engine leads on an input if it answers alone, or sooner by a tenth and by \
    0.1 ms. There is no contest where an engine had no part in its variant's answer, as for the \
    verdict det, or where there is no automaton. An engine leads from a size on if it leads more \
    often than the other at that size and at every larger one with a lead.";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Contest {
    Led(Engine),
    Tie,
    Unanswered,
    NotHeld,
}

/// Two variants of a group that differ only in the engine.
struct EngineComparison<'a> {
    name: String,
    grid: &'a ResultGrid<'a>,
    variants: [usize; 2],
}

pub fn section(grids: &[ResultGrid<'_>]) -> Result<Section, Error> {
    let mut section = Section::new("Where the engines cross");
    let comparisons: Vec<_> = grids
        .iter()
        .flat_map(comparisons)
        .filter(|comparison| comparison.pairs().next().is_some())
        .collect();
    if comparisons.is_empty() {
        return Ok(section);
    }
    section.notes.push(NOTE.to_owned());
    let header =
        "group,explicit leads,symbolic leads,tie,no answer,no contest,answers differ,crossing";
    let rows = comparisons.iter().map(EngineComparison::summary);
    section.tables.push(ReportTable::printed("", header.split(','), rows));

    let times = |comparison: &EngineComparison<'_>| {
        let held = comparison.pairs().filter(|&pair| contest(pair) != Contest::NotHeld);
        let time = |row| Measure::Time.of(comparison.grid, row);
        let dots = held.filter_map(|[explicit, symbolic]| time(explicit).zip(time(symbolic)));
        Series { name: comparison.name.clone(), dots: dots.collect(), ..Series::default() }
    };
    let limit = comparisons.iter().filter_map(|it| it.grid.time_limit()).reduce(f64::max);
    let labels = ["explicit", "symbolic"].map(|engine| format!("{engine} engine, seconds"));
    let title = "Below the diagonal, the symbolic engine is faster".to_owned();
    let chart = scatter(title, labels, comparisons.iter().map(times).collect(), limit);
    section.plot("engines".to_owned(), chart)?;
    Ok(section)
}

fn comparisons<'a>(grid: &'a ResultGrid<'a>) -> Vec<EngineComparison<'a>> {
    let on = |engine: Engine| {
        let variants = grid.group.variants.iter().enumerate();
        variants.filter(move |(_, variant)| variant.task.engine() == Some(engine.name()))
    };
    let all_but_engine = |variant: &Variant| {
        let mut task = json!(variant.task);
        task["engine"] = Value::Null;
        (task, variant.translator.clone())
    };
    let comparison = |(explicit, variant): (usize, &Variant)| {
        let (symbolic, _) =
            on(Engine::Symbolic).find(|it| all_but_engine(it.1) == all_but_engine(variant))?;
        let (group, rest) = (&grid.group.name, name_without_engine(variant));
        let name = rest.map_or_else(|| group.clone(), |rest| format!("{group}, {rest}"));
        Some(EngineComparison { name, grid, variants: [explicit, symbolic] })
    };
    on(Engine::Explicit).filter_map(comparison).collect()
}

fn contest([explicit, symbolic]: [&ResultRow; 2]) -> Contest {
    let has_not_run = |(row, engine): (&ResultRow, Engine)| {
        let is_others = row.is_decided() && row.text("engine") != Some(engine.name());
        let is_bad_input = row.status.is_fault() && !row.values.contains_key("input_states");
        is_others || is_bad_input || row.is_untranslated() || row.text("method") == Some("det")
    };
    if [(explicit, Engine::Explicit), (symbolic, Engine::Symbolic)].into_iter().any(has_not_run) {
        return Contest::NotHeld;
    }
    let time = |row: &ResultRow| if row.is_decided() { row.seconds } else { f64::INFINITY };
    let leads = |one, other| {
        time(one) < (1.0 - LEAST_LEAD.0) * time(other) && time(one) + LEAST_LEAD.1 < time(other)
    };
    match (leads(explicit, symbolic), leads(symbolic, explicit)) {
        (true, _) => Contest::Led(Engine::Explicit),
        (_, true) => Contest::Led(Engine::Symbolic),
        _ if explicit.is_decided() => Contest::Tie,
        _ => Contest::Unanswered,
    }
}

/// The leader at the largest sizes, and since which size. `leaders` rises in size, with `None` for
/// a tie.
fn crossing(leaders: &[(usize, Option<Engine>)]) -> String {
    let Some(&(_, Some(last))) = leaders.last() else { return NOTHING.to_owned() };
    match leaders.iter().rposition(|&(_, leader)| leader != Some(last)) {
        Some(before) => format!("{last} leads from size {} on", leaders[before + 1].0),
        None => format!("none: only {last} leads"),
    }
}

impl<'a> EngineComparison<'a> {
    fn pair(&self, line: &Line<'a>) -> Option<[&'a ResultRow; 2]> {
        Some([line[self.variants[0]]?, line[self.variants[1]]?])
    }

    fn pairs(&self) -> impl Iterator<Item = [&'a ResultRow; 2]> {
        self.grid.lines.iter().filter_map(|line| self.pair(line))
    }

    fn summary(&self) -> Vec<String> {
        let differ = |[explicit, symbolic]: &[&ResultRow; 2]| {
            let keys = "states transitions depth verdict matches word_length simulates";
            let differs = |key| explicit.values.get(key) != symbolic.values.get(key);
            explicit.is_decided() && symbolic.is_decided() && keys.split(' ').any(differs)
        };
        let at_size = |(size, lines): (usize, Vec<&Line<'a>>)| {
            let contests = || lines.iter().filter_map(|line| self.pair(line)).map(contest);
            let [explicit, symbolic] = [Engine::Explicit, Engine::Symbolic]
                .map(|engine| contests().filter(|&it| it == Contest::Led(engine)).count());
            let leader = match symbolic.cmp(&explicit) {
                Ordering::Less => Some(Engine::Explicit),
                Ordering::Equal => None,
                Ordering::Greater => Some(Engine::Symbolic),
            };
            (explicit + symbolic > 0).then_some((size, leader))
        };
        let leaders: Vec<_> = self.grid.by_size().into_iter().filter_map(at_size).collect();
        let [explicit, symbolic] = [Engine::Explicit, Engine::Symbolic].map(Contest::Led);
        let counts = [explicit, symbolic, Contest::Tie, Contest::Unanswered, Contest::NotHeld]
            .map(|wanted| self.pairs().filter(|&pair| contest(pair) == wanted).count());
        [
            cells([&self.name]),
            cells(counts),
            cells([self.pairs().filter(differ).count()]),
            vec![crossing(&leaders)],
        ]
        .concat()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_crossing_is_where_the_last_leader_takes_over_for_good() {
        let [explicit, symbolic] = [Some(Engine::Explicit), Some(Engine::Symbolic)];
        let leaders = [(1, symbolic), (2, explicit), (3, None), (5, symbolic), (8, symbolic)];
        assert_eq!(crossing(&leaders), "symbolic leads from size 5 on");
        assert_eq!(crossing(&leaders[3..]), "none: only symbolic leads");
        assert_eq!(crossing(&leaders[..3]), "");
    }
}
