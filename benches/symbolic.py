"""Measures `slimaut solve` on models that are too large to list.

    python benches/symbolic.py target/release/slimaut protocols FOLDER [--alone]
    python benches/symbolic.py target/release/slimaut sweep
    python benches/symbolic.py target/release/slimaut race FOLDER --older BINARY

For `protocols`, FOLDER holds the MDPs of the Quantitative Verification Benchmark Set, and Storm's
symbolic engine (stormpy 2.0) runs beside ours. `sweep` runs each engine on ever more relays. For
`race`, FOLDER holds csma3_4.nm and coin6.nm. `--older` adds another slimaut to any table.
"""

import argparse
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from storm import MEMORY_BYTES, TOLERANCE, ltl_cases, measure

RELAYS = Path(__file__).parent.parent / "data/models/relays.prism"

STORM = """
import json, sys, stormpy
program = stormpy.parse_prism_program(sys.argv[1])
properties = stormpy.parse_properties(sys.argv[2], program)
model = stormpy.build_symbolic_model(program, properties)
result = stormpy.model_checking(model, properties[0], only_initial_states=True)
result.filter(stormpy.create_filter_initial_states(model))
print(json.dumps({"result": result.get_min()}))
"""

# Each model, with its property file and some path formulas beyond reachability.
PROTOCOLS = {
    "philosophers-mdp/philosophers-mdp.30": (
        "philosophers-mdp/philosophers-mdp.30",
        ["(G F p1=8) & (G F p2=8)", "(F G p1=0) | (G F p1=9)"],
    ),
    "pnueli-zuck/pnueli-zuck.10": (
        "pnueli-zuck/pnueli-zuck",
        ["(G F p1=10) & (G F p2=10)", "(F G p1=0) | (G F p1=10)"],
    ),
    "ij/ij.50": ("ij/ij.50", ["G F q1=1", "(F G q1=1) | (G F q1+q2=2)"]),
    "pnueli-zuck/pnueli-zuck.15": ("pnueli-zuck/pnueli-zuck", []),
    "rabin/rabin.10": ("rabin/rabin.10", []),
}


@dataclass(frozen=True)
class Case:
    """The arguments of `solve`, the engines to run, and the commands of other tools."""

    name: str
    arguments: list[str]
    engines: list[str]
    peers: dict[str, list[str]] = field(default_factory=dict)


def protocols(folder: Path, with_storm: bool) -> Iterator[Case]:
    """Each model's own property, then the further ones."""
    for name, (properties, paths) in PROTOCOLS.items():
        model = folder / f"{name}.prism"
        own = re.findall(r"Pmax=\?.*\]", (folder / f"{properties}.props").read_text())[0]
        storm = {"Storm, symbolic": [sys.executable, "-c", STORM, str(model), own]}
        arguments = [str(model), "-f", own]
        yield Case(model.stem, arguments, ["auto", "symbolic"], storm if with_storm else {})
        for query in (f"P{side}=? [ {path} ]" for path in paths for side in ["max", "min"]):
            yield Case(f"{model.stem} {query}", [str(model), "-f", query], ["symbolic"])


def sweep(any_stable: str) -> Iterator[Case]:
    """A formula on ever more relays, and then the automaton with 40 propositions."""
    for count in [2, 4, 6, 8, 10, 12, 14, 20, 40]:
        arguments = [str(RELAYS), "--const", f"N={count}", "-f", "GF p1 & FG p0"]
        engines = ["symbolic", "auto"] + (["explicit"] if count < 20 else [])
        yield Case(f"{count} relays", arguments, engines)
    arguments = [str(RELAYS), "--const", "N=40", "--automaton", any_stable]
    yield Case("40 relays, any-stable 40", arguments, ["symbolic", "auto"])
    yield Case("40 relays, any-stable 40, slim", [*arguments, "--kind", "slim"], ["symbolic"])


def race(folder: Path) -> Iterator[Case]:
    """Models that the explicit engine wins, with plain formulas, which every release reads."""
    for case in ltl_cases(folder):
        constants = ["--const", case.constants] if case.constants else []
        formula = case.query.removeprefix("Pmax=? [").removesuffix("]")
        arguments = [str(case.model), *constants, "-f", formula]
        yield Case(case.model.name, arguments, ["auto", "explicit", "symbolic"])


def print_rows(case: Case, slimaut: str, older: str | None, seconds: int) -> None:
    """Runs each tool, and fails if two of them differ."""
    solve = ["solve", *case.arguments, "--json", "--jobs", "1", "--max-memory", str(MEMORY_BYTES)]
    commands = {engine: [slimaut, *solve, "--engine", engine] for engine in case.engines}
    commands |= {"older": [older, *solve]} if older else {}
    results = {tool: measure(it, seconds) for tool, it in (commands | case.peers).items()}
    first, name = results[case.engines[0]], case.name.replace("|", "\\|")
    for tool, result in results.items():
        value = "no answer" if result.value is None else f"{result.value:.7g}"
        print(
            f"| {name} | {tool} | {value} | {result.cpu_seconds:.2f} "
            f"| {result.cpu_seconds / first.cpu_seconds:.2f} | {result.peak_mebibytes:.0f} |",
            flush=True,
        )
    values = [result.value for result in results.values() if result.value is not None]
    if values and max(values) - min(values) > TOLERANCE * max(values):
        sys.exit(f"{name}: the results differ")


def main() -> None:
    """Prints one table."""
    parser = argparse.ArgumentParser(description="Measures the symbolic engine of `solve`.")
    parser.add_argument("slimaut", help="the binary")
    parser.add_argument("table", choices=["protocols", "sweep", "race"])
    parser.add_argument("folder", type=Path, nargs="?", help="the folder with the models")
    parser.add_argument("--older", help="another binary of slimaut")
    parser.add_argument("--seconds", type=int, default=30, help="CPU time for each run")
    parser.add_argument("--match", default="", help="for the name of a case")
    parser.add_argument("--alone", action="store_true", help="leave Storm out")
    arguments = parser.parse_args()
    if (arguments.folder is None) != (arguments.table == "sweep"):
        parser.error("`protocols` and `race` take a folder, and `sweep` takes none")
    print("| case | tool | result | CPU seconds | times the first | peak MiB |")
    print("| --- | --- | --- | --- | --- | --- |")
    with tempfile.NamedTemporaryFile(suffix=".hoa") as automaton:
        if arguments.table == "protocols":
            cases = protocols(arguments.folder, not arguments.alone)
        elif arguments.table == "race":
            cases = race(arguments.folder)
        else:
            generate = [arguments.slimaut, "gen", "family", "any-stable", "40"]
            subprocess.run(generate, stdout=automaton, check=True)
            cases = sweep(automaton.name)
        for case in cases:
            if re.search(arguments.match, case.name):
                print_rows(case, arguments.slimaut, arguments.older, arguments.seconds)


if __name__ == "__main__":
    main()
