"""Compare `slimaut translate` and `slimaut build` with Spot: time, sizes and languages.

Needs Spot's Python bindings. The exit status is 1 if a language differs.

    python benches/spot.py target/release/slimaut --formulas data/random-ltl/formulas.ltl
    python benches/spot.py target/release/slimaut --owl owl-sizes.tsv
"""

import argparse
import csv
import importlib
import json
import multiprocessing
import statistics
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

# This script has the name of the package that it imports.
sys.path = [entry for entry in sys.path if Path(entry).resolve() != Path(__file__).parent.resolve()]
spot: Any = importlib.import_module("spot")

RANDOM_WORDS = 200


@dataclass(frozen=True)
class Result:
    """An automaton, and the time that it took."""

    states: int
    seconds: float
    hoa: str


def within(seconds: float, work: Callable[..., Any], *arguments: object) -> Any:
    """The value of `work`, or None at a limit. Spot can only be stopped with its process."""

    def send(connection: Connection) -> None:
        try:
            connection.send(work(*arguments))
        except RuntimeError as error:
            if "Too many acceptance sets" not in str(error):
                raise
            connection.send(None)

    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=send, args=(sender,))
    process.start()
    sender.close()
    try:
        return receiver.recv() if receiver.poll(seconds) else None
    finally:
        process.kill()
        process.join()


def run_slimaut(
    binary: Path, command: str, formulas: list[str], timeout: float
) -> list[Result | None]:
    """One result for each formula, on one thread."""
    run = subprocess.run(
        [binary, command, "-F", "-", "--json", "--jobs", "1", "--timeout", str(timeout)],
        input="\n".join(formulas),
        stdout=subprocess.PIPE,
        text=True,
        check=False,
    )
    answers = [json.loads(line) for line in run.stdout.splitlines()]
    if len(answers) != len(formulas):
        sys.exit(f"slimaut {command} answered {len(answers)} of {len(formulas)} inputs")
    return [
        None if "error" in row else Result(row["states"], row["seconds"], row["hoa"])
        for row in answers
    ]


def run_spot(formula: str) -> Result:
    """Spot's state-based Büchi automaton, with its default options."""
    start = time.perf_counter()
    automaton = spot.translate(formula, "BA")
    return Result(automaton.num_states(), time.perf_counter() - start, "")


def accepts_too_much(formula: str, hoa: str) -> bool:
    """Whether the automaton accepts a word that violates the formula."""
    return bool(spot.automaton(hoa).intersects(spot.translate(f"!({formula})", "low", "any")))


def accepts_too_little(formula: str, hoa: str) -> bool:
    """Whether the automaton rejects a word that satisfies the formula."""
    return bool(
        spot.complement(spot.automaton(hoa)).intersects(spot.translate(formula, "low", "any"))
    )


def rejects_a_sample(formula: str, hoa: str) -> bool:
    """The same on some words only: those of the formula that random automata pick."""
    automaton, reference = spot.automaton(hoa), spot.translate(formula, "low", "any")
    names = [proposition.ap_name() for proposition in reference.ap()]
    pickers = spot.randltl(names, RANDOM_WORDS, tree_size=8, allow_dups=True)
    words = (
        reference.intersecting_word(spot.translate(picker, "low", "any")) for picker in pickers
    )
    return any(word and not automaton.intersects(word.as_automaton()) for word in words)


def compare_language(formula: str, hoa: str, timeout: float) -> str:
    """How far Spot confirms that the automaton has the language of the formula."""
    too_much = within(timeout, accepts_too_much, formula, hoa)
    too_little = within(timeout, accepts_too_little, formula, hoa)
    if (
        too_much
        or too_little
        or (too_little is None and within(timeout, rejects_a_sample, formula, hoa))
    ):
        print(f"  different language: {formula}")
        return "different"
    if too_much is None:
        return "undecided"
    return "equal" if too_little is False else "included, the converse undecided"


def report(name: str, results: list[Result | None]) -> None:
    """Print the totals of one tool."""
    done = [result for result in results if result]
    print(
        f"{name}: {len(done)} of {len(results)} answered in {sum(result.seconds for result in done):.1f} s,"
        f" the slowest in {max(result.seconds for result in done):.2f} s;"
        f" {sum(result.states for result in done)} states"
    )


def report_sizes(peer: str, results: list[Result | None], sizes: list[int | None]) -> None:
    """Print how the sizes compare where both tools answered."""
    pairs = [
        (ours.states, size) for ours, size in zip(results, sizes, strict=True) if ours and size
    ]
    outcomes = Counter((ours > size) - (ours < size) for ours, size in pairs)
    print(
        f"  against {peer}: {sum(ours for ours, _ in pairs)} states to {sum(size for _, size in pairs)},"
        f" geometric mean {statistics.geometric_mean(ours / size for ours, size in pairs):.3f};"
        f" {outcomes[-1]} wins, {outcomes[0]} ties, {outcomes[1]} losses"
    )


def main() -> int:
    """Run the comparison that the arguments ask for."""
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("binary", type=Path, help="the slimaut binary")
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--formulas", type=Path, help="one formula a line")
    source.add_argument(
        "--owl", type=Path, help="a TSV with the columns `formula` and `owl` (its states)"
    )
    parser.add_argument("--timeout", type=float, default=20, help="seconds for each translation")
    parser.add_argument(
        "--check-timeout", type=float, default=2, help="seconds for each inclusion; 0 for none"
    )
    arguments = parser.parse_args()

    sizes: list[int | None]
    if arguments.owl:
        with arguments.owl.open(newline="") as file:
            rows = list(csv.DictReader(file, delimiter="\t"))
        formulas, sizes = [row["formula"] for row in rows], [int(row["owl"]) for row in rows]
        compared = ("build", "Owl")
    else:
        lines = (line.strip() for line in arguments.formulas.read_text().splitlines())
        formulas = [line for line in lines if line and not line.startswith("#")]
        by_spot: list[Result | None] = [
            within(arguments.timeout, run_spot, formula) for formula in formulas
        ]
        report(f"Spot {spot.version()}", by_spot)
        sizes = [result.states if result else None for result in by_spot]
        compared = ("translate", "Spot")

    differs = False
    for command in ("translate", "build"):
        results = run_slimaut(arguments.binary, command, formulas, arguments.timeout)
        report(f"slimaut {command}", results)
        if command == compared[0]:
            report_sizes(compared[1], results, sizes)
        if arguments.check_timeout > 0:
            languages = Counter(
                compare_language(formula, result.hoa, arguments.check_timeout)
                for formula, result in zip(formulas, results, strict=True)
                if result
            )
            print(
                "  languages:",
                "; ".join(f"{count} {kind}" for kind, count in languages.most_common()),
            )
            differs |= "different" in languages
    return int(differs)


if __name__ == "__main__":
    sys.exit(main())
