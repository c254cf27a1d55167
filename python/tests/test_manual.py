"""The Python in the manual and in the docstrings runs, and prints what it shows."""

import doctest
import re
import runpy
from pathlib import Path

import numpy as np
import pytest
import slimaut
from packaging.requirements import Requirement

PAGES = [Path("README.md"), *sorted(Path("docs").rglob("*.md"))]


@pytest.mark.parametrize("page", [str(it) for it in PAGES if "```pycon" in it.read_text()])
def test_the_examples_print_what_they_show(page):
    blocks = re.findall(r"```pycon\n(.*?)```", Path(page).read_text(), re.DOTALL)
    examples = doctest.DocTestParser().get_doctest("\n".join(blocks), {}, page, page, 0)
    results = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert results.attempted > 0 and results.failed == 0


def test_the_front_page_of_the_package():
    results = doctest.testmod(slimaut)
    assert results.attempted > 0 and results.failed == 0


def test_the_cart_pole_has_its_track_and_its_barrier():
    study = runpy.run_path("python/examples/cartpole.py")
    env = study["BarrierCartPole"]()
    labels = [env.reset(seed=0)[1]["labels"], env.step(0)[-1]["labels"], env.step(1)[-1]["labels"]]
    assert [it - {"ahead"} for it in labels] == [{"x", "safe"}, {"y", "safe"}, {"x", "safe"}]
    failures = 0
    for seed in range(600):
        env.reset(seed=seed)
        env.cart.state = (0.79, 1.0, 0.0, 0.0)
        _, _, has_failed, _, info = env.step(1)
        assert info["labels"] == {"y", "ahead"} | (set() if has_failed else {"safe"})
        failures += has_failed
    assert failures == pytest.approx(200, abs=35)
    for build in study["AUTOMATA"].values():
        assert all(slimaut.check(build(formula)) for formula, _ in study["TASKS"].values())


def test_the_study_of_settling_judges_what_its_formulas_say(monkeypatch):
    monkeypatch.syspath_prepend("python/examples")
    study = runpy.run_path("python/examples/settling.py")
    for name, (make, formula, holds) in study["TASKS"].items():
        env = study["Run"](name, "wrapper", 0.99, 1200, 1800, 0).environment()
        assert (env.action_space == make().action_space) == (name != "paper")
        names, rng = sorted(set(env.automaton.propositions) - {"safe"}), np.random.default_rng(0)
        for _ in range(20):
            # On the track, x never holds twice in a row.
            cycle = [{"safe", *(it for it in names if rng.random() < 0.7)} for _ in range(2)]
            cycle[0] -= set() if "y" in cycle[0] else {"x"}
            labels = {it: [it in own for own in cycle] for it in ["safe", *names]}
            chain = slimaut.Model.from_arrays([[0, 1], [1, 0]], labels)
            assert slimaut.solve(chain, formula).probability == holds(cycle)


def test_progress_teaches_the_sequence_of_goals():
    steps_to_learn = runpy.run_path("python/examples/sequence.py")["steps_to_learn"]
    assert steps_to_learn(0.5, 0, 0, 8000) < 8000 < steps_to_learn(0, 0, 0, 8000)


def test_the_ways_to_install_are_requirements_with_an_extra_that_exists():
    extras = re.findall(r"^(\w+) = \[\"gymnasium", Path("pyproject.toml").read_text(), re.MULTILINE)
    commands = re.findall(r"pip install '(.*?)'", Path("docs/reference/python.md").read_text())
    # The extras of a URL go with the name, while those of a folder come after it.
    required = [Requirement(re.sub(r"^\.", "slimaut", it)) for it in commands]
    assert all(it.name == "slimaut" and it.extras and it.extras <= {*extras} for it in required)
    assert any(it.url and it.url.startswith("git+") for it in required)
