"""Simulation games, with their evidence and in batches."""

import pickle

import pytest
import slimaut


def test_a_win_of_the_spoiler_comes_with_a_chain_that_shows_it():
    guesser = slimaut.Automaton.from_file("data/examples/guess-next.hoa")
    found = slimaut.play(guesser, game="sim2")
    assert not found and found.method == "part"
    chain = slimaut.Model.from_text(found.witness.prism)
    assert slimaut.solve(chain, guesser).probability == 1
    assert slimaut.solve(chain, guesser, as_given=True).probability < 1
    assert pickle.loads(pickle.dumps(found)) == found


def test_a_witness_reads_the_propositions_of_both():
    found = slimaut.play("GF a", "G b", spoiler_kind="slim", engine="symbolic")
    assert found.engine == "symbolic" and all("b" in it for it in found.witness.labels)


def test_a_batch_takes_pairs_and_single_automata():
    games = ["FG a", ("GF a", "G a"), ("G a", "GF a"), "a U"]
    *played, fault = slimaut.play_many(games, return_exceptions=True)
    assert [(bool(it), it.witness is None) for it in played] == [(True, True)] * 2 + [
        (False, False)
    ]
    assert isinstance(fault, slimaut.InputError)
    with pytest.raises(slimaut.InputError):
        slimaut.play_many(games)
    with pytest.raises(TypeError, match="'kind'"):
        slimaut.play_many(games, kind="slim")
