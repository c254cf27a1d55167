//! Reading, exploring and solving PRISM models. `storm.py` beside it compares the binary with
//! Storm.

use criterion::{BenchmarkId, Criterion, Throughput};
use slimaut::mdp::{Checker, Model, Options, Program, Property};
use slimaut::{Budget, Source, ltl};

/// One command for each state, as exported models have them.
fn table(states: usize) -> Source {
    let command = |state| format!("[] s={state} -> 0.5 : (s'={}) + 0.5 : (s'=0);\n", state + 1);
    let commands: String = (0..states).map(command).collect();
    Source::new("table", format!("dtmc module m s : [0..{states}];\n{commands} endmodule"))
}

/// A slippery square with a trap along one wall.
fn grid(side: usize) -> Source {
    let (north, south) = ("(y'=min(y+1, N))", "(y'=max(y-1, 0))");
    let (east, west) = ("(x'=min(x+1, N))", "(x'=max(x-1, 0))");
    let commands = [
        [north, east, west, south],
        [east, south, north, west],
        [south, west, east, north],
        [west, north, south, east],
    ]
    .map(|[ahead, right, left, back]| {
        format!("[] !over -> 0.7 : {ahead} + 0.1 : {right} + 0.1 : {left} + 0.1 : {back};\n")
    });
    let text = format!(
        "mdp const N = {side}; formula over = y = 0 | x = N & y = 1;
         label \"goal\" = x = N & y = 1;
         module m x : [0..N]; y : [0..N] init 1;\n{} endmodule",
        commands.concat()
    );
    Source::new("grid", text)
}

fn reading(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("read");
    for source in [table(10_000), table(100_000)] {
        group.sample_size(10).throughput(Throughput::Bytes(source.text().len() as u64));
        group.bench_function(BenchmarkId::from_parameter(source.text().len()), |bencher| {
            bencher.iter(|| Program::parse(&source, &[], &Budget::unlimited()).unwrap());
        });
    }
}

fn solving(criterion: &mut Criterion) {
    let budget = Budget::unlimited();
    let chocolates =
        Source::new("oddChocolates", include_str!("../data/models/oddChocolates.prism"));
    for (source, formula) in [(chocolates, "FG odd"), (grid(200), "F goal")] {
        let model = Model::parse(&source, &[], &budget).unwrap();
        let property =
            Property::new(&ltl::translate(&formula.parse().unwrap(), &budget).unwrap(), &budget)
                .unwrap();
        let mut group = criterion.benchmark_group(source.name());
        group.sample_size(10).throughput(Throughput::Elements(model.state_count() as u64));
        group.bench_function("explore", |bencher| {
            bencher.iter(|| Model::parse(&source, &[], &budget).unwrap())
        });
        group.bench_function("solve", |bencher| {
            bencher.iter(|| model.solve(&property, &budget).unwrap().probability())
        });
    }
}

/// The time for a bound should grow tenfold from one size to the next, by either route.
fn bounds(criterion: &mut Criterion) {
    let budget = Budget::unlimited();
    let wear = Source::new("wear", include_str!("../data/cases/wear.pm"));
    let checker = Checker::parse(&wear, None, &[], &budget).unwrap();
    let mut group = criterion.benchmark_group("bound");
    for steps in [1000, 10_000, 100_000] {
        let (sweeps, counters) =
            (format!("P=? [ F<={steps} broken ]"), format!("F[0:{steps}] broken"));
        for (route, text) in [("sweeps", sweeps), ("counters", counters)] {
            let query = checker.query(&Source::new(route, text), &budget).unwrap();
            group.sample_size(10).bench_function(BenchmarkId::new(route, steps), |bencher| {
                bencher
                    .iter(|| checker.answer(&query, &Options::default(), &budget).unwrap().result())
            });
        }
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    reading(&mut criterion);
    solving(&mut criterion);
    bounds(&mut criterion);
}
