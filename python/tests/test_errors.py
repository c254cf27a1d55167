"""Mistakes, limits, threads and signals."""

import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest
import slimaut

ENDLESS = {"episodes": 10**15}


def test_an_input_error_has_its_place_and_cause(tmp_path):
    path = tmp_path / "bad.prism"
    path.write_text("mdp\nmodule m\n  x : [0..1];\n  [] y=0 -> true;\nendmodule\n")
    with pytest.raises(ValueError) as caught:
        slimaut.Model.from_file(path)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.file, error.line, error.column) == (str(path), 4, 6)
    assert "`y`" in error.cause and str(error).startswith(f"{path}:4:6: {error.cause}")


def test_a_missing_file_is_an_os_error():
    for read in [slimaut.Model.from_file, slimaut.Automaton.from_file]:
        with pytest.raises(FileNotFoundError, match="nowhere"):
            read("nowhere")


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: slimaut.build("a", kind="tiny"), "there are slim"),
        (lambda: slimaut.build("a", kind="slim", forgiving=True), "cannot be made forgiving"),
        (lambda: slimaut.build("a", max_branching=1), "at least 2"),
        (lambda: slimaut.build("a", max_states=-1), "max_states must be"),
        (lambda: slimaut.build("a", timeout=0), "positive number of seconds"),
        (lambda: slimaut.build_many([], timeout=float("nan")), "positive number of seconds"),
        (lambda: slimaut.build("a").choices(9, []), "no state 9"),
        (lambda: slimaut.check("a", engine="fast"), "engine cannot be"),
        (lambda: slimaut.check("a", methods=[]), "needs a method"),
        (lambda: slimaut.reach("a", first=True), "needs a query"),
        (lambda: slimaut.simulates("a", "a", game="go"), "game cannot be"),
        (lambda: slimaut.Automaton.from_hoa(""), "has 0 automata"),
        (lambda: slimaut.Automaton.from_file("data/hard/restarts.hoa"), "read_all"),
    ],
)
def test_a_bad_argument_is_named(call, cause):
    with pytest.raises(slimaut.UsageError, match=cause):
        call()


def test_a_warning_points_at_the_caller():
    with pytest.warns(slimaut.InputWarning, match="Owl reads the constant") as caught:
        slimaut.build("tt U a")
    assert [warning.filename for warning in caught] == [__file__]


def test_limits_raise(ford):
    with pytest.raises(TimeoutError, match="no answer within 0.05 s"):
        slimaut.learn(ford, "F across", timeout=0.05, **ENDLESS)
    with pytest.raises(slimaut.LimitError, match="states"):
        slimaut.build("X[9] a", max_states=3)


def test_other_threads_run_meanwhile_and_ctrl_c_stops_the_job(ford):
    # A shell starts background jobs with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer needs the GIL to raise the signal.
    threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        slimaut.learn(ford, "F across", timeout=60, **ENDLESS)
    assert slimaut.solve(ford, "F across").probability == 1


def test_a_fork_gets_threads_of_its_own():
    parents = slimaut.build("GF a")
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(slimaut.build, ["GF a"]).get(timeout=120) == parents


def test_the_command_is_installed_and_starts_its_workers(tmp_path):
    def run(*arguments):
        command = [Path(sys.executable).with_name("slimaut"), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=False)

    refuted = run("check", "--require-gfm", "data/examples/guess-next.hoa")
    assert (refuted.returncode, "not-gfm" in refuted.stdout) == (1, True)
    sweep = tmp_path / "sweep.toml"
    sweep.write_text(Path("tests/released/sweep.toml").read_text())
    assert run("experiment", sweep, "--out", tmp_path / "out").returncode == 0
    assert "crash" not in (tmp_path / "out" / "results.csv").read_text()
