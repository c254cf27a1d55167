"""Measures `slimaut reach --first` beside ABC's `pdr`, and checks that the two agree.

    python benches/queries.py target/release/slimaut listed
    python benches/queries.py target/release/slimaut random --count 200
    python benches/queries.py target/release/slimaut sizes

`listed` asks the queries of data/queries/expected.tsv. `random` draws queries with `|`, `!` and
sizes, for every construction, on those automata and the largest of the corpus, or on `--automata`.
There ABC's `bmc3` also checks that no word is shorter than ours. ABC is Debian's berkeley-abc.
Its time includes reading the circuit, and not writing it. The status is 1 if an answer is wrong.
`sizes` asks for large sets on the automata of at least 250 states in data/, without ABC.
"""

import argparse
import csv
import random
import re
import statistics
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from circuit import Automaton, blif
from corpus import automata, run

QUERIES = Path(__file__).resolve().parent.parent / "data" / "queries"
KINDS = ["slim", "cautious", "breakpoint", "sldba", "sldba-single"]
LARGE_STATES = 100


@dataclass(frozen=True)
class Case:
    number: int
    automaton: Automaton
    kind: str
    query: str
    expected: bool | None = None


@dataclass(frozen=True)
class Answer:
    matches: bool | None
    cpu: float
    length: int | None = None


def read(path: Path) -> list[Automaton]:
    return [
        Automaton.parse(text + "--END--\n") for text in path.read_text().split("--END--\n")[:-1]
    ]


def large_automata() -> list[Automaton]:
    corpus = automata(lambda row: int(row["nba"]) >= LARGE_STATES)
    return read(QUERIES / "automata.hoa") + [Automaton.parse(text) for _, text in corpus]


def listed() -> Iterator[Case]:
    inputs = read(QUERIES / "automata.hoa")
    for row in csv.DictReader((QUERIES / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        number, expected = int(row["automaton"]), {"true": True, "false": False}.get(row["matches"])
        yield Case(number, inputs[number - 1], "slim", row["query"], expected)


def drawn(inputs: list[Automaton], count: int, seed: int) -> Iterator[Case]:
    chance = random.Random(seed)

    def member(states: int) -> str:
        return f"{chance.choice('SSB')}({chance.randrange(states)})"

    def part(states: int) -> str:
        size = f"|{chance.choice('SB')}| {chance.choice(['<=', '=', '>='])} {chance.randrange(6)}"
        one, other = member(states), member(states)
        parts = [one, f"!{one}", f"({one} | {other})", f"!({one} & !{other})", size]
        return chance.choices(parts, weights=[4, 3, 2, 1, 1])[0]

    for _ in range(count):
        number = chance.randrange(len(inputs))
        states = inputs[number].states
        parts = [member(states), *(part(states) for _ in range(chance.randint(1, 3)))]
        yield Case(number + 1, inputs[number], chance.choice(KINDS), " & ".join(parts))


def sizes(binary: str, seconds: int) -> None:
    streams = [QUERIES / "automata.hoa", *sorted((QUERIES.parent / "games").glob("*.hoa"))]
    inputs = [automaton for path in streams for automaton in read(path)]
    inputs += [Automaton.parse(text) for _, text in automata(lambda row: int(row["nba"]) >= 250)]
    large = sorted((it for it in inputs if it.states >= 250), key=lambda it: it.states)
    print("states:", *(automaton.states for automaton in large))
    print("| query | yes | no | no answer | median | slowest |\n| --- |" + " ---: |" * 5)
    for query in ["|S| >= 100", "|S| >= 250", "|B| >= 50", "|S| >= 50 & S(20)", "|S| = 100"]:
        answers = [by_slimaut(Case(0, it, "slim", query), binary, seconds) for it in large]
        counts = [sum(answer.matches is it for answer in answers) for it in [True, False, None]]
        times = [answer.cpu for answer in answers if answer.matches is not None] or [0.0]
        cells = [query, *map(str, counts), f"{statistics.median(times):.2f}", f"{max(times):.2f}"]
        print(f"| {' | '.join(cells)} |")


def by_slimaut(case: Case, binary: str, seconds: int) -> Answer:
    flags = ["--first", "--json", "--jobs", "1", "--timeout", str(seconds), "--kind", case.kind]
    ran = run([binary, "reach", *flags, "--query", case.query], case.automaton.text)
    [row] = ran.rows()
    if "error" in row and "limit" not in row:
        sys.exit(f"{case.kind} {case.query}: {row['error']}")
    return Answer(row["matches"], ran.cpu, len(row["word"]) if row["matches"] else None)


def by_abc(circuit: str, command: str, seconds: int) -> Answer:
    script = f"read_blif {circuit}; strash; {command} -T {seconds}"
    ran = run(["berkeley-abc", "-c", script], "", timeout=2 * seconds)
    if frame := re.search(rb"was asserted in frame +(\d+)", ran.output):
        return Answer(True, ran.cpu, int(frame[1]))
    return Answer(False if b"Property proved" in ran.output else None, ran.cpu)


def compare(case: Case, arguments: argparse.Namespace) -> tuple[Answer, Answer, bool]:
    """Our answer, that of `pdr`, and whether an answer is wrong."""
    ours = by_slimaut(case, arguments.binary, arguments.timeout)
    with tempfile.NamedTemporaryFile("w", suffix=".blif") as circuit:
        circuit.write(blif(case.automaton, case.kind, case.query))
        circuit.flush()
        theirs = by_abc(circuit.name, "pdr", arguments.timeout)
        is_wrong = {ours.matches, theirs.matches, case.expected} >= {True, False}
        if ours.length is not None and arguments.table == "random":
            shortest = by_abc(circuit.name, f"bmc3 -F {ours.length + 1}", arguments.timeout)
            is_wrong |= shortest.length not in [None, ours.length]
    return ours, theirs, is_wrong


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("binary")
    parser.add_argument("table", choices=["listed", "random", "sizes"])
    parser.add_argument("--timeout", type=int, default=10, help="seconds for each tool and query")
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--automata", type=Path, help="a HOA stream as Spot prints it")
    arguments = parser.parse_args()
    if arguments.table == "sizes":
        sizes(arguments.binary, arguments.timeout)
        return 0
    if arguments.table == "listed":
        cases = listed()
    else:
        inputs = read(arguments.automata) if arguments.automata else large_automata()
        cases = drawn(inputs, arguments.count, arguments.seed)

    answers, wrong = [], 0
    for case in cases:
        ours, theirs, is_wrong = compare(case, arguments)
        answers.append((ours, theirs))
        wrong += is_wrong
        print(
            f"{case.number}\t{case.kind}\t{case.query}\t{ours.matches}\t{ours.cpu:.3f}\t"
            f"{theirs.matches}\t{theirs.cpu:.3f}{'  WRONG' * is_wrong}",
            file=sys.stderr,
        )

    both = [pair for pair in answers if all(answer.matches is not None for answer in pair)]
    print(f"{len(answers)} queries, {wrong} wrong. CPU seconds over the {len(both)} both answer:")
    print("| | yes | no | no answer | in all | median | slowest |\n| --- |" + " ---: |" * 6)
    for side, name in enumerate(["slimaut", "ABC's `pdr`"]):
        counts = [sum(pair[side].matches is it for pair in answers) for it in [True, False, None]]
        times = [pair[side].cpu for pair in both]
        seconds = [sum(times), statistics.median(times), max(times)]
        cells = [*counts, *(f"{value:.3f}" for value in seconds)]
        print(f"| {name} | {' | '.join(map(str, cells))} |")
    return int(wrong > 0)


if __name__ == "__main__":
    sys.exit(main())
