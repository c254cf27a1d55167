"""What `progress` does to the steps that Q-learning takes to visit five goals in their order.

    pip install '.[gym]'
    python python/examples/sequence.py

It prints a table. docs/benchmarks.md has the set-up and the results.
"""

import argparse
import random
import statistics
from collections import defaultdict
from typing import Any

import gymnasium
from slimaut.gym import LTLWrapper

SIDE = 7
GOALS = {(0, 0): "a", (6, 6): "b", (0, 6): "c", (6, 0): "d", (3, 1): "e"}
TASK = "F(a & F(b & F(c & F(d & F e))))"
MOVES = [(-1, 0), (1, 0), (0, -1), (0, 1)]
EPISODE_STEPS = 100
GAMMA, STEP_SIZE, EXPLORATION = 0.99, 0.5, 0.1

# For each observation, the value of each move.
Values = dict[bytes, list[float]]


class Grid(gymnasium.Env[Any, Any]):
    """An empty room, in whose middle each episode starts."""

    def __init__(self) -> None:
        self.observation_space = gymnasium.spaces.MultiDiscrete([SIDE, SIDE])
        self.action_space = gymnasium.spaces.Discrete(len(MOVES))

    def reset(self, **arguments: Any) -> tuple[Any, dict[str, Any]]:
        super().reset(**arguments)
        self.place, self.steps = (SIDE // 2, SIDE // 2), 0
        return self.place, {"labels": ()}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        x, y = self.place[0] + MOVES[action][0], self.place[1] + MOVES[action][1]
        self.place = (x, y) if 0 <= x < SIDE and 0 <= y < SIDE else self.place
        self.steps += 1
        labels = [GOALS[self.place]] if self.place in GOALS else []
        return self.place, 0.0, False, self.steps == EPISODE_STEPS, {"labels": labels}


def greedy_wins(env: LTLWrapper, values: Values) -> bool:
    observation, is_over = env.reset()[0], False
    while not is_over:
        row = values[observation.tobytes()]
        observation, _, terminated, truncated, info = env.step(row.index(max(row)))
        is_over = terminated or truncated
    return bool(info["is_success"])


def steps_to_learn(progress: float, first_value: float, seed: int, most: int) -> float:
    """The steps of training until the greedy policy wins; infinite if `most` are too few."""
    env, rng = LTLWrapper(Grid(), TASK, gamma=GAMMA, progress=progress), random.Random(seed)
    values: Values = defaultdict(lambda: [first_value] * len(MOVES))
    row = values[env.reset()[0].tobytes()]
    for step in range(1, most + 1):
        least = -float("inf") if rng.random() < EXPLORATION else max(row)
        action = rng.choice([move for move, value in enumerate(row) if value >= least])
        observation, reward, terminated, truncated, _ = env.step(action)
        after = values[observation.tobytes()]
        row[action] += STEP_SIZE * (
            reward + (0 if terminated else GAMMA * max(after)) - row[action]
        )
        # The policy is tested after each episode that is won.
        if terminated and greedy_wins(env, values):
            return step
        row = values[env.reset()[0].tobytes()] if terminated or truncated else after
    return float("inf")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--steps", type=int, default=500_000, help="the most steps of a run")
    given = parser.parse_args()
    if min(given.steps, given.seeds) < 1:
        parser.error("--steps and --seeds must be positive")
    print("| first values | `progress` | learned | median steps | range |\n" + "| --- " * 5 + "|")
    for first_value, progress in [(0, 0), (0, 0.5), (1, 0), (1, 0.5)]:
        runs = [steps_to_learn(progress, first_value, it, given.steps) for it in range(given.seeds)]
        learned, median = sum(it <= given.steps for it in runs), statistics.median(runs)
        spread = f"{min(runs):,.0f} to {max(runs):,.0f}"
        print(f"| {first_value} | {progress} | {learned} | {median:,.0f} | {spread} |", flush=True)


if __name__ == "__main__":
    main()
