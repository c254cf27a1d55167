"""Compare the sizes of `slimaut build` with published ones, and try its automata on models.

Times are the CPU seconds of one thread, with printing.

    python benches/building.py target/release/slimaut --data DIR [PART ...]

DIR holds `tasks/published.tsv` and `literature/owl-sizes.tsv`.
"""

import argparse
import csv
import json
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

DATA = Path(__file__).resolve().parent.parent / "data"
SEEDS = 20
FAIRNESS_PAIRS = 10
PLAIN = "--plain --reward terminal --zeta 0.999 --discount 0.99999 --alpha 0.1 --explore 0.1"


@dataclass(frozen=True)
class Run:
    """The answers of one process, and its CPU time."""

    answers: list[dict[str, Any]]
    seconds: float

    def states(self) -> list[int | None]:
        """For each input the size of its automaton, unless a limit stopped it."""
        return [answer.get("states") for answer in self.answers]


def run(binary: Path, *arguments: object, text: str = "") -> Run:
    """Run one command of slimaut on one thread."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [str(word) for word in (binary, *arguments, "--json", "--jobs", 1)]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    if done.returncode not in (0, 3):
        sys.exit(done.stderr)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    return Run([json.loads(line) for line in done.stdout.splitlines()], seconds)


def sizes(arguments: argparse.Namespace) -> None:
    """States against those that Rabinizer and Owl are reported to give."""
    tables = (("tasks/published.tsv", "rabinizer_states"), ("literature/owl-sizes.tsv", "owl"))
    for table, column in tables:
        with (arguments.data / table).open(newline="") as file:
            rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
        text = "\n".join(row["formula"] for row in rows)
        ours = [
            states or 0 for states in run(arguments.binary, "build", "-F", "-", text=text).states()
        ]
        theirs = [int(row[column]) for row in rows]
        larger = sum(not 0 < a <= b for a, b in zip(ours, theirs, strict=True))
        print(f"  {table}: {sum(ours)} states to {sum(theirs)}; {larger} of {len(rows)} larger")


def fairness(arguments: argparse.Namespace) -> None:
    """Ten fairness pairs on a ring of 20 states."""
    formula = " & ".join(f"(GF en{pair} -> GF t{pair})" for pair in range(FAIRNESS_PAIRS))
    for flags in ([], ["--min"]):
        done = run(arguments.binary, "solve", DATA / "cases/ring.nm", "-f", formula, *flags)
        answer = done.answers[0]
        print(f"  {' '.join(['solve', *flags])}: {answer['probability']} in {done.seconds:.2f} s")


def forgiveness(arguments: argparse.Namespace) -> None:
    """Plain Q-learning of `FG x | GF y` with four automata."""
    with tempfile.TemporaryDirectory() as folder:
        given = {name: DATA / f"examples/{name}.hoa" for name in ("forgiving", "unforgiving")}
        for flags in (["--forgiving"], []):
            path = given[" ".join(["build", *flags])] = Path(folder) / f"{len(flags)}.hoa"
            built = run(arguments.binary, "build", "-f", "FG x | GF y", *flags)
            path.write_text(built.answers[0]["hoa"])
        for name, path in given.items():
            learn = ["learn", DATA / "models/forgiveness.prism", "-a", path, "--as-given"]
            flags = [*PLAIN.split(), "--episodes", "20000", "--runs", str(SEEDS)]
            answer = run(arguments.binary, *learn, *flags).answers[0]
            values = [each["probability"] for each in answer["runs"]]
            close = sum(value >= answer["optimum"] - 0.02 for value in values)
            error = statistics.stdev(values) / SEEDS**0.5
            print(f"  {name}: mean {answer['probability']:.2f} ± {error:.2f}, {close} runs optimal")


PARTS: dict[str, Callable[[argparse.Namespace], None]] = {
    part.__name__: part for part in (sizes, fairness, forgiveness)
}


def main() -> None:
    """Run the parts that the arguments name, or else all."""
    layout = argparse.RawTextHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=layout)
    parser.add_argument("binary", type=Path, help="the slimaut binary")
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--data", type=Path, help="the folder of third-party data")
    arguments = parser.parse_intermixed_args()
    names = arguments.parts or list(PARTS)
    if unknown := set(names) - set(PARTS):
        parser.error(f"no such part: {', '.join(sorted(unknown))}")
    if not arguments.data and "sizes" in names:
        parser.error("sizes needs --data")
    for name in names:
        print(PARTS[name].__doc__, flush=True)
        PARTS[name](arguments)


if __name__ == "__main__":
    main()
