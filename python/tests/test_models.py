import pickle

import numpy as np
import pytest
import scipy.sparse
import slimaut
from slimaut import Model

# From 0, action 0 reaches the goal 1 with 0.3 and action 2 with 0.8; the rest falls into 2.
GAMBLE = np.zeros((3, 3, 3))
GAMBLE[0, 0], GAMBLE[0, 2] = [0, 0.3, 0.7], [0, 0.8, 0.2]
GAMBLE[1, 1, 1] = GAMBLE[2, 0, 2] = 1


@pytest.fixture
def gamble():
    return Model.from_arrays(GAMBLE, {"goal": [1]})


@pytest.mark.parametrize(
    "transitions",
    [
        GAMBLE,
        GAMBLE.tolist(),
        [GAMBLE[:, action] for action in range(3)],
        [scipy.sparse.csr_array(GAMBLE[:, action]) for action in range(3)],
        [scipy.sparse.lil_matrix(GAMBLE[:, action]) for action in range(3)],
        scipy.sparse.coo_array(GAMBLE),
    ],
)
def test_arrays_keep_their_numbers(transitions):
    model = Model.from_arrays(transitions, {"goal": np.array([False, True, False])})
    solution = slimaut.solve(pickle.loads(pickle.dumps(model)), "F goal")
    assert solution.probability == pytest.approx(0.8)
    assert solution.values == pytest.approx([0.8, 1, 0])
    assert solution.policy[0, solution.policy.initial_memory][0] == 2
    assert (list(model.actions(0)), model.successors(0, 2)) == ([0, 2], {1: 0.8, 2: 0.2})


def test_a_chain_may_start_anywhere():
    chain = Model.from_arrays([[1, 0, 0], [0, 1, 0], [0.25, 0.75, 0]], {"a": {0}}, initial=2)
    solution = slimaut.solve(chain, "F a")
    assert (chain.initial, chain.labels()) == ([2], [{"a"}, set(), set()])
    assert [solution.probability, *solution.values] == pytest.approx([0.25, 1, 0, 0.25])
    assert slimaut.evaluate(chain, "F a", [0, 0, 0]) == pytest.approx(0.25)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((GAMBLE * 0.9, {}), r"transitions\[0, 0\].*sum to 0.9"),
        ((-GAMBLE, {}), "not in"),
        ((GAMBLE * np.nan, {}), "NaN"),
        ((GAMBLE[:2], {}), r"shape \(2, 3, 3\)"),
        (([np.eye(2), np.eye(3)], {}), "differ in size"),
        ((GAMBLE, {"a": [3]}), r'labels\["a"\]: the state 3'),
        ((GAMBLE, {"a": [0, 1, 0]}), "looks like a mask"),
        ((GAMBLE, {"a": [True]}), "mask of the shape"),
        ((GAMBLE, {}, 7), "initial: the state 7"),
        ((GAMBLE, {}, 0.5), "initial must be"),
        ((GAMBLE, {}, [0.5, 0.5]), r"distribution of the shape \(2,\), for 3"),
        ((GAMBLE, {}, [0.5, 0.4, 0]), "sum to 0.9"),
        ((GAMBLE, {}, [1.5, -0.5, 0]), "state 1 has the probability -0.5"),
        ((GAMBLE, {}, {0: np.nan}), "probability nan"),
        ((GAMBLE, {}, {-1: 1.0}), "state -1 is not among"),
    ],
)
def test_bad_arrays_get_place_and_cause(arguments, cause):
    with pytest.raises(slimaut.UsageError, match=cause):
        Model.from_arrays(*arguments)


def test_a_deadlock_draws_one_warning():
    model = Model.from_arrays([[0, 1], [0, 0]], {"end": [1]})
    with pytest.warns(slimaut.InputWarning, match="self-loop"):
        assert slimaut.solve(model, "FG end").probability == 1
    assert slimaut.solve(model, "G end").probability == 0


def test_properties_of_prism(gamble):
    assert slimaut.solve(gamble, 'Pmin=? [ F "goal" ]').probability == pytest.approx(0.3)
    assert slimaut.solve(gamble, "F goal", minimum=True).probability == pytest.approx(0.3)
    threshold = slimaut.solve(gamble, 'P>=0.25 [ F "goal" ]')
    assert threshold.result is True and threshold.values.tolist() == [1, 1, 0]
    with pytest.raises(slimaut.UsageError, match="truth value"):
        _ = threshold.probability
    ferry = Model.from_file("data/cases/ferry.nm", properties="data/cases/ferry.props")
    assert len([slimaut.solve(ferry, name) for name in ferry.properties]) > 1


