import itertools
import pickle
import random
from xml.etree import ElementTree

import pytest
import slimaut
from slimaut import Automaton

FORMULAS = ["FG a | GF b", "FG a & GF b", "F(a & X G b)", "FG a | FG b", "a U G b", "GF(a & XX b)"]
LETTERS = [set(), {"a"}, {"b"}, {"a", "b"}]
KINDS = [{}, {"forgiving": True}, {"kind": "slim"}, {"kind": "cautious"}, {"kind": "sldba"}]


def example(name):
    return Automaton.from_file(f"data/examples/{name}.hoa")


def test_a_built_automaton_is_gfm_and_has_its_formulas_language():
    automaton = slimaut.build("FG a | GF b", max_branching=2)
    found = slimaut.check(automaton, against="GF b | FG a")
    assert (automaton.state_count, automaton.propositions) == (2, ["a", "b"])
    assert (found.verdict, found.equivalent, bool(found)) == ("gfm", True, True)
    assert automaton.gfm_reason in automaton.to_hoa()


def test_a_refutation_has_a_witness_on_which_the_language_is_certain():
    guesser = example("guess-next")
    found = slimaut.check(guesser)
    assert (found.verdict, bool(found)) == ("not-gfm", False)
    assert found.witness.labels == [set(), {"a"}]
    assert slimaut.solve(slimaut.Model.from_text(found.witness.prism), guesser).probability == 1
    assert slimaut.check(slimaut.build(guesser)).verdict == "gfm"


def test_another_language_gives_a_word():
    difference = slimaut.check(example("fga"), against="GF a").difference
    assert not difference.accepted
    assert {"a"} in difference.cycle and set() in difference.cycle


def test_check_says_why_it_does_not_know():
    found = slimaut.check(example("guess-next"), methods=["sim0"])
    assert (found.verdict, found.reason) == ("unknown", "no verdict by sim0")


def test_counts_are_integers_of_any_size():
    conjuncts = " | ".join(f"FG p{number}" for number in range(42))
    assert slimaut.reach(conjuncts).states > 2**64
    found = slimaut.reach(example("any-of-5-stable"), query="S(3)")
    assert 0 < found.matching < found.states and len(found.word) == 1
    first = slimaut.reach(example("any-of-5-stable"), query="S(3)", first=True)
    assert (first.states, len(first.word)) == (None, 1)


def test_simulation_and_reduction():
    guesser, deterministic = example("gfa-or-gfb"), example("gfa-or-gfb-det")
    assert slimaut.simulates(deterministic, guesser, game="direct")
    assert not slimaut.simulates(guesser, deterministic)
    slim = slimaut.build(example("any-of-5-stable"), kind="slim")
    assert slimaut.reduce(slim).state_count < slim.state_count


def test_build_many_keeps_the_order_and_names_the_task_that_fails():
    assert slimaut.build_many(FORMULAS, forgiving=True) == [
        slimaut.build(formula, forgiving=True) for formula in FORMULAS
    ]
    with pytest.raises(slimaut.InputError, match="<formula 1>:1:4"):
        slimaut.build_many(["a", "a U", "b"])
    results = slimaut.build_many(["a", "a U"], return_exceptions=True)
    assert [type(result) for result in results] == [Automaton, slimaut.InputError]
    with pytest.raises(TypeError, match="forgivng"):
        slimaut.build_many(["a"], forgivng=True)


@pytest.mark.parametrize("options", KINDS)
def test_the_first_choice_gives_up_no_prefix(options):
    """Wherever some run can still accept, so can the one that always waits."""
    rng = random.Random(0)
    for automaton in slimaut.build_many(FORMULAS, **options):
        lost = automaton.tables([]).lost
        for _ in range(40):
            waiting, runs = automaton.initial, {automaton.initial}
            for letter in rng.choices(LETTERS, k=6):
                runs = {it.target for run in runs for it in automaton.choices(run, letter)}
                if all(lost[run] for run in runs):
                    break
                waiting = automaton.choices(waiting, letter)[0].target
                assert not lost[waiting], automaton


def test_tables_agree_with_choices():
    automaton = slimaut.build("(FG a | GF b) & G(a | b)", kind="sldba")
    tables, sink = automaton.tables(LETTERS), automaton.state_count
    assert tables.next.shape == (sink + 1, 4, automaton.branching)
    for state, (column, letter) in itertools.product(range(sink + 1), enumerate(LETTERS)):
        choices = automaton.choices(state, letter)
        row = list(zip(tables.next[state, column], tables.accepting[state, column], strict=True))
        padding = [choices[0] if choices else (sink, False)] * (len(row) - len(choices))
        assert (row, tables.mask[state, column].sum()) == (choices + padding, len(choices))
    assert (tables.won.any(), tables.lost.nonzero()[0].tolist()) == (False, [sink])


def test_a_state_is_won_on_the_letters_that_occur():
    automaton = slimaut.build("F(a & X F b)", exclusive=["a", "b"])
    state = automaton.initial
    for letter, is_won in [({"a"}, False), ({"b"}, True)]:
        [(state, _)] = automaton.choices(state, letter)
        assert automaton.tables([]).won[state] == is_won
    with pytest.raises(slimaut.UsageError, match="none of the letters"):
        pickle.loads(pickle.dumps(automaton)).choices(state, {"a", "b"})


@pytest.mark.parametrize("source", [*FORMULAS, "true", "false"])
def test_a_pickle_keeps_the_numbers_and_the_order(source):
    automaton = slimaut.build(source, kind="slim")
    copy = pickle.loads(pickle.dumps(automaton))
    assert (copy, copy.initial, hash(copy)) == (automaton, automaton.initial, hash(automaton))
    assert copy.tables(LETTERS).next.tolist() == automaton.tables(LETTERS).next.tolist()


def test_several_initial_states_become_one():
    automaton = example("gfa-two-starts")
    assert automaton.initial == automaton.state_count - 1 == 2
    assert len(automaton.choices(automaton.initial, {"a"})) > 0


def test_names_come_as_any_collection_but_a_string():
    automaton = slimaut.build("G a")
    for names in [["a", "other"], ("a",), {"a": 1, "b": 0}, iter("a")]:
        assert automaton.choices(0, names) == [(0, True)]
    assert automaton.choices(0, {"a": False}) == []
    for names in ["a", None, [True], 3]:
        with pytest.raises(TypeError, match="the names that hold"):
            automaton.choices(0, names)


def test_pictures_need_no_graphviz(monkeypatch):
    monkeypatch.setenv("PATH", "")
    odd = slimaut.build('GF "x<1 & y" | FG b')
    for shown in [odd, slimaut.check(example("guess-next")).witness]:
        assert ElementTree.fromstring(shown._repr_svg_()).tag.endswith("svg")
    assert slimaut.build("X[200] a")._repr_svg_() is None
