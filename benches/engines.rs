//! Images, reachability, games, verdicts, and HOA text.

use criterion::{BenchmarkId, Criterion, Throughput};
use slimaut::gfm::{self, CheckOptions};
use slimaut::{
    Automaton, Budget, Construction, Engine, Game, LazyAutomaton, StateId, format, generate,
};

const ENGINES: [Engine; 3] = [Engine::Explicit, Engine::Symbolic, Engine::Auto];

/// The automata of the corpus, each with its line and whether its verdict is in the table.
fn corpus() -> Vec<(usize, bool, Automaton)> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/data/random-ltl");
    let table = std::fs::read_to_string(format!("{folder}/expected.tsv")).unwrap();
    let rows = table
        .lines()
        .skip(1)
        .map(|row| (row.split('\t').next().unwrap().parse().unwrap(), row.contains("gfm")));
    rows.zip(format::read_file(format!("{folder}/automata.hoa")).unwrap())
        .map(|((line, known), automaton)| (line, known, automaton))
        .collect()
}

fn lines(wanted: &[usize]) -> Vec<(String, Automaton)> {
    let chosen = corpus().into_iter().filter(|(line, ..)| wanted.contains(line));
    chosen.map(|(line, _, automaton)| (format!("line-{line}"), automaton)).collect()
}

fn irregular_and_structured() -> Vec<(String, Automaton)> {
    [lines(&[15, 159]), vec![("lookback-14".to_owned(), generate::lookback(14).unwrap())]].concat()
}

/// The successors of all reachable states of the slim automaton.
fn image(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("image");
    group.sample_size(10);
    let budget = Budget::unlimited();
    for (name, automaton) in irregular_and_structured() {
        let image =
            slimaut_symbolic::image_of_reachable(&automaton, Construction::Slim, &budget).unwrap();
        group.bench_function(BenchmarkId::new("symbolic", &name), |bencher| {
            bencher.iter(|| image().unwrap())
        });
        let mut lazy =
            LazyAutomaton::construction(&automaton, Construction::Slim, &budget).unwrap();
        let mut expand_all = || {
            (0..)
                .map_while(|state| {
                    (state < lazy.state_count())
                        .then(|| lazy.edges(StateId::new(state), &budget).unwrap())
                })
                .count()
        };
        group.bench_function(BenchmarkId::new("explicit", &name), |bencher| {
            bencher.iter(&mut expand_all)
        });
    }
}

fn reachability(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("reach");
    group.sample_size(10);
    let reach = |automaton: &Automaton, engine| {
        slimaut::reach(automaton, Construction::Slim, None, engine, &Budget::unlimited()).unwrap()
    };
    for (name, automaton) in irregular_and_structured() {
        for engine in ENGINES {
            group.bench_function(BenchmarkId::new(engine.name(), &name), |bencher| {
                bencher.iter(|| reach(&automaton, engine))
            });
        }
    }
    for automaton in [generate::any_stable(40).unwrap(), generate::lookback(60).unwrap()] {
        group.bench_function(BenchmarkId::new("auto", automaton.name().unwrap()), |bencher| {
            bencher.iter(|| reach(&automaton, Engine::Auto))
        });
    }
}

fn games(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("games");
    group.sample_size(10);
    let mut play = |name: &str, automaton: &Automaton, kind, game: Game, engine: Engine| {
        group.bench_function(format!("{game}/{engine}/{kind}/{name}"), |bencher| {
            bencher.iter(|| {
                slimaut::simulates(
                    automaton,
                    automaton,
                    Some(kind),
                    game,
                    engine,
                    &Budget::unlimited(),
                )
                .unwrap()
            });
        });
    };
    for (game, line) in [(Game::Sim0, 40), (Game::Sim1, 354), (Game::Sim2, 5)] {
        let (name, automaton) = lines(&[line]).remove(0);
        ENGINES
            .into_iter()
            .for_each(|engine| play(&name, &automaton, Construction::SldbaSingle, game, engine));
    }
    for kind in [Construction::SldbaSingle, Construction::Slim] {
        play("any-stable-40", &generate::any_stable(40).unwrap(), kind, Game::Sim0, Engine::Auto);
    }
}

fn verdicts(criterion: &mut Criterion) {
    let known: Vec<_> = corpus().into_iter().filter(|&(_, known, _)| known).collect();
    let check = |(.., automaton): &(usize, bool, Automaton)| {
        gfm::check(automaton, &CheckOptions::default(), &Budget::unlimited()).method.unwrap()
    };
    criterion.benchmark_group("check").sample_size(10).bench_function(
        format!("corpus-{}", known.len()),
        |bencher| {
            bencher.iter(|| known.iter().map(check).collect::<Vec<_>>());
        },
    );
}

/// Equal throughput at all sizes shows that both are linear.
fn text(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("hoa");
    group.sample_size(10);
    let budget = Budget::unlimited();
    for length in [7, 10, 13, 16] {
        let automaton =
            slimaut::build(&generate::lookback(length).unwrap(), Construction::Slim, None, &budget)
                .unwrap();
        let print = || format::to_hoa(&automaton, &[], &budget).unwrap();
        let (text, states) = (print(), automaton.state_count());
        group.throughput(Throughput::Bytes(text.len() as u64));
        group.bench_function(BenchmarkId::new("parse", states), |bencher| {
            bencher.iter(|| format::parse_str(&text).unwrap())
        });
        group.bench_function(BenchmarkId::new("print", states), |bencher| bencher.iter(print));
    }
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for group in [image, reachability, games, verdicts, text] {
        group(&mut criterion);
    }
    criterion.final_summary();
}
