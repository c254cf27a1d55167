"""The guide's recipe for PPO, on tasks in which the agent must settle.

    pip install '.[sb3]'
    python python/examples/settling.py --out settling

It trains on each task and seed, all with the same settings, and prints a table. A run that is
already in the folder is not repeated. docs/benchmarks.md has the set-up and the results.
"""

import argparse
import json
import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

import cartpole
import gymnasium
import numpy as np
from cartpole import BarrierCartPole, Word
from gymnasium.envs.classic_control import AcrobotEnv, PendulumEnv
from slimaut.gym import LTLWrapper

UPRIGHT = 0.95  # The cosine of about 18 degrees.
BRISK = 0.25  # A push changes the cart's speed by about 0.2.
ASIDE = 0.7  # The sine of about 45 degrees.
WARMUP_SHARE = 2 / 3
ENVIRONMENTS = 12


class SwayingCartPole(BarrierCartPole):
    """It also tells whether the cart moves briskly, and which way."""

    def report(self, state: Any, failure: str | None) -> tuple[Any, dict[str, Any]]:
        observation, info = super().report(state, failure)
        if abs(state[1]) > BRISK:
            info["labels"].add("forth" if state[1] > 0 else "back")
        return observation, info


class Labelled(gymnasium.Wrapper[Any, Any, Any, Any]):
    """One of Gymnasium's environments with labels, in episodes as long as the cart's."""

    def __init__(self, env: gymnasium.Env[Any, Any], labels: Callable[[Any], set[str]]) -> None:
        super().__init__(gymnasium.wrappers.TimeLimit(env, cartpole.EPISODE_STEPS))
        self.labels = labels

    def reset(self, **arguments: Any) -> tuple[Any, dict[str, Any]]:
        observation, _ = self.env.reset(**arguments)
        return observation, {"labels": self.labels(observation)}

    def step(self, action: Any) -> tuple[Any, float, bool, bool, dict[str, Any]]:
        observation, _, terminated, truncated, _ = self.env.step(action)
        return observation, 0.0, terminated, truncated, {"labels": self.labels(observation)}


def pendulum() -> Labelled:
    return Labelled(PendulumEnv(), lambda seen: {"upright"} if seen[0] > UPRIGHT else set())


def acrobot() -> Labelled:
    """The labels tell where its upper link points. It terminates if its tip swings too high."""

    def side(seen: Any) -> set[str]:
        return {"right" if seen[1] > 0 else "left"} if abs(seen[1]) > ASIDE else set()

    return Labelled(AcrobotEnv(), side)


class Task(NamedTuple):
    make: Callable[[], gymnasium.Env[Any, Any]]
    formula: str
    # Judges an episode that runs to its end, by its last labels.
    holds: Callable[[Word], bool]


def always(name: str, last: Word) -> bool:
    return all(name in labels for labels in last)


TASKS = {
    "settle": Task(BarrierCartPole, *cartpole.TASKS["settle"]),
    "upright": Task(pendulum, "FG upright", lambda last: always("upright", last)),
    "sway": Task(
        SwayingCartPole,
        "FG ahead & GF forth & GF back & G safe",
        lambda last: always("ahead", last) and {"forth", "back"} <= set().union(*last),
    ),
    "swing": Task(
        acrobot, "GF left & GF right", lambda last: {"left", "right"} <= set().union(*last)
    ),
    "paper": Task(BarrierCartPole, *cartpole.TASKS["paper"]),
}


@dataclass(frozen=True)
class Run:
    task: str
    guess: Literal["agent", "wrapper"]
    gamma: float
    warmup: int
    steps: int
    seed: int

    holding: float = 0.125

    def path(self, folder: Path) -> Path:
        return folder / f"{'-'.join(map(str, asdict(self).values()))}.json"

    def environment(self, *, training: bool = True) -> LTLWrapper:
        make, formula, _ = TASKS[self.task]
        options: dict[str, Any] = {"guess": self.guess, "gamma": self.gamma, "at_end": "lose"}
        # Each of the wrappers counts its own steps.
        if warmup := self.warmup // ENVIRONMENTS:
            options.update(warmup=warmup, allowance=0.25, holding=self.holding)
        return LTLWrapper(make(), formula, training=training, **options)


def train(run: Run, folder: Path) -> None:
    import torch
    from stable_baselines3 import PPO
    from stable_baselines3.common.env_util import make_vec_env
    from stable_baselines3.common.vec_env import VecNormalize

    torch.set_num_threads(1)
    # These checks only take time.
    torch.distributions.Distribution.set_default_validate_args(False)
    agent = PPO(
        "MlpPolicy",
        VecNormalize(make_vec_env(run.environment, ENVIRONMENTS), norm_obs=False, gamma=run.gamma),
        gamma=run.gamma,
        learning_rate=lambda left: 1e-3 * max(left, 0),
        n_steps=171,
        batch_size=513,
        policy_kwargs={"net_arch": [128, 128]},
        seed=run.seed,
        device="cpu",
    ).learn(run.steps)
    envs = [run.environment(training=False) for _ in range(cartpole.EVALUATION_EPISODES)]
    episodes = list(cartpole.play(agent, envs))
    satisfied = [not terminated and TASKS[run.task].holds(last) for terminated, _, last in episodes]
    shares = {"satisfied": np.mean(satisfied), "terminated": np.mean([it[0] for it in episodes])}
    cartpole.store({**asdict(run), **shares}, run.path(folder))
    print(f"finished {run}", flush=True)


def table(runs: list[Run], folder: Path) -> str:
    shares: dict[tuple[str, str], list[float]] = {}
    for run in runs:
        result = json.loads(run.path(folder).read_text())
        shares.setdefault((run.task, run.guess), []).append(result["satisfied"])
    rows = [["task", "guess", "satisfied, by seed", "mean"], ["---"] * 4]
    for key, own in shares.items():
        rows.append([*key, ", ".join(f"{it:.0%}" for it in own), f"{np.mean(own):.0%}"])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--out", type=Path, required=True, help="the folder for the results")
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=list(TASKS))
    parser.add_argument("--guess", nargs="+", choices=["wrapper", "agent"], default=["wrapper"])
    parser.add_argument("--gamma", type=float, default=0.99, help="the discount of PPO")
    parser.add_argument("--warmup", type=float, default=WARMUP_SHARE, help="its share of the steps")
    parser.add_argument("--holding", type=float, default=Run.holding, help="as in LTLWrapper")
    parser.add_argument("--steps", type=int, default=300_000, help="steps of training in a run")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=30, help="lower ones chose the recipe")
    parser.add_argument("--jobs", type=int, default=os.cpu_count(), help="runs at a time")
    given = parser.parse_args()
    if min(given.steps, given.seeds, given.jobs) < 1:
        parser.error("--steps, --seeds and --jobs must be positive")
    if not (0 <= given.warmup <= 1 and 0 < given.gamma < 1):
        parser.error("--warmup and --gamma must lie between 0 and 1")
    given.out.mkdir(parents=True, exist_ok=True)
    warmups = {"wrapper": round(given.warmup * given.steps), "agent": 0}
    runs = [
        Run(task, guess, given.gamma, warmups[guess], given.steps, seed, given.holding)
        for task in given.tasks
        for guess in given.guess
        for seed in range(given.first_seed, given.first_seed + given.seeds)
    ]
    missing = [run for run in runs if not run.path(given.out).exists()]
    with ProcessPoolExecutor(given.jobs) as pool:
        list(pool.map(train, missing, [given.out] * len(missing)))
    print(table(runs, given.out), end="")


if __name__ == "__main__":
    main()
