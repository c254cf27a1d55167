import dataclasses
import pickle
from pathlib import Path

import pytest
import slimaut
from slimaut import Automaton

FGA = Path("data/certificates/fga.cert")
# `check("G a")`, as release 0.1.0 pickled it.
OLD_CHECK = (
    b"ccopy_reg\n_reconstructor\n(cslimaut._deciding\nCheck\nc__builtin__\nobject\nNtR"
    b"(dVverdict\nVgfm\nsVmethod\nVdet\nsVengine\nVexplicit\nsVreason\nNsVwitness\nN"
    b"sVequivalent\nNsVdifference\nNsb."
)


def example(name):
    return Automaton.from_file(f"data/examples/{name}.hoa")


@pytest.mark.parametrize("task", ["G a", "FG a | GF b", "forgiving", "guess-or-restart"])
def test_a_proof_comes_with_a_certificate_that_verifies(task):
    task = task if " " in task else example(task)
    found = slimaut.check(task, certificate=True)
    assert (found.verdict, found.reason) == ("gfm", None)
    assert slimaut.verify(task, found.certificate) == slimaut.Verification(True)
    assert pickle.loads(pickle.dumps(found)) == found
    assert slimaut.check(task) == dataclasses.replace(found, certificate=None)


def test_there_is_none_without_a_proof_or_at_a_limit():
    assert slimaut.check(example("guess-next"), certificate=True).certificate is None
    # The least effort that proves it is too little for the certificate, which takes more.
    checks = (
        slimaut.check(example("forgiving"), methods=["sim0"], effort=step * 1e-6, certificate=True)
        for step in range(1, 100)
    )
    found = next(check for check in checks if check.verdict != "unknown")
    assert (found.verdict, found.certificate) == ("gfm", None)
    assert found.reason.startswith("no certificate (effort limit")


def test_a_certificate_is_a_text_or_a_path():
    for certificate in [FGA, FGA.read_text(), FGA.read_text().encode("utf-16")]:
        assert slimaut.verify(example("fga"), certificate)
    with pytest.raises(slimaut.UsageError, match="pass Path"):
        slimaut.verify(example("fga"), str(FGA))
    with pytest.raises(TypeError, match="not NoneType"):
        slimaut.verify(example("fga"), None)
    with pytest.raises(TypeError, match="True or False"):
        slimaut.check(example("fga"), certificate="proofs")
    with pytest.raises(FileNotFoundError):
        slimaut.verify(example("fga"), Path("missing.cert"))


def test_a_flaw_is_an_answer_and_a_cut_off_text_an_error():
    found = slimaut.verify(example("fga"), FGA.read_text().replace("step [t]", "step [0]"))
    assert (bool(found), found.valid, found.step, found.line) == (False, False, "alive", 9)
    assert found.reason == "no step follows state 0 on {}"
    with pytest.raises(slimaut.InputError, match="<certificate>:10:13: it is cut off"):
        slimaut.verify(example("fga"), FGA.read_text().removesuffix("gfm by waiting\n"))


def test_a_check_that_was_pickled_without_the_field_is_whole():
    old = pickle.loads(OLD_CHECK)
    assert old == slimaut.check("G a")
    assert dataclasses.asdict(old)["certificate"] is None
