//! Games on large automata, their evidence, and batches of them.

use slimaut::simulation::{self, Method, Options};
use slimaut::{Automaton, Budget, Construction, Engine, Game, Guard, PropId, format, mdp};

use crate::common::{data, example, slimaut, slimaut_with_input, tsv};

/// A bound on the work that is far below that of the whole games.
fn budget() -> Budget {
    Budget::unlimited().with_steps(20_000_000)
}

fn against_slim(game: Game, engine: Engine) -> Options {
    let options = Options::default().with_spoiler_kind(Some(Construction::Slim));
    options.with_game(game).with_engine(engine)
}

fn probability(chain: &str, automaton: &Automaton) -> f64 {
    mdp::as_given_probability(chain, automaton, &Budget::unlimited()).unwrap().value
}

#[test]
fn games_on_large_automata_have_their_known_winners() {
    let automata = format::read_file(data("games/automata.hoa")).unwrap();
    for row in tsv(data("games/expected.tsv")) {
        let [his, hers] =
            ["duplicator", "spoiler"].map(|it| &automata[row[it].parse::<usize>().unwrap() - 1]);
        for (game, engine) in [(Game::Sim2, Engine::Auto), (Game::Sim0, Engine::Symbolic)] {
            let played =
                simulation::play(his, hers, against_slim(game, engine), &budget()).unwrap();
            assert_eq!(played.simulates.to_string(), row["simulates"], "{row:?}");
            assert_eq!(played.witness.is_none(), played.simulates, "{row:?}");
            assert!(played.witness.is_none_or(|chain| probability(&chain.to_prism(), his) < 1.0));
        }
    }
}

/// The automaton for the same words, in which a new proposition also holds from some point on.
fn and_eventually_always(automaton: &Automaton) -> Automaton {
    let (count, names) = (automaton.state_count(), automaton.propositions());
    let stable = Guard::proposition(PropId::new(names.len()));
    let mut both = Automaton::new([names, &["stable".to_owned()]].concat());
    let later = |state: slimaut::StateId| slimaut::StateId::new(count + state.index());
    both.add_initial(automaton.initial()[0]);
    for state in automaton.states() {
        for edge in automaton.edges(state) {
            both.add_edge(state, edge.guard.clone(), edge.target, false);
            both.add_edge(state, edge.guard.clone(), later(edge.target), false);
            both.add_edge(
                later(state),
                edge.guard.and(&stable),
                later(edge.target),
                edge.accepting,
            );
        }
    }
    both
}

#[test]
fn a_duplicator_who_must_wait_for_the_spoiler_wins_without_her_states() {
    let automata = format::read_file(data("games/automata.hoa")).unwrap();
    let [his, hers] = [14, 15].map(|place| and_eventually_always(&automata[place]));
    for engine in [Engine::Explicit, Engine::Symbolic] {
        let options = against_slim(Game::Sim0, engine);
        let played = simulation::play(&his, &hers, options, &Budget::unlimited()).unwrap();
        assert_eq!((played.simulates, played.method), (true, Method::Abstraction));
    }
}

#[test]
fn one_missing_edge_loses_every_game() {
    let automata = format::read_file(data("games/automata.hoa")).unwrap();
    let (mut his, hers) = (automata[16].trimmed(), &automata[17]);
    let last = his.states().next_back().unwrap();
    his.set_edges(last, his.edges(last)[1..].to_vec());
    for game in [Game::Sim0, Game::Sim1, Game::Sim2] {
        let played = simulation::play(&his, hers, against_slim(game, Engine::Auto), &budget());
        assert!(probability(&played.unwrap().witness.unwrap().to_prism(), &his) < 1.0);
    }
}

#[test]
fn a_stream_is_played_against_itself_and_each_witness_is_written() {
    let (folder, names) = (tempfile::tempdir().unwrap(), ["fga", "guess-next", "gfa-or-gfb"]);
    let read = |name| std::fs::read_to_string(data(&format!("examples/{name}.hoa"))).unwrap();
    let (stream, path) = (names.map(read).concat(), folder.path().to_str().unwrap());
    let run =
        |flags: &[&str]| slimaut_with_input(&[&["simulates", "--self"], flags].concat(), &stream);
    let rows = run(&["--json", "--witness", path]).expect(0).json();
    for (row, name) in rows.iter().zip(names) {
        assert_eq!(row["input_states"], example(name).state_count());
    }
    assert_eq!(Vec::from_iter(rows.iter().map(|row| &row["simulates"])), [true, false, false]);
    // The last automaton is GFM, so no chain shows her win.
    assert!(
        rows[2].get("witness_states").is_none() && rows[1]["witness_states"].as_u64() > Some(1)
    );
    assert_eq!(std::fs::read_dir(path).unwrap().count(), 1);
    let chain = std::fs::read_to_string(folder.path().join("2.prism")).unwrap();
    let guesser = example("guess-next");
    let slim = slimaut::build(&guesser, Construction::Slim, None, &budget()).unwrap();
    assert!(probability(&chain, &guesser) < 1.0 && probability(&chain, &slim) == 1.0);

    assert!(run(&[]).expect(0).stdout.contains("held to the words of a Markov chain"));
    assert!(run(&["--game", "direct", "--witness", path]).expect(2).stderr.contains("not direct"));
    assert!(slimaut(&["simulates", "data/examples/fga.hoa"]).expect(2).stderr.contains("--self"));
}

#[test]
fn a_limit_leaves_no_winner() {
    let flags =
        ["simulates", "--self", "--json", "--timeout", "0.000001", "data/games/slow-race.hoa"];
    let row = slimaut(&flags).expect(3).json().remove(0);
    assert!(row["limit"] == "timeout" && row.get("simulates").is_none(), "{row}");
}