def test_an_automaton_as_given_may_fall_short():
    coin = Model.from_file("data/models/coin.prism")
    guesser = slimaut.Automaton.from_file("data/examples/guess-next.hoa")
    assert slimaut.solve(coin, guesser).probability == 1
    as_given = slimaut.solve(coin, guesser, as_given=True)
    assert as_given.probability == as_given.values.max() == 0
    assert slimaut.solve(coin, slimaut.build(guesser), as_given=True).probability == 1
    for other in [{"kind": "slim"}, {"minimum": True}]:
        with pytest.raises(slimaut.UsageError, match="as_given is for"):
            slimaut.solve(coin, guesser, as_given=True, **other)


@pytest.mark.parametrize(
    ("task", "order", "solves"),
    [
        ("F goal", ["values", "policy"], 1),
        ("F goal", ["policy", "values"], 1),
        ('Pmax=? [ F<=3 "goal" ]', ["policy", "values"], 1),
        # A policy can cost far more than the values here, so it is not found unasked.
        ('Pmax=? [ F<=3 "goal" ]', ["values", "policy"], 2),
    ],
)
def test_values_and_policy_share_one_solution(gamble, monkeypatch, task, order, solves):
    calls, real = [], slimaut._native.Solved
    monkeypatch.setattr(slimaut._native, "Solved", lambda *it: calls.append(it) or real(*it))
    solution = slimaut.solve(gamble, task)
    for name in 3 * order:
        getattr(solution, name)
        copy = pickle.loads(pickle.dumps(solution))
    assert len(calls) == solves
    assert copy.values == pytest.approx([0.8, 1, 0])
    assert slimaut.evaluate(gamble, "F goal", copy.policy) == pytest.approx(0.8)


def test_a_model_too_large_to_list_is_solved():
    relays = Model.from_file("data/models/relays.prism", constants={"N": 16})
    solution = slimaut.solve(relays, "GF p0", engine="symbolic")
    assert (solution.probability, solution.engine, relays.state_count) == (1, "symbolic", 3**16)


@pytest.mark.parametrize(
    ("policy", "value"),
    [
        ([2, 1, 0], 0.8),
        (np.array([0, 1, 0]), 0.3),
        ({0: {0: 0.5, 2: 0.5}, 1: 1, 2: 0}, 0.55),
        (np.array([[0.2, 0, 0.8], [0, 1, 0], [1, 0, 0]]), 0.7),
        (lambda state, memory: [2, 1, 0][state], 0.8),
        (np.array([[2, 2], [1, 1], [0, 0]]), 0.8),
    ],
)
def test_every_form_of_a_policy_is_evaluated(gamble, policy, value):
    assert slimaut.evaluate(gamble, slimaut.build("F goal"), policy) == pytest.approx(value)


@pytest.mark.parametrize("minimum", [False, True])
@pytest.mark.parametrize("formula", ["FG x | GF y", "FG x", "F(x & X !x) & GF y", "G !y"])
def test_the_policy_of_solve_attains_its_probability(forgiveness, formula, minimum):
    solution = slimaut.solve(forgiveness, formula, minimum=minimum)
    value = slimaut.evaluate(forgiveness, formula, solution.policy)
    assert value == pytest.approx(solution.probability, abs=1e-5)


def test_good_behaviour_counts_even_if_the_guess_is_never_made(ford):
    automaton = slimaut.build("FG across")

    def waits(state, memory):
        return ("wade" if state == 0 else "stay"), 0

    assert slimaut.evaluate(ford, automaton, waits) == pytest.approx(0.95)
    assert slimaut.evaluate(ford, automaton, waits, own_run=True) == 0


def test_a_deterministic_automaton_has_read_the_current_label(gamble):
    automaton, seen = slimaut.build("!goal & X(goal & X goal)"), []
    slimaut.evaluate(gamble, automaton, lambda *pair: seen.append(pair) or [2, 1][pair[0]])
    [(first, _)] = automaton.choices(automaton.initial, [])
    assert seen == [(0, first), (1, automaton.choices(first, ["goal"])[0].target)]


