"""Automata and products for other tools."""

import pickle
from pathlib import Path

import numpy as np
import pytest
import slimaut
from slimaut import Automaton, Choice, Model

DATA = Path(__file__).resolve().parents[2] / "data"


def test_a_limit_deterministic_automaton_has_the_language() -> None:
    shaped = slimaut.build("FG a | GF b", limit_deterministic=True)
    assert (shaped.state_count, shaped.limit_deterministic, shaped.deterministic) == (
        3,
        True,
        False,
    )
    assert not slimaut.build("FG a | GF b").limit_deterministic
    assert slimaut.build_many(["FG a | GF b"], limit_deterministic=True) == [shaped]
    assert slimaut.check(shaped, against="FG a | GF b").equivalent
    assert "state-acc" in shaped.to_hoa(state_based=True)
    assert "doublecircle" in shaped.to_dot(state_based=True)


@pytest.mark.parametrize("dialect", ["rabinizer", "mungojerrie"])
def test_a_form_steps_and_reads_back(dialect: str) -> None:
    form = slimaut.build_form("FG a", epsilon_edges=dialect, state_based=True, complete=True)
    form = pickle.loads(pickle.dumps(form))
    assert (form.state_count, form.initial, form.propositions) == (3, 0, ["a"])
    assert (form.epsilon_edges, form.accepting_states) == ({0: [1]}, [1])
    assert form.edges(0, {"a"}) == [Choice(0, False)]
    assert form.edges(1, {"a", "other"}) == [Choice(1, True)]
    assert form.edges(1, {"a": False}) == [Choice(2, True)]
    assert slimaut.compare(Automaton.from_hoa(form.hoa, remove_epsilon=True), "FG a") is None
    with pytest.raises(slimaut.UsageError, match="no state 3"):
        form.edges(3, set())


def test_a_form_that_cannot_be_made_is_an_error() -> None:
    with pytest.raises(slimaut.UsageError, match="forgiving"):
        slimaut.build_form("FG a", epsilon_edges="rabinizer", forgiving=True)
    with pytest.raises(slimaut.UsageError, match="no ε-edges"):
        slimaut.build_form("FG a", epsilon_edges="rabinizer", kind="sldba")
    with pytest.raises(slimaut.UsageError, match="rabinizer"):
        slimaut.build_form("FG a", epsilon_edges="owl")
    with pytest.raises(slimaut.LimitError):
        slimaut.build_form("GF a", state_based=True, max_states=1)
    with pytest.raises(TypeError, match="build_form"):
        slimaut.build_form("GF a", stateBased=True)


def test_compare_finds_a_word_on_the_letters_that_count() -> None:
    difference = slimaut.compare(slimaut.build("FG a"), slimaut.build("G a"))
    assert difference is not None and difference.accepted
    assert frozenset() in difference.prefix and difference.cycle == [{"a"}]
    assert slimaut.compare(slimaut.build("G(a | b)", exclusive=["a", "b"]), "G(a xor b)") is None


def test_the_product_is_a_model_with_the_same_value() -> None:
    model = Model.from_file(DATA / "models/forgiveness.prism")
    solution = slimaut.solve(model, "FG x & GF y")
    product = pickle.loads(pickle.dumps(solution.product))
    for each in (product, Model.from_text(product.to_drn())):
        found = slimaut.solve(each, 'Pmax=? [ G F "accepting" ]')
        assert found.probability == pytest.approx(solution.probability)
    assert product.state_names[0] == model.state_names[0] + " & automaton_state=0"
    with pytest.raises(slimaut.UsageError, match="minimum"):
        _ = slimaut.solve(model, "FG x", minimum=True).product


def test_the_product_keeps_an_initial_distribution() -> None:
    model = Model.from_arrays(np.eye(3), {"a": [2]}, {1: 0.25, 2: 0.75})
    product = slimaut.solve(model, "FG a").product
    assert slimaut.solve(product, 'GF "accepting"').probability == pytest.approx(0.75)
    with pytest.warns(slimaut.InputWarning, match="distribution"):
        product.to_drn()
