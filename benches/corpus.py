"""Measure whole commands on the random-LTL corpus, side by side.

python benches/corpus.py target/release/slimaut totals
python benches/corpus.py target/release/slimaut engines
python benches/corpus.py target/release/slimaut threads
python benches/corpus.py target/release/slimaut seminator path/to/seminator
"""

import argparse
import csv
import json
import os
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

CORPUS = Path(__file__).resolve().parent.parent / "data" / "random-ltl"

Row = dict[str, str]


@dataclass(frozen=True)
class Run:
    """One process. `finished` is false if it failed or was stopped."""

    cpu: float
    wall: float
    megabytes: float
    output: bytes
    finished: bool

    def rows(self) -> list[dict[str, Any]]:
        return [json.loads(line) for line in self.output.splitlines()]


def run(command: list[str], text: str, timeout: float = 3600, keep_output: bool = True) -> Run:
    with tempfile.TemporaryFile() as given, tempfile.TemporaryFile() as output:
        given.write(text.encode())
        given.seek(0)
        start = time.monotonic()
        sink = output if keep_output else subprocess.DEVNULL
        process = subprocess.Popen(command, stdin=given, stdout=sink, stderr=subprocess.DEVNULL)
        alarm = threading.Timer(timeout, process.kill)
        alarm.start()
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.monotonic() - start
        alarm.cancel()
        output.seek(0)
        return Run(
            usage.ru_utime + usage.ru_stime,
            wall,
            usage.ru_maxrss / 1024,
            output.read(),
            status == 0,
        )


def automata(keep: Callable[[Row], bool]) -> list[tuple[Row, str]]:
    rows = csv.DictReader((CORPUS / "expected.tsv").read_text().splitlines(), delimiter="\t")
    texts = (CORPUS / "automata.hoa").read_text().split("--END--\n")
    return [(row, text + "--END--\n") for row, text in zip(rows, texts) if keep(row)]


def stream(keep: Callable[[Row], bool]) -> str:
    return "".join(text for _, text in automata(keep))


def is_counted(row: Row) -> bool:
    return row["slim"] != "-"


def totals(binary: str) -> None:
    """CPU time and memory of `reach` and `check` over the corpus, and of the two families."""
    cases = [
        ("reach", stream(is_counted), "corpus"),
        ("check", stream(lambda row: row["verdict"] != "-"), "corpus"),
    ]
    for family in (["any-stable", "40"], ["lookback", "60"]):
        text = run([binary, "gen", "family", *family], "").output.decode()
        cases += [(command, text, " ".join(family)) for command in ("reach", "check")]
    for command, text, name in cases:
        done = run([binary, command, "--json", "--jobs", "1"], text)
        print(
            f"{command} {name}: {len(done.rows())} inputs, {done.cpu:.2f} s of CPU, {done.megabytes:.0f} MB"
        )


def engines(binary: str, timeout: float) -> None:
    """What the symbolic engine answers in time, and how far `auto` is behind the better engine."""
    sizes = [
        ("lookback", 16),
        ("lookback", 20),
        ("lookback", 200),
        ("any-stable", 8),
        ("any-stable", 80),
    ]
    families = [
        (f"{name} {size}", run([binary, "gen", "family", name, str(size)], "").output.decode())
        for name, size in sizes
    ]
    counted = [(f"line {row['line']}", text) for row, text in automata(is_counted)]
    proved = [
        (f"line {row['line']}", text)
        for row, text in automata(lambda row: row["method"].startswith("sim"))
    ]
    for command, key, cases in [
        (["reach"], "states", counted),
        (["reach"], "states", families),
        (["check", "--method", "sim0,sim1"], "method", proved),
    ]:
        flags = [
            *command,
            "--json",
            "--jobs",
            "1",
            "--timeout",
            str(timeout),
            "--max-memory",
            "8G",
            "--engine",
        ]
        text = "".join(text for _, text in cases)
        explicit, symbolic, auto = (
            run([binary, *flags, engine], text).rows()
            for engine in ("explicit", "symbolic", "auto")
        )
        answered = [
            row["seconds"]
            for row, other in zip(symbolic, auto)
            if row.get(key) and row[key] == other.get(key)
        ]
        print(
            f"{command[0]}: symbolic agrees with auto on {len(answered)} of {len(cases)}, the slowest in {max(answered):.1f} s"
        )
        for (name, _), *rows in zip(cases, explicit, symbolic, auto):
            seconds = [row["seconds"] if row.get(key) else float("inf") for row in rows]
            if seconds[2] > 0.1:
                print(
                    f"  {name}: explicit {seconds[0]:.2f} s, symbolic {seconds[1]:.2f} s, auto {seconds[2]:.2f} s, ratio {seconds[2] / min(seconds[:2]):.2f}"
                )


def threads(binary: str) -> None:
    """The best of three wall times on one thread and on two."""
    for command, text in [
        ("reach", stream(is_counted)),
        ("check", stream(lambda row: row["verdict"] != "-")),
    ]:
        rounds = [
            [run([binary, command, "--jobs", jobs], text).wall for jobs in "12"] for _ in range(3)
        ]
        one, two = (min(walls) for walls in zip(*rounds))
        print(
            f"{command}: {one:.2f} s on one thread, {two:.2f} s on two, {one / two:.2f} times as fast"
        )


def seminator(binary: str, peer: str, timeout: float) -> None:
    """`build --kind slim` against the slim branch. A timeout of the peer counts as that many seconds."""
    flags = ["--slim", "--strong", "--via-tba", "--postprocess=0"]
    small = stream(lambda row: is_counted(row) and int(row["slim"]) <= 1500)
    large = [text for _, text in automata(lambda row: is_counted(row) and int(row["slim"]) > 1500)]
    ours, theirs, stopped = 0.0, 0.0, 0
    for text, limit in [(small, 3600.0)] + [(text, timeout) for text in large]:
        own = run([binary, "build", "--kind", "slim", "--jobs", "1"], text, keep_output=False)
        other = run([peer, *flags], text, limit, keep_output=False)
        if not own.finished or not (other.finished or other.wall >= limit):
            raise SystemExit("a run failed")
        ours, theirs, stopped = ours + own.cpu, theirs + other.cpu, stopped + (not other.finished)
    print(
        f"slimaut {ours:.1f} s, Seminator {theirs:.1f} s of CPU with {stopped} stopped: {theirs / ours:.1f} times as fast"
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("slimaut")
    parser.add_argument("what", choices=["totals", "engines", "threads", "seminator"])
    parser.add_argument(
        "peer", nargs="?", default="seminator", help="Seminator's binary, from its branch ba2slim"
    )
    parser.add_argument("--timeout", type=float, default=60, help="seconds for each input")
    arguments = parser.parse_args()
    measurements: dict[str, Callable[[], None]] = {
        "totals": lambda: totals(arguments.slimaut),
        "engines": lambda: engines(arguments.slimaut, arguments.timeout),
        "threads": lambda: threads(arguments.slimaut),
        "seminator": lambda: seminator(arguments.slimaut, arguments.peer, arguments.timeout),
    }
    measurements[arguments.what]()


if __name__ == "__main__":
    main()