@pytest.mark.parametrize(
    ("policy", "cause"),
    [
        (lambda *_: 0, "picks none of the 2 choices"),
        (lambda *_: (3, 0), "the action 3"),
        (lambda *_: (0, 2), "the choice 2"),
        (lambda *_: ("fly", 0), "no action 'fly'"),
        (lambda *_: {(0, 0): 0.5}, "no distribution"),
        ({(9, 9): 0}, "no decision for"),
        ([0], "1 rows"),
    ],
)
def test_a_bad_policy_is_refused(ford, policy, cause):
    with pytest.raises(slimaut.UsageError, match=cause):
        slimaut.evaluate(ford, slimaut.build("FG across"), policy)


def test_a_policy_may_raise_or_pick_what_a_state_lacks(gamble):
    with pytest.raises(ZeroDivisionError):
        slimaut.evaluate(gamble, slimaut.build("F goal"), lambda *_: 1 // 0)
    with pytest.warns(slimaut.InputWarning, match="action 1 in the state 0, which lacks it"):
        assert slimaut.evaluate(gamble, "F goal", [1, 1, 0]) == pytest.approx(0.3)


def test_learning_gives_a_policy_and_a_curve(gamble):
    learned = slimaut.learn(gamble, "F goal", episodes=500, episode_length=20, checkpoints=5)
    assert [learned.probability, learned.optimum] == pytest.approx([0.8, 0.8])
    assert (learned.hint, len(learned.curve)) == (None, 5)
    assert slimaut.evaluate(gamble, "F goal", learned.policy) == pytest.approx(0.8)


def test_an_impatient_learner_is_told_so(ford):
    learned = slimaut.learn(ford, "F across", episodes=2000, episode_length=30, discount=0.9)
    assert learned.probability == pytest.approx(0.95)
    assert learned.hint.startswith("raise discount")


def test_an_automaton_for_other_letters_is_refused(gamble):
    automaton = slimaut.build("F goal | G !goal", letters="!goal")
    for job in [slimaut.solve, slimaut.learn, lambda *pair: slimaut.evaluate(*pair, [0, 1, 0])]:
        with pytest.raises(slimaut.UsageError, match="{goal} is none of the letters"):
            job(gamble, automaton)


@pytest.mark.parametrize(
    "formula", ["FG a | GF b", "GF(a & X b)", "a U (b & X G !a)", "F(a & X b)"]
)
def test_evaluate_agrees_with_solving_the_chain_of_the_policy(formula):
    rng, automaton, values = np.random.default_rng(0), slimaut.build(formula), set()
    for _ in range(40):
        moves = np.eye(6)[rng.integers(6, size=(6, 2, 2))].mean(axis=2)
        moves[4:] = np.eye(6)[4:, None]
        labels, actions = {name: rng.random(6) < 0.5 for name in "ab"}, rng.integers(2, size=6)
        model = Model.from_arrays(moves, labels, initial=1)
        chain = Model.from_arrays(moves[np.arange(6), actions], labels, initial=1)
        expected = pytest.approx(slimaut.solve(chain, formula).probability, abs=1e-5)
        assert slimaut.evaluate(model, formula, actions) == expected
        waiting = np.stack([actions, 0 * actions], axis=1)[:, None].repeat(automaton.state_count, 1)
        assert slimaut.evaluate(model, automaton, waiting) == expected
        values.add(round(expected.expected, 3))
    assert len(values) > 2


@pytest.mark.filterwarnings("ignore:each state without an action")
def test_a_task_on_finite_traces_is_built_solved_and_learned():
    yard, how = slimaut.Model.from_file("data/cases/yard.nm"), {"finite": True, "end": "spot>=2"}
    assert slimaut.solve(yard, "G spot<3", **how).probability == pytest.approx(0.9)
    assert slimaut.solve(yard, "G spot<3", finite=True).probability == 1
    assert slimaut.solve(yard, "Rmin=? [ G true ]", **how).result == 1
    assert slimaut.learn(yard, "G spot<3", episodes=2000, **how).probability == pytest.approx(0.9)
    built = slimaut.build('G "spot<3"', finite=True, end='"spot>=2"')
    assert slimaut.solve(yard, built).probability == pytest.approx(0.9)
    policy = slimaut.solve(yard, "G spot<3", **how).policy
    value = slimaut.evaluate(yard, 'G "spot<3"', policy, finite=True, end='"spot>=2"')
    assert value == pytest.approx(0.9)
    assert slimaut.build("X false", finite=True, next="weak").edge_count == 1
    with pytest.raises(slimaut.UsageError, match="end needs finite=True"):
        slimaut.build("a", end="b")
