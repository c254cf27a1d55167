"""The Python package: `build_many` on a table of tasks, and what the wrapper adds to a step.

Run it with the package and Gymnasium installed. It prints a Markdown table.
"""

import argparse
import csv
import itertools
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import gymnasium
import slimaut
from slimaut.gym import LTLWrapper

ROUNDS = 7
STEPS = 20_000


def fastest(*contenders: Callable[[], object]) -> list[float]:
    """The least seconds of each, over rounds in which they take turns."""
    best = [float("inf")] * len(contenders)
    for _, (place, contender) in itertools.product(range(ROUNDS), enumerate(contenders)):
        start = time.perf_counter()
        contender()
        best[place] = min(best[place], time.perf_counter() - start)
    return best


def building(formulas: list[str]) -> None:
    command = [sys.executable, "-m", "slimaut", "build", "-f", formulas[0]]
    together, alone, process = fastest(
        lambda: slimaut.build_many(formulas),
        lambda: [slimaut.build(formula) for formula in formulas],
        lambda: subprocess.run(command, check=True, capture_output=True),
    )
    print(f"| `build_many`, {len(formulas)} tasks | {together * 1e3:.0f} ms |")
    print(f"| `build` on each in turn | {alone * 1e3:.0f} ms |")
    print(f"| the package's command, on the first task alone | {process * 1e3:.0f} ms |")


def side(observation: Any, info: dict[str, Any]) -> set[str]:
    return {"right" if observation[0] > 0 else "left"}


def stepper(env: gymnasium.Env[Any, Any], is_bare: bool) -> Callable[[], None]:
    def run() -> None:
        observation, info = env.reset(seed=0)
        for _ in range(STEPS):
            if is_bare:
                side(observation, info)
            # This keeps the pole up for long, so that resets are rare.
            action = int(observation[2] + observation[3] > 0)
            observation, _, terminated, truncated, info = env.step(action)
            if terminated or truncated:
                observation, info = env.reset()

    return run


def cart() -> gymnasium.Env[Any, Any]:
    return gymnasium.make("CartPole-v1")


def stepping() -> None:
    shaped = {"gamma": 0.99, "progress": 0.5, "inner_weight": 0.1, "warmup": 10**9, "holding": 0.1}
    rows: list[tuple[str, dict[str, Any]]] = [
        ("GF left & GF right", {"guess": "agent"}),
        ("FG left | FG right", {"guess": "agent"}),
        ("FG left | FG right", {"guess": "wrapper"}),
        ("FG left | GF right", {"guess": "wrapper"}),
        ("FG left | FG right", {"guess": "wrapper", **shaped}),
    ]
    # Hardly a slip ends an episode, as the resets would be timed too.
    wrapped = [
        LTLWrapper(cart(), task, side, zeta=1 - 1e-12, at_end="lose", **options)
        for task, options in rows
    ]
    bare, *others = fastest(stepper(cart(), True), *(stepper(env, False) for env in wrapped))
    print(f"| a step of `CartPole-v1`, with its label | {bare / STEPS * 1e6:.1f} µs |")
    for (task, options), seconds in zip(rows, others, strict=True):
        name, added = task.replace("|", "\\|"), (seconds - bare) / STEPS * 1e6
        print(f"| `LTLWrapper` adds, for `{name}`, with `{options}` | {added:.1f} µs |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", type=Path, help="a TSV file with the column `formula`")
    with parser.parse_args().tasks.open() as file:
        formulas = [
            row["formula"] for row in csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE)
        ]
    print("| job | time |\n| --- | --- |")
    building(formulas)
    stepping()


if __name__ == "__main__":
    main()
