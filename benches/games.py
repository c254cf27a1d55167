"""Measure `simulates` on large automata, and what it costs not to choose an engine.

python benches/games.py target/release/slimaut listed
python benches/games.py target/release/slimaut varied
python benches/games.py target/release/slimaut auto
"""

import argparse
import csv
import random
import re
import statistics
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from corpus import CORPUS, Run, run

GAMES = CORPUS.parent / "games"
ENGINES = ["explicit", "symbolic", "auto"]
SECONDS = 2


class Pair(NamedTuple):
    """`simulates` is None where the winner is not known beforehand."""

    name: str
    duplicator: str
    spoiler: str
    simulates: bool | None
    flags: tuple[str, ...] = ("--spoiler-kind", "slim")


def automata(text: str) -> list[str]:
    return [part + "--END--\n" for part in text.split("--END--\n")[:-1]]


def listed() -> Iterator[Pair]:
    texts = ["", *automata((GAMES / "automata.hoa").read_text())]
    for row in csv.DictReader((GAMES / "expected.tsv").read_text().splitlines(), delimiter="\t"):
        his, hers = int(row["duplicator"]), int(row["spoiler"])
        yield Pair(f"{his} against {hers}", texts[his], texts[hers], row["simulates"] == "true")


def with_more_edges(text: str, rng: random.Random) -> str:
    """Every tenth edge gets a twin with another target, which only gives him more choices."""
    states = text.count("\nState: ")

    def twin(edge: re.Match[str]) -> str:
        return edge[0] + (f"\n{edge[1]} {rng.randrange(states)}" if rng.random() < 0.1 else "")

    return re.sub(r"(?m)^(\[.*\]) \d+.*$", twin, text.replace(" deterministic", ""))


def with_an_edge_less(text: str, rng: random.Random) -> str:
    edge = rng.choice(list(re.finditer(r"(?m)^\[.*\n", text)))
    return text[: edge.start()] + text[edge.end() :]


def varied() -> dict[str, list[Pair]]:
    rng, pairs = random.Random(0), list(listed())
    won = [pair for pair in pairs if pair.simulates for _ in range(3)]
    return {
        "he wins, with more edges": [
            pair._replace(duplicator=with_more_edges(pair.duplicator, rng)) for pair in won
        ],
        "he would win, but lacks an edge": [
            pair._replace(duplicator=with_an_edge_less(pair.duplicator, rng), simulates=None)
            for pair in won
        ],
        "unrelated automata": [
            Pair(f"{one.name}, {other.name}", one.duplicator, other.spoiler, None)
            for one, other in zip(pairs[::3], pairs[3::3])
        ],
        "she plays her automaton as given": [
            pair._replace(simulates=pair.duplicator == pair.spoiler or None, flags=())
            for pair in pairs
        ],
    }


def slimaut(binary: str, text: str, *arguments: str, seconds: float = SECONDS) -> Run:
    """The limit on the clock is generous, as only CPU time counts."""
    return run([binary, *arguments, "--json", "--jobs", "1", "--timeout", str(3 * seconds)], text)


def play(binary: str, pairs: list[Pair], game: str, engine: str) -> list[float]:
    """Prints a summary, and gives the CPU time of each pair."""
    times, methods = [], Counter[str]()
    for pair in pairs:
        flags = ["--game", game, "--engine", engine, *pair.flags]
        done = slimaut(binary, pair.duplicator + pair.spoiler, "simulates", *flags)
        row = done.rows()[0]
        if done.finished and pair.simulates not in (None, row["simulates"]):
            raise SystemExit(f"WRONG: {pair.name}, {game}, {engine}")
        if done.finished and done.cpu <= SECONDS:
            methods[f"{'he' if row['simulates'] else 'she'} by {row.get('method')}"] += 1
        times.append(done.cpu if done.finished else float("inf"))
    slowest, name = max(zip(times, (pair.name for pair in pairs)))
    print(
        f"{game} {engine:8}: {methods.total()} of {len(pairs)} in {SECONDS} s, median"
        f" {statistics.median(times):.3f} s, slowest {slowest:.2f} s ({name}); {dict(methods)}"
    )
    return times


def compare(name: str, times: dict[str, list[float]]) -> None:
    """How near `auto` comes to 1.5 times the better engine, plus 0.1 s."""
    shares = [
        auto / (1.5 * min(explicit, symbolic) + 0.1)
        for explicit, symbolic, auto in zip(*(times[engine] for engine in ENGINES))
        if min(explicit, symbolic) < float("inf")
    ]
    within = sum(share <= 1 for share in shares)
    print(f"{name}: auto is in its bound on {within} of {len(shares)}, at most {max(shares):.0%}")


def check(binary: str, text: str) -> list[float]:
    """The CPU time of each engine. The symbolic one is stopped once it cannot be the better one."""
    times: list[float] = []
    for engine in ENGINES:
        seconds = min(times[0], SECONDS) if engine == "symbolic" else SECONDS
        done = slimaut(binary, text, "check", "--engine", engine, seconds=seconds)
        times.append(done.cpu if done.finished else float("inf"))
    return times


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("slimaut")
    parser.add_argument("what", choices=["listed", "varied", "auto"])
    parser.add_argument("--games", nargs="+", default=["sim0", "sim1", "sim2"])
    parser.add_argument("--engines", nargs="+", default=ENGINES, choices=ENGINES)
    arguments = parser.parse_args()
    binary = arguments.slimaut
    if arguments.what == "auto":
        for path in [GAMES / "slow-race.hoa", *sorted((CORPUS.parent / "hard").glob("*.hoa"))]:
            rows = [check(binary, text) for text in automata(path.read_text())]
            times = dict(zip(ENGINES, map(list, zip(*rows))))
            print(f"explicit {sum(times['explicit']):.2f} s, auto {sum(times['auto']):.2f} s")
            compare(path.name, times)
        return
    sets = {"expected.tsv": list(listed())} if arguments.what == "listed" else varied()
    for name, pairs in sets.items():
        print(name)
        for game in arguments.games:
            times = {engine: play(binary, pairs, game, engine) for engine in arguments.engines}
            if len(times) == len(ENGINES):
                compare(game, times)


if __name__ == "__main__":
    main()
