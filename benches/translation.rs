//! Parsing, printing, translation, reduction and the search for the best automaton.

use criterion::{BenchmarkId, Criterion, Throughput};
use slimaut::generate::{self, Family, RandomLtl};
use slimaut::ltl::{self, Formula};
use slimaut::{Budget, Construction, best, reduce};

fn corpus() -> Vec<Formula> {
    let text = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/data/random-ltl/formulas.ltl"
    ))
    .unwrap();
    text.lines().map(|line| line.parse().unwrap()).collect()
}

/// Equal throughput at all sizes shows that both are linear.
fn text(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("text");
    for size in [1_000, 10_000, 100_000] {
        let formula = RandomLtl::new(20, size..=size).unwrap().sample(0, 0).unwrap();
        let text = formula.to_string();
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function(BenchmarkId::new("parse", size), |bencher| {
            bencher.iter(|| text.parse::<Formula>().unwrap())
        });
        group.bench_function(BenchmarkId::new("print", size), |bencher| {
            bencher.iter(|| formula.to_string())
        });
    }
}

fn automata(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("automata");
    group.sample_size(10);
    let budget = Budget::unlimited();
    let mut inputs = vec![("corpus-100".to_owned(), corpus()[..100].to_vec())];
    for (name, n) in [("and-gf", 20), ("response", 5), ("lookback", 20), ("u-left", 7)] {
        inputs.push((
            format!("{name}-{n}"),
            vec![name.parse::<Family>().unwrap().formula(n).unwrap()],
        ));
    }
    for (name, formulas) in &inputs {
        group.bench_function(BenchmarkId::new("translate", name), |bencher| {
            bencher.iter(|| {
                formulas
                    .iter()
                    .map(|formula| ltl::translate(formula, &budget).unwrap())
                    .collect::<Vec<_>>()
            });
        });
        group.bench_function(BenchmarkId::new("best", name), |bencher| {
            let best =
                |formula| best::for_formula(formula, best::Options::default(), &budget).unwrap();
            bencher.iter(|| formulas.iter().map(best).collect::<Vec<_>>());
        });
    }
    let slim = slimaut::build(&generate::lookback(14).unwrap(), Construction::Slim, None, &budget)
        .unwrap();
    group.bench_function("reduce/slim-lookback-14", |bencher| {
        bencher.iter(|| reduce::reduce(&slim, &budget).unwrap())
    });
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    text(&mut criterion);
    automata(&mut criterion);
    criterion.final_summary();
}
